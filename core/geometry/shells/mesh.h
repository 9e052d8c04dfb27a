/* The faces of one shell or surface, joined at their edges. */
#ifndef V3D_GEOMETRY_SHELLS_MESH_H
#define V3D_GEOMETRY_SHELLS_MESH_H

#include "geometry/faces/triangulation.h"
#include "geometry/shells/snap.h"

typedef struct v3d_mesh_face {
    v3d_normal normal; /* of a plain face */
    v3d_range edges;
    v3d_range triangles; /* a plain face has none until they are asked for */
    uint32_t slot;       /* in the shape */
    bool plain;          /* one small ring, exactly flat */
    bool flipped;        /* to be read as if its rings ran the other way */
} v3d_mesh_face;

enum { V3D_ALL_THREE = 7 }; /* a bit for each corner or side of a triangle */

typedef struct v3d_mesh_triangle {
    uint32_t points[3];
    uint32_t rim; /* bit i: the side from points[i] to the next is an edge of the face, not a diagonal */
} v3d_mesh_triangle;

/* An edge is one face's use of a segment. */
typedef struct v3d_mesh {
    const v3d_point *points;
    v3d_mesh_face *faces;
    v3d_mesh_triangle *triangles;
    uint32_t *from, *next, *previous, *face; /* for each edge */
    uint32_t *mate;                          /* the use of the same segment before it; for the first, the last */
    uint32_t point_count, face_count, triangle_count, edge_count;
} v3d_mesh;

/* An empty mesh with room for the snapped faces. */
v3d_mesh v3d_mesh_new(v3d_arena *arena, const v3d_snapped *snapped, uint32_t face_count);

/* Starts a face. The rings added next belong to it. */
v3d_mesh_face *v3d_mesh_add_face(v3d_mesh *mesh, uint32_t slot);
void v3d_mesh_add_ring(v3d_mesh *mesh, const uint32_t *points, uint32_t count);

/* Gives the last face its triangles, and their boundary as its rings. */
void v3d_mesh_add_triangulation(v3d_arena *arena, v3d_mesh *mesh, const v3d_polygon *polygon,
                                const v3d_triangulation *triangulation);

/* The face's triangles, made now if it is plain. They ignore `flipped`. */
v3d_range v3d_mesh_triangles(v3d_context *context, v3d_mesh *mesh, uint32_t face);

/* Sets `mate`, once all faces are in. */
void v3d_mesh_link(v3d_arena *arena, v3d_mesh *mesh);

/* Six times the volume between the face and the apex, positive where the face turns its back on the apex. */
v3d_int128 v3d_mesh_face_volume(const v3d_mesh *mesh, uint32_t face, const v3d_point *apex);

/* A point inside the face, in lattice steps. */
v3d_vec v3d_mesh_face_centre(v3d_context *context, v3d_mesh *mesh, uint32_t face);

static inline uint32_t v3d_mesh_to(const v3d_mesh *mesh, uint32_t edge)
{
    return mesh->from[mesh->next[edge]];
}

/* No other face uses the segment. */
static inline bool v3d_mesh_is_free(const v3d_mesh *mesh, uint32_t edge)
{
    return mesh->mate[edge] == edge;
}

/* True for just one use of each segment. */
static inline bool v3d_mesh_is_first_use(const v3d_mesh *mesh, uint32_t edge)
{
    return mesh->mate[edge] >= edge;
}

/* Exactly one other does. */
static inline bool v3d_mesh_is_paired(const v3d_mesh *mesh, uint32_t edge)
{
    return mesh->mate[edge] != edge && mesh->mate[mesh->mate[edge]] == edge;
}

/* ---- height_field.c ---- */

/*
 * A quick test that may miss: whether its faces, which must be valid, form one closed manifold that does not meet
 * itself.
 */
bool v3d_mesh_is_height_field(v3d_arena *arena, const v3d_mesh *mesh);

/* ---- self_intersection.c ---- */

typedef struct v3d_face_pair {
    uint32_t first, second;
    v3d_vec at; /* a common point, in lattice steps */
} v3d_face_pair;

typedef V3D_LIST(v3d_face_pair) v3d_face_pairs;

/* Each two faces that meet other than in edges and points that they share, in order. */
v3d_face_pairs v3d_mesh_intersections(v3d_context *context, v3d_mesh *mesh);

/* ---- plates.c ---- */

/* An edge of the face `other` that runs from one vertex of `face` to another, through its interior; or V3D_NONE. */
uint32_t v3d_mesh_find_chord(v3d_context *context, v3d_mesh *mesh, uint32_t face, uint32_t other);

#endif
