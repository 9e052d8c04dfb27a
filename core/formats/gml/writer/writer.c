/*
 * CityGML as it came, with tags and repairs. It streams, unless appearances stand apart from their objects: those may
 * come first, so all is then held in a temporary file until the repairs are known.
 */
#include "formats/gml/writer/editing.h"

enum { CHUNK = 1 << 20 };

typedef struct writing {
    v3d_rewriter *to;
    FILE *file;      /* or the held one */
    uint64_t offset; /* in the input: all before it is written */
    v3d_gml_spaces spaces;
    uint64_t root_start, root_end; /* of its start tag */
    v3d_gml_legacies legacies;     /* of all trees, if the text is held */
} writing;

static void copy_until(writing *job, uint64_t end)
{
    while (job->offset < end) {
        v3d_span text = v3d_input_view(job->to->input, job->offset, 1);
        text.end = v3d_span_size(text) > end - job->offset ? text.at + (end - job->offset) : text.end;
        if (text.at == text.end)
            return;
        v3d_write_span(job->file, text);
        job->offset += v3d_span_size(text);
    }
}

/* A mark or UTF-16 overrules the declared encoding, and the output has neither. */
static void write_prolog(writing *job, v3d_span text)
{
    v3d_span rest = text;
    v3d_markup first;
    bool is_recoded = job->to->input->mark_size > 0 || job->to->input->encoding != V3D_BYTES;
    v3d_span encoding = is_recoded && v3d_markup_next(&rest, &first) && v3d_span_is(first.name, "?xml")
                            ? v3d_markup_attribute(&first, "encoding")
                            : (v3d_span){0};
    if (encoding.at)
        fprintf(job->file, "%.*sUTF-8", (int)(encoding.at - text.at), text.at);
    v3d_write_span(job->file, (v3d_span){encoding.at ? encoding.end : text.at, text.end});
}

static writing *begin(v3d_rewriter *to)
{
    writing *job = to->state = V3D_NEW(&to->arena, writing, 1);
    *job = (writing){to, to->file, .legacies = {&to->arena}};
    if (to->source->is_repaired && v3d_gml_has_far_appearances(v3d_gml_links_of(to->source)) &&
        !(job->file = to->held = tmpfile()))
        to->failure = "no temporary file can be made";
    v3d_span head = v3d_input_view(to->input, 0, 2 * (size_t)CHUNK), rest = head;
    v3d_markup root = {V3D_NO_ELEMENT};
    while (root.kind == V3D_NO_ELEMENT && v3d_markup_next(&rest, &root))
        continue;
    if (root.kind == V3D_NO_ELEMENT ||
        !v3d_gml_declare_spaces(&to->arena, head, &root, to->source->is_repaired, &job->spaces))
        to->failure = "only CityGML 1.0 to 3.0 can be written; use a .gpkg";
    if (to->failure)
        return job;
    write_prolog(job, (v3d_span){head.at, root.whole.at});
    job->offset = job->root_start = (uint64_t)(root.whole.at - head.at);
    job->root_end = (uint64_t)(root.whole.end - head.at);
    return job;
}

static void pass_root(writing *job)
{
    if (job->offset == job->root_start) {
        v3d_write_span(job->file, job->spaces.root);
        job->offset = job->root_end;
    }
}

/* ---- One tree ---- */

static const v3d_gml_face *face_of(const v3d_row *row, uint32_t face)
{
    return &((const v3d_gml_origin *)row->form.origin)->faces[face];
}

/* The first row to have a polygon decides what becomes of it. */
static void claim(v3d_gml_editing *work, const v3d_row *row, uint32_t face)
{
    v3d_xml_node *polygon = face_of(row, face)->polygon;
    if (!polygon || polygon->flags & V3D_GML_CLAIMED)
        return;
    polygon->flags |= row->form.pinned && row->form.pinned[face] ? 0 : V3D_GML_CLAIMED;
    if (!row->fix || !v3d_row_is_rewritten(row))
        return;
    polygon->stamp = (uint32_t)work->changes.count;
    v3d_gml_change change = {*face_of(row, face), row->fix->before, face};
    V3D_PUSH(work->arena, work->changes) = v3d_arena_copy(work->arena, &change, 1, sizeof change);
}

static v3d_gml_piece *add_piece(v3d_gml_editing *work, const v3d_row *row, uint32_t face)
{
    const v3d_lineage *lineage = &row->fix->lineage[face];
    const v3d_gml_face *source = face_of(row + lineage->row, lineage->face);
    v3d_gml_change *change = v3d_gml_change_of(work, source->polygon);
    if (!change || (change->before != row[lineage->row].fix->before && !row->fix->sources))
        return NULL;
    v3d_gml_piece piece = {change, row, face}, *made = v3d_arena_copy(work->arena, &piece, 1, sizeof piece);
    if (v3d_is_patch(lineage))
        return V3D_PUSH(work->arena, change->patches) = made;
    if (change->pieces.count == 0)
        change->source.is_reversed = source->is_reversed;
    made->is_kept = lineage->descent == V3D_AS_IT_WAS && change->pieces.count == 0;
    return V3D_PUSH(work->arena, change->pieces) = made;
}

