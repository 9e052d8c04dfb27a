/*
 * Whether terrain or water covers the land exactly once, seen from above. The faces of a row cancel along their shared
 * edges, and what is left are its outlines. An edge that is left twice in one direction is a fold. GEOS then compares
 * the outlines: where two intersect, land is covered twice. Growing their union and shrinking it again, a morphological
 * closing, fills the cracks, and dropping its inner rings fills the holes. What that adds are the gaps.
 */
#include "checks/between/cover.h"

#include "crs/crs.h"
#include "geometry/joining/net.h"

#include <geos_c.h>

#include <bound_geos.h>

/*
 * In metres: the grid on which corners are matched. It is a choice, a tenth of the millimetre that data usually have.
 */
#define STEP 1e-4

/* In square metres: an outline that winds twice round less is not reported. It is a choice, 10 cm by 10. */
#define LEAST_COVERED_TWICE 1e-2

enum {
    MOST_FOLDS = 100, /* that are listed for one row */
    MITRE_LIMIT = 5,  /* GEOS's default: corners sharper than 23° are cut off */
    MOST_NESTED = 8,  /* geometries that are made between two reservations; more than any call here needs */
};

typedef struct outline {
    v3d_cover_finding owner; /* with one of its points */
    const GEOSGeometry *polygon;
    v3d_box box;
} outline;

/* All that belongs together: of one meaning, level of detail and CRS. */
struct v3d_sheet {
    const char *key;
    v3d_frame frame;
    V3D_LIST(outline) outlines;
};

/* A solid of water counts by the surface that it names. */
static v3d_meaning meaning_of(const v3d_row *row, uint32_t face)
{
    bool is_named = row->shape->surfaces && row->shape->surfaces[face];
    if (!is_named && v3d_primitive_is_solid(row->shape->primitive))
        return V3D_NO_MEANING;
    const v3d_surface *surface = v3d_row_surface(row, row->shape, face);
    if (!surface || surface->meaning < V3D_TERRAIN)
        return V3D_NO_MEANING;
    return surface->meaning;
}

v3d_meaning v3d_row_covers(const v3d_row *row)
{
    const v3d_surface *own = v3d_surface_named(v3d_object_kind(row->object));
    if (!own || own->meaning < V3D_TERRAIN || !v3d_row_has_coordinates(row))
        return V3D_NO_MEANING;
    for (uint32_t face = 0; face < row->shape->face_ends.count; face++)
        if (meaning_of(row, face))
            return own->meaning;
    return V3D_NO_MEANING;
}

/* The list has room before the geometry is made, so that none is lost when memory runs out. */
#define KEPT(cover, call) (V3D_RESERVE((cover)->arena, (cover)->made, MOST_NESTED), keep(cover, call))

static GEOSGeometry *keep(v3d_cover *cover, GEOSGeometry *geometry)
{
    if (!geometry)
        v3d_arena_abandon(cover->arena, V3D_OUT_OF_MEMORY);
    V3D_ASSERT(cover->made.count < cover->made.capacity);
    cover->made.items[cover->made.count++] = geometry;
    return geometry;
}

void v3d_cover_release(v3d_cover *cover)
{
    while (cover->made.count > 0)
        GEOSGeom_destroy_r(cover->context->geos, cover->made.items[--cover->made.count]);
}

typedef struct tracing {
    v3d_cover *cover;
    struct v3d_sheet *sheet;
    v3d_cover_finding owner;
    v3d_net net;
    v3d_table points; /* by x and y */
    v3d_arcs arcs;
} tracing;

