/* CityJSON written back, or answered line by line. It works on the text of the input, so nothing else can change. */
#include "formats/writer.h"
#include "formats/cityjson/rewriting.h"
#include "formats/json/sequence.h"
#include "formats/json/text.h"
#include "formats/tags.h"

#include <string.h>

typedef struct object_edit {
    const char *tags;       /* the members to add to its attributes */
    const char *geometries; /* NULL, or the array to put in place of its own */
} object_edit;

/* What is to change in one text: a document, or a line of a sequence. It lives in the rewriter's arena. */
typedef struct editing {
    v3d_rewriter *rewriter;
    v3d_span text;
    V3D_LIST(object_edit) edits; /* for each object */
    V3D_LIST(v3d_span) objects;  /* their texts, once one is needed */
    v3d_city_rewriting rewriting;
} editing;

/* ---- What changes in an object ---- */

static const char *tags_for(v3d_arena *arena, v3d_rows object, bool with_fix)
{
    v3d_text text = {0};
    v3d_object_tags tags = v3d_object_tags_of(arena, object, with_fix);
    for (const v3d_attribute *tag = tags.items; tag != tags.items + tags.count; tag++) {
        v3d_text_add(arena, &text, text.count ? "," : "");
        v3d_text_add_json_string(arena, &text, tag->name);
        v3d_text_add(arena, &text, ":");
        if (tag->kind == V3D_VALUE_STRING)
            v3d_text_add_json_string(arena, &text, tag->text);
        else if (tag->kind == V3D_VALUE_BOOLEAN)
            v3d_text_add(arena, &text, tag->integer ? "true" : "false");
        else
            v3d_text_add(arena, &text, tag->kind == V3D_VALUE_NULL ? "null" : v3d_exact(tag->real).text);
    }
    return text.items;
}

static const char *geometries_for(editing *job, v3d_rows rows)
{
    v3d_arena *arena = &job->rewriter->arena;
    bool is_rewritten = false;
    for (size_t i = 0; i < rows.count; i++)
        is_rewritten |= v3d_row_is_rewritten(&rows.items[i]);
    if (!is_rewritten)
        return NULL;
    if (job->objects.count == 0) {
        v3d_span rest;
        v3d_raw_object(v3d_raw_find(job->text, "CityObjects"), &rest);
        for (v3d_raw_member member; v3d_raw_next(&rest, &member);)
            V3D_PUSH(arena, job->objects) = member.value;
        job->rewriting = (v3d_city_rewriting){arena, &job->rewriter->scratch, job->text};
    }
    uint32_t index = rows.items->object->index;
    v3d_span geometries =
        index < job->objects.count ? v3d_raw_find(job->objects.items[index], "geometry") : (v3d_span){0};
    if (geometries.at)
        return v3d_format(arena, "%s", v3d_city_rewrite(&job->rewriting, geometries, rows));
    job->rewriter->failure = "a repaired geometry is not where CityJSON has it; use a .gpkg";
    return NULL;
}

static void note_feature(editing *job, const v3d_feature *feature)
{
    v3d_rewriter *rewriter = job->rewriter;
    v3d_feature objects = *feature;
    objects.is_one = false;
    for (v3d_rows rows = {0}; v3d_feature_next_run(&objects, &rows);) {
        uint32_t index = rows.items->object->index;
        while (job->edits.count <= index)
            V3D_PUSH(&rewriter->arena, job->edits) = (object_edit){0};
        v3d_arena_clear(&rewriter->scratch);
        const char *tags = rewriter->describe ? rewriter->describe(&rewriter->scratch, rows)
                                              : tags_for(&rewriter->scratch, rows, rewriter->options->repair.is_wanted);
        job->edits.items[index].tags = tags ? v3d_arena_string(&rewriter->arena, tags, strlen(tags)) : NULL;
        job->edits.items[index].geometries = geometries_for(job, rows);
    }
}

/* ---- Splicing that into the text ---- */

static void copy(FILE *file, const char *from, const char *to)
{
    fwrite(from, 1, (size_t)(to - from), file);
}

