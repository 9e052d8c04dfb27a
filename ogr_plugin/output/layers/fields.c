#include "output/layers/fields.h"

#include "formats/tags.h"
#include "output/layers/geometry.h"

static const v3d_field tag_fields[] = {
    [V3D_TAG_VALID] = {.type = OFTInteger, .subtype = OFSTBoolean},
    [V3D_TAG_CODES] = {.type = OFTString},
    [V3D_TAG_COUNT] = {.type = OFTInteger},
    [V3D_TAG_MSG] = {.type = OFTString, .width = V3D_MESSAGE_BYTES},
    [V3D_TAG_PRIMITIVE] = {.type = OFTString},
    [V3D_TAG_VOLUME] = {.type = OFTReal},
    [V3D_TAG_AREA] = {.type = OFTReal},
    [V3D_TAG_FIXED] = {.type = OFTString},
    [V3D_TAG_MOVED] = {.type = OFTReal},
    [V3D_TAG_ADDED] = {.type = OFTReal},
    [V3D_TAG_CUT] = {.type = OFTReal},
};

enum {
    SOURCE_FID,
    SOURCE_ID,
    LOD,
    CODE,
    NAME,
    MESSAGE,
    SOLID,
    SHELL,
    FACE,
    FACE_ID,
    OTHER_FACE,
    VALUE,
    TOLERANCE,
    FAULT_WKT,
    OTHER_ID
};
static const v3d_field error_fields[] = {
    {"source_fid", OFTInteger64, OFSTNone, 0}, {"source_id", OFTString, OFSTNone, 0},
    {"lod", OFTString, OFSTNone, 0},           {"code", OFTInteger, OFSTNone, 0},
    {"name", OFTString, OFSTNone, 0},          {"message", OFTString, OFSTNone, 0},
    {"solid", OFTInteger, OFSTNone, 0},        {"shell", OFTInteger, OFSTNone, 0},
    {"face", OFTInteger, OFSTNone, 0},         {"face_id", OFTString, OFSTNone, 0},
    {"other_face", OFTInteger, OFSTNone, 0},   {"value", OFTReal, OFSTNone, 0},
    {"tolerance", OFTReal, OFSTNone, 0},       {"fault_wkt", OFTString, OFSTNone, 0},
    {"other_id", OFTString, OFSTNone, 0},
};

OGRFeatureDefnH v3d_definition_new(const char *name)
{
    OGRFeatureDefnH definition = OGR_FD_Create(name);
    OGR_FD_Reference(definition);
    OGR_FD_SetGeomType(definition, wkbNone);
    return definition;
}

void v3d_definition_add(OGRFeatureDefnH definition, const v3d_field *field)
{
    OGRFieldDefnH added = OGR_Fld_Create(field->name, field->type);
    OGR_Fld_SetSubType(added, field->subtype);
    if (field->width)
        OGR_Fld_SetWidth(added, field->width);
    OGR_FD_AddFieldDefn(definition, added);
    OGR_Fld_Destroy(added);
}

void v3d_definition_add_geometry(OGRFeatureDefnH definition, OGRwkbGeometryType type, OGRSpatialReferenceH system)
{
    OGRGeomFieldDefnH added = OGR_GFld_Create("", type);
    OGR_GFld_SetSpatialRef(added, system);
    OGR_FD_AddGeomFieldDefn(definition, added);
    OGR_GFld_Destroy(added);
}

void v3d_set_text(OGRFeatureH feature, int field, const char *text)
{
    if (text)
        OGR_F_SetFieldString(feature, field, text);
    else
        OGR_F_SetFieldNull(feature, field);
}

OGRSpatialReferenceH v3d_definition_system(OGRFeatureDefnH definition)
{
    return OGR_FD_GetGeomFieldCount(definition) ? OGR_GFld_GetSpatialRef(OGR_FD_GetGeomFieldDefn(definition, 0)) : NULL;
}

void v3d_drop_undefined_system(OGRGeomFieldDefnH field)
{
    OGRSpatialReferenceH system = OGR_GFld_GetSpatialRef(field);
    if (system && OSRGetName(system) && STARTS_WITH_CI(OSRGetName(system), "Undefined"))
        OGR_GFld_SetSpatialRef(field, NULL);
}

void v3d_set_geometry(OGRFeatureH feature, OGRGeometryH geometry)
{
    if (geometry)
        OGR_G_AssignSpatialReference(geometry, v3d_definition_system(OGR_F_GetDefnRef(feature)));
    OGR_F_SetGeometryDirectly(feature, geometry);
}

static void set_measure(OGRFeatureH feature, int field, double value)
{
    if (isnan(value))
        OGR_F_SetFieldNull(feature, field);
    else
        OGR_F_SetFieldDouble(feature, field, value);
}

static void set_index(OGRFeatureH feature, int field, int index)
{
    if (index < 0)
        OGR_F_SetFieldNull(feature, field);
    else
        OGR_F_SetFieldInteger(feature, field, index);
}

