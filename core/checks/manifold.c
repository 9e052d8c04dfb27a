/*
 * How the faces of a shell hang together: 303, 305 and 302. A surface is a manifold if no edge has more than two faces,
 * and the faces at each vertex form one fan. These rules only follow the links of the mesh, and ask nothing of the
 * geometry.
 */
#include "base/sets.h"
#include "checks/check.h"

#include <string.h>

static uint32_t slot_of(const v3d_mesh *mesh, uint32_t edge)
{
    return mesh->faces[mesh->face[edge]].slot;
}

static v3d_vec middle_of(const v3d_mesh *mesh, uint32_t from, uint32_t to)
{
    return v3d_vec_between(v3d_vec_of(&mesh->points[from]), v3d_vec_of(&mesh->points[to]), 0.5);
}

static void report_crowded_edge(v3d_check *check, const v3d_mesh *mesh, uint32_t edge, uint32_t uses)
{
    uint32_t ends[2] = {mesh->from[edge], v3d_mesh_to(mesh, edge)};
    v3d_full_error *error = v3d_check_report(check, V3D_NON_MANIFOLD_CASE, slot_of(mesh, edge),
                                             middle_of(mesh, ends[0], ends[1]), "%u faces meet at an edge", uses);
    error->base.value = uses;
    v3d_check_add_outline(check, error, mesh->points, ends, 2);
}

/* No more than two faces meet at an edge. The ends of one where more do are marked, so as not to be reported again. */
static bool check_edges(v3d_check *check, const v3d_mesh *mesh, bool *marked)
{
    bool holds = true, *seen = V3D_ZEROED(check->scratch, bool, mesh->edge_count);
    for (uint32_t edge = 0; edge < mesh->edge_count; edge++) {
        if (mesh->mate[mesh->mate[edge]] == edge || seen[edge])
            continue;
        uint32_t uses = 0;
        for (uint32_t use = edge; !seen[use]; use = mesh->mate[use]) {
            seen[use] = true;
            uses++;
        }
        V3D_ASSERT(uses > 2);
        holds = false;
        marked[mesh->from[edge]] = marked[v3d_mesh_to(mesh, edge)] = true;
        if (v3d_check_wants(check, V3D_NON_MANIFOLD_CASE))
            report_crowded_edge(check, mesh, edge, uses);
    }
    return holds;
}

/*
 * Steps from face to face around a point, whichever way each turns. A corner is named by the edge that leaves it, and
 * the walk starts by crossing `exit`. Returns whether it came full circle.
 */
static bool walk_fan(const v3d_mesh *mesh, uint32_t point, uint32_t exit, bool *seen)
{
    while (v3d_mesh_is_paired(mesh, exit)) {
        uint32_t entry = mesh->mate[exit], corner;
        if (mesh->from[entry] == point) { /* in by the edge that leaves the corner, and out by that which arrives */
            corner = entry;
            exit = mesh->previous[entry];
        } else {
            corner = mesh->next[entry];
            exit = corner;
        }
        V3D_ASSERT(mesh->from[corner] == point);
        if (seen[corner])
            return true;
        seen[corner] = true;
    }
    return false;
}

typedef struct umbrellas {
    uint32_t count;
    bool any_closed;
} umbrellas;

