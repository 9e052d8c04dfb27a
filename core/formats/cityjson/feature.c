/* A CityJSONFeature: some objects with their own vertices, on a line of a sequence or on a page. */
#include "formats/cityjson/cityjson.h"

/* The standard requires a transform here. Real coordinates do without one, but these cannot be real. */
static bool look_quantised(const v3d_vec *vertices, size_t count)
{
    bool is_large = false;
    for (size_t i = 0; i < count; i++) {
        for (int axis = 0; axis < 3; axis++) {
            if (vertices[i].c[axis] != floor(vertices[i].c[axis]))
                return false;
            is_large |= fabs(vertices[i].c[axis] - vertices[0].c[axis]) >= 1000;
        }
    }
    return is_large;
}

static void read_vertices(v3d_cityjson_decoding *job, v3d_json points)
{
    job->vertex_count = job->request->shapes ? v3d_json_size(points) : 0;
    v3d_vec *vertices = V3D_NEW(&job->batch->arena, v3d_vec, job->vertex_count);
    size_t copied = job->vertex_count ? v3d_json_copy_points(points, (double *)vertices) : 0;
    job->vertices = vertices;
    job->broken = NULL;
    if (copied < job->vertex_count)
        job->broken = v3d_format(job->scratch, "vertex %zu is not three numbers", copied);
    else if (!job->header->has_transform && look_quantised(vertices, copied))
        job->broken = "the vertices are stored as integers, but the header has no transform to scale them";
    v3d_cityjson_apply_transform(job->header, vertices, copied);
}

typedef V3D_LIST(v3d_json_note) note_list;

static void add_notes(v3d_arena *scratch, note_list *notes, uint32_t element, v3d_json object)
{
    for (uint32_t key = 0; v3d_cityjson_note_keys[key]; key++) {
        v3d_json value = v3d_json_member(object, v3d_cityjson_note_keys[key]);
        v3d_json_walk walk;
        v3d_json_items(value, &walk);
        do {
            if (v3d_json_string(value))
                V3D_PUSH(scratch, *notes) = (v3d_json_note){element, key, v3d_json_string(value)};
        } while (v3d_json_next_item(&walk, &value));
    }
}

static void add_objects(v3d_cityjson_decoding *job, v3d_json_walk walk)
{
    V3D_LIST(v3d_city_object) objects = {0};
    V3D_LIST(v3d_json) values = {0};
    note_list notes = {0};
    const char *id;
    for (v3d_json value; v3d_json_next_member(&walk, &id, &value);) {
        add_notes(job->scratch, &notes, (uint32_t)objects.count, value);
        V3D_PUSH(job->scratch, objects).id = id;
        V3D_PUSH(job->scratch, values) = value;
    }
    v3d_cityjson_link(job->scratch, objects.items, objects.count, notes.items, notes.count, &job->source->rules);
    for (uint32_t root = 0; root < objects.count; root++)
        for (uint32_t i = root; v3d_cityjson_leads(objects.items, root) && i != V3D_NONE;
             i = objects.items[i].next_part)
            v3d_cityjson_add_object(job, objects.items, i, values.items[i], NULL);
}

static const char *place_of(const v3d_cityjson_decoding *job)
{
    return job->line ? v3d_json_line_name(job->scratch, job->line) : "a feature";
}

bool v3d_cityjson_add_feature(v3d_cityjson_decoding *job, v3d_json root)
{
    v3d_json_walk walk;
    if (!v3d_json_members(v3d_json_member(root, "CityObjects"), &walk))
        return false;
    read_vertices(job, v3d_json_member(root, "vertices"));
    size_t notices_before = job->batch->notices.count;
    add_objects(job, walk);
    if (job->broken && job->batch->notices.count == notices_before) /* no geometry was there to say so */
        v3d_notify(&job->batch->arena, &job->batch->notices, V3D_BROKEN_OBJECT, V3D_INVALID_INPUT_FILE, "%s: %s",
                   place_of(job), job->broken);

    const char *stray = v3d_json_find_stray(root, " CityObjects vertices geometry-templates appearance ", "boundaries");
    if (stray)
        v3d_batch_reject_whole(job->batch, place_of(job), "CityJSONFeature", V3D_FORMAT_NOT_SUPPORTED,
                               v3d_format(job->scratch, V3D_JSON_STRAY, stray));
    return true;
}
