/* CityJSON as one document. Opening cuts it into its objects; those are parsed in parallel, batch by batch. */
#include "formats/cityjson/cityjson.h"
#include "formats/json/dialect.h"

typedef struct document {
    v3d_json_outline *outline;
    v3d_json_parser *parser;
    v3d_cityjson_header header;
    v3d_city_object *objects;
} document;

static bool recognises(v3d_input *input)
{
    return v3d_json_dialect_of(input) == V3D_CITYJSON;
}

static bool read_objects(v3d_source *source, v3d_cursor *cursor, v3d_batch *batch)
{
    const document *file = source->state;
    size_t count = file->outline->element_count, bytes = 0, most = v3d_cityjson_batch_size(&file->header);
    v3d_range *range = batch->raw = V3D_NEW(&batch->arena, v3d_range, 1);
    range->first = (uint32_t)cursor->offset;
    for (; cursor->offset < count && bytes < most; cursor->offset++)
        if (v3d_cityjson_leads(file->objects, (uint32_t)cursor->offset))
            for (uint32_t i = (uint32_t)cursor->offset; i != V3D_NONE; i = file->objects[i].next_part)
                bytes += file->outline->elements[i].size;
    range->end = (uint32_t)cursor->offset;
    batch->progress = count ? (double)cursor->offset / (double)count : 1;
    return cursor->offset < count;
}

static void decode_objects(const v3d_source *source, v3d_decoder *decoder, v3d_batch *batch)
{
    const document *file = source->state;
    const v3d_range *range = batch->raw;
    v3d_cityjson_decoding job = v3d_cityjson_start(source, decoder, batch);
    job.header = &file->header;
    job.vertices = (const v3d_vec *)file->outline->xyz;
    job.vertex_count = file->outline->point_count;
    for (uint32_t root = range->first; root < range->end; root++) {
        if (decoder->request->only_cover && !v3d_type_covers(file->objects[root].type))
            continue;
        for (uint32_t i = root; v3d_cityjson_leads(file->objects, root) && i != V3D_NONE;
             i = file->objects[i].next_part) {
            const v3d_json_slice *element = &file->outline->elements[i];
            v3d_json json;
            v3d_json_error error;
            bool parsed = v3d_json_parse(job.parser, element->text, element->size, &json, &error);
            v3d_json_tell_of_nan(job.parser, &batch->arena, &batch->notices);
            v3d_cityjson_add_object(&job, file->objects, i, json, parsed ? NULL : &error);
        }
    }
}

static void close_document(v3d_source *source)
{
    document *file = source->state;
    v3d_json_outline_free(file->outline);
    v3d_json_parser_free(file->parser);
}

static const char *read_header(v3d_source *source, document *file, v3d_json_error *error)
{
    const v3d_json_outline *outline = file->outline;
    for (const v3d_json_slice *member = outline->members; member < outline->members + outline->member_count; member++) {
        v3d_json value;
        if (!v3d_cityjson_header_needs(member->key))
            continue;
        const char *cause = v3d_json_parse(file->parser, member->text, member->size, &value, error)
                                ? v3d_cityjson_header_add(&source->arena, &file->header, member->key, value)
                                : error->cause;
        v3d_json_tell_of_nan(file->parser, &source->arena, &source->notices);
        if (cause)
            return v3d_format(&source->arena, "member '%s': %s", member->key, cause);
    }
    if (!outline->has_elements || (outline->element_count > 0 && !outline->elements[0].key))
        return "it has no object 'CityObjects'";
    return outline->has_points || outline->element_count == 0 ? NULL : "it has no array 'vertices'";
}

static void open_document(v3d_source *source, v3d_input *input)
{
    static const v3d_json_plan plan = {"CityObjects", v3d_cityjson_note_keys, "vertices"};
    v3d_arena *arena = &source->arena;
    document *file = source->state = V3D_ZEROED(arena, document, 1);
    source->close = close_document;
    source->read = read_objects;
    source->decode = decode_objects;
    if (!v3d_json_read_document(&source->arena, &source->notices, input, &plan, &source->text, &file->outline,
                                &file->parser))
        return;
    v3d_json_error error = {0};
    const char *cause = read_header(source, file, &error);
    if (cause) {
        v3d_notify(arena, &source->notices, V3D_BROKEN_FILE, v3d_json_error_code(&error), "%s", cause);
        return;
    }
    const v3d_json_outline *outline = file->outline;
    v3d_json_tell_of_strays(source, outline, file->parser, " geometry-templates ", "boundaries");
    source->crs = v3d_crs_find(source->systems, arena, file->header.crs, V3D_NAMED_LOOSELY);
    source->grid = file->header.has_transform ? file->header.grid.scale[0] : 0;
    v3d_cityjson_apply_transform(&file->header, (v3d_vec *)outline->xyz, outline->point_count);
    file->objects = V3D_NEW(arena, v3d_city_object, outline->element_count);
    for (size_t i = 0; i < outline->element_count; i++)
        file->objects[i].id = outline->elements[i].key;
    v3d_mark mark = v3d_arena_mark(arena);
    v3d_cityjson_link(arena, file->objects, outline->element_count, outline->notes, outline->note_count,
                      &source->rules);
    v3d_arena_rewind(arena, mark);
}

static void open_cityjson(v3d_source *source, v3d_input *input, const char *name)
{
    (void)name;
    if (v3d_json_is_sequence(input))
        v3d_cityjson_open_sequence(source, input);
    else
        open_document(source, input);
}

const v3d_format_reader v3d_cityjson_format = {"CityJSON", ".json .jsonl .cityjson .cityjsonl .ndjson ", recognises,
                                               open_cityjson};
