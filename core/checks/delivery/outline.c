/*
 * A wall may have thousands of corners and of windows, and each window looks at it along a normal of its own. So the
 * convex hull is never built. All that is asked of the corners is which lies farthest in some direction, and an index
 * answers that from few of them.
 *
 * The sides of the hull are then found as Quickhull finds them: two of its corners are joined by a chord, which is a
 * side unless a third lies beyond it. A stretch of the hull is left unexplored if none of its sides can matter.
 */
#include "checks/delivery/outline.h"

#include "geometry/joining/net.h"

/*
 * In metres. The index has a very fine step, so that the box of a flat wall is flat, and the corners that tie for the
 * farthest are passed over together. A tie takes in the rounding to that step, and is far below V3D_RULE_TIE.
 */
#define STEP 1e-9
#define TIE 4e-9

/* In steps, about 290,000 km. Sums of coordinates then fit 64 bits. */
#define FARTHEST 0x1p58

struct v3d_outline {
    v3d_context *context;
    v3d_vec axes[3];
    v3d_vecs corners; /* along the axes */
    v3d_index index;
};

static void set_axes(v3d_vec axes[3], v3d_vec normal)
{
    axes[0] = v3d_vec_across(normal);
    axes[1] = v3d_vec_cross(normal, axes[0]);
    axes[2] = normal;
}

static v3d_vec along_axes(const v3d_vec axes[3], v3d_vec vector)
{
    return v3d_vec_make(v3d_vec_dot(vector, axes[0]), v3d_vec_dot(vector, axes[1]), v3d_vec_dot(vector, axes[2]));
}

v3d_outline *v3d_outline_new(v3d_context *context, v3d_vecs corners, v3d_vec normal)
{
    v3d_outline *outline = V3D_NEW(&context->scratch, v3d_outline, 1);
    *outline = (v3d_outline){.context = context, .corners = corners};
    set_axes(outline->axes, normal);
    v3d_box *boxes = V3D_NEW(&context->scratch, v3d_box, corners.count);
    for (size_t i = 0; i < corners.count; i++) {
        corners.items[i] = along_axes(outline->axes, corners.items[i]);
        v3d_point steps;
        for (int axis = 0; axis < 3; axis++)
            steps.c[axis] = llround(fmax(-FARTHEST, fmin(corners.items[i].c[axis] / STEP, FARTHEST)));
        boxes[i] = v3d_box_at(&steps);
    }
    outline->index = v3d_index_build(context, boxes, (uint32_t)corners.count);
    return outline;
}

/* ---- The farthest corner in a direction ---- */

typedef struct extreme {
    v3d_vec direction;     /* of unit length */
    double reach;          /* of the corner in that direction; at first, what a corner must exceed */
    double enough;         /* a reach that ends the search */
    const v3d_vec *corner; /* NULL until one is found */
} extreme;

static double reach_of_box(const v3d_box *box, v3d_vec direction)
{
    double steps = 0;
    for (int i = 0; i < 3; i++)
        steps += direction.c[i] * (double)(direction.c[i] > 0 ? box->high.c[i] : box->low.c[i]);
    return steps * STEP;
}

static void search_node(const v3d_outline *outline, const v3d_node *node, extreme *best)
{
    if (!node->left) {
        for (uint32_t i = node->first; i < node->first + node->count; i++) {
            const v3d_vec *corner = &outline->corners.items[outline->index.items[i]];
            double reach = v3d_vec_dot(*corner, best->direction);
            if (reach > best->reach + TIE) {
                best->reach = reach;
                best->corner = corner;
            }
        }
        return;
    }
    const v3d_node *children = &outline->index.nodes[node->left];
    double reaches[2] = {reach_of_box(&children[0].box, best->direction),
                         reach_of_box(&children[1].box, best->direction)};
    int farther = reaches[1] > reaches[0], order[2] = {farther, 1 - farther};
    for (int i = 0; i < 2; i++)
        if (reaches[order[i]] > best->reach + TIE && best->reach < best->enough)
            search_node(outline, &children[order[i]], best);
}

