/* Loose faces, unchecked, taken apart into the closed pieces that they form. */
#ifndef V3D_GEOMETRY_SHELLS_PIECES_H
#define V3D_GEOMETRY_SHELLS_PIECES_H

#include "geometry/exact/index.h"
#include "geometry/shells/mesh.h"

typedef struct v3d_piece {
    uint32_t *faces; /* of the mesh */
    uint32_t face_count;
    bool closed;
    double volume; /* in cubic steps; negative where it faces inward */
    v3d_box box;
    bool is_cavity;
    uint32_t next_cavity; /* a solid's cavities form a list from its outer piece, which ends in V3D_NONE */
} v3d_piece;

typedef struct v3d_pieces {
    v3d_piece *items;
    size_t count;
} v3d_pieces;

/* A linked mesh of the faces as they are, without triangles. Each has the normal of its outer ring. */
v3d_mesh v3d_mesh_unchecked(v3d_arena *arena, const v3d_shape *shape, v3d_range slots, const v3d_snapped *snapped);

/* The pieces that hang together across edges with two faces, if every one is closed. Otherwise none. */
v3d_pieces v3d_mesh_closed_pieces(v3d_arena *arena, const v3d_mesh *mesh);

/*
 * Where shells share edges, joins the faces around each that bound the same empty space. None, unless that gives closed
 * pieces and a cavity among them. `sense` is 1 if faces run counterclockwise as seen from that space, and else -1.
 */
v3d_pieces v3d_mesh_pieces_around_voids(v3d_arena *arena, const v3d_mesh *mesh, int sense);

/* Ends a piece wherever the faces so far are closed. What never closes is divided by connection. */
v3d_pieces v3d_mesh_pieces_in_order(v3d_arena *arena, const v3d_mesh *mesh);

/*
 * Makes each closed piece that faces inward a cavity of the smallest piece around it that faces outward. With
 * `in_order`, the solid whose faces it directly follows comes first, which matters only where solids overlap.
 */
void v3d_pieces_nest(v3d_context *context, const v3d_mesh *mesh, v3d_pieces pieces, bool in_order);

#endif
