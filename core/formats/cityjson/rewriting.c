#include "formats/cityjson/rewriting.h"

#include "crs/units.h"
#include "formats/json/text.h"

/* A geometry of the source, and what one of its members says of each face. */
typedef struct source {
    v3d_span text;
    const v3d_shape *shape;
    v3d_indices numbers;  /* of the vertex at each corner */
    v3d_span *values;     /* of the member in hand; all zeros for null */
    size_t first_surface; /* among the semantic surfaces that are written */
} source;

typedef struct writing {
    v3d_city_rewriting *job;
    v3d_arena *scratch;
    v3d_text text;
    const v3d_row *row;
    V3D_LIST(source) sources; /* by the `row` of a lineage */
    v3d_names places;         /* the vertices of all sources */
    v3d_indices numbers;      /* of those */
    v3d_primitive primitive;
    v3d_range solids;
    size_t patch_surfaces[V3D_CEILING_PATCH + 1]; /* the number of each plus 1, or 0 */
} writing;

static void add(writing *work, const char *text)
{
    v3d_text_add(work->scratch, &work->text, text);
}

static void add_span(writing *work, v3d_span span)
{
    if (span.at)
        v3d_text_append(work->scratch, &work->text, span.at, v3d_span_size(span));
    else
        add(work, "null");
}

static void add_number(writing *work, const char *before, size_t number)
{
    add(work, before);
    add(work, v3d_fixed((double)number, 0).text);
}

static bool read_index(v3d_span text, size_t *index)
{
    double number = -1;
    bool is_index = text.at && v3d_parse_double(text.at, text.end, &number) && number >= 0 && number < UINT32_MAX;
    *index = is_index ? (size_t)number : 0;
    return is_index;
}

static v3d_span item_at(v3d_span array, size_t index)
{
    v3d_span item = {0};
    v3d_raw_array(array, &array);
    for (size_t i = 0; i <= index; i++)
        if (!v3d_raw_next_item(&array, &item))
            return (v3d_span){0};
    return item;
}

/* ---- Vertices ---- */

static void open_appendix(v3d_city_rewriting *job, v3d_city_appendix *appendix, v3d_span array, bool lists_items)
{
    appendix->array = array;
    v3d_raw_array(array, &array);
    for (v3d_span item; v3d_raw_next_item(&array, &item); appendix->items.count += !lists_items)
        if (lists_items)
            V3D_PUSH(job->arena, appendix->items) = item;
}

static size_t append_item(v3d_city_rewriting *job, v3d_city_appendix *appendix, const char *item)
{
    return appendix->items.count + v3d_names_intern(job->arena, &appendix->added, item);
}

static const char *vertex_text(const writing *work, v3d_vec place)
{
    const v3d_grid *grid = work->row->form.grid;
    v3d_number numbers[3];
    for (int i = 0; i < 3; i++) {
        double value = v3d_as_written(place, work->row->was_swapped).c[i];
        numbers[i] = grid ? v3d_fixed(round((value - grid->translate[i]) / grid->scale[i]), 0) : v3d_lossless(value);
    }
    return v3d_format(work->scratch, "[%s,%s,%s]", numbers[0].text, numbers[1].text, numbers[2].text);
}

static size_t vertex_at(writing *work, v3d_vec place)
{
    for (const source *from = work->sources.items;
         work->numbers.count == 0 && from < work->sources.items + work->sources.count; from++) {
        v3d_indices *numbers = &work->numbers;
        for (uint32_t corner = 0; corner < from->numbers.count; corner++)
            if (v3d_names_intern(work->scratch, &work->places,
                                 vertex_text(work, v3d_shape_corner(from->shape, corner))) == numbers->count)
                V3D_PUSH(work->scratch, *numbers) = from->numbers.items[corner];
    }
    const char *text = vertex_text(work, place);
    uint32_t known = v3d_names_find(&work->places, text);
    if (known < work->numbers.count)
        return work->numbers.items[known];
    if (!work->job->vertices.array.at)
        open_appendix(work->job, &work->job->vertices, v3d_raw_find(work->job->text, "vertices"), false);
    return append_item(work->job, &work->job->vertices, text);
}

/* ---- What is written for each face ---- */

