<?xml version="1.0" encoding="UTF-8"?>
<core:CityModel
 xmlns:core="http://www.opengis.net/citygml/2.0"
 xmlns:bldg="http://www.opengis.net/citygml/building/2.0"
 xmlns:gen="http://www.opengis.net/citygml/generics/2.0"
 xmlns:veg="http://www.opengis.net/citygml/vegetation/2.0"
 xmlns:app="http://www.opengis.net/citygml/appearance/2.0"
 xmlns:gml="http://www.opengis.net/gml" xmlns:xlink="http://www.w3.org/1999/xlink">
<gml:boundedBy><gml:Envelope srsName="urn:ogc:def:crs:EPSG::7415"/></gml:boundedBy>
<core:cityObjectMember><bldg:Building gml:id="shed"><gml:name>Böhm's shed</gml:name><bldg:lod2Solid><gml:Solid><gml:exterior><gml:CompositeSurface>
<gml:surfaceMember xlink:href="#shed-0"/>
<gml:surfaceMember xlink:href="#shed-1"/>
<gml:surfaceMember xlink:href="#shed-2"/>
<gml:surfaceMember xlink:href="#shed-3"/>
<gml:surfaceMember xlink:href="#shed-4"/>
<gml:surfaceMember xlink:href="#shed-5"/>
<gml:surfaceMember xlink:href="#shed-6"/></gml:CompositeSurface></gml:exterior></gml:Solid></bldg:lod2Solid>
<bldg:boundedBy><bldg:WallSurface><bldg:lod2MultiSurface><gml:MultiSurface>
<gml:surfaceMember><gml:Polygon gml:id="shed-0"><gml:exterior><gml:LinearRing><gml:posList>85000 447006 0 85008 447006 0 85008 447000 0 85000 447000 0 85000 447006 0</gml:posList></gml:LinearRing></gml:exterior></gml:Polygon></gml:surfaceMember></gml:MultiSurface></bldg:lod2MultiSurface></bldg:WallSurface></bldg:boundedBy>
<bldg:boundedBy><bldg:WallSurface><bldg:lod2MultiSurface><gml:MultiSurface>
<gml:surfaceMember><gml:Polygon gml:id="shed-1"><gml:exterior><gml:LinearRing><gml:posList>85000 447000 0 85008 447000 0 85008 447000 5 85000 447000 5 85000 447000 0</gml:posList></gml:LinearRing></gml:exterior></gml:Polygon></gml:surfaceMember></gml:MultiSurface></bldg:lod2MultiSurface></bldg:WallSurface></bldg:boundedBy>
<bldg:boundedBy><bldg:WallSurface><bldg:lod2MultiSurface><gml:MultiSurface>
<gml:surfaceMember><gml:Polygon gml:id="shed-2"><gml:exterior><gml:LinearRing><gml:posList>85008 447006 0 85000 447006 0 85000 447006 5 85008 447006 5 85008 447006 0</gml:posList></gml:LinearRing></gml:exterior></gml:Polygon></gml:surfaceMember></gml:MultiSurface></bldg:lod2MultiSurface></bldg:WallSurface></bldg:boundedBy>
<bldg:boundedBy><bldg:WallSurface><bldg:lod2MultiSurface><gml:MultiSurface>
<gml:surfaceMember><gml:Polygon gml:id="shed-3"><gml:exterior><gml:LinearRing><gml:posList>85008 447000 0 85008 447006 0 85008 447006 5 85008 447003.0 8 85008 447000 5 85008 447000 0</gml:posList></gml:LinearRing></gml:exterior></gml:Polygon></gml:surfaceMember></gml:MultiSurface></bldg:lod2MultiSurface></bldg:WallSurface></bldg:boundedBy>
<bldg:boundedBy><bldg:WallSurface><bldg:lod2MultiSurface><gml:MultiSurface>
<gml:surfaceMember><gml:Polygon gml:id="shed-4"><gml:exterior><gml:LinearRing><gml:posList>85000 447006 0 85000 447000 0 85000 447000 5 85000 447003.0 8 85000 447006 5 85000 447006 0</gml:posList></gml:LinearRing></gml:exterior></gml:Polygon></gml:surfaceMember></gml:MultiSurface></bldg:lod2MultiSurface></bldg:WallSurface></bldg:boundedBy>
<bldg:boundedBy><bldg:WallSurface><bldg:lod2MultiSurface><gml:MultiSurface>
<gml:surfaceMember><gml:Polygon gml:id="shed-5"><gml:exterior><gml:LinearRing><gml:posList>85000 447000 5 85008 447000 5 85008 447003.0 8 85000 447003.0 8 85000 447000 5</gml:posList></gml:LinearRing></gml:exterior></gml:Polygon></gml:surfaceMember></gml:MultiSurface></bldg:lod2MultiSurface></bldg:WallSurface></bldg:boundedBy>
<bldg:boundedBy><bldg:WallSurface><bldg:lod2MultiSurface><gml:MultiSurface>
<gml:surfaceMember><gml:Polygon gml:id="shed-6"><gml:exterior><gml:LinearRing><gml:posList>85008 447006 5 85000 447006 5 85000 447003.0 8 85008 447003.0 8 85008 447006 5</gml:posList></gml:LinearRing></gml:exterior></gml:Polygon></gml:surfaceMember></gml:MultiSurface></bldg:lod2MultiSurface></bldg:WallSurface></bldg:boundedBy></bldg:Building></core:cityObjectMember>
</core:CityModel>
