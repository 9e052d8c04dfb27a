/* The regions into which edges cut a face. The edges meet only at their ends. */
#include "base/sets.h"
#include "topology/complex.h"

typedef struct cutting {
    const v3d_complex *all;
    uint32_t face;
    v3d_indices uses;     /* the face's own one way, and each cut both ways */
    v3d_keys leaving;     /* positions in `uses`, by the point that they start at */
    uint32_t *joined;     /* of those positions: the pieces that hang together */
    v3d_indices first_of; /* for each loop, one of its positions */
    v3d_regions regions;
} cutting;

/* Twice the signed area of a loop, as seen from the front of the face. */
static double loop_area(const v3d_complex *all, uint32_t face, const uint32_t *uses, size_t count)
{
    return v3d_vec_dot(v3d_uses_normal(all, uses, count), all->slabs[face].normal);
}

/* The sharpest turn to the left; turning back is the last choice. */
static uint32_t next_of(cutting *job, uint32_t position)
{
    const v3d_complex *all = job->all;
    uint32_t use = job->uses.items[position], point = all->ends.items[use ^ 1], best = V3D_NONE;
    v3d_vec back = v3d_vec_minus(v3d_use_start(all, use), all->points.items[point]);
    double least = INFINITY;
    for (size_t i = v3d_keys_find(&job->leaving, point); i < job->leaving.count && job->leaving.items[i].key == point;
         i++) {
        uint32_t other = job->leaving.items[i].item;
        v3d_vec ahead = v3d_vec_minus(v3d_use_start(all, job->uses.items[other] ^ 1), all->points.items[point]);
        double angle =
            atan2(v3d_vec_dot(v3d_vec_cross(ahead, back), all->slabs[job->face].normal), v3d_vec_dot(ahead, back));
        angle = job->uses.items[other] == (use ^ 1) ? 3 * V3D_PI : angle > 0 ? angle : angle + 2 * V3D_PI;
        v3d_sets_join(job->joined, position, other);
        if (angle < least) {
            least = angle;
            best = other;
        }
    }
    return best;
}

static void trace_loops(cutting *job)
{
    v3d_arena *arena = job->all->arena;
    v3d_regions *regions = &job->regions;
    bool *taken = V3D_ZEROED(arena, bool, job->uses.count);
    for (uint32_t first = 0; first < job->uses.count; first++) {
        if (taken[first])
            continue;
        for (uint32_t at = first; at != V3D_NONE && !taken[at]; at = next_of(job, at)) {
            taken[at] = true;
            V3D_PUSH(arena, regions->uses) = job->uses.items[at];
        }
        V3D_PUSH(arena, regions->loop_ends) = (uint32_t)regions->uses.count;
        V3D_PUSH(arena, job->first_of) = first;
    }
}

static bool surrounds(const cutting *job, v3d_range loop, v3d_vec point)
{
    v3d_complex alone = *job->all;
    alone.uses.items = job->regions.uses.items + loop.first;
    alone.ring_ends.items = &(uint32_t){v3d_range_size(loop)};
    alone.face_ends.items = &(uint32_t){1};
    alone.slabs += job->face;
    return v3d_face_holds(&alone, 0, point, 0);
}

/* A loop that encloses no area of its own belongs to the smallest around it. */
static void nest_loops(cutting *job)
{
    v3d_regions *regions = &job->regions;
    size_t count = regions->loop_ends.count;
    double *areas = V3D_NEW(job->all->arena, double, count), least = job->all->reach * job->all->reach / 100;
    for (size_t i = 0; i < count; i++) {
        v3d_range loop = v3d_range_at(&regions->loop_ends, i);
        areas[i] = loop_area(job->all, job->face, regions->uses.items + loop.first, v3d_range_size(loop));
        V3D_PUSH(job->all->arena, regions->region_of) = areas[i] > least ? regions->count++ : V3D_NONE;
    }
    for (size_t i = 0; i < count; i++) {
        double smallest = INFINITY;
        v3d_vec point = v3d_use_start(job->all, job->uses.items[job->first_of.items[i]]);
        for (size_t j = 0; j < count && areas[i] <= least; j++) {
            if (areas[j] > least && areas[j] < smallest &&
                v3d_sets_find(job->joined, job->first_of.items[i]) !=
                    v3d_sets_find(job->joined, job->first_of.items[j]) &&
                surrounds(job, v3d_range_at(&regions->loop_ends, j), point)) {
                smallest = areas[j];
                regions->region_of.items[i] = regions->region_of.items[j];
            }
        }
        v3d_context_poll(job->all->context);
    }
}

v3d_regions v3d_face_cut(const v3d_complex *all, uint32_t face, const uint32_t *edges, size_t count)
{
    cutting job = {all, face};
    v3d_range own = v3d_face_uses(all, face);
    for (uint32_t i = own.first; i < own.end; i++)
        V3D_PUSH(all->arena, job.uses) = all->uses.items[i];
    for (uint32_t i = 0; i < 2 * count; i++)
        V3D_PUSH(all->arena, job.uses) = 2 * edges[i / 2] + i % 2;
    for (uint32_t i = 0; i < job.uses.count; i++)
        V3D_PUSH(all->arena, job.leaving) = (v3d_keyed){all->ends.items[job.uses.items[i]], i};
    v3d_keys_sort(&job.leaving);
    job.joined = v3d_sets_new(all->arena, job.uses.count);
    trace_loops(&job);
    nest_loops(&job);
    return job.regions;
}
