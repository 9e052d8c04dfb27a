/*
 * The cells of an indoor model, and their graph: 701 to 704. The graph is the dual of the cells: each state lies in its
 * cell, each transition joins cells that touch, and every link has one that leads back. Geometry is only judged for a
 * valid cell whose links are sound, so that one fault gives one error.
 */
#include "checks/check.h"

typedef struct model {
    v3d_context *context;
    v3d_arena *results;
    v3d_feature *feature;
    const v3d_dual_graph *graph;
    v3d_check **check_of; /* for each row, if it is a valid solid */
} model;

/* A state's point is written as its cell's corners are. */
static v3d_vec point_of(const model *job, const v3d_graph_node *state)
{
    v3d_vec point = state->point;
    if (job->feature->rows.items[state->row].was_swapped)
        return v3d_vec_make(point.c[1], point.c[0], point.c[2]);
    return point;
}

static v3d_vec steps_of(const model *job, const v3d_graph_node *state, const v3d_lattice *lattice)
{
    return v3d_vec_scaled(v3d_vec_minus(point_of(job, state), lattice->origin), lattice->scale);
}

static void report_link(model *job, const v3d_graph_node *node, const char *kind, const char *name, const char *error)
{
    if (node->row == V3D_NONE || v3d_code_set_has(&job->context->options.checks.ignored, V3D_PRIMAL_DUAL_XLINKS_ERROR))
        return;
    v3d_row *row = &job->feature->rows.items[node->row];
    v3d_full_error *added =
        v3d_verdict_add(job->results, &row->verdict, V3D_PRIMAL_DUAL_XLINKS_ERROR,
                        v3d_format(job->results, "%s '%s' links to '%s', which %s", kind, node->id, name, error));
    if (!node->has_point && !(row->shape && row->shape->corners.count))
        return;
    v3d_vec at = node->has_point ? point_of(job, node) : v3d_shape_corner(row->shape, 0);
    for (int i = 0; i < 3; i++)
        added->base.location[i] = at.c[i];
}

/* A cell and its state are each other's dual. States and transitions connect. */
typedef enum linkage { DUAL, CONNECTS } linkage;

typedef struct links {
    const v3d_link *items;
    size_t count;
} links;

static links links_of(const v3d_graph_node *node, linkage by)
{
    if (by == DUAL)
        return (links){&node->dual, node->dual.name != NULL};
    return (links){node->connects.items, node->connects.count};
}

static bool links_back(const v3d_graph_node *node, uint32_t to, linkage by)
{
    links own = links_of(node, by);
    for (size_t i = 0; i < own.count; i++)
        if (own.items[i].target == to)
            return true;
    return false;
}

static bool has_dual(const v3d_graph_node *node)
{
    return node->dual.name && node->dual.target != V3D_NONE;
}

/* Every link from one kind of node to another leads somewhere, and back. */
static void check_links(model *job, const v3d_graph_nodes *from, const char *kind, const v3d_graph_nodes *to,
                        const char *missing, linkage by)
{
    for (uint32_t i = 0; i < from->count; i++) {
        const v3d_graph_node *node = &from->items[i];
        links own = links_of(node, by);
        for (size_t j = 0; j < own.count; j++) {
            const v3d_link *link = &own.items[j];
            if (link->target == V3D_NONE)
                report_link(job, node, kind, link->name, missing);
            else if (!links_back(&to->items[link->target], i, by))
                report_link(job, node, kind, link->name, "does not link back");
        }
    }
}

/* The check of a state's cell, if the two agree that they belong together, and the cell is a valid solid. */
static v3d_check *cell_of(const model *job, uint32_t state)
{
    if (state == V3D_NONE || !has_dual(&job->graph->states.items[state]))
        return NULL;
    const v3d_graph_node *cell = &job->graph->cells.items[job->graph->states.items[state].dual.target];
    return links_back(cell, state, DUAL) ? job->check_of[cell->row] : NULL;
}

static void check_dual_vertex(model *job, uint32_t number)
{
    const v3d_graph_node *state = &job->graph->states.items[number];
    v3d_check *check = cell_of(job, number);
    if (!check || !state->has_point || !v3d_check_wants(check, V3D_DUAL_VERTEX_OUTSIDE_CELL))
        return;
    v3d_vec at = steps_of(job, state, check->lattice);
    double distance = INFINITY;
    double tolerance = fmax(job->context->options.checks.overlap_tol, job->context->options.checks.snap_tol);
    for (size_t i = 0; i < check->solids.count; i++)
        distance =
            fmin(distance, v3d_body_distance(job->context, &check->solids.items[i].body, at, check->lattice->step));
    if (distance <= tolerance * V3D_TIE)
        return;
    v3d_full_error *error = v3d_check_report(check, V3D_DUAL_VERTEX_OUTSIDE_CELL, V3D_NONE, at,
                                             "state '%s' lies %s m outside it", state->id, v3d_rough(distance).text);
    error->base.value = distance;
    error->base.tolerance = tolerance;
}

