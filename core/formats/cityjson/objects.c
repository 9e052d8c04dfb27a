/* City objects: which belong together, and their geometries. */
#include "base/names.h"
#include "formats/cityjson/cityjson.h"

#include <string.h>

static const char too_many_instances[] = "the feature's templates expand to over ten million corners";

const char *const v3d_cityjson_note_keys[] = {"type", "parents", "parent", "children", NULL};

/* A link counts from either end. Of several parents, the first that can have parts is kept. */
static void follow_note(const v3d_names *ids, v3d_city_object *objects, v3d_json_note note)
{
    uint32_t other = v3d_names_find(ids, note.text);
    uint32_t child = note.key == V3D_NOTE_CHILDREN ? other : note.element,
             parent = child == other ? note.element : other;
    if (child == V3D_NONE) {
        objects[parent].missing_child = note.text;
        return;
    }
    bool joins = parent != V3D_NONE && objects[child].root == child && v3d_type_is_part(objects[child].type) &&
                 v3d_type_may_have_parts(objects[parent].type);
    if (joins)
        objects[child].root = parent;
    if (joins || !objects[child].parent)
        objects[child].parent = parent == V3D_NONE ? note.text : objects[parent].id;
    if (joins || objects[child].above == V3D_NONE)
        objects[child].above = parent;
}

/* Replaces each parent by the root above it. A cycle is cut where it is found. */
static void find_roots(v3d_arena *scratch, v3d_city_object *objects, size_t count)
{
    bool *visited = V3D_ZEROED(scratch, bool, count), *settled = V3D_ZEROED(scratch, bool, count);
    for (uint32_t first = 0; first < count; first++) {
        uint32_t top = first;
        for (; !visited[top]; top = objects[top].root)
            visited[top] = true;
        uint32_t root = settled[top] ? objects[top].root : top;
        for (uint32_t at = first, above; !settled[at]; at = above) {
            above = objects[at].root;
            objects[at].root = root;
            settled[at] = true;
        }
    }
}

void v3d_cityjson_link(v3d_arena *scratch, v3d_city_object *objects, size_t count, const v3d_json_note *notes,
                       size_t note_count, const v3d_code_set *rules)
{
    v3d_names ids = {0};
    for (uint32_t i = 0; i < count; i++) {
        objects[i] =
            (v3d_city_object){objects[i].id, "CityObject", .root = i, .next_part = V3D_NONE, .above = V3D_NONE};
        v3d_names_add(scratch, &ids, objects[i].id);
    }
    for (size_t i = 0; i < note_count; i++)
        if (notes[i].key == V3D_NOTE_TYPE)
            objects[notes[i].element].type = notes[i].text;
    for (size_t i = 0; i < note_count; i++)
        if (notes[i].key != V3D_NOTE_TYPE)
            follow_note(&ids, objects, notes[i]);
    find_roots(scratch, objects, count);
    for (uint32_t i = (uint32_t)count; i-- > 0;) {
        if (objects[i].root == i)
            continue;
        objects[i].next_part = objects[objects[i].root].next_part;
        objects[objects[i].root].next_part = i;
    }
    if (v3d_code_set_has(rules, V3D_BROKEN_STRUCTURE))
        v3d_cityjson_find_flaws(scratch, &ids, objects, notes, note_count);
    if (v3d_code_set_has(rules, V3D_INTERIOR_OUTSIDE))
        v3d_cityjson_lodge_guests(scratch, objects, count);
}

v3d_cityjson_decoding v3d_cityjson_start(const v3d_source *source, v3d_decoder *decoder, v3d_batch *batch)
{
    return (v3d_cityjson_decoding){source, decoder->request, decoder->scratch, v3d_decoder_json(decoder),
                                   .batch = batch};
}

static void reject(v3d_cityjson_decoding *job, v3d_row *row, v3d_code code, const char *cause)
{
    const char *line = job->line ? v3d_json_line_name(job->scratch, job->line) : "";
    v3d_batch_reject(job->batch, row, code,
                     v3d_format(job->scratch, "%s%sobject '%s'", line, *line ? ", " : "", row->object->id), cause);
}

