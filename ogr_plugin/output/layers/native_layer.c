/* A native format as one layer: a row for each geometry, with the objects' attributes as typed fields. */
#include "input/pass.h"
#include "output/layers/fields.h"
#include "output/layers/geometry.h"

enum { ID, PARENT, TYPE, LOD };
enum { MOST_ATTRIBUTES = 10000 }; /* every row has room for all of them */
static const char *const own_fields[] = {"id", "parent", "type", "lod"};

typedef struct scan {
    v3d_dataset *dataset;
    v3d_pipeline *pipeline;
    V3D_LIST(v3d_value_kind) kinds; /* for each attribute */
} scan;

/* Only numbers widen into each other. Any other mixture is text. */
static v3d_value_kind widen(v3d_value_kind a, v3d_value_kind b)
{
    v3d_value_kind low = a < b ? a : b, high = a < b ? b : a;
    return low == V3D_VALUE_NULL || low == high || (low > V3D_VALUE_BOOLEAN && high <= V3D_VALUE_REAL)
               ? high
               : V3D_VALUE_STRING;
}

static void scan_object(scan *job, const v3d_object *object)
{
    v3d_arena *arena = &job->dataset->arena;
    for (size_t i = 0; i < object->attributes.count; i++) {
        const v3d_attribute *attribute = &object->attributes.items[i];
        uint32_t number = v3d_names_intern(arena, &job->dataset->attributes, attribute->name);
        if (number == job->kinds.count)
            V3D_PUSH(arena, job->kinds) = V3D_VALUE_NULL;
        job->kinds.items[number] = widen(job->kinds.items[number], attribute->kind);
    }
}

/* Errors in the input are left for the pass that delivers the rows to report. */
static void scan_source(void *data)
{
    scan *job = data;
    v3d_dataset *dataset = job->dataset;
    for (v3d_batch *batch; job->kinds.count <= MOST_ATTRIBUTES && (batch = v3d_pipeline_next(job->pipeline));) {
        v3d_tell_progress(dataset->watch, batch->progress);
        V3D_PUSH(&dataset->arena, dataset->checkpoints) = (v3d_checkpoint){batch->start, dataset->row_count};
        for (size_t i = 0; i < batch->features.count; i++) {
            const v3d_feature *feature = &batch->features.items[i];
            for (size_t row = 0; row < feature->rows.count; row++, dataset->row_count++)
                if (row == 0 || feature->rows.items[row].object != feature->rows.items[row - 1].object)
                    scan_object(job, feature->rows.items[row].object);
        }
    }
}

/* Many formats ignore case in field names, and keep some names for their own columns. */
static const char *free_name(v3d_arena *arena, OGRFeatureDefnH definition, const char *wanted)
{
    static const char *const reserved[] = {"id", "parent", "type", "lod", "fid", "ogc_fid", "geom", "geometry", ""};
    for (size_t i = 0; i < V3D_COUNT(reserved); i++)
        if (EQUAL(wanted, reserved[i]))
            wanted = v3d_format(arena, "attr_%s", wanted);
    const char *name = wanted;
    for (int number = 2; OGR_FD_GetFieldIndex(definition, name) >= 0; number++)
        name = v3d_format(arena, "%s_%d", wanted, number);
    return name;
}

static void define_attribute(v3d_layer *layer, size_t number, v3d_value_kind kind)
{
    const char *name = layer->dataset->attributes.list.items[number];
    layer->field_of[number] = v3d_is_tag(layer, name) ? -1 : OGR_FD_GetFieldCount(layer->tagged);
    if (layer->field_of[number] < 0)
        return;
    v3d_field field = {free_name(&layer->dataset->arena, layer->tagged, name), OFTString, OFSTNone, 0};
    if (kind == V3D_VALUE_BOOLEAN || kind == V3D_VALUE_JSON)
        field.subtype = kind == V3D_VALUE_JSON ? OFSTJSON : OFSTBoolean;
    if (kind >= V3D_VALUE_BOOLEAN && kind <= V3D_VALUE_REAL)
        field.type = kind == V3D_VALUE_REAL ? OFTReal : kind == V3D_VALUE_INTEGER64 ? OFTInteger64 : OFTInteger;
    v3d_definition_add(layer->tagged, &field);
}

