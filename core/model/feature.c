#include "model/feature.h"

#include "base/text.h"

#include <string.h>

bool v3d_feature_next_run(const v3d_feature *feature, v3d_rows *rows)
{
    const v3d_row *all = feature->rows.items;
    size_t first = rows->items ? (size_t)(rows->items - all) + rows->count : 0, end = first;
    if (first == feature->rows.count)
        return false;
    while (end < feature->rows.count && (feature->is_one || all[end].object == all[first].object))
        end++;
    *rows = (v3d_rows){all + first, end - first};
    return true;
}

bool v3d_feature_next_counted(const v3d_feature *feature, v3d_rows *rows)
{
    while (v3d_feature_next_run(feature, rows))
        for (size_t i = 0; i < rows->count; i++)
            if (!rows->items[i].ties.verdict)
                return true;
    return false;
}

v3d_validity v3d_rows_validity(v3d_rows rows)
{
    bool any_valid = false, any_left_out = false;
    for (size_t i = 0; i < rows.count; i++) {
        const v3d_verdict *verdict = v3d_row_verdict(&rows.items[i]);
        v3d_validity validity = v3d_verdict_validity(verdict);
        if (validity == V3D_INVALID)
            return V3D_INVALID;
        any_valid |= validity == V3D_VALID;
        any_left_out |= validity == V3D_UNCHECKED && verdict->face_count > 0;
    }
    return any_valid && !any_left_out ? V3D_VALID : V3D_UNCHECKED;
}

size_t v3d_rows_faces(v3d_rows rows)
{
    size_t faces = 0;
    for (size_t i = 0; i < rows.count; i++)
        faces += rows.items[i].verdict.face_count;
    return faces;
}

v3d_fixes v3d_rows_fixes(v3d_rows rows)
{
    v3d_fixes all = {0};
    for (const v3d_row *row = rows.items; row < rows.items + rows.count; row++) {
        const v3d_fix *fix = row->fix;
        all.was_invalid |= v3d_row_verdict(row)->errors.count > 0 || (fix && v3d_code_set_next(&fix->codes, 0));
        all.is_rewritten |= v3d_row_is_rewritten(row);
        if (!fix || (row->ties.verdict && row > rows.items))
            continue;
        for (size_t i = 0; i < V3D_COUNT(all.codes.bits); i++)
            all.codes.bits[i] |= fix->codes.bits[i];
        all.moved = fmax(all.moved, fix->moved);
        all.added += fix->added;
        all.cut += fix->cut;
        all.refusal = all.refusal ? all.refusal : fix->refusal;
    }
    return all;
}

bool v3d_row_has_coordinates(const v3d_row *row)
{
    const v3d_full_error *first = row->verdict.errors.count ? row->verdict.errors.items : NULL;
    return row->shape && row->shape->corners.count > 0 &&
           (!first || first->base.code < V3D_INVALID_INPUT_FILE || first->base.code == V3D_EMPTY_PRIMITIVE);
}

bool v3d_type_is_part(const char *type)
{
    return v3d_has_suffix(type, "BuildingPart") || v3d_has_suffix(type, "BridgePart") ||
           v3d_has_suffix(type, "TunnelPart");
}

bool v3d_type_may_have_parts(const char *type)
{
    return v3d_has_suffix(type, "Building") || v3d_has_suffix(type, "Bridge") || v3d_has_suffix(type, "Tunnel") ||
           v3d_type_is_part(type);
}

void v3d_feature_set_kind(v3d_feature *feature, const char *type)
{
    feature->has_parts = v3d_type_may_have_parts(type);
    feature->is_one = v3d_has_suffix(type, "Building") || v3d_has_suffix(type, "BuildingPart");
    feature->lacks_geometry = true; /* until some is read */
}

v3d_row *v3d_feature_add_row(v3d_arena *arena, v3d_feature *feature, const v3d_object *object)
{
    V3D_PUSH(arena, feature->rows) =
        (v3d_row){.object = object, .units = v3d_units_metres(), .verdict = v3d_verdict_empty()};
    return &V3D_LAST(feature->rows);
}

static bool parse_lod(const char *lod, double *level)
{
    const char *end = lod + strlen(lod);
    return v3d_parse_double(lod, end, level) == end;
}

bool v3d_same_lod(const char *a, const char *b)
{
    if (!a || !b)
        return a == b;
    double first, second;
    return strcmp(a, b) == 0 || (parse_lod(a, &first) && parse_lod(b, &second) && first == second);
}

bool v3d_lod_is_wanted(const v3d_options *options, const char *lod)
{
    if (!options->input.lod[0] || !lod || v3d_same_lod(options->input.lod, lod))
        return true;
    size_t length = strlen(options->input.lod);
    return strncmp(lod, options->input.lod, length) == 0 && lod[length] == '.';
}