static void write_attributes(const v3d_rewriter *rewriter, v3d_span attributes, const char *tags)
{
    FILE *file = rewriter->file;
    v3d_span rest;
    bool is_object = v3d_raw_object(attributes, &rest);
    fputc('{', file);
    for (v3d_raw_member member; v3d_raw_next(&rest, &member);) {
        if (!(rewriter->describe ? v3d_span_is(member.key, V3D_VALIDATION_KEY)
                                 : v3d_is_object_tag(member.key, rewriter->options->repair.is_wanted))) {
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

/* Copies a stretch of an object, with its new geometries if their place is in that. */
static void copy_around(FILE *file, v3d_span stretch, v3d_span old, const char *geometries)
{
    bool is_there = geometries && stretch.at <= old.at && old.end <= stretch.end;
    copy(file, stretch.at, is_there ? old.at : stretch.end);
    if (is_there) {
        fputs(geometries, file);
        copy(file, old.end, stretch.end);
    }
}

/* An object, or attributes, that are something else than they should be stay as they are. */
static void write_object(const v3d_rewriter *rewriter, v3d_span object, const object_edit *edit)
{
    FILE *file = rewriter->file;
    v3d_span attributes = v3d_raw_find(object, "attributes"), rest;
    v3d_span old = edit->geometries ? v3d_raw_find(object, "geometry") : (v3d_span){0};
    if (!edit->tags || !v3d_raw_object(object, &rest) || (attributes.at && !strchr("{n", *attributes.at))) {
        copy_around(file, object, old, edit->geometries);
    } else if (attributes.at) {
        copy_around(file, (v3d_span){object.at, attributes.at}, old, edit->geometries);
        write_attributes(rewriter, attributes, edit->tags);
        copy_around(file, (v3d_span){attributes.end, object.end}, old, edit->geometries);
    } else {
        v3d_span members = v3d_span_trimmed((v3d_span){rest.at, object.end - 1});
        copy_around(file, (v3d_span){object.at, members.end}, old, edit->geometries);
        fprintf(file, "%s\"attributes\":{%s}", members.at < members.end ? "," : "", edit->tags);
        copy(file, members.end, object.end);
    }
}

/* Copies a stretch outside the objects, with what is added to the arrays in it. */
static void copy_with_appendices(const editing *job, v3d_span stretch)
{
    FILE *file = job->rewriter->file;
    const v3d_city_appendix *vertices = &job->rewriting.vertices, *textures = &job->rewriting.texture_vertices;
    bool has_textures_first =
        vertices->added.list.count > 0 && textures->added.list.count > 0 && textures->array.at < vertices->array.at;
    const v3d_city_appendix *in_order[] = {has_textures_first ? textures : vertices,
                                           has_textures_first ? vertices : textures};
    for (size_t i = 0; i < V3D_COUNT(in_order); i++) {
        const v3d_city_appendix *appendix = in_order[i];
        if (appendix->added.list.count == 0 || appendix->array.at < stretch.at || appendix->array.end > stretch.end)
            continue;
        copy(file, stretch.at, appendix->array.end - 1);
        for (size_t k = 0; k < appendix->added.list.count; k++)
            fprintf(file, ",%s", appendix->added.list.items[k]);
        stretch.at = appendix->array.end - 1;
    }
    copy(file, stretch.at, stretch.end);
}

static void write_tagged(const editing *job, v3d_span text)
{
    v3d_span rest;
    v3d_raw_member member;
    v3d_raw_object(v3d_raw_find(text, "CityObjects"), &rest);
    for (size_t i = 0; i < job->edits.count && v3d_raw_next(&rest, &member); i++) {
        copy_with_appendices(job, (v3d_span){text.at, member.value.at});
        write_object(job->rewriter, member.value, &job->edits.items[i]);
        text.at = member.value.end;
    }
    copy_with_appendices(job, text);
}

/* ---- A document is written at the end, since its objects come in another order than the text has them ---- */

static editing *document_of(v3d_rewriter *rewriter)
{
    if (!rewriter->state)
        rewriter->state =
            v3d_arena_copy(&rewriter->arena, &(editing){rewriter, rewriter->source->text}, 1, sizeof(editing));
    return rewriter->state;
}

static void add_to_document(v3d_rewriter *rewriter, const v3d_batch *batch)
{
    for (size_t i = 0; i < batch->features.count; i++)
        note_feature(document_of(rewriter), &batch->features.items[i]);
}

static void write_document(v3d_rewriter *rewriter)
{
    write_tagged(document_of(rewriter), rewriter->source->text);
}

const v3d_format_writer v3d_cityjson_writer = {"CityJSON", ".city.json .cityjson ", add_to_document, write_document,
                                               .has_tags = true};

/* ---- A sequence is written line by line ---- */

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

static void write_lines(v3d_rewriter *rewriter, const v3d_batch *batch)
{
    for (line at = {0}; next_line(batch, &at);) {
        if (!is_kept(batch, &at, rewriter->options->output.keep))
            continue;
        v3d_arena_clear(&rewriter->arena);
        editing job = {rewriter, at.text.content};
        for (size_t i = at.first; i < at.end && !is_unreadable(batch, &at); i++)
            note_feature(&job, &batch->features.items[i]);
        v3d_span whole = at.text.whole;
        if (memchr(whole.at, V3D_RS, (size_t)(at.text.content.at - whole.at)))
            fputc(V3D_RS, rewriter->file);
        write_tagged(&job, (v3d_span){at.text.content.at, whole.end});
    }
}

const v3d_format_writer v3d_cityjson_sequence_writer = {"CityJSONSeq", ".jsonl .cityjsonl ", write_lines,
                                                        .has_tags = true, .can_leave_out = true};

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

static void write_line_codes(v3d_rewriter *rewriter, const v3d_batch *batch)
{
    FILE *file = rewriter->file;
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

const v3d_format_writer v3d_line_codes_writer = {"codes", "", write_line_codes};
