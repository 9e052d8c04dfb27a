/*
 * How two solids relate, by the classification of boundaries that Boolean operations use. Each solid's boundary is cut
 * along its contact with the other's, and each fragment is placed: inside, outside, coincident or opposed. No fragment
 * passes through the other boundary, so one exact point of it speaks for all of it.
 *
 * The relation follows from which places occur. Interiors meet exactly if some area of a boundary is inside the other
 * solid, or both boundaries face the same way there. Those fragments bound the overlap, so its volume is a sum over
 * them, by the divergence theorem.
 */
#include "geometry/solids/contact.h"

/*
 * Tunings. Looking for a parting plane tries each triangle on all points, which only pays for small bodies. More slabs
 * would bound the width of an overlap more tightly, at a pass over its corners for each.
 */
enum { MOST_FOR_PLANES = 256, SLABS = 6 };

/* Unit normals whose product exceeds this are less than 1.5 microradians apart, and would measure the same width. */
#define PARALLEL (1 - 1e-12)

/* Not zero, and yet lost in any sum with a real measure. */
#define NEXT_TO_NOTHING 1e-300

/* A ray this share of a triangle beside it still hits it, so that none slips between two triangles by rounding. */
#define EDGE_SLACK 1e-9

/* Above any height, which needs 123 bits, and still a 128-bit number. */
#define HIGHEST 0x1p125

/* A direction in which the overlap may be thin. */
typedef struct slab {
    v3d_vec normal; /* of unit length, in metres */
    double area;    /* of the fragment that has it */
} slab;

typedef struct comparison {
    v3d_context *context;
    const v3d_body *bodies[2];
    v3d_vec step, origin;
    v3d_contact contact;
    /* The boundary of the overlap: */
    v3d_vecs corners; /* in metres from the origin */
    double area;
    slab slabs[SLABS]; /* of its largest fragments, the largest first */
    v3d_vec largest;   /* the middle of that one, in steps */
} comparison;

/* It competes with the slab that is parallel to it, or else with the smallest. */
static void add_slab(comparison *job, slab added)
{
    size_t at = SLABS - 1;
    for (size_t i = 0; i < SLABS - 1; i++)
        if (fabs(v3d_vec_dot(job->slabs[i].normal, added.normal)) > PARALLEL)
            at = i;
    if (added.area <= job->slabs[at].area)
        return;
    for (; at > 0 && job->slabs[at - 1].area < added.area; at--)
        job->slabs[at] = job->slabs[at - 1];
    job->slabs[at] = added;
}

static void add_to_overlap(comparison *job, const v3d_triangle *triangle, const v3d_fragment *fragment)
{
    V3D_RESERVE(&job->context->scratch, job->corners, fragment->count + 1);
    size_t first = job->corners.count;
    for (uint32_t i = 0; i < fragment->count; i++) {
        v3d_box box = v3d_box_around(fragment->corners[i].point->near);
        if (job->corners.count == 0) {
            job->origin = fragment->corners[i].point->near;
            job->contact.box = box;
        }
        v3d_box_add_box(&job->contact.box, &box);
        V3D_PUSH(&job->context->scratch, job->corners) =
            v3d_vec_scaled(v3d_vec_minus(fragment->corners[i].point->near, job->origin), job->step);
    }
    const v3d_vec *at = job->corners.items + first;
    v3d_vec normal = v3d_vec_unit(v3d_metric_normal(&triangle->normal, job->step));
    double area = NEXT_TO_NOTHING; /* it has some, even if rounding hides it */
    for (uint32_t i = 2; i < fragment->count; i++)
        area += v3d_vec_length(v3d_vec_cross(v3d_vec_minus(at[i - 1], at[0]), v3d_vec_minus(at[i], at[0]))) / 2;
    job->area += area;
    job->contact.volume += area * v3d_vec_dot(normal, at[0]) / 3;
    if (area > job->slabs[0].area)
        job->largest = v3d_fragment_centre(fragment);
    add_slab(job, (slab){.normal = normal, .area = area});
}

