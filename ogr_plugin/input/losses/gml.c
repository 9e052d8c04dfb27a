/* GDAL's reader of GML keeps Simple Features. It loses solids, links and turned surfaces, and skips what it does not
 * know. */
#include "formats/xml/xml.h"
#include "input/losses/losses.h"

enum { RING = 2, SURFACE = 4, DAMAGED = 8, MEMBER = 16, POSITIONS = 32, LINE = 64, NUMBERS = 128 };

static void classify(v3d_xml_name *name)
{
    static const struct {
        const char *names;
        unsigned trait;
    } kinds[] = {
        {" LinearRing Ring ", RING},
        {" Polygon PolygonPatch Triangle Rectangle Surface MultiSurface MultiPolygon PolyhedralSurface "
         "TriangulatedSurface Tin MultiGeometry ",
         SURFACE},
        {" Solid MultiSolid CompositeSolid Shell CompositeSurface OrientableSurface ImplicitGeometry "
         "SimplePolygon SimpleTriangle SimpleRectangle SimpleTrianglePatch Cone Cylinder Sphere ",
         DAMAGED},
        {" surfaceMember polygonMember geometryMember exterior interior outerBoundaryIs innerBoundaryIs ", MEMBER},
        {" LineString Curve ", LINE},
        {" posList ", POSITIONS},
        {" posList pos coordinates X Y Z ", NUMBERS}};
    for (size_t i = 0; i < V3D_COUNT(kinds); i++)
        name->traits |= v3d_is_listed(kinds[i].names, name->local) ? kinds[i].trait : 0;
    name->traits |= name->is_inclusion ? DAMAGED : 0;
}

static bool starts_tree(const v3d_xml_node *element, const v3d_xml_name *parent, const char **inherited)
{
    (void)parent, (void)inherited;
    return element->name->traits & (RING | SURFACE | DAMAGED | POSITIONS | LINE);
}

/* Without srsDimension GDAL takes pairs, where the native reader takes triples that close a ring. */
static bool has_unstated_triples(const v3d_xml_node *list)
{
    for (const v3d_xml_node *node = list; node; node = node->parent)
        if (v3d_xml_attribute(node, "srsDimension") || v3d_xml_attribute(node, "dimension"))
            return false;
    double first[3] = {0}, last[3] = {0};
    size_t count = 0;
    for (v3d_span text = list->text; text.at && v3d_span_size(text = v3d_span_trimmed(text)) > 0; count++) {
        text.at = v3d_parse_double(text.at, text.end, &last[count % 3]);
        first[count % 3] = count < 3 ? last[count] : first[count % 3];
    }
    return count >= 12 && count % 3 == 0 && first[0] == last[0] && first[1] == last[1] && first[2] == last[2];
}

static bool is_in_no_line(const v3d_xml_node *node)
{
    while (node && !(node->name->traits & (RING | LINE)))
        node = node->parent;
    return !node;
}

static bool has_no_number(const v3d_xml_node *node)
{
    const v3d_xml_node *ring = node;
    while (ring && !(ring->name->traits & RING))
        ring = ring->parent;
    const char *in_tuple = v3d_xml_attribute(node, "cs"), *between_tuples = v3d_xml_attribute(node, "ts");
    char separators[8];
    snprintf(separators, sizeof separators, ",%.1s%.1s", in_tuple ? in_tuple : "",
             between_tuples ? between_tuples : "");
    return ring && !v3d_has_only_numbers(node->text, separators);
}

static void take_tree(v3d_gml_skim *found, const v3d_xml_node *root)
{
    for (const v3d_xml_node *node = root; node; node = v3d_xml_next(node, root, false)) {
        unsigned traits = node->name->traits;
        bool is_empty = traits & (MEMBER | SURFACE) && !node->child && node != root;
        bool is_unknown = node->parent && node->parent->name->traits & MEMBER && !(traits & (RING | SURFACE)) &&
                          strcmp(node->parent->name->local, "geometryMember") != 0;
        found->rings += (traits & RING) != 0;
        found->has_no_number |= traits & NUMBERS && has_no_number(node);
        found->is_damaged |= found->has_no_number || traits & DAMAGED || node->flags & V3D_XML_HAS_LOOSE_TEXT ||
                             is_empty || is_unknown ||
                             (traits & POSITIONS && (is_in_no_line(node) || has_unstated_triples(node)));
    }
}

