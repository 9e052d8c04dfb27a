#include "formats/input.h"

#include "formats/code_page.h"

#include <stdlib.h>
#include <string.h>

enum { HEAD_SIZE = 1 << 16, LEAST_READ = 1 << 16 };

void v3d_input_fail(v3d_input *input, v3d_code code, const char *cause)
{
    input->at_end = true;
    if (input->failure)
        return;
    input->failure = cause;
    input->failure_code = code;
}

/* GDAL does not tell how much of a compressed file it has used, so samples are packed again. */
static bool has_unpacked_too_far(v3d_input *input, const char *bytes, size_t size)
{
    enum { BETWEEN_SAMPLES = 4 << 20, LEAST_SAMPLE = 1 << 13 };
    if (input->stream.packed_size && size >= LEAST_SAMPLE && input->stream_offset > input->weighed + BETWEEN_SAMPLES) {
        double share = input->stream.packs_to(bytes, size < LEAST_READ ? size : LEAST_READ);
        input->packed += 1 + (uint64_t)(share * (double)(input->stream_offset - input->weighed));
        input->weighed = input->stream_offset;
    }
    return v3d_unpacks_too_far(input->stream.packed_size, input->stream_offset) ||
           v3d_unpacks_too_far(input->packed, input->weighed);
}

static size_t read_stream(v3d_input *input, void *buffer, size_t size)
{
    if (input->should_stop && input->should_stop(input->stop_data)) {
        v3d_input_fail(input, V3D_UNKNOWN_ERROR, "it was interrupted");
        return 0;
    }
    ptrdiff_t count = input->stream.read(input->stream.data, buffer, size);
    if (count < 0)
        v3d_input_fail(input, V3D_INVALID_INPUT_FILE, "reading failed; the file is damaged or cut off");
    input->at_end = count <= 0;
    input->stream_offset += count > 0 ? (uint64_t)count : 0;
    if (count > 0 && has_unpacked_too_far(input, buffer, (size_t)count))
        v3d_input_fail(input, V3D_LIMIT_EXCEEDED, V3D_UNPACKS_TOO_FAR);
    return count > 0 ? (size_t)count : 0;
}

static bool make_room(v3d_input *input, size_t extra)
{
    size_t needed = input->window_size + extra + V3D_PADDING;
    if (needed <= input->capacity)
        return true;
    size_t capacity = needed > input->capacity / 2 * 3 ? needed : input->capacity / 2 * 3;
    char *window = realloc(input->window, capacity);
    if (!window) {
        v3d_input_fail(input, V3D_LIMIT_EXCEEDED, "there is not enough memory to read it");
        return false;
    }
    v3d_ask_for_huge_pages(window, capacity);
    input->window = window;
    input->capacity = capacity;
    return true;
}

static void append_character(v3d_input *input, uint32_t point)
{
    static const unsigned char leads[] = {0, 0xC0, 0xE0, 0xF0};
    int more = (point >= 0x80) + (point >= 0x800) + (point >= 0x10000);
    input->window[input->window_size++] = (char)(leads[more] | point >> 6 * more);
    while (more-- > 0)
        input->window[input->window_size++] = (char)(0x80 | (point >> 6 * more & 0x3F));
}

static uint32_t unit_at(const v3d_input *input, const unsigned char *bytes)
{
    return input->encoding == V3D_UTF16_BIG ? (uint32_t)bytes[0] << 8 | bytes[1] : (uint32_t)bytes[1] << 8 | bytes[0];
}

/* These return how many of the bytes were whole characters. */
static size_t decode_utf16(v3d_input *input, const unsigned char *raw, size_t size)
{
    size_t at = 0;
    for (; at + 2 <= size; at += 2) {
        uint32_t point = unit_at(input, raw + at);
        if ((point & 0xFC00) == 0xD800) {
            if (at + 4 > size)
                break;
            at += 2;
            point = 0x10000 + ((point & 0x3FF) << 10 | (unit_at(input, raw + at) & 0x3FF));
        }
        append_character(input, point);
    }
    return at;
}

/* Beyond ASCII, a character has two bytes, or four if the second is a digit. Expat cannot be told of that. */
static size_t decode_gb18030(v3d_input *input, const unsigned char *raw, size_t size)
{
    enum { NOT_ALLOWED_IN_XML = 0xFFFF };
    size_t at = 0;
    for (size_t length; at < size; at += length) {
        length = raw[at] < 0x80 ? 1 : 2;
        if (length == 2 && at + 1 < size && v3d_is_digit((char)raw[at + 1]))
            length = 4;
        if (at + length > size)
            break;
        int point = length == 1 ? raw[at] : v3d_code_page_decode(input->code_page, (const char *)raw + at, length);
        append_character(input, point < 0 ? NOT_ALLOWED_IN_XML : (uint32_t)point);
    }
    return at;
}