static uint32_t point_at(tracing *job, v3d_vec place)
{
    v3d_point point = v3d_net_round(&job->net, place);
    size_t slot =
        v3d_table_first(&job->points, (uint64_t)point.c[0] * UINT64_C(0xD6E8FEB86659FD93) + (uint64_t)point.c[1]);
    for (; job->points.slots[slot] != V3D_NONE; slot = v3d_table_next(&job->points, slot)) {
        const v3d_point *known = &job->net.points.items[job->points.slots[slot]];
        if (known->c[0] == point.c[0] && known->c[1] == point.c[1])
            return job->points.slots[slot];
    }
    job->points.slots[slot] = v3d_net_add_point(&job->net, point);
    return job->points.slots[slot];
}

/* Each is turned to face up, so that a face that is merely flipped leaves no trace. Nor does an upright one. */
static void add_ring(tracing *job, const v3d_shape *shape, v3d_range corners, bool is_outer)
{
    v3d_arena *scratch = &job->cover->context->scratch;
    uint32_t *points = V3D_NEW(scratch, uint32_t, v3d_range_size(corners));
    v3d_ring ring = {points, v3d_range_size(corners)};
    for (uint32_t i = 0; i < ring.count; i++)
        points[i] = point_at(job, v3d_frame_place(&job->sheet->frame, shape, corners.first + i));
    if (ring.count < 3)
        return;
    double twice_area = v3d_rings_normal(&job->net, &ring, 1).c[2]; /* a whole number of square steps */
    if (fabs(twice_area) <= STEP * STEP / 2)
        return;
    bool runs_right = (twice_area > 0) == is_outer;
    for (uint32_t i = 0; i < ring.count; i++) {
        v3d_arc arc = v3d_ring_arc(&ring, i);
        V3D_PUSH(scratch, job->arcs) = runs_right ? arc : v3d_arc_reversed(arc);
    }
}

static void add_arcs(tracing *job, const v3d_shape *shape, uint32_t face)
{
    v3d_range rings = v3d_range_at(&shape->face_ends, face);
    for (uint32_t ring = rings.first; ring < rings.end; ring++)
        add_ring(job, shape, v3d_range_at(&shape->ring_ends, ring), ring == rings.first);
}

static void add_finding(v3d_cover *cover, const struct v3d_sheet *sheet, v3d_cover_finding owner, v3d_vec place,
                        const char *text, double area)
{
    V3D_PUSH(cover->arena, cover->findings) = (v3d_cover_finding){.address = owner.address,
                                                                  .number = owner.number,
                                                                  .at = v3d_frame_source(&sheet->frame, place),
                                                                  .text = text,
                                                                  .area = area};
}

/* Two faces on the same side of an edge lie over each other. Returns whether there are any. */
static bool find_folds(tracing *job)
{
    v3d_keys order = {0};
    size_t count = 0;
    for (size_t i = 0; i < job->arcs.count; i++)
        V3D_PUSH(&job->cover->context->scratch, order) = (v3d_keyed){v3d_arc_key(job->arcs.items[i])};
    v3d_keys_sort(&order);
    for (size_t i = 1; i < order.count && count < MOST_FOLDS; i++) {
        if (order.items[i].key != order.items[i - 1].key)
            continue;
        v3d_arc arc = v3d_arc_of_key(order.items[i].key);
        v3d_vec middle = v3d_vec_between(v3d_net_place(&job->net, arc.from), v3d_net_place(&job->net, arc.to), 0.5);
        const char *text = v3d_format(job->cover->arena, "it folds over itself along an edge of %s m",
                                      v3d_rough(v3d_net_distance(&job->net, arc.from, arc.to)).text);
        add_finding(job->cover, job->sheet, job->owner, middle, text, NAN);
        count++;
    }
    return count > 0;
}

static GEOSGeometry *polygon_of(GEOSContextHandle_t geos, const v3d_net *net, const v3d_net_face *face,
                                GEOSGeometry **rings)
{
    for (uint32_t i = 0; i < face->ring_count; i++) {
        GEOSCoordSequence *points = GEOSCoordSeq_create_r(geos, face->rings[i].count + 1, 3);
        if (!points)
            return NULL;
        for (uint32_t k = 0; k <= face->rings[i].count; k++) {
            v3d_vec place = v3d_net_place(net, face->rings[i].points[k % face->rings[i].count]);
            GEOSCoordSeq_setXYZ_r(geos, points, k, place.c[0], place.c[1], place.c[2]);
        }
        rings[i] = GEOSGeom_createLinearRing_r(geos, points);
        if (!rings[i])
            return NULL;
    }
    return GEOSGeom_createPolygon_r(geos, rings[0], rings + 1, face->ring_count - 1);
}