static extreme find_extreme(const v3d_outline *outline, v3d_vec direction, double least, double enough)
{
    extreme best = {.direction = direction, .reach = least, .enough = enough};
    search_node(outline, outline->index.nodes, &best);
    return best;
}

/* The first corner stands in where all are so far off that the index cannot tell. */
static extreme farthest_corner(const v3d_outline *outline, v3d_vec direction, double enough)
{
    const v3d_vec *first = outline->corners.items;
    extreme best = find_extreme(outline, direction, v3d_vec_dot(*first, direction), enough);
    if (!best.corner)
        best.corner = first;
    return best;
}

double v3d_outline_distance_in_depth(const v3d_outline *outline, v3d_vec normal, v3d_vec place)
{
    double most = 0;
    for (int sign = -1; sign <= 1; sign += 2) {
        double depth = sign * v3d_vec_dot(place, normal);
        v3d_vec direction = along_axes(outline->axes, v3d_vec_times(normal, sign));
        most = fmax(most, depth - farthest_corner(outline, direction, depth).reach);
    }
    return most;
}

/* ---- The sides of the hull ---- */

typedef struct viewing {
    const v3d_outline *outline;
    v3d_vec normal; /* along the axes of the outline */
    const v3d_vecs *places;
    double most; /* that a place lies beyond a side so far */
} viewing;

/* How far the places reach beyond a line; negative if they are all behind it. */
static double distance_beyond(const viewing *view, v3d_vec direction, double reach)
{
    double most = -INFINITY;
    for (size_t i = 0; i < view->places->count; i++)
        most = fmax(most, v3d_vec_dot(along_axes(view->outline->axes, view->places->items[i]), direction) - reach);
    return most;
}

/*
 * For the stretch of the hull that runs counterclockwise from one extreme corner to another. Each of its sides faces
 * in a direction between those of an end and of the chord, and is a sum of those two with weights that add up to at
 * most `widening`. That bounds how far a place can lie beyond it.
 */
static void explore(viewing *view, const extreme *from, const extreme *to)
{
    v3d_vec outward = v3d_vec_cross(v3d_vec_minus(*to->corner, *from->corner), view->normal);
    if (v3d_vec_length(outward) <= TIE)
        return;
    outward = v3d_vec_unit(outward);
    double reach = fmax(v3d_vec_dot(*from->corner, outward), v3d_vec_dot(*to->corner, outward));
    double beyond_chord = distance_beyond(view, outward, reach);
    double beyond_ends =
        fmax(distance_beyond(view, from->direction, from->reach), distance_beyond(view, to->direction, to->reach));
    double widening = 2 / v3d_vec_length(v3d_vec_plus(from->direction, to->direction));
    if (!(widening * fmax(beyond_chord, beyond_ends) > view->most))
        return;
    v3d_context_poll(view->outline->context);
    double rounding = v3d_vec_length(*from->corner) * 1e-12; /* matters only for corners that are absurdly far off */
    extreme between = find_extreme(view->outline, outward, reach + rounding, INFINITY);
    if (!between.corner) {
        view->most = fmax(view->most, beyond_chord);
        return;
    }
    explore(view, from, &between);
    explore(view, &between, to);
}

double v3d_outline_distance_beside(const v3d_outline *outline, v3d_vec normal, const v3d_vecs *places)
{
    enum { QUARTERS = 4 };
    viewing view = {.outline = outline, .normal = along_axes(outline->axes, normal), .places = places};
    extreme corners[QUARTERS];
    v3d_vec direction = along_axes(outline->axes, v3d_vec_across(normal));
    for (int i = 0; i < QUARTERS; i++) {
        corners[i] = farthest_corner(outline, direction, INFINITY);
        direction = v3d_vec_cross(view.normal, direction);
    }
    for (int i = 0; i < QUARTERS; i++)
        explore(&view, &corners[i], &corners[(i + 1) % QUARTERS]);
    return view.most;
}
