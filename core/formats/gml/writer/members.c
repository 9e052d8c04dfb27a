/* A polygon that is split or dropped, in each property that holds it or links to it. */
#include "formats/gml/writer/editing.h"

enum { DEEPEST = 8 }; /* of orientable surfaces round one polygon */

const char *v3d_gml_member_text(v3d_gml_editing *work, const char *property, v3d_gml_member member)
{
    if (member.is_reversed) {
        member.is_reversed = false;
        member.text = v3d_gml_element(work, "OrientableSurface", " orientation=\"-\"",
                                      v3d_gml_member_text(work, "baseSurface", member));
    }
    if (!property && member.text)
        return member.text;
    return v3d_gml_element(
        work, property ? property : "surfaceMember",
        member.text ? "" : v3d_format(work->arena, " %s:href=\"#%s\"", work->spaces->xlink, member.id), member.text);
}

void v3d_gml_list_links(v3d_gml_editing *work)
{
    for (v3d_xml_node *node = work->root; node; node = v3d_xml_next(node, work->root, false)) {
        if (!node->target)
            continue;
        V3D_PUSH(work->arena, work->targets) = (v3d_keyed){node->target->start, (uint32_t)work->links.count};
        V3D_PUSH(work->arena, work->links) = node;
    }
    v3d_keys_sort(&work->targets);
}

/* The link of that number among those that lead to the node, or NULL. */
static v3d_xml_node *link_to(const v3d_gml_editing *work, const v3d_xml_node *node, size_t number)
{
    size_t at = v3d_keys_find(&work->targets, node->start) + number;
    return at < work->targets.count && work->targets.items[at].key == node->start
               ? work->links.items[work->targets.items[at].item]
               : NULL;
}

static bool is_list(const v3d_xml_node *holder)
{
    return v3d_gml_is(holder, V3D_GML_CLASS) ||
           (v3d_gml_is(holder, V3D_GML_OWN) && v3d_has_suffix(holder->name->local, "s"));
}

static bool is_reversing(const v3d_xml_node *node)
{
    const char *orientation = v3d_xml_attribute(node, "orientation");
    return orientation && *orientation == '-';
}

/* ---- Dropping ---- */

static void drop(v3d_gml_editing *work, v3d_xml_node *node);

/* A geometry, a list or a property that has nothing left goes too. */
static void drop_from_parent(v3d_gml_editing *work, v3d_xml_node *node)
{
    node->flags |= V3D_GML_DROPPED;
    v3d_gml_remove(work, node);
    v3d_xml_node *parent = node->parent;
    if (!parent || (v3d_gml_is(parent, V3D_GML_CLASS) && v3d_gml_kind_of(parent) == V3D_GML_OTHER))
        return;
    for (const v3d_xml_node *child = parent->child; child; child = child->next)
        if (!(child->flags & V3D_GML_DROPPED) && !v3d_gml_is(child, V3D_GML_NOTE))
            return;
    drop(work, parent);
}

static void drop(v3d_gml_editing *work, v3d_xml_node *node)
{
    if (node->flags & V3D_GML_DROPPED || !node->parent)
        return;
    v3d_gml_forget(work, node);
    drop_from_parent(work, node);
    v3d_xml_node *link;
    for (size_t i = 0; (link = link_to(work, node, i)); i++)
        drop(work, link);
}

/* ---- Adding ---- */

/* For a property that takes one surface. Those of any geometry take faces that do not hang together. */
static void wrap(v3d_gml_editing *work, const v3d_xml_node *holder, const char *others, bool keeps_own)
{
    const char *kind = v3d_has_suffix(holder->name->local, "Geometry") ? "MultiSurface" : "CompositeSurface";
    const char *gml = work->spaces->gml;
    if (holder->child) {
        v3d_span value = v3d_gml_text(work, holder->child);
        v3d_gml_replace(work, (v3d_span){value.at, value.at},
                        v3d_format(work->arena, "<%s:%s><%s:surfaceMember>", gml, kind, gml));
        v3d_gml_replace(work, (v3d_span){value.end, value.end},
                        v3d_format(work->arena, "</%s:surfaceMember>%s</%s:%s>", gml, others, gml, kind));
        return;
    }
    const char *name = v3d_gml_string(work, v3d_gml_start_tag(work, holder).name);
    const char *own =
        keeps_own ? v3d_gml_member_text(work, NULL, (v3d_gml_member){NULL, v3d_gml_id(work, holder->target)}) : "";
    v3d_gml_replace(
        work, v3d_gml_text(work, holder),
        v3d_format(work->arena, "<%s><%s:%s>%s%s</%s:%s></%s>", name, gml, kind, own, others, gml, kind, name));
}