/* Where faces cross without sharing an edge, their outline winds twice round some of its area. */
static void add_outline(tracing *job, const v3d_net_face *face, bool has_folds)
{
    v3d_cover *cover = job->cover;
    GEOSContextHandle_t geos = v3d_context_geos(cover->context);
    GEOSGeometry **rings = V3D_NEW(&cover->context->scratch, GEOSGeometry *, face->ring_count);
    const GEOSGeometry *polygon = KEPT(cover, polygon_of(geos, &job->net, face, rings));
    outline added = {.owner = job->owner,
                     .polygon = polygon,
                     .box = v3d_face_box(&job->net, face, cover->context->options.rules.crack_tol)};
    added.owner.at = v3d_net_place(&job->net, *face->rings->points);
    added.box.low.c[2] = added.box.high.c[2] = 0;
    if (GEOSisValid_r(geos, polygon) != 1)
        added.polygon = KEPT(cover, GEOSBuffer_r(geos, polygon, 0, 1));
    double area = 0;
    GEOSArea_r(geos, added.polygon, &area);
    double twice = v3d_rings_normal(&job->net, face->rings, face->ring_count).c[2] / 2 - area;
    if (!has_folds && twice > LEAST_COVERED_TWICE)
        add_finding(cover, job->sheet, job->owner, added.owner.at,
                    v3d_format(cover->arena, "it covers %s m² twice", v3d_rough(twice).text), twice);
    V3D_PUSH(cover->arena, job->sheet->outlines) = added;
}

static struct v3d_sheet *sheet_for(v3d_cover *cover, const v3d_row *row)
{
    const char *lod = row->lod ? row->lod : "";
    const char *crs = row->crs && row->crs->definition ? row->crs->definition : "";
    const char *key = v3d_format(&cover->context->scratch, "%d %s %s", (int)v3d_row_covers(row), lod, crs);
    for (size_t i = 0; i < cover->sheets.count; i++)
        if (strcmp(cover->sheets.items[i].key, key) == 0)
            return &cover->sheets.items[i];
    V3D_PUSH(cover->arena, cover->sheets) =
        (struct v3d_sheet){.key = v3d_format(cover->arena, "%s", key), .frame = v3d_frame_of(row)};
    return &V3D_LAST(cover->sheets);
}

void v3d_cover_add(v3d_cover *cover, v3d_address address, const v3d_row *row)
{
    v3d_context *context = cover->context;
    v3d_mark mark = v3d_arena_mark(&context->scratch);
    v3d_lattice lattice = {.step = {{STEP, STEP, STEP}}};
    tracing job = {.cover = cover,
                   .sheet = sheet_for(cover, row),
                   .owner = {.address = address, .number = row->number},
                   .net = {.context = context, .arena = v3d_context_nets(context), .lattice = &lattice},
                   .points = v3d_table_new(&context->scratch, row->shape->corners.count)};
    for (uint32_t face = 0; face < row->shape->face_ends.count; face++) {
        if (meaning_of(row, face))
            add_arcs(&job, row->shape, face);
        v3d_context_poll(context);
    }
    v3d_arcs_cancel(&job.net, &job.arcs);
    bool has_folds = find_folds(&job);
    v3d_view view = v3d_view_along(&job.net, v3d_vec_make(0, 0, 1));
    v3d_net_add_regions(&job.net, (v3d_net_face){0}, &view, &job.arcs);
    for (size_t i = 0; i < job.net.faces.count; i++)
        add_outline(&job, &job.net.faces.items[i], has_folds);
    v3d_arena_rewind(&context->scratch, mark);
}

