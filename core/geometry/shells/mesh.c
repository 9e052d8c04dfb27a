/*
 * A half-edge structure that also holds what is not a manifold. In place of one twin, all uses of a segment form a
 * cycle of mates: of one edge at a rim, of two where the surface is sound, and of more where it branches.
 */
#include "geometry/shells/mesh.h"

#include "base/table.h"

v3d_mesh v3d_mesh_new(v3d_arena *arena, const v3d_snapped *snapped, uint32_t face_count)
{
    /* A hole adds two triangles, and may split one edge where it touches another ring. */
    size_t holes = snapped->ring_count > face_count ? snapped->ring_count - face_count : 0;
    size_t edges = snapped->corner_count + holes + face_count;
    return (v3d_mesh){.points = snapped->points,
                      .point_count = snapped->point_count,
                      .faces = V3D_NEW(arena, v3d_mesh_face, face_count),
                      .triangles = V3D_NEW(arena, v3d_mesh_triangle, edges + 2 * holes),
                      .from = V3D_NEW(arena, uint32_t, edges),
                      .next = V3D_NEW(arena, uint32_t, edges),
                      .previous = V3D_NEW(arena, uint32_t, edges),
                      .face = V3D_NEW(arena, uint32_t, edges),
                      .mate = V3D_NEW(arena, uint32_t, edges)};
}

v3d_mesh_face *v3d_mesh_add_face(v3d_mesh *mesh, uint32_t slot)
{
    v3d_mesh_face *face = &mesh->faces[mesh->face_count++];
    *face = (v3d_mesh_face){.edges = {mesh->edge_count, mesh->edge_count}, .slot = slot};
    return face;
}

void v3d_mesh_add_ring(v3d_mesh *mesh, const uint32_t *points, uint32_t count)
{
    uint32_t first = mesh->edge_count, face = mesh->face_count - 1;
    for (uint32_t i = 0; i < count; i++) {
        mesh->from[first + i] = points[i];
        mesh->next[first + i] = first + i + 1;
        mesh->previous[first + i] = first + i - 1;
        mesh->face[first + i] = face;
    }
    V3D_ASSERT(count >= 3);
    uint32_t last = first + count - 1;
    mesh->next[last] = first;
    mesh->previous[first] = last;
    mesh->faces[face].edges.end = mesh->edge_count = first + count;
}

/*
 * The triangles turn as the source's face did. Reversing the corners 0 1 2 swaps the sides 0 and 1, and keeps side 2.
 */
static v3d_range copy_triangles(v3d_mesh *mesh, const v3d_polygon *polygon, const v3d_triangulation *triangulation)
{
    static const uint8_t corner_for[2][3] = {[false] = {0, 1, 2}, [true] = {2, 1, 0}};
    static const uint8_t side_for[2][3] = {[false] = {0, 1, 2}, [true] = {1, 0, 2}};
    v3d_range range = {mesh->triangle_count, mesh->triangle_count + triangulation->half_count / 3};
    for (uint32_t first = 0; first < triangulation->half_count; first += 3) {
        v3d_mesh_triangle *triangle = &mesh->triangles[mesh->triangle_count++];
        triangle->rim = 0;
        for (uint32_t i = 0; i < 3; i++) {
            v3d_half half = triangulation->halves[first + i];
            triangle->points[corner_for[polygon->reversed][i]] = polygon->corners[half.from];
            triangle->rim |= (uint32_t)(half.twin == V3D_NONE) << side_for[polygon->reversed][i];
        }
    }
    return range;
}

/* Turns through the interior, so that where rings touch, each corner is one wedge of the face. */
static uint32_t next_on_boundary(const v3d_triangulation *triangulation, uint32_t half)
{
    half = v3d_half_next(half);
    while (triangulation->halves[half].twin != V3D_NONE)
        half = v3d_half_next(triangulation->halves[half].twin);
    return half;
}

void v3d_mesh_add_triangulation(v3d_arena *arena, v3d_mesh *mesh, const v3d_polygon *polygon,
                                const v3d_triangulation *triangulation)
{
    mesh->faces[mesh->face_count - 1].triangles = copy_triangles(mesh, polygon, triangulation);
    uint32_t size = triangulation->half_count, *loop = V3D_NEW(arena, uint32_t, size);
    bool *seen = V3D_ZEROED(arena, bool, size);
    for (uint32_t start = 0; start < size; start++) {
        if (seen[start] || triangulation->halves[start].twin != V3D_NONE)
            continue;
        uint32_t count = 0;
        for (uint32_t half = start; !seen[half]; half = next_on_boundary(triangulation, half)) {
            seen[half] = true;
            uint32_t place = polygon->reversed ? size - 1 - count : count; /* a reversed ring fills from the end */
            loop[place] = polygon->corners[triangulation->halves[half].from];
            count++;
        }
        v3d_mesh_add_ring(mesh, polygon->reversed ? loop + size - count : loop, count);
    }
}

