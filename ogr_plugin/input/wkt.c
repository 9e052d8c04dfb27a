#include "input/wkt.h"

#include "formats/wkb/wkb.h"

static const char malformed[] = "its WKT is malformed or cut off";

/* NULL if the column is not kept. */
static const char *text_of(OGRFeatureH feature, int field)
{
    int column = v3d_csv_text_column(OGR_F_GetDefnRef(feature), field);
    return column < 0 ? NULL : OGR_F_GetFieldAsString(feature, column);
}

/* GDAL stops at the bracket that closes the first. */
static bool ends_with_its_bracket(const char *text)
{
    const char *at = strchr(text, '(');
    for (int depth = 0; at && *at && (depth += (*at == '(') - (*at == ')')) > 0;)
        at++;
    return !at || (*at == ')' && at[1 + strspn(at + 1, " \t\r\n")] == '\0');
}

static bool has_empty_item(const v3d_indices *ends)
{
    for (size_t i = 0; i < ends->count; i++)
        if (v3d_range_size(v3d_range_at(ends, i)) == 0)
            return true;
    return false;
}

/*
 * OGR has no solid. So SOLID Z (shell, shell) becomes GEOMETRYCOLLECTION (POLYHEDRALSURFACE Z shell, POLYHEDRALSURFACE
 * Z shell), which keeps its dimensions and its measures. NULL if it is malformed.
 */
static const char *solids_as_collection(v3d_arena *arena, const char *text, v3d_wkt_extras *extras)
{
    v3d_wkb_reading solids = {arena};
    v3d_wkt_read(&solids, text);
    if (solids.cause)
        return NULL;
    if (solids.shape.face_ends.count == 0)
        return "POLYHEDRALSURFACE Z EMPTY";
    if (has_empty_item(&solids.shape.shell_ends) || has_empty_item(&solids.shape.solid_ends))
        return NULL; /* the collection would lose it without a trace */
    extras->primitive = solids.shape.primitive;
    extras->solid_ends = solids.shape.solid_ends;
    v3d_text made = {0};
    for (size_t i = 0; i < solids.shell_texts.count; i++) {
        v3d_text_add(arena, &made, i == 0 ? "GEOMETRYCOLLECTION (POLYHEDRALSURFACE " : ",POLYHEDRALSURFACE ");
        v3d_text_append(arena, &made, solids.dimensions.at, v3d_span_size(solids.dimensions));
        v3d_text_append(arena, &made, solids.shell_texts.items[i].at, v3d_span_size(solids.shell_texts.items[i]));
    }
    v3d_text_add(arena, &made, ")");
    return made.items;
}

const char *v3d_wkt_complete(v3d_arena *arena, OGRFeatureH feature, int field, v3d_wkt_extras *extras)
{
    const char *text = text_of(feature, field);
    text = text ? text + strspn(text, " \t") : "";
    if (STARTS_WITH_CI(text, "SRID=") && strchr(text, ';')) {
        extras->srid = (int)strtol(text + strlen("SRID="), NULL, 10);
        text = strchr(text, ';') + 1;
        text += strspn(text, " ");
    }
    if (*text != '{' && !ends_with_its_bracket(text))
        return malformed;
    if (v3d_says_null((v3d_span){text, strchr(text, '\0')}) || OGR_F_GetGeomFieldRef(feature, field))
        return NULL;
    bool is_solid = STARTS_WITH_CI(text, "SOLID") || STARTS_WITH_CI(text, "MULTISOLID");
    char *rest = (char *)(is_solid ? solids_as_collection(arena, text, extras) : text);
    OGRGeometryH geometry = NULL;
    if (!rest || OGR_G_CreateFromWkt(&rest, NULL, &geometry) != OGRERR_NONE)
        return malformed;
    OGR_F_SetGeomFieldDirectly(feature, field, geometry);
    return NULL;
}

bool v3d_csv_has_swallowed_rows(OGRFeatureH feature)
{
    for (int i = 0; i < OGR_F_GetFieldCount(feature); i++) {
        if (OGR_Fld_GetType(OGR_F_GetFieldDefnRef(feature, i)) != OFTString)
            continue;
        const char *text = OGR_F_GetFieldAsString(feature, i), *end = strchr(text, '\0');
        for (const char *at = v3d_starts_as_wkt((v3d_span){text, end}) ? NULL : strchr(text, '\n'); at;
             at = strpbrk(at + 1, ",;\t|\n"))
            if (at + 1 < end && v3d_starts_as_wkt((v3d_span){at + 1, end}))
                return true;
    }
    return false;
}

const char *v3d_csv_stray_column(OGRFeatureH feature)
{
    for (int i = 0; i < OGR_F_GetFieldCount(feature); i++) {
        OGRFieldDefnH column = OGR_F_GetFieldDefnRef(feature, i);
        if (OGR_Fld_GetType(column) != OFTString || v3d_csv_is_geometry_column(feature, OGR_Fld_GetNameRef(column)))
            continue;
        const char *text = OGR_F_GetFieldAsString(feature, i);
        if (v3d_holds_faces((v3d_span){text, strchr(text, '\0')}))
            return OGR_Fld_GetNameRef(column);
    }
    return NULL;
}
