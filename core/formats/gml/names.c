/* What the names of GML and its applications mean. Features are known by their place and form, not from a list. */
#include "formats/gml/gml.h"

static const struct {
    v3d_gml_kind kind;
    const char *names;
} kinds[] = {
    {V3D_GML_POS, " pos "},
    {V3D_GML_POS_LIST, " posList "},
    {V3D_GML_COORDINATES, " coordinates "},
    {V3D_GML_COORD, " coord "},
    {V3D_GML_EXTERIOR, " exterior outerBoundaryIs "},
    {V3D_GML_INTERIOR, " interior innerBoundaryIs "},
    {V3D_GML_ENVELOPE, " Envelope Box EnvelopeWithTimePeriod "},
    {V3D_GML_LINEAR, " Point MultiPoint LineString Curve MultiCurve MultiLineString CompositeCurve OrientableCurve "
                     "SimpleMultiPoint LineStringSegment GeodesicString Geodesic "},
    {V3D_GML_RING, " LinearRing Ring "},
    {V3D_GML_ARC,
     " Arc ArcString Circle ArcByCenterPoint CircleByCenterPoint ArcByBulge ArcStringByBulge CubicSpline "
     "BSpline Bezier Clothoid OffsetCurve SimpleArc SimpleArcString SimpleArcByCenterPoint SimpleArcByBulge "
     "SimpleArcStringByBulge SimpleCircle SimpleCircleByCenterPoint "},
    {V3D_GML_POLYGON, " Polygon PolygonPatch Triangle Rectangle SimplePolygon SimpleRectangle SimpleTriangle "
                      "SimpleTrianglePatch "},
    {V3D_GML_CURVED_PATCH, " Cone Cylinder Sphere "},
    {V3D_GML_ORIENTABLE, " OrientableSurface "},
    {V3D_GML_MULTI_SURFACE, " MultiSurface MultiPolygon "},
    {V3D_GML_COMPOSITE_SURFACE, " CompositeSurface Shell Surface PolyhedralSurface TriangulatedSurface Tin TIN "},
    {V3D_GML_SOLID, " Solid "},
    {V3D_GML_MULTI_SOLID, " MultiSolid "},
    {V3D_GML_COMPOSITE_SOLID, " CompositeSolid "},
    {V3D_GML_COLLECTION, " MultiGeometry GeometricComplex "},
};

/* Misspelt versions count, but other standards such as gmlcov do not. */
static bool is_gml_space(const char *space)
{
    const char *at = strstr(space, "opengis.net/gml");
    return strcmp(space, "gml") == 0 || (at && at[strlen("opengis.net/gml")] < 'A');
}

static bool has_level(const char *local)
{
    return strncmp(local, "lod", 3) == 0 && v3d_is_digit(local[3]);
}

/* As against properties about geometry, such as INSPIRE's horizontalGeometryReference. */
static bool is_named_for_geometry(const char *local)
{
    return has_level(local) || v3d_has_suffix(local, "geometry") || v3d_has_suffix(local, "geom") ||
           (strncmp(local, "geometry", 8) == 0 &&
            (v3d_is_digit(local[8]) || v3d_is_listed(" Solid MultiSurface Surface Property ", local + 8))) ||
           v3d_is_listed(" Geometry2D Geometry3D ", local);
}

static unsigned demands_of(const v3d_xml_name *name)
{
    const char *local = name->local;
    if (name->traits & V3D_GML_OWN)
        return v3d_is_listed(" solidMember solidMembers ", local) ? V3D_GML_FOR_SOLID
               : v3d_is_listed(" surfaceMember surfaceMembers polygonMember baseSurface patches trianglePatches "
                               "polygonPatches exterior interior ",
                               local)
                   ? V3D_GML_FOR_SURFACE
                   : 0;
    if (!has_level(local) && strncmp(local, "geometry", 8) != 0)
        return strcmp(local, "tin") == 0 && name->traits & V3D_GML_CITY ? V3D_GML_FOR_FACES : 0;
    if (v3d_has_suffix(local, "Solid"))
        return V3D_GML_FOR_SOLID | V3D_GML_FOR_FACES;
    return v3d_has_suffix(local, "Surface") || v3d_is_listed(" FootPrint RoofEdge ImplicitRepresentation ", local + 4)
               ? V3D_GML_FOR_FACES
               : 0;
}

static bool is_linked(const v3d_xml_name *name)
{
    const char *local = name->local;
    if (name->traits & V3D_GML_OWN)
        return v3d_is_listed(
            " exterior interior baseSurface baseCurve surfaceMember solidMember polygonMember curveMember "
            "geometryMember element pointProperty pointRep featureMember ",
            local);
    bool is_linear =
        strstr(local, "Curve") || strstr(local, "Point") || strstr(local, "Intersection") || strstr(local, "Network");
    return (name->traits & V3D_GML_BOUNDARY) || v3d_has_suffix(local, "Part") ||
           v3d_is_listed(" cityObjectMember cellSpaceMember tin referencePoint ", local) ||
           (!is_linear && is_named_for_geometry(local));
}