/* Under a tolerance each boundary is fuzzy, so solids within twice that of each other touch. */
static bool solids_touch(const v3d_check *check, const v3d_body *a, const v3d_body *b)
{
    double gap = 2 * check->context->options.checks.overlap_tol;
    if (v3d_relate(check->context, a, b, check->lattice->step).relation != V3D_APART)
        return true;
    return gap > 0 && v3d_bodies_are_near(check->context, a, b, gap, check->lattice->step);
}

static bool cells_touch(const v3d_check *a, const v3d_check *b)
{
    for (size_t i = 0; i < a->solids.count; i++)
        for (size_t j = 0; j < b->solids.count; j++)
            if (solids_touch(a, &a->solids.items[i].body, &b->solids.items[j].body))
                return true;
    return false;
}

static void check_transition(model *job, const v3d_graph_node *transition)
{
    if (transition->connects.count != 2)
        return;
    v3d_check *ends[2] = {cell_of(job, transition->connects.items[0].target),
                          cell_of(job, transition->connects.items[1].target)};
    if (!ends[0] || !ends[1] || !v3d_check_wants(ends[0], V3D_PRIMAL_DUAL_ADJACENCIES_INCONSISTENT) ||
        cells_touch(ends[0], ends[1]))
        return;
    for (int i = 0; i < 2; i++) {
        const v3d_graph_node *state = &job->graph->states.items[transition->connects.items[i].target];
        v3d_vec at = v3d_vec_of(ends[i]->solids.items->body.triangles.items->v[0]);
        if (state->has_point)
            at = steps_of(job, state, ends[i]->lattice);
        v3d_full_error *error =
            v3d_check_report(ends[i], V3D_PRIMAL_DUAL_ADJACENCIES_INCONSISTENT, V3D_NONE, at,
                             "transition '%s' leads to '%s', which it does not touch", transition->id, ends[!i]->name);
        error->partner = ends[!i]->name;
        error->is_echo = i == 1;
    }
}

/* Layers divide the same space in different ways, as rooms and radio cells do, so only cells of one are compared. */
static void assign_layers(model *job)
{
    const v3d_dual_graph *graph = job->graph;
    for (size_t i = 0; i < graph->cells.count; i++) {
        const v3d_graph_node *cell = &graph->cells.items[i];
        v3d_check *check = job->check_of[cell->row];
        if (!check)
            continue;
        check->layer = cell->layer;
        if (has_dual(cell))
            check->layer = graph->states.items[cell->dual.target].layer;
    }
}

void v3d_check_indoor(v3d_context *context, v3d_arena *results, v3d_feature *feature, v3d_check *checks, size_t count)
{
    const v3d_dual_graph *graph = feature->graph;
    model job = {.context = context,
                 .results = results,
                 .feature = feature,
                 .graph = graph,
                 .check_of = V3D_ZEROED(&context->scratch, v3d_check *, feature->rows.count)};
    for (size_t i = 0, row = 0; i < count; i++) {
        while (&feature->rows.items[row].verdict != checks[i].verdict)
            row++;
        V3D_ASSERT(row < feature->rows.count);
        if (checks[i].verdict->errors.count == 0 && checks[i].solids.count > 0)
            job.check_of[row] = &checks[i];
    }
    assign_layers(&job);
    if (count > 0 && v3d_check_wants(checks, V3D_CELLS_OVERLAP))
        v3d_check_parts(checks, count, V3D_CELLS_OVERLAP);
    for (uint32_t i = 0; i < graph->states.count; i++)
        check_dual_vertex(&job, i);
    check_links(&job, &graph->cells, "cell", &graph->states, "is no state", DUAL);
    check_links(&job, &graph->states, "state", &graph->cells, "is no cell", DUAL);
    check_links(&job, &graph->states, "state", &graph->transitions, "is no transition", CONNECTS);
    check_links(&job, &graph->transitions, "transition", &graph->states, "is no state", CONNECTS);
    for (size_t i = 0; i < graph->transitions.count; i++)
        check_transition(&job, &graph->transitions.items[i]);
}
