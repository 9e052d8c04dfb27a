/* Reads and writes the tables of a partition, and writes its primitives as geometry. */
#include "output/layers/fields.h"
#include "output/layers/geometry.h"
#include "output/topology/topology.h"

enum { FID_COLUMN = -2 };

typedef struct transfer {
    v3d_topology_job *job;
    GDALDatasetH handle;
    CSLConstList layer_options;
    OGRFeatureH feature;          /* in hand, to be freed after a jump */
    OGRLayerH layers[V3D_TABLES]; /* of an export */
    uint64_t broken;
} transfer;

static void hold(transfer *at, OGRFeatureH feature)
{
    OGR_F_Destroy(at->feature);
    at->feature = feature;
}

static bool run(transfer at, void (*work)(void *data))
{
    bool succeeded = v3d_topology_try(at.job, work, &at);
    hold(&at, NULL);
    return succeeded;
}

/* ---- Reading ---- */

/* Formats without types have numbers and booleans as text. What is no whole number counts as null. */
static int64_t value_of(OGRFeatureH feature, int field)
{
    if (field == FID_COLUMN)
        return OGR_F_GetFID(feature);
    if (!OGR_F_IsFieldSetAndNotNull(feature, field))
        return V3D_NULL_ID;
    OGRFieldType type = OGR_Fld_GetType(OGR_F_GetFieldDefnRef(feature, field));
    if (type == OFTInteger || type == OFTInteger64)
        return OGR_F_GetFieldAsInteger64(feature, field);
    const char *text = OGR_F_GetFieldAsString(feature, field), *end = strchr(text, '\0');
    if (EQUAL(text, "true") || EQUAL(text, "t") || EQUAL(text, "false") || EQUAL(text, "f"))
        return EQUALN(text, "t", 1);
    double number;
    return v3d_parse_double(text, end, &number) == end && fabs(number) < 0x1p53 && number == floor(number)
               ? (int64_t)number
               : V3D_NULL_ID;
}

static v3d_vec place_of(OGRFeatureH feature)
{
    OGRGeometryH point = OGR_F_GetGeometryRef(feature);
    if (!point || wkbFlatten(OGR_G_GetGeometryType(point)) != wkbPoint || OGR_G_IsEmpty(point) || !OGR_G_Is3D(point))
        return v3d_vec_make(NAN, NAN, NAN);
    return v3d_vec_make(OGR_G_GetX(point, 0), OGR_G_GetY(point, 0), OGR_G_GetZ(point, 0));
}

static bool find_columns(v3d_topology_job *job, OGRLayerH layer, const v3d_table_layout *layout, int *fields)
{
    for (int i = 0; layout->columns[i]; i++) {
        fields[i] = OGR_FD_GetFieldIndex(OGR_L_GetLayerDefn(layer), layout->columns[i]);
        if (fields[i] < 0 && EQUAL(OGR_L_GetFIDColumn(layer), layout->columns[i]))
            fields[i] = FID_COLUMN;
        if (fields[i] == -1) {
            V3D_TOPOLOGY_FAIL(job, V3D_INVALID_INPUT_FILE, "table '%s' has no column '%s'", layout->name,
                              layout->columns[i]);
            return false;
        }
    }
    return true;
}

static void read_table(transfer *at, v3d_table_name table, OGRLayerH layer)
{
    v3d_topology_job *job = at->job;
    const v3d_table_layout *layout = &v3d_table_layouts[table];
    int fields[4] = {0}, source = OGR_FD_GetFieldIndex(OGR_L_GetLayerDefn(layer), "source_id");
    if ((table == V3D_VOLUMES && source < 0) || (table == V3D_NODES && OGR_L_GetGeomType(layer) == wkbNone))
        V3D_TOPOLOGY_FAIL(job, V3D_INVALID_INPUT_FILE, "table '%s' has no %s", layout->name,
                          table == V3D_NODES ? "geometry" : "column 'source_id'");
    if (!find_columns(job, layer, layout, fields))
        return;
    GIntBig count = OGR_L_GetFeatureCount(layer, FALSE); /* only a hint, to spare the copies of a growing list */
    V3D_RESERVE(&job->arena, job->partition.rows[table], count > 0 && count < 1 << 24 ? (size_t)count : 0);
    CPLErrorReset();
    for (OGR_L_ResetReading(layer); hold(at, OGR_L_GetNextFeature(layer)), at->feature;
         v3d_context_poll(job->context)) {
        v3d_tuple *row = &V3D_PUSH(&job->arena, job->partition.rows[table]);
        for (int i = 0; layout->columns[i]; i++)
            row->c[i] = value_of(at->feature, fields[i]);
        if (table == V3D_NODES)
            V3D_PUSH(&job->arena, job->partition.places) = place_of(at->feature);
        if (table == V3D_VOLUMES)
            V3D_PUSH(&job->arena, job->partition.sources) =
                source >= 0 && OGR_F_IsFieldSetAndNotNull(at->feature, source)
                    ? v3d_format(&job->arena, "%s", OGR_F_GetFieldAsString(at->feature, source))
                    : NULL;
    }
    if (CPLGetLastErrorType() == CE_Failure)
        V3D_TOPOLOGY_FAIL(job, V3D_INVALID_INPUT_FILE, "table '%s' cannot be read: %s", layout->name,
                          CPLGetLastErrorMsg());
}

