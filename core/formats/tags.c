#include "formats/tags.h"

#include "base/text.h"

#include <string.h>

const char *const v3d_tag_names[V3D_TAGS] = {"v3d_valid", "v3d_codes",  "v3d_count", "v3d_msg",
                                             "v3d_type",  "v3d_volume", "v3d_area"};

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

void v3d_tags_of(v3d_rows rows, v3d_tags *tags)
{
    *tags = (v3d_tags){v3d_rows_validity(rows)};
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