/* The faces at a vertex form one umbrella. In a shell, open ones that meet are rims of holes, and left to 302. */
static bool check_vertices(v3d_check *check, const v3d_shell *shell, const bool *marked)
{
    const v3d_mesh *mesh = &shell->mesh;
    bool holds = true, *seen = V3D_ZEROED(check->scratch, bool, mesh->edge_count);
    umbrellas *at = V3D_ZEROED(check->scratch, umbrellas, mesh->point_count);
    v3d_indices pinched = {0};
    for (uint32_t corner = 0; corner < mesh->edge_count; corner++) {
        uint32_t point = mesh->from[corner];
        if (seen[corner] || marked[point])
            continue;
        seen[corner] = true;
        if (walk_fan(mesh, point, corner, seen) || walk_fan(mesh, point, mesh->previous[corner], seen))
            at[point].any_closed = true;
        if (++at[point].count == 2)
            V3D_PUSH(check->scratch, pinched) = corner;
    }
    for (size_t i = 0; i < pinched.count; i++) {
        uint32_t point = mesh->from[pinched.items[i]];
        if (!at[point].any_closed && shell->role != V3D_OPEN_SHELL)
            continue;
        holds = false;
        if (v3d_check_wants(check, V3D_NON_MANIFOLD_CASE))
            v3d_check_report(check, V3D_NON_MANIFOLD_CASE, slot_of(mesh, pinched.items[i]),
                             v3d_vec_of(&mesh->points[point]), "%u separate fans of faces meet at a vertex",
                             at[point].count)
                ->base.value = at[point].count;
    }
    return holds;
}

bool v3d_check_manifold(v3d_check *check, v3d_shell *shell)
{
    bool *marked = V3D_ZEROED(check->scratch, bool, shell->mesh.point_count);
    bool edges_hold = check_edges(check, &shell->mesh, marked);
    return check_vertices(check, shell, marked) && edges_hold;
}

/* The third face lies on both sides of such an edge, so four meet there. It shows only in the geometry. */
bool v3d_check_report_chords(v3d_check *check, v3d_shell *shell, v3d_face_pairs intersecting)
{
    v3d_mesh *mesh = &shell->mesh;
    if (intersecting.count == 0 || !v3d_check_wants(check, V3D_NON_MANIFOLD_CASE))
        return false;
    bool any = false, *seen = V3D_ZEROED(check->scratch, bool, mesh->edge_count);
    for (const v3d_face_pair *pair = intersecting.items; pair < intersecting.items + intersecting.count; pair++) {
        uint32_t edge = v3d_mesh_find_chord(check->context, mesh, pair->first, pair->second);
        if (edge == V3D_NONE)
            edge = v3d_mesh_find_chord(check->context, mesh, pair->second, pair->first);
        if (edge == V3D_NONE || seen[edge])
            continue;
        any = seen[edge] = seen[mesh->mate[edge]] = true;
        report_crowded_edge(check, mesh, edge, 4);
    }
    return any;
}

/* Every face can be reached from every other across edges. All pieces but the largest are reported. */
bool v3d_check_connected(v3d_check *check, v3d_shell *shell)
{
    v3d_mesh *mesh = &shell->mesh;
    uint32_t *pieces = v3d_sets_new(check->scratch, mesh->face_count), count = mesh->face_count;
    for (uint32_t edge = 0; edge < mesh->edge_count && count > 1; edge++)
        if (!v3d_mesh_is_first_use(mesh, edge))
            count -= v3d_sets_join(pieces, mesh->face[edge], mesh->face[mesh->mate[edge]]);
    if (count <= 1 || !v3d_check_wants(check, V3D_MULTIPLE_CONNECTED_COMPONENTS))
        return count <= 1;

    uint32_t largest, *sizes = v3d_sets_sizes(check->scratch, pieces, mesh->face_count, &largest);
    for (uint32_t face = 0; face < mesh->face_count; face++)
        if (sizes[face] > 0 && face != largest)
            v3d_check_report(check, V3D_MULTIPLE_CONNECTED_COMPONENTS, mesh->faces[face].slot,
                             v3d_mesh_face_centre(check->context, mesh, face),
                             "a piece of %u face%s shares no edge with the rest", sizes[face], v3d_plural(sizes[face]))
                ->base.value = sizes[face];
    return false;
}

/* The edges that only one face uses, and a path along them. */
typedef struct rim {
    const v3d_mesh *mesh;
    uint32_t *leaving;  /* for each point: a free edge from it that is not yet on a path */
    uint32_t *another;  /* for each edge: the next such from the same point */
    uint32_t *position; /* for each point: where it is on the path */
    uint32_t *path, *edges;
} rim;

