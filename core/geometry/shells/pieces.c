/*
 * Which loose faces belong to one shell, and which shells are cavities of which. Faces are joined in disjoint sets
 * across their edges. The sign of a piece's volume tells which way it faces, and a winding number whether it lies in
 * another. Angles and volumes are in doubles: this only proposes shells and solids, which the checks then judge
 * exactly.
 */
#include "geometry/shells/pieces.h"

#include "base/sets.h"
#include "geometry/exact/metric.h"

/* Two faces at an edge that are fewer radians apart lie on each other, as far as doubles can be trusted to tell. */
#define LEAST_ANGLE 1e-9

/* Returns the number of points left without repeats, the closing one included. */
static uint32_t distinct_points(const uint32_t *point_of, uint32_t count, uint32_t *distinct)
{
    uint32_t kept = 0;
    for (uint32_t i = 0; i < count; i++)
        if (point_of[i] != point_of[v3d_cyclic_next(i, count)])
            distinct[kept++] = point_of[i];
    return kept;
}

v3d_mesh v3d_mesh_unchecked(v3d_arena *arena, const v3d_shape *shape, v3d_range slots, const v3d_snapped *snapped)
{
    v3d_mesh mesh = v3d_mesh_new(arena, snapped, v3d_range_size(slots));
    const uint32_t *point_of = snapped->point_of;
    for (uint32_t slot = slots.first; slot < slots.end; slot++) {
        v3d_mesh_face *face = v3d_mesh_add_face(&mesh, slot);
        v3d_range rings = v3d_range_at(&shape->face_ends, v3d_shape_face(shape, slot));
        for (uint32_t ring = rings.first; ring < rings.end; ring++) {
            uint32_t size = v3d_range_size(v3d_range_at(&shape->ring_ends, ring));
            uint32_t *points = mesh.from + mesh.edge_count;
            uint32_t count = distinct_points(point_of, size, points);
            point_of += size;
            if (ring == rings.first)
                face->normal = v3d_ring_normal(mesh.points, points, count);
            if (count >= 3)
                v3d_mesh_add_ring(&mesh, points, count);
        }
    }
    v3d_mesh_link(arena, &mesh);
    return mesh;
}

static v3d_vec point_at(const v3d_mesh *mesh, uint32_t edge)
{
    return v3d_vec_of(&mesh->points[mesh->from[edge]]);
}

/* The volume is that of the tetrahedra from one point of the piece to a fan of triangles over each face. */
static void measure_piece(const v3d_mesh *mesh, v3d_piece *piece)
{
    const v3d_point *apex = NULL;
    for (uint32_t i = 0; i < piece->face_count; i++) {
        v3d_range edges = mesh->faces[piece->faces[i]].edges;
        for (uint32_t edge = edges.first; edge < edges.end; edge++) {
            const v3d_point *from = &mesh->points[mesh->from[edge]], *first = &mesh->points[mesh->from[edges.first]];
            if (!apex) {
                apex = from;
                piece->box = v3d_box_at(from);
            }
            v3d_box_add(&piece->box, from);
            v3d_normal normal = v3d_normal_of(first, from, &mesh->points[v3d_mesh_to(mesh, edge)]);
            piece->volume += v3d_to_double(v3d_height(&normal, apex, first)) / 6;
        }
    }
}

/* Faces without edges belong nowhere. They go with a neighbour in the order, to be reported there. */
static void attach_edgeless(const v3d_mesh *mesh, uint32_t *sets)
{
    bool any_edges = false;
    for (uint32_t face = 0; face < mesh->face_count; face++) {
        bool has_edges = v3d_range_size(mesh->faces[face].edges) > 0;
        if (face > 0 && (!has_edges || !any_edges))
            v3d_sets_join(sets, face - 1, face);
        any_edges |= has_edges;
    }
}

