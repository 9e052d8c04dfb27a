/*
 * Simple Features have no solid type, so a source may give only loose faces. This decides which primitive they are
 * meant as, and sorts them into shells and solids. Whether they are meant as a solid rests on what they look like, and
 * never on whether they would be valid as one, so a broken solid is not passed as a surface.
 */
#include "checks/check.h"
#include "geometry/shells/pieces.h"

enum { LEAST_FACES = 4 }; /* of a closed shell: those of a tetrahedron */

/*
 * A face within this many radians of upright is a wall, and faces both up and down. It is a choice: a millimetre in a
 * metre, so that rounding does not tilt a wall.
 */
#define UPRIGHT 1e-3

typedef struct sorting {
    v3d_check *check;
    v3d_primitive primitive;
    uint32_t *order;
    uint32_t slot_count;
    v3d_indices shell_ends, solid_ends;
} sorting;

/* Terrain, footprints and loose walls fail this. A building that lacks its floor does not. */
static bool looks_like_solid(const v3d_check *check, const v3d_mesh *mesh, bool takes_loose_walls)
{
    uint32_t shared = 0, alone = 0;
    for (uint32_t edge = 0; edge < mesh->edge_count; edge++) {
        alone += v3d_mesh_is_free(mesh, edge);
        shared += mesh->mate[edge] > edge; /* true for one use of each shared segment */
    }
    bool up = false, down = false;
    for (uint32_t face = 0; face < mesh->face_count && !(up && down); face++) {
        v3d_vec normal = v3d_metric_normal(&mesh->faces[face].normal, check->lattice->step);
        double lean = UPRIGHT * v3d_vec_length(normal);
        up |= normal.c[2] > -lean;
        down |= normal.c[2] < lean;
    }
    bool is_joined = mesh->face_count >= LEAST_FACES && shared > alone;
    return up && down && (is_joined || takes_loose_walls);
}

static void add_faces(sorting *job, const v3d_mesh *mesh, const v3d_piece *piece)
{
    for (uint32_t i = 0; i < piece->face_count; i++)
        job->order[job->slot_count++] = mesh->faces[piece->faces[i]].slot;
}

static void end_shell(sorting *job)
{
    V3D_PUSH(job->check->scratch, job->shell_ends) = job->slot_count;
}

static void end_solid(sorting *job)
{
    V3D_PUSH(job->check->scratch, job->solid_ends) = (uint32_t)job->shell_ends.count;
}

static void add_one_shell(sorting *job, const v3d_mesh *mesh)
{
    for (uint32_t face = 0; face < mesh->face_count; face++)
        job->order[job->slot_count++] = mesh->faces[face].slot;
    end_shell(job);
    end_solid(job);
}

/* Each piece is a solid, unless it faces inward inside another. */
static void add_nested(sorting *job, const v3d_mesh *mesh, v3d_pieces pieces)
{
    v3d_pieces_nest(job->check->context, mesh, pieces, job->primitive != V3D_AUTO);
    for (size_t i = 0; i < pieces.count; i++) {
        if (pieces.items[i].is_cavity)
            continue;
        for (uint32_t shell = (uint32_t)i; shell != V3D_NONE; shell = pieces.items[shell].next_cavity) {
            add_faces(job, mesh, &pieces.items[shell]);
            end_shell(job);
        }
        end_solid(job);
    }
}

/* Of two that are equally large, one that faces outward. */
static const v3d_piece *largest_piece(v3d_pieces pieces)
{
    const v3d_piece *largest = pieces.items;
    for (const v3d_piece *piece = pieces.items + 1; piece < pieces.items + pieces.count; piece++)
        if (fabs(piece->volume) > fabs(largest->volume) || (piece->volume > 0 && piece->volume == -largest->volume))
            largest = piece;
    return largest;
}

static bool is_cavity_of(const v3d_piece *piece, const v3d_piece *outer)
{
    if (piece == outer)
        return false;
    bool faces_inward = piece->closed && piece->volume < 0;
    return faces_inward || (piece->face_count >= LEAST_FACES && v3d_box_holds(&outer->box, &piece->box));
}

/*
 * Where one solid is called for, the largest piece bounds it. A piece that lies in its box or faces inward is a cavity,
 * and any other is a stray part of the outer shell.
 */
static void add_one_solid(sorting *job, const v3d_mesh *mesh, v3d_pieces pieces)
{
    const v3d_piece *outer = largest_piece(pieces), *end = pieces.items + pieces.count;
    for (const v3d_piece *piece = pieces.items; piece < end; piece++)
        if (!is_cavity_of(piece, outer))
            add_faces(job, mesh, piece);
    end_shell(job);
    for (const v3d_piece *piece = pieces.items; piece < end; piece++) {
        if (is_cavity_of(piece, outer)) {
            add_faces(job, mesh, piece);
            end_shell(job);
        }
    }
    end_solid(job);
}

