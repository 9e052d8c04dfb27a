/* LandXML 1.0 to 2.0: parcels and TIN surfaces. References run both ways, so opening reads the whole file. */
#include "formats/landxml/landxml.h"

enum { BATCH_ITEMS = 64, MOST_POINTS = 20000000 };

static bool is_among(const char *name, const char *const *names)
{
    while (*names && strcmp(name, *names) != 0)
        names++;
    return *names;
}

static void classify(v3d_xml_name *name)
{
    static const char *const skipped[] = {"Feature", "SourceData",      "Watersheds", "TextureImageTable",
                                          "Title",   "LocationAddress", NULL};
    name->traits = is_among(name->local, skipped) ? V3D_XML_SKIPPED : 0;
}

static bool starts_tree(const v3d_xml_node *element, const v3d_xml_name *parent, const char **inherited)
{
    static const char *const wanted[] = {"Metric",  "Imperial", "CoordinateSystem", "CgPoint", "Parcels",
                                         "Surface", "Parcel",   "VolumeGeom",       "Faces",   NULL};
    (void)inherited;
    bool is_astray = parent && v3d_is_listed(" CoordGeom Line Curve IrregularLine F ", element->name->local) &&
                     !v3d_is_listed(" Alignment PlanFeature CoordGeom ", parent->local);
    return is_astray || element->name->is_inclusion || (parent && is_among(element->name->local, wanted));
}

static const v3d_xml_dialect dialect = {classify, starts_tree};

static bool recognises(v3d_input *input)
{
    return strcmp(v3d_xml_sniff(input).root, "LandXML") == 0;
}

static v3d_landxml_reading reading_for(const v3d_landxml_plan *plan, v3d_arena *scratch, const v3d_options *options)
{
    return (v3d_landxml_reading){plan, scratch, options->input.arc_tol / plan->units.horizontal,
                                 options->checks.snap_tol / plan->units.horizontal, .budget = MOST_POINTS};
}

/* Invisible faces belong to the triangulation, so they are checked too. */
static void read_surface(v3d_landxml_reading *job, v3d_arena *arena, const v3d_xml_node *surface, v3d_row *row)
{
    v3d_shape *shape = V3D_NEW(arena, v3d_shape, 1);
    *shape = (v3d_shape){V3D_COMPOSITE_SURFACE, V3D_UNDIRECTED, .connected = true};
    v3d_vecs vertices = {0};
    v3d_names ids = {0};
    for (const v3d_xml_node *node = surface; node; node = v3d_xml_next(node, surface, false)) {
        if (!v3d_landxml_is(node, "P") || !v3d_xml_attribute(node, "id"))
            continue;
        v3d_vec point = v3d_landxml_point(job, node);
        if (isnan(point.c[2]))
            V3D_FAIL_ONCE(job, V3D_INVALID_INPUT_FILE, "point '%.80s' has no height", v3d_xml_attribute(node, "id"));
        v3d_names_add(job->scratch, &ids, v3d_xml_attribute(node, "id"));
        V3D_PUSH(arena, vertices) = point;
    }
    for (const v3d_xml_node *node = surface; node; node = v3d_xml_next(node, surface, false)) {
        if (node->flags & V3D_XML_HAS_LOOSE_TEXT && v3d_is_listed(" Faces F ", node->name->local))
            V3D_FAIL_ONCE(job, V3D_INVALID_INPUT_FILE, "there is text between its faces, which is not read");
        if (!v3d_landxml_is(node, "F"))
            continue;
        v3d_span text = node->text;
        for (const char *id; (id = v3d_landxml_word(job->scratch, &text));)
            if ((V3D_PUSH(arena, shape->corners) = v3d_names_find(&ids, id)) == V3D_NONE)
                V3D_FAIL_ONCE(job, V3D_INVALID_INPUT_FILE, "face %zu: there is no point '%.80s'",
                              shape->face_ends.count, id);
        v3d_shape_end_ring(arena, shape);
        v3d_shape_end_face(arena, shape);
    }
    v3d_shape_end_shell(arena, shape);
    v3d_shape_end_solid(arena, shape);
    shape->vertices = vertices.items;
    row->shape = job->cause || shape->face_ends.count == 0 ? NULL : shape;
}

/* Whether an element that holds geometry stands where it is not read. Parcels within have their own say. */
static bool is_stray(const v3d_xml_node *node)
{
    const char *local = node->name->local, *parent = node->parent ? node->parent->name->local : "";
    if (v3d_is_listed(" Line Curve IrregularLine Chain Spiral ", local))
        return strcmp(parent, "CoordGeom") != 0;
    if (v3d_is_listed(" CoordGeom VolumeGeom ", local))
        return strcmp(parent, "Parcel") != 0 && (strcmp(parent, "VolumeGeom") != 0 || *local == 'V');
    if (strcmp(parent, "Faces") == 0 || strcmp(local, "F") == 0)
        return strcmp(local, "F") != 0 || node->child;
    return strcmp(local, "Faces") == 0 && !node->parent;
}

