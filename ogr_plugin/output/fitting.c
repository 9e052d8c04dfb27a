#include "output/fitting.h"

#include "output/layers/fields.h"
#include "output/layers/survey.h"
#include "output/postgis.h"
#include "output/writers.h"

/* ---- The layer ---- */

static bool is_any(OGRGeometryH geometry)
{
    return geometry != NULL;
}

static bool has_faces(OGRGeometryH geometry)
{
    return OGR_G_GetDimension(geometry) == 2;
}

static bool has_lines(OGRGeometryH geometry)
{
    return OGR_G_GetDimension(geometry) == 1;
}

static bool is_several(OGRGeometryH geometry)
{
    return OGR_G_GetGeometryCount(geometry) > 0;
}

/* Esri's formats have one kind of shape for a layer. Faces go first. */
static OGRwkbGeometryType one_kind_for(const v3d_layer *layer)
{
    if (!layer->source || v3d_layer_has(layer, 0, has_faces) || !v3d_layer_has(layer, 0, is_any))
        return wkbMultiPolygon;
    if (v3d_layer_has(layer, 0, has_lines))
        return wkbMultiLineString;
    return v3d_layer_has(layer, 0, is_several) ? wkbMultiPoint : wkbPoint;
}

/* What Esri's formats declare is only roughly what GDAL makes of their shapes, and some formats refuse any other. */
static bool needs_any_type(const v3d_layer *layer, OGRwkbGeometryType flat, GDALDriverH driver)
{
    bool may_differ = layer->esri.kind != V3D_NOT_ESRI && flat != wkbPoint && flat != wkbMultiPoint &&
                      !(flat == wkbMultiPolygon && layer->esri.kind == V3D_ESRI_POLYGONS) && flat != wkbMultiLineString;
    return may_differ && (v3d_writes_postgis(driver) || v3d_writer_is(driver, "FlatGeobuf"));
}

static OGRwkbGeometryType flat_type_for(const v3d_layer *layer, OGRwkbGeometryType flat, GDALDriverH driver)
{
    bool is_polyhedral = flat == wkbPolyhedralSurface || flat == wkbTIN || flat == wkbTriangle;
    if (v3d_writer_is_esri(driver) && (flat == wkbUnknown || flat == wkbGeometryCollection))
        return one_kind_for(layer);
    if (v3d_writer_is_esri(driver) && (OGR_GT_IsSubClassOf(flat, wkbSurface) || flat == wkbMultiSurface))
        return wkbMultiPolygon;
    if (needs_any_type(layer, flat, driver) || (is_polyhedral && v3d_writer_lacks_polyhedra(driver)))
        return wkbUnknown;
    return flat;
}

static void fit_type(const v3d_layer *layer, OGRGeomFieldDefnH field, GDALDriverH driver)
{
    OGRwkbGeometryType type = OGR_GFld_GetType(field), flat = flat_type_for(layer, wkbFlatten(type), driver);
    type = OGR_GT_SetModifier(flat, OGR_GT_HasZ(type), OGR_GT_HasM(type));
    OGR_GFld_SetType(field, v3d_writer_needs_multipatch(driver, type) ? v3d_writer_multipatch_type(driver) : type);
}

/* Signs and punctuation: of Latin-1, U+2000 to U+2FFF, of Chinese and Japanese, and from the full-width forms on. */
static bool is_unfit_for_xml(const char *character)
{
    static const char *const starts[] = {"\xC2", "×", "÷", "\xE2", "\xE3\x80", "・"};
    for (size_t i = 0; i < V3D_COUNT(starts); i++)
        if (STARTS_WITH(character, starts[i]))
            return true;
    return (unsigned char)*character >= 0xEF;
}

/* GML makes an element of each name, and GDAL mends only what is wrong among its ASCII characters. */
v3d_phrase v3d_fit_name(const char *name, GDALDriverH driver)
{
    if (!v3d_writer_is(driver, "GML"))
        return v3d_say("%s", name);
    v3d_phrase fitted = v3d_say("%s", v3d_is_digit(*name) || *name == '-' || *name == '.' ? "_" : "");
    for (const char *end = strchr(name, '\0'); name < end;) {
        size_t length = v3d_utf8_length(name, end);
        bool is_fit = length > 0 && !is_unfit_for_xml(name);
        fitted = v3d_say("%s%.*s", fitted.text, is_fit ? (int)length : 1, is_fit ? name : "_");
        name += length ? length : 1;
    }
    return fitted;
}

