#include "formats/json/features.h"

#include <string.h>

enum { BATCH_BYTES = 1 << 17 };

typedef struct document {
    v3d_json_outline *outline;
    v3d_json_parser *parser;
    const v3d_json_slice *features;
    size_t count;
    v3d_json_slice whole;
    const char *type; /* that the collection gives its features */
    v3d_json_feature_reader *read;
} document;

static const char *name_in(v3d_arena *arena, v3d_json value)
{
    v3d_json_walk walk;
    v3d_text names = {0};
    if (!v3d_json_items(value, &walk))
        return v3d_json_kind_of(value) == V3D_JSON_OBJECT && v3d_json_string(v3d_json_member(value, "href"))
                   ? v3d_json_label(arena, v3d_json_member(value, "href"))
               : v3d_json_kind_of(value) == V3D_JSON_OBJECT ? "an engineering CRS"
                                                            : v3d_json_label(arena, value);
    for (v3d_json part; v3d_json_next_item(&walk, &part);) {
        const char *name = v3d_json_kind_of(part) == V3D_JSON_ARRAY ? NULL : name_in(arena, part);
        v3d_text_add(arena, &names, names.count ? "+" : "");
        v3d_text_add(arena, &names, name ? name : "?");
    }
    return names.items;
}

const char *v3d_json_crs_name(v3d_arena *arena, v3d_json holder)
{
    return name_in(arena, v3d_json_member(holder, "coordRefSys"));
}

static void reject(v3d_json_decoding *job, v3d_row *row, v3d_code code, const char *cause)
{
    v3d_batch_reject(job->batch, row, code, v3d_format(job->scratch, "feature '%s'", job->object->id), cause);
}

v3d_row *v3d_json_end_row(v3d_json_decoding *job, v3d_primitive primitive, const char *cause)
{
    v3d_arena *arena = &job->batch->arena;
    v3d_row *row = v3d_feature_add_row(arena, job->feature, job->object);
    row->number = (int)job->feature->rows.count - 1;
    job->feature->lacks_geometry = false;
    job->draft.primitive = primitive;
    job->draft.vertices = v3d_arena_copy(arena, job->vertices.items, job->vertices.count, sizeof(v3d_vec));
    row->shape = v3d_shape_take(arena, &job->draft);
    job->vertices.count = 0;
    if (cause)
        reject(job, row, V3D_INVALID_INPUT_FILE, cause);
    return row;
}

static bool read_features(v3d_source *source, v3d_cursor *cursor, v3d_batch *batch)
{
    const document *file = source->state;
    v3d_range *range = batch->raw = V3D_NEW(&batch->arena, v3d_range, 1);
    range->first = (uint32_t)cursor->offset;
    for (size_t bytes = 0; cursor->offset < file->count && bytes < BATCH_BYTES;)
        bytes += file->features[cursor->offset++].size + 64;
    range->end = (uint32_t)cursor->offset;
    batch->progress = file->count ? (double)cursor->offset / (double)file->count : 1;
    return cursor->offset < file->count;
}

static v3d_object *object_of(const document *file, v3d_arena *arena, v3d_json feature, uint32_t number)
{
    v3d_object *object = V3D_ZEROED(arena, v3d_object, 1);
    const char *type = v3d_json_label(arena, v3d_json_member(feature, "featureType"));
    type = type ? type : file->type ? file->type : v3d_json_label(arena, v3d_json_member(feature, "type"));
    object->type = type ? type : "Feature";
    object->id = v3d_json_label(arena, v3d_json_member(feature, "id"));
    if (!object->id)
        object->id = v3d_format(arena, "%u", number);
    return object;
}

static void decode_features(const v3d_source *source, v3d_decoder *decoder, v3d_batch *batch)
{
    const document *file = source->state;
    const v3d_range *range = batch->raw;
    v3d_json_parser *parser = v3d_decoder_json(decoder);
    v3d_json_decoding job = {source, decoder->scratch, .batch = batch};
    for (uint32_t i = range->first; i < range->end; i++) {
        v3d_json feature;
        v3d_json_error error = {"it is not a JSON object", 0, false};
        v3d_json_parse(parser, file->features[i].text, file->features[i].size, &feature, &error);
        job.feature = v3d_batch_add_feature(batch);
        job.feature->lacks_geometry = true;
        job.object = object_of(file, &batch->arena, feature, i);
        if (decoder->request->attributes)
            v3d_json_add_attributes(&batch->arena, parser, v3d_json_member(feature, "properties"), job.object);
        if (v3d_json_kind_of(feature) == V3D_JSON_OBJECT)
            file->read(&job, feature);
        else
            reject(&job, v3d_json_end_row(&job, V3D_AUTO, NULL), v3d_json_error_code(&error), error.cause);
        if (job.feature->rows.count == 0)
            v3d_feature_add_row(&batch->arena, job.feature, job.object)->verdict.unchecked =
                job.feature->lacks_geometry ? NULL : V3D_ONLY_POINTS_OR_LINES;
    }
}

static void close_document(v3d_source *source)
{
    document *file = source->state;
    v3d_json_outline_free(file->outline);
    v3d_json_parser_free(file->parser);
}

static void read_header(v3d_source *source, document *file)
{
    for (size_t i = 0; i < file->outline->member_count; i++) {
        const v3d_json_slice *member = &file->outline->members[i];
        bool is_crs = strcmp(member->key, "coordRefSys") == 0;
        v3d_json value;
        v3d_json_error error;
        if (!is_crs && strcmp(member->key, "featureType") != 0)
            continue;
        if (!v3d_json_parse(file->parser, member->text, member->size, &value, &error))
            v3d_notify(&source->arena, &source->notices, V3D_BROKEN_FILE, v3d_json_error_code(&error),
                       "member '%s': %s", member->key, error.cause);
        else if (is_crs)
            source->crs =
                v3d_crs_find(source->systems, &source->arena, name_in(&source->arena, value), V3D_NAMED_BY_STANDARD);
        else
            file->type = v3d_json_label(&source->arena, value);
    }
}

void v3d_json_features_open(v3d_source *source, v3d_input *input, v3d_json_feature_reader *read)
{
    static const char *const no_keys[] = {NULL};
    static const v3d_json_plan plan = {"features", no_keys, NULL};
    document *file = source->state = V3D_ZEROED(&source->arena, document, 1);
    source->read = read_features;
    source->decode = decode_features;
    source->close = close_document;
    file->read = read;
    v3d_span text;
    if (!v3d_json_read_document(&source->arena, &source->notices, input, &plan, &text, &file->outline, &file->parser))
        return;
    file->whole = (v3d_json_slice){NULL, text.at, v3d_span_size(text)};
    file->features = file->outline->has_elements ? file->outline->elements : &file->whole;
    file->count = file->outline->has_elements ? file->outline->element_count : 1;
    read_header(source, file);
}
