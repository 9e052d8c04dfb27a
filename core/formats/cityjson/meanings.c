/* Semantics, extents and heights, and whether the lists of CityJSON agree with each other. */
#include "base/keys.h"
#include "formats/cityjson/cityjson.h"

const v3d_bounds *v3d_cityjson_extent(v3d_arena *arena, v3d_json value)
{
    double c[6];
    return v3d_json_copy_numbers(value, 6, c) == 6
               ? v3d_arena_copy(arena, &(v3d_bounds){{{c[0], c[1], c[2]}}, {{c[3], c[4], c[5]}}}, 1, sizeof(v3d_bounds))
               : NULL;
}

/* ---- Parents and children ---- */

static uint64_t key_of(const v3d_json_note *note, uint32_t other, bool is_answer)
{
    bool names_child = note->key == V3D_NOTE_CHILDREN;
    return (uint64_t)(names_child ? note->element : other) << 33 |
           (uint64_t)(names_child ? other : note->element) << 1 | (names_child != is_answer);
}

/* Up to version 1.0, a group has `members`, and they may name it as a parent. */
void v3d_cityjson_find_flaws(v3d_arena *scratch, const v3d_names *ids, v3d_city_object *objects,
                             const v3d_json_note *notes, size_t count)
{
    v3d_keys links = {0};
    for (const v3d_json_note *note = notes; note != notes + count; note++)
        if (note->key != V3D_NOTE_TYPE)
            V3D_PUSH(scratch, links) = (v3d_keyed){key_of(note, v3d_names_find(ids, note->text) & INT32_MAX, false)};
    v3d_keys_sort(&links);
    for (const v3d_json_note *note = notes; note != notes + count; note++) {
        uint32_t other = note->key == V3D_NOTE_TYPE ? note->element : v3d_names_find(ids, note->text);
        v3d_city_object *own = &objects[note->element];
        size_t at = v3d_keys_find(&links, key_of(note, other, true));
        bool names_child = note->key == V3D_NOTE_CHILDREN;
        if (own->flaw)
            continue;
        own->other = note->text;
        if (note->key == V3D_NOTE_TYPE)
            own->flaw = v3d_type_is_part(own->type) && !own->parent ? "it is a %s without a parent" : NULL;
        else if (other == V3D_NONE)
            own->flaw = names_child ? "its child '%s' is missing" : "its parent '%s' is missing";
        else if (other == note->element)
            own->flaw = "'%s' is its own parent";
        else if ((at == links.count || links.items[at].key != key_of(note, other, true)) &&
                 (names_child || strcmp(objects[other].type, "CityObjectGroup") != 0))
            own->flaw = names_child ? "its child '%s' does not name it as a parent"
                                    : "its parent '%s' does not name it as a child";
    }
}

void v3d_cityjson_lodge_guests(v3d_arena *scratch, v3d_city_object *objects, size_t count)
{
    enum { DEEPEST = 16 };
    uint32_t *last_parts = V3D_NEW(scratch, uint32_t, count); /* for each root */
    for (uint32_t i = 0; i < count; i++)
        if (objects[i].next_part == V3D_NONE)
            last_parts[objects[i].root] = i;
    for (uint32_t i = (uint32_t)count; i-- > 0;) {
        uint32_t host = v3d_type_is_interior(objects[i].type) ? objects[i].above : V3D_NONE;
        for (int depth = 0; host != V3D_NONE && !v3d_type_may_have_parts(objects[host].type); depth++)
            host = depth < DEEPEST ? objects[host].above : V3D_NONE;
        if (host == V3D_NONE)
            continue;
        uint32_t last = last_parts[objects[host].root];
        objects[i].is_guest = true;
        objects[i].next_part = objects[last].next_part;
        objects[last].next_part = i;
    }
}

/* ---- Lists that follow the boundaries ---- */

typedef struct listing {
    const v3d_shape *shape;
    v3d_json *values; /* for each face */
    bool fits;
} listing;

