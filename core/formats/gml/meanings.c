/* The boundary surface of each polygon, extents, heights and ids, and whether appearances fit their polygons. */
#include "base/keys.h"
#include "formats/gml/gml.h"
#include "formats/xml/markup.h"

enum { DEEPEST_LINKS = 8 };

/* Without a third number, any height is within it. */
static const v3d_bounds *bounds_of(v3d_arena *arena, v3d_span lower, v3d_span upper)
{
    v3d_bounds bounds = {{{0}}};
    return v3d_gml_read_numbers(v3d_span_trimmed(lower), bounds.low.c, 3) >= 2 &&
                   v3d_gml_read_numbers(v3d_span_trimmed(upper), bounds.high.c, 3) >= 2
               ? v3d_arena_copy(arena, &bounds, 1, sizeof bounds)
               : NULL;
}

v3d_gml_extent v3d_gml_extent_in(v3d_arena *arena, v3d_span head)
{
    v3d_span corners[2] = {{0}}, name = {0};
    for (v3d_markup tag; !corners[1].at && v3d_markup_next(&head, &tag);) {
        const char *end = memchr(head.at, '<', v3d_span_size(head));
        if (!end || v3d_find_text(tag.local.at, tag.local.end, "ember"))
            break;
        if (tag.kind == V3D_OPENS && v3d_span_is(tag.local, "Envelope"))
            name = v3d_markup_attribute(&tag, "srsName");
        else if (tag.kind == V3D_OPENS && (v3d_span_is(tag.local, "lowerCorner") ||
                                           v3d_span_is(tag.local, "upperCorner") || v3d_span_is(tag.local, "pos")))
            corners[corners[0].at != NULL] = (v3d_span){head.at, end};
    }
    return (v3d_gml_extent){corners[1].at ? bounds_of(arena, corners[0], corners[1]) : NULL,
                            name.at ? v3d_span_string(arena, name) : NULL};
}

static v3d_gml_extent extent_of(v3d_arena *arena, const v3d_xml_node *element)
{
    const v3d_xml_node *envelope = v3d_xml_child(v3d_xml_child(element, "boundedBy"), "Envelope");
    return envelope && envelope->child && envelope->child->next
               ? (v3d_gml_extent){bounds_of(arena, envelope->child->text, envelope->child->next->text),
                                  v3d_xml_attribute(envelope, "srsName")}
               : (v3d_gml_extent){0};
}

/* An envelope may be in a CRS of its own. */
static const v3d_bounds *bounds_for(v3d_gml_decoding *job, v3d_gml_extent extent, const v3d_row *row)
{
    const v3d_crs *crs = v3d_crs_find(job->source->systems, &job->batch->arena, extent.srs_name, V3D_NAMED_BY_STANDARD);
    bool fits = !crs || !row->crs || crs == row->crs ||
                (crs->swaps == row->crs->swaps && crs->definition && row->crs->definition &&
                 strncmp(crs->definition, row->crs->definition, strcspn(crs->definition, "+")) == 0);
    return fits && !row->offsets ? extent.bounds : NULL;
}

/* ---- Boundary surfaces ---- */

typedef struct labelling {
    v3d_gml_decoding *job;
    v3d_keys polygons; /* by their place in the file */
    V3D_LIST(const v3d_surface *) surfaces;
} labelling;

static void label(labelling *work, const v3d_xml_node *node, const v3d_surface *surface, int links)
{
    v3d_gml_decoding *job = work->job;
    if (v3d_gml_kind_of(node) == V3D_GML_POLYGON && surface) {
        V3D_PUSH(job->scratch, work->polygons) = (v3d_keyed){node->start, (uint32_t)work->surfaces.count};
        V3D_PUSH(job->scratch, work->surfaces) = surface;
    }
    if (v3d_gml_kind_of(node) == V3D_GML_POLYGON || job->steps++ > 100 * job->tree->node_count + 100000)
        return;
    if (v3d_gml_is(node, V3D_GML_CLASS) && v3d_gml_kind_of(node) == V3D_GML_OTHER) {
        const v3d_surface *known = v3d_surface_named(node->name->local);
        v3d_surface own = {node->name->local, known ? known->meaning : V3D_NO_MEANING, true, surface};
        surface = node->parent && v3d_gml_is(node->parent, V3D_GML_BOUNDARY)
                      ? v3d_arena_copy(&job->batch->arena, &own, 1, sizeof own)
                      : NULL;
    }
    if (node->target && surface && links < DEEPEST_LINKS)
        label(work, node->target, surface, links + 1);
    for (const v3d_xml_node *child = node->child; child; child = child->next)
        if (!v3d_gml_is(child, V3D_XML_SKIPPED))
            label(work, child, surface, links);
}