static size_t tag_count(const v3d_layer *layer)
{
    return layer->dataset->options.repair.is_wanted ? V3D_TAGS_WITH_FIX : V3D_TAGS;
}

bool v3d_is_tag(const v3d_layer *layer, const char *name)
{
    for (size_t i = 0; i < tag_count(layer); i++)
        if (EQUAL(name, v3d_tag_names[i]))
            return true;
    return EQUAL(name, V3D_LAYOUT_FIELD);
}

void v3d_tags_define(v3d_layer *layer)
{
    layer->first_tag = OGR_FD_GetFieldCount(layer->tagged);
    for (size_t i = 0; i < tag_count(layer); i++) {
        v3d_field field = tag_fields[i];
        field.name = v3d_tag_names[i];
        v3d_definition_add(layer->tagged, &field);
    }
    v3d_definition_add(layer->tagged, &(v3d_field){V3D_LAYOUT_FIELD, OFTString, OFSTNone, 0});
    layer->errors = v3d_definition_new(layer->errors_name);
    for (size_t i = 0; i < V3D_COUNT(error_fields); i++)
        v3d_definition_add(layer->errors, &error_fields[i]);
    v3d_definition_add_geometry(layer->errors, wkbPoint25D, v3d_definition_system(layer->tagged));
}

void v3d_tags_fill(const v3d_layer *layer, v3d_rows rows, bool lacks_geometry, OGRFeatureH feature)
{
    int first = layer->first_tag;
    v3d_tags tags;
    v3d_tags_of(rows, &tags);
    set_index(feature, first + V3D_TAG_VALID, tags.validity == V3D_UNCHECKED ? -1 : tags.validity == V3D_VALID);
    OGR_F_SetFieldString(feature, first + V3D_TAG_CODES, tags.codes.text);
    OGR_F_SetFieldInteger(feature, first + V3D_TAG_COUNT, (int)tags.count);
    v3d_set_text(feature, first + V3D_TAG_MSG, tags.message.length ? tags.message.text : NULL);
    v3d_set_text(feature, first + V3D_TAG_PRIMITIVE, tags.types.length ? tags.types.text : NULL);
    set_measure(feature, first + V3D_TAG_VOLUME, tags.volume);
    set_measure(feature, first + V3D_TAG_AREA, tags.area);
    if (layer->dataset->options.repair.is_wanted) {
        OGR_F_SetFieldString(feature, first + V3D_TAG_FIXED, tags.fixed.text);
        set_measure(feature, first + V3D_TAG_MOVED, tags.moved);
        set_measure(feature, first + V3D_TAG_ADDED, tags.added);
        set_measure(feature, first + V3D_TAG_CUT, tags.cut);
    }
    v3d_brief layout;
    v3d_layouts_of(rows, lacks_geometry, &layout);
    v3d_set_text(feature, first + (int)tag_count(layer), layout.length ? layout.text : NULL);
}

OGRFeatureH v3d_error_feature(const v3d_layer *layer, GIntBig source_fid, const char *source_id, const v3d_row *row,
                              const v3d_full_error *error)
{
    const v3d_error *base = &error->base;
    OGRFeatureH feature = OGR_F_Create(layer->errors);
    OGR_F_SetFieldInteger64(feature, SOURCE_FID, error->row_id ? error->row_fid : source_fid);
    v3d_set_text(feature, SOURCE_ID, error->row_id ? error->row_id : source_id);
    v3d_set_text(feature, LOD, row->lod);
    OGR_F_SetFieldInteger(feature, CODE, (int)base->code);
    v3d_set_text(feature, NAME, v3d_code_find((int)base->code)->name);
    v3d_set_text(feature, MESSAGE, base->message);
    set_index(feature, SOLID, base->solid);
    set_index(feature, SHELL, base->shell);
    set_index(feature, FACE, base->face);
    v3d_set_text(feature, FACE_ID, error->face_id);
    v3d_set_text(feature, OTHER_ID, error->other_id ? error->other_id : error->partner);
    set_index(feature, OTHER_FACE, base->other_face);
    set_measure(feature, VALUE, base->value);
    set_measure(feature, TOLERANCE, base->tolerance);

    OGRGeometryH offender = v3d_into_layer_crs(layer, row, v3d_error_to_ogr(row->shape, error));
    char *wkt = NULL;
    if (offender)
        OGR_G_ExportToIsoWkt(offender, &wkt);
    v3d_set_text(feature, FAULT_WKT, wkt);
    CPLFree(wkt);
    OGR_G_DestroyGeometry(offender);
    if (!isnan(base->location[0])) {
        OGRGeometryH point = OGR_G_CreateGeometry(wkbPoint25D);
        OGR_G_SetPoint(point, 0, base->location[0], base->location[1], base->location[2]);
        v3d_set_geometry(feature, v3d_into_layer_crs(layer, row, point));
    }
    return feature;
}
