#include "formats/cityjson/writer.h"

#include "formats/json/sequence.h"
#include "formats/json/text.h"
#include "formats/tags.h"

#include <string.h>

/* ---- The attributes of an object ---- */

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

static void add_tags(v3d_arena *arena, v3d_text *text, v3d_rows rows, const char *suffix)
{
    v3d_tags tags;
    v3d_tags_of(rows, &tags);
    const char *strings[V3D_TAGS] = {[V3D_TAG_CODES] = tags.codes.text,
                                     [V3D_TAG_MSG] = tags.message.length ? tags.message.text : NULL,
                                     [V3D_TAG_PRIMITIVE] = tags.types.length ? tags.types.text : NULL};
    double numbers[V3D_TAGS] = {NAN, NAN, (double)tags.count, NAN, NAN, tags.volume, tags.area};
    for (int tag = 0; tag < V3D_TAGS; tag++) {
        char name[64];
        snprintf(name, sizeof name, "%s%s", v3d_tag_names[tag], suffix);
        v3d_text_add(arena, text, text->count ? "," : "");
        v3d_text_add_json_string(arena, text, name);
        v3d_text_add(arena, text, ":");
        if (strings[tag])
            v3d_text_add_json_string(arena, text, strings[tag]);
        else if (tag == V3D_TAG_VALID && tags.validity != V3D_UNCHECKED)
            v3d_text_add(arena, text, tags.validity == V3D_VALID ? "true" : "false");
        else
            v3d_text_add(arena, text, isfinite(numbers[tag]) ? v3d_exact(numbers[tag]).text : "null");
    }
}

/* The geometries of one level of detail share a set of attributes. */
static const char *tags_for(v3d_arena *arena, v3d_rows object)
{
    v3d_text text = {0};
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
            add_tags(arena, &text, (v3d_rows){level, count},
                     count < object.count || level->object->has_other_lods ? suffix_for(arena, level->lod) : "");
    }
    return text.items;
}

static void note_feature(v3d_city_writer *writer, const v3d_feature *feature)
{
    v3d_feature objects = *feature;
    objects.is_one = false;
    for (v3d_rows rows = {0}; v3d_feature_next_counted(&objects, &rows);) {
        uint32_t index = rows.items->object->index;
        while (writer->tags.count <= index)
            V3D_PUSH(&writer->arena, writer->tags) = NULL;
        v3d_arena_clear(&writer->scratch);
        const char *tags = tags_for(&writer->scratch, rows);
        writer->tags.items[index] = v3d_arena_string(&writer->arena, tags, strlen(tags));
    }
}

/* ---- Splicing them into the text ---- */

static void copy(FILE *file, const char *from, const char *to)
{
    fwrite(from, 1, (size_t)(to - from), file);
}

/* From an earlier run, with or without a level of detail. */
static bool is_tag(v3d_span key)
{
    const char *suffix = v3d_find_text(key.at, key.end, "_lod");
    size_t length = (size_t)((suffix ? suffix : key.end) - key.at);
    for (int tag = 0; tag < V3D_TAGS; tag++)
        if (length == strlen(v3d_tag_names[tag]) && memcmp(key.at, v3d_tag_names[tag], length) == 0)
            return true;
    return false;
}

static void write_attributes(FILE *file, v3d_span attributes, const char *tags)
{
    v3d_span rest;
    bool is_object = v3d_raw_object(attributes, &rest);
    fputc('{', file);
    for (v3d_raw_member member; v3d_raw_next(&rest, &member);) {
        if (!is_tag(member.key)) {
            copy(file, member.start, member.value.end);
            fputc(',', file);
        }
    }
    fputs(tags, file);
    if (is_object)
        copy(file, rest.at, rest.end);
    else
        fputc('}', file);
}

/* An object, or attributes, that are something else than they should be stay as they are. */
static void write_object(FILE *file, v3d_span object, const char *tags)
{
    v3d_span attributes = v3d_raw_find(object, "attributes"), rest;
    if (!tags || !v3d_raw_object(object, &rest) || (attributes.at && !strchr("{n", *attributes.at))) {
        copy(file, object.at, object.end);
    } else if (attributes.at) {
        copy(file, object.at, attributes.at);
        write_attributes(file, attributes, tags);
        copy(file, attributes.end, object.end);
    } else {
        v3d_span members = v3d_span_trimmed((v3d_span){rest.at, object.end - 1});
        copy(file, object.at, members.end);
        fprintf(file, "%s\"attributes\":{%s}", members.at < members.end ? "," : "", tags);
        copy(file, members.end, object.end);
    }
}