/* Afterwards, a piece that faces outward has a positive volume. With either winding, the largest is taken to. */
static void apply_winding(v3d_shape *shape, v3d_pieces pieces)
{
    double largest = 0;
    for (size_t i = 0; i < pieces.count; i++)
        if (fabs(pieces.items[i].volume) > fabs(largest))
            largest = pieces.items[i].volume;
    if (shape->winding == V3D_EITHER_WINDING && largest != 0)
        shape->winding = largest > 0 ? V3D_COUNTERCLOCKWISE : V3D_CLOCKWISE;
    for (v3d_piece *piece = pieces.items; piece < pieces.items + pieces.count; piece++) {
        v3d_vec size = v3d_vec_minus(v3d_vec_of(&piece->box.high), v3d_vec_of(&piece->box.low));
        if (shape->winding == V3D_CLOCKWISE)
            piece->volume = -piece->volume;
        if (shape->winding == V3D_UNDIRECTED) /* its faces need not agree, so only its box tells its size */
            piece->volume = size.c[0] * size.c[1] * size.c[2];
    }
}

static void add_solids(sorting *job, const v3d_mesh *mesh)
{
    v3d_arena *scratch = job->check->scratch;

    v3d_pieces pieces = v3d_mesh_closed_pieces(scratch, mesh);
    v3d_winding winding = job->check->shape.winding;
    if (pieces.count == 0 && winding != V3D_CLOCKWISE && winding != V3D_UNDIRECTED)
        pieces = v3d_mesh_pieces_around_voids(scratch, mesh, 1);
    if (pieces.count == 0 && winding != V3D_COUNTERCLOCKWISE && winding != V3D_UNDIRECTED)
        pieces = v3d_mesh_pieces_around_voids(scratch, mesh, -1);
    /* Solids that share faces can only be told apart by the order of the faces. That needs a source that says so. */
    if (pieces.count == 0 && job->primitive != V3D_AUTO)
        pieces = v3d_mesh_pieces_in_order(scratch, mesh);
    apply_winding(&job->check->shape, pieces);
    if (pieces.count <= 1)
        add_one_shell(job, mesh);
    else if (job->primitive == V3D_SOLID)
        add_one_solid(job, mesh, pieces);
    else
        add_nested(job, mesh, pieces);
}

/* A collection of solids. Returns false, with nothing added, if a member is no solid. */
static bool add_members(sorting *job)
{
    v3d_check *check = job->check;
    size_t count = check->shape.shell_ends.count;
    v3d_mesh *members = V3D_NEW(check->scratch, v3d_mesh, count);
    for (size_t i = 0; i < count; i++) {
        v3d_range slots = v3d_range_at(&check->shape.shell_ends, i);
        v3d_snapped snapped = v3d_snap(check->context, check->lattice, &check->shape, slots);
        members[i] = v3d_mesh_unchecked(check->scratch, &check->shape, slots, &snapped);
        if (!looks_like_solid(check, &members[i], false))
            return false;
    }
    /* Where the source states the whole, each member is one solid. */
    v3d_primitive whole = job->primitive;
    if (whole != V3D_AUTO)
        job->primitive = V3D_SOLID;
    for (size_t i = 0; i < count; i++)
        add_solids(job, &members[i]);
    job->primitive = whole;
    if (whole == V3D_AUTO)
        job->primitive = V3D_MULTI_SOLID;
    return true;
}

static void add_pooled(sorting *job)
{
    v3d_check *check = job->check;
    v3d_range all = {0, (uint32_t)check->shape.face_ends.count};
    check->all_snapped = v3d_snap(check->context, check->lattice, &check->shape, all);
    v3d_mesh mesh = v3d_mesh_unchecked(check->scratch, &check->shape, all, &check->all_snapped);
    if (job->primitive == V3D_AUTO && !check->shape.must_close &&
        !looks_like_solid(check, &mesh, check->context->options.checks.as_solid))
        return;
    add_solids(job, &mesh);
    if (job->primitive == V3D_AUTO)
        job->primitive = job->solid_ends.count > 1 ? V3D_MULTI_SOLID : V3D_SOLID;
}

void v3d_check_sort_faces(v3d_check *check, v3d_primitive wanted)
{
    v3d_shape *shape = &check->shape;
    uint32_t count = (uint32_t)shape->face_ends.count;
    sorting job = {.check = check, .primitive = wanted, .order = V3D_NEW(check->scratch, uint32_t, count)};
    bool has_enough = count >= LEAST_FACES || shape->must_close || check->context->options.checks.as_solid;
    bool may_be_solid = v3d_primitive_is_solid(wanted) || (wanted == V3D_AUTO && has_enough);
    if (may_be_solid) {
        bool has_members = shape->collection && wanted != V3D_SOLID;
        if (!has_members || !add_members(&job))
            add_pooled(&job);
    }
    if (job.solid_ends.count == 0) {
        job.slot_count = count;
        end_shell(&job);
        end_solid(&job);
    }
    if (job.primitive == V3D_AUTO)
        job.primitive = shape->connected ? V3D_COMPOSITE_SURFACE : V3D_MULTI_SURFACE;
    V3D_ASSERT(job.slot_count == count); /* every face is in exactly one shell */
    shape->primitive = job.primitive;
    shape->loose = true;
    shape->order = job.shell_ends.count > 1 ? job.order : NULL;
    shape->shell_ends = job.shell_ends;
    shape->solid_ends = job.solid_ends;
}