typedef struct skimming {
    v3d_xml_file *xml;
    v3d_arena scratch;
    bool stops_early;
    v3d_gml_skim found;
} skimming;

static void read_trees(void *data)
{
    skimming *job = data;
    v3d_xml_reader *reader = v3d_xml_reader_new(job->xml);
    v3d_cursor cursor = {0};
    for (bool has_more = true; has_more && !(job->stops_early && job->found.is_damaged);
         v3d_arena_clear(&job->scratch)) {
        v3d_xml_trees trees = {0};
        v3d_notices notices = {0};
        has_more = v3d_xml_read(reader, &cursor, 1 << 20, &job->scratch, &trees, &notices);
        job->found.is_damaged |= v3d_notices_are_fatal(&notices);
        for (size_t i = 0; i < trees.count; i++)
            take_tree(&job->found, trees.items[i].root);
    }
}

v3d_gml_skim v3d_skim_gml(v3d_arena *arena, v3d_input *input, bool stops_early)
{
    static const v3d_xml_dialect dialect = {classify, starts_tree};
    skimming job = {v3d_xml_open(arena, input, &dialect), .stops_early = stops_early};
    v3d_status status = v3d_arena_try(&job.scratch, arena, read_trees, &job);
    v3d_xml_close(job.xml);
    v3d_arena_free(&job.scratch);
    if (status != V3D_OK)
        v3d_arena_abandon(arena, status);
    return job.found;
}

static uint64_t rings_in(OGRGeometryH geometry)
{
    int count = geometry ? OGR_G_GetGeometryCount(geometry) : 0;
    if (count > 0 && OGR_GT_IsSubClassOf(OGR_G_GetGeometryType(geometry), wkbCurvePolygon))
        return (uint64_t)count;
    uint64_t rings = 0;
    for (int i = 0; i < count; i++)
        rings += rings_in(OGR_G_GetGeometryRef(geometry, i));
    return rings;
}

static void count_feature(void *data, int layer, OGRFeatureH feature)
{
    (void)layer;
    v3d_delivery *counts = data;
    counts->features++;
    for (int i = 0; i < OGR_F_GetGeomFieldCount(feature); i++)
        counts->rings += rings_in(OGR_F_GetGeomFieldRef(feature, i));
}

v3d_delivery v3d_count_delivery(GDALDatasetH handle, const v3d_watch *watch)
{
    v3d_delivery counts = {0};
    v3d_audit_features(&(v3d_audit){.handle = handle, .watch = watch}, count_feature, &counts);
    return counts;
}

void v3d_audit_gml(v3d_audit *audit)
{
    v3d_gml_skim found = v3d_skim_gml(audit->arena, audit->input, false);
    uint64_t delivered = v3d_audit_handle(audit) ? v3d_count_delivery(audit->handle, audit->watch).rings : found.rings;
    if (delivered < found.rings)
        v3d_audit_add(audit, "the document",
                      V3D_OGR_LOSES_GEOMETRY ": it delivers %s of the %s rings; " V3D_USE_NATIVE_READER,
                      v3d_grouped(delivered).text, v3d_grouped(found.rings).text);
    else if (found.has_no_number)
        v3d_audit_add(audit, "the document", V3D_NO_NUMBER);
    else if (found.is_damaged)
        v3d_notify(audit->arena, audit->notices, V3D_WARNING, 0,
                   "%s" V3D_OGR_LOSES_GEOMETRY ", such as solids, their cavities and parts; " V3D_USE_NATIVE_READER,
                   audit->prefix);
}
