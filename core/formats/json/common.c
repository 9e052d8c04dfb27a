#include "formats/json/common.h"

#include "formats/json/grammar.h"

#include <string.h>

v3d_json_parser *v3d_decoder_json(v3d_decoder *decoder)
{
    if (!decoder->tools)
        decoder->tools = v3d_json_parser_new();
    if (!decoder->tools)
        v3d_arena_abandon(decoder->scratch, V3D_OUT_OF_MEMORY);
    decoder->free_tools = v3d_json_parser_free;
    return decoder->tools;
}

static const char *skip_space(const char *at, const char *end)
{
    while (at < end && v3d_is_space(*at))
        at++;
    return at;
}

const char *v3d_json_find_pair(v3d_span span, const char *key, const char *value)
{
    for (const char *found = span.at; (found = v3d_find_text(found, span.end, key)); found++) {
        const char *at = skip_space(found + strlen(key), span.end);
        if (at == span.end || *at != ':')
            continue;
        at = skip_space(at + 1, span.end);
        if ((size_t)(span.end - at) >= strlen(value) && memcmp(at, value, strlen(value)) == 0)
            return found;
    }
    return NULL;
}

static void notify_of_error(v3d_arena *arena, v3d_notices *notices, v3d_span text, char newline,
                            const v3d_json_error *error)
{
    const char *at = text.at + error->offset, *start = at;
    while (start > text.at && start[-1] != newline)
        start--;
    v3d_notify(arena, notices, V3D_BROKEN_FILE, v3d_json_error_code(error), "line %llu, column %zu: %s",
               (unsigned long long)v3d_count_lines((v3d_span){text.at, at}, newline) + 1, (size_t)(at - start) + 1,
               error->cause);
}

bool v3d_json_tell_if_cut_off(v3d_arena *arena, v3d_notices *notices, v3d_input *input)
{
    v3d_span head = v3d_span_trimmed(v3d_input_head(input));
    if (head.at == head.end || *head.at != '{' || input->stream.size > V3D_LONGEST_LINE)
        return false;
    v3d_span text = v3d_input_view(input, 0, V3D_LONGEST_LINE);
    v3d_json_error error;
    if (!input->at_end || input->failure || !v3d_json_breaks_grammar(text.at, v3d_span_size(text), &error) ||
        !error.is_cut_off)
        return false;
    notify_of_error(arena, notices, text, input->newline, &error);
    return true;
}

/* A reader parses all elements, and so finds their depth, but only those other members that it needs. */
static bool has_deep_member(const v3d_json_outline *outline, const char *text, v3d_json_error *error)
{
    for (size_t i = 0; i < outline->member_count; i++) {
        const char *bracket = v3d_json_find_too_deep(outline->members[i].text, outline->members[i].size, 1);
        if (bracket) {
            *error = (v3d_json_error){.cause = V3D_JSON_TOO_DEEP, .offset = (size_t)(bracket - text), .is_limit = true};
            return true;
        }
    }
    return false;
}

bool v3d_json_read_document(v3d_arena *arena, v3d_notices *notices, v3d_input *input, const v3d_json_plan *plan,
                            v3d_span *text, v3d_json_outline **outline, v3d_json_parser **parser)
{
    *text = v3d_input_whole(input);
    if (v3d_input_failed(input, arena, notices))
        return false;
    v3d_json_error error;
    *outline = v3d_json_outline_new(input->window, v3d_span_size(*text), plan, &error);
    if (!*outline || has_deep_member(*outline, text->at, &error)) {
        notify_of_error(arena, notices, *text, input->newline, &error);
        return false;
    }
    *parser = v3d_json_parser_new();
    if (!*parser)
        v3d_arena_abandon(arena, V3D_OUT_OF_MEMORY);
    return true;
}

bool v3d_json_read_slices(const v3d_json_slice *slices, size_t count, size_t bytes, v3d_cursor *cursor,
                          v3d_batch *batch)
{
    v3d_range *range = batch->raw = V3D_NEW(&batch->arena, v3d_range, 1);
    range->first = (uint32_t)cursor->offset;
    for (size_t taken = 0; cursor->offset < count && taken < bytes;)
        taken += slices[cursor->offset++].size + 64;
    range->end = (uint32_t)cursor->offset;
    batch->progress = count ? (double)cursor->offset / (double)count : 1;
    return cursor->offset < count;
}

static const char *copy_string(v3d_arena *arena, const char *text)
{
    if (!text)
        v3d_arena_abandon(arena, V3D_OUT_OF_MEMORY);
    return v3d_arena_string(arena, text, strlen(text));
}

const char *v3d_json_label(v3d_arena *arena, v3d_json value)
{
    double number;
    if (v3d_json_number(value, &number))
        return copy_string(arena, v3d_fixed(number, number == floor(number) ? 0 : 9).text);
    return v3d_json_string(value) ? copy_string(arena, v3d_json_string(value)) : NULL;
}

