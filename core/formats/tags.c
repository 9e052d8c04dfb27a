#include "formats/tags.h"

#include <string.h>

const char *const v3d_tag_names[V3D_TAGS_WITH_FIX] = {"v3d_valid", "v3d_codes",  "v3d_count", "v3d_msg",
                                                      "v3d_type",  "v3d_volume", "v3d_area",  "v3d_fixed",
                                                      "v3d_moved", "v3d_added",  "v3d_cut"};

static void append(v3d_brief *list, const char *text)
{
    size_t room = sizeof list->text - 1 - list->length, length = strlen(text);
    length = length < room ? length : room;
    memcpy(list->text + list->length, text, length);
    list->length += length;
    list->text[list->length] = '\0';
}

static void add_item(v3d_brief *list, const char *separator, const char *item)
{
    append(list, list->length > 0 ? separator : "");
    append(list, item);
}

static void shorten(v3d_brief *list, size_t room)
{
    v3d_utf8_shorten(list->text, room);
    list->length = strlen(list->text);
}

/* A pool's verdict counts once. */
static const v3d_verdict *verdict_among(v3d_rows rows, const v3d_row *row)
{
    for (const v3d_row *earlier = rows.items; row->ties.verdict && earlier < row; earlier++)
        if (earlier->ties.is_pooled)
            return &row->verdict;
    return v3d_row_verdict(row);
}

/* As many whole messages as fit, and how many did not. */
static void describe_errors(v3d_rows rows, size_t count, v3d_brief *message)
{
    static const size_t tail = sizeof "; 1000000 more";
    for (const v3d_row *row = rows.items; row < rows.items + rows.count; row++) {
        const v3d_verdict *verdict = verdict_among(rows, row);
        for (size_t i = 0; i < verdict->errors.count; i++, count--) {
            const char *next = verdict->errors.items[i].base.message;
            size_t room = V3D_MESSAGE_BYTES - (count > 1 ? tail : 0);
            if (message->length > 0 && message->length + 2 + strlen(next) > room) {
                add_item(message, "; ", v3d_fixed((double)count, 0).text);
                append(message, " more");
                return;
            }
            add_item(message, "; ", next);
            shorten(message, room);
        }
    }
}

static void add_errors(v3d_rows rows, v3d_tags *tags)
{
    v3d_code_set found = {0};
    const char *unchecked = NULL;
    size_t faces = 0;
    for (size_t i = 0; i < rows.count; i++) {
        const v3d_verdict *verdict = verdict_among(rows, &rows.items[i]);
        v3d_verdict_codes(verdict, &found);
        tags->count += verdict->errors.count + verdict->unlisted;
        faces += verdict->face_count;
        unchecked = verdict->unchecked ? verdict->unchecked : unchecked;
    }
    for (int code = 0; tags->count > 0 && (code = v3d_code_set_next(&found, code));)
        add_item(&tags->codes, ",", v3d_fixed(code, 0).text);
    describe_errors(rows, tags->count, &tags->message);
    if (tags->validity == V3D_UNCHECKED) {
        append(&tags->message, unchecked ? unchecked : faces ? "" : "not checked: it has no geometry");
        shorten(&tags->message, V3D_MESSAGE_BYTES);
    }
}

static void add_fixes(v3d_rows rows, v3d_tags *tags)
{
    v3d_fixes fixes = v3d_rows_fixes(rows);
    for (int code = 0; (code = v3d_code_set_next(&fixes.codes, code));)
        add_item(&tags->fixed, ",", v3d_fixed(code, 0).text);
    tags->moved = round(fixes.moved * 1e6) / 1e6;
    tags->added = round(fixes.added * 1e6) / 1e6;
    tags->cut = round(fixes.cut * 1e6) / 1e6;
    append(&tags->message, fixes.refusal ? "not repaired: " : "");
    append(&tags->message, fixes.refusal ? fixes.refusal : "");
}

