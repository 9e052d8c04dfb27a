#include "formats/json/common.h"

#include <string.h>

int v3d_json_nesting(v3d_json value)
{
    v3d_json_walk walk;
    int deepest = v3d_json_items(value, &walk);
    for (v3d_json item; v3d_json_next_item(&walk, &item);) {
        int depth = 1 + v3d_json_nesting(item);
        deepest = depth > deepest ? depth : deepest;
    }
    return deepest;
}

static bool is_faces(v3d_json holder, const char *key, v3d_json value, const char *sign)
{
    const char *type = v3d_json_string(v3d_json_member(holder, "type"));
    bool is_lines = type && strcmp(type, "MultiLineString") == 0 && strcmp(sign, "coordinates") == 0;
    return strcmp(key, sign) == 0 && v3d_json_nesting(value) >= 3 + is_lines;
}

static bool holds_faces(v3d_json value, const char *sign)
{
    v3d_json_walk walk;
    v3d_json inner;
    const char *key;
    for (v3d_json_items(value, &walk); v3d_json_next_item(&walk, &inner);)
        if (holds_faces(inner, sign))
            return true;
    for (v3d_json_members(value, &walk); v3d_json_next_member(&walk, &key, &inner);)
        if (is_faces(value, key, inner, sign) || holds_faces(inner, sign))
            return true;
    return false;
}

const char *v3d_json_find_stray(v3d_json object, const char *read, const char *sign)
{
    v3d_json_walk walk;
    v3d_json value;
    const char *key;
    for (v3d_json_members(object, &walk); v3d_json_next_member(&walk, &key, &value);) {
        if (v3d_json_kind_of(value) < V3D_JSON_ARRAY)
            continue;
        v3d_json first = v3d_json_member(object, key);
        bool is_read = v3d_is_listed(read, key) && memcmp(&first, &value, sizeof value) == 0;
        if (!is_read && (is_faces(object, key, value, sign) || holds_faces(value, sign)))
            return key;
    }
    return NULL;
}

void v3d_json_tell_of_strays(v3d_source *source, const v3d_json_outline *outline, v3d_json_parser *parser,
                             const char *read, const char *sign)
{
    for (const v3d_json_slice *at = outline->members; at < outline->members + outline->member_count; at++) {
        v3d_json value;
        bool is_sign = strcmp(at->key, sign) == 0;
        if (v3d_is_listed(read, at->key) || !(is_sign || v3d_find_text(at->text, at->text + at->size, sign)))
            continue;
        if (!v3d_json_parse(parser, at->text, at->size, &value, &(v3d_json_error){0}) || holds_faces(value, sign) ||
            (is_sign && v3d_json_nesting(value) >= 3))
            v3d_notify(&source->arena, &source->notices, V3D_BROKEN_OBJECT, V3D_FORMAT_NOT_SUPPORTED, V3D_JSON_STRAY,
                       at->key);
    }
}