static v3d_range triangulate_plain(v3d_context *context, v3d_mesh *mesh, const v3d_mesh_face *face)
{
    uint32_t count = v3d_range_size(face->edges), corners[V3D_SMALL_RING];
    const uint32_t *ring = mesh->from + face->edges.first;
    V3D_ASSERT(count <= V3D_SMALL_RING);
    if (count == 3) {
        mesh->triangles[mesh->triangle_count++] =
            (v3d_mesh_triangle){.points = {ring[0], ring[1], ring[2]}, .rim = V3D_ALL_THREE};
        return (v3d_range){mesh->triangle_count - 1, mesh->triangle_count};
    }
    int axis = v3d_normal_axis(&face->normal);
    v3d_flat flat[V3D_SMALL_RING];
    v3d_polygon polygon = {.points = mesh->points,
                           .corners = corners,
                           .ring_ends = v3d_one_ring(&count),
                           .corner_count = count,
                           .flat = flat,
                           .metric = {1, 0, 1},
                           .reversed = face->normal.c[axis] < 0};
    for (uint32_t i = 0; i < count; i++) {
        corners[i] = ring[polygon.reversed ? count - 1 - i : i];
        flat[i] = v3d_flatten(&mesh->points[corners[i]], axis);
    }
    v3d_mark mark = v3d_arena_mark(&context->scratch);
    v3d_triangulation triangulation = v3d_triangulate(context, &polygon, false);
    v3d_range range = copy_triangles(mesh, &polygon, &triangulation);
    V3D_ASSERT(v3d_range_size(range) == count - 2); /* a plain face has passed as simple */
    v3d_arena_rewind(&context->scratch, mark);
    return range;
}

v3d_range v3d_mesh_triangles(v3d_context *context, v3d_mesh *mesh, uint32_t face)
{
    if (mesh->faces[face].triangles.end == 0)
        mesh->faces[face].triangles = triangulate_plain(context, mesh, &mesh->faces[face]);
    return mesh->faces[face].triangles;
}

static uint64_t segment_key(const v3d_mesh *mesh, uint32_t edge)
{
    uint64_t a = mesh->from[edge], b = v3d_mesh_to(mesh, edge);
    return V3D_MIN(a, b) << 32 | V3D_MAX(a, b);
}

/*
 * The slot that holds the first use of the segment, or is free for it. Each point has `room` slots of its own, and a
 * segment first tries those of its later point, which the faces before it have just brought into the cache. After a few
 * tries it goes to its hash, so that a point with very many edges makes no long run.
 */
static size_t slot_of_segment(const v3d_mesh *mesh, const v3d_table *table, size_t room, uint64_t key)
{
    enum { NEAR_SLOTS = 8 };
    uint32_t later_point = (uint32_t)key;
    size_t slot = later_point * room;
    for (size_t tried = 1; table->slots[slot] != V3D_NONE && segment_key(mesh, table->slots[slot]) != key; tried++)
        slot = tried == NEAR_SLOTS ? v3d_table_first(table, key) : v3d_table_next(table, slot);
    return slot;
}

static bool is_linked(const v3d_mesh *mesh)
{
    for (uint32_t edge = 0; edge < mesh->edge_count; edge++)
        if (mesh->previous[mesh->next[edge]] != edge || mesh->face[mesh->next[edge]] != mesh->face[edge] ||
            segment_key(mesh, mesh->mate[edge]) != segment_key(mesh, edge))
            return false;
    return true;
}

void v3d_mesh_link(v3d_arena *arena, v3d_mesh *mesh)
{
    v3d_mark mark = v3d_arena_mark(arena);
    v3d_table table = v3d_table_new(arena, mesh->edge_count - mesh->edge_count / 3); /* most segments have two */
    size_t room = table.mask / ((size_t)mesh->point_count + 1);
    for (uint32_t edge = 0; edge < mesh->edge_count; edge++) {
        uint32_t *first = &table.slots[slot_of_segment(mesh, &table, room, segment_key(mesh, edge))];
        if (*first == V3D_NONE) {
            *first = edge;
            mesh->mate[edge] = edge;
        } else {
            mesh->mate[edge] = mesh->mate[*first];
            mesh->mate[*first] = edge;
        }
    }
    V3D_ASSERT(is_linked(mesh));
    v3d_arena_rewind(arena, mark);
}

v3d_int128 v3d_mesh_face_volume(const v3d_mesh *mesh, uint32_t index, const v3d_point *apex)
{
    const v3d_mesh_face *face = &mesh->faces[index];
    v3d_uint128 sum = 0; /* a partial sum may wrap, but the total fits */
    if (face->plain) {
        sum = (v3d_uint128)v3d_height(&face->normal, apex, &mesh->points[mesh->from[face->edges.first]]);
    } else {
        for (uint32_t t = face->triangles.first; t < face->triangles.end; t++) {
            const uint32_t *at = mesh->triangles[t].points;
            v3d_normal normal = v3d_normal_of(&mesh->points[at[0]], &mesh->points[at[1]], &mesh->points[at[2]]);
            sum += (v3d_uint128)v3d_height(&normal, apex, &mesh->points[at[0]]);
        }
    }
    return (v3d_int128)(face->flipped ? -sum : sum);
}

/* The centre of its largest triangle, since that of a concave face may lie outside it. */
v3d_vec v3d_mesh_face_centre(v3d_context *context, v3d_mesh *mesh, uint32_t face)
{
    v3d_range triangles = v3d_mesh_triangles(context, mesh, face);
    v3d_vec centre = {{0}};
    double largest = -1;
    for (uint32_t t = triangles.first; t < triangles.end; t++) {
        const uint32_t *at = mesh->triangles[t].points;
        const v3d_point *a = &mesh->points[at[0]], *b = &mesh->points[at[1]], *c = &mesh->points[at[2]];
        v3d_normal normal = v3d_normal_of(a, b, c);
        double size = v3d_vec_length(v3d_metric_normal(&normal, v3d_vec_make(1, 1, 1)));
        if (size > largest) {
            largest = size;
            centre = v3d_triangle_centre(a, b, c);
        }
    }
    return centre;
}