static void read_tables(void *data)
{
    transfer *at = data;
    for (v3d_table_name table = 0; table < V3D_TABLES; table++) {
        OGRLayerH layer = at->handle ? GDALDatasetGetLayerByName(at->handle, v3d_table_layouts[table].name) : NULL;
        if (!layer) {
            V3D_TOPOLOGY_FAIL(at->job, V3D_INVALID_INPUT_FILE, "it has no table '%s'", v3d_table_layouts[table].name);
            return;
        }
        read_table(at, table, layer);
    }
}

bool v3d_topology_read(v3d_topology_job *job, v3d_dataset *source)
{
    for (const v3d_layer *layer = source->layers.items; layer < source->layers.items + source->layers.count; layer++)
        if (layer->source && EQUAL(layer->name, "node") && OGR_FD_GetGeomFieldCount(layer->tagged) > 0)
            job->crs = layer->systems[0];
    job->system = v3d_crs_to_ogr(job->crs);
    job->partition.units = !job->crs         ? v3d_units_metres()
                           : job->crs->swaps ? v3d_units_north_first(job->crs->units)
                                             : job->crs->units;
    return run((transfer){job, source->ogr ? source->ogr->whole : NULL}, read_tables);
}

/* ---- Writing ---- */

static OGRLayerH create_layer(transfer *at, const char *name, OGRwkbGeometryType type, const v3d_field *fields,
                              size_t count)
{
    bool may_create = !at->job->may_create || at->job->may_create(at->job->creator, at->handle, name);
    OGRLayerH layer = !may_create ? NULL
                                  : GDALDatasetCreateLayer(at->handle, name, type == wkbNone ? NULL : at->job->system,
                                                           type, (char **)at->layer_options);
    OGRFeatureDefnH definition = v3d_definition_new(name);
    for (size_t i = 0; i < count && layer; i++) {
        v3d_definition_add(definition, &fields[i]);
        layer = OGR_L_CreateField(layer, OGR_FD_GetFieldDefn(definition, (int)i), TRUE) == OGRERR_NONE ? layer : NULL;
    }
    OGR_FD_Release(definition);
    if (!layer)
        V3D_TOPOLOGY_FAIL(at->job, V3D_UNKNOWN_ERROR, "layer '%s' cannot be created: %s", name, CPLGetLastErrorMsg());
    return layer;
}

static void set_id(OGRFeatureH feature, int field, int64_t id)
{
    if (id == V3D_NULL_ID)
        OGR_F_SetFieldNull(feature, field);
    else
        OGR_F_SetFieldInteger64(feature, field, id);
}

static OGRGeometryH line_of(const v3d_vec *points, int count)
{
    OGRGeometryH geometry = OGR_G_CreateGeometry(count == 1 ? wkbPoint25D : wkbLineString25D);
    for (int i = 0; i < count; i++)
        OGR_G_SetPoint(geometry, i, points[i].c[0], points[i].c[1], points[i].c[2]);
    return geometry;
}

static bool write_feature(transfer *at, OGRLayerH layer)
{
    if (OGR_L_CreateFeature(layer, at->feature) == OGRERR_NONE)
        return true;
    V3D_TOPOLOGY_FAIL(at->job, V3D_UNKNOWN_ERROR, "layer '%s' cannot be written: %s", OGR_L_GetName(layer),
                      CPLGetLastErrorMsg());
    return false;
}

static bool write_table(transfer *at, v3d_table_name table)
{
    const v3d_partition *partition = &at->job->partition;
    const v3d_table_layout *layout = &v3d_table_layouts[table];
    v3d_field fields[5];
    int count = 0;
    for (; layout->columns[count]; count++)
        fields[count] = count > 0 && count == layout->flag
                            ? (v3d_field){layout->columns[count], OFTInteger, OFSTBoolean}
                            : (v3d_field){layout->columns[count], OFTInteger64};
    fields[count] = (v3d_field){"source_id", OFTString};
    OGRLayerH layer = create_layer(at, layout->name, table == V3D_NODES ? wkbPoint25D : wkbNone, fields,
                                   (size_t)count + (table == V3D_VOLUMES));
    for (size_t row = 0; layer && row < partition->rows[table].count; row++) {
        hold(at, OGR_F_Create(OGR_L_GetLayerDefn(layer)));
        for (int i = 0; i < count; i++)
            set_id(at->feature, i, partition->rows[table].items[row].c[i]);
        if (table == V3D_NODES)
            v3d_set_geometry(at->feature, line_of(&partition->places.items[row], 1));
        if (table == V3D_VOLUMES)
            v3d_set_text(at->feature, count, partition->sources.items[row]);
        layer = write_feature(at, layer) ? layer : NULL;
        v3d_context_poll(at->job->context);
    }
    return layer;
}