static void refuse_strays(v3d_landxml_reading *job, const v3d_xml_node *item)
{
    bool is_surface = v3d_landxml_is(item, "Surface");
    for (const v3d_xml_node *node = item; node && !job->cause;
         node = v3d_xml_next(node, item, node != item && !is_surface && v3d_landxml_is(node, "Parcel")))
        if (is_stray(node) || v3d_landxml_is(node, is_surface ? "CoordGeom" : "F"))
            V3D_FAIL_ONCE(job, V3D_FORMAT_NOT_SUPPORTED, "the element '%.60s' in a %.60s is not understood",
                          node->name->local,
                          node->parent ? node->parent->name->local : "place outside any parcel or surface");
}

/* A parcel takes its state from the list that it is in, if it has none. */
static v3d_object *object_for(v3d_arena *arena, const v3d_xml_node *node, size_t number)
{
    static const char *const measures[] = {"area", "volume", "lotEntitlements", "liabilityApportionment", NULL};
    const char *name = v3d_xml_attribute(node, "name"),
               *state = node->parent ? v3d_xml_attribute(node->parent, "state") : NULL;
    const v3d_xml_node *owner = node->parent ? node->parent->parent : NULL;
    v3d_object *object = V3D_NEW(arena, v3d_object, 1);
    *object = (v3d_object){name ? name : v3d_format(arena, "%s %zu", node->name->local, number + 1), node->name->local,
                           owner ? v3d_xml_attribute(owner, "name") : NULL};
    for (const char **at = node->attributes; at && *at; at += 2) {
        v3d_attribute attribute = {at[0], V3D_VALUE_STRING, .text = at[1]};
        const char *end = strchr(at[1], '\0');
        if (is_among(at[0], measures) && v3d_parse_double(at[1], end, &attribute.real) == end)
            attribute.kind = V3D_VALUE_REAL;
        if (strcmp(at[0], "name") != 0)
            V3D_PUSH(arena, object->attributes) = attribute;
    }
    if (state && !v3d_xml_attribute(node, "state"))
        V3D_PUSH(arena, object->attributes) = (v3d_attribute){"state", V3D_VALUE_STRING, .text = state};
    return object;
}

static void decode_items(const v3d_source *source, v3d_decoder *decoder, v3d_batch *batch)
{
    const v3d_landxml_plan *plan = source->state;
    for (size_t i = batch->start.offset; i < batch->start.offset + BATCH_ITEMS && i < plan->items.count; i++) {
        const v3d_xml_node *node = plan->items.items[i];
        v3d_landxml_reading job = reading_for(plan, decoder->scratch, &decoder->request->options);
        refuse_strays(&job, node);
        if (node->flags & V3D_LANDXML_GATHERED && !(node->flags & V3D_LANDXML_BROKEN) && !job.cause)
            continue;
        v3d_feature *feature = v3d_batch_add_feature(batch);
        v3d_row *row = v3d_feature_add_row(&batch->arena, feature, object_for(&batch->arena, node, i));
        row->units = plan->units;
        row->has_own_units = plan->has_units;
        if (decoder->request->shapes && !job.cause)
            (v3d_landxml_is(node, "Surface") ? read_surface : v3d_landxml_read_parcel)(&job, &batch->arena, node, row);
        if (job.cause)
            v3d_batch_reject(batch, row, job.code,
                             v3d_format(job.scratch, "%s '%s'", row->object->type, row->object->id), job.cause);
        feature->lacks_geometry = !job.cause && !row->shape && !row->verdict.unchecked;
        v3d_arena_clear(decoder->scratch);
    }
}

static bool read_items(v3d_source *source, v3d_cursor *cursor, v3d_batch *batch)
{
    size_t count = ((const v3d_landxml_plan *)source->state)->items.count;
    cursor->offset += BATCH_ITEMS;
    batch->progress = (double)cursor->offset / (double)(count + 1);
    return cursor->offset < count;
}

static double metres_in(v3d_source *source, const char *unit)
{
    static const struct {
        const char *name;
        double metres;
    } units[] = {{"meter", 1},
                 {"millimeter", 0.001},
                 {"centimeter", 0.01},
                 {"kilometer", 1000},
                 {"foot", 0.3048},
                 {"feet", 0.3048},
                 {"USSurveyFoot", 1200.0 / 3937},
                 {"inch", 0.0254},
                 {"mile", 1609.344},
                 {"miles", 1609.344}};
    for (size_t i = 0; i < V3D_COUNT(units); i++)
        if (v3d_same_word(unit, units[i].name))
            return units[i].metres;
    v3d_notify(&source->arena, &source->notices, V3D_WARNING, 0, "the unit '%.80s' is unknown, and taken as metres",
               unit);
    return 1;
}

