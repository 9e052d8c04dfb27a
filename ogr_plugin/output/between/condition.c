/* GDAL's C interface evaluates SQL only as the filter of a layer. So each feature is put in a layer by itself. */
#include "output/between/first_pass.h"

struct v3d_condition {
    GDALDatasetH table;
    OGRLayerH layer;
    int *field_of; /* -1 for a field that the text does not name */
    bool names_geometry;
};

bool v3d_text_names(const char *text, const char *name)
{
    while (*text && !EQUALN(text, name, strcspn(name, "\"")))
        text++;
    return *text;
}

/* Until it has seen a vast FID, the layer is an array, and each reading walks all places before the feature's. */
static void make_sparse(OGRLayerH layer)
{
    OGRFeatureH far_off = OGR_F_Create(OGR_L_GetLayerDefn(layer));
    OGR_F_SetFID(far_off, INT32_MAX);
    OGR_L_CreateFeature(layer, far_off);
    OGR_L_DeleteFeature(layer, INT32_MAX);
    OGR_F_Destroy(far_off);
}

v3d_condition *v3d_condition_new(OGRFeatureDefnH definition, const char *text)
{
    v3d_register_drivers();
    v3d_condition *condition = v3d_heap_zeroed(1, sizeof *condition);
    CPLPushErrorHandler(CPLQuietErrorHandler);
    condition->names_geometry = v3d_text_names(text, "OGR_GEOM");
    condition->table = v3d_dataset_in_memory();
    condition->layer =
        condition->table ? GDALDatasetCreateLayer(condition->table, "rows", NULL, wkbUnknown, NULL) : NULL;
    condition->field_of = v3d_heap_zeroed((size_t)OGR_FD_GetFieldCount(definition) + 1, sizeof(int));
    for (int i = 0, count = 0; condition->layer && i < OGR_FD_GetFieldCount(definition); i++) {
        OGRFieldDefnH field = OGR_FD_GetFieldDefn(definition, i);
        bool is_added = v3d_text_names(text, OGR_Fld_GetNameRef(field)) &&
                        OGR_L_CreateField(condition->layer, field, TRUE) == OGRERR_NONE;
        condition->field_of[i] = is_added ? count++ : -1;
    }
    bool fits = condition->layer && OGR_L_SetAttributeFilter(condition->layer, text) == OGRERR_NONE;
    if (fits)
        make_sparse(condition->layer);
    CPLPopErrorHandler();
    if (!fits)
        v3d_condition_free(condition);
    return fits ? condition : NULL;
}

bool v3d_condition_holds(v3d_condition *condition, OGRFeatureH feature)
{
    OGRFeatureH copy = OGR_F_Create(OGR_L_GetLayerDefn(condition->layer));
    OGRGeometryH held =
        condition->names_geometry || OGR_F_GetGeomFieldCount(feature) == 0 ? NULL : OGR_F_StealGeometryEx(feature, 0);
    OGR_F_SetFromWithMap(copy, feature, TRUE, condition->field_of);
    if (held)
        OGR_F_SetGeomFieldDirectly(feature, 0, held);
    OGR_F_SetFID(copy, OGR_F_GetFID(feature) < 0 ? OGRNullFID : OGR_F_GetFID(feature));
    OGR_L_CreateFeature(condition->layer, copy);
    OGR_L_ResetReading(condition->layer);
    OGRFeatureH passed = OGR_L_GetNextFeature(condition->layer);
    OGR_L_DeleteFeature(condition->layer, OGR_F_GetFID(copy));
    OGR_F_Destroy(passed);
    OGR_F_Destroy(copy);
    return passed;
}

void v3d_condition_free(v3d_condition *condition)
{
    if (!condition)
        return;
    if (condition->table)
        GDALClose(condition->table);
    free(condition->field_of);
    free(condition);
}