static void write_tagged(v3d_city_writer *writer, v3d_span text)
{
    v3d_span rest;
    v3d_raw_member member;
    v3d_raw_object(v3d_raw_find(text, "CityObjects"), &rest);
    for (size_t i = 0; i < writer->tags.count && v3d_raw_next(&rest, &member); i++) {
        copy(writer->file, text.at, member.value.at);
        write_object(writer->file, member.value, writer->tags.items[i]);
        text.at = member.value.end;
    }
    copy(writer->file, text.at, text.end);
}

/* ---- Sequences ---- */

typedef struct line {
    v3d_json_line text;
    size_t first, end; /* among the batch's features */
} line;

/* Start with all zeros. Returns false after the last. */
static bool next_line(const v3d_batch *batch, line *at)
{
    if (!v3d_json_next_line(batch, &at->text))
        return false;
    at->first = at->end;
    while (at->end < batch->features.count && (const char *)batch->features.items[at->end].origin < at->text.whole.end)
        at->end++;
    return true;
}

static bool is_header(const line *at)
{
    v3d_span type = v3d_raw_find(at->text.content, "type");
    return type.at && v3d_find_text(type.at, type.end, "\"CityJSON\"");
}

/* A line is kept or left out as a whole, so that no object loses a parent or a child. */
static bool is_kept(const v3d_batch *batch, const line *at, int keep)
{
    bool any_valid = false, any_invalid = false, any_left_out = false;
    for (size_t i = at->first; i < at->end; i++) {
        v3d_rows all = {batch->features.items[i].rows.items, batch->features.items[i].rows.count};
        v3d_validity validity = v3d_rows_validity(all);
        any_valid |= validity == V3D_VALID;
        any_invalid |= validity == V3D_INVALID;
        any_left_out |= validity == V3D_UNCHECKED && v3d_rows_faces(all) > 0;
    }
    return keep == V3D_KEEP_ALL ||
           (keep == V3D_KEEP_INVALID ? any_invalid : any_valid && !any_invalid && !any_left_out) || is_header(at);
}

static bool is_unreadable(const v3d_batch *batch, const line *at)
{
    return at->first < at->end &&
           strcmp(batch->features.items[at->end - 1].rows.items->object->type, "CityJSONFeature") == 0;
}

void v3d_city_writer_add(v3d_city_writer *writer, const v3d_batch *batch)
{
    for (size_t i = 0; i < batch->features.count && !batch->text.at; i++)
        note_feature(writer, &batch->features.items[i]);
    for (line at = {0}; next_line(batch, &at);) {
        if (!is_kept(batch, &at, writer->options->output.keep))
            continue;
        v3d_arena_clear(&writer->arena);
        memset(&writer->tags, 0, sizeof writer->tags);
        for (size_t i = at.first; i < at.end && !is_unreadable(batch, &at); i++)
            note_feature(writer, &batch->features.items[i]);
        v3d_span whole = at.text.whole;
        if (memchr(whole.at, V3D_RS, (size_t)(at.text.content.at - whole.at)))
            fputc(V3D_RS, writer->file);
        write_tagged(writer, (v3d_span){at.text.content.at, whole.end});
    }
}

void v3d_city_writer_end(v3d_city_writer *writer, const v3d_source *source)
{
    if (source->text.at)
        write_tagged(writer, source->text);
}

static void write_line_id(FILE *file, const v3d_batch *batch, const line *at)
{
    v3d_span id = v3d_raw_find(at->text.content, "id");
    if (id.at && *id.at == '"' && !is_unreadable(batch, at))
        copy(file, id.at, id.end);
    else if (at->first < at->end)
        v3d_write_json_string(file, "", batch->features.items[at->first].rows.items->object->id);
    else
        fputs(is_header(at) ? "\"1st-line\"" : "\"\"", file);
}

void v3d_write_line_codes(FILE *file, const v3d_batch *batch)
{
    for (line at = {0}; next_line(batch, &at);) {
        if (at.text.content.at == at.text.content.end)
            continue;
        v3d_code_set codes = {0};
        for (size_t i = at.first; i < at.end; i++)
            for (size_t row = 0; row < batch->features.items[i].rows.count; row++)
                v3d_verdict_codes(&batch->features.items[i].rows.items[row].verdict, &codes);
        write_line_id(file, batch, &at);
        v3d_write_json_codes(file, " ", &codes);
        fputc('\n', file);
    }
}