static void fit_field(const v3d_layer *layer, OGRFieldDefnH field, GDALDriverH driver)
{
    OGR_Fld_SetName(field, v3d_fit_name(OGR_Fld_GetNameRef(field), driver).text);
    if (v3d_writer_is(driver, "ODS") && OGR_Fld_GetSubType(field) == OFSTBoolean) /* true would be a formula */
        OGR_Fld_SetSubType(field, OFSTNone);
    if (strcmp(layer->dataset->format, "GML") == 0) /* GDAL says that each feature has a gml_id, if one has */
        OGR_Fld_SetNullable(field, TRUE);
    bool would_pass_for_geometry =
        EQUAL(OGR_Fld_GetNameRef(field), "WKT") && strcmp(layer->dataset->format, "CSV") != 0;
    if (v3d_writer_is(driver, "CSV") && would_pass_for_geometry)
        OGR_Fld_SetName(field, "attr_WKT");
}

OGRFeatureDefnH v3d_fit_definition(const v3d_layer *layer, bool for_errors, GDALDriverH driver, GDALDatasetH file)
{
    OGRFeatureDefnH given = for_errors ? layer->errors : layer->tagged, fitted = v3d_definition_new(layer->name);
    for (int i = 0; i < OGR_FD_GetFieldCount(given); i++) {
        OGR_FD_AddFieldDefn(fitted, OGR_FD_GetFieldDefn(given, i));
        fit_field(layer, OGR_FD_GetFieldDefn(fitted, i), driver);
    }
    for (int i = 0; i < OGR_FD_GetGeomFieldCount(given); i++) {
        OGR_FD_AddGeomFieldDefn(fitted, OGR_FD_GetGeomFieldDefn(given, i));
        if (!v3d_writer_is(driver, "GPKG"))
            v3d_drop_undefined_system(OGR_FD_GetGeomFieldDefn(fitted, i));
    }
    if (!for_errors && OGR_FD_GetGeomFieldCount(fitted) > 0)
        fit_type(layer, OGR_FD_GetGeomFieldDefn(fitted, 0), driver);
    if (v3d_writes_postgis(driver))
        v3d_define_for_postgis(fitted, file);
    return fitted;
}

/* ---- Geometry ---- */

static OGRwkbGeometryType flat_type_of(OGRGeometryH geometry)
{
    return wkbFlatten(OGR_G_GetGeometryType(geometry));
}

/* Ring by ring, since GDAL's own conversions close or refuse the rings that are at fault. */
static OGRGeometryH as_polygon(OGRGeometryH face)
{
    if (flat_type_of(face) == wkbCurvePolygon)
        return OGR_G_GetLinearGeometry(face, 0, NULL);
    OGRGeometryH polygon = OGR_G_CreateGeometry(wkbPolygon);
    for (int i = 0; i < OGR_G_GetGeometryCount(face); i++)
        OGR_G_AddGeometry(polygon, OGR_G_GetGeometryRef(face, i));
    return polygon;
}

static void add_faces(OGRGeometryH faces, OGRGeometryH geometry, bool *has_others)
{
    if (OGR_G_IsEmpty(geometry))
        return;
    if (OGR_GT_IsSubClassOf(flat_type_of(geometry), wkbCurvePolygon))
        OGR_G_AddGeometryDirectly(faces, as_polygon(geometry));
    else if (!has_faces(geometry))
        *has_others = true;
    else
        for (int i = 0; i < OGR_G_GetGeometryCount(geometry); i++)
            add_faces(faces, OGR_G_GetGeometryRef(geometry, i), has_others);
}

OGRGeometryH v3d_faces_of(OGRGeometryH geometry, bool *has_others)
{
    OGRGeometryH faces = OGR_G_CreateGeometry(wkbMultiPolygon);
    add_faces(faces, geometry, has_others);
    if (OGR_G_GetGeometryCount(faces) > 0)
        return faces;
    OGR_G_DestroyGeometry(faces);
    return NULL;
}

static void add_points_and_lines(OGRGeometryH others, OGRGeometryH geometry)
{
    if (!has_faces(geometry) && !OGR_G_IsEmpty(geometry))
        OGR_G_AddGeometry(others, geometry);
    else if (flat_type_of(geometry) == wkbGeometryCollection)
        for (int i = 0; i < OGR_G_GetGeometryCount(geometry); i++)
            add_points_and_lines(others, OGR_G_GetGeometryRef(geometry, i));
}

OGRGeometryH v3d_points_and_lines_of(OGRGeometryH geometry)
{
    OGRGeometryH others = OGR_G_CreateGeometry(wkbGeometryCollection);
    add_points_and_lines(others, geometry);
    return others;
}