/* ---- Between the outlines ---- */

typedef struct judging {
    v3d_cover *cover;
    GEOSContextHandle_t geos;
    const struct v3d_sheet *sheet;
    v3d_index index;
} judging;

/* With sharp corners, so that growing and shrinking gives those back. */
static const GEOSGeometry *grown(const judging *job, const GEOSGeometry *geometry, double distance)
{
    return KEPT(job->cover, GEOSBufferWithStyle_r(job->geos, geometry, distance, 1, GEOSBUF_CAP_FLAT,
                                                  GEOSBUF_JOIN_MITRE, MITRE_LIMIT));
}

static const outline *nearest_outline(const judging *job, const GEOSGeometry *to)
{
    v3d_vec corners[2] = {{{0}}};
    GEOSGeom_getExtent_r(job->geos, to, &corners[0].c[0], &corners[0].c[1], &corners[1].c[0], &corners[1].c[1]);
    v3d_box box = {{{llround(corners[0].c[0] / STEP), llround(corners[0].c[1] / STEP)}},
                   {{llround(corners[1].c[0] / STEP), llround(corners[1].c[1] / STEP)}}};
    v3d_indices found = {0};
    v3d_index_search(&job->cover->context->scratch, &job->index, &box, &found);
    const outline *best = job->sheet->outlines.items;
    double least = INFINITY, distance = 0;
    for (size_t i = 0; i < found.count; i++) {
        const outline *other = &job->sheet->outlines.items[found.items[i]];
        if (found.count > 1)
            GEOSDistance_r(job->geos, other->polygon, to, &distance);
        if (distance < least || (distance == least && other < best))
            best = other;
        least = fmin(least, distance);
    }
    return best;
}

/* Whether nothing is left of it once it is shrunk by `distance`. */
static bool is_thin(const judging *job, const GEOSGeometry *polygon, double distance)
{
    return GEOSisEmpty_r(job->geos, grown(job, polygon, -distance));
}

/* A point inside it, at the height of its first corner, or else at that of the outline. */
static v3d_vec place_in(const judging *job, const GEOSGeometry *polygon, const outline *near)
{
    const GEOSGeometry *spot = KEPT(job->cover, GEOSPointOnSurface_r(job->geos, polygon));
    v3d_vec place = near->owner.at;
    GEOSGeomGetX_r(job->geos, spot, &place.c[0]);
    GEOSGeomGetY_r(job->geos, spot, &place.c[1]);
    double height = NAN;
    const GEOSGeometry *ring = GEOSGetExteriorRing_r(job->geos, polygon);
    GEOSCoordSeq_getZ_r(job->geos, GEOSGeom_getCoordSeq_r(job->geos, ring), 0, &height);
    if (isfinite(height))
        place.c[2] = height;
    return place;
}

/* What is no wider than twice the snap tolerance is rounding. `owner` is NULL for a gap. */
static void report_area(const judging *job, const GEOSGeometry *part, const outline *owner)
{
    const v3d_options *options = &job->cover->context->options;
    double area = 0;
    GEOSArea_r(job->geos, part, &area);
    if (area < STEP * STEP || is_thin(job, part, fmax(options->checks.snap_tol, STEP)))
        return;
    const char *format = "%s m² is covered twice";
    if (!owner) {
        owner = nearest_outline(job, part);
        format = is_thin(job, part, options->rules.crack_tol / 2) ? "a crack of %s m²" : "a hole of %s m²";
    }
    const char *text = v3d_format(job->cover->arena, format, v3d_rough(area).text);
    add_finding(job->cover, job->sheet, owner->owner, place_in(job, part, owner), text, area);
}

