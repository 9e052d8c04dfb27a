/* The faces of a repair as GML, and the ids by which appearances find them. */
#include "crs/units.h"
#include "formats/gml/writer/editing.h"

v3d_gml_change *v3d_gml_change_of(const v3d_gml_editing *work, const v3d_xml_node *node)
{
    return node->stamp < work->changes.count && work->changes.items[node->stamp]->source.polygon == node
               ? work->changes.items[node->stamp]
               : NULL;
}

const v3d_lineage *v3d_gml_lineage(const v3d_gml_piece *piece)
{
    return &piece->row->fix->lineage[piece->face];
}

static bool is_first(const v3d_gml_piece *piece)
{
    return piece->change->pieces.count > 0 && piece->change->pieces.items[0] == piece;
}

const char *v3d_gml_piece_id(v3d_gml_editing *work, v3d_gml_piece *piece)
{
    const v3d_xml_node *polygon = piece->change->source.polygon;
    piece->id = piece->id || !is_first(piece) ? piece->id : v3d_gml_id(work, polygon);
    return piece->id = piece->id ? piece->id : v3d_gml_new_id(work, polygon);
}

bool v3d_gml_is_reversed(const v3d_gml_piece *piece)
{
    return piece->change->source.is_reversed && !v3d_is_patch(v3d_gml_lineage(piece));
}

/* The rings as a shape has them: the outer one first. */
static v3d_gml_heir as_it_was(v3d_gml_editing *work, v3d_arena *arena, const v3d_gml_change *change)
{
    const char *id = v3d_gml_id(work, change->source.polygon);
    v3d_gml_heir was = {id ? v3d_format(arena, "%s", id) : NULL};
    v3d_range rings = v3d_range_at(&change->before->face_ends, change->face);
    for (v3d_gml_kind kind = V3D_GML_EXTERIOR; kind <= V3D_GML_INTERIOR; kind++) {
        for (const v3d_xml_node *side = change->source.polygon->child; side && rings.first < rings.end;
             side = side->next) {
            if (v3d_gml_kind_of(side) != kind)
                continue;
            id = side->child ? v3d_gml_id(work, side->child) : NULL;
            V3D_PUSH(arena, was.rings) =
                (v3d_gml_ring){id ? v3d_format(arena, "%s", id) : NULL,
                               v3d_range_size(v3d_range_at(&change->before->ring_ends, rings.first++))};
        }
    }
    return was;
}

static v3d_vec point_of(const v3d_gml_piece *piece, v3d_range corners, uint32_t number)
{
    return v3d_shape_corner(v3d_row_own_shape(piece->row),
                            v3d_gml_is_reversed(piece) ? corners.end - 1 - number : corners.first + number);
}

/* A face that its row reverses has its corners in the opposite order in the file. */
static v3d_blend blend_at(const v3d_gml_piece *piece, v3d_vec place)
{
    const v3d_gml_change *change = piece->change;
    v3d_lineage lineage = {0, change->face, v3d_gml_lineage(piece)->descent};
    v3d_blend blend = v3d_face_blend(change->before, &lineage, place, v3d_units_at(&piece->row->units, place));
    uint32_t first = v3d_shape_face_corners(change->before, change->face).first;
    for (int i = 0; i < 3 && change->source.is_reversed; i++) {
        for (v3d_range rings = v3d_range_at(&change->before->face_ends, change->face); rings.first < rings.end;
             rings.first++) {
            v3d_range ring = v3d_range_at(&change->before->ring_ends, rings.first);
            if (first + blend.corners[i] >= ring.end)
                continue;
            blend.corners[i] = ring.first + ring.end - 1 - (first + blend.corners[i]) - first;
            break;
        }
    }
    return blend;
}

/* Rings get ids if those of the polygon had any, since textures need them. */
static v3d_gml_heir *name_rings(v3d_gml_editing *work, v3d_gml_piece *piece)
{
    v3d_arena *arena = work->legacies ? work->legacies->arena : work->arena;
    const v3d_shape *shape = v3d_row_own_shape(piece->row);
    v3d_gml_heir was = as_it_was(work, work->arena, piece->change), *heir = V3D_ZEROED(arena, v3d_gml_heir, 1);
    heir->is_patch = v3d_is_patch(v3d_gml_lineage(piece));
    for (v3d_range rings = v3d_range_at(&shape->face_ends, piece->face); rings.first < rings.end; rings.first++) {
        v3d_range corners = v3d_range_at(&shape->ring_ends, rings.first);
        const char *id =
            is_first(piece) && heir->rings.count < was.rings.count ? was.rings.items[heir->rings.count].id : NULL;
        if (!id && was.rings.count > 0 && was.rings.items->id)
            id = v3d_gml_new_id(work, piece->change->source.polygon);
        v3d_blend *blends = id && work->legacies ? V3D_NEW(arena, v3d_blend, v3d_range_size(corners)) : NULL;
        for (uint32_t i = 0; blends && i < v3d_range_size(corners); i++)
            blends[i] = blend_at(piece, point_of(piece, corners, i));
        V3D_PUSH(arena, heir->rings) =
            (v3d_gml_ring){id ? v3d_format(arena, "%s", id) : NULL, v3d_range_size(corners), blends};
    }
    return heir;
}