/* Level 0 is faces, 1 shells and 2 solids. A null stands for all below it. */
static void list_values(listing *job, v3d_json values, int level, v3d_range range)
{
    v3d_json_walk walk;
    v3d_json value;
    if (v3d_json_kind_of(values) == V3D_JSON_NULL)
        return;
    job->fits &= v3d_json_items(values, &walk);
    for (; range.first < range.end && v3d_json_next_item(&walk, &value); range.first++) {
        if (level == 0)
            job->values[range.first] = value;
        else
            list_values(job, value, level - 1,
                        v3d_range_at(level == 2 ? &job->shape->solid_ends : &job->shape->shell_ends, range.first));
    }
    job->fits &= range.first == range.end && !v3d_json_next_item(&walk, &value);
}

static listing values_of(v3d_arena *scratch, const v3d_shape *shape, v3d_json holder)
{
    listing job = {shape, V3D_ZEROED(scratch, v3d_json, shape->face_ends.count), true};
    int level = shape->primitive > V3D_SOLID ? 2 : shape->primitive == V3D_SOLID;
    const v3d_indices *top = level == 2 ? &shape->solid_ends : level == 1 ? &shape->shell_ends : &shape->face_ends;
    list_values(&job, v3d_json_member(holder, "values"), level, (v3d_range){0, (uint32_t)top->count});
    return job;
}

static bool is_index(v3d_json value, size_t count, int64_t *index)
{
    return v3d_json_integer(value, index) && *index >= 0 && (uint64_t)*index < count;
}

static const v3d_surface *read_surfaces(v3d_arena *arena, v3d_json list, size_t count)
{
    v3d_surface *all = V3D_ZEROED(arena, v3d_surface, count);
    v3d_json_walk walk, children;
    v3d_json_items(list, &walk);
    int64_t other;
    v3d_json item, child;
    for (v3d_surface *own = all; v3d_json_next_item(&walk, &item); own++) {
        const char *type = v3d_json_string(v3d_json_member(item, "type"));
        const v3d_surface *known = type ? v3d_surface_named(type) : NULL;
        *own = (v3d_surface){known ? known->type : "surface", known ? known->meaning : V3D_NO_MEANING,
                             .parent = own->parent};
        if (own->meaning == V3D_OPENING && is_index(v3d_json_member(item, "parent"), count, &other))
            own->parent = &all[other];
        for (v3d_json_items(v3d_json_member(item, "children"), &children); v3d_json_next_item(&children, &child);)
            if (is_index(child, count, &other))
                all[other].parent = own;
    }
    return all;
}

/* These return NULL, or else what is wrong. */
static const char *read_semantics(v3d_cityjson_decoding *job, v3d_shape *shape, v3d_json semantics)
{
    size_t count = v3d_json_size(v3d_json_member(semantics, "surfaces"));
    const v3d_surface *all = read_surfaces(&job->batch->arena, v3d_json_member(semantics, "surfaces"), count);
    const v3d_surface **surfaces = V3D_ZEROED(&job->batch->arena, const v3d_surface *, shape->face_ends.count);
    listing found = values_of(job->scratch, shape, semantics);
    const char *flaw = found.fits ? NULL : "its semantics do not have one value for each face";
    for (size_t face = 0; face < shape->face_ends.count && found.fits; face++) {
        int64_t index;
        if (is_index(found.values[face], count, &index))
            surfaces[face] = &all[index];
        else if (v3d_json_kind_of(found.values[face]) != V3D_JSON_NULL)
            flaw = v3d_format(job->scratch, "face %zu has none of its %zu semantic surfaces", face, count);
    }
    shape->surfaces = surfaces;
    return flaw;
}

