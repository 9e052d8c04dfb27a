/* An OGR layer passes through with its own fields and geometry. */
#include "output/layers/fields.h"

void v3d_ogr_layer_define(v3d_layer *layer)
{
    OGRFeatureDefnH source = OGR_L_GetLayerDefn(layer->source);
    int count = OGR_FD_GetFieldCount(source);
    layer->field_of = V3D_NEW(&layer->dataset->arena, int, (size_t)count);
    layer->tagged = v3d_definition_new(layer->name);
    for (int i = 0; i < OGR_FD_GetGeomFieldCount(source); i++) {
        OGR_FD_AddGeomFieldDefn(layer->tagged, OGR_FD_GetGeomFieldDefn(source, i));
        OGRSpatialReferenceH system = layer->dataset->options.input.srs ? v3d_crs_to_ogr(layer->systems[i]) : NULL;
        if (system) {
            OGR_GFld_SetSpatialRef(OGR_FD_GetGeomFieldDefn(layer->tagged, i), system);
            OSRRelease(system);
        }
    }
    for (int i = 0; i < count; i++) {
        OGRFieldDefnH field = OGR_FD_GetFieldDefn(source, i);
        layer->field_of[i] = v3d_is_tag(OGR_Fld_GetNameRef(field)) ? -1 : OGR_FD_GetFieldCount(layer->tagged);
        if (layer->field_of[i] >= 0)
            OGR_FD_AddFieldDefn(layer->tagged, field);
    }
}
