/* CityJSONSeq: a header line, then a feature on each line. Sequences may be joined end to end, each with its header. */
#include "formats/cityjson/cityjson.h"

#include <string.h>

typedef struct sequence {
    v3d_input *input;
    v3d_json_parser *parser;
    V3D_LIST(const v3d_cityjson_header *) headers; /* a cursor's `part` counts those before it */
} sequence;

/* The start of the first header line, or NULL. Searching for the rare letter first keeps this at memory speed. */
static const char *find_header(v3d_span text, char newline)
{
    for (const char *at = text.at; (at = v3d_find_text(at, text.end, "JSON\"")); at++) {
        v3d_span near = {at - text.at > 64 ? at - 64 : text.at, at + strlen("JSON\"")};
        if (!v3d_json_find_pair(near, "\"type\"", "\"CityJSON\""))
            continue;
        while (at > text.at && at[-1] != newline)
            at--;
        v3d_span rest = {at, text.end};
        if (!v3d_json_find_pair(v3d_span_take_line(&rest, newline), "\"type\"", "\"CityJSONFeature\""))
            return at;
        at = rest.at - 1;
    }
    return NULL;
}

/* Returns NULL, or else what is wrong. */
static const char *add_header(v3d_source *source, v3d_span line, v3d_code *code)
{
    sequence *file = source->state;
    v3d_json root;
    v3d_json_error error = {0};
    bool is_parsed = v3d_json_parse(file->parser, line.at, v3d_span_size(line), &root, &error);
    *code = v3d_json_error_code(&error);
    if (!is_parsed)
        return error.cause;
    v3d_cityjson_header *header = V3D_ZEROED(&source->arena, v3d_cityjson_header, 1);
    const char *cause = v3d_cityjson_header_read(&source->arena, header, root);
    if (cause || !header->is_cityjson)
        return cause ? cause : "a sequence must start with an object of the type 'CityJSON'";
    const char *first_crs = file->headers.count > 0 ? file->headers.items[0]->crs : NULL;
    if (first_crs && header->crs && strcmp(first_crs, header->crs) != 0)
        return v3d_format(&source->arena, "the CRS changes to '%.100s'", header->crs);
    if (file->headers.count == 0) {
        source->crs = v3d_crs_find(source->systems, &source->arena, header->crs, V3D_NAMED_LOOSELY);
        source->grid = header->grid.scale[0];
    }
    V3D_PUSH(&source->arena, file->headers) = header;
    return NULL;
}

/* A batch may start with a header, which is then the only one in it. Returns false if that is broken. */
static bool cut_at_header(v3d_source *source, v3d_cursor *cursor, v3d_span *text, v3d_batch *batch)
{
    sequence *file = source->state;
    char newline = file->input->newline;
    const char *header = find_header(*text, newline);
    if (header == text->at) {
        v3d_span rest = *text, line = v3d_json_content(v3d_span_take_line(&rest, newline));
        v3d_code code;
        const char *cause = cursor->part++ == file->headers.count ? add_header(source, line, &code) : NULL;
        if (cause) {
            v3d_notify(&batch->arena, &batch->notices, V3D_BROKEN_FILE, code, "line %llu: %s",
                       (unsigned long long)cursor->line + 1, cause);
            return false;
        }
        header = find_header(rest, newline);
    }
    if (header)
        text->end = header;
    return true;
}

static bool read_lines(v3d_source *source, v3d_cursor *cursor, v3d_batch *batch)
{
    sequence *file = source->state;
    size_t bytes = v3d_cityjson_batch_size(file->headers.items[cursor->part ? cursor->part - 1 : 0]);
    v3d_span text = v3d_input_ready_lines(file->input, cursor->offset, bytes);
    if (text.at == text.end || file->input->failure) {
        v3d_input_failed(file->input, &batch->arena, &batch->notices);
        return false;
    }
    if (!cut_at_header(source, cursor, &text, batch))
        return false;
    batch->raw = (void *)file->headers.items[cursor->part ? cursor->part - 1 : 0];
    v3d_json_keep_lines(file->input, text, cursor, batch);
    return v3d_json_lines_follow(file->input, cursor);
}

static void decode_line(v3d_cityjson_decoding *job)
{
    v3d_batch *batch = job->batch;
    v3d_json root;
    v3d_json_error error;
    if (!v3d_json_parse(job->parser, job->line->content.at, v3d_span_size(job->line->content), &root, &error)) {
        v3d_json_reject_line(batch, job->line, "CityJSONFeature", &error);
        return;
    }
    v3d_json_tell_of_nan(job->parser, &batch->arena, &batch->notices);
    const char *type = v3d_json_string(v3d_json_member(root, "type"));
    if (!v3d_cityjson_add_feature(job, root) &&
        (!type || strcmp(type, "CityJSON") != 0 || v3d_json_find_stray(root, " geometry-templates ", "boundaries")))
        v3d_batch_reject_whole(batch, v3d_json_line_name(job->scratch, job->line), "CityJSONFeature",
                               V3D_INVALID_INPUT_FILE, "it has no object 'CityObjects'");
}

static void decode_lines(const v3d_source *source, v3d_decoder *decoder, v3d_batch *batch)
{
    v3d_cityjson_decoding job = v3d_cityjson_start(source, decoder, batch);
    v3d_json_line line = {0};
    job.header = batch->raw;
    job.line = &line;
    while (v3d_json_next_line(batch, &line)) {
        size_t first = batch->features.count;
        if (line.content.at < line.content.end && (!decoder->request->only_cover || v3d_text_may_cover(line.content)))
            decode_line(&job);
        for (size_t i = first; i < batch->features.count; i++)
            batch->features.items[i].origin = (char *)line.content.at;
    }
}

static bool would_wait(v3d_source *source, const v3d_cursor *cursor)
{
    return v3d_input_would_wait(((sequence *)source->state)->input, cursor->offset);
}

static void close_sequence(v3d_source *source)
{
    v3d_json_parser_free(((sequence *)source->state)->parser);
}

void v3d_cityjson_open_sequence(v3d_source *source, v3d_input *input)
{
    sequence *file = source->state = V3D_ZEROED(&source->arena, sequence, 1);
    file->input = input;
    file->parser = v3d_json_parser_new();
    source->format = "CityJSONSeq";
    source->read = read_lines;
    source->decode = decode_lines;
    source->close = close_sequence;
    source->would_wait = would_wait;
    if (!file->parser)
        v3d_arena_abandon(&source->arena, V3D_OUT_OF_MEMORY);
    v3d_code code;
    const char *cause = add_header(source, v3d_json_first_line(input), &code);
    if (cause)
        v3d_notify(&source->arena, &source->notices, V3D_BROKEN_FILE, code, "line 1: %s", cause);
}