void v3d_native_layer_define(v3d_layer *layer)
{
    v3d_dataset *dataset = layer->dataset;
    v3d_request request = v3d_pass_plan_for(dataset, 0).request;
    request.shapes = request.verdicts = false;
    scan job = {.dataset = dataset, .pipeline = v3d_pipeline_start(dataset->native, &request, (v3d_cursor){0})};
    v3d_status status = job.pipeline ? v3d_arena_try(&dataset->arena, NULL, scan_source, &job) : V3D_OUT_OF_MEMORY;
    v3d_pipeline_stop(job.pipeline);
    if (status != V3D_OK)
        v3d_arena_abandon(&dataset->arena, status);
    if (job.kinds.count > MOST_ATTRIBUTES) {
        v3d_notify(&dataset->arena, &dataset->notices, V3D_BROKEN_FILE, V3D_LIMIT_EXCEEDED,
                   "its objects have over 10,000 different attributes, which is too many for a layer");
        return;
    }

    layer->tagged = v3d_definition_new(layer->name);
    layer->field_of = V3D_NEW(&dataset->arena, int, job.kinds.count);
    for (size_t i = 0; i < V3D_COUNT(own_fields); i++)
        v3d_definition_add(layer->tagged, &(v3d_field){own_fields[i], OFTString, OFSTNone, 0});
    for (size_t i = 0; i < job.kinds.count; i++)
        define_attribute(layer, i, job.kinds.items[i]);
    OGRSpatialReferenceH system = v3d_crs_to_ogr(dataset->native->crs);
    v3d_definition_add_geometry(
        layer->tagged,
        dataset->options.output.geometry == V3D_AS_MULTIPOLYGON ? wkbMultiPolygon25D : OGR_GT_SetZ(wkbUnknown), system);
    if (system)
        OSRRelease(system);
}

static void set_attribute(OGRFeatureH feature, int field, const v3d_attribute *attribute)
{
    bool as_text = OGR_Fld_GetType(OGR_F_GetFieldDefnRef(feature, field)) == OFTString;
    if (attribute->kind == V3D_VALUE_NULL)
        OGR_F_SetFieldNull(feature, field);
    else if (attribute->text && as_text)
        OGR_F_SetFieldString(feature, field, attribute->text);
    else if (attribute->kind == V3D_VALUE_BOOLEAN && as_text)
        OGR_F_SetFieldString(feature, field, attribute->integer ? "true" : "false");
    else if (attribute->kind == V3D_VALUE_REAL)
        OGR_F_SetFieldDouble(feature, field, attribute->real);
    else
        OGR_F_SetFieldInteger64(feature, field, attribute->integer);
}

void v3d_native_layer_fill(const v3d_layer *layer, const v3d_row *row, OGRFeatureH feature)
{
    const v3d_object *object = row->object;
    v3d_set_text(feature, ID, object->id);
    v3d_set_text(feature, PARENT, object->parent);
    v3d_set_text(feature, TYPE, object->type);
    v3d_set_text(feature, LOD, row->lod);
    for (size_t i = 0; i < object->attributes.count; i++) {
        uint32_t number = v3d_names_find(&layer->dataset->attributes, object->attributes.items[i].name);
        if (number != V3D_NONE && layer->field_of[number] >= 0)
            set_attribute(feature, layer->field_of[number], &object->attributes.items[i]);
    }
    const v3d_shape *shape = v3d_row_own_shape(row);
    if (shape)

        v3d_set_geometry(
            feature, v3d_into_layer_crs(layer, row, v3d_shape_to_ogr(shape, layer->dataset->options.output.geometry)));
}