static void read_encoded(v3d_input *input)
{
    unsigned char raw[1 << 14];
    memcpy(raw, input->odd, input->odd_size);
    size_t size = input->odd_size + read_stream(input, raw + input->odd_size, sizeof raw - input->odd_size);
    size_t used = (input->encoding == V3D_GB18030 ? decode_gb18030 : decode_utf16)(input, raw, size);
    input->odd_size = size - used;
    memcpy(input->odd, raw + used, input->odd_size);
}

/* Reads until the window holds `size` bytes. Room grows with what has come, and with the stated size only up to it. */
static void fill(v3d_input *input, size_t size)
{
    while (input->window_size < size && !input->at_end) {
        size_t missing = size - input->window_size, most = input->window_size / 2 + LEAST_READ;
        if (input->stream.size > input->stream_offset && input->stream.size - input->stream_offset < 64 * most)
            most = (size_t)(input->stream.size - input->stream_offset);
        size_t wanted = missing < most ? missing : most;
        wanted = wanted > LEAST_READ ? wanted : LEAST_READ;
        if (!make_room(input, wanted))
            break;
        if (input->encoding == V3D_BYTES)
            input->window_size += read_stream(input, input->window + input->window_size, wanted);
        else
            read_encoded(input);
    }
    memset(input->window + input->window_size, 0, V3D_PADDING);
}

static void discard(v3d_input *input, size_t size)
{
    if (size > 0)
        memmove(input->window, input->window + size, input->window_size - size);
    input->window_size -= size;
    input->window_offset += size;
}

/* A place in text that is decoded can only be found by decoding from the start. */
static void move_to(v3d_input *input, uint64_t offset)
{
    if (input->encoding == V3D_BYTES || offset < input->window_offset) {
        input->window_offset = input->encoding == V3D_BYTES ? offset : 0;
        input->stream_offset = input->window_offset + input->mark_size;
        input->window_size = input->odd_size = 0;
        input->at_end = input->failure != NULL;
        if (!input->stream.seek || !input->stream.seek(input->stream.data, input->stream_offset))
            v3d_input_fail(input, V3D_INVALID_INPUT_FILE, "it cannot be read a second time");
    }
    while (input->window_offset + input->window_size < offset && !input->at_end) {
        discard(input, input->window_size);
        fill(input, 1);
    }
}

v3d_span v3d_input_view(v3d_input *input, uint64_t offset, size_t size)
{
    if (offset < input->window_offset || offset > input->window_offset + input->window_size)
        move_to(input, offset);
    if (offset < input->window_offset || offset > input->window_offset + input->window_size)
        return (v3d_span){input->window, input->window};
    size_t before = (size_t)(offset - input->window_offset);
    if (input->window_size - before < size && !input->at_end) {
        if (!input->keeps_all) {
            discard(input, before);
            before = 0;
        }
        fill(input, size > SIZE_MAX - before ? SIZE_MAX : before + size);
    }
    return (v3d_span){input->window + before, input->window + input->window_size};
}

static v3d_span view_without_waiting(v3d_input *input, uint64_t offset, size_t size)
{
    v3d_span view = v3d_input_view(input, offset, 0);
    while (v3d_span_size(view) < size && !input->at_end && !input->stream.is_idle(input->stream.data))
        view = v3d_input_view(input, offset, v3d_span_size(view) + 1);
    return view;
}

v3d_span v3d_input_head(v3d_input *input)
{
    v3d_span head = input->is_live ? view_without_waiting(input, 0, HEAD_SIZE) : v3d_input_view(input, 0, HEAD_SIZE);
    head.end = v3d_span_size(head) > HEAD_SIZE ? head.at + HEAD_SIZE : head.end;
    return head;
}

static const char too_long_a_text[] = "one JSON text cannot be over 4 GB; convert it to a sequence";

