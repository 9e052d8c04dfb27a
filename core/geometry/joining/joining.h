/*
 * Turns near contact into exact contact, by iterated snap rounding: corners within reach become one point, edges are
 * led through the points within reach of them, and faces that lie against each other are cut into the same parts.
 * Distances only say what is joined. The result is on the lattice, and exact predicates decide its faces.
 */
#ifndef V3D_GEOMETRY_JOINING_JOINING_H
#define V3D_GEOMETRY_JOINING_JOINING_H

#include "geometry/joining/net.h"
#include "geometry/joining/owners.h"

typedef struct v3d_leeway {
    double reach; /* in metres */
    bool yields;  /* a solid is joined to itself too, so that its thin parts collapse */
} v3d_leeway;

/* All but the first six members start as zeros. */
typedef struct v3d_joining {
    v3d_net *net;
    const v3d_leeway *leeways;
    const uint8_t *rungs;   /* for each owner, which leeway it has; NULL for the first. Between two, the later holds */
    double bound;           /* nothing moves farther, in metres, even over many rounds */
    const bool *is_free;    /* NULL, or for each point that the net has so far, whether it may be joined */
    size_t known;           /* how many that is */
    V3D_LIST(double) slack; /* for each point: how far the surface has moved there, at most */
    /* For one step: */
    v3d_owners owners;
    uint8_t *point_rungs;
    double widest; /* of the reaches in use */
} v3d_joining;

/* ---- joining.c ---- */

/* Corners and edges only. */
void v3d_join_edges(v3d_joining *job);

/* Corners, edges and faces. A face that is no longer valid is split into valid ones. */
void v3d_join(v3d_joining *job);

/* ---- reach.c ---- */

static inline uint8_t v3d_joining_rung(const v3d_joining *job, const v3d_net_face *face)
{
    return job->rungs ? job->rungs[face->owner] : 0;
}

/* Sets the members for one step, in the scratch arena. */
void v3d_joining_look(v3d_joining *job);

/* Whether these points, of primitives at this distance, are to be joined. */
bool v3d_joining_reaches(const v3d_joining *job, const uint32_t *points, size_t count, double distance);

/* ---- noding.c. Each returns whether anything moved, so that more may now be within reach ---- */

bool v3d_weld_points(v3d_joining *job);
bool v3d_node_edges(v3d_joining *job);

/* ---- walls.c ---- */

/* Cuts each face along the edges of those that lie against it. Returns whether that made new edges. */
bool v3d_cut_walls(v3d_joining *job);

/* Moves each corner that reaches into a face of another solid out of it. Returns whether there was one. */
bool v3d_withdraw_corners(v3d_joining *job);

/* The same for all faces with these arcs. */
uint64_t v3d_face_signature_of(const v3d_net_face *face, bool is_turned);

/* For each face, the one of the same edges that runs the other way, or V3D_NONE. In the scratch arena. */
uint32_t *v3d_net_twins(const v3d_net *net);

#endif