/* Single points of a fragment may touch the other solid. There are only so many, so some variant misses them. */
v3d_place v3d_fragment_place(v3d_arena *arena, const v3d_triangle *triangle, const v3d_fragment *fragment,
                             const v3d_body *other)
{
    v3d_place place = V3D_GRAZING;
    for (int64_t variant = 1; place == V3D_GRAZING; variant++) {
        v3d_rational point;
        v3d_fragment_inside(fragment, variant, &point);
        V3D_ASSERT(v3d_rational_side(fragment->plane, &point) == 0);
        place = v3d_body_locate(arena, other, &point, triangle);
    }
    return place;
}

/* Whether the triangle's plane passes the box by. Only the two corners that are extreme along the normal matter. */
static bool misses(const v3d_triangle *triangle, const v3d_box *box)
{
    v3d_point lowest, highest;
    for (int i = 0; i < 3; i++) {
        if (triangle->normal.c[i] > 0) {
            lowest.c[i] = box->low.c[i];
            highest.c[i] = box->high.c[i];
        } else {
            lowest.c[i] = box->high.c[i];
            highest.c[i] = box->low.c[i];
        }
    }
    return v3d_triangle_side(triangle, &lowest) > 0 || v3d_triangle_side(triangle, &highest) < 0;
}

static void place_triangle(comparison *job, int which, uint32_t number)
{
    v3d_contact *contact = &job->contact;
    v3d_arena *brief = v3d_context_brief(job->context);
    const v3d_body *own = job->bodies[which], *other = job->bodies[!which];
    const v3d_triangle *triangle = &own->triangles.items[number];
    if (misses(triangle, &other->box)) {
        contact->has[which][V3D_OUTSIDE] = true;
        return;
    }
    v3d_cut cut = v3d_triangle_cut(job->context, brief, triangle, &own->boxes.items[number], other, V3D_NONE);
    if (cut.touches && !contact->touches)
        contact->on_both = cut.at;
    contact->touches |= cut.touches;
    for (const v3d_fragment *at = cut.fragments.items; at < cut.fragments.items + cut.fragments.count; at++) {
        v3d_place place = v3d_fragment_place(brief, triangle, at, other);
        if (place >= V3D_COINCIDENT && !contact->has[which][place])
            contact->on_both = v3d_fragment_centre(at);
        contact->has[which][place] = true;
        if (place == V3D_INSIDE || (place == V3D_COINCIDENT && which == 0)) /* both have the latter, so once */
            add_to_overlap(job, triangle, at);
    }
}

/* How far a ray goes, in doubles, before it leaves through the triangle; infinite if it does not. */
static double exit_distance(const v3d_triangle *triangle, v3d_vec from, v3d_vec direction)
{
    v3d_vec normal = v3d_metric_normal(&triangle->normal, v3d_vec_make(1, 1, 1)), corners[3];
    double speed = v3d_vec_dot(normal, direction);
    if (!(speed > 0))
        return INFINITY;
    for (int i = 0; i < 3; i++)
        corners[i] = v3d_vec_minus(v3d_vec_of(triangle->v[i]), from);
    for (int i = 0; i < 3; i++)
        if (v3d_vec_dot(v3d_vec_cross(corners[i], corners[(i + 1) % 3]), direction) < -EDGE_SLACK * speed)
            return INFINITY;
    double distance = v3d_vec_dot(normal, corners[0]) / speed;
    return distance > 0 ? distance : INFINITY;
}

/* Halfway through the overlap, from the middle of its largest fragment. */
static v3d_vec point_inside(comparison *job, v3d_indices *near)
{
    v3d_vec inwards = v3d_vec_unscaled(v3d_vec_times(job->slabs[0].normal, -1), job->step);
    double depth = INFINITY;
    for (int which = 0; which < 2; which++) {
        const v3d_body *body = job->bodies[which];
        v3d_body_search(&job->context->scratch, body, &job->contact.box, near);
        for (size_t i = 0; i < near->count; i++)
            depth = fmin(depth, exit_distance(&body->triangles.items[near->items[i]], job->largest, inwards));
    }
    if (!isfinite(depth))
        depth = 0;
    return v3d_vec_plus(job->largest, v3d_vec_times(inwards, depth / 2));
}