static v3d_span lines_up_to(v3d_input *input, uint64_t offset, size_t size, size_t longest, const char *excess)
{
    for (size_t searched = size - 1;;) {
        v3d_span view = v3d_input_view(input, offset, searched + 1);
        if (v3d_span_size(view) <= searched)
            return view;
        const char *end = memchr(view.at + searched, input->newline, v3d_span_size(view) - searched);
        searched = end ? (size_t)(end - view.at) : v3d_span_size(view);
        if (searched > size + longest) {
            v3d_input_fail(input, V3D_LIMIT_EXCEEDED, excess);
            return (v3d_span){view.at, view.at};
        }
        if (end)
            return (v3d_span){view.at, end + 1};
    }
}

v3d_span v3d_input_lines(v3d_input *input, uint64_t offset, size_t size)
{
    return lines_up_to(input, offset, size, V3D_LONGEST_LINE, "a line is over 256 MB long");
}

v3d_span v3d_input_first_lines(v3d_input *input, size_t size)
{
    return lines_up_to(input, 0, size, V3D_LONGEST_TEXT, too_long_a_text);
}

v3d_span v3d_input_whole(v3d_input *input)
{
    bool may_fit = input->stream.size <= V3D_LONGEST_TEXT || input->encoding != V3D_BYTES;
    v3d_span text = v3d_input_view(input, 0, may_fit ? V3D_LONGEST_TEXT + 1 : 0);
    if (!may_fit || v3d_span_size(text) > V3D_LONGEST_TEXT)
        v3d_input_fail(input, V3D_LIMIT_EXCEEDED, too_long_a_text);
    return text;
}

v3d_span v3d_input_ready_lines(v3d_input *input, uint64_t offset, size_t size)
{
    if (!input->is_live)
        return v3d_input_lines(input, offset, size);
    v3d_span view = view_without_waiting(input, offset, size);
    view.end = v3d_span_size(view) > size ? view.at + size : view.end;
    while (view.end > view.at && view.end[-1] != input->newline)
        view.end--;
    return view.end > view.at ? view : v3d_input_lines(input, offset, 1);
}

bool v3d_input_would_wait(v3d_input *input, uint64_t offset)
{
    if (!input->is_live)
        return false;
    v3d_span view = view_without_waiting(input, offset, LEAST_READ);
    return !input->at_end && !memchr(view.at, input->newline, v3d_span_size(view)) &&
           input->stream.is_idle(input->stream.data);
}

static bool starts_with_json_line(v3d_input *input)
{
    if (input->window[input->window[0] == V3D_RS] != '{')
        return false;
    input->newline = '\n';
    v3d_span line = v3d_input_first_lines(input, 1);
    return line.at < line.end && line.end[-1] == '\n' && v3d_span_trimmed(line).end[-1] == '}';
}

/* No text has a zero character, while binary STL nearly always has one in its count or its first triangle. */
static bool is_binary(const v3d_input *input, size_t unit)
{
    const unsigned char *first = input->odd;
    for (size_t i = 0; i + unit <= input->odd_size; i += unit)
        if (!first[i] && !first[i + unit - 1])
            return true;
    uint64_t triangles = first[80] | (uint64_t)first[81] << 8 | (uint64_t)first[82] << 16 | (uint64_t)first[83] << 24;
    return input->stream.size == 84 + 50 * triangles;
}

static void read_first_bytes(v3d_input *input)
{
    while (input->odd_size < sizeof input->odd && !input->at_end &&
           (input->odd_size < 4 || !input->stream.is_idle || !input->stream.is_idle(input->stream.data)))
        input->odd_size += read_stream(input, input->odd + input->odd_size, sizeof input->odd - input->odd_size);
    input->at_end = input->failure != NULL; /* the end is found again, once these are decoded */
}

static bool declares_gb18030(const v3d_input *input)
{
    const char *first = (const char *)input->odd, *end = first + input->odd_size;
    const char *declaration = v3d_find_text(first, end, "<?xml");
    end = declaration ? memchr(declaration, '>', (size_t)(end - declaration)) : NULL;
    return end && (v3d_find_text(declaration, end, "GB18030") || v3d_find_text(declaration, end, "gb18030"));
}