void v3d_tags_of(v3d_rows rows, v3d_tags *tags)
{
    *tags = (v3d_tags){v3d_rows_validity(rows)};
    add_fixes(rows, tags);
    add_errors(rows, tags);
    const v3d_verdict *measured = NULL; /* the first geometry that has faces */
    for (size_t i = 0; i < rows.count; i++) {
        const v3d_verdict *verdict = verdict_among(rows, &rows.items[i]);
        if (verdict->primitive != V3D_AUTO)
            add_item(&tags->types, ",", v3d_primitive_name(verdict->primitive));
        if (!measured && verdict->face_count > 0)
            measured = verdict;
    }
    tags->volume = measured ? measured->volume : NAN;
    tags->area = measured ? measured->area : NAN;
}

/* "_lod22" for 2.2, as in the attributes of 3DBAG. */
static const char *suffix_for(v3d_arena *arena, const char *lod)
{
    v3d_text suffix = {0};
    v3d_text_add(arena, &suffix, lod ? "_lod" : "");
    for (; lod && *lod; lod++)
        if (*lod != '.')
            v3d_text_append(arena, &suffix, lod, 1);
    return suffix.items;
}

static void add_level(v3d_arena *arena, v3d_object_tags *to, v3d_rows rows, const char *suffix, bool with_fix)
{
    v3d_tags tags;
    v3d_tags_of(rows, &tags);
    const char *texts[V3D_TAGS_WITH_FIX] = {[V3D_TAG_CODES] = tags.codes.text,
                                            [V3D_TAG_MSG] = tags.message.length ? tags.message.text : NULL,
                                            [V3D_TAG_PRIMITIVE] = tags.types.length ? tags.types.text : NULL,
                                            [V3D_TAG_FIXED] = tags.fixed.text};
    double numbers[V3D_TAGS_WITH_FIX] = {tags.validity == V3D_UNCHECKED ? NAN : (double)(tags.validity == V3D_VALID),
                                         NAN,
                                         (double)tags.count,
                                         NAN,
                                         NAN,
                                         tags.volume,
                                         tags.area,
                                         NAN,
                                         tags.moved,
                                         tags.added,
                                         tags.cut};
    for (int tag = 0; tag < (with_fix ? V3D_TAGS_WITH_FIX : V3D_TAGS); tag++) {
        v3d_text name = {0};
        v3d_text_add(arena, &name, v3d_tag_names[tag]);
        v3d_text_add(arena, &name, suffix);
        v3d_value_kind kind = texts[tag]                ? V3D_VALUE_STRING
                              : !isfinite(numbers[tag]) ? V3D_VALUE_NULL
                              : tag == V3D_TAG_VALID    ? V3D_VALUE_BOOLEAN
                              : tag == V3D_TAG_COUNT    ? V3D_VALUE_INTEGER
                                                        : V3D_VALUE_REAL;
        V3D_PUSH(arena, *to) =
            (v3d_attribute){name.items, kind, numbers[tag] == 1, numbers[tag],
                            texts[tag] ? v3d_arena_string(arena, texts[tag], strlen(texts[tag])) : NULL};
    }
}

v3d_object_tags v3d_object_tags_of(v3d_arena *arena, v3d_rows object, bool with_fix)
{
    v3d_object_tags tags = {0};
    v3d_row *level = V3D_NEW(arena, v3d_row, object.count);
    bool *taken = V3D_ZEROED(arena, bool, object.count);
    for (size_t first = 0; first < object.count; first++) {
        size_t count = 0;
        for (size_t i = first; i < object.count && (i > first || !taken[first]); i++) {
            if (v3d_same_lod(object.items[i].lod, object.items[first].lod)) {
                level[count++] = object.items[i];
                taken[i] = true;
            }
        }
        if (count > 0)
            add_level(arena, &tags, (v3d_rows){level, count},
                      count < object.count || level->object->has_other_lods ? suffix_for(arena, level->lod) : "",
                      with_fix);
    }
    return tags;
}

bool v3d_is_object_tag(v3d_span name, bool with_fix)
{
    const char *suffix = v3d_find_text(name.at, name.end, "_lod");
    size_t length = (size_t)((suffix ? suffix : name.end) - name.at);
    for (int tag = 0; tag < (with_fix ? V3D_TAGS_WITH_FIX : V3D_TAGS); tag++)
        if (length == strlen(v3d_tag_names[tag]) && memcmp(name.at, v3d_tag_names[tag], length) == 0)
            return true;
    return false;
}