static void add_rings(writing *work, uint32_t face, const v3d_lineage *lineage)
{
    const v3d_shape *shape = v3d_row_own_shape(work->row);
    const source *from = &work->sources.items[lineage->row];
    uint32_t old =
        lineage->descent == V3D_AS_IT_WAS ? v3d_shape_face_corners(from->shape, lineage->face).first : V3D_NONE;
    v3d_range rings = v3d_range_at(&shape->face_ends, face);
    add(work, "[");
    for (uint32_t ring = rings.first; ring < rings.end; ring++) {
        v3d_range corners = v3d_range_at(&shape->ring_ends, ring);
        add(work, ring > rings.first ? ",[" : "[");
        for (uint32_t corner = corners.first; corner + shape->closed_rings < corners.end; corner++)
            add_number(work, corner > corners.first ? "," : "",
                       old != V3D_NONE ? from->numbers.items[old++] : vertex_at(work, v3d_shape_corner(shape, corner)));
        add(work, "]");
    }
    add(work, "]");
}

static void add_surface(writing *work, uint32_t face, const v3d_lineage *lineage)
{
    (void)face;
    const source *from = &work->sources.items[lineage->row];
    size_t number;
    if (v3d_is_patch(lineage) && work->patch_surfaces[lineage->descent])
        add_number(work, "", work->patch_surfaces[lineage->descent] - 1);
    else if (!v3d_is_patch(lineage) && read_index(from->values[lineage->face], &number))
        add_number(work, "", from->first_surface + number);
    else
        add(work, "null");
}

static void add_material(writing *work, uint32_t face, const v3d_lineage *lineage)
{
    (void)face;
    add_span(work, work->sources.items[lineage->row].values[lineage->face]);
}

/* The texture vertex of each corner of a face of the source. Empty unless all have one. */
static v3d_indices read_mapping(writing *work, const source *from, uint32_t face)
{
    v3d_city_appendix *known = &work->job->texture_vertices;
    if (!known->array.at)
        open_appendix(work->job, known, v3d_raw_find(v3d_raw_find(work->job->text, "appearance"), "vertices-texture"),
                      true);
    v3d_indices mapping = {0};
    v3d_span rings, ring, item;
    size_t number;
    for (v3d_raw_array(from->values[face], &rings); v3d_raw_next_item(&rings, &ring);)
        for (v3d_raw_array(ring, &ring), v3d_raw_next_item(&ring, &item); v3d_raw_next_item(&ring, &item);)
            if (read_index(item, &number) && number < known->items.count)
                V3D_PUSH(work->scratch, mapping) = (uint32_t)number;
    return mapping.count == v3d_range_size(v3d_shape_face_corners(from->shape, face)) ? mapping : (v3d_indices){0};
}

static size_t texture_vertex_at(writing *work, const v3d_indices *mapping, v3d_blend blend)
{
    v3d_city_appendix *known = &work->job->texture_vertices;
    if (blend.weights[0] == 1)
        return mapping->items[blend.corners[0]];
    double mixed[2] = {0, 0};
    for (int i = 0; i < 6; i++) {
        v3d_span text = item_at(known->items.items[mapping->items[blend.corners[i / 2]]], (size_t)i % 2);
        double value = 0;
        mixed[i % 2] += text.at && v3d_parse_double(text.at, text.end, &value) ? value * blend.weights[i / 2] : 0;
    }
    return append_item(work->job, known,
                       v3d_format(work->scratch, "[%s,%s]", v3d_fixed(mixed[0], 7).text, v3d_fixed(mixed[1], 7).text));
}

static void add_texture(writing *work, uint32_t face, const v3d_lineage *lineage)
{
    const v3d_shape *shape = v3d_row_own_shape(work->row);
    const source *from = &work->sources.items[lineage->row];
    if (lineage->descent == V3D_AS_IT_WAS && from->values[lineage->face].at) {
        add_span(work, from->values[lineage->face]);
        return;
    }
    v3d_indices mapping = read_mapping(work, from, lineage->face);
    v3d_range rings = v3d_range_at(&shape->face_ends, face);
    for (uint32_t ring = rings.first; ring < rings.end; ring++) {
        v3d_range corners = v3d_range_at(&shape->ring_ends, ring);
        add(work, ring > rings.first ? ",[" : "[[");
        add_span(work, mapping.count ? item_at(item_at(from->values[lineage->face], 0), 0) : (v3d_span){0});
        for (uint32_t corner = corners.first; mapping.count && corner + shape->closed_rings < corners.end; corner++) {
            v3d_vec place = v3d_shape_corner(shape, corner);
            add_number(
                work, ",",
                texture_vertex_at(work, &mapping,
                                  v3d_face_blend(from->shape, lineage, place, v3d_units_at(&work->row->units, place))));
        }
        add(work, "]");
    }
    add(work, "]");
}

/* ---- Nesting: level 0 is faces, 1 shells and 2 solids ---- */

typedef void face_writer(writing *work, uint32_t face, const v3d_lineage *lineage);

static int top_level(v3d_primitive primitive)
{
    return primitive > V3D_SOLID ? 2 : primitive == V3D_SOLID;
}

