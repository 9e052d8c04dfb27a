/* Tagged layers as input. Their fields decide only while they still fit the geometry beside them. */
#include "input/shapes.h"

void v3d_earlier_inspect(v3d_layer *layer)
{
    OGRFeatureDefnH source = OGR_L_GetLayerDefn(layer->source);
    layer->earlier = (v3d_earlier_fields){OGR_FD_GetFieldIndex(source, V3D_LAYOUT_FIELD),
                                          OGR_FD_GetFieldIndex(source, v3d_tag_names[V3D_TAG_CODES]),
                                          OGR_FD_GetFieldIndex(source, v3d_tag_names[V3D_TAG_MSG]),
                                          OGR_FD_GetFieldIndex(source, v3d_tag_names[V3D_TAG_AREA]),
                                          OGR_FD_GetFieldIndex(source, "parent"),
                                          OGR_FD_GetFieldIndex(source, "type")};
}

static const char *text_of(const v3d_ogr_feature *origin, int field)
{
    return field < 0 ? "" : OGR_F_GetFieldAsString(origin->feature, field);
}

v3d_layout v3d_earlier_layout(const v3d_ogr_feature *origin, int number)
{
    return v3d_layout_read(text_of(origin, origin->layer->earlier.layout), number);
}

/* With several geometry fields, v3d_type lists the primitives of those that were checked, in order. */
static v3d_primitive earlier_type(const v3d_ogr_feature *origin, int number)
{
    int place = 0;
    for (int i = 0; i < number; i++) {
        OGRGeometryH other = OGR_F_GetGeomFieldRef(origin->feature, i);
        place += other && !OGR_G_IsEmpty(other) && OGR_G_GetDimension(other) == 2;
    }
    const char *types = text_of(origin, origin->layer->type_field);
    for (; place > 0 && *types; types++)
        place -= *types == ',';
    char name[32];
    snprintf(name, sizeof name, "%.*s", (int)strcspn(types, ","), types);
    return v3d_primitive_named(name);
}

/* Without a layout, a face that was taken out of a solid is known by the 301 that the solid never had. */
static bool is_fragment(const v3d_ogr_feature *origin, const v3d_row *row, v3d_primitive type)
{
    int codes = origin->layer->earlier.codes;
    OGRGeometryH geometry = OGR_F_GetGeomFieldRef(origin->feature, row->number);
    if (!v3d_primitive_is_solid(type) || row->shape->face_ends.count > 1)
        return false;
    return codes < 0
               ? OGR_GT_IsSubClassOf(geometry ? OGR_G_GetGeometryType(geometry) : origin->blob.type, wkbCurvePolygon)
               : !strstr(text_of(origin, codes), "301");
}

/* The CRS with the vertical part that an output has dropped, as far as the checks need it. */
static v3d_crs *with_heights(const v3d_dataset *dataset, v3d_arena *arena, v3d_crs *crs, double heights)
{
    if (heights == 0 || !crs || crs->directions[2] || !crs->definition || !strchr(crs->definition, '['))
        return crs;
    const char *compound =
        v3d_format(arena,
                   "COMPOUNDCRS[\"unknown\",%s,VERTCRS[\"unknown\",VDATUM[\"unknown\"],CS[vertical,1],"
                   "AXIS[\"z\",%s,LENGTHUNIT[\"unknown\",%s]]]]",
                   crs->definition, heights < 0 ? "down" : "up", v3d_exact(fabs(heights)).text);
    v3d_crs *found = v3d_crs_find(dataset->systems, arena, compound, crs->naming);
    return found->definition ? found : crs;
}

