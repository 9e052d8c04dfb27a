#include "formats/xml/markup.h"

#include "formats/input.h"

#include <string.h>

/* After the tag that starts the text, or NULL. The declarations within a DOCTYPE count as tags of their own. */
static const char *end_of_tag(v3d_span text)
{
    static const char *const brackets[][2] = {{"<!--", "-->"}, {"<![CDATA[", "]]>"}, {"<?", "?>"}};
    for (size_t i = 0; i < V3D_COUNT(brackets); i++) {
        size_t size = strlen(brackets[i][0]);
        if (v3d_span_size(text) < size || memcmp(text.at, brackets[i][0], size) != 0)
            continue;
        const char *end = v3d_find_text(text.at + size, text.end, brackets[i][1]);
        return end ? end + strlen(brackets[i][1]) : NULL;
    }
    for (const char *at = text.at; at && at < text.end; at++) {
        if (*at == '>' || (*at == '[' && text.at[1] == '!' && at > text.at + 2))
            return at + 1;
        if ((*at == '"' || *at == '\'') && !(at = memchr(at + 1, *at, (size_t)(text.end - at - 1))))
            break;
    }
    return NULL;
}

static v3d_span local_part(v3d_span name)
{
    const char *colon = memchr(name.at, ':', v3d_span_size(name));
    return (v3d_span){colon ? colon + 1 : name.at, name.end};
}

bool v3d_markup_next(v3d_span *text, v3d_markup *tag)
{
    const char *at = text->at < text->end ? memchr(text->at, '<', v3d_span_size(*text)) : NULL;
    text->at = at ? at : text->end;
    const char *end = at ? end_of_tag(*text) : NULL;
    if (!end)
        return false;
    v3d_span name = {at + 1 + (at[1] == '/'), at + 1 + (at[1] == '/')};
    while (name.end < end - 1 && !v3d_is_space(*name.end) && *name.end != '/')
        name.end++;
    *tag = (v3d_markup){at[1] == '!' || at[1] == '?' ? V3D_NO_ELEMENT
                        : at[1] == '/'               ? V3D_CLOSES
                        : end[-2] == '/'             ? V3D_IS_EMPTY
                                                     : V3D_OPENS,
                        {at, end},
                        name,
                        {name.at, local_part(name).at},
                        local_part(name)};
    text->at = end;
    return true;
}

bool v3d_markup_skip(v3d_span *text, const v3d_markup *tag)
{
    v3d_markup next;
    for (int depth = tag->kind == V3D_OPENS; depth > 0; depth += (next.kind == V3D_OPENS) - (next.kind == V3D_CLOSES))
        if (!v3d_markup_next(text, &next))
            return false;
    return true;
}

bool v3d_markup_next_attribute(v3d_span *rest, v3d_span *name, v3d_span *value)
{
    const char *equals = memchr(rest->at, '=', v3d_span_size(*rest));
    if (!equals)
        return false;
    *name = v3d_span_trimmed((v3d_span){rest->at, equals});
    const char *quote = v3d_span_trimmed((v3d_span){equals + 1, rest->end}).at;
    *value =
        (v3d_span){quote + 1, quote < rest->end ? memchr(quote + 1, *quote, (size_t)(rest->end - quote - 1)) : NULL};
    rest->at = value->end ? value->end + 1 : rest->end;
    return value->end;
}

v3d_span v3d_markup_attribute(const v3d_markup *tag, const char *local)
{
    v3d_span name, value;
    for (v3d_span rest = {tag->name.end, tag->whole.end}; v3d_markup_next_attribute(&rest, &name, &value);)
        if (v3d_span_is(local_part(name), local) && strncmp(name.at, "xmlns:", 6) != 0)
            return v3d_span_trimmed(value);
    return (v3d_span){0};
}

const char *v3d_markup_escaped(v3d_arena *arena, const char *text)
{
    v3d_text escaped = {0};
    v3d_text_add(arena, &escaped, "");
    for (const char *end = strchr(text, '\0'); text < end;) {
        size_t length = v3d_utf8_length(text, end);
        unsigned point = length > 1 ? (unsigned char)*text & 0xFFU >> (length + 1) : (unsigned char)*text;
        for (size_t i = 1; i < length; i++)
            point = point << 6 | ((unsigned char)text[i] & 0x3FU);
        if (length == 0 || point < ' ' || point == 0xFFFE || point == 0xFFFF)
            v3d_text_add(arena, &escaped, "?");
        else if (length > 1 || strchr("<>&\"", *text))
            v3d_text_add(arena, &escaped, v3d_format(arena, "&#%u;", point));
        else
            v3d_text_append(arena, &escaped, text, 1);
        text += length ? length : 1;
    }
    return escaped.items;
}