/* An edge leaves its piece open unless exactly one other use of its segment is in the same piece. */
static void mark_open(v3d_arena *arena, const v3d_mesh *mesh, const uint32_t *piece_of, v3d_pieces pieces)
{
    uint32_t *uses = V3D_ZEROED(arena, uint32_t, pieces.count);
    for (uint32_t first = 0; first < mesh->edge_count; first++) {
        if (!v3d_mesh_is_first_use(mesh, first))
            continue;
        uint32_t edge = first;
        do {
            uses[piece_of[mesh->face[edge]]]++;
            edge = mesh->mate[edge];
        } while (edge != first);
        do { /* each count is judged once, and cleared for the next segment */
            uint32_t piece = piece_of[mesh->face[edge]];
            pieces.items[piece].closed &= uses[piece] == 2 || uses[piece] == 0;
            uses[piece] = 0;
            edge = mesh->mate[edge];
        } while (edge != first);
    }
}

static v3d_pieces collect_pieces(v3d_arena *arena, const v3d_mesh *mesh, uint32_t *sets)
{
    attach_edgeless(mesh, sets);
    v3d_pieces pieces = {0};
    uint32_t *piece_of = V3D_NEW(arena, uint32_t, mesh->face_count);
    for (uint32_t face = 0; face < mesh->face_count; face++) {
        uint32_t first = v3d_sets_find(sets, face);
        V3D_ASSERT(first <= face);
        if (first == face)
            piece_of[face] = (uint32_t)pieces.count++;
        else
            piece_of[face] = piece_of[first];
    }
    pieces.items = V3D_ZEROED(arena, v3d_piece, pieces.count);
    if (pieces.count == 1)
        return pieces; /* the usual case, which needs no detail */
    for (uint32_t face = 0; face < mesh->face_count; face++)
        pieces.items[piece_of[face]].face_count++;
    for (v3d_piece *piece = pieces.items; piece < pieces.items + pieces.count; piece++)
        *piece =
            (v3d_piece){.faces = V3D_NEW(arena, uint32_t, piece->face_count), .closed = true, .next_cavity = V3D_NONE};
    for (uint32_t face = 0; face < mesh->face_count; face++) {
        v3d_piece *piece = &pieces.items[piece_of[face]];
        piece->faces[piece->face_count++] = face;
    }
    for (size_t i = 0; i < pieces.count; i++)
        measure_piece(mesh, &pieces.items[i]);
    mark_open(arena, mesh, piece_of, pieces);
    return pieces;
}

v3d_pieces v3d_mesh_closed_pieces(v3d_arena *arena, const v3d_mesh *mesh)
{
    uint32_t *sets = v3d_sets_new(arena, mesh->face_count);
    for (uint32_t edge = 0; edge < mesh->edge_count; edge++)
        if (!v3d_mesh_is_first_use(mesh, edge) && v3d_mesh_is_paired(mesh, edge))
            v3d_sets_join(sets, mesh->face[edge], mesh->face[mesh->mate[edge]]);
    v3d_pieces pieces = collect_pieces(arena, mesh, sets);
    if (pieces.count == 1)
        return pieces; /* whether it is closed is left to the checks */
    for (size_t i = 0; i < pieces.count; i++)
        if (!pieces.items[i].closed)
            return (v3d_pieces){0};
    return pieces;
}

static v3d_vec edge_vector(const v3d_mesh *mesh, uint32_t edge)
{
    return v3d_vec_unit(v3d_vec_minus(v3d_vec_of(&mesh->points[v3d_mesh_to(mesh, edge)]), point_at(mesh, edge)));
}

static v3d_vec normal_at(const v3d_mesh *mesh, uint32_t edge)
{
    return v3d_vec_unit(v3d_metric_normal(&mesh->faces[mesh->face[edge]].normal, v3d_vec_make(1, 1, 1)));
}

