/*
 * Most buildings are one floor, upright walls, and roofs that all face up. Such a shell cannot meet itself. Seen from
 * above, its walls shrink to edges, and its roofs join into a surface with the rim of the floor. A surface whose
 * triangles all turn one way, within a simple rim, covers each point once. So faces can only meet over an edge or a
 * vertex that they have in common there, and the rules for walls and columns below see to those. A second piece, or
 * a second fan at a vertex, would cover some point twice.
 */
#include "geometry/shells/mesh.h"

typedef enum role { OTHER, FLOOR, WALL, ROOF } role;

/* What is known to meet at a point. */
typedef struct column {
    bool goes_down, goes_up, is_on_floor;
} column;

typedef struct building {
    const v3d_mesh *mesh;
    int64_t ground;
    int turn; /* of its roofs, seen from above; 0 until one is known */
    uint8_t *roles;
    column *columns;
} building;

static bool turns_as_the_rest(building *job, int turn)
{
    if (job->turn == 0)
        job->turn = turn;
    return turn != 0 && turn == job->turn;
}

/* Whether all of the face, seen from above, turns as the roofs do; or against them if `sense` is -1. */
static bool turns_one_way(building *job, const v3d_mesh_face *face, int sense)
{
    const v3d_mesh *mesh = job->mesh;
    if (face->plain)
        return turns_as_the_rest(job, sense * v3d_sign(face->normal.c[2]));
    for (uint32_t t = face->triangles.first; t < face->triangles.end; t++) {
        const uint32_t *at = mesh->triangles[t].points;
        int turn = v3d_orient2(v3d_flatten(&mesh->points[at[0]], 2), v3d_flatten(&mesh->points[at[1]], 2),
                               v3d_flatten(&mesh->points[at[2]], 2));
        if (!turns_as_the_rest(job, sense * turn))
            return false;
    }
    return true;
}

static role role_of(building *job, const v3d_mesh_face *face)
{
    const v3d_mesh *mesh = job->mesh;
    if (face->plain && face->normal.c[2] == 0)
        return WALL;
    uint32_t on_ground = 0;
    for (uint32_t edge = face->edges.first; edge < face->edges.end; edge++)
        on_ground += mesh->points[mesh->from[edge]].c[2] == job->ground;
    if (on_ground == 0 && turns_one_way(job, face, 1))
        return ROOF;
    if (on_ground == v3d_range_size(face->edges) && turns_one_way(job, face, -1))
        return FLOOR;
    return OTHER;
}

/* Rings that touch make no simple rim. */
static bool has_simple_rim(const building *job, const v3d_mesh_face *floor)
{
    for (uint32_t edge = floor->edges.first; edge < floor->edges.end; edge++) {
        column *at = &job->columns[job->mesh->from[edge]];
        if (at->is_on_floor)
            return false;
        at->is_on_floor = true;
    }
    return true;
}

/* A column must not fork or double back. Each edge comes once in each direction, and counts going up. */
static bool extends_column(const building *job, uint32_t low, uint32_t high)
{
    if (job->columns[low].goes_up || job->columns[high].goes_down)
        return false;
    job->columns[low].goes_up = job->columns[high].goes_down = true;
    return true;
}

/* A wall has two edges that are not upright, and no other wall has those. */
static bool stands_between_levels(const building *job, const v3d_mesh_face *wall)
{
    const v3d_mesh *mesh = job->mesh;
    uint32_t lying = 0;
    for (uint32_t edge = wall->edges.first; edge < wall->edges.end; edge++) {
        uint32_t from = mesh->from[edge], to = v3d_mesh_to(mesh, edge);
        const v3d_point *a = &mesh->points[from], *b = &mesh->points[to];
        bool is_upright = a->c[0] == b->c[0] && a->c[1] == b->c[1];
        if (is_upright) {
            if (a->c[2] < b->c[2] && !extends_column(job, from, to))
                return false;
        } else {
            if (job->roles[mesh->face[mesh->mate[edge]]] == WALL)
                return false;
            lying++;
        }
    }
    return lying == 2;
}

/* Every segment is used twice, once each way. An edge that is its own mate fails the second test. */
static bool is_closed_as_given(const v3d_mesh *mesh)
{
    for (uint32_t edge = 0; edge < mesh->edge_count; edge++)
        if (mesh->mate[mesh->mate[edge]] != edge || mesh->from[edge] == mesh->from[mesh->mate[edge]])
            return false;
    return true;
}

bool v3d_mesh_is_height_field(v3d_arena *arena, const v3d_mesh *mesh)
{
    building job = {.mesh = mesh, .ground = INT64_MAX, .roles = V3D_NEW(arena, uint8_t, mesh->face_count)};
    uint32_t floors = 0;
    for (uint32_t point = 0; point < mesh->point_count; point++)
        job.ground = V3D_MIN(mesh->points[point].c[2], job.ground);
    for (uint32_t face = 0; face < mesh->face_count; face++) {
        job.roles[face] = (uint8_t)role_of(&job, &mesh->faces[face]);
        floors += job.roles[face] == FLOOR;
        if (job.roles[face] == OTHER || floors > 1)
            return false;
    }
    job.columns = V3D_ZEROED(arena, column, mesh->point_count);
    for (uint32_t face = 0; face < mesh->face_count; face++) {
        if (job.roles[face] == FLOOR && !has_simple_rim(&job, &mesh->faces[face]))
            return false;
        if (job.roles[face] == WALL && !stands_between_levels(&job, &mesh->faces[face]))
            return false;
    }
    return floors == 1 && is_closed_as_given(mesh);
}
