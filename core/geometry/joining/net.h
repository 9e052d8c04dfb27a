/* Faces as rings of shared lattice points, in a form that can be changed. */
#ifndef V3D_GEOMETRY_JOINING_NET_H
#define V3D_GEOMETRY_JOINING_NET_H

#include "base/keys.h"
#include "base/table.h"
#include "geometry/exact/index.h"
#include "geometry/exact/lattice.h"

/* The first point is not repeated. A ring is replaced, never changed, so copies of a net share it. */
typedef struct v3d_ring {
    const uint32_t *points;
    uint32_t count;
} v3d_ring;

typedef struct v3d_net_face {
    const v3d_ring *rings; /* the first is the outer one, and runs counterclockwise as seen from outside */
    uint32_t ring_count;   /* 0 once the face is dropped */
    uint32_t owner;        /* its solid */
    uint32_t origin;       /* the face that it is, or is a part of */
    bool is_changed;
} v3d_net_face;

typedef struct v3d_net v3d_net;

/* Functions on a net keep what lasts in its arena, which is not the scratch arena, and rewind the latter. */
struct v3d_net {
    v3d_context *context;
    v3d_arena *arena;
    const v3d_lattice *lattice;
    v3d_code (*judge)(const v3d_net *net, const v3d_net_face *face); /* the first rule that a face breaks, or 0 */
    V3D_LIST(v3d_point) points;
    V3D_LIST(v3d_net_face) faces;
};

/* One face's use of an edge. */
typedef struct v3d_arc {
    uint32_t from, to;
} v3d_arc;

typedef V3D_LIST(v3d_arc) v3d_arcs;

static inline uint64_t v3d_arc_key(v3d_arc arc)
{
    return (uint64_t)arc.from << 32 | arc.to;
}

static inline v3d_arc v3d_arc_reversed(v3d_arc arc)
{
    return (v3d_arc){arc.to, arc.from};
}

/* The same for both directions. */
static inline uint64_t v3d_edge_key(v3d_arc arc)
{
    return v3d_arc_key(arc.from < arc.to ? arc : v3d_arc_reversed(arc));
}

static inline v3d_arc v3d_arc_of_key(uint64_t key)
{
    return (v3d_arc){(uint32_t)(key >> 32), (uint32_t)key};
}

static inline v3d_arc v3d_ring_arc(const v3d_ring *ring, uint32_t i)
{
    return (v3d_arc){ring->points[i], ring->points[v3d_cyclic_next(i, ring->count)]};
}

static inline bool v3d_arcs_share_end(v3d_arc a, v3d_arc b)
{
    return a.from == b.from || a.from == b.to || a.to == b.from || a.to == b.to;
}

/* In metres from the origin of the lattice. */
static inline v3d_vec v3d_net_place(const v3d_net *net, uint32_t point)
{
    return v3d_vec_scaled(v3d_vec_of(&net->points.items[point]), net->lattice->step);
}

static inline double v3d_net_distance(const v3d_net *net, uint32_t a, uint32_t b)
{
    return v3d_vec_length(v3d_metric_offset(&net->points.items[a], &net->points.items[b], net->lattice->step));
}

/* A face is as thick as it is warped. In metres. */
typedef struct v3d_slab {
    v3d_vec normal, centre; /* the normal has unit length */
    double area, warp;
    int axis; /* along which it is seen best, from the front */
} v3d_slab;

static inline double v3d_slab_height(const v3d_slab *slab, v3d_vec point)
{
    return v3d_vec_dot(slab->normal, v3d_vec_minus(point, slab->centre));
}

/* ---- net.c ---- */

/* The lattice point nearest to a place in metres. */
v3d_point v3d_net_round(const v3d_net *net, v3d_vec place);
uint32_t v3d_net_add_point(v3d_net *net, v3d_point point);

/* Appends a face with the owner and origin of `like`, and copies of the rings. Pointers to faces no longer hold. */
void v3d_net_add_face(v3d_net *net, v3d_net_face like, const v3d_ring *rings, size_t count);
void v3d_net_turn_face(v3d_net *net, v3d_net_face *face);