bool v3d_earlier_restore(const v3d_ogr_feature *origin, v3d_decoder *decoder, v3d_arena *arena, v3d_row *row,
                         v3d_shape *shape)
{
    const v3d_options *options = &decoder->request->options;
    v3d_layout layout = v3d_earlier_layout(origin, row->number);
    v3d_primitive type = earlier_type(origin, row->number);
    row->crs = with_heights(origin->layer->dataset, arena, row->crs, layout.heights);
    if (!layout.is_given)
        shape->primitive = is_fragment(origin, row, type) ? V3D_AUTO : type;
    if (!layout.is_given)
        return false;
    bool is_local = shape->corners.count > 0 && fabs(v3d_shape_corner(shape, 0).c[0] - layout.local_x) < 1e-3;
    if (is_local && !options->input.srs && row->crs && row->crs->units.semi_major_axis > 0) /* as GeoJSON must claim */
        row->crs = v3d_crs_unnamed(origin->layer->dataset->systems, arena);
    bool fits = layout.rings == shape->ring_ends.count;
    if (fits) {
        v3d_shape_treat(layout.treatment, decoder, arena, row, shape);
        v3d_layout_apply(arena, &layout, type, shape);
    }
    row->ties = layout.ties; /* an edit changes what a row is, and not what it belongs to */
    row->ties.was_surface |= !v3d_primitive_is_solid(type);
    row->ties.pool_primitive = layout.ties.is_pooled ? shape->primitive : V3D_AUTO;
    if (origin->layer->group_fields.count > 0)
        row->ties = (v3d_ties){0};
    return fits;
}

/* A single face is what -explodecollections leaves of a solid, and a row of a pool never was one by itself. */
bool v3d_earlier_must_close(const v3d_ogr_feature *origin, int number, const v3d_shape *shape)
{
    v3d_layout layout = v3d_earlier_layout(origin, number);
    return layout.is_given && !layout.ties.is_pooled && shape->face_ends.count > 1 &&
           v3d_primitive_is_solid(earlier_type(origin, number));
}

/* The words of the error with this code, among those in v3d_msg. */
static const char *earlier_detail(const v3d_ogr_feature *origin, v3d_arena *arena, int code)
{
    static const char mark[] = "as found in the first source: ";
    const char *title = v3d_format(arena, "%d %s: ", code, v3d_code_find(code)->title);
    const char *at = strstr(text_of(origin, origin->layer->earlier.message), title);
    at = at ? at + strlen(title) : "check that again for the details";
    at += STARTS_WITH(at, mark) ? strlen(mark) : 0;
    const char *end = strstr(at, "; ");
    while (end && !v3d_is_digit(end[2]))
        end = strstr(end + 1, "; ");
    return v3d_format(arena, "%s%.*s", mark, (int)(end ? (size_t)(end - at) : strlen(at)), at);
}

static bool still_holds(const v3d_ogr_feature *origin, const v3d_row *row, int code)
{
    int field = origin->layer->earlier.area;
    if (code > V3D_CITYOBJECT_HAS_NO_GEOMETRY && code < 800) /* while the cell is as it was */
        return !row->shape || (field >= 0 && fabs(OGR_F_GetFieldAsDouble(origin->feature, field) - row->verdict.area) <=
                                                 1e-6 * row->verdict.area);
    return code == V3D_FORMAT_NOT_SUPPORTED || (code >= V3D_INVALID_INPUT_FILE && !row->shape);
}

void v3d_earlier_carry_over(const v3d_ogr_feature *origin, v3d_arena *arena, v3d_row *row)
{
    const char *codes = text_of(origin, origin->layer->earlier.codes);
    if (!strpbrk(codes, "79") || row->ties.verdict)
        return;
    v3d_code_set found = {0};
    v3d_verdict_codes(&row->verdict, &found);
    for (char *at = v3d_format(arena, "%s", codes); *at; at += *at != '\0') {
        long code = strtol(at, &at, 10);
        if (code < 0 || code >= V3D_CODE_LIMIT || !v3d_code_find((int)code) || v3d_code_set_has(&found, (int)code) ||
            v3d_code_set_has(&origin->layer->dataset->options.checks.ignored, (int)code) ||
            !still_holds(origin, row, (int)code))
            continue;
        if (code == V3D_FORMAT_NOT_SUPPORTED && v3d_code_set_next(&found, 0) < V3D_INVALID_INPUT_FILE)
            row->verdict = v3d_verdict_empty(); /* what is left of the geometry says nothing of the whole */
        v3d_verdict_add(arena, &row->verdict, (v3d_code)code, earlier_detail(origin, arena, (int)code));
        v3d_code_set_add(&found, (int)code);
    }
}
