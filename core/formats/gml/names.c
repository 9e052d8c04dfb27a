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
                     "LinearRing Ring LineStringSegment GeodesicString Geodesic "},
    {V3D_GML_ARC, " Arc ArcString Circle ArcByCenterPoint CircleByCenterPoint ArcByBulge ArcStringByBulge CubicSpline "
                  "BSpline Bezier Clothoid OffsetCurve "},
    {V3D_GML_POLYGON, " Polygon PolygonPatch Triangle Rectangle "},
    {V3D_GML_CURVED_PATCH, " Cone Cylinder Sphere SimplePolygon SimpleRectangle SimpleTriangle "},
    {V3D_GML_ORIENTABLE, " OrientableSurface "},
    {V3D_GML_MULTI_SURFACE, " MultiSurface MultiPolygon "},
    {V3D_GML_COMPOSITE_SURFACE, " CompositeSurface Shell Surface PolyhedralSurface TriangulatedSurface Tin TIN "},
    {V3D_GML_SOLID, " Solid "},
    {V3D_GML_MULTI_SOLID, " MultiSolid "},
    {V3D_GML_COMPOSITE_SOLID, " CompositeSolid "},
    {V3D_GML_COLLECTION, " MultiGeometry GeometricComplex "},
};

static bool is_listed(const char *list, const char *name)
{
    size_t size = strlen(name);
    for (const char *at = list; size > 0 && (at = strstr(at, name)); at++)
        if (at > list && at[-1] == ' ' && at[size] == ' ')
            return true;
    return false;
}

static bool is_gml_space(const char *space)
{
    const char *at = strstr(space, "opengis.net/gml");
    return strcmp(space, "gml") == 0 || (at && strchr("/", at[strlen("opengis.net/gml")]));
}

static bool is_linked(const v3d_xml_name *name)
{
    const char *local = name->local;
    if (name->traits & V3D_GML_OWN)
        return is_listed(" exterior interior baseSurface baseCurve surfaceMember solidMember polygonMember curveMember "
                         "geometryMember element pointProperty pointRep featureMember ",
                         local);
    bool is_linear =
        strstr(local, "Curve") || strstr(local, "Point") || strstr(local, "Intersection") || strstr(local, "Network");
    return (name->traits & V3D_GML_BOUNDARY) || v3d_has_suffix(local, "Part") ||
           is_listed(" cityObjectMember tin referencePoint ", local) ||
           (!is_linear && (strncmp(local, "lod", 3) == 0 || strstr(local, "eometry") || v3d_same_word(local, "geom")));
}

static void classify(v3d_xml_name *name)
{
    const char *local = name->local;
    name->traits = (is_gml_space(name->space) ? V3D_GML_OWN : 0) |
                   (strstr(name->space, "/citygml") ? V3D_GML_CITY : 0) |
                   (local[0] >= 'A' && local[0] <= 'Z' ? V3D_GML_CLASS : 0);
    for (size_t i = 0; i < V3D_COUNT(kinds) && name->traits & V3D_GML_OWN; i++)
        if (is_listed(kinds[i].names, local))
            name->kind = (int)kinds[i].kind;
    if (strcmp(local, "ImplicitGeometry") == 0)
        name->kind = V3D_GML_IMPLICIT;
    if (strcmp(local, "Appearance") == 0 && name->traits & V3D_GML_CITY)
        name->traits |= V3D_XML_SKIPPED;
    if (is_listed(" cityObjectMember featureMember featureMembers member ", local))
        name->traits |= V3D_GML_MEMBER;
    if (!(name->traits & V3D_GML_OWN) &&
        is_listed(" boundedBy boundary opening fillingSurface trafficArea auxiliaryTrafficArea ", local))
        name->traits |= V3D_GML_BOUNDARY;
    if (!(name->traits & V3D_GML_CLASS) && is_linked(name))
        name->traits |= V3D_GML_LINKED;
}

/* A tree is a feature of a collection, a geometry that stands alone, or a whole indoor model. */
static bool starts_tree(const v3d_xml_node *element, const v3d_xml_name *parent, const char **inherited)
{
    const char *local = element->name->local;
    v3d_gml_kind kind = v3d_gml_kind_of(element);
    if (kind == V3D_GML_ENVELOPE)
        *inherited = v3d_xml_attribute(element, "srsName");
    if (kind != V3D_GML_OTHER)
        return kind >= V3D_GML_POLYGON;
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