/* The CRS goes along if the polygon names it within, or the piece may come to stand elsewhere. */
static const char *list_attributes(v3d_gml_editing *work, const v3d_gml_piece *piece)
{
    const v3d_xml_node *node = piece->change->source.polygon;
    while (node->child)
        node = v3d_xml_child(node, "exterior") ? v3d_xml_child(node, "exterior") : node->child;
    while (node->parent && !v3d_xml_attribute(node, "srsName"))
        node = node->parent;
    const char *name = v3d_xml_attribute(node, "srsName");
    return name ? v3d_format(work->arena, " srsName=\"%s\" srsDimension=\"3\"", v3d_markup_escaped(work->arena, name))
                : " srsDimension=\"3\"";
}

static const char *rings_text(v3d_gml_editing *work, const v3d_gml_piece *piece, const v3d_gml_heir *named)
{
    const v3d_shape *shape = v3d_row_own_shape(piece->row);
    v3d_range rings = v3d_range_at(&shape->face_ends, piece->face);
    v3d_text all = {0};
    for (uint32_t ring = 0; ring < v3d_range_size(rings); ring++) {
        v3d_range corners = v3d_range_at(&shape->ring_ends, rings.first + ring);
        v3d_text numbers = {0};
        for (uint32_t i = 0; i < 3 * v3d_range_size(corners); i++) {
            v3d_text_add(work->arena, &numbers, i ? " " : "");
            v3d_text_add(
                work->arena, &numbers,
                v3d_lossless(v3d_as_written(point_of(piece, corners, i / 3), piece->row->was_swapped).c[i % 3]).text);
        }
        const char *text = v3d_gml_element(work, "posList", list_attributes(work, piece), numbers.items);
        text = v3d_gml_element(work, "LinearRing",
                               v3d_gml_id_attribute(work, named ? named->rings.items[ring].id : NULL), text);
        v3d_text_add(work->arena, &all, v3d_gml_element(work, ring ? "interior" : "exterior", "", text));
    }
    return all.items;
}

const char *v3d_gml_piece_copy(v3d_gml_editing *work, const v3d_gml_piece *piece)
{
    return v3d_gml_element(work, "Polygon", "", rings_text(work, piece, NULL));
}

/* The polygon itself, with its attributes and notes. */
static const char *first_text(v3d_gml_editing *work, v3d_gml_piece *piece)
{
    const v3d_xml_node *polygon = piece->change->source.polygon;
    v3d_markup tag = v3d_gml_start_tag(work, polygon);
    v3d_text text = {0};
    v3d_text_append(work->arena, &text, tag.whole.at, (size_t)(tag.name.end - tag.whole.at));
    v3d_text_add(work->arena, &text, v3d_gml_id_attribute(work, v3d_gml_id(work, polygon) ? NULL : piece->id));
    v3d_text_add(work->arena, &text,
                 v3d_gml_string(
                     work, (v3d_span){tag.name.end, piece->is_kept ? v3d_gml_text(work, polygon).end : tag.whole.end}));
    if (piece->is_kept)
        return text.items;
    for (const v3d_xml_node *child = polygon->child; child; child = child->next)
        if (v3d_gml_is(child, V3D_GML_NOTE))
            v3d_text_add(work->arena, &text, v3d_gml_string(work, v3d_gml_text(work, child)));
    return v3d_format(work->arena, "%s%s</%s>", text.items, rings_text(work, piece, piece->heir),
                      v3d_gml_string(work, tag.name));
}

const char *v3d_gml_piece_text(v3d_gml_editing *work, v3d_gml_piece *piece, bool as_patch)
{
    const char *was = piece->change->source.polygon->name->local;
    piece->heir = piece->heir ? piece->heir : name_rings(work, piece);
    bool is_triangle =
        strcmp(was, "Triangle") == 0 && piece->heir->rings.count == 1 && piece->heir->rings.items->count == 4;
    const char *local = !as_patch ? "Polygon" : is_triangle ? "Triangle" : "PolygonPatch";
    if (is_first(piece) && (strcmp(local, was) == 0 || (piece->is_kept && as_patch)))
        return first_text(work, piece);
    return v3d_gml_element(work, local, v3d_gml_id_attribute(work, as_patch ? NULL : v3d_gml_piece_id(work, piece)),
                           rings_text(work, piece, piece->heir));
}

void v3d_gml_bequeath(v3d_gml_editing *work, const v3d_gml_change *change)
{
    if (!work->legacies ||
        (change->pieces.count == 1 && change->pieces.items[0]->is_kept && change->patches.count == 0))
        return;
    v3d_arena *arena = work->legacies->arena;
    v3d_gml_legacy legacy = {as_it_was(work, arena, change)};
    for (size_t i = 0; i < change->pieces.count + change->patches.count; i++) {
        v3d_gml_piece *piece =
            i < change->pieces.count ? change->pieces.items[i] : change->patches.items[i - change->pieces.count];
        v3d_gml_heir heir = *(piece->heir ? piece->heir : name_rings(work, piece));
        heir.id = is_first(piece) ? legacy.was.id : piece->id ? v3d_format(arena, "%s", piece->id) : NULL;
        V3D_PUSH(arena, legacy.heirs) = heir;
    }
    v3d_gml_add_legacy(work->legacies, &legacy);
}

void v3d_gml_forget(v3d_gml_editing *work, const v3d_xml_node *node)
{
    const char *id = work->legacies && v3d_gml_kind_of(node) > V3D_GML_POLYGON ? v3d_gml_id(work, node) : NULL;
    if (id)
        v3d_gml_add_legacy(work->legacies, &(v3d_gml_legacy){{v3d_format(work->legacies->arena, "%s", id)}});
}
