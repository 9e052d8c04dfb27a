/* Patches join the shell that has them. A solid whose shells have changed is written anew, from the same polygons. */
#include "formats/gml/writer/editing.h"

typedef struct placing {
    v3d_gml_editing *work;
    const v3d_row *row;
    const v3d_shape *shape;
    v3d_gml_piece *const *pieces;
    v3d_xml_node *geometry; /* NULL if it is made of surfaces, which stay */
} placing;

static bool is_patch_of_surface(const v3d_xml_node *node)
{
    return v3d_gml_kind_of(node) == V3D_GML_POLYGON && strcmp(node->name->local, "Polygon") != 0;
}

static bool is_within(const v3d_xml_node *node, const v3d_xml_node *top)
{
    return top && node->start >= top->start && node->end <= top->end;
}

static v3d_gml_member patch_member(v3d_gml_editing *work, v3d_gml_piece *patch)
{
    if (v3d_gml_add_boundary(work, patch))
        return (v3d_gml_member){NULL, patch->id};
    return (v3d_gml_member){v3d_gml_piece_text(work, patch, false)};
}

/* ---- In place ---- */

static size_t shell_of(const v3d_shape *shape, uint32_t face)
{
    size_t shell = 0;
    while (shape->shell_ends.items[shell] <= face)
        shell++;
    return shell;
}

static bool keeps_shells(const placing *job)
{
    const v3d_shape *before = job->row->fix->before, *shape = job->shape;
    const v3d_gml_face *faces = ((const v3d_gml_origin *)job->row->form.origin)->faces;
    if ((shape->primitive == V3D_MULTI_SOLID && before->primitive != V3D_MULTI_SOLID) ||
        shape->shell_ends.count != before->shell_ends.count || shape->solid_ends.count != before->solid_ends.count ||
        memcmp(shape->solid_ends.items, before->solid_ends.items, shape->solid_ends.count * sizeof(uint32_t)) != 0)
        return false;
    for (uint32_t face = 0; face < before->face_ends.count; face++)
        if (!faces[face].entry || v3d_gml_change_of(job->work, faces[face].polygon)->face != face ||
            (faces[face].is_entry_reversed && is_patch_of_surface(faces[face].entry)))
            return false;
    for (uint32_t face = 0; face < shape->face_ends.count; face++)
        if (shell_of(shape, face) != shell_of(before, job->row->fix->lineage[face].face))
            return false;
    return true;
}

/* Surfaces that are checked as a solid take a patch among them, as it would else be missing from their row. */
static void add_patch(const placing *job, v3d_gml_piece *patch)
{
    v3d_gml_editing *work = job->work;
    const v3d_gml_face *beside = &patch->change->source;
    if (!beside->entry || (beside->is_entry_reversed && is_patch_of_surface(beside->entry))) {
        work->failure = "a repaired surface has no place for its patch; use a .gpkg";
        return;
    }
    bool is_listed = v3d_gml_is(beside->entry, V3D_GML_CLASS);
    v3d_gml_member member = is_listed || !v3d_primitive_is_solid(job->row->fix->before->primitive)
                                ? (v3d_gml_member){v3d_gml_piece_text(work, patch, is_patch_of_surface(beside->entry))}
                                : patch_member(work, patch);
    member.is_reversed = beside->is_entry_reversed;
    v3d_gml_insert(work, beside->entry, true,
                   v3d_gml_member_text(work, is_listed ? NULL : beside->entry->name->local, member));
}

/* ---- Anew ---- */

static v3d_gml_member member_for(const placing *job, v3d_gml_piece *piece)
{
    v3d_gml_editing *work = job->work;
    const v3d_xml_node *polygon = piece->change->source.polygon;
    if (v3d_is_patch(v3d_gml_lineage(piece)))
        return patch_member(work, piece);
    v3d_gml_member member = {.is_reversed = v3d_gml_is_reversed(piece)};
    if (is_within(polygon, job->geometry))
        member.text = v3d_gml_piece_text(work, piece, false);
    else if (is_patch_of_surface(polygon) || (!is_within(polygon, work->root) && !v3d_gml_id(work, polygon)))
        member.text = v3d_gml_piece_copy(work, piece);
    else
        member.id = v3d_gml_piece_id(work, piece);
    return member;
}