static void classify(v3d_xml_name *name)
{
    const char *local = name->local;
    name->traits = (is_gml_space(name->space) ? V3D_GML_OWN : 0) |
                   (strstr(name->space, "/citygml") ? V3D_GML_CITY : 0) |
                   (local[0] >= 'A' && local[0] <= 'Z' ? V3D_GML_CLASS : 0);
    for (size_t i = 0; i < V3D_COUNT(kinds) && name->traits & V3D_GML_OWN; i++)
        if (v3d_is_listed(kinds[i].names, local))
            name->kind = (int)kinds[i].kind;
    if (name->is_inclusion || (!(name->traits & V3D_GML_OWN) && v3d_is_listed(" posList LinearRing ", local)))
        name->kind = V3D_GML_FOREIGN;
    if (name->traits & V3D_GML_OWN &&
        v3d_is_listed(" name description descriptionReference identifier metaDataProperty boundedBy stopLines "
                      "breakLines maxLength controlPoint ",
                      local))
        name->traits |= V3D_GML_NOTE;
    if (strstr(name->space, "indoorgml") && v3d_is_listed(" duality connects partialboundedBy boundedBy ", local))
        name->traits |= V3D_GML_GRAPH;
    name->traits |= name->traits & V3D_GML_CLASS ? 0 : demands_of(name);
    if (strcmp(local, "ImplicitGeometry") == 0)
        name->kind = V3D_GML_IMPLICIT;
    if (strcmp(local, "Appearance") == 0 && name->traits & V3D_GML_CITY)
        name->traits |= V3D_XML_SKIPPED;
    if (v3d_is_listed(" cityObjectMember featureMember featureMembers member ", local))
        name->traits |= V3D_GML_MEMBER;
    if (!(name->traits & V3D_GML_OWN) &&
        v3d_is_listed(" boundedBy boundary opening fillingSurface trafficArea auxiliaryTrafficArea ", local))
        name->traits |= V3D_GML_BOUNDARY;
    if (!(name->traits & V3D_GML_CLASS) && is_linked(name))
        name->traits |= V3D_GML_LINKED;
}

/* One or two positions are no more than a line. */
bool v3d_gml_is_stray(const v3d_xml_node *node)
{
    v3d_gml_kind kind = v3d_gml_kind_of(node);
    if (kind == V3D_GML_POS || kind == V3D_GML_COORD)
        return node->next && node->next->name == node->name && node->next->next && node->next->next->name == node->name;
    return kind == V3D_GML_POS_LIST || kind == V3D_GML_COORDINATES || kind == V3D_GML_RING || kind == V3D_GML_FOREIGN;
}

/* A tree is a feature of a collection, a geometry that stands alone, or a whole indoor model. */
static bool starts_tree(const v3d_xml_node *element, const v3d_xml_name *parent, const char **inherited)
{
    const char *local = element->name->local;
    v3d_gml_kind kind = v3d_gml_kind_of(element);
    if (kind == V3D_GML_ENVELOPE)
        *inherited = v3d_xml_attribute(element, "srsName");
    if (kind != V3D_GML_OTHER)
        return kind >= V3D_GML_POLYGON ||
               (v3d_gml_is_stray(element) &&
                (!parent || (parent->kind == V3D_GML_OTHER && strcmp(parent->local, "curveMember") != 0)));
    if (v3d_gml_is(element, V3D_GML_OWN) && (v3d_has_suffix(local, "CRS") || v3d_has_suffix(local, "CS") ||
                                             v3d_has_suffix(local, "Datum") || v3d_has_suffix(local, "Axis")))
        return false; /* a CRS that the file defines is no feature, though it has an id */
    if (strcmp(local, "CityModel") == 0 || v3d_has_suffix(local, "FeatureCollection"))
        return false;
    if (v3d_gml_is(element, V3D_GML_MEMBER))
        return v3d_gml_is(element, V3D_GML_LINKED) && v3d_xml_attribute(element, "href");
    return strcmp(local, "IndoorFeatures") == 0 ||
           (v3d_gml_is(element, V3D_GML_CITY) && v3d_gml_is(element, V3D_GML_CLASS)) ||
           (parent &&
            (parent->traits & V3D_GML_MEMBER || v3d_xml_attribute(element, "id") || v3d_xml_attribute(element, "fid")));
}

const v3d_xml_dialect v3d_gml_dialect = {classify, starts_tree};