static void edit_row(v3d_gml_editing *work, const v3d_row *row)
{
    if (row->fix && row->fix->is_absorbed && !row->ties.is_pooled)
        return;
    const v3d_shape *before =
        row->fix ? row->fix->sources ? row->fix->checked : row->fix->before : v3d_row_own_shape(row);
    for (uint32_t face = 0; before && face < before->face_ends.count; face++) {
        v3d_lineage source = row->fix && row->fix->sources ? row->fix->sources[face] : (v3d_lineage){0, face};
        claim(work, row + source.row, source.face);
    }
    if (!row->fix || !row->fix->lineage)
        return;
    size_t count = v3d_row_own_shape(row)->face_ends.count;
    v3d_gml_piece **pieces = V3D_NEW(work->arena, v3d_gml_piece *, count);
    bool has_all = true;
    for (uint32_t face = 0; face < count; face++)
        has_all &= (pieces[face] = add_piece(work, row, face)) != NULL;
    if (has_all || (row->fix->before->primitive == V3D_MULTI_SURFACE && !row->fix->sources))
        v3d_gml_place_row(work, row, pieces);
    else
        work->failure = "two repaired solids share a polygon; use a .gpkg";
}

/* Solids come first, since the surfaces beside them may be made of their polygons. */
static void edit_geometry(v3d_gml_editing *work, const v3d_feature *features, size_t count)
{
    v3d_gml_list_links(work);
    for (size_t i = 0; i < 2 * count; i++) {
        const v3d_feature *feature = &features[i % count];
        for (const v3d_row *row = feature->rows.items; row < feature->rows.items + feature->rows.count; row++) {
            const v3d_shape *shape = row->fix && !row->fix->sources ? row->fix->before : v3d_row_own_shape(row);
            if (row->form.origin && shape && (shape->primitive == V3D_MULTI_SURFACE) == (i >= count))
                edit_row(work, row);
        }
    }
    for (size_t i = 0; i < work->changes.count && !work->failure; i++) {
        v3d_gml_place_pieces(work, work->changes.items[i]);
        v3d_gml_bequeath(work, work->changes.items[i]);
    }
}

static bool is_rewritten(const v3d_feature *features, size_t count)
{
    for (size_t i = 0; i < count; i++)
        if (v3d_rows_fixes((v3d_rows){features[i].rows.items, features[i].rows.count}).is_rewritten)
            return true;
    return false;
}

static void write_tree(writing *job, const v3d_feature *features, size_t count)
{
    v3d_rewriter *to = job->to;
    v3d_xml_node *root = ((const v3d_xml_tree *)features->origin)->root;
    if (root->start != job->root_start)
        pass_root(job);
    copy_until(job, root->start);
    v3d_span text = v3d_input_view(to->input, root->start, (size_t)(root->end - root->start));
    if (job->offset != root->start || v3d_span_size(text) < root->end - root->start) {
        to->failure = "the input has changed, or has objects that come from entities";
        return;
    }
    v3d_gml_legacies own = {&to->scratch};
    v3d_gml_editing work = {&to->scratch, &job->spaces, root, {text.at, text.at + (root->end - root->start)}};
    if (root->start == job->root_start)
        v3d_gml_replace(&work, (v3d_span){text.at, text.at + (job->root_end - job->root_start) - 1},
                        v3d_gml_string(&work, (v3d_span){job->spaces.root.at, job->spaces.root.end - 1}));
    for (size_t i = 0; i < count; i++)
        for (v3d_rows rows = {0}; v3d_feature_next_run(&(v3d_feature){features[i].rows}, &rows);)
            v3d_gml_tag_object(&work, rows, to->source->is_repaired);
    if (is_rewritten(features, count)) {
        work.legacies = to->held                                                   ? &job->legacies
                        : v3d_find_text(work.text.at, work.text.end, "Appearance") ? &own
                                                                                   : NULL;
        edit_geometry(&work, features, count);
    }
    text = v3d_gml_edited(&work);
    v3d_write_span(job->file, own.of_ids.count ? v3d_gml_write_appearances(job->file, &to->scratch, &own, text) : text);
    to->failure =
        work.failure ? v3d_format(&to->arena, "object '%s': %s", features->rows.items->object->id, work.failure) : NULL;
    job->offset = root->end;
}

static void add_batch(v3d_rewriter *to, const v3d_batch *batch)
{
    writing *job = to->state ? to->state : begin(to);
    const v3d_feature *features = batch->features.items;
    for (size_t first = 0, end = 0; first < batch->features.count && !to->failure; first = end) {
        while (end < batch->features.count && features[end].origin == features[first].origin)
            end++;
        if (features[first].origin)
            write_tree(job, features + first, end - first);
        v3d_arena_clear(&to->scratch);
    }
}

static void write_held(writing *job)
{
    v3d_rewriter *to = job->to;
    v3d_text text = {0};
    bool has_failed = fflush(to->held) != 0 || ferror(to->held) || fseek(to->held, 0, SEEK_SET) != 0;
    for (size_t size = 1; size > 0 && !has_failed; has_failed = ferror(to->held)) {
        V3D_RESERVE(&to->arena, text, CHUNK);
        text.count += size = fread(text.items + text.count, 1, text.capacity - text.count, to->held);
        v3d_span rest = v3d_gml_write_appearances(to->file, &to->scratch, &job->legacies,
                                                  (v3d_span){text.items, text.items + text.count});
        memmove(text.items, rest.at, text.count = v3d_span_size(rest));
    }
    v3d_write_span(to->file, (v3d_span){text.items, text.items + text.count});
    to->failure = has_failed ? "its temporary copy cannot be written" : NULL;
}

static void end_file(v3d_rewriter *to)
{
    writing *job = to->state ? to->state : begin(to);
    if (to->failure)
        return;
    pass_root(job);
    copy_until(job, UINT64_MAX);
    if (to->held)
        write_held(job);
}

const v3d_format_writer v3d_citygml_writer = {"CityGML", ".gml .citygml .xml ", add_batch,
                                              end_file,  .has_tags = true,      .reads_again = true};
