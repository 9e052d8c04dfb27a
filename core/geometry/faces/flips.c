/*
 * Lawson's edge flips, which make any triangulation Delaunay. An inner edge is swapped for the other diagonal while the
 * far corner lies inside the circle through the near three. Lift the points onto a paraboloid, and each such flip
 * lowers the surface of the triangles, so none comes back and flipping ends. Edges without a twin are never flipped,
 * which makes the result the constrained Delaunay triangulation.
 */
#include "geometry/faces/triangulation.h"

/* The two sides of the circle test must differ by this factor. It is a choice, at thousands of times their rounding. */
#define CLEARLY_MORE (1 + 1e-12)

/* A flip is too quick to be worth a poll of its own. */
enum { FLIPS_PER_POLL = 1024 };

void v3d_half_place(v3d_triangulation *mesh, uint32_t slot, v3d_half half)
{
    mesh->halves[slot] = half;
    if (half.twin != V3D_NONE)
        mesh->halves[half.twin].twin = slot;
    if (mesh->leaving)
        mesh->leaving[half.from] = slot;
}

/* The edge runs from p to q, with r on its left and s on its right. */
typedef struct quad {
    v3d_flat p, q, r, s;
} quad;

static quad quad_at(const v3d_triangulation *mesh, uint32_t half)
{
    const v3d_half *halves = mesh->halves;
    uint32_t twin = halves[half].twin;
    return (quad){mesh->points[halves[half].from], mesh->points[halves[twin].from],
                  mesh->points[halves[v3d_half_previous(half)].from],
                  mesh->points[halves[v3d_half_previous(twin)].from]};
}

bool v3d_half_can_flip(const v3d_triangulation *mesh, uint32_t half)
{
    quad at = quad_at(mesh, half);
    return v3d_orient2(at.s, at.r, at.p) > 0 && v3d_orient2(at.r, at.s, at.q) > 0;
}

void v3d_half_flip(v3d_triangulation *mesh, uint32_t half)
{
    uint32_t twin = mesh->halves[half].twin, left = v3d_half_first(half), right = v3d_half_first(twin);
    V3D_ASSERT(twin != V3D_NONE && mesh->halves[twin].twin == half);
    v3d_half qr = mesh->halves[v3d_half_next(half)], rp = mesh->halves[v3d_half_previous(half)];
    v3d_half ps = mesh->halves[v3d_half_next(twin)], sq = mesh->halves[v3d_half_previous(twin)];
    v3d_half_place(mesh, left, (v3d_half){.from = sq.from, .twin = right});
    v3d_half_place(mesh, left + 1, rp);
    v3d_half_place(mesh, left + 2, ps);
    v3d_half_place(mesh, right, (v3d_half){.from = rp.from, .twin = left});
    v3d_half_place(mesh, right + 1, sq);
    v3d_half_place(mesh, right + 2, qr);
}

static double squared_length(const double metric[3], v3d_flat from, v3d_flat to)
{
    double u = (double)(to.u - from.u), v = (double)(to.v - from.v);
    return metric[0] * u * u + metric[1] * u * v + metric[2] * v * v;
}

/*
 * Whether s lies inside the circle through p, q and r by far more than rounding explains. Four points on a circle
 * therefore keep their diagonal, and flipping ends. The areas are exact, so a flip never folds a triangle over.
 */
static bool should_flip(const v3d_triangulation *mesh, uint32_t half)
{
    quad at = quad_at(mesh, half);
    v3d_int128 facing_p = v3d_area2(at.s, at.q, at.r), facing_q = v3d_area2(at.s, at.r, at.p);
    if (facing_p <= 0 || facing_q <= 0)
        return false;
    double kept = squared_length(mesh->metric, at.s, at.p) * v3d_to_double(facing_p) +
                  squared_length(mesh->metric, at.s, at.q) * v3d_to_double(facing_q);
    double flipped = squared_length(mesh->metric, at.s, at.r) * v3d_to_double(v3d_area2(at.s, at.q, at.p));
    return kept > flipped * CLEARLY_MORE;
}

void v3d_triangulation_improve(v3d_context *context, v3d_triangulation *mesh, v3d_indices *pending)
{
    uint32_t flips = 0;
    while (pending->count > 0) {
        uint32_t half = pending->items[--pending->count], twin = mesh->halves[half].twin;
        if (twin == V3D_NONE || !should_flip(mesh, half))
            continue;
        v3d_half_flip(mesh, half);
        for (uint32_t side = 1; side < 3; side++) {
            V3D_PUSH(&context->scratch, *pending) = v3d_half_first(half) + side;
            V3D_PUSH(&context->scratch, *pending) = v3d_half_first(twin) + side;
        }
        if (++flips % FLIPS_PER_POLL == 0)
            v3d_context_poll(context);
    }
}

bool v3d_triangulation_is_sound(const v3d_triangulation *mesh)
{
    const v3d_half *halves = mesh->halves;
    for (uint32_t half = 0; half < mesh->half_count; half++) {
        uint32_t twin = halves[half].twin, to = halves[v3d_half_next(half)].from;
        if (twin != V3D_NONE && (halves[twin].twin != half || halves[twin].from != to))
            return false;
        v3d_flat apex = mesh->points[halves[v3d_half_previous(half)].from];
        if (v3d_orient2(mesh->points[halves[half].from], mesh->points[to], apex) <= 0)
            return false;
    }
    return true;
}