/* An element takes over the id of the old one round the first of its faces, if that is still free. */
static const char *inherited_id(const placing *job, uint32_t face, v3d_gml_kind kind)
{
    v3d_xml_node *found = NULL;
    for (v3d_xml_node *node = job->pieces[face]->change->source.entry; node && is_within(node, job->geometry);
         node = node->parent)
        found = !found && v3d_gml_kind_of(node) == kind && node != job->geometry ? node : found;
    if (!found || found->flags & V3D_GML_CLAIMED)
        return "";
    found->flags |= V3D_GML_CLAIMED;
    return v3d_gml_id_attribute(job->work, v3d_gml_id(job->work, found));
}

static const char *shells_text(const placing *job, size_t solid)
{
    v3d_gml_editing *work = job->work;
    v3d_text all = {0};
    for (v3d_range shells = v3d_range_at(&job->shape->solid_ends, solid); shells.first < shells.end; shells.first++) {
        v3d_range faces = v3d_range_at(&job->shape->shell_ends, shells.first);
        v3d_text members = {0};
        for (uint32_t face = faces.first; face < faces.end; face++) {
            v3d_text_add(work->arena, &members, "\n");
            v3d_text_add(work->arena, &members,
                         v3d_gml_member_text(work, "surfaceMember", member_for(job, job->pieces[face])));
        }
        const char *shell = v3d_gml_element(work, work->spaces->version < 3 ? "CompositeSurface" : "Shell",
                                            inherited_id(job, faces.first, V3D_GML_COMPOSITE_SURFACE), members.items);
        v3d_text_add(work->arena, &all, v3d_gml_element(work, all.count ? "interior" : "exterior", "", shell));
    }
    return all.items;
}

static const char *content_text(const placing *job)
{
    if (job->shape->primitive == V3D_SOLID)
        return shells_text(job, 0);
    v3d_text all = {0};
    for (size_t solid = 0; solid < job->shape->solid_ends.count; solid++) {
        uint32_t face = v3d_range_below(&job->shape->shell_ends, v3d_range_at(&job->shape->solid_ends, solid)).first;
        const char *text =
            v3d_gml_element(job->work, "Solid", inherited_id(job, face, V3D_GML_SOLID), shells_text(job, solid));
        v3d_text_add(job->work->arena, &all, v3d_gml_element(job->work, "solidMember", "", text));
    }
    return all.items;
}

static void write_anew(const placing *job)
{
    v3d_gml_editing *work = job->work;
    v3d_xml_node *top = job->geometry;
    v3d_markup tag = v3d_gml_start_tag(work, top);
    v3d_text content = {0};
    for (v3d_xml_node *node = top->child; node; node = v3d_xml_next(node, top, false)) {
        if (v3d_gml_kind_of(node) > V3D_GML_POLYGON && v3d_gml_kind_of(node) < V3D_GML_SOLID)
            v3d_gml_relink(work, node);
        if (node->parent == top && v3d_gml_is(node, V3D_GML_NOTE))
            v3d_text_add(work->arena, &content, v3d_gml_string(work, v3d_gml_text(work, node)));
    }
    v3d_text_add(work->arena, &content, content_text(job));
    for (v3d_xml_node *node = top->child; node; node = v3d_xml_next(node, top, false)) {
        if (!(node->flags & V3D_GML_CLAIMED))
            v3d_gml_forget(work, node);
        node->flags |= v3d_gml_kind_of(node) == V3D_GML_POLYGON ? 0 : V3D_GML_DROPPED; /* no edit may climb out */
    }
    v3d_gml_replace(work, v3d_gml_text(work, top),
                    v3d_gml_element(work, v3d_primitive_name(job->shape->primitive),
                                    v3d_gml_string(work, (v3d_span){tag.name.end, tag.whole.end - 1}), content.items));
}

void v3d_gml_place_row(v3d_gml_editing *work, const v3d_row *row, v3d_gml_piece *const *pieces)
{
    placing job = {work, row, v3d_row_own_shape(row), pieces};
    if (row->fix->sources) {
        v3d_gml_add_solid(work, row, v3d_gml_element(work, "Solid", "", shells_text(&job, 0)));
        return;
    }
    job.geometry = ((const v3d_gml_origin *)row->form.origin)->geometry;
    if (v3d_primitive_is_solid(row->fix->before->primitive) && v3d_primitive_is_solid(job.shape->primitive) &&
        !keeps_shells(&job)) {
        write_anew(&job);
        return;
    }
    for (uint32_t face = 0; face < job.shape->face_ends.count; face++)
        if (pieces[face] && v3d_is_patch(v3d_gml_lineage(pieces[face])))
            add_patch(&job, pieces[face]);
}