/* Each ring has a texture and then a vertex for each corner, or just a null. */
static bool fits_rings(const v3d_shape *shape, uint32_t face, v3d_json value)
{
    v3d_range rings = v3d_range_at(&shape->face_ends, face);
    v3d_json_walk walk;
    bool has_texture = false;
    v3d_json_items(value, &walk);
    for (v3d_json ring; v3d_json_next_item(&walk, &ring); rings.first++) {
        if (v3d_json_size(ring) <= 1)
            continue;
        has_texture = true;
        if (rings.first >= rings.end ||
            v3d_json_size(ring) != 1 + (size_t)v3d_range_size(v3d_range_at(&shape->ring_ends, rings.first)))
            return false;
    }
    return !has_texture || rings.first == rings.end;
}

static const char *judge_themes(v3d_cityjson_decoding *job, const v3d_shape *shape, v3d_json geometry, const char *key)
{
    v3d_json_walk walk;
    v3d_json theme;
    const char *name;
    for (v3d_json_members(v3d_json_member(geometry, key), &walk); v3d_json_next_member(&walk, &name, &theme);) {
        listing found = values_of(job->scratch, shape, theme);
        if (!found.fits)
            return v3d_format(job->scratch, "its %s '%.60s' does not have one value for each face", key, name);
        for (uint32_t face = 0; face < shape->face_ends.count; face++)
            if (*key == 't' ? !fits_rings(shape, face, found.values[face])
                            : v3d_json_kind_of(found.values[face]) != V3D_JSON_NULL &&
                                  !is_index(found.values[face], SIZE_MAX, &(int64_t){0}))
                return v3d_format(job->scratch, "its %s '%.60s' does not fit face %u", key, name, face);
    }
    return NULL;
}

static const char *read_geometry(v3d_cityjson_decoding *job, v3d_row *row, v3d_json geometry)
{
    v3d_shape *shape = (v3d_shape *)row->shape;
    v3d_json semantics = v3d_json_member(geometry, "semantics");
    const char *flaw = v3d_json_kind_of(semantics) == V3D_JSON_NULL ? NULL : read_semantics(job, shape, semantics);
    if (!v3d_wants_rule(&job->request->options, V3D_BROKEN_STRUCTURE))
        return NULL;
    flaw = flaw ? flaw : judge_themes(job, shape, geometry, "material");
    flaw = flaw ? flaw : judge_themes(job, shape, geometry, "texture");
    for (uint32_t face = 0; !flaw && row->form.limits & V3D_ONLY_TRIANGLES && face < shape->face_ends.count; face++)
        if (v3d_range_size(v3d_shape_face_corners(shape, face)) != 3)
            flaw = v3d_format(job->scratch, "face %u is a triangle of %u corners", face,
                              v3d_range_size(v3d_shape_face_corners(shape, face)));
    return flaw;
}

void v3d_cityjson_add_meanings(v3d_cityjson_decoding *job, v3d_feature *feature, size_t first,
                               const v3d_city_object *links, v3d_json json)
{
    v3d_arena *arena = &job->batch->arena;
    v3d_row *row = feature->rows.items + first, *end = feature->rows.items + feature->rows.count;
    v3d_object *object = (v3d_object *)row->object;
    V3D_PUSH(arena, feature->ids) = object->id;
    object->flaw = links->flaw ? v3d_format(arena, links->flaw, links->other) : NULL;
    v3d_json_number(v3d_json_member(v3d_json_member(json, "attributes"), "measuredHeight"), &object->stated_height);
    const v3d_bounds *extent = v3d_cityjson_extent(arena, v3d_json_member(json, "geographicalExtent"));
    v3d_json_walk walk;
    v3d_json geometry;
    v3d_json_items(v3d_json_member(json, "geometry"), &walk);
    for (int number = 0; row < end && v3d_json_next_item(&walk, &geometry); number++) {
        if (row->number != number)
            continue;
        row->extents[0] =
            row->offsets ? NULL : job->header->extent; /* extents seldom count more of a template than its anchor */
        row->extents[1] = row->offsets ? NULL : extent;
        const char *flaw = row->shape && !row->offsets ? read_geometry(job, row, geometry) : NULL;
        if (flaw && !object->flaw)
            object->flaw = v3d_format(arena, "geometry %d: %s", number, flaw);
        row++;
    }
}