/* Removes the dropped faces, and puts the others in the order of their origins. */
void v3d_net_sweep(v3d_net *net);
v3d_net v3d_net_copy(const v3d_net *net);

/* Appends the points and faces of another net, under this owner. */
void v3d_net_append(v3d_net *net, const v3d_net *other, uint32_t owner);

/* The faces of one owner as a net of their own, with only their points. */
v3d_net v3d_net_extract(const v3d_net *net, uint32_t owner);

/* Appends to a list in the scratch arena. */
void v3d_face_arcs(const v3d_net *net, const v3d_net_face *face, v3d_arcs *arcs);

/* Twice the vector area, in square metres. */
v3d_vec v3d_rings_normal(const v3d_net *net, const v3d_ring *rings, size_t count);
v3d_slab v3d_face_slab(const v3d_net *net, const v3d_net_face *face);

/* Widened by so many metres. */
v3d_box v3d_net_box(const v3d_net *net, const uint32_t *points, size_t count, double margin);
v3d_box v3d_face_box(const v3d_net *net, const v3d_net_face *face, double margin);

/* Puts each point into all rings that run along the edge with its key. The list is sorted, and may repeat itself. */
void v3d_net_split_edges(v3d_net *net, v3d_keys *stops);
void v3d_net_drop_points(v3d_net *net, const bool *is_dropped);

/* Replaces each point by its image, in all rings. */
void v3d_net_map_points(v3d_net *net, const uint32_t *images);

/* ---- regions.c ---- */

/* A linear map onto a plane, with whole coefficients, so that predicates on its images are exact. */
typedef struct v3d_view {
    v3d_point u, v;
} v3d_view;

/*
 * A unit vector across a unit normal; level unless the normal is within about 45° of upright. The axis that it is made
 * from is thus at least 44° from the normal.
 */
static inline v3d_vec v3d_vec_across(v3d_vec normal)
{
    v3d_vec aside = fabs(normal.c[2]) < 0.7 ? v3d_vec_make(0, 0, 1) : v3d_vec_make(0, 1, 0);
    return v3d_vec_unit(v3d_vec_cross(aside, normal));
}

/* From the side that the normal points to. */
v3d_view v3d_view_along(const v3d_net *net, v3d_vec normal);
v3d_flat v3d_view_point(const v3d_view *view, const v3d_point *point);

/* The image of the middle of an edge, which is whole too. */
v3d_flat v3d_view_middle(const v3d_net *net, const v3d_view *view, v3d_arc arc);

/* 1 inside the rings, 0 on one, and -1 outside. */
int v3d_rings_locate(const v3d_net *net, const v3d_view *view, const v3d_ring *rings, size_t count, v3d_flat point);

/* Removes each two arcs that run along one edge in opposite directions. */
void v3d_arcs_cancel(const v3d_net *net, v3d_arcs *arcs);

/*
 * Adds faces like `like` for the regions that lie to the left of the arcs, which meet only at their ends. Together they
 * have the same boundary as the arcs, whatever the geometry, so a closed shell stays closed.
 */
void v3d_net_add_regions(v3d_net *net, v3d_net_face like, const v3d_view *view, const v3d_arcs *arcs);

/* Traces anew each changed face that passes a point twice. What has shrunk to lines is gone. */
void v3d_net_tidy(v3d_net *net);

/* ---- flats.c ---- */

/* Three points for each, in the scratch arena. Empty if the face is too tangled, or has no area. */
v3d_indices v3d_face_triangles(const v3d_net *net, const v3d_net_face *face);

/* The triangles of least area that span a ring of any shape, with no diagonal among the sorted edges `taken`. */
v3d_indices v3d_ring_span(const v3d_net *net, const v3d_ring *ring, const v3d_keys *taken);

/* Adds the triangles as faces like `like`. */
void v3d_net_add_triangles(v3d_net *net, v3d_net_face like, const v3d_indices *triangles);

/* Merges neighbours of one origin among the faces from `first` on, the flattest first, while they stay valid. */
void v3d_net_merge_faces(v3d_net *net, size_t first);

/* Replaces a warped face by few valid ones. Returns false if it cannot be triangulated. */
bool v3d_net_flatten_face(v3d_net *net, uint32_t face);

#endif
