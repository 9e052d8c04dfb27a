<?xml version="1.0" encoding="UTF-8"?>
<LandXML xmlns="http://www.landxml.org/schema/LandXML-1.2" version="1.2" date="2026-01-01" time="12:00:00">
<Units><Metric linearUnit="meter" areaUnit="squareMeter" volumeUnit="cubicMeter" temperatureUnit="celsius" pressureUnit="milliBars"/></Units>
<CoordinateSystem epsgCode="7855"/>
<CgPoints>
<CgPoint name="1">5812000 320000 0</CgPoint>
<CgPoint name="2">5812000 320020 0</CgPoint>
<CgPoint name="3">5812010 320020 0</CgPoint>
<CgPoint name="4">5812010 320000 0</CgPoint>
<CgPoint name="5">5812000 320000 8</CgPoint>
<CgPoint name="6">5812000 320020 8</CgPoint>
<CgPoint name="7">5812010 320020 8</CgPoint>
<CgPoint name="8">5812010 320000 8</CgPoint>
<CgPoint name="9">5812000 320008 0</CgPoint>
<CgPoint name="10">5812010 320008 0</CgPoint>
<CgPoint name="11">5812000 320000 3</CgPoint>
<CgPoint name="12">5812000 320008 3</CgPoint>
<CgPoint name="13">5812010 320008 3</CgPoint>
<CgPoint name="14">5812010 320000 3</CgPoint>
<CgPoint name="15">5812000 320012 0</CgPoint>
<CgPoint name="16">5812010 320012 0</CgPoint>
<CgPoint name="17">5812000 320012 3</CgPoint>
<CgPoint name="18">5812000 320020 3</CgPoint>
<CgPoint name="19">5812010 320020 3</CgPoint>
<CgPoint name="20">5812010 320012 3</CgPoint>
<CgPoint name="21">5812000 320000 6</CgPoint>
<CgPoint name="22">5812000 320008 6</CgPoint>
<CgPoint name="23">5812010 320008 6</CgPoint>
<CgPoint name="24">5812010 320000 6</CgPoint>
<CgPoint name="25">5812000 320012 6</CgPoint>
<CgPoint name="26">5812000 320020 6</CgPoint>
<CgPoint name="27">5812010 320020 6</CgPoint>
<CgPoint name="28">5812010 320012 6</CgPoint>
<CgPoint name="29">5812001 320001 0</CgPoint>
<CgPoint name="30">5812001 320002 0</CgPoint>
<CgPoint name="31">5812002 320002 0</CgPoint>
<CgPoint name="32">5812002 320001 0</CgPoint>
<CgPoint name="33">5812001 320001 8</CgPoint>
<CgPoint name="34">5812001 320002 8</CgPoint>
<CgPoint name="35">5812002 320002 8</CgPoint>
<CgPoint name="36">5812002 320001 8</CgPoint>
</CgPoints>
<Parcels>
<Parcel class="Lot" state="extinguished" name="Site"><VolumeGeom name="Site">
<CoordGeom><Line><Start pntRef="1"/><End pntRef="2"/></Line><Line><Start pntRef="2"/><End pntRef="3"/></Line><Line><Start pntRef="3"/><End pntRef="4"/></Line><Line><Start pntRef="4"/><End pntRef="1"/></Line></CoordGeom>
<CoordGeom><Line><Start pntRef="5"/><End pntRef="6"/></Line><Line><Start pntRef="6"/><End pntRef="7"/></Line><Line><Start pntRef="7"/><End pntRef="8"/></Line><Line><Start pntRef="8"/><End pntRef="5"/></Line></CoordGeom>
<CoordGeom><Line><Start pntRef="1"/><End pntRef="2"/></Line><Line><Start pntRef="2"/><End pntRef="6"/></Line><Line><Start pntRef="6"/><End pntRef="5"/></Line><Line><Start pntRef="5"/><End pntRef="1"/></Line></CoordGeom>
<CoordGeom><Line><Start pntRef="6"/><End pntRef="7"/></Line><Line><Start pntRef="7"/><End pntRef="3"/></Line><Line><Start pntRef="3"/><End pntRef="2"/></Line><Line><Start pntRef="2"/><End pntRef="6"/></Line></CoordGeom>
<CoordGeom><Line><Start pntRef="3"/><End pntRef="4"/></Line><Line><Start pntRef="4"/><End pntRef="8"/></Line><Line><Start pntRef="8"/><End pntRef="7"/></Line><Line><Start pntRef="7"/><End pntRef="3"/></Line></CoordGeom>
<CoordGeom><Line><Start pntRef="4"/><End pntRef="1"/></Line><Line><Start pntRef="1"/><End pntRef="5"/></Line><Line><Start pntRef="5"/><End pntRef="8"/></Line><Line><Start pntRef="8"/><End pntRef="4"/></Line></CoordGeom>
</VolumeGeom></Parcel>
<Parcel class="Lot" state="created" name="1"><VolumeGeom name="1">
<CoordGeom><Line><Start pntRef="1"/><End pntRef="9"/></Line><Line><Start pntRef="9"/><End pntRef="10"/></Line><Line><Start pntRef="10"/><End pntRef="4"/></Line><Line><Start pntRef="4"/><End pntRef="1"/></Line></CoordGeom>
<CoordGeom><Line><Start pntRef="11"/><End pntRef="12"/></Line><Line><Start pntRef="12"/><End pntRef="13"/></Line><Line><Start pntRef="13"/><End pntRef="14"/></Line><Line><Start pntRef="14"/><End pntRef="11"/></Line></CoordGeom>
<CoordGeom><Line><Start pntRef="1"/><End pntRef="9"/></Line><Line><Start pntRef="9"/><End pntRef="12"/></Line><Line><Start pntRef="12"/><End pntRef="11"/></Line><Line><Start pntRef="11"/><End pntRef="1"/></Line></CoordGeom>
<CoordGeom><Line><Start pntRef="12"/><End pntRef="13"/></Line><Line><Start pntRef="13"/><End pntRef="10"/></Line><Line><Start pntRef="10"/><End pntRef="9"/></Line><Line><Start pntRef="9"/><End pntRef="12"/></Line></CoordGeom>
<CoordGeom><Line><Start pntRef="10"/><End pntRef="4"/></Line><Line><Start pntRef="4"/><End pntRef="14"/></Line><Line><Start pntRef="14"/><End pntRef="13"/></Line><Line><Start pntRef="13"/><End pntRef="10"/></Line></CoordGeom>
<CoordGeom><Line><Start pntRef="4"/><End pntRef="1"/></Line><Line><Start pntRef="1"/><End pntRef="11"/></Line><Line><Start pntRef="11"/><End pntRef="14"/></Line><Line><Start pntRef="14"/><End pntRef="4"/></Line></CoordGeom>
</VolumeGeom></Parcel>
<Parcel class="Lot" state="created" name="2"><VolumeGeom name="2">
<CoordGeom><Line><Start pntRef="15"/><End pntRef="2"/></Line><Line><Start pntRef="2"/><End pntRef="3"/></Line><Line><Start pntRef="3"/><End pntRef="16"/></Line><Line><Start pntRef="16"/><End pntRef="15"/></Line></CoordGeom>
<CoordGeom><Line><Start pntRef="17"/><End pntRef="18"/></Line><Line><Start pntRef="18"/><End pntRef="19"/></Line><Line><Start pntRef="19"/><End pntRef="20"/></Line><Line><Start pntRef="20"/><End pntRef="17"/></Line></CoordGeom>
<CoordGeom><Line><Start pntRef="15"/><End pntRef="2"/></Line><Line><Start pntRef="2"/><End pntRef="18"/></Line><Line><Start pntRef="18"/><End pntRef="17"/></Line><Line><Start pntRef="17"/><End pntRef="15"/></Line></CoordGeom>
<CoordGeom><Line><Start pntRef="18"/><End pntRef="19"/></Line><Line><Start pntRef="19"/><End pntRef="3"/></Line><Line><Start pntRef="3"/><End pntRef="2"/></Line><Line><Start pntRef="2"/><End pntRef="18"/></Line></CoordGeom>
<CoordGeom><Line><Start pntRef="3"/><End pntRef="16"/></Line><Line><Start pntRef="16"/><End pntRef="20"/></Line><Line><Start pntRef="20"/><End pntRef="19"/></Line><Line><Start pntRef="19"/><End pntRef="3"/></Line></CoordGeom>
<CoordGeom><Line><Start pntRef="16"/><End pntRef="15"/></Line><Line><Start pntRef="15"/><End pntRef="17"/></Line><Line><Start pntRef="17"/><End pntRef="20"/></Line><Line><Start pntRef="20"/><End pntRef="16"/></Line></CoordGeom>
</VolumeGeom></Parcel>
<Parcel class="Lot" state="created" name="3"><VolumeGeom name="3">
<CoordGeom><Line><Start pntRef="11"/><End pntRef="12"/></Line><Line><Start pntRef="12"/><End pntRef="13"/></Line><Line><Start pntRef="13"/><End pntRef="14"/></Line><Line><Start pntRef="14"/><End pntRef="11"/></Line></CoordGeom>
<CoordGeom><Line><Start pntRef="21"/><End pntRef="22"/></Line><Line><Start pntRef="22"/><End pntRef="23"/></Line><Line><Start pntRef="23"/><End pntRef="24"/></Line><Line><Start pntRef="24"/><End pntRef="21"/></Line></CoordGeom>
<CoordGeom><Line><Start pntRef="11"/><End pntRef="12"/></Line><Line><Start pntRef="12"/><End pntRef="22"/></Line><Line><Start pntRef="22"/><End pntRef="21"/></Line><Line><Start pntRef="21"/><End pntRef="11"/></Line></CoordGeom>
<CoordGeom><Line><Start pntRef="22"/><End pntRef="23"/></Line><Line><Start pntRef="23"/><End pntRef="13"/></Line><Line><Start pntRef="13"/><End pntRef="12"/></Line><Line><Start pntRef="12"/><End pntRef="22"/></Line></CoordGeom>
<CoordGeom><Line><Start pntRef="13"/><End pntRef="14"/></Line><Line><Start pntRef="14"/><End pntRef="24"/></Line><Line><Start pntRef="24"/><End pntRef="23"/></Line><Line><Start pntRef="23"/><End pntRef="13"/></Line></CoordGeom>
<CoordGeom><Line><Start pntRef="14"/><End pntRef="11"/></Line><Line><Start pntRef="11"/><End pntRef="21"/></Line><Line><Start pntRef="21"/><End pntRef="24"/></Line><Line><Start pntRef="24"/><End pntRef="14"/></Line></CoordGeom>
</VolumeGeom></Parcel>
<Parcel class="Lot" state="created" name="4"><VolumeGeom name="4">
<CoordGeom><Line><Start pntRef="17"/><End pntRef="18"/></Line><Line><Start pntRef="18"/><End pntRef="19"/></Line><Line><Start pntRef="19"/><End pntRef="20"/></Line><Line><Start pntRef="20"/><End pntRef="17"/></Line></CoordGeom>
<CoordGeom><Line><Start pntRef="25"/><End pntRef="26"/></Line><Line><Start pntRef="26"/><End pntRef="27"/></Line><Line><Start pntRef="27"/><End pntRef="28"/></Line><Line><Start pntRef="28"/><End pntRef="25"/></Line></CoordGeom>
<CoordGeom><Line><Start pntRef="17"/><End pntRef="18"/></Line><Line><Start pntRef="18"/><End pntRef="26"/></Line><Line><Start pntRef="26"/><End pntRef="25"/></Line><Line><Start pntRef="25"/><End pntRef="17"/></Line></CoordGeom>
<CoordGeom><Line><Start pntRef="26"/><End pntRef="27"/></Line><Line><Start pntRef="27"/><End pntRef="19"/></Line><Line><Start pntRef="19"/><End pntRef="18"/></Line><Line><Start pntRef="18"/><End pntRef="26"/></Line></CoordGeom>
<CoordGeom><Line><Start pntRef="19"/><End pntRef="20"/></Line><Line><Start pntRef="20"/><End pntRef="28"/></Line><Line><Start pntRef="28"/><End pntRef="27"/></Line><Line><Start pntRef="27"/><End pntRef="19"/></Line></CoordGeom>
<CoordGeom><Line><Start pntRef="20"/><End pntRef="17"/></Line><Line><Start pntRef="17"/><End pntRef="25"/></Line><Line><Start pntRef="25"/><End pntRef="28"/></Line><Line><Start pntRef="28"/><End pntRef="20"/></Line></CoordGeom>
</VolumeGeom></Parcel>
<Parcel class="Common Property" state="created" name="CM1" parcelType="Multipart"><Parcels><Parcel name="CM1: CM1 part 0" pclRef="CM1 part 0"/><Parcel name="CM1: CM1 part 1" pclRef="CM1 part 1"/></Parcels></Parcel>
<Parcel class="Common Property" state="created" name="CM1 part 0" parcelType="Part"><VolumeGeom name="CM1 part 0">
<CoordGeom><Line><Start pntRef="9"/><End pntRef="15"/></Line><Line><Start pntRef="15"/><End pntRef="16"/></Line><Line><Start pntRef="16"/><End pntRef="10"/></Line><Line><Start pntRef="10"/><End pntRef="9"/></Line></CoordGeom>
<CoordGeom><Line><Start pntRef="22"/><End pntRef="25"/></Line><Line><Start pntRef="25"/><End pntRef="28"/></Line><Line><Start pntRef="28"/><End pntRef="23"/></Line><Line><Start pntRef="23"/><End pntRef="22"/></Line></CoordGeom>
<CoordGeom><Line><Start pntRef="9"/><End pntRef="15"/></Line><Line><Start pntRef="15"/><End pntRef="25"/></Line><Line><Start pntRef="25"/><End pntRef="22"/></Line><Line><Start pntRef="22"/><End pntRef="9"/></Line></CoordGeom>
<CoordGeom><Line><Start pntRef="25"/><End pntRef="28"/></Line><Line><Start pntRef="28"/><End pntRef="16"/></Line><Line><Start pntRef="16"/><End pntRef="15"/></Line><Line><Start pntRef="15"/><End pntRef="25"/></Line></CoordGeom>
<CoordGeom><Line><Start pntRef="16"/><End pntRef="10"/></Line><Line><Start pntRef="10"/><End pntRef="23"/></Line><Line><Start pntRef="23"/><End pntRef="28"/></Line><Line><Start pntRef="28"/><End pntRef="16"/></Line></CoordGeom>
<CoordGeom><Line><Start pntRef="10"/><End pntRef="9"/></Line><Line><Start pntRef="9"/><End pntRef="22"/></Line><Line><Start pntRef="22"/><End pntRef="23"/></Line><Line><Start pntRef="23"/><End pntRef="10"/></Line></CoordGeom>
</VolumeGeom></Parcel>
<Parcel class="Common Property" state="created" name="CM1 part 1" parcelType="Part"><VolumeGeom name="CM1 part 1">
<CoordGeom><Line><Start pntRef="21"/><End pntRef="26"/></Line><Line><Start pntRef="26"/><End pntRef="27"/></Line><Line><Start pntRef="27"/><End pntRef="24"/></Line><Line><Start pntRef="24"/><End pntRef="21"/></Line></CoordGeom>
<CoordGeom><Line><Start pntRef="5"/><End pntRef="6"/></Line><Line><Start pntRef="6"/><End pntRef="7"/></Line><Line><Start pntRef="7"/><End pntRef="8"/></Line><Line><Start pntRef="8"/><End pntRef="5"/></Line></CoordGeom>
<CoordGeom><Line><Start pntRef="21"/><End pntRef="26"/></Line><Line><Start pntRef="26"/><End pntRef="6"/></Line><Line><Start pntRef="6"/><End pntRef="5"/></Line><Line><Start pntRef="5"/><End pntRef="21"/></Line></CoordGeom>
<CoordGeom><Line><Start pntRef="6"/><End pntRef="7"/></Line><Line><Start pntRef="7"/><End pntRef="27"/></Line><Line><Start pntRef="27"/><End pntRef="26"/></Line><Line><Start pntRef="26"/><End pntRef="6"/></Line></CoordGeom>
<CoordGeom><Line><Start pntRef="27"/><End pntRef="24"/></Line><Line><Start pntRef="24"/><End pntRef="8"/></Line><Line><Start pntRef="8"/><End pntRef="7"/></Line><Line><Start pntRef="7"/><End pntRef="27"/></Line></CoordGeom>
<CoordGeom><Line><Start pntRef="24"/><End pntRef="21"/></Line><Line><Start pntRef="21"/><End pntRef="5"/></Line><Line><Start pntRef="5"/><End pntRef="8"/></Line><Line><Start pntRef="8"/><End pntRef="24"/></Line></CoordGeom>
</VolumeGeom></Parcel>
<Parcel class="Easement" state="created" name="E1"><VolumeGeom name="E1">
<CoordGeom><Line><Start pntRef="29"/><End pntRef="30"/></Line><Line><Start pntRef="30"/><End pntRef="31"/></Line><Line><Start pntRef="31"/><End pntRef="32"/></Line><Line><Start pntRef="32"/><End pntRef="29"/></Line></CoordGeom>
<CoordGeom><Line><Start pntRef="33"/><End pntRef="34"/></Line><Line><Start pntRef="34"/><End pntRef="35"/></Line><Line><Start pntRef="35"/><End pntRef="36"/></Line><Line><Start pntRef="36"/><End pntRef="33"/></Line></CoordGeom>
<CoordGeom><Line><Start pntRef="29"/><End pntRef="30"/></Line><Line><Start pntRef="30"/><End pntRef="34"/></Line><Line><Start pntRef="34"/><End pntRef="33"/></Line><Line><Start pntRef="33"/><End pntRef="29"/></Line></CoordGeom>
<CoordGeom><Line><Start pntRef="34"/><End pntRef="35"/></Line><Line><Start pntRef="35"/><End pntRef="31"/></Line><Line><Start pntRef="31"/><End pntRef="30"/></Line><Line><Start pntRef="30"/><End pntRef="34"/></Line></CoordGeom>
<CoordGeom><Line><Start pntRef="31"/><End pntRef="32"/></Line><Line><Start pntRef="32"/><End pntRef="36"/></Line><Line><Start pntRef="36"/><End pntRef="35"/></Line><Line><Start pntRef="35"/><End pntRef="31"/></Line></CoordGeom>
<CoordGeom><Line><Start pntRef="32"/><End pntRef="29"/></Line><Line><Start pntRef="29"/><End pntRef="33"/></Line><Line><Start pntRef="33"/><End pntRef="36"/></Line><Line><Start pntRef="36"/><End pntRef="32"/></Line></CoordGeom>
</VolumeGeom></Parcel>
</Parcels>
</LandXML>