static void report_areas(const judging *job, const GEOSGeometry *all, const outline *owner)
{
    for (int i = 0; i < GEOSGetNumGeometries_r(job->geos, all); i++) {
        report_area(job, GEOSGetGeometryN_r(job->geos, all, i), owner);
        v3d_context_poll(job->cover->context);
    }
}

static void compare_outlines(void *data, uint32_t a, uint32_t b)
{
    const judging *job = data;
    const outline *all = job->sheet->outlines.items;
    report_areas(job, KEPT(job->cover, GEOSIntersection_r(job->geos, all[a].polygon, all[b].polygon)), &all[b]);
}

/* Takes over the members. */
static const GEOSGeometry *union_of(const judging *job, GEOSGeometry **members, size_t count)
{
    const GEOSGeometry *all =
        KEPT(job->cover, GEOSGeom_createCollection_r(job->geos, GEOS_GEOMETRYCOLLECTION, members, (unsigned)count));
    return KEPT(job->cover, GEOSUnaryUnion_r(job->geos, all));
}

/* The gaps are what is added when cracks are closed and holes are filled. */
static void find_gaps(const judging *job)
{
    v3d_arena *scratch = &job->cover->context->scratch;
    size_t count = job->sheet->outlines.count;
    GEOSGeometry **members = V3D_NEW(scratch, GEOSGeometry *, count);
    V3D_RESERVE(job->cover->arena, job->cover->made, MOST_NESTED);
    for (size_t i = 0; i < count; i++)
        members[i] = GEOSGeom_clone_r(job->geos, job->sheet->outlines.items[i].polygon);
    const GEOSGeometry *covered = union_of(job, members, count);
    double half = job->cover->context->options.rules.crack_tol / 2;
    const GEOSGeometry *closed = grown(job, grown(job, covered, half), -half);
    count = 0;
    if (!GEOSisEmpty_r(job->geos, closed))
        count = (size_t)GEOSGetNumGeometries_r(job->geos, closed);
    members = V3D_NEW(scratch, GEOSGeometry *, count);
    V3D_RESERVE(job->cover->arena, job->cover->made, MOST_NESTED);
    for (size_t i = 0; i < count; i++) {
        const GEOSGeometry *rim = GEOSGetExteriorRing_r(job->geos, GEOSGetGeometryN_r(job->geos, closed, (int)i));
        members[i] = GEOSGeom_createPolygon_r(job->geos, GEOSGeom_clone_r(job->geos, rim), NULL, 0);
    }
    const GEOSGeometry *filled = union_of(job, members, count);
    report_areas(job, KEPT(job->cover, GEOSDifference_r(job->geos, filled, covered)), NULL);
}

void v3d_cover_judge(v3d_cover *cover)
{
    v3d_context *context = cover->context;
    for (const struct v3d_sheet *sheet = cover->sheets.items; sheet != cover->sheets.items + cover->sheets.count;
         sheet++) {
        uint32_t count = (uint32_t)sheet->outlines.count;
        v3d_box *boxes = V3D_NEW(&context->scratch, v3d_box, count);
        for (size_t i = 0; i < count; i++)
            boxes[i] = sheet->outlines.items[i].box;
        if (count == 0)
            continue;
        judging job = {.cover = cover,
                       .geos = v3d_context_geos(context),
                       .sheet = sheet,
                       .index = v3d_index_build(context, boxes, count)};
        v3d_boxes_each_pair(context, boxes, count, compare_outlines, &job);
        find_gaps(&job);
    }
    v3d_cover_release(cover);
}

void v3d_cover_apply(const v3d_cover *cover, v3d_arena *arena, v3d_address address, v3d_row *row)
{
    for (const v3d_cover_finding *at = cover->findings.items; at != cover->findings.items + cover->findings.count; at++)
        if (at->address.layer == address.layer && at->address.fid == address.fid && at->number == row->number)
            v3d_rule_report(arena, row, V3D_TERRAIN_GAP, V3D_NONE, at->at, "%s", at->text)->base.value = at->area;
}
