/*
 * KML has solids in two ways that GDAL drops: walls by `extrude`, and models in other files. GDAL also keeps only one
 * ring of each boundary, though some programs write all holes in one.
 */
#include "formats/xml/xml.h"
#include "input/losses/losses.h"

typedef struct document {
    v3d_audit *audit;
    v3d_arena scratch;
    v3d_xml_file *xml;
    v3d_names lines;     /* by which the features with a loss are known again */
    v3d_indices loss_of; /* for each of those */
    uint64_t polygons, delivered;
    uint64_t rings, rings_told, rings_delivered; /* of polygons; the second are in placemarks with a loss */
    bool has_model_in_collection;
} document;

static void classify(v3d_xml_name *name)
{
    name->traits = v3d_is_listed(" description ExtendedData Style StyleMap ", name->local) ? V3D_XML_SKIPPED : 0;
}

static bool starts_tree(const v3d_xml_node *element, const v3d_xml_name *parent, const char **inherited)
{
    (void)parent, (void)inherited;
    return v3d_is_listed(" Placemark NetworkLink ", element->name->local);
}

static bool is(const v3d_xml_node *node, const char *local)
{
    return node && strcmp(node->name->local, local) == 0;
}

/* On the ground, which is the default, there is nothing to extrude. */
static bool is_extruded(const v3d_xml_node *node)
{
    const v3d_xml_node *extrude = v3d_xml_child(node, "extrude"), *mode = v3d_xml_child(node, "altitudeMode");
    return extrude && v3d_is_listed(" 1 true ", extrude->text.at) && mode && !STARTS_WITH(mode->text.at, "clamp") &&
           !is(node, "Point");
}

static bool is_ring_of_polygon(const v3d_xml_node *node)
{
    return is(node, "LinearRing") && node->parent &&
           (is(node->parent, "Polygon") || is(node->parent->parent, "Polygon"));
}

static bool is_repeated(const v3d_xml_node *node)
{
    const v3d_xml_node *next = node->next;
    while (next && !is(next, node->name->local))
        next = next->next;
    return next;
}

static const char *loss_at(const v3d_xml_node *node)
{
    if (is(node, "NetworkLink"))
        return "a NetworkLink is not followed";
    if (is(node, "Model"))
        return "GDAL does not read a Model";
    if (is_extruded(node))
        return "GDAL drops the walls that 'extrude' makes";
    if (is_ring_of_polygon(node) && is_repeated(node))
        return "GDAL keeps only one ring of a boundary; give each hole an innerBoundaryIs of its own";
    if (is(node, "outerBoundaryIs") && is_repeated(node))
        return "GDAL keeps only one outerBoundaryIs of a polygon";
    if (is(node, "coordinates") && node->parent && is_ring_of_polygon(node->parent) && is_repeated(node))
        return "GDAL keeps only one list of coordinates of a ring";
    if (is(node, "coordinates") && is_ring_of_polygon(node->parent) && !v3d_has_only_numbers(node->text, ","))
        return V3D_NO_NUMBER;
    return NULL;
}

/* A line or a ring is known by its first two points. */
static void name_line(char name[160], const double xyz[6])
{
    int length = 0;
    for (int i = 0; i < 6; i++)
        length += snprintf(name + length, 160 - (size_t)length, "%lld ", llround(fmax(-1e9, fmin(xyz[i], 1e9)) * 1e8));
}

static void add_line(document *job, v3d_span text, size_t loss)
{
    double xyz[6] = {0};
    for (int point = 0; point < 2; point++) {
        for (int axis = 0; axis < 3 && (axis == 0 || *text.at == ','); axis++) {
            text.at += axis > 0;
            text = v3d_span_trimmed(text);
            if (!(text.at = v3d_parse_double(text.at, text.end, &xyz[3 * point + axis])))
                return;
        }
    }
    char name[160];
    name_line(name, xyz);
    if (v3d_names_intern(job->audit->arena, &job->lines, name) == job->loss_of.count)
        V3D_PUSH(job->audit->arena, job->loss_of) = (uint32_t)loss;
}

/* Returns whether the link leads to a document in the same KMZ file, which is audited in its own right. */
static bool note_inner_link(const v3d_audit *audit, const v3d_xml_node *node)
{
    const v3d_xml_node *link = v3d_xml_child(node, "Link"), *target = link ? v3d_xml_child(link, "href") : NULL;
    if (!audit->kmz || !target)
        return false;
    v3d_span name = v3d_span_trimmed(target->text);
    v3d_phrase path = v3d_say("%s/%.*s", audit->kmz->folder, (int)v3d_span_size(name), name.at);
    uint32_t number = v3d_names_find(&audit->kmz->paths, path.text);
    if (number != V3D_NONE)
        audit->kmz->links[number]++;
    return number != V3D_NONE;
}

