<?xml version="1.0" encoding="UTF-8"?>
<core:CityModel
 xmlns:core="http://www.opengis.net/citygml/2.0"
 xmlns:bldg="http://www.opengis.net/citygml/building/2.0"
 xmlns:gen="http://www.opengis.net/citygml/generics/2.0"
 xmlns:veg="http://www.opengis.net/citygml/vegetation/2.0"
 xmlns:app="http://www.opengis.net/citygml/appearance/2.0"
 xmlns:gml="http://www.opengis.net/gml" xmlns:xlink="http://www.w3.org/1999/xlink">
<gml:boundedBy><gml:Envelope srsName="urn:ogc:def:crs:EPSG::7415"/></gml:boundedBy>
<core:cityObjectMember><bldg:Building gml:id="bakery"><gen:intAttribute name="v3d_valid"><gen:value>1</gen:value></gen:intAttribute><gen:stringAttribute name="v3d_codes"><gen:value></gen:value></gen:stringAttribute><gen:intAttribute name="v3d_count"><gen:value>0</gen:value></gen:intAttribute><gen:stringAttribute name="v3d_type"><gen:value>Solid</gen:value></gen:stringAttribute><gen:doubleAttribute name="v3d_volume"><gen:value>312</gen:value></gen:doubleAttribute><gen:doubleAttribute name="v3d_area"><gen:value>273.882250993909</gen:value></gen:doubleAttribute><bldg:lod2Solid><gml:Solid><gml:exterior><gml:CompositeSurface>
<gml:surfaceMember xlink:href="#bakery-0"/>
<gml:surfaceMember xlink:href="#bakery-1"/>
<gml:surfaceMember xlink:href="#bakery-2"/>
<gml:surfaceMember xlink:href="#bakery-3"/>
<gml:surfaceMember xlink:href="#bakery-4"/>
<gml:surfaceMember xlink:href="#bakery-5"/>
<gml:surfaceMember xlink:href="#bakery-6"/></gml:CompositeSurface></gml:exterior></gml:Solid></bldg:lod2Solid>
<bldg:boundedBy><bldg:WallSurface><bldg:lod2MultiSurface><gml:MultiSurface>
<gml:surfaceMember><gml:Polygon gml:id="bakery-0"><gml:exterior><gml:LinearRing><gml:posList>0 6 0 8 6 0 8 0 0 0 0 0 0 6 0</gml:posList></gml:LinearRing></gml:exterior></gml:Polygon></gml:surfaceMember></gml:MultiSurface></bldg:lod2MultiSurface></bldg:WallSurface></bldg:boundedBy>
<bldg:boundedBy><bldg:WallSurface><bldg:lod2MultiSurface><gml:MultiSurface>
<gml:surfaceMember><gml:Polygon gml:id="bakery-1"><gml:exterior><gml:LinearRing><gml:posList>0 0 0 8 0 0 8 0 5 0 0 5 0 0 0</gml:posList></gml:LinearRing></gml:exterior></gml:Polygon></gml:surfaceMember></gml:MultiSurface></bldg:lod2MultiSurface></bldg:WallSurface></bldg:boundedBy>
<bldg:boundedBy><bldg:WallSurface><bldg:lod2MultiSurface><gml:MultiSurface>
<gml:surfaceMember><gml:Polygon gml:id="bakery-2"><gml:exterior><gml:LinearRing><gml:posList>8 6 0 0 6 0 0 6 5 8 6 5 8 6 0</gml:posList></gml:LinearRing></gml:exterior></gml:Polygon></gml:surfaceMember></gml:MultiSurface></bldg:lod2MultiSurface></bldg:WallSurface></bldg:boundedBy>
<bldg:boundedBy><bldg:WallSurface><bldg:lod2MultiSurface><gml:MultiSurface>
<gml:surfaceMember><gml:Polygon gml:id="bakery-3"><gml:exterior><gml:LinearRing><gml:posList>8 0 0 8 6 0 8 6 5 8 3.0 8 8 0 5 8 0 0</gml:posList></gml:LinearRing></gml:exterior></gml:Polygon></gml:surfaceMember></gml:MultiSurface></bldg:lod2MultiSurface></bldg:WallSurface></bldg:boundedBy>
<bldg:boundedBy><bldg:WallSurface><bldg:lod2MultiSurface><gml:MultiSurface>
<gml:surfaceMember><gml:Polygon gml:id="bakery-4"><gml:exterior><gml:LinearRing><gml:posList>0 6 0 0 0 0 0 0 5 0 3.0 8 0 6 5 0 6 0</gml:posList></gml:LinearRing></gml:exterior></gml:Polygon></gml:surfaceMember></gml:MultiSurface></bldg:lod2MultiSurface></bldg:WallSurface></bldg:boundedBy>
<bldg:boundedBy><bldg:WallSurface><bldg:lod2MultiSurface><gml:MultiSurface>
<gml:surfaceMember><gml:Polygon gml:id="bakery-5"><gml:exterior><gml:LinearRing><gml:posList>0 0 5 8 0 5 8 3.0 8 0 3.0 8 0 0 5</gml:posList></gml:LinearRing></gml:exterior></gml:Polygon></gml:surfaceMember></gml:MultiSurface></bldg:lod2MultiSurface></bldg:WallSurface></bldg:boundedBy>
<bldg:boundedBy><bldg:WallSurface><bldg:lod2MultiSurface><gml:MultiSurface>
<gml:surfaceMember><gml:Polygon gml:id="bakery-6"><gml:exterior><gml:LinearRing><gml:posList>8 6 5 0 6 5 0 3.0 8 8 3.0 8 8 6 5</gml:posList></gml:LinearRing></gml:exterior></gml:Polygon></gml:surfaceMember></gml:MultiSurface></bldg:lod2MultiSurface></bldg:WallSurface></bldg:boundedBy></bldg:Building></core:cityObjectMember>
<core:cityObjectMember><bldg:Building gml:id="school"><gen:intAttribute name="v3d_valid"><gen:value>1</gen:value></gen:intAttribute><gen:stringAttribute name="v3d_codes"><gen:value></gen:value></gen:stringAttribute><gen:intAttribute name="v3d_count"><gen:value>0</gen:value></gen:intAttribute><gen:stringAttribute name="v3d_type"><gen:value>Solid</gen:value></gen:stringAttribute><gen:doubleAttribute name="v3d_volume"><gen:value>1176</gen:value></gen:doubleAttribute><gen:doubleAttribute name="v3d_area"><gen:value>924</gen:value></gen:doubleAttribute><bldg:lod2Solid><gml:Solid><gml:exterior><gml:CompositeSurface>
<gml:surfaceMember xlink:href="#school-0"/>
<gml:surfaceMember xlink:href="#school-1"/>
<gml:surfaceMember xlink:href="#school-2"/>
<gml:surfaceMember xlink:href="#school-3"/>
<gml:surfaceMember xlink:href="#school-4"/>
<gml:surfaceMember xlink:href="#school-5"/>
<gml:surfaceMember xlink:href="#school-6"/>
<gml:surfaceMember xlink:href="#school-7"/>
<gml:surfaceMember xlink:href="#school-8"/>
<gml:surfaceMember xlink:href="#school-9"/></gml:CompositeSurface></gml:exterior></gml:Solid></bldg:lod2Solid>
<bldg:boundedBy><bldg:WallSurface><bldg:lod2MultiSurface><gml:MultiSurface>
<gml:surfaceMember><gml:Polygon gml:id="school-0"><gml:exterior><gml:LinearRing><gml:posList>12 10 0 32 10 0 32 0 0 12 0 0 12 10 0</gml:posList></gml:LinearRing></gml:exterior><gml:interior><gml:LinearRing><gml:posList>18 3 0 26 3 0 26 7 0 18 7 0 18 3 0</gml:posList></gml:LinearRing></gml:interior></gml:Polygon></gml:surfaceMember></gml:MultiSurface></bldg:lod2MultiSurface></bldg:WallSurface></bldg:boundedBy>
<bldg:boundedBy><bldg:WallSurface><bldg:lod2MultiSurface><gml:MultiSurface>
<gml:surfaceMember><gml:Polygon gml:id="school-1"><gml:exterior><gml:LinearRing><gml:posList>12 0 7 32 0 7 32 10 7 12 10 7 12 0 7</gml:posList></gml:LinearRing></gml:exterior><gml:interior><gml:LinearRing><gml:posList>18 7 7 26 7 7 26 3 7 18 3 7 18 7 7</gml:posList></gml:LinearRing></gml:interior></gml:Polygon></gml:surfaceMember></gml:MultiSurface></bldg:lod2MultiSurface></bldg:WallSurface></bldg:boundedBy>
<bldg:boundedBy><bldg:WallSurface><bldg:lod2MultiSurface><gml:MultiSurface>
<gml:surfaceMember><gml:Polygon gml:id="school-2"><gml:exterior><gml:LinearRing><gml:posList>12 0 0 32 0 0 32 0 7 12 0 7 12 0 0</gml:posList></gml:LinearRing></gml:exterior></gml:Polygon></gml:surfaceMember></gml:MultiSurface></bldg:lod2MultiSurface></bldg:WallSurface></bldg:boundedBy>
<bldg:boundedBy><bldg:WallSurface><bldg:lod2MultiSurface><gml:MultiSurface>
<gml:surfaceMember><gml:Polygon gml:id="school-3"><gml:exterior><gml:LinearRing><gml:posList>32 0 0 32 10 0 32 10 7 32 0 7 32 0 0</gml:posList></gml:LinearRing></gml:exterior></gml:Polygon></gml:surfaceMember></gml:MultiSurface></bldg:lod2MultiSurface></bldg:WallSurface></bldg:boundedBy>
<bldg:boundedBy><bldg:WallSurface><bldg:lod2MultiSurface><gml:MultiSurface>
<gml:surfaceMember><gml:Polygon gml:id="school-4"><gml:exterior><gml:LinearRing><gml:posList>32 10 0 12 10 0 12 10 7 32 10 7 32 10 0</gml:posList></gml:LinearRing></gml:exterior></gml:Polygon></gml:surfaceMember></gml:MultiSurface></bldg:lod2MultiSurface></bldg:WallSurface></bldg:boundedBy>
<bldg:boundedBy><bldg:WallSurface><bldg:lod2MultiSurface><gml:MultiSurface>
<gml:surfaceMember><gml:Polygon gml:id="school-5"><gml:exterior><gml:LinearRing><gml:posList>12 10 0 12 0 0 12 0 7 12 10 7 12 10 0</gml:posList></gml:LinearRing></gml:exterior></gml:Polygon></gml:surfaceMember></gml:MultiSurface></bldg:lod2MultiSurface></bldg:WallSurface></bldg:boundedBy>
<bldg:boundedBy><bldg:WallSurface><bldg:lod2MultiSurface><gml:MultiSurface>
<gml:surfaceMember><gml:Polygon gml:id="school-6"><gml:exterior><gml:LinearRing><gml:posList>18 7 0 26 7 0 26 7 7 18 7 7 18 7 0</gml:posList></gml:LinearRing></gml:exterior></gml:Polygon></gml:surfaceMember></gml:MultiSurface></bldg:lod2MultiSurface></bldg:WallSurface></bldg:boundedBy>
<bldg:boundedBy><bldg:WallSurface><bldg:lod2MultiSurface><gml:MultiSurface>
<gml:surfaceMember><gml:Polygon gml:id="school-7"><gml:exterior><gml:LinearRing><gml:posList>26 7 0 26 3 0 26 3 7 26 7 7 26 7 0</gml:posList></gml:LinearRing></gml:exterior></gml:Polygon></gml:surfaceMember></gml:MultiSurface></bldg:lod2MultiSurface></bldg:WallSurface></bldg:boundedBy>
<bldg:boundedBy><bldg:WallSurface><bldg:lod2MultiSurface><gml:MultiSurface>
<gml:surfaceMember><gml:Polygon gml:id="school-8"><gml:exterior><gml:LinearRing><gml:posList>26 3 0 18 3 0 18 3 7 26 3 7 26 3 0</gml:posList></gml:LinearRing></gml:exterior></gml:Polygon></gml:surfaceMember></gml:MultiSurface></bldg:lod2MultiSurface></bldg:WallSurface></bldg:boundedBy>
<bldg:boundedBy><bldg:WallSurface><bldg:lod2MultiSurface><gml:MultiSurface>
<gml:surfaceMember><gml:Polygon gml:id="school-9"><gml:exterior><gml:LinearRing><gml:posList>18 3 0 18 7 0 18 7 7 18 3 7 18 3 0</gml:posList></gml:LinearRing></gml:exterior></gml:Polygon></gml:surfaceMember></gml:MultiSurface></bldg:lod2MultiSurface></bldg:WallSurface></bldg:boundedBy></bldg:Building></core:cityObjectMember>
<core:cityObjectMember><bldg:Building gml:id="barn"><gen:intAttribute name="v3d_valid"><gen:value>0</gen:value></gen:intAttribute><gen:stringAttribute name="v3d_codes"><gen:value>302</gen:value></gen:stringAttribute><gen:intAttribute name="v3d_count"><gen:value>1</gen:value></gen:intAttribute><gen:stringAttribute name="v3d_msg"><gen:value>302 shell not closed: a hole of 4 edges, 48 m&#178; (face 0 'barn-0', near 40 0 0)</gen:value></gen:stringAttribute><gen:stringAttribute name="v3d_type"><gen:value>Solid</gen:value></gen:stringAttribute><gen:doubleAttribute name="v3d_area"><gen:value>225.882250993909</gen:value></gen:doubleAttribute><bldg:lod2Solid><gml:Solid><gml:exterior><gml:CompositeSurface>
<gml:surfaceMember xlink:href="#barn-0"/>
<gml:surfaceMember xlink:href="#barn-1"/>
<gml:surfaceMember xlink:href="#barn-2"/>
<gml:surfaceMember xlink:href="#barn-3"/>
<gml:surfaceMember xlink:href="#barn-4"/>
<gml:surfaceMember xlink:href="#barn-5"/></gml:CompositeSurface></gml:exterior></gml:Solid></bldg:lod2Solid>
<bldg:boundedBy><bldg:WallSurface><bldg:lod2MultiSurface><gml:MultiSurface>
<gml:surfaceMember><gml:Polygon gml:id="barn-0"><gml:exterior><gml:LinearRing><gml:posList>36 0 0 44 0 0 44 0 5 36 0 5 36 0 0</gml:posList></gml:LinearRing></gml:exterior></gml:Polygon></gml:surfaceMember></gml:MultiSurface></bldg:lod2MultiSurface></bldg:WallSurface></bldg:boundedBy>
<bldg:boundedBy><bldg:WallSurface><bldg:lod2MultiSurface><gml:MultiSurface>
<gml:surfaceMember><gml:Polygon gml:id="barn-1"><gml:exterior><gml:LinearRing><gml:posList>44 6 0 36 6 0 36 6 5 44 6 5 44 6 0</gml:posList></gml:LinearRing></gml:exterior></gml:Polygon></gml:surfaceMember></gml:MultiSurface></bldg:lod2MultiSurface></bldg:WallSurface></bldg:boundedBy>
<bldg:boundedBy><bldg:WallSurface><bldg:lod2MultiSurface><gml:MultiSurface>
<gml:surfaceMember><gml:Polygon gml:id="barn-2"><gml:exterior><gml:LinearRing><gml:posList>44 0 0 44 6 0 44 6 5 44 3.0 8 44 0 5 44 0 0</gml:posList></gml:LinearRing></gml:exterior></gml:Polygon></gml:surfaceMember></gml:MultiSurface></bldg:lod2MultiSurface></bldg:WallSurface></bldg:boundedBy>
<bldg:boundedBy><bldg:WallSurface><bldg:lod2MultiSurface><gml:MultiSurface>
<gml:surfaceMember><gml:Polygon gml:id="barn-3"><gml:exterior><gml:LinearRing><gml:posList>36 6 0 36 0 0 36 0 5 36 3.0 8 36 6 5 36 6 0</gml:posList></gml:LinearRing></gml:exterior></gml:Polygon></gml:surfaceMember></gml:MultiSurface></bldg:lod2MultiSurface></bldg:WallSurface></bldg:boundedBy>
<bldg:boundedBy><bldg:WallSurface><bldg:lod2MultiSurface><gml:MultiSurface>
<gml:surfaceMember><gml:Polygon gml:id="barn-4"><gml:exterior><gml:LinearRing><gml:posList>36 0 5 44 0 5 44 3.0 8 36 3.0 8 36 0 5</gml:posList></gml:LinearRing></gml:exterior></gml:Polygon></gml:surfaceMember></gml:MultiSurface></bldg:lod2MultiSurface></bldg:WallSurface></bldg:boundedBy>
<bldg:boundedBy><bldg:WallSurface><bldg:lod2MultiSurface><gml:MultiSurface>
<gml:surfaceMember><gml:Polygon gml:id="barn-5"><gml:exterior><gml:LinearRing><gml:posList>44 6 5 36 6 5 36 3.0 8 44 3.0 8 44 6 5</gml:posList></gml:LinearRing></gml:exterior></gml:Polygon></gml:surfaceMember></gml:MultiSurface></bldg:lod2MultiSurface></bldg:WallSurface></bldg:boundedBy></bldg:Building></core:cityObjectMember>
<core:cityObjectMember><bldg:Building gml:id="inn"><gen:intAttribute name="v3d_valid"><gen:value>0</gen:value></gen:intAttribute><gen:stringAttribute name="v3d_codes"><gen:value>203</gen:value></gen:stringAttribute><gen:intAttribute name="v3d_count"><gen:value>1</gen:value></gen:intAttribute><gen:stringAttribute name="v3d_msg"><gen:value>203 face not planar: a vertex lies 0.0365 m from the plane, over the 0.01 m allowed (face 5 'inn-5', near 8 17 8)</gen:value></gen:stringAttribute><gen:stringAttribute name="v3d_type"><gen:value>Solid</gen:value></gen:stringAttribute><gen:doubleAttribute name="v3d_area"><gen:value>274.422707244978</gen:value></gen:doubleAttribute><bldg:lod2Solid><gml:Solid><gml:exterior><gml:CompositeSurface>
<gml:surfaceMember xlink:href="#inn-0"/>
<gml:surfaceMember xlink:href="#inn-1"/>
<gml:surfaceMember xlink:href="#inn-2"/>
<gml:surfaceMember xlink:href="#inn-3"/>
<gml:surfaceMember xlink:href="#inn-4"/>
<gml:surfaceMember xlink:href="#inn-5"/>
<gml:surfaceMember xlink:href="#inn-6"/></gml:CompositeSurface></gml:exterior></gml:Solid></bldg:lod2Solid>
<bldg:boundedBy><bldg:WallSurface><bldg:lod2MultiSurface><gml:MultiSurface>
<gml:surfaceMember><gml:Polygon gml:id="inn-0"><gml:exterior><gml:LinearRing><gml:posList>0 20 0 8 20 0 8 14 0 0 14 0 0 20 0</gml:posList></gml:LinearRing></gml:exterior></gml:Polygon></gml:surfaceMember></gml:MultiSurface></bldg:lod2MultiSurface></bldg:WallSurface></bldg:boundedBy>
<bldg:boundedBy><bldg:WallSurface><bldg:lod2MultiSurface><gml:MultiSurface>
<gml:surfaceMember><gml:Polygon gml:id="inn-1"><gml:exterior><gml:LinearRing><gml:posList>0 14 0 8 14 0 8 14 5.2 0 14 5 0 14 0</gml:posList></gml:LinearRing></gml:exterior></gml:Polygon></gml:surfaceMember></gml:MultiSurface></bldg:lod2MultiSurface></bldg:WallSurface></bldg:boundedBy>
<bldg:boundedBy><bldg:WallSurface><bldg:lod2MultiSurface><gml:MultiSurface>
<gml:surfaceMember><gml:Polygon gml:id="inn-2"><gml:exterior><gml:LinearRing><gml:posList>8 20 0 0 20 0 0 20 5 8 20 5 8 20 0</gml:posList></gml:LinearRing></gml:exterior></gml:Polygon></gml:surfaceMember></gml:MultiSurface></bldg:lod2MultiSurface></bldg:WallSurface></bldg:boundedBy>
<bldg:boundedBy><bldg:WallSurface><bldg:lod2MultiSurface><gml:MultiSurface>
<gml:surfaceMember><gml:Polygon gml:id="inn-3"><gml:exterior><gml:LinearRing><gml:posList>8 14 0 8 20 0 8 20 5 8 17.0 8 8 14 5.2 8 14 0</gml:posList></gml:LinearRing></gml:exterior></gml:Polygon></gml:surfaceMember></gml:MultiSurface></bldg:lod2MultiSurface></bldg:WallSurface></bldg:boundedBy>
<bldg:boundedBy><bldg:WallSurface><bldg:lod2MultiSurface><gml:MultiSurface>
<gml:surfaceMember><gml:Polygon gml:id="inn-4"><gml:exterior><gml:LinearRing><gml:posList>0 20 0 0 14 0 0 14 5 0 17.0 8 0 20 5 0 20 0</gml:posList></gml:LinearRing></gml:exterior></gml:Polygon></gml:surfaceMember></gml:MultiSurface></bldg:lod2MultiSurface></bldg:WallSurface></bldg:boundedBy>
<bldg:boundedBy><bldg:WallSurface><bldg:lod2MultiSurface><gml:MultiSurface>
<gml:surfaceMember><gml:Polygon gml:id="inn-5"><gml:exterior><gml:LinearRing><gml:posList>0 14 5 8 14 5.2 8 17.0 8 0 17.0 8 0 14 5</gml:posList></gml:LinearRing></gml:exterior></gml:Polygon></gml:surfaceMember></gml:MultiSurface></bldg:lod2MultiSurface></bldg:WallSurface></bldg:boundedBy>
<bldg:boundedBy><bldg:WallSurface><bldg:lod2MultiSurface><gml:MultiSurface>
<gml:surfaceMember><gml:Polygon gml:id="inn-6"><gml:exterior><gml:LinearRing><gml:posList>8 20 5 0 20 5 0 17.0 8 8 17.0 8 8 20 5</gml:posList></gml:LinearRing></gml:exterior></gml:Polygon></gml:surfaceMember></gml:MultiSurface></bldg:lod2MultiSurface></bldg:WallSurface></bldg:boundedBy></bldg:Building></core:cityObjectMember>
<core:cityObjectMember><bldg:Building gml:id="kiosk"><gen:intAttribute name="v3d_valid"><gen:value>0</gen:value></gen:intAttribute><gen:stringAttribute name="v3d_codes"><gen:value>405</gen:value></gen:stringAttribute><gen:intAttribute name="v3d_count"><gen:value>1</gen:value></gen:intAttribute><gen:stringAttribute name="v3d_msg"><gen:value>405 shell inside out: all faces point inwards (near 13 15 0)</gen:value></gen:stringAttribute><gen:stringAttribute name="v3d_type"><gen:value>Solid</gen:value></gen:stringAttribute><gen:doubleAttribute name="v3d_area"><gen:value>54</gen:value></gen:doubleAttribute><bldg:lod2Solid><gml:Solid><gml:exterior><gml:CompositeSurface>
<gml:surfaceMember xlink:href="#kiosk-0"/>
<gml:surfaceMember xlink:href="#kiosk-1"/>
<gml:surfaceMember xlink:href="#kiosk-2"/>
<gml:surfaceMember xlink:href="#kiosk-3"/>
<gml:surfaceMember xlink:href="#kiosk-4"/>
<gml:surfaceMember xlink:href="#kiosk-5"/></gml:CompositeSurface></gml:exterior></gml:Solid></bldg:lod2Solid>
<bldg:boundedBy><bldg:WallSurface><bldg:lod2MultiSurface><gml:MultiSurface>
<gml:surfaceMember><gml:Polygon gml:id="kiosk-0"><gml:exterior><gml:LinearRing><gml:posList>12 14 0 15 14 0 15 17 0 12 17 0 12 14 0</gml:posList></gml:LinearRing></gml:exterior></gml:Polygon></gml:surfaceMember></gml:MultiSurface></bldg:lod2MultiSurface></bldg:WallSurface></bldg:boundedBy>
<bldg:boundedBy><bldg:WallSurface><bldg:lod2MultiSurface><gml:MultiSurface>
<gml:surfaceMember><gml:Polygon gml:id="kiosk-1"><gml:exterior><gml:LinearRing><gml:posList>12 17 3 15 17 3 15 14 3 12 14 3 12 17 3</gml:posList></gml:LinearRing></gml:exterior></gml:Polygon></gml:surfaceMember></gml:MultiSurface></bldg:lod2MultiSurface></bldg:WallSurface></bldg:boundedBy>
<bldg:boundedBy><bldg:WallSurface><bldg:lod2MultiSurface><gml:MultiSurface>
<gml:surfaceMember><gml:Polygon gml:id="kiosk-2"><gml:exterior><gml:LinearRing><gml:posList>12 14 3 15 14 3 15 14 0 12 14 0 12 14 3</gml:posList></gml:LinearRing></gml:exterior></gml:Polygon></gml:surfaceMember></gml:MultiSurface></bldg:lod2MultiSurface></bldg:WallSurface></bldg:boundedBy>
<bldg:boundedBy><bldg:WallSurface><bldg:lod2MultiSurface><gml:MultiSurface>
<gml:surfaceMember><gml:Polygon gml:id="kiosk-3"><gml:exterior><gml:LinearRing><gml:posList>15 14 3 15 17 3 15 17 0 15 14 0 15 14 3</gml:posList></gml:LinearRing></gml:exterior></gml:Polygon></gml:surfaceMember></gml:MultiSurface></bldg:lod2MultiSurface></bldg:WallSurface></bldg:boundedBy>
<bldg:boundedBy><bldg:WallSurface><bldg:lod2MultiSurface><gml:MultiSurface>
<gml:surfaceMember><gml:Polygon gml:id="kiosk-4"><gml:exterior><gml:LinearRing><gml:posList>15 17 3 12 17 3 12 17 0 15 17 0 15 17 3</gml:posList></gml:LinearRing></gml:exterior></gml:Polygon></gml:surfaceMember></gml:MultiSurface></bldg:lod2MultiSurface></bldg:WallSurface></bldg:boundedBy>
<bldg:boundedBy><bldg:WallSurface><bldg:lod2MultiSurface><gml:MultiSurface>
<gml:surfaceMember><gml:Polygon gml:id="kiosk-5"><gml:exterior><gml:LinearRing><gml:posList>12 17 3 12 14 3 12 14 0 12 17 0 12 17 3</gml:posList></gml:LinearRing></gml:exterior></gml:Polygon></gml:surfaceMember></gml:MultiSurface></bldg:lod2MultiSurface></bldg:WallSurface></bldg:boundedBy></bldg:Building></core:cityObjectMember>
<core:cityObjectMember><bldg:Building gml:id="tower"><gen:intAttribute name="v3d_valid"><gen:value>0</gen:value></gen:intAttribute><gen:stringAttribute name="v3d_codes"><gen:value>306</gen:value></gen:stringAttribute><gen:intAttribute name="v3d_count"><gen:value>4</gen:value></gen:intAttribute><gen:stringAttribute name="v3d_msg"><gen:value>306 shell self-intersects: it meets face 1 'tower-1' (face 0 'tower-0', near 26.154 15.846 0); 306 shell self-intersects: it meets face 2 'tower-2' (face 0 'tower-0', near 26.154 15.846 0); 2 more</gen:value></gen:stringAttribute><gen:stringAttribute name="v3d_type"><gen:value>Solid</gen:value></gen:stringAttribute><gen:doubleAttribute name="v3d_area"><gen:value>313.223571503727</gen:value></gen:doubleAttribute><bldg:lod2Solid><gml:Solid><gml:exterior><gml:CompositeSurface>
<gml:surfaceMember xlink:href="#tower-0"/>
<gml:surfaceMember xlink:href="#tower-1"/>
<gml:surfaceMember xlink:href="#tower-2"/>
<gml:surfaceMember xlink:href="#tower-3"/>
<gml:surfaceMember xlink:href="#tower-4"/>
<gml:surfaceMember xlink:href="#tower-5"/>
<gml:surfaceMember xlink:href="#tower-6"/>
<gml:surfaceMember xlink:href="#tower-7"/>
<gml:surfaceMember xlink:href="#tower-8"/></gml:CompositeSurface></gml:exterior></gml:Solid></bldg:lod2Solid>
<bldg:boundedBy><bldg:WallSurface><bldg:lod2MultiSurface><gml:MultiSurface>
<gml:surfaceMember><gml:Polygon gml:id="tower-0"><gml:exterior><gml:LinearRing><gml:posList>24 18 0 28 18 0 28 14 0 24 14 0 24 18 0</gml:posList></gml:LinearRing></gml:exterior></gml:Polygon></gml:surfaceMember></gml:MultiSurface></bldg:lod2MultiSurface></bldg:WallSurface></bldg:boundedBy>
<bldg:boundedBy><bldg:WallSurface><bldg:lod2MultiSurface><gml:MultiSurface>
<gml:surfaceMember><gml:Polygon gml:id="tower-1"><gml:exterior><gml:LinearRing><gml:posList>24 14 12 28 14 12 26 16 -1 24 14 12</gml:posList></gml:LinearRing></gml:exterior></gml:Polygon></gml:surfaceMember></gml:MultiSurface></bldg:lod2MultiSurface></bldg:WallSurface></bldg:boundedBy>
<bldg:boundedBy><bldg:WallSurface><bldg:lod2MultiSurface><gml:MultiSurface>
<gml:surfaceMember><gml:Polygon gml:id="tower-2"><gml:exterior><gml:LinearRing><gml:posList>28 14 12 28 18 12 26 16 -1 28 14 12</gml:posList></gml:LinearRing></gml:exterior></gml:Polygon></gml:surfaceMember></gml:MultiSurface></bldg:lod2MultiSurface></bldg:WallSurface></bldg:boundedBy>
<bldg:boundedBy><bldg:WallSurface><bldg:lod2MultiSurface><gml:MultiSurface>
<gml:surfaceMember><gml:Polygon gml:id="tower-3"><gml:exterior><gml:LinearRing><gml:posList>28 18 12 24 18 12 26 16 -1 28 18 12</gml:posList></gml:LinearRing></gml:exterior></gml:Polygon></gml:surfaceMember></gml:MultiSurface></bldg:lod2MultiSurface></bldg:WallSurface></bldg:boundedBy>
<bldg:boundedBy><bldg:WallSurface><bldg:lod2MultiSurface><gml:MultiSurface>
<gml:surfaceMember><gml:Polygon gml:id="tower-4"><gml:exterior><gml:LinearRing><gml:posList>24 18 12 24 14 12 26 16 -1 24 18 12</gml:posList></gml:LinearRing></gml:exterior></gml:Polygon></gml:surfaceMember></gml:MultiSurface></bldg:lod2MultiSurface></bldg:WallSurface></bldg:boundedBy>
<bldg:boundedBy><bldg:WallSurface><bldg:lod2MultiSurface><gml:MultiSurface>
<gml:surfaceMember><gml:Polygon gml:id="tower-5"><gml:exterior><gml:LinearRing><gml:posList>24 14 0 28 14 0 28 14 12 24 14 12 24 14 0</gml:posList></gml:LinearRing></gml:exterior></gml:Polygon></gml:surfaceMember></gml:MultiSurface></bldg:lod2MultiSurface></bldg:WallSurface></bldg:boundedBy>
<bldg:boundedBy><bldg:WallSurface><bldg:lod2MultiSurface><gml:MultiSurface>
<gml:surfaceMember><gml:Polygon gml:id="tower-6"><gml:exterior><gml:LinearRing><gml:posList>28 14 0 28 18 0 28 18 12 28 14 12 28 14 0</gml:posList></gml:LinearRing></gml:exterior></gml:Polygon></gml:surfaceMember></gml:MultiSurface></bldg:lod2MultiSurface></bldg:WallSurface></bldg:boundedBy>
<bldg:boundedBy><bldg:WallSurface><bldg:lod2MultiSurface><gml:MultiSurface>
<gml:surfaceMember><gml:Polygon gml:id="tower-7"><gml:exterior><gml:LinearRing><gml:posList>28 18 0 24 18 0 24 18 12 28 18 12 28 18 0</gml:posList></gml:LinearRing></gml:exterior></gml:Polygon></gml:surfaceMember></gml:MultiSurface></bldg:lod2MultiSurface></bldg:WallSurface></bldg:boundedBy>
<bldg:boundedBy><bldg:WallSurface><bldg:lod2MultiSurface><gml:MultiSurface>
<gml:surfaceMember><gml:Polygon gml:id="tower-8"><gml:exterior><gml:LinearRing><gml:posList>24 18 0 24 14 0 24 14 12 24 18 12 24 18 0</gml:posList></gml:LinearRing></gml:exterior></gml:Polygon></gml:surfaceMember></gml:MultiSurface></bldg:lod2MultiSurface></bldg:WallSurface></bldg:boundedBy></bldg:Building></core:cityObjectMember>
<core:cityObjectMember><bldg:Building gml:id="mill"><gen:intAttribute name="v3d_valid"><gen:value>0</gen:value></gen:intAttribute><gen:stringAttribute name="v3d_codes"><gen:value>307</gen:value></gen:stringAttribute><gen:intAttribute name="v3d_count"><gen:value>1</gen:value></gen:intAttribute><gen:stringAttribute name="v3d_msg"><gen:value>307 face flipped: it turns the other way than most of its shell (face 0 'mill-0', near 38.667 16 0)</gen:value></gen:stringAttribute><gen:stringAttribute name="v3d_type"><gen:value>Solid</gen:value></gen:stringAttribute><gen:doubleAttribute name="v3d_area"><gen:value>273.882250993909</gen:value></gen:doubleAttribute><bldg:lod2Solid><gml:Solid><gml:exterior><gml:CompositeSurface>
<gml:surfaceMember xlink:href="#mill-0"/>
<gml:surfaceMember xlink:href="#mill-1"/>
<gml:surfaceMember xlink:href="#mill-2"/>
<gml:surfaceMember xlink:href="#mill-3"/>
<gml:surfaceMember xlink:href="#mill-4"/>
<gml:surfaceMember xlink:href="#mill-5"/>
<gml:surfaceMember xlink:href="#mill-6"/></gml:CompositeSurface></gml:exterior></gml:Solid></bldg:lod2Solid>
<bldg:boundedBy><bldg:WallSurface><bldg:lod2MultiSurface><gml:MultiSurface>
<gml:surfaceMember><gml:Polygon gml:id="mill-0"><gml:exterior><gml:LinearRing><gml:posList>36 14 0 44 14 0 44 20 0 36 20 0 36 14 0</gml:posList></gml:LinearRing></gml:exterior></gml:Polygon></gml:surfaceMember></gml:MultiSurface></bldg:lod2MultiSurface></bldg:WallSurface></bldg:boundedBy>
<bldg:boundedBy><bldg:WallSurface><bldg:lod2MultiSurface><gml:MultiSurface>
<gml:surfaceMember><gml:Polygon gml:id="mill-1"><gml:exterior><gml:LinearRing><gml:posList>36 14 0 44 14 0 44 14 5 36 14 5 36 14 0</gml:posList></gml:LinearRing></gml:exterior></gml:Polygon></gml:surfaceMember></gml:MultiSurface></bldg:lod2MultiSurface></bldg:WallSurface></bldg:boundedBy>
<bldg:boundedBy><bldg:WallSurface><bldg:lod2MultiSurface><gml:MultiSurface>
<gml:surfaceMember><gml:Polygon gml:id="mill-2"><gml:exterior><gml:LinearRing><gml:posList>44 20 0 36 20 0 36 20 5 44 20 5 44 20 0</gml:posList></gml:LinearRing></gml:exterior></gml:Polygon></gml:surfaceMember></gml:MultiSurface></bldg:lod2MultiSurface></bldg:WallSurface></bldg:boundedBy>
<bldg:boundedBy><bldg:WallSurface><bldg:lod2MultiSurface><gml:MultiSurface>
<gml:surfaceMember><gml:Polygon gml:id="mill-3"><gml:exterior><gml:LinearRing><gml:posList>44 14 0 44 20 0 44 20 5 44 17.0 8 44 14 5 44 14 0</gml:posList></gml:LinearRing></gml:exterior></gml:Polygon></gml:surfaceMember></gml:MultiSurface></bldg:lod2MultiSurface></bldg:WallSurface></bldg:boundedBy>
<bldg:boundedBy><bldg:WallSurface><bldg:lod2MultiSurface><gml:MultiSurface>
<gml:surfaceMember><gml:Polygon gml:id="mill-4"><gml:exterior><gml:LinearRing><gml:posList>36 20 0 36 14 0 36 14 5 36 17.0 8 36 20 5 36 20 0</gml:posList></gml:LinearRing></gml:exterior></gml:Polygon></gml:surfaceMember></gml:MultiSurface></bldg:lod2MultiSurface></bldg:WallSurface></bldg:boundedBy>
<bldg:boundedBy><bldg:WallSurface><bldg:lod2MultiSurface><gml:MultiSurface>
<gml:surfaceMember><gml:Polygon gml:id="mill-5"><gml:exterior><gml:LinearRing><gml:posList>36 14 5 44 14 5 44 17.0 8 36 17.0 8 36 14 5</gml:posList></gml:LinearRing></gml:exterior></gml:Polygon></gml:surfaceMember></gml:MultiSurface></bldg:lod2MultiSurface></bldg:WallSurface></bldg:boundedBy>
<bldg:boundedBy><bldg:WallSurface><bldg:lod2MultiSurface><gml:MultiSurface>
<gml:surfaceMember><gml:Polygon gml:id="mill-6"><gml:exterior><gml:LinearRing><gml:posList>44 20 5 36 20 5 36 17.0 8 44 17.0 8 44 20 5</gml:posList></gml:LinearRing></gml:exterior></gml:Polygon></gml:surfaceMember></gml:MultiSurface></bldg:lod2MultiSurface></bldg:WallSurface></bldg:boundedBy></bldg:Building></core:cityObjectMember>
</core:CityModel>