static OGRGeometryH copy_without_polyhedra(OGRGeometryH geometry)
{
    OGRwkbGeometryType type = flat_type_of(geometry);
    if (type == wkbTriangle)
        return as_polygon(geometry);
    if (type != wkbPolyhedralSurface && type != wkbTIN && type != wkbGeometryCollection)
        return OGR_G_Clone(geometry);
    OGRGeometryH copy = OGR_G_CreateGeometry(type == wkbGeometryCollection ? type : wkbMultiPolygon);
    for (int i = 0; i < OGR_G_GetGeometryCount(geometry); i++)
        OGR_G_AddGeometryDirectly(copy, copy_without_polyhedra(OGR_G_GetGeometryRef(geometry, i)));
    return copy;
}

OGRGeometryH v3d_without_polyhedra(OGRGeometryH geometry)
{
    OGRwkbGeometryType type = flat_type_of(geometry);
    if (type == wkbPolygon || type == wkbMultiPolygon)
        return geometry;
    OGRGeometryH copy = copy_without_polyhedra(geometry);
    OGR_G_AssignSpatialReference(copy, OGR_G_GetSpatialReference(geometry));
    OGR_G_DestroyGeometry(geometry);
    return copy;
}

/* NULL unless the face is a triangle. */
static OGRGeometryH read_triangle(OGRGeometryH face, v3d_vec corners[4])
{
    OGRGeometryH ring = OGR_G_GetGeometryCount(face) == 1 ? OGR_G_GetGeometryRef(face, 0) : NULL;
    if (!ring || OGR_G_GetPointCount(ring) != 4)
        return NULL;
    double *xyz = corners->c;
    OGR_G_GetPoints(ring, xyz, sizeof *corners, xyz + 1, sizeof *corners, xyz + 2, sizeof *corners);
    return ring;
}

static bool is_same_point(v3d_vec a, v3d_vec b)
{
    return v3d_vec_length(v3d_vec_minus(a, b)) == 0;
}

/* It sees a strip in (a, b, c) followed by (b, c, d). The second is the same face if it starts at another corner. */
void v3d_break_false_strips(OGRGeometryH faces)
{
    v3d_vec last[4], own[4];
    bool follows_triangle = false;
    for (int i = 0; i < OGR_G_GetGeometryCount(faces); i++) {
        OGRGeometryH face = OGR_G_GetGeometryRef(faces, i), ring = read_triangle(face, own);
        if (ring && follows_triangle && is_same_point(own[0], last[1]) && is_same_point(own[1], last[2]) &&
            is_same_point(own[0], own[3])) {
            for (int corner = 0; corner < 4; corner++) {
                const double *next = own[(corner + 1) % 3].c;
                OGR_G_SetPoint(ring, corner, next[0], next[1], next[2]);
            }
        }
        follows_triangle = read_triangle(face, last) != NULL;
    }
}

/* ---- Text ---- */

static const char *text_in(OGRFeatureH feature, int field)
{
    bool is_text = OGR_Fld_GetType(OGR_F_GetFieldDefnRef(feature, field)) == OFTString;
    return is_text ? OGR_F_GetFieldAsString(feature, field) : "";
}

/* The writer looks at the start of the text, and only then drops the control characters that XML has no place for. */
void v3d_keep_text_as_text(OGRFeatureH feature)
{
    for (int i = 0; i < OGR_F_GetFieldCount(feature); i++) {
        const char *text = text_in(feature, i);
        if (!STARTS_WITH(text, "of:="))
            continue;
        size_t size = strlen(text) + 1;
        char *guarded = v3d_heap_zeroed(size + 1, 1);
        guarded[0] = '\x01';
        memcpy(guarded + 1, text, size);
        OGR_F_SetFieldString(feature, i, guarded);
        free(guarded);
    }
}

static bool is_like_formula(const char *text)
{
    text += strspn(text, " \t\r\n");
    if (!*text || !strchr("=+-@", *text) || !text[1])
        return false;
    const char *end = strchr(text, '\0');
    double number;
    return *text == '=' || *text == '@' || v3d_parse_double(text + 1, end, &number) != end;
}

const char *v3d_field_like_formula(OGRFeatureH feature)
{
    for (int i = 0; i < OGR_F_GetFieldCount(feature); i++) {
        const char *name = OGR_Fld_GetNameRef(OGR_F_GetFieldDefnRef(feature, i));
        if (is_like_formula(name) || is_like_formula(text_in(feature, i)))
            return name;
    }
    return NULL;
}
