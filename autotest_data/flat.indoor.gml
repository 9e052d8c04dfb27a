<?xml version="1.0" encoding="UTF-8"?>
<IndoorFeatures xmlns="http://www.opengis.net/indoorgml/1.0/core" xmlns:gml="http://www.opengis.net/gml/3.2"
 xmlns:xlink="http://www.w3.org/1999/xlink" gml:id="model">
<primalSpaceFeatures><PrimalSpaceFeatures>
<cellSpaceMember><CellSpace gml:id="hall"><cellSpaceGeometry><Geometry3D><gml:Solid><gml:exterior><gml:Shell>
<gml:surfaceMember><gml:Polygon><gml:exterior><gml:LinearRing><gml:posList>0 4 0 4 4 0 4 0 0 0 0 0 0 4 0</gml:posList></gml:LinearRing></gml:exterior></gml:Polygon></gml:surfaceMember>
<gml:surfaceMember><gml:Polygon><gml:exterior><gml:LinearRing><gml:posList>0 0 4 4 0 4 4 4 4 0 4 4 0 0 4</gml:posList></gml:LinearRing></gml:exterior></gml:Polygon></gml:surfaceMember>
<gml:surfaceMember><gml:Polygon><gml:exterior><gml:LinearRing><gml:posList>0 0 0 4 0 0 4 0 4 0 0 4 0 0 0</gml:posList></gml:LinearRing></gml:exterior></gml:Polygon></gml:surfaceMember>
<gml:surfaceMember><gml:Polygon><gml:exterior><gml:LinearRing><gml:posList>4 0 0 4 4 0 4 4 4 4 0 4 4 0 0</gml:posList></gml:LinearRing></gml:exterior></gml:Polygon></gml:surfaceMember>
<gml:surfaceMember><gml:Polygon><gml:exterior><gml:LinearRing><gml:posList>4 4 0 0 4 0 0 4 4 4 4 4 4 4 0</gml:posList></gml:LinearRing></gml:exterior></gml:Polygon></gml:surfaceMember>
<gml:surfaceMember><gml:Polygon><gml:exterior><gml:LinearRing><gml:posList>0 4 0 0 0 0 0 0 4 0 4 4 0 4 0</gml:posList></gml:LinearRing></gml:exterior></gml:Polygon></gml:surfaceMember></gml:Shell></gml:exterior></gml:Solid></Geometry3D></cellSpaceGeometry><duality xlink:href="#hall-state"/></CellSpace></cellSpaceMember>
<cellSpaceMember><CellSpace gml:id="kitchen"><cellSpaceGeometry><Geometry3D><gml:Solid><gml:exterior><gml:Shell>
<gml:surfaceMember><gml:Polygon><gml:exterior><gml:LinearRing><gml:posList>4 4 0 8 4 0 8 0 0 4 0 0 4 4 0</gml:posList></gml:LinearRing></gml:exterior></gml:Polygon></gml:surfaceMember>
<gml:surfaceMember><gml:Polygon><gml:exterior><gml:LinearRing><gml:posList>4 0 4 8 0 4 8 4 4 4 4 4 4 0 4</gml:posList></gml:LinearRing></gml:exterior></gml:Polygon></gml:surfaceMember>
<gml:surfaceMember><gml:Polygon><gml:exterior><gml:LinearRing><gml:posList>4 0 0 8 0 0 8 0 4 4 0 4 4 0 0</gml:posList></gml:LinearRing></gml:exterior></gml:Polygon></gml:surfaceMember>
<gml:surfaceMember><gml:Polygon><gml:exterior><gml:LinearRing><gml:posList>8 0 0 8 4 0 8 4 4 8 0 4 8 0 0</gml:posList></gml:LinearRing></gml:exterior></gml:Polygon></gml:surfaceMember>
<gml:surfaceMember><gml:Polygon><gml:exterior><gml:LinearRing><gml:posList>8 4 0 4 4 0 4 4 4 8 4 4 8 4 0</gml:posList></gml:LinearRing></gml:exterior></gml:Polygon></gml:surfaceMember>
<gml:surfaceMember><gml:Polygon><gml:exterior><gml:LinearRing><gml:posList>4 4 0 4 0 0 4 0 4 4 4 4 4 4 0</gml:posList></gml:LinearRing></gml:exterior></gml:Polygon></gml:surfaceMember></gml:Shell></gml:exterior></gml:Solid></Geometry3D></cellSpaceGeometry><duality xlink:href="#kitchen-state"/></CellSpace></cellSpaceMember>
</PrimalSpaceFeatures></primalSpaceFeatures>
<multiLayeredGraph><MultiLayeredGraph><spaceLayers><spaceLayerMember><SpaceLayer><nodes>
<stateMember><State gml:id="hall-state"><duality xlink:href="#hall"/><connects xlink:href="#hall-kitchen"/><geometry><gml:Point><gml:pos>2.0 2.0 2.0</gml:pos></gml:Point></geometry></State></stateMember>
<stateMember><State gml:id="kitchen-state"><duality xlink:href="#kitchen"/><connects xlink:href="#hall-kitchen"/><geometry><gml:Point><gml:pos>6.0 2.0 2.0</gml:pos></gml:Point></geometry></State></stateMember>
</nodes><edges>
<transitionMember><Transition gml:id="hall-kitchen"><connects xlink:href="#hall-state"/><connects xlink:href="#kitchen-state"/></Transition></transitionMember>
</edges></SpaceLayer></spaceLayerMember></spaceLayers>
</MultiLayeredGraph></multiLayeredGraph>
</IndoorFeatures>