/* Writers leave `elevationUnit` out when heights are in the linear unit, whatever its default in the schema is. */
static void read_setting(v3d_source *source, v3d_landxml_plan *plan, const v3d_xml_node *node)
{
    const char *linear = v3d_xml_attribute(node, "linearUnit"), *height = v3d_xml_attribute(node, "elevationUnit");
    const char *code = v3d_xml_attribute(node, "epsgCode");
    if (linear) {
        plan->has_units = true;
        plan->units.horizontal = metres_in(source, linear);
        plan->units.vertical = height ? metres_in(source, height) : plan->units.horizontal;
    }
    if (code && (code = strpbrk(code, "123456789")))
        source->crs = v3d_crs_find(source->systems, &source->arena,
                                   v3d_format(&source->arena, "EPSG:%.*s", (int)strspn(code, "0123456789"), code),
                                   V3D_NAMED_BY_CALLER);
}

/* For the root of a tree, which then gets a row to say so. */
static bool has_strays(const v3d_xml_node *root)
{
    for (const v3d_xml_node *node = root; node; node = v3d_xml_next(node, root, v3d_landxml_is(node, "Parcel")))
        if (is_stray(node) || v3d_landxml_is(node, "F"))
            return true;
    return false;
}

static void index_tree(v3d_source *source, v3d_landxml_plan *plan, v3d_xml_node *root)
{
    static const char *const points[] = {"CgPoint", "Start", "End", "Center", NULL};
    read_setting(source, plan, root);
    for (v3d_xml_node *node = root; node; node = v3d_xml_next(node, root, v3d_landxml_is(node, "Surface"))) {
        const char *name = v3d_xml_attribute(node, "name");
        bool is_reference = node->parent != root && !node->child && v3d_xml_attribute(node, "pclRef");
        bool is_parcel = v3d_landxml_is(node, "Parcel") && !is_reference;
        const v3d_xml_node *earlier =
            name && is_among(node->name->local, points) ? v3d_landxml_find(&plan->points, name) : NULL;
        if (earlier && earlier->text.at && node->text.at && *node->text.at &&
            strcmp(earlier->text.at, node->text.at) != 0)
            v3d_notify(&source->arena, &source->notices, V3D_WARNING, 0,
                       "several points are named '%.80s'; the first is used", name);
        if (is_parcel || (is_among(node->name->local, points) && (node->text.at < node->text.end || node == root)))
            v3d_landxml_name(&source->arena, is_parcel ? &plan->parcels : &plan->points, name, node);
        if (is_parcel && v3d_xml_child(node, "VolumeGeom") && v3d_xml_child(node, "CoordGeom") &&
            !plan->has_footprints) {
            plan->has_footprints = true;
            v3d_notify(&source->arena, &source->notices, V3D_WARNING, 0,
                       "where a parcel has a VolumeGeom, its footprint is not checked");
        }
        if (node->name->is_inclusion)
            v3d_notify(&source->arena, &source->notices, V3D_BROKEN_OBJECT, V3D_FORMAT_NOT_SUPPORTED, "%s",
                       v3d_xml_inclusion_cause(&source->arena, node));
        if (is_parcel || v3d_landxml_is(node, "Surface") || (node == root && has_strays(node)))
            V3D_PUSH(&source->arena, plan->items) = node;
    }
}

typedef struct loading {
    v3d_source *source;
    v3d_xml_file *xml;
    v3d_arena scratch;
} loading;

static void load(void *data)
{
    loading *job = data;
    v3d_source *source = job->source;
    v3d_landxml_plan *plan = source->state;
    v3d_xml_trees trees = {0};
    v3d_cursor cursor = {0};
    for (v3d_xml_reader *reader = v3d_xml_reader_new(job->xml);
         v3d_xml_read(reader, &cursor, 1 << 20, &source->arena, &trees, &source->notices);)
        continue;
    for (size_t i = 0; i < trees.count && !v3d_notices_are_fatal(&source->notices); i++)
        index_tree(source, plan, trees.items[i].root);
    v3d_options options = v3d_options_default();
    for (size_t i = 0; i < plan->parcels.nodes.count; i++) {
        v3d_landxml_reading reading = reading_for(plan, &job->scratch, &options);
        v3d_landxml_link(&reading, plan->parcels.nodes.items[i]);
        v3d_arena_clear(&job->scratch);
    }
    if (plan->items.count == 0 && !v3d_notices_are_fatal(&source->notices))
        v3d_notify(&source->arena, &source->notices, V3D_WARNING, 0, "it has no parcel and no surface");
}

static void open_landxml(v3d_source *source, v3d_input *input, const char *name)
{
    (void)name;
    v3d_landxml_plan *plan = source->state = V3D_ZEROED(&source->arena, v3d_landxml_plan, 1);
    plan->units = v3d_units_metres();
    source->read = read_items;
    source->decode = decode_items;
    loading job = {source, v3d_xml_open(&source->arena, input, &dialect)};
    v3d_status status = v3d_arena_try(&job.scratch, &source->arena, load, &job);
    v3d_xml_close(job.xml);
    v3d_arena_free(&job.scratch);
    if (status != V3D_OK)
        v3d_arena_abandon(&source->arena, status);
}

const v3d_format_reader v3d_landxml_format = {"LandXML", ".landxml ", recognises, open_landxml, .turns_axes = true};