typedef struct spreading {
    v3d_gml_members members;
    bool in_place, is_reversed;
    bool replaces; /* the link, rather than joining it */
    int depth;
} spreading;

static void spread(v3d_gml_editing *work, const v3d_xml_node *node, spreading how);

static void add_beside(v3d_gml_editing *work, const v3d_xml_node *holder, const v3d_xml_node *value, spreading how)
{
    const char *local = holder->name->local;
    if (strcmp(local, "baseSurface") == 0 && !how.replaces) {
        how.is_reversed ^= is_reversing(holder->parent);
        if (++how.depth < DEEPEST)
            spread(work, holder->parent, how);
        return;
    }
    bool repeats =
        v3d_gml_is(holder, V3D_GML_OWN) && (v3d_has_suffix(local, "Member") || strcmp(local, "element") == 0);
    v3d_text others = {0};
    for (size_t i = 0; i < how.members.count; i++) {
        v3d_gml_member member = how.members.items[i];
        member = (v3d_gml_member){how.in_place ? member.text : NULL, member.id, member.is_reversed != how.is_reversed};
        if (is_list(holder))
            v3d_gml_insert(
                work, value, true,
                member.text || member.is_reversed
                    ? v3d_gml_member_text(work, NULL, member)
                    : v3d_gml_element(work, "OrientableSurface", "", v3d_gml_member_text(work, "baseSurface", member)));
        else if (repeats)
            v3d_gml_insert(work, holder, true, v3d_gml_member_text(work, local, member));
        else
            v3d_text_add(work->arena, &others, v3d_gml_member_text(work, "surfaceMember", member));
    }
    if (others.count > 0)
        wrap(work, holder, others.items, !how.replaces);
    else if (how.replaces)
        v3d_gml_remove(work, holder);
}

static void spread(v3d_gml_editing *work, const v3d_xml_node *node, spreading how)
{
    if (node->parent && !how.replaces)
        add_beside(work, node->parent, node, how);
    how.in_place = false;
    const v3d_xml_node *link;
    for (size_t i = 0; (link = link_to(work, node, i)); i++)
        add_beside(work, link, link, how);
}

void v3d_gml_place_pieces(v3d_gml_editing *work, v3d_gml_change *change)
{
    v3d_xml_node *polygon = change->source.polygon;
    bool as_patch = strcmp(polygon->name->local, "Polygon") != 0;
    if (change->pieces.count == 0) {
        drop(work, polygon);
        return;
    }
    v3d_gml_piece *first = change->pieces.items[0];
    if (!first->is_kept || (first->id && !v3d_gml_id(work, polygon) && !as_patch))
        v3d_gml_replace(work, v3d_gml_text(work, polygon), v3d_gml_piece_text(work, first, as_patch));
    spreading how = {.in_place = true};
    for (size_t i = 1; i < change->pieces.count; i++) {
        const char *text = v3d_gml_piece_text(work, change->pieces.items[i], as_patch);
        V3D_PUSH(work->arena, how.members) = (v3d_gml_member){text, change->pieces.items[i]->id};
    }
    if (how.members.count > 0)
        spread(work, polygon, how);
}

/* ---- Dissolving ---- */

static void list_pieces(v3d_gml_editing *work, const v3d_xml_node *node, bool is_reversed, int depth, spreading *how)
{
    const v3d_gml_change *change = v3d_gml_change_of(work, node);
    for (size_t i = 0; change && i < change->pieces.count; i++)
        V3D_PUSH(work->arena, how->members) =
            (v3d_gml_member){NULL, v3d_gml_piece_id(work, change->pieces.items[i]), is_reversed};
    if (node->target && depth < DEEPEST)
        list_pieces(work, node->target, is_reversed, depth + 1, how);
    for (const v3d_xml_node *child = change ? NULL : node->child; child; child = child->next)
        list_pieces(work, child, is_reversed != is_reversing(node), depth, how);
}

void v3d_gml_relink(v3d_gml_editing *work, v3d_xml_node *surface)
{
    spreading how = {.replaces = true};
    if (!link_to(work, surface, 0))
        return;
    list_pieces(work, surface, false, 0, &how);
    if (how.members.count > 0)
        spread(work, surface, how);
}