/* The use of the segment that comes next on the empty side of its face; V3D_NONE if that cannot close the space. */
static uint32_t next_around_void(const v3d_mesh *mesh, uint32_t edge, int sense)
{
    enum { MOST_USES = 32 }; /* each use looks at all others, so this bounds quadratic work */
    v3d_vec normal = normal_at(mesh, edge), inward = v3d_vec_cross(normal, edge_vector(mesh, edge));
    uint32_t nearest = V3D_NONE, uses = 0;
    double least = INFINITY;
    for (uint32_t other = mesh->mate[edge]; other != edge; other = mesh->mate[other]) {
        v3d_vec theirs = v3d_vec_cross(normal_at(mesh, other), edge_vector(mesh, other));
        double angle = atan2(sense * v3d_vec_dot(theirs, normal), v3d_vec_dot(theirs, inward));
        if (!(fabs(angle) > LEAST_ANGLE) || ++uses > MOST_USES)
            return V3D_NONE;
        if (angle < 0)
            angle += 2 * V3D_PI;
        if (angle < least) {
            least = angle;
            nearest = other;
        }
    }
    bool runs_back = nearest != V3D_NONE && mesh->from[nearest] != mesh->from[edge];
    return runs_back ? nearest : V3D_NONE;
}

v3d_pieces v3d_mesh_pieces_around_voids(v3d_arena *arena, const v3d_mesh *mesh, int sense)
{
    uint32_t *sets = v3d_sets_new(arena, mesh->face_count);
    for (uint32_t edge = 0; edge < mesh->edge_count; edge++) {
        uint32_t other = mesh->mate[edge];
        if (!v3d_mesh_is_paired(mesh, edge))
            other = next_around_void(mesh, edge, sense);
        if (other == V3D_NONE)
            return (v3d_pieces){0};
        v3d_sets_join(sets, mesh->face[edge], mesh->face[other]);
    }
    v3d_pieces pieces = collect_pieces(arena, mesh, sets);
    bool has_cavity = false, are_closed = true;
    for (size_t i = 0; i < pieces.count; i++) {
        has_cavity |= sense * pieces.items[i].volume < 0;
        are_closed &= pieces.items[i].closed;
    }
    if (!has_cavity || !are_closed)
        return (v3d_pieces){0};
    return pieces;
}

v3d_pieces v3d_mesh_pieces_in_order(v3d_arena *arena, const v3d_mesh *mesh)
{
    uint32_t *sets = v3d_sets_new(arena, mesh->face_count), start = 0, unmatched = 0;
    bool *waiting = V3D_NEW(arena, bool, mesh->edge_count); /* no later use of its segment matches it yet */
    for (uint32_t edge = 0; edge < mesh->edge_count; edge++) {
        uint32_t earlier = mesh->mate[edge], face = mesh->face[edge];
        bool in_run = earlier < edge && earlier >= start;
        if (in_run)
            v3d_sets_join(sets, face, mesh->face[earlier]);
        waiting[edge] = !(in_run && waiting[earlier]);
        if (waiting[edge])
            unmatched++;
        else
            unmatched--;
        if (unmatched == 0 && edge + 1 == mesh->faces[face].edges.end)
            start = edge + 1;
    }
    return collect_pieces(arena, mesh, sets);
}

/* How often the piece winds around a point: the solid angle of its faces, over that of a sphere. */
static double winding_number(const v3d_mesh *mesh, const v3d_piece *piece, v3d_vec at)
{
    double angle = 0;
    for (uint32_t i = 0; i < piece->face_count; i++) {
        v3d_range edges = mesh->faces[piece->faces[i]].edges;
        for (uint32_t edge = edges.first + 1; edge < edges.end; edge++) {
            v3d_vec a = v3d_vec_unit(v3d_vec_minus(point_at(mesh, edges.first), at));
            v3d_vec b = v3d_vec_unit(v3d_vec_minus(point_at(mesh, edge), at));
            v3d_vec c = v3d_vec_unit(v3d_vec_minus(point_at(mesh, mesh->next[edge]), at));
            angle += v3d_solid_angle(a, b, c);
        }
    }
    return angle / (4 * V3D_PI);
}

/* Just inside the face's first corner by x, y and z, which is convex. A cavity's vertices may all touch its solid. */
static v3d_vec point_in_face(const v3d_mesh *mesh, v3d_range edges)
{
    /* Both are choices: off the middle, where symmetric shapes tend to touch, and so near that it is in a thin face. */
    const double across_corner = 0.47, from_corner = 1e-3;
    uint32_t first = edges.first;
    for (uint32_t edge = edges.first; edge < edges.end; edge++)
        if (v3d_point_before(&mesh->points[mesh->from[edge]], &mesh->points[mesh->from[first]]))
            first = edge;
    v3d_vec across =
        v3d_vec_between(point_at(mesh, mesh->previous[first]), point_at(mesh, mesh->next[first]), across_corner);
    return v3d_vec_between(point_at(mesh, first), across, from_corner);
}

