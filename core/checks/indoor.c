/* The cells of an indoor model, and their graph: 701 to 704. */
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
    return job->feature->rows.items[state->row].was_swapped ? v3d_vec_make(point.c[1], point.c[0], point.c[2]) : point;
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

static bool links_back(const v3d_graph_node *node, uint32_t to, bool by_dual)
{
    for (size_t i = 0; i < node->connects.count && !by_dual; i++)
        if (node->connects.items[i].target == to)
            return true;
    return by_dual && node->dual.name && node->dual.target == to;
}

/* Every link from one kind of node to another leads somewhere, and back. */
static void check_links(model *job, const v3d_graph_nodes *from, const char *kind, const v3d_graph_nodes *to,
                        const char *missing, bool by_dual)
{
    for (uint32_t i = 0; i < from->count; i++) {
        const v3d_graph_node *node = &from->items[i];
        const v3d_link *links = by_dual ? &node->dual : node->connects.items;
        for (size_t j = 0; j < (by_dual ? node->dual.name != NULL : node->connects.count); j++)
            if (links[j].target == V3D_NONE || !links_back(&to->items[links[j].target], i, by_dual))
                report_link(job, node, kind, links[j].name,
                            links[j].target == V3D_NONE ? missing : "does not link back");
    }
}

/* The check of a state's cell, if the two agree that they belong together, and the cell is a valid solid. */
static v3d_check *cell_of(const model *job, uint32_t state)
{
    const v3d_link *dual = state == V3D_NONE ? NULL : &job->graph->states.items[state].dual;
    if (!dual || !dual->name || dual->target == V3D_NONE ||
        !links_back(&job->graph->cells.items[dual->target], state, true))
        return NULL;
    return job->check_of[job->graph->cells.items[dual->target].row];
}

static void check_dual_vertex(model *job, uint32_t number)
{
    const v3d_graph_node *state = &job->graph->states.items[number];
    v3d_check *check = cell_of(job, number);
    if (!check || !state->has_point || !v3d_check_wants(check, V3D_DUAL_VERTEX_OUTSIDE_CELL))
        return;
    v3d_vec at = v3d_vec_scaled(v3d_vec_minus(point_of(job, state), check->lattice->origin), check->lattice->scale);
    double distance = INFINITY,
           tolerance = fmax(job->context->options.checks.overlap_tol, job->context->options.checks.snap_tol);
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

static bool cells_touch(const v3d_check *a, const v3d_check *b)
{
    double gap = 2 * a->context->options.checks.overlap_tol;
    for (size_t i = 0; i < a->solids.count * b->solids.count; i++) {
        const v3d_body *first = &a->solids.items[i / b->solids.count].body,
                       *second = &b->solids.items[i % b->solids.count].body;
        if (v3d_relate(a->context, first, second, a->lattice->step).relation != V3D_APART ||
            (gap > 0 && v3d_bodies_are_near(a->context, first, second, gap, a->lattice->step)))
            return true;
    }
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
        const v3d_lattice *lattice = ends[i]->lattice;
        v3d_vec at = state->has_point
                         ? v3d_vec_scaled(v3d_vec_minus(point_of(job, state), lattice->origin), lattice->scale)
                         : v3d_vec_of(ends[i]->solids.items->body.triangles.items->v[0]);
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
    for (const v3d_graph_node *cell = job->graph->cells.items; cell < job->graph->cells.items + job->graph->cells.count;
         cell++)
        if (job->check_of[cell->row] && cell->dual.name && cell->dual.target != V3D_NONE)
            job->check_of[cell->row]->layer = job->graph->states.items[cell->dual.target].layer;
        else if (job->check_of[cell->row])
            job->check_of[cell->row]->layer = cell->layer;
}

void v3d_check_indoor(v3d_context *context, v3d_arena *results, v3d_feature *feature, v3d_check *checks, size_t count)
{
    const v3d_dual_graph *graph = feature->graph;
    model job = {context, results, feature, graph, V3D_ZEROED(&context->scratch, v3d_check *, feature->rows.count)};
    for (size_t i = 0, row = 0; i < count; i++) {
        while (&feature->rows.items[row].verdict != checks[i].verdict)
            row++;
        job.check_of[row] = checks[i].verdict->errors.count == 0 && checks[i].solids.count > 0 ? &checks[i] : NULL;
    }
    assign_layers(&job);
    if (count > 0 && v3d_check_wants(checks, V3D_CELLS_OVERLAP))
        v3d_check_parts(checks, count, V3D_CELLS_OVERLAP);
    for (uint32_t i = 0; i < graph->states.count; i++)
        check_dual_vertex(&job, i);
    check_links(&job, &graph->cells, "cell", &graph->states, "is no state", true);
    check_links(&job, &graph->states, "state", &graph->cells, "is no cell", true);
    check_links(&job, &graph->states, "state", &graph->transitions, "is no transition", false);
    check_links(&job, &graph->transitions, "transition", &graph->states, "is no state", false);
    for (size_t i = 0; i < graph->transitions.count; i++)
        check_transition(&job, &graph->transitions.items[i]);
}
