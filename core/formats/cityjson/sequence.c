/* CityJSONSeq: a header line, then a feature on each line. Sequences may be joined end to end, each with its header. */
#include "formats/cityjson/cityjson.h"

#include <string.h>

typedef struct sequence {
    v3d_input *input;
    v3d_json_parser *parser;
    V3D_LIST(const v3d_cityjson_header *) headers; /* a cursor's `part` counts those before it */
} sequence;

typedef struct raw_lines {
    uint64_t line; /* before the first */
    const v3d_cityjson_header *header;
} raw_lines;

static v3d_span take_line(v3d_span *text, char newline)
{
    const char *end = text->at ? memchr(text->at, newline, v3d_span_size(*text)) : NULL;
    v3d_span line = {text->at, end ? end + 1 : text->end};
    text->at = line.end;
    return line;
}

/* Moves the offset past white space. Nothing before it is discarded. */
static void skip_blank(v3d_input *input, size_t *offset)
{
    for (v3d_span text = {0}; *offset >= v3d_span_size(text) && *offset < V3D_LONGEST_LINE;) {
        text = v3d_input_view(input, 0, *offset + 1);
        if (*offset >= v3d_span_size(text))
            return;
        while (*offset < v3d_span_size(text) && v3d_is_space(text.at[*offset]))
            ++*offset;
    }
}

/* The first line that is not blank. `offset` gets its end. */
static v3d_span first_line(v3d_input *input, size_t *offset)
{
    *offset = 0;
    skip_blank(input, offset);
    v3d_span text = v3d_input_first_lines(input, *offset + 1);
    text.at += *offset < v3d_span_size(text) ? *offset : v3d_span_size(text);
    *offset += v3d_span_size(text);
    return v3d_span_trimmed(text);
}

/* In a document, no line both opens and closes a brace and is followed by one that opens another. */
bool v3d_cityjson_is_sequence(v3d_input *input)
{
    size_t offset;
    v3d_span first = first_line(input, &offset);
    bool is_whole = v3d_span_size(first) >= 2 && first.at[0] == '{' && first.end[-1] == '}';
    const char *objects = input->is_live ? v3d_json_find_pair(first, "\"CityObjects\"", "{}") : NULL;
    if (is_whole && objects) /* without waiting for a second line: as a document it would be empty */
        return true;
    skip_blank(input, &offset);
    v3d_span text = v3d_input_view(input, 0, offset + 1);
    if (v3d_span_size(text) <= offset || text.at[offset] != '{')
        return false;
    text = is_whole ? text : v3d_input_first_lines(input, offset + 1);
    return is_whole || (v3d_span_size(text) > offset &&
                        v3d_json_find_pair((v3d_span){text.at + offset, text.end}, "\"type\"", "\"CityJSONFeature\""));
}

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
        if (!v3d_json_find_pair(take_line(&rest, newline), "\"type\"", "\"CityJSONFeature\""))
            return at;
        at = rest.at - 1;
    }
    return NULL;
}

/* Returns NULL, or else what is wrong. */
static const char *add_header(v3d_source *source, v3d_span line, v3d_code *code)
{
    sequence *file = source->state;
    v3d_json root, value;
    v3d_json_error error = {0};
    bool is_parsed = v3d_json_parse(file->parser, line.at, v3d_span_size(line), &root, &error);
    *code = v3d_json_error_code(&error);
    if (!is_parsed)
        return error.cause;
    v3d_cityjson_header *header = V3D_ZEROED(&source->arena, v3d_cityjson_header, 1);
    v3d_json_walk walk;
    const char *key, *cause = NULL;
    for (v3d_json_members(root, &walk); !cause && v3d_json_next_member(&walk, &key, &value);)
        cause = v3d_cityjson_header_add(&source->arena, header, key, value);
    if (cause || !header->is_cityjson)
        return cause ? cause : "a sequence must start with an object of the type 'CityJSON'";
    if (file->headers.count == 0)
        source->crs = v3d_crs_find(source->systems, &source->arena, header->crs, V3D_NAMED_LOOSELY);
    else if (source->crs && header->crs && strcmp(source->crs->name, header->crs) != 0)
        return v3d_format(&source->arena, "the CRS changes to '%.100s'", header->crs);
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
        v3d_span rest = *text, line = take_line(&rest, newline);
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
    size_t size = v3d_span_size(text);
    char *copy = memcpy(V3D_NEW(&batch->arena, char, size + V3D_PADDING), text.at, size);
    memset(copy + size, 0, V3D_PADDING);
    batch->text = (v3d_span){copy, copy + size};
    raw_lines lines = {cursor->line, file->headers.items[cursor->part ? cursor->part - 1 : 0]};
    batch->raw = v3d_arena_copy(&batch->arena, &lines, 1, sizeof lines);
    cursor->offset += size;
    cursor->line += v3d_count_lines(text, file->input->newline);
    batch->progress = v3d_input_progress(file->input, cursor->offset);
    return !file->input->at_end || cursor->offset < file->input->window_offset + file->input->window_size;
}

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
    v3d_cityjson_link(job->scratch, objects.items, objects.count, notes.items, notes.count);
    for (uint32_t root = 0; root < objects.count; root++)
        for (uint32_t i = root; objects.items[root].root == root && i != V3D_NONE; i = objects.items[i].next_part)
            v3d_cityjson_add_object(job, objects.items, i, values.items[i], NULL);
}

