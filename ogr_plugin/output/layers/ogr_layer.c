/* An OGR layer passes through with its own fields and geometry. */
#include "input/files/csv.h"
#include "output/layers/fields.h"
#include "output/layers/survey.h"

static void set_system(OGRGeomFieldDefnH field, const v3d_crs *crs)
{
    OGRSpatialReferenceH system = v3d_crs_to_ogr(crs);
    if (system && crs->swaps && crs->is_north_first)
        OSRSetAxisMappingStrategy(system, OAMS_AUTHORITY_COMPLIANT);
    OGR_GFld_SetSpatialRef(field, system);
    if (system)
        OSRRelease(system);
}

/* A CSV column stays as text beside its geometry, and databases refuse two columns of one name. */
static void set_apart_from_text(const v3d_layer *layer, OGRGeomFieldDefnH field)
{
    const char *name = OGR_GFld_GetNameRef(field);
    if (v3d_strings_value(&layer->dataset->source_options, V3D_FOUND_COLUMNS) &&
        OGR_FD_GetFieldIndex(OGR_L_GetLayerDefn(layer->source), name) >= 0)
        OGR_GFld_SetName(field, v3d_say("geom_%.200s", name).text);
}

/* A repaired face may be several. */
static void make_room_for_faces(OGRGeomFieldDefnH field)
{
    OGRwkbGeometryType type = OGR_GFld_GetType(field);
    if (OGR_GT_IsSubClassOf(wkbFlatten(type), wkbCurvePolygon))
        OGR_GFld_SetType(field, OGR_GT_SetModifier(wkbUnknown, OGR_GT_HasZ(type), OGR_GT_HasM(type)));
}

/* PostGIS, FlatGeobuf and others drop the heights unless the layer's type has them, which "any type" seldom says. */
void v3d_ogr_layer_declare_heights(v3d_layer *layer)
{
    for (int i = 0; i < OGR_FD_GetGeomFieldCount(layer->tagged); i++) {
        OGRGeomFieldDefnH field = OGR_FD_GetGeomFieldDefn(layer->tagged, i);
        if (v3d_layer_has_heights(layer, i))
            OGR_GFld_SetType(field, OGR_GT_SetZ(OGR_GFld_GetType(field)));
    }
}

void v3d_ogr_layer_define(v3d_layer *layer)
{
    OGRFeatureDefnH source = OGR_L_GetLayerDefn(layer->source);
    int count = OGR_FD_GetFieldCount(source);
    layer->field_of = V3D_NEW(&layer->dataset->arena, int, (size_t)count);
    layer->tagged = v3d_definition_new(layer->name);
    for (int i = 0; i < OGR_FD_GetGeomFieldCount(source); i++) {
        OGR_FD_AddGeomFieldDefn(layer->tagged, OGR_FD_GetGeomFieldDefn(source, i));
        set_apart_from_text(layer, OGR_FD_GetGeomFieldDefn(layer->tagged, i));
        if (layer->dataset->options.repair.is_wanted)
            make_room_for_faces(OGR_FD_GetGeomFieldDefn(layer->tagged, i));
        if (layer->dataset->options.input.srs || !OGR_GFld_GetSpatialRef(OGR_FD_GetGeomFieldDefn(source, i)))
            set_system(OGR_FD_GetGeomFieldDefn(layer->tagged, i), layer->systems[i]);
    }
    for (int i = 0; i < count; i++) {
        OGRFieldDefnH field = OGR_FD_GetFieldDefn(source, i);
        layer->field_of[i] = v3d_is_tag(layer, OGR_Fld_GetNameRef(field)) ? -1 : OGR_FD_GetFieldCount(layer->tagged);
        if (layer->field_of[i] >= 0)
            OGR_FD_AddFieldDefn(layer->tagged, field);
    }
}