/* A winding number is 0 outside and 1 or -1 inside, so a half parts the two whatever the rounding. */
static bool reaches_into(v3d_context *context, const v3d_mesh *mesh, const v3d_piece *inner, const v3d_piece *outer)
{
    for (uint32_t i = 0; i < inner->face_count; i++) {
        v3d_range edges = mesh->faces[inner->faces[i]].edges;
        v3d_context_poll(context);
        if (v3d_range_size(edges) > 0 && fabs(winding_number(mesh, outer, point_in_face(mesh, edges))) > 0.5)
            return true;
    }
    return false;
}

typedef struct nesting {
    v3d_context *context;
    const v3d_mesh *mesh;
    const v3d_piece *pieces;
    uint32_t *host;
    uint32_t *follows; /* for each piece: the solid whose run of faces it continues, or V3D_NONE */
} nesting;

/* A piece of the cavity's own size fills it, unless nothing else holds it. */
static bool is_better_host(const nesting *job, uint32_t cavity, uint32_t host, uint32_t than)
{
    if (job->follows[cavity] == host || job->follows[cavity] == than)
        return job->follows[cavity] == host;
    double size = -job->pieces[cavity].volume * V3D_TIE;
    double ours = job->pieces[host].volume, theirs = job->pieces[than].volume;
    bool has_room = ours > size, other_has_room = theirs > size;
    if (has_room != other_has_room)
        return has_room;
    return ours < theirs;
}

static bool is_one_run(const v3d_piece *piece)
{
    return piece->faces[piece->face_count - 1] - piece->faces[0] + 1 == piece->face_count;
}

static void consider_host(nesting *job, uint32_t inner, uint32_t outer)
{
    const v3d_piece *cavity = &job->pieces[inner], *around = &job->pieces[outer];
    bool may_fit = cavity->closed && around->volume * V3D_TIE >= -cavity->volume;
    if (!may_fit)
        return;
    if (job->host[inner] != V3D_NONE && !is_better_host(job, inner, outer, job->host[inner]))
        return;
    if (reaches_into(job->context, job->mesh, cavity, around))
        job->host[inner] = outer;
}

static void consider_pair(void *data, uint32_t a, uint32_t b)
{
    nesting *job = data;
    if (job->pieces[a].volume < 0)
        consider_host(job, a, b);
    else if (job->pieces[b].volume < 0)
        consider_host(job, b, a);
}

void v3d_pieces_nest(v3d_context *context, const v3d_mesh *mesh, v3d_pieces pieces, bool in_order)
{
    nesting job = {.context = context,
                   .mesh = mesh,
                   .pieces = pieces.items,
                   .host = V3D_NEW(&context->scratch, uint32_t, pieces.count),
                   .follows = V3D_NEW(&context->scratch, uint32_t, pieces.count)};
    v3d_box *boxes = V3D_NEW(&context->scratch, v3d_box, pieces.count);
    for (uint32_t i = 0, solid = V3D_NONE; i < pieces.count; i++) {
        if (!in_order || !is_one_run(&pieces.items[i]))
            solid = V3D_NONE;
        else if (pieces.items[i].volume > 0)
            solid = i;
        job.follows[i] = solid;
        boxes[i] = pieces.items[i].box;
        job.host[i] = V3D_NONE;
    }
    v3d_boxes_each_pair(context, boxes, (uint32_t)pieces.count, consider_pair, &job);
    for (uint32_t i = (uint32_t)pieces.count; i-- > 0;) {
        if (job.host[i] == V3D_NONE)
            continue;
        V3D_ASSERT(job.host[job.host[i]] == V3D_NONE); /* a host faces outward, so it is no cavity */
        pieces.items[i].is_cavity = true;
        pieces.items[i].next_cavity = pieces.items[job.host[i]].next_cavity;
        pieces.items[job.host[i]].next_cavity = i;
    }
}
