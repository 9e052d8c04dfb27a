/*
 * The steps of a repair. Each changes the net of one solid, one surface or one loose face, and none judges the result.
 * Faces keep their origin, and new ones have V3D_PATCH, or V3D_CUT where another solid was taken away.
 */
#ifndef V3D_REPAIR_STEPS_STEPS_H
#define V3D_REPAIR_STEPS_STEPS_H

#include "geometry/joining/joining.h"

#define V3D_PATCH (V3D_NONE - 1)
#define V3D_CUT (V3D_NONE - 2)

static inline bool v3d_face_is_new(const v3d_net_face *face)
{
    return face->origin >= V3D_CUT;
}

/* ---- links.c: all in the scratch arena ---- */

/* Corners are numbered through all rings of the net. */
typedef struct v3d_use {
    v3d_arc arc;
    uint32_t face, corner, next_corner;
} v3d_use;

typedef struct v3d_links {
    V3D_LIST(v3d_use) uses; /* edge after edge */
    v3d_indices edge_ends;
    v3d_keys edges; /* the key of each, in order */
} v3d_links;

v3d_links v3d_net_links(const v3d_net *net);
v3d_range v3d_links_find(const v3d_links *links, v3d_arc edge);

/* Sets of the faces that hang together across edges: with `only_pairs`, only those that have just two faces. */
uint32_t *v3d_net_pieces(const v3d_net *net, const v3d_links *links, bool only_pairs);
v3d_slab *v3d_net_slabs(const v3d_net *net);

/* The arcs that no other runs against: the rims of the holes. */
v3d_arcs v3d_net_rims(const v3d_net *net);

/* In cubic metres, between the face and the apex. */
double v3d_face_volume(const v3d_net *net, const v3d_net_face *face, v3d_vec apex);

/* The share of all directions in which a place sees the back of the face. Over a closed shell these add up to 0 or 1.
 */
double v3d_face_winding(const v3d_net *net, const v3d_net_face *face, v3d_vec place);

/* A place within the face, off its centre, so that it is on no edge that symmetry puts there. */
v3d_vec v3d_face_inside(const v3d_net *net, const v3d_net_face *face);

/* The least distance by which two points on the lattice are apart to the checks. */
double v3d_net_least_step(const v3d_net *net);

/* ---- faces.c ---- */

/* Drops repeated points and spikes, and the rings that are then left without area. No ring changes otherwise. */
void v3d_drop_repeats(v3d_net *net);

/* Replaces each face that breaks a rule by valid ones. */
void v3d_replace_invalid_faces(v3d_net *net);

/* Removes the points from `first` on that only lie in one edge, within so many metres of its line. */
void v3d_drop_needless_points(v3d_net *net, uint32_t first, double tolerance);

/* Splits the faces that have holes, or all that are no triangles. */
void v3d_simplify_faces(v3d_net *net, bool to_triangles);

/* ---- moving.c ---- */

/* Moves the vertices of warped faces into their planes, by at most so many metres. */
void v3d_move_into_planes(v3d_net *net, double most);

/* Moves each face of a closed net outward, by about so many metres. `pushes` is NULL, or says by origin which do. */
void v3d_swell(v3d_net *net, double distance, const bool *pushes);

/* ---- sheets.c ---- */

void v3d_drop_doubles(v3d_net *net);

/* Where an odd number of faces meet: those that dangle, or lie inside. */
void v3d_drop_strays(v3d_net *net);

/* Makes neighbours agree. The larger area keeps its side. */
void v3d_orient_sheets(v3d_net *net);

/* ---- holes.c and curtains.c ---- */

/* Joins the rims that are within reach of each other. */
void v3d_stitch(v3d_net *net, double reach, double bound);
void v3d_close_holes(v3d_net *net, double reach);

/* Puts an upright wall between each two edges of rims that lie over each other. */
void v3d_hang_curtains(v3d_net *net, double reach);

/* ---- chords.c and pinches.c ---- */

void v3d_split_at_chords(v3d_net *net);

typedef struct v3d_parting {
    double steps;     /* how far the sides are moved apart */
    bool is_contrary; /* an edge is opened the other way than the one that keeps most together */
} v3d_parting;

/* Where a shell meets itself in an edge or a point. Two shells that meet so only get points of their own. */
void v3d_open_pinches(v3d_net *net, v3d_parting how);

/* ---- shells.c ---- */

/*
 * Turns each closed piece outward, or inward if it is a cavity, and drops those without volume. `was_cavity` is
 * by origin.
 */
void v3d_direct_shells(v3d_net *net, const bool *was_cavity);

/* Drops the pieces, other than the largest, that are thinner than so many metres on the whole. */
void v3d_drop_crumbs(v3d_net *net, double thickness);

typedef struct v3d_nesting {
    v3d_indices faces, shell_ends, solid_ends;
} v3d_nesting;

/* Each piece that faces outward is a solid, with the cavities in it. In the scratch arena. */
v3d_nesting v3d_nest_shells(const v3d_net *net);

/* ---- winding.c ---- */

/*
 * Cuts the faces of a closed net against each other, and keeps the boundary of what they wind round, less the solid
 * `taken` unless that is NULL. The result is rounded to the lattice, and what is then within reach is joined.
 */
void v3d_keep_wound(v3d_net *net, const v3d_net *taken, double reach);

#endif