static void label_row(const labelling *work, v3d_row *row, v3d_object *object)
{
    v3d_arena *arena = &work->job->batch->arena;
    v3d_shape *shape = (v3d_shape *)row->shape;
    const v3d_surface **surfaces = V3D_ZEROED(arena, const v3d_surface *, shape->face_ends.count);
    for (uint32_t face = 0; face < shape->face_ends.count; face++) {
        const v3d_xml_node *polygon = ((const v3d_gml_origin *)row->form.origin)->faces[face].polygon;
        size_t at = polygon ? v3d_keys_find(&work->polygons, polygon->start) : work->polygons.count;
        if (at < work->polygons.count && work->polygons.items[at].key == polygon->start)
            surfaces[face] = work->surfaces.items[work->polygons.items[at].item];
        uint32_t corners = v3d_range_size(v3d_shape_face_corners(shape, face));
        if (polygon && corners != 4 && !object->flaw && strcmp(polygon->name->local, "Triangle") == 0)
            object->flaw = v3d_format(
                arena, "face %u is a triangle of %u points, where it needs three and the first again", face, corners);
    }
    shape->surfaces = surfaces;
}

/* ---- Appearances within an object ---- */

static size_t count_points(v3d_gml_decoding *job, v3d_xml_node *ring)
{
    v3d_gml_read_ring(job, ring);
    size_t count = job->vertices.count;
    job->vertices.count = 0;
    job->cause = NULL;
    return count;
}

/* A target that is not in the object may be in another, but texture coordinates come with their polygon. */
static const char *judge_textures(v3d_gml_decoding *job, const v3d_names *ids, v3d_xml_node *const *nodes)
{
    v3d_xml_node *root = job->tree->root;
    const v3d_xml_node *named = NULL; /* version 3 lists the rings after their coordinates */
    for (const v3d_xml_node *node = root; node; node = v3d_xml_next(node, root, false)) {
        if (strcmp(node->name->local, "textureCoordinates") != 0 || !node->parent)
            continue;
        named = named && named->parent == node->parent ? named->next : v3d_xml_child(node->parent, "ring");
        const char *id = v3d_xml_attribute(node, "ring") ? v3d_xml_attribute(node, "ring")
                         : named                         ? named->text.at
                                                         : "";
        uint32_t number = v3d_names_find(ids, id += *id == '#');
        if (number == V3D_NONE)
            return v3d_format(&job->batch->arena, "a texture is for the ring '%.100s', which it does not have", id);
        int found = v3d_gml_read_numbers(node->text, NULL, 0);
        size_t points = count_points(job, nodes[number]);
        if ((size_t)found != 2 * points)
            return v3d_format(&job->batch->arena, "the ring '%.100s' has %zu points, but %d numbers for its texture",
                              id, points, found);
    }
    return NULL;
}

static void list_ids(v3d_gml_decoding *job, v3d_feature *feature)
{
    v3d_xml_node *root = job->tree->root;
    v3d_names ids = {0};
    V3D_LIST(v3d_xml_node *) nodes = {0};
    bool has_looks = false, has_polygons = false;
    for (v3d_xml_node *node = root; node; node = v3d_xml_next(node, root, false)) {
        const char *id = v3d_xml_attribute(node, "id");
        has_looks |= v3d_gml_is(node, V3D_XML_SKIPPED);
        has_polygons |= v3d_gml_kind_of(node) == V3D_GML_POLYGON;
        if (id) {
            V3D_PUSH(&job->batch->arena, feature->ids) = id;
            V3D_PUSH(job->scratch, nodes) = node;
        }
    }
    for (size_t i = 0; i < nodes.count && has_looks; i++)
        v3d_names_add(job->scratch, &ids, feature->ids.items[i]);
    v3d_object *object = (v3d_object *)feature->rows.items->object;
    object->flaw = has_looks && has_polygons ? judge_textures(job, &ids, nodes.items) : NULL;
}

static double height_of(const v3d_xml_node *element)
{
    const v3d_xml_node *stated = v3d_xml_child(element, "measuredHeight");
    const char *unit = stated ? v3d_xml_attribute(stated, "uom") : NULL;
    double height = 0;
    if (!stated || v3d_gml_read_numbers(stated->text, &height, 1) != 1)
        return 0;
    return height * (!unit                                                        ? 1
                     : v3d_has_suffix(unit, "ft") || v3d_has_suffix(unit, "9002") ? 0.3048
                     : v3d_has_suffix(unit, "cm")                                 ? 0.01
                                                                                  : 1);
}

void v3d_gml_add_meanings(v3d_gml_decoding *job, size_t first)
{
    labelling work = {job};
    job->steps = 0;
    list_ids(job, &job->batch->features.items[first]);
    label(&work, job->tree->root, NULL, 0);
    v3d_keys_sort(&work.polygons);
    for (size_t i = first; i < job->batch->features.count; i++) {
        const v3d_feature *feature = &job->batch->features.items[i];
        for (v3d_row *row = feature->rows.items; row < feature->rows.items + feature->rows.count; row++) {
            v3d_object *object = (v3d_object *)row->object;
            if (!object->origin)
                continue;
            object->stated_height = height_of(object->origin);
            if (!row->shape || !row->form.origin)
                continue;
            row->extents[0] = bounds_for(job, *job->extent, row);
            row->extents[1] = bounds_for(job, extent_of(&job->batch->arena, object->origin), row);
            label_row(&work, row, object);
        }
    }
}