static void write_tables(void *data)
{
    for (v3d_table_name table = 0; table < V3D_TABLES && write_table(data, table); table++)
        continue;
}

bool v3d_topology_write(v3d_topology_job *job, GDALDatasetH target, CSLConstList layer_options)
{
    return run((transfer){job, target, layer_options}, write_tables);
}

/* ---- Exporting ---- */

static OGRLayerH export_layer(transfer *at, v3d_table_name table)
{
    static const v3d_field node[] = {{"node_id", OFTInteger64}};
    static const v3d_field edge[] = {
        {"edge_id", OFTInteger64}, {"start_node", OFTInteger64}, {"end_node", OFTInteger64}};
    static const v3d_field face[] = {
        {"face_id", OFTInteger64}, {"back_volume", OFTInteger64}, {"front_volume", OFTInteger64}, {"area", OFTReal}};
    static const v3d_field volume[] = {
        {"volume_id", OFTInteger64}, {"source_id", OFTString}, {"v3d_type", OFTString}, {"volume", OFTReal}};
    const char *name = v3d_table_layouts[table].name;
    if (table <= V3D_EDGES)
        return table == V3D_NODES ? create_layer(at, name, wkbPoint25D, node, 1)
                                  : create_layer(at, name, wkbLineString25D, edge, 3);
    if (table == V3D_FACES)
        return create_layer(at, name, wkbPolygon25D, face, 4);
    return create_layer(at, name,
                        at->job->context->options.output.geometry == V3D_AS_MULTIPOLYGON ? wkbMultiPolygon25D
                                                                                         : OGR_GT_SetZ(wkbUnknown),
                        volume, 4);
}

static OGRGeometryH geometry_of(const transfer *at, const v3d_realised *primitive)
{
    if (primitive->table <= V3D_EDGES)
        return line_of(primitive->ends, primitive->table == V3D_NODES ? 1 : 2);
    if (primitive->table == V3D_FACES)
        return OGR_G_ForceToPolygon(v3d_shape_to_ogr(primitive->shape, V3D_AS_MULTIPOLYGON));
    return v3d_shape_to_ogr(primitive->shape, at->job->context->options.output.geometry);
}

static void export_primitive(void *data, const v3d_realised *primitive)
{
    transfer *at = data;
    OGRLayerH *layer = &at->layers[primitive->table];
    if (v3d_notices_are_fatal(&at->job->notices) || (!*layer && !(*layer = export_layer(at, primitive->table))))
        return;
    hold(at, OGR_F_Create(OGR_L_GetLayerDefn(*layer)));
    set_id(at->feature, 0, primitive->row->c[0]);
    if (primitive->table == V3D_VOLUMES) {
        v3d_set_text(at->feature, 1, primitive->source);
        v3d_set_text(at->feature, 2, "Solid");
    } else if (primitive->table != V3D_NODES) {
        set_id(at->feature, 1, primitive->table == V3D_FACES ? primitive->back : primitive->row->c[1]);
        set_id(at->feature, 2, primitive->table == V3D_FACES ? primitive->front : primitive->row->c[2]);
    }
    if (primitive->shape)
        OGR_F_SetFieldDouble(at->feature, 3, primitive->size);
    if (!primitive->is_broken)
        v3d_set_geometry(at->feature, geometry_of(at, primitive));
    at->broken += primitive->is_broken;
    write_feature(at, *layer);
}

static void export_all(void *data)
{
    transfer *at = data;
    v3d_topology_job *job = at->job;
    const char *refusal = v3d_partition_realise(job->context, &job->arena, &job->partition, export_primitive, at);
    if (refusal)
        V3D_TOPOLOGY_FAIL(job, V3D_WRONG_INPUT_PARAMETERS, "%s", refusal);
    if (at->broken > 0)
        v3d_notify(
            &job->arena, &job->notices, V3D_BROKEN_OBJECT, V3D_INVALID_INPUT_FILE,
            "%s of the primitives have no geometry, as the tables are broken; 'valid3d topology check' says where",
            v3d_grouped(at->broken).text);
}

bool v3d_topology_export(v3d_topology_job *job, GDALDatasetH target, CSLConstList layer_options)
{
    return run((transfer){job, target, layer_options}, export_all);
}