static const v3d_cityjson_template *template_of(const v3d_cityjson_decoding *job, v3d_json instance)
{
    int64_t number;
    bool exists = v3d_json_integer(v3d_json_member(instance, "template"), &number) && number >= 0 &&
                  (uint64_t)number < job->header->templates.count;
    return exists ? &job->header->templates.items[number] : NULL;
}

/* The matrix is in rows. It turns the template about its own origin, which then lies at the reference point. */
static const char *place_instance(v3d_cityjson_decoding *job, v3d_json instance, const v3d_shape *pattern, v3d_row *row)
{
    double matrix[16];
    v3d_json boundaries = v3d_json_member(instance, "boundaries");
    uint32_t reference;
    if (v3d_json_copy_numbers(v3d_json_member(instance, "transformationMatrix"), 16, matrix) != 16)
        return "the transformationMatrix is not 16 numbers";
    if (v3d_json_size(boundaries) != 1 || !v3d_json_copy_indices(boundaries, (uint32_t)job->vertex_count, &reference))
        return "the reference point is not one vertex index in range";
    job->placed += pattern->corners.count;
    if (job->placed > 10000000)
        return too_many_instances;
    v3d_arena *arena = &job->batch->arena;
    v3d_shape *shape = v3d_shape_transformed(
        arena, v3d_matrix_mirrors(matrix) ? v3d_shape_turned(arena, pattern, NULL) : pattern, matrix);
    row->form.limits |= V3D_IS_INSTANCE;
    row->offsets = shape->vertices;
    shape->vertices = &job->vertices[reference];
    memset(shape->corners.items, 0, shape->corners.count * sizeof *shape->corners.items);
    row->shape = shape;
    return NULL;
}

/* Returns NULL, or else what is wrong. */
static const char *read_shape(v3d_cityjson_decoding *job, v3d_json geometry, const char *type, v3d_row *row)
{
    const char *cause = job->broken;
    if (cause)
        return cause;
    job->draft.primitive = v3d_primitive_named(type);
    job->draft.vertices = job->vertices;
    if (job->draft.primitive != V3D_AUTO) {
        row->verdict.primitive = job->draft.primitive;
        cause = v3d_json_read_boundaries(job->scratch, v3d_json_member(geometry, "boundaries"), job->vertex_count,
                                         &job->draft);
        row->shape = cause ? NULL : v3d_shape_take(&job->batch->arena, &job->draft);
        return cause;
    }
    if (strcmp(type, "GeometryInstance") == 0) {
        const v3d_cityjson_template *pattern = template_of(job, geometry);
        if (!pattern)
            return v3d_format(job->scratch, "its template is not one of the %zu in the file",
                              job->header->templates.count);
        if (pattern->cause)
            return v3d_format(job->scratch, "in its template, %s", pattern->cause);
        if (pattern->shape)
            return place_instance(job, geometry, pattern->shape, row);
    } else if ((cause = v3d_json_judge_lines(job->scratch, type, v3d_json_member(geometry, "boundaries")))) {
        return cause;
    }
    row->verdict.unchecked = V3D_ONLY_POINTS_OR_LINES;
    return NULL;
}