static v3d_range members_of(const v3d_shape *shape, int level, uint32_t number)
{
    return v3d_range_at(level == 2 ? &shape->solid_ends : &shape->shell_ends, number);
}

static void add_level(writing *work, int level, v3d_range range, face_writer *add_face)
{
    add(work, "[");
    for (uint32_t i = range.first; i < range.end; i++) {
        add(work, i > range.first ? "," : "");
        if (level == 0)
            add_face(work, i, &work->row->fix->lineage[i]);
        else
            add_level(work, level - 1, members_of(v3d_row_own_shape(work->row), level, i), add_face);
    }
    add(work, "]");
}

static v3d_range top_range(const v3d_shape *shape, v3d_primitive primitive, v3d_range solids)
{
    return top_level(primitive) == 2   ? solids
           : top_level(primitive) == 1 ? members_of(shape, 2, solids.first)
                                       : (v3d_range){0, (uint32_t)shape->face_ends.count};
}

static void add_nested(writing *work, face_writer *add_face)
{
    add_level(work, top_level(work->primitive), top_range(v3d_row_own_shape(work->row), work->primitive, work->solids),
              add_face);
}

/* A null stands for all below it. */
static void read_level(source *from, int level, v3d_range range, v3d_span array)
{
    v3d_raw_array(array, &array);
    v3d_span item;
    for (uint32_t i = range.first; i < range.end && v3d_raw_next_item(&array, &item); i++) {
        if (level > 0)
            read_level(from, level - 1, members_of(from->shape, level, i), item);
        else if (*item.at != 'n')
            from->values[i] = item;
    }
}

/* Of the member with this key, or of that theme in it. */
static void read_values(writing *work, const char *key, const char *theme)
{
    for (source *from = work->sources.items; from < work->sources.items + work->sources.count; from++) {
        if (!from->shape)
            continue;
        v3d_span holder = theme ? v3d_raw_find(v3d_raw_find(from->text, key), theme) : v3d_raw_find(from->text, key);
        from->values = V3D_NEW(work->scratch, v3d_span, from->shape->face_ends.count);
        v3d_span for_all = v3d_raw_find(holder, "value");
        for (size_t face = 0; face < from->shape->face_ends.count; face++)
            from->values[face] = for_all;
        read_level(
            from, top_level(from->shape->primitive),
            top_range(from->shape, from->shape->primitive, (v3d_range){0, (uint32_t)from->shape->solid_ends.count}),
            v3d_raw_find(holder, "values"));
    }
}

/* ---- The members of a geometry ---- */

static bool has_key(const v3d_raw_member *member, const char *list, v3d_arena *scratch)
{
    return v3d_is_listed(list, v3d_arena_string(scratch, member->key.at, v3d_span_size(member->key)));
}

/* The surfaces of a later geometry refer to each other under their new numbers. */
static void add_shifted(writing *work, v3d_span surface, size_t shift)
{
    v3d_span rest, items, item;
    size_t number;
    v3d_raw_object(surface, &rest);
    for (v3d_raw_member member; shift > 0 && v3d_raw_next(&rest, &member);) {
        if (!has_key(&member, " parent children ", work->scratch))
            continue;
        for (items = v3d_raw_array(member.value, &items) ? items : member.value;
             v3d_raw_next_item(&items, &item) && read_index(item, &number); surface.at = item.end) {
            add_span(work, (v3d_span){surface.at, item.at});
            add_number(work, "", number + shift);
        }
    }
    add_span(work, surface);
}

static void add_semantics(writing *work)
{
    size_t count = 0, start = work->text.count;
    add(work, ",\"semantics\":{\"surfaces\":[");
    for (source *from = work->sources.items; from < work->sources.items + work->sources.count; from++) {
        v3d_span rest, item;
        from->first_surface = count;
        for (v3d_raw_array(v3d_raw_find(v3d_raw_find(from->text, "semantics"), "surfaces"), &rest);
             v3d_raw_next_item(&rest, &item);) {
            add(work, count++ ? "," : "");
            add_shifted(work, item, from->first_surface);
        }
    }
    if (count == 0) {
        work->text.count = start;
        return;
    }
    const char *type = work->row->object->type;
    memset(work->patch_surfaces, 0, sizeof work->patch_surfaces);
    for (size_t face = 0; face < v3d_row_own_shape(work->row)->face_ends.count &&
                          (strstr(type, "Building") || strstr(type, "Bridge") || strstr(type, "Tunnel"));
         face++) {
        const v3d_lineage *lineage = &work->row->fix->lineage[face];
        if (!v3d_is_patch(lineage) || work->patch_surfaces[lineage->descent])
            continue;
        add(work, v3d_format(work->scratch, ",{\"type\":\"%s\"}", v3d_patch_surface(lineage->descent)));
        work->patch_surfaces[lineage->descent] = ++count;
    }
    add(work, "],\"values\":");
    read_values(work, "semantics", NULL);
    add_nested(work, add_surface);
    add(work, "}");
}

