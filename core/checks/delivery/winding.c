/*
 * Inside and outside go by the generalised winding number: the solid angle of all faces as seen from the place, which
 * holes and overlaps change but little.
 *
 * Only near triangles are summed one by one. Those of a far node of the index are a cluster, whose angle is estimated
 * from the first two terms of its Taylor series, after Barill and others, "Fast winding numbers for soups and clouds".
 * The rest of the series has a bound. If the bounds of all clusters together could change the answer, the sum is made
 * again with smaller clusters. So the answer is always that of the sum over all triangles.
 */
#include "checks/delivery/winding.h"

/*
 * The winding number is 1 inside, 0 outside, and a half on a face or in a flat opening. This is a choice: a little less
 * than a half, so that those count as inside.
 */
#define LEAST_WINDING 0.45

/* Tunings, which do not change the answer. The first is the error that one cluster may have at first, in steradians. */
#define FIRST_ERROR 0.25
#define REFINEMENT 8
enum { MOST_UNCLUSTERED = 64 };

/* Integrals over some triangles, with n the unit normal and y the offset from the centre. */
typedef struct v3d_cluster {
    v3d_vec centre;
    double radius;
    v3d_vec area;       /* of n */
    v3d_vec moments[3]; /* of n times each coordinate of y */
    double spread;      /* of |y|² */
} v3d_cluster;

static void add_to_cluster(v3d_cluster *cluster, const v3d_vec *v)
{
    v3d_vec area = v3d_vec_times(v3d_vec_cross(v3d_vec_minus(v[1], v[0]), v3d_vec_minus(v[2], v[0])), 0.5);
    v3d_vec sum = {{0}};
    double squares = 0;
    for (int i = 0; i < 3; i++) {
        v3d_vec offset = v3d_vec_minus(v[i], cluster->centre);
        sum = v3d_vec_plus(sum, offset);
        squares += v3d_vec_dot(offset, offset);
        cluster->radius = fmax(cluster->radius, v3d_vec_length(offset));
    }
    cluster->area = v3d_vec_plus(cluster->area, area);
    for (int i = 0; i < 3; i++)
        cluster->moments[i] = v3d_vec_plus(cluster->moments[i], v3d_vec_times(area, sum.c[i] / 3));
    cluster->spread += v3d_vec_length(area) * (squares + v3d_vec_dot(sum, sum)) / 12;
}

static v3d_cluster cluster_of(const v3d_soup *soup, const v3d_node *node)
{
    v3d_cluster cluster = {.centre = v3d_middle_of_box(&node->box)};
    for (uint32_t i = node->first; i < node->first + node->count; i++)
        add_to_cluster(&cluster, soup->triangles.items[soup->index.items[i]].v);
    return cluster;
}

void v3d_soup_prepare_winding(v3d_soup *soup)
{
    if (soup->triangles.count == 0)
        return;
    v3d_soup_index(soup);
    if (soup->clusters || soup->triangles.count <= MOST_UNCLUSTERED)
        return;
    soup->clusters = V3D_NEW(&soup->context->scratch, v3d_cluster, soup->index.node_count);
    for (uint32_t i = 0; i < soup->index.node_count; i++) {
        soup->clusters[i] = cluster_of(soup, &soup->index.nodes[i]);
        v3d_context_poll(soup->context);
    }
}

typedef struct summing {
    const v3d_soup *soup;
    v3d_vec place;
    double allowed;      /* the error of one cluster */
    double angle, error; /* the sum so far, and by how much it may be off */
} summing;

/* Returns false if the cluster is too near. At a distance r, the third derivatives of 1/r are at most 6/r⁴. */
static bool add_estimate(summing *sum, const v3d_cluster *cluster)
{
    v3d_vec way = v3d_vec_minus(cluster->centre, sum->place);
    double distance = v3d_vec_length(way), clear = distance - cluster->radius;
    if (clear <= 0)
        return false;
    double error = 3 * cluster->spread / (clear * clear * clear * clear);
    if (!(error < sum->allowed))
        return false;
    double trace = 0, along = 0;
    for (int i = 0; i < 3; i++) {
        trace += cluster->moments[i].c[i];
        along += way.c[i] * v3d_vec_dot(cluster->moments[i], way);
    }
    double squared = distance * distance;
    sum->angle += (v3d_vec_dot(cluster->area, way) + trace - 3 * along / squared) / (squared * distance);
    sum->error += error;
    return true;
}

static void add_triangle(summing *sum, const v3d_vec *v)
{
    sum->angle +=
        v3d_solid_angle(v3d_vec_unit(v3d_vec_minus(v[0], sum->place)), v3d_vec_unit(v3d_vec_minus(v[1], sum->place)),
                        v3d_vec_unit(v3d_vec_minus(v[2], sum->place)));
}

static void add_node(summing *sum, uint32_t number)
{
    const v3d_soup *soup = sum->soup;
    const v3d_node *node = &soup->index.nodes[number];
    if (soup->clusters && add_estimate(sum, &soup->clusters[number]))
        return;
    if (node->left) {
        add_node(sum, node->left);
        add_node(sum, node->left + 1);
        return;
    }
    for (uint32_t i = node->first; i < node->first + node->count; i++)
        add_triangle(sum, soup->triangles.items[soup->index.items[i]].v);
}

bool v3d_soup_surrounds(v3d_soup *soup, v3d_vec place)
{
    if (soup->triangles.count == 0)
        return false;
    v3d_soup_prepare_winding(soup);
    summing sum = {.soup = soup, .place = place, .allowed = FIRST_ERROR};
    double margin;
    do {
        sum.angle = sum.error = 0;
        add_node(&sum, 0);
        margin = fabs(sum.angle) - 4 * V3D_PI * LEAST_WINDING;
        sum.allowed /= REFINEMENT;
        v3d_context_poll(soup->context);
    } while (fabs(margin) < sum.error);
    return !(margin < 0); /* a place at a corner gives NaN, and is inside too */
}
