#include "formats/json/features.h"

#include "formats/json/sequence.h"

#include <string.h>

enum { BATCH_BYTES = 1 << 17 };

typedef struct document {
    const v3d_json_format *format;
    v3d_input *input;
    v3d_json_outline *outline;
    v3d_json_parser *parser;
    const v3d_json_slice *features;
    size_t count;
    v3d_json_slice whole;
    const char *type; /* that the collection gives its features */
    bool has_measures;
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

static bool are_enabled(v3d_json measures, bool inherited)
{
    int64_t is_enabled;
    return v3d_json_integer(v3d_json_member(measures, "enabled"), &is_enabled) ? is_enabled != 0 : inherited;
}

bool v3d_json_has_measures(v3d_json holder, bool inherited)
{
    return are_enabled(v3d_json_member(holder, "measures"), inherited);
}

v3d_row *v3d_json_end_row(v3d_json_decoding *job, v3d_primitive primitive)
{
    v3d_arena *arena = &job->batch->arena;
    v3d_row *row = v3d_feature_add_row(arena, job->feature, job->object);
    row->number = (int)job->feature->rows.count - 1;
    job->feature->lacks_geometry = false;
    job->draft.primitive = primitive;
    job->draft.vertices = v3d_arena_copy(arena, job->vertices.items, job->vertices.count, sizeof(v3d_vec));
    row->shape = v3d_shape_take(arena, &job->draft);
    job->vertices.count = 0;
    if (job->cause)
        v3d_batch_reject(job->batch, row, job->code, v3d_format(job->scratch, "feature '%s'", job->object->id),
                         job->cause);
    job->cause = NULL;
    return row;
}

void v3d_json_reject_strays(v3d_json_decoding *job, v3d_json object, const char *read)
{
    const char *stray = v3d_json_find_stray(object, read, ((const document *)job->source->state)->format->sign);
    if (!stray)
        return;
    V3D_FAIL_ONCE(job, V3D_FORMAT_NOT_SUPPORTED, V3D_JSON_STRAY, stray);
    v3d_json_end_row(job, V3D_AUTO);
}

static v3d_object *object_of(const document *file, v3d_arena *arena, v3d_json feature, uint64_t number)
{
    v3d_object *object = V3D_ZEROED(arena, v3d_object, 1);
    const char *type = v3d_json_label(arena, v3d_json_member(feature, "featureType"));
    type = type ? type : file->type ? file->type : v3d_json_label(arena, v3d_json_member(feature, "type"));
    object->type = type ? type : "Feature";
    object->id = v3d_json_label(arena, v3d_json_member(feature, "id"));
    if (!object->id)
        object->id = v3d_format(arena, "%llu", (unsigned long long)number);
    return object;
}

/* `error` says what is wrong if it is no object. */
static void add_feature(v3d_json_decoding *job, v3d_json_parser *parser, v3d_json feature, uint64_t number,
                        v3d_json_error error)
{
    const document *file = job->source->state;
    v3d_arena *arena = &job->batch->arena;
    job->feature = v3d_batch_add_feature(job->batch);
    job->feature->lacks_geometry = true;
    job->object = object_of(file, arena, feature, number);
    if (job->request->attributes)
        v3d_json_add_attributes(arena, parser, v3d_json_member(feature, "properties"), job->object);
    if (v3d_json_kind_of(feature) == V3D_JSON_OBJECT) {
        file->format->read(job, feature);
    } else {
        V3D_FAIL_ONCE(job, v3d_json_error_code(&error), "%s", error.cause ? error.cause : "it is not a JSON object");
        v3d_json_end_row(job, V3D_AUTO);
    }
    if (job->feature->rows.count == 0)
        v3d_feature_add_row(arena, job->feature, job->object)->verdict.unchecked =
            job->feature->lacks_geometry ? NULL : V3D_ONLY_POINTS_OR_LINES;
}

/* ---- A document ---- */

static bool read_features(v3d_source *source, v3d_cursor *cursor, v3d_batch *batch)
{
    const document *file = source->state;
    return v3d_json_read_slices(file->features, file->count, BATCH_BYTES, cursor, batch);
}

static void decode_features(const v3d_source *source, v3d_decoder *decoder, v3d_batch *batch)
{
    const document *file = source->state;
    const v3d_range *range = batch->raw;
    v3d_json_parser *parser = v3d_decoder_json(decoder);
    v3d_json_decoding job = {source, decoder->request, decoder->scratch, batch, .has_measures = file->has_measures};
    for (uint32_t i = range->first; i < range->end; i++) {
        v3d_json feature;
        v3d_json_error error = {0};
        v3d_json_parse(parser, file->features[i].text, file->features[i].size, &feature, &error);
        v3d_json_tell_of_nan(parser, &batch->arena, &batch->notices);
        add_feature(&job, parser, feature, i, error);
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
        v3d_json value;
        v3d_json_error error;
        if (!v3d_is_listed(" coordRefSys featureType measures ", member->key))
            continue;
        if (!v3d_json_parse(file->parser, member->text, member->size, &value, &error))
            v3d_notify(&source->arena, &source->notices, V3D_BROKEN_FILE, v3d_json_error_code(&error),
                       "member '%s': %s", member->key, error.cause);
        else if (strcmp(member->key, "coordRefSys") == 0)
            source->crs =
                v3d_crs_find(source->systems, &source->arena, name_in(&source->arena, value), V3D_NAMED_BY_STANDARD);
        else if (strcmp(member->key, "measures") == 0)
            file->has_measures = are_enabled(value, false);
        else
            file->type = v3d_json_label(&source->arena, value);
    }
}

static void open_document(v3d_source *source, document *file)
{
    static const v3d_json_plan plan = {"features"};
    source->read = read_features;
    source->decode = decode_features;
    source->close = close_document;
    v3d_span text;
    if (!v3d_json_read_document(&source->arena, &source->notices, file->input, &plan, &text, &file->outline,
                                &file->parser))
        return;
    file->whole = (v3d_json_slice){NULL, text.at, v3d_span_size(text)};
    file->features = file->outline->has_elements ? file->outline->elements : &file->whole;
    file->count = file->outline->has_elements ? file->outline->element_count : 1;
    read_header(source, file);
    if (file->outline->has_elements)
        v3d_json_tell_of_strays(source, file->outline, file->parser, "", file->format->sign);
}

/* ---- A sequence ---- */

static bool read_lines(v3d_source *source, v3d_cursor *cursor, v3d_batch *batch)
{
    v3d_input *input = ((document *)source->state)->input;
    v3d_span text = v3d_input_ready_lines(input, cursor->offset, BATCH_BYTES);
    if (v3d_input_failed(input, &batch->arena, &batch->notices) || text.at == text.end)
        return false;
    v3d_json_keep_lines(input, text, cursor, batch);
    return v3d_json_lines_follow(input, cursor);
}

static void add_text(v3d_json_decoding *job, v3d_json_parser *parser, v3d_json root, const v3d_json_line *line)
{
    v3d_json_walk walk;
    bool is_collection = v3d_json_items(v3d_json_member(root, "features"), &walk);
    job->crs_name = is_collection ? v3d_json_crs_name(job->scratch, root) : NULL;
    job->has_measures = is_collection && v3d_json_has_measures(root, false);
    if (!is_collection) {
        add_feature(job, parser, root, line->number - 1, (v3d_json_error){0});
        return;
    }
    uint64_t number = 0;
    for (v3d_json feature; v3d_json_next_item(&walk, &feature);)
        add_feature(job, parser, feature, number++, (v3d_json_error){0});
    const char *stray = v3d_json_find_stray(root, " features ", ((const document *)job->source->state)->format->sign);
    if (stray)
        v3d_batch_reject_whole(job->batch, v3d_json_line_name(job->scratch, line), "Feature", V3D_FORMAT_NOT_SUPPORTED,
                               v3d_format(job->scratch, V3D_JSON_STRAY, stray));
}

static void decode_lines(const v3d_source *source, v3d_decoder *decoder, v3d_batch *batch)
{
    v3d_json_parser *parser = v3d_decoder_json(decoder);
    v3d_json_decoding job = {source, decoder->request, decoder->scratch, batch};
    for (v3d_json_line line = {0}; v3d_json_next_line(batch, &line);) {
        v3d_json root;
        v3d_json_error error;
        if (line.content.at == line.content.end)
            continue;
        if (v3d_json_parse(parser, line.content.at, v3d_span_size(line.content), &root, &error))
            add_text(&job, parser, root, &line);
        else
            v3d_json_reject_line(batch, &line, "Feature", &error);
        v3d_json_tell_of_nan(parser, &batch->arena, &batch->notices);
    }
}

void v3d_json_features_open(v3d_source *source, v3d_input *input, const v3d_json_format *format)
{
    document *file = source->state = V3D_NEW(&source->arena, document, 1);
    *file = (document){format, input};
    source->read = read_lines;
    source->decode = decode_lines;
    if (!v3d_json_is_sequence(input))
        open_document(source, file);
}