/* A line that cannot be read still gets a row. If it is the last and has no end, more may be missing. */
static void reject_line(v3d_cityjson_decoding *job, v3d_code code, const char *cause, bool is_cut_off)
{
    v3d_batch *batch = job->batch;
    v3d_object *object = V3D_ZEROED(&batch->arena, v3d_object, 1);
    object->id = v3d_format(&batch->arena, "line %llu", (unsigned long long)job->line);
    object->type = "CityJSONFeature";
    v3d_row *row = v3d_feature_add_row(&batch->arena, v3d_batch_add_feature(batch), object);
    v3d_batch_reject(batch, row, code, object->id, cause);
    if (is_cut_off)
        V3D_LAST(batch->notices).severity = V3D_BROKEN_FILE;
}

static void decode_line(v3d_cityjson_decoding *job, v3d_span line, bool has_end)
{
    v3d_json root;
    v3d_json_error error;
    v3d_json_walk walk;
    if (!v3d_json_parse(job->parser, line.at, v3d_span_size(line), &root, &error)) {
        reject_line(job, v3d_json_error_code(&error),
                    v3d_format(job->scratch, "%s%s (column %zu)", has_end ? "" : "the file ends in mid-line, and ",
                               error.cause, error.offset + 1),
                    !has_end);
    } else if (v3d_json_members(v3d_json_member(root, "CityObjects"), &walk)) {
        read_vertices(job, v3d_json_member(root, "vertices"));
        add_objects(job, walk);
    } else {
        const char *type = v3d_json_string(v3d_json_member(root, "type"));
        if (!type || strcmp(type, "CityJSON") != 0)
            reject_line(job, V3D_INVALID_INPUT_FILE, "it has no object 'CityObjects'", false);
    }
}

static void decode_lines(const v3d_source *source, v3d_decoder *decoder, v3d_batch *batch)
{
    const raw_lines *lines = batch->raw;
    if (!lines)
        return;
    char newline = ((const sequence *)source->state)->input->newline;
    v3d_cityjson_decoding job = v3d_cityjson_start(source, decoder, batch);
    job.header = lines->header;
    job.line = lines->line;
    for (v3d_span text = batch->text; text.at < text.end;) {
        v3d_span whole = take_line(&text, newline), line = v3d_span_trimmed(whole);
        job.line++;
        if (v3d_span_size(line) >= 3 && memcmp(line.at, "\xEF\xBB\xBF", 3) == 0)
            line.at += 3; /* from a file that was appended */
        size_t first = batch->features.count;
        if (line.at < line.end)
            decode_line(&job, line, whole.end[-1] == newline);
        for (size_t i = first; i < batch->features.count; i++)
            batch->features.items[i].origin = (char *)line.at;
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
    size_t offset;
    v3d_code code;
    const char *cause = add_header(source, first_line(input, &offset), &code);
    if (cause)
        v3d_notify(&source->arena, &source->notices, V3D_BROKEN_FILE, code, "line 1: %s", cause);
}