static void add_geometry(v3d_cityjson_decoding *job, v3d_feature *feature, v3d_object *object, v3d_json geometry,
                         int number)
{
    const char *type = v3d_json_string(v3d_json_member(geometry, "type"));
    const char *lod = v3d_json_label(&job->batch->arena, v3d_json_member(geometry, "lod"));
    if (!lod && template_of(job, geometry))
        lod = template_of(job, geometry)->lod;
    feature->lacks_geometry = false;
    if (!v3d_lod_is_wanted(&job->request->options, lod)) {
        feature->other_lods++;
        object->has_other_lods = true;
        return;
    }
    v3d_row *row = v3d_feature_add_row(&job->batch->arena, feature, object);
    row->number = number;
    row->lod = lod;
    row->form = (v3d_form){v3d_same_word(object->type, "TINRelief") ? V3D_ONLY_TRIANGLES | V3D_KEEPS_TYPE : 0,
                           job->header->has_transform ? &job->header->grid : NULL};
    const char *cause = job->request->shapes ? read_shape(job, geometry, type ? type : "", row) : NULL;
    const char *stray = v3d_json_find_stray(geometry, " boundaries semantics material texture ", "boundaries");
    if (cause || stray)
        reject(job, row,
               cause == too_many_instances ? V3D_LIMIT_EXCEEDED
               : cause                     ? V3D_INVALID_INPUT_FILE
                                           : V3D_FORMAT_NOT_SUPPORTED,
               v3d_format(job->scratch, "geometry %d: %s", number,
                          cause ? cause : v3d_format(job->scratch, V3D_JSON_STRAY, stray)));
}

static const char *keep(v3d_arena *arena, const char *text)
{
    return text ? v3d_arena_string(arena, text, strlen(text)) : NULL;
}

static v3d_feature *feature_for(v3d_cityjson_decoding *job, const v3d_city_object *objects, uint32_t index)
{
    const v3d_city_object *object = &objects[index];
    if (object->missing_child)
        v3d_notify(&job->batch->arena, &job->batch->notices, V3D_WARNING, 0,
                   "object '%s': its child '%s' is missing, so it is not checked", object->id, object->missing_child);
    if (object->root != index)
        return &V3D_LAST(job->batch->features);
    job->placed = 0;
    v3d_feature *feature = v3d_batch_add_feature(job->batch);
    v3d_feature_set_kind(feature, object->type);
    return feature;
}

void v3d_cityjson_add_object(v3d_cityjson_decoding *job, const v3d_city_object *objects, uint32_t index, v3d_json json,
                             const v3d_json_error *error)
{
    const char *cause = error ? error->cause : NULL;
    v3d_arena *arena = &job->batch->arena;
    v3d_feature *feature = feature_for(job, objects, index);
    v3d_object *object = V3D_NEW(arena, v3d_object, 1);
    *object = (v3d_object){keep(arena, objects[index].id), keep(arena, objects[index].type),
                           .parent = keep(arena, objects[index].parent), .index = index};
    if (job->request->attributes)
        v3d_json_add_attributes(arena, job->parser, v3d_json_member(json, "attributes"), object);

    v3d_json geometries = v3d_json_member(json, "geometry"), geometry;
    v3d_json_walk walk;
    if (!v3d_json_items(geometries, &walk) && v3d_json_kind_of(geometries) != V3D_JSON_NULL)
        cause = "its geometry is not an array";
    if (!cause && v3d_json_kind_of(json) != V3D_JSON_OBJECT)
        cause = "it is not a JSON object";
    size_t rows_before = feature->rows.count;
    for (int number = 0; v3d_json_next_item(&walk, &geometry); number++)
        add_geometry(job, feature, object, geometry, number);
    const char *stray = v3d_json_find_stray(json, " geometry attributes ", "boundaries");
    if (feature->rows.count == rows_before || stray)
        v3d_feature_add_row(arena, feature, object)->number = (int)v3d_json_size(geometries);
    if (job->request->shapes && v3d_wants_rules(&job->request->options))
        v3d_cityjson_add_meanings(job, feature, rows_before, &objects[index], json);
    feature->lacks_geometry &= !cause && !stray;
    if (cause)
        reject(job, &V3D_LAST(feature->rows), error ? v3d_json_error_code(error) : V3D_INVALID_INPUT_FILE, cause);
    else if (stray)
        reject(job, &V3D_LAST(feature->rows), V3D_FORMAT_NOT_SUPPORTED,
               v3d_format(job->scratch, V3D_JSON_STRAY, stray));
}