static void add_themes(writing *work, const char *key, face_writer *add_face)
{
    v3d_names themes = {0};
    for (const source *from = work->sources.items; from < work->sources.items + work->sources.count; from++) {
        v3d_span rest;
        v3d_raw_object(v3d_raw_find(from->text, key), &rest);
        for (v3d_raw_member member; v3d_raw_next(&rest, &member);) {
            const char *theme = v3d_arena_string(work->scratch, member.key.at, v3d_span_size(member.key));
            size_t count = themes.list.count;
            if (v3d_names_intern(work->scratch, &themes, theme) < count)
                continue;
            add(work, count ? v3d_format(work->scratch, ",\"%s\":", theme)
                            : v3d_format(work->scratch, ",\"%s\":{\"%s\":", key, theme));
            if (work->sources.count == 1 && v3d_raw_find(member.value, "value").at) {
                add_span(work, member.value);
                continue;
            }
            add(work, "{\"values\":");
            read_values(work, key, theme);
            add_nested(work, add_face);
            add(work, "}");
        }
    }
    add(work, themes.list.count ? "}" : "");
}

static void add_geometry(writing *work)
{
    add(work, v3d_format(work->scratch, "{\"type\":\"%s\"", v3d_primitive_name(work->primitive)));
    v3d_span rest;
    v3d_raw_object(work->sources.items->text, &rest);
    for (v3d_raw_member member; v3d_raw_next(&rest, &member);) {
        if (has_key(&member, " type boundaries semantics material texture ", work->scratch))
            continue;
        add(work, ",");
        add_span(work, (v3d_span){member.key.at - 1, member.value.end});
    }
    add(work, ",\"boundaries\":");
    add_nested(work, add_rings);
    add_semantics(work);
    add_themes(work, "material", add_material);
    add_themes(work, "texture", add_texture);
    add(work, "}");
}

static source source_of(const writing *work, v3d_span geometries, const v3d_row *row)
{
    source made = {item_at(geometries, (size_t)row->number), row->fix->before};
    v3d_span text = v3d_raw_find(made.text, "boundaries");
    for (double number; text.at && text.at < text.end;) {
        const char *end = v3d_is_digit(*text.at) ? v3d_parse_double(text.at, text.end, &number) : NULL;
        if (end)
            V3D_PUSH(work->scratch, made.numbers) = (uint32_t)number;
        text.at = end ? end : text.at + 1;
    }
    return made;
}

/* Most kinds of object may not hold a MultiSolid, and all may hold several Solids. */
static void add_row(writing *work, v3d_span geometries, const v3d_row *row)
{
    const v3d_shape *shape = v3d_row_own_shape(row);
    *work = (writing){work->job, work->scratch, work->text, row};
    for (size_t face = 0; face <= shape->face_ends.count; face++) {
        size_t offset = face ? row->fix->lineage[face - 1].row : 0;
        while (work->sources.count <= offset)
            V3D_PUSH(work->scratch, work->sources) = (source){0};
        if (!work->sources.items[offset].shape)
            work->sources.items[offset] = source_of(work, geometries, row + offset);
    }
    bool splits = shape->primitive == V3D_MULTI_SOLID && row->fix->before->primitive != V3D_MULTI_SOLID;
    uint32_t count = (uint32_t)shape->solid_ends.count;
    work->primitive = splits ? V3D_SOLID : shape->primitive;
    for (uint32_t first = 0; first < count; first = work->solids.end) {
        work->solids = (v3d_range){first, splits ? first + 1 : count};
        add(work, first > 0 ? "," : "");
        add_geometry(work);
    }
}

const char *v3d_city_rewrite(v3d_city_rewriting *job, v3d_span geometries, v3d_rows rows)
{
    writing work = {job, job->scratch};
    v3d_span rest, item;
    v3d_raw_array(geometries, &rest);
    const v3d_row *row = rows.items, *end = row + rows.count;
    add(&work, "[");
    for (int number = 0; v3d_raw_next_item(&rest, &item); number++) {
        while (row < end && row->number < number)
            row++;
        bool is_rewritten = row < end && row->number == number && v3d_row_is_rewritten(row);
        if (is_rewritten && row->fix->is_absorbed)
            continue;
        add(&work, work.text.count > 1 ? "," : "");
        if (is_rewritten)
            add_row(&work, geometries, row);
        else
            add_span(&work, item);
    }
    add(&work, "]");
    return work.text.items;
}