/* An edge as its face is to be read. */
static v3d_arc rim_arc(const v3d_mesh *mesh, uint32_t edge)
{
    v3d_arc arc = {mesh->from[edge], v3d_mesh_to(mesh, edge)};
    return mesh->faces[mesh->face[edge]].flipped ? v3d_arc_reversed(arc) : arc;
}

/* The path from `first` to `last`. Only an ignored 303 or 307 can leave it open. */
static void report_hole(v3d_check *check, const rim *job, uint32_t first, uint32_t last)
{
    const v3d_mesh *mesh = job->mesh;
    v3d_normal normal = v3d_ring_normal(mesh->points, job->path + first, last - first + 1);
    double area = v3d_vec_length(v3d_metric_normal(&normal, check->lattice->step)) / 2;
    const char *size = "without area";
    if (area > 0)
        size = v3d_format(check->scratch, "%s m²", v3d_rough(area).text);
    v3d_full_error *error = v3d_check_report(check, V3D_SHELL_NOT_CLOSED, slot_of(mesh, job->edges[first]),
                                             middle_of(mesh, job->path[first], job->path[first + 1]),
                                             "a hole of %u edge%s, %s", last - first, v3d_plural(last - first), size);
    error->base.value = area;
    v3d_check_add_outline(check, error, mesh->points, job->path + first, last - first + 1);
}

/* Follows free edges from a point. Each time that the path meets itself, a hole is cut from it. */
static void trace_holes(v3d_check *check, rim *job, uint32_t start)
{
    uint32_t length = 0;
    job->path[0] = start;
    job->position[start] = 0;
    while (job->leaving[job->path[length]] != V3D_NONE) {
        uint32_t edge = job->leaving[job->path[length]], to = rim_arc(job->mesh, edge).to;
        job->leaving[job->path[length]] = job->another[edge];
        job->edges[length++] = edge;
        job->path[length] = to;
        bool is_on_path = job->position[to] < length && job->path[job->position[to]] == to;
        if (is_on_path) {
            report_hole(check, job, job->position[to], length);
            length = job->position[to];
        }
        job->position[to] = length;
    }
    if (length > 0)
        report_hole(check, job, 0, length);
}

/* A closed shell uses every edge twice. Each loop of once-used edges is one hole. */
bool v3d_check_closed(v3d_check *check, v3d_shell *shell)
{
    const v3d_mesh *mesh = &shell->mesh;
    uint32_t free_count = 0;
    for (uint32_t edge = 0; edge < mesh->edge_count; edge++)
        free_count += v3d_mesh_is_free(mesh, edge);
    if (free_count == 0 || !v3d_check_wants(check, V3D_SHELL_NOT_CLOSED))
        return free_count == 0;

    rim job = {.mesh = mesh,
               .leaving = V3D_NEW(check->scratch, uint32_t, mesh->point_count),
               .another = V3D_NEW(check->scratch, uint32_t, mesh->edge_count),
               .position = V3D_ZEROED(check->scratch, uint32_t, mesh->point_count),
               .path = V3D_NEW(check->scratch, uint32_t, free_count + 1),
               .edges = V3D_NEW(check->scratch, uint32_t, free_count)};
    memset(job.leaving, 0xFF, mesh->point_count * sizeof *job.leaving);
    for (uint32_t edge = 0; edge < mesh->edge_count; edge++) {
        if (!v3d_mesh_is_free(mesh, edge))
            continue;
        uint32_t from = rim_arc(mesh, edge).from;
        job.another[edge] = job.leaving[from];
        job.leaving[from] = edge;
    }
    for (uint32_t point = 0; point < mesh->point_count; point++)
        while (job.leaving[point] != V3D_NONE)
            trace_holes(check, &job, point);
    return false;
}
