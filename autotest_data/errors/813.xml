<?xml version="1.0" encoding="UTF-8"?>
<LandXML xmlns="http://www.landxml.org/schema/LandXML-1.2" version="1.2" date="2026-01-01" time="12:00:00">
<Units><Metric linearUnit="meter" areaUnit="squareMeter" volumeUnit="cubicMeter" temperatureUnit="celsius" pressureUnit="milliBars"/></Units>
<CgPoints>
<CgPoint name="1">5812000 320000 0</CgPoint>
<CgPoint name="2">5812000 320004 0</CgPoint>
<CgPoint name="3">5812002 320004 0</CgPoint>
<CgPoint name="4">5812002 320000 0</CgPoint>
<CgPoint name="5">5812000 320000 2</CgPoint>
<CgPoint name="6">5812000 320004 2</CgPoint>
<CgPoint name="7">5812002 320004 2</CgPoint>
<CgPoint name="8">5812002 320000 2</CgPoint>
<CgPoint name="9">5812000 320002 0</CgPoint>
<CgPoint name="10">5812002 320002 0</CgPoint>
<CgPoint name="11">5812000 320002 2</CgPoint>
<CgPoint name="12">5812002 320002 2</CgPoint>
<CgPoint name="13">5812000 320005 0</CgPoint>
<CgPoint name="14">5812002 320005 0</CgPoint>
<CgPoint name="15">5812000 320005 2</CgPoint>
<CgPoint name="16">5812002 320005 2</CgPoint>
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
<CoordGeom><Line><Start pntRef="5"/><End pntRef="11"/></Line><Line><Start pntRef="11"/><End pntRef="12"/></Line><Line><Start pntRef="12"/><End pntRef="8"/></Line><Line><Start pntRef="8"/><End pntRef="5"/></Line></CoordGeom>
<CoordGeom><Line><Start pntRef="1"/><End pntRef="9"/></Line><Line><Start pntRef="9"/><End pntRef="11"/></Line><Line><Start pntRef="11"/><End pntRef="5"/></Line><Line><Start pntRef="5"/><End pntRef="1"/></Line></CoordGeom>
<CoordGeom><Line><Start pntRef="11"/><End pntRef="12"/></Line><Line><Start pntRef="12"/><End pntRef="10"/></Line><Line><Start pntRef="10"/><End pntRef="9"/></Line><Line><Start pntRef="9"/><End pntRef="11"/></Line></CoordGeom>
<CoordGeom><Line><Start pntRef="10"/><End pntRef="4"/></Line><Line><Start pntRef="4"/><End pntRef="8"/></Line><Line><Start pntRef="8"/><End pntRef="12"/></Line><Line><Start pntRef="12"/><End pntRef="10"/></Line></CoordGeom>
<CoordGeom><Line><Start pntRef="4"/><End pntRef="1"/></Line><Line><Start pntRef="1"/><End pntRef="5"/></Line><Line><Start pntRef="5"/><End pntRef="8"/></Line><Line><Start pntRef="8"/><End pntRef="4"/></Line></CoordGeom>
</VolumeGeom></Parcel>
<Parcel class="Lot" state="created" name="2"><VolumeGeom name="2">
<CoordGeom><Line><Start pntRef="9"/><End pntRef="13"/></Line><Line><Start pntRef="13"/><End pntRef="14"/></Line><Line><Start pntRef="14"/><End pntRef="10"/></Line><Line><Start pntRef="10"/><End pntRef="9"/></Line></CoordGeom>
<CoordGeom><Line><Start pntRef="11"/><End pntRef="15"/></Line><Line><Start pntRef="15"/><End pntRef="16"/></Line><Line><Start pntRef="16"/><End pntRef="12"/></Line><Line><Start pntRef="12"/><End pntRef="11"/></Line></CoordGeom>
<CoordGeom><Line><Start pntRef="9"/><End pntRef="13"/></Line><Line><Start pntRef="13"/><End pntRef="15"/></Line><Line><Start pntRef="15"/><End pntRef="11"/></Line><Line><Start pntRef="11"/><End pntRef="9"/></Line></CoordGeom>
<CoordGeom><Line><Start pntRef="15"/><End pntRef="16"/></Line><Line><Start pntRef="16"/><End pntRef="14"/></Line><Line><Start pntRef="14"/><End pntRef="13"/></Line><Line><Start pntRef="13"/><End pntRef="15"/></Line></CoordGeom>
<CoordGeom><Line><Start pntRef="14"/><End pntRef="10"/></Line><Line><Start pntRef="10"/><End pntRef="12"/></Line><Line><Start pntRef="12"/><End pntRef="16"/></Line><Line><Start pntRef="16"/><End pntRef="14"/></Line></CoordGeom>
<CoordGeom><Line><Start pntRef="10"/><End pntRef="9"/></Line><Line><Start pntRef="9"/><End pntRef="11"/></Line><Line><Start pntRef="11"/><End pntRef="12"/></Line><Line><Start pntRef="12"/><End pntRef="10"/></Line></CoordGeom>
</VolumeGeom></Parcel>
</Parcels>
</LandXML>