static void measure_overlap(comparison *job, v3d_indices *near)
{
    v3d_contact *contact = &job->contact;
    V3D_ASSERT(job->corners.count >= 3);
    contact->width = INFINITY;
    for (const slab *at = job->slabs; at < job->slabs + SLABS && at->area > 0; at++) {
        double low = 0, high = 0;
        for (size_t i = 0; i < job->corners.count; i++) {
            double height = v3d_vec_dot(at->normal, job->corners.items[i]);
            low = V3D_MIN(height, low);
            high = V3D_MAX(high, height);
        }
        contact->width = fmin(contact->width, high - low);
    }
    contact->volume = fmax(contact->volume, 0);
    /* No ball in a convex solid is wider than six times its volume over its area. That also suits bent slivers. */
    contact->thickness = fmin(contact->width, 6 * contact->volume / job->area);
    contact->at = point_inside(job, near);
}

static v3d_relation relation_of(const v3d_contact *contact)
{
    const bool *a = contact->has[0], *b = contact->has[1];
    if (a[V3D_INSIDE] || b[V3D_INSIDE])
        return V3D_OVERLAPPING;
    if (a[V3D_COINCIDENT]) {
        bool differ = a[V3D_OUTSIDE] || b[V3D_OUTSIDE] || a[V3D_OPPOSED];
        return differ ? V3D_OVERLAPPING : V3D_IDENTICAL;
    }
    if (a[V3D_OPPOSED])
        return V3D_SHARING_AREA;
    if (contact->touches)
        return V3D_TOUCHING;
    return V3D_APART;
}

/* Whether all points lie at least `least` in front of the triangle's plane, or behind it if `sign` is -1. */
static bool all_beyond(const v3d_body *body, const v3d_triangle *triangle, int sign, v3d_int128 least)
{
    for (size_t i = 0; i < body->points.count; i++)
        if (sign * v3d_height(&triangle->normal, triangle->v[0], &body->points.items[i]) < least)
            return false;
    return true;
}

/*
 * Whether the plane of a triangle of `own` has all of that behind it, and all of `other` at most `width` metres behind
 * it. A negative width asks for a gap.
 */
static bool has_parting_triangle(const v3d_body *own, const v3d_body *other, double width, v3d_vec step)
{
    double steps = width / (step.c[0] * step.c[1] * step.c[2]);
    for (size_t i = 0; i < own->triangles.count; i++) {
        const v3d_triangle *triangle = &own->triangles.items[i];
        v3d_int128 least = 0;
        if (width < 0)
            least = 1; /* heights are whole numbers */
        else if (width > 0)
            least = -(v3d_int128)fmin(steps * v3d_vec_length(v3d_metric_normal(&triangle->normal, step)), HIGHEST);
        if (all_beyond(other, triangle, 1, least) && all_beyond(own, triangle, -1, 0))
            return true;
    }
    return false;
}

bool v3d_bodies_are_parted(const v3d_body *a, const v3d_body *b, double width, v3d_vec step)
{
    for (int i = 0; i < 3; i++) {
        int64_t above = a->box.high.c[i] - b->box.low.c[i], below = b->box.high.c[i] - a->box.low.c[i];
        if ((double)V3D_MIN(above, below) * step.c[i] <= width)
            return true;
    }
    return a->triangles.count <= MOST_FOR_PLANES && b->triangles.count <= MOST_FOR_PLANES &&
           (has_parting_triangle(a, b, width, step) || has_parting_triangle(b, a, width, step));
}

v3d_contact v3d_relate(v3d_context *context, const v3d_body *a, const v3d_body *b, v3d_vec step)
{
    if (v3d_bodies_are_parted(a, b, -NEXT_TO_NOTHING, step))
        return (v3d_contact){.relation = V3D_APART, .has = {{[V3D_OUTSIDE] = true}, {[V3D_OUTSIDE] = true}}};
    v3d_mark mark = v3d_arena_mark(&context->scratch);
    comparison job = {.context = context, .bodies = {a, b}, .step = step};
    v3d_indices near = {0};
    for (int which = 0; which < 2; which++) {
        v3d_body_search(&context->scratch, job.bodies[which], &job.bodies[!which]->box, &near);
        job.contact.has[which][V3D_OUTSIDE] = near.count < job.bodies[which]->triangles.count;
        for (size_t i = 0; i < near.count; i++)
            place_triangle(&job, which, near.items[i]);
    }
    job.contact.relation = relation_of(&job.contact);
    job.contact.at = job.contact.on_both;
    if (job.contact.relation >= V3D_OVERLAPPING)
        measure_overlap(&job, &near);
    v3d_arena_rewind(&context->scratch, mark);
    return job.contact;
}