static void take_tree(document *job, const v3d_xml_tree *tree)
{
    const v3d_xml_node *root = tree->root, *name = v3d_xml_child(root, "name");
    if (is(root, "NetworkLink") && note_inner_link(job->audit, root))
        return;
    const char *cause = NULL;
    uint64_t rings = 0;
    for (const v3d_xml_node *node = root; node; node = v3d_xml_next(node, root, false)) {
        job->polygons += is(node, "Polygon");
        job->has_model_in_collection |= is(node, "Model") && is(node->parent, "MultiGeometry");
        rings += is_ring_of_polygon(node);
        cause = cause ? cause : loss_at(node);
    }
    job->rings += rings;
    job->rings_told += cause ? rings : 0;
    if (!cause || !job->audit->losses)
        return;
    size_t loss = v3d_audit_add(job->audit,
                                v3d_format(&job->scratch, "line %llu%s%.80s%s", (unsigned long long)tree->line,
                                           name ? ", '" : "", name ? name->text.at : "", name ? "'" : ""),
                                "%s", cause);
    for (const v3d_xml_node *node = root; node; node = v3d_xml_next(node, root, false))
        if (is(node, "coordinates"))
            add_line(job, node->text, loss);
}

/* If it is broken, GDAL has said so. */
static void read_trees(void *data)
{
    document *job = data;
    v3d_xml_reader *reader = v3d_xml_reader_new(job->xml);
    v3d_cursor cursor = {0};
    for (bool has_more = true; has_more; v3d_arena_clear(&job->scratch)) {
        v3d_xml_trees trees = {0};
        has_more = v3d_xml_read(reader, &cursor, 1 << 20, &job->scratch, &trees, &(v3d_notices){0});
        for (size_t i = 0; i < trees.count; i++)
            take_tree(job, &trees.items[i]);
    }
}

static void read_document(document *job)
{
    static const v3d_xml_dialect dialect = {classify, starts_tree};
    job->xml = v3d_xml_open(job->audit->arena, job->audit->input, &dialect);
    v3d_status status = v3d_arena_try(&job->scratch, job->audit->arena, read_trees, job);
    v3d_xml_close(job->xml);
    v3d_arena_free(&job->scratch);
    if (status != V3D_OK)
        v3d_arena_abandon(job->audit->arena, status);
}

static void find_lines(document *job, OGRGeometryH geometry, int layer, GIntBig fid)
{
    bool is_polygon = wkbFlatten(OGR_G_GetGeometryType(geometry)) == wkbPolygon;
    job->delivered += is_polygon;
    job->rings_delivered += is_polygon ? (uint64_t)OGR_G_GetGeometryCount(geometry) : 0;
    for (int i = 0; i < OGR_G_GetGeometryCount(geometry); i++)
        find_lines(job, OGR_G_GetGeometryRef(geometry, i), layer, fid);
    if (wkbFlatten(OGR_G_GetGeometryType(geometry)) != wkbLineString || OGR_G_GetPointCount(geometry) < 2)
        return;
    double xyz[6];
    char name[160];
    for (size_t i = 0; i < 2; i++)
        OGR_G_GetPoint(geometry, (int)i, &xyz[3 * i], &xyz[3 * i + 1], &xyz[3 * i + 2]);
    name_line(name, xyz);
    uint32_t number = v3d_names_find(&job->lines, name);
    v3d_loss *loss = number == V3D_NONE ? NULL : &job->audit->losses->items[job->loss_of.items[number]];
    if (loss && loss->layer < 0)
        *loss = (v3d_loss){loss->place, loss->cause, layer, fid};
}

static void find_feature(void *data, int layer, OGRFeatureH feature)
{
    if (OGR_F_GetGeometryRef(feature))
        find_lines(data, OGR_F_GetGeometryRef(feature), layer, OGR_F_GetFID(feature));
}

void v3d_audit_kml(v3d_audit *audit)
{
    document job = {audit};
    read_document(&job);
    v3d_audit_features(audit, find_feature, &job);
    if (audit->handle && job.delivered < job.polygons)
        v3d_audit_add(audit, "the document", "GDAL delivers only %s of its %s polygons",
                      v3d_grouped(job.delivered).text, v3d_grouped(job.polygons).text);
    else if (audit->handle && job.rings_delivered < job.rings - job.rings_told)
        v3d_audit_add(audit, "the document", "GDAL delivers only %s of its %s rings",
                      v3d_grouped(job.rings_delivered).text, v3d_grouped(job.rings).text);
    if (audit->kmz)
        audit->kmz->rings[v3d_names_find(&audit->kmz->paths, audit->path)] = job.rings;
}

bool v3d_kml_has_model_in_collection(v3d_arena *arena, v3d_input *input)
{
    document job = {&(v3d_audit){arena, .input = input}};
    if (strcmp(v3d_xml_sniff(input).root, "kml") == 0)
        read_document(&job);
    return job.has_model_in_collection;
}