static v3d_attribute attribute_of(v3d_arena *arena, v3d_json_parser *parser, v3d_json value)
{
    v3d_attribute attribute = {0};
    switch (v3d_json_kind_of(value)) {
    case V3D_JSON_NULL:
        break;
    case V3D_JSON_BOOLEAN:
    case V3D_JSON_INTEGER:
        v3d_json_integer(value, &attribute.integer);
        attribute.real = (double)attribute.integer;
        attribute.kind = v3d_json_kind_of(value) == V3D_JSON_BOOLEAN       ? V3D_VALUE_BOOLEAN
                         : attribute.integer == (int32_t)attribute.integer ? V3D_VALUE_INTEGER
                                                                           : V3D_VALUE_INTEGER64;
        break;
    case V3D_JSON_REAL:
        v3d_json_number(value, &attribute.real);
        attribute.kind = V3D_VALUE_REAL;
        break;
    case V3D_JSON_STRING:
        attribute.text = copy_string(arena, v3d_json_string(value));
        attribute.kind = V3D_VALUE_STRING;
        break;
    default:
        attribute.text = copy_string(arena, v3d_json_text(parser, value));
        attribute.kind = V3D_VALUE_JSON;
    }
    return attribute;
}

void v3d_json_add_attributes(v3d_arena *arena, v3d_json_parser *parser, v3d_json members, v3d_object *object)
{
    v3d_json_walk walk;
    v3d_json value;
    const char *key;
    for (v3d_json_members(members, &walk); v3d_json_next_member(&walk, &key, &value);) {
        v3d_attribute attribute = attribute_of(arena, parser, value);
        attribute.name = copy_string(arena, key);
        V3D_PUSH(arena, object->attributes) = attribute;
    }
}

static const char *describe_bad_index(v3d_arena *arena, v3d_json ring, size_t position, size_t vertex_count)
{
    v3d_json_walk walk;
    v3d_json item = {{0}};
    v3d_json_items(ring, &walk);
    for (size_t i = 0; i <= position; i++)
        v3d_json_next_item(&walk, &item);
    double index;
    if (v3d_json_number(item, &index))
        return v3d_format(arena, "vertex index %s is out of range: there are %zu vertices", v3d_exact(index).text,
                          vertex_count);
    return v3d_json_kind_of(item) == V3D_JSON_ARRAY ? "the boundaries are nested deeper than the type allows"
                                                    : "a vertex index is not a number";
}

typedef enum level { RING, FACE, SHELL, SOLID, SOLIDS } level;

static const char *read_level(v3d_arena *arena, v3d_json list, level depth, size_t vertex_count, v3d_shape *draft)
{
    v3d_json_walk walk;
    size_t size = depth == RING ? v3d_json_size(list) : 0;
    if (size > 0) {
        V3D_RESERVE(arena, draft->corners, size);
        size_t copied =
            v3d_json_copy_indices(list, (uint32_t)vertex_count, draft->corners.items + draft->corners.count);
        if (copied < size)
            return describe_bad_index(arena, list, copied, vertex_count);
        draft->corners.count += size;
    } else if (!v3d_json_items(list, &walk)) {
        return "the boundaries are missing, or nested less deep than the type needs";
    }
    for (v3d_json item; depth > RING && v3d_json_next_item(&walk, &item);) {
        const char *cause = read_level(arena, item, depth - 1, vertex_count, draft);
        if (cause)
            return cause;
    }
    v3d_shape_end_level(arena, draft, (int)depth);
    return NULL;
}

const char *v3d_json_read_boundaries(v3d_arena *arena, v3d_json boundaries, size_t vertex_count, v3d_shape *draft)
{
    level depth = draft->primitive > V3D_SOLID ? SOLIDS : draft->primitive == V3D_SOLID ? SOLID : SHELL;
    v3d_shape_clear(draft);
    const char *cause = read_level(arena, boundaries, depth, vertex_count, draft);
    if (depth == SHELL)
        v3d_shape_end_solid(arena, draft);
    return cause;
}

const char *v3d_json_judge_lines(v3d_arena *arena, const char *type, v3d_json boundaries)
{
    if (!type || !v3d_is_listed(" MultiPoint MultiLineString ", type))
        return v3d_format(arena, "the geometry type '%.60s' is unknown", type ? type : "");
    return v3d_json_nesting(boundaries) > 2 ? v3d_format(arena, "the boundaries of a %s are nested as faces are", type)
                                            : NULL;
}

void v3d_json_tell_of_nan(const v3d_json_parser *parser, v3d_arena *arena, v3d_notices *notices)
{
    static const char text[] =
        "NaN and Infinity are not JSON, and other programs may refuse them; they are read as null";
    if (v3d_json_had_nan(parser) && (notices->count == 0 || V3D_LAST(*notices).text != text))
        V3D_PUSH(arena, *notices) = (v3d_notice){V3D_WARNING, 0, text};
}