/* Text formats start in ASCII, so UTF-16 without a mark shows as every other byte being zero. */
static void detect_encoding(v3d_input *input)
{
    unsigned char *first = input->odd;
    read_first_bytes(input);
    bool ascii_pair[2] = {first[0] >= '\t' && first[0] < 0x7F && !first[1] && first[2] >= '\t' && !first[3],
                          first[1] >= '\t' && first[1] < 0x7F && !first[0] && first[3] >= '\t' && !first[2]};
    bool has_wide_mark = memcmp(first, "\xFF\xFE", 2) == 0 || memcmp(first, "\xFE\xFF", 2) == 0;
    if ((has_wide_mark || ascii_pair[0] || ascii_pair[1]) && !is_binary(input, 2)) {
        input->encoding = first[0] == 0xFF || ascii_pair[0] ? V3D_UTF16_LITTLE : V3D_UTF16_BIG;
        input->mark_size = has_wide_mark ? 2 : 0;
    } else if (memcmp(first, "\xEF\xBB\xBF", 3) == 0 && !is_binary(input, 1)) {
        input->mark_size = 3;
    } else if (declares_gb18030(input) && (input->code_page = v3d_code_page_open("GB18030"))) {
        input->encoding = V3D_GB18030;
        input->mark_size = memcmp(first, "\x84\x31\x95\x33", 4) == 0 ? 4 : 0;
    }
    input->odd_size -= input->mark_size;
    memmove(first, first + input->mark_size, input->odd_size);
    if (input->encoding == V3D_BYTES) {
        memcpy(input->window, first, input->odd_size);
        input->window_size = input->odd_size;
        input->odd_size = 0;
    }
}

static char find_newline(v3d_span head)
{
    const char *cr = memchr(head.at, '\r', v3d_span_size(head));
    for (const char *at = head.at; *head.at == V3D_RS && (at = memchr(at, '\n', (size_t)(head.end - at))); at++) {
        v3d_span rest = v3d_span_trimmed((v3d_span){at, head.end});
        if (rest.at < rest.end && *rest.at != V3D_RS)
            return V3D_RS;
    }
    return cr && cr + 1 < head.end && !memchr(head.at, '\n', v3d_span_size(head)) ? '\r' : '\n';
}

v3d_input *v3d_input_open(v3d_stream stream)
{
    v3d_input *input = calloc(1, sizeof *input);
    if (!input || !make_room(input, HEAD_SIZE)) {
        free(input);
        if (stream.close)
            stream.close(stream.data);
        return NULL;
    }
    input->stream = stream;
    detect_encoding(input);
    fill(input, 0);
    input->is_live = stream.is_idle && starts_with_json_line(input);
    input->newline = find_newline(v3d_input_head(input));
    return input;
}

void v3d_input_close(v3d_input *input)
{
    if (!input)
        return;
    if (input->stream.close)
        input->stream.close(input->stream.data);
    v3d_code_page_close(input->code_page);
    free(input->window);
    free(input);
}

double v3d_input_progress(const v3d_input *input, uint64_t offset)
{
    if (input->stream.size == 0)
        return -1;
    return fmin(1, (double)(input->encoding == V3D_BYTES ? offset : input->stream_offset) / (double)input->stream.size);
}

bool v3d_input_failed(const v3d_input *input, v3d_arena *arena, v3d_notices *notices)
{
    if (input->failure)
        v3d_notify(arena, notices, V3D_BROKEN_FILE, input->failure_code, "after byte %s: %s",
                   v3d_grouped(input->stream_offset).text, input->failure);
    return input->failure != NULL;
}

uint64_t v3d_count_lines(v3d_span span, char newline)
{
    uint64_t count = 0;
    for (; (span.at = memchr(span.at, newline, v3d_span_size(span))); span.at++)
        count++;
    return count;
}

v3d_span v3d_span_trimmed(v3d_span span)
{
    while (span.at < span.end && v3d_is_space(*span.at))
        span.at++;
    while (span.at < span.end && v3d_is_space(span.end[-1]))
        span.end--;
    return span;
}

char *v3d_span_string(v3d_arena *arena, v3d_span span)
{
    char *copy = V3D_NEW(arena, char, 2 * v3d_span_size(span) + 1), *to = copy;
    while (span.at < span.end) {
        size_t length = v3d_utf8_length(span.at, span.end);
        if (length == 0) {
            unsigned char byte = (unsigned char)*span.at++;
            *to++ = (char)(0xC0 | byte >> 6);
            *to++ = (char)(0x80 | (byte & 0x3F));
        }
        for (; length > 0; length--)
            *to++ = *span.at++;
    }
    *to = '\0';
    return copy;
}

v3d_span v3d_span_take_line(v3d_span *text, char newline)
{
    const char *end = text->at ? memchr(text->at, newline, v3d_span_size(*text)) : NULL;
    v3d_span line = {text->at, end ? end + 1 : text->end};
    text->at = line.end;
    return line;
}
