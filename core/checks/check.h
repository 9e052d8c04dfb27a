/* What the levels of checks share. Each level runs only on members that passed the level below. */
#ifndef V3D_CHECKS_CHECK_H
#define V3D_CHECKS_CHECK_H

#include "base/text.h"
#include "checks/validate.h"
#include "geometry/exact/lattice.h"
#include "geometry/joining/net.h"
#include "geometry/solids/contact.h"

/*
 * Solids piled on one spot overlap in every pair. Past this many pairs, only those that tell something new are listed.
 * The number is a choice that bounds time and memory.
 */
enum { V3D_MOST_PAIRS = 10000 };

/* A solid that passed. */
typedef struct v3d_solid {
    v3d_body body; /* empty unless it is to be compared */
    double volume;
    int number;
} v3d_solid;

/* The checking of one shape. */
typedef struct v3d_check {
    v3d_context *context;
    v3d_arena *scratch, *results;
    const v3d_lattice *lattice;
    v3d_shape shape; /* with its shells and solids known */
    v3d_verdict *verdict;
    const char *name; /* of its object */
    int number;       /* among that object's geometries */
    bool was_surface;
    bool has_passed;            /* before, on the same points, so that the rules for shells need not run */
    uint32_t layer;             /* if not 0, it is only compared with those of the same layer, or of none */
    V3D_LIST(v3d_solid) solids; /* those that are to be compared */
    v3d_snapped all_snapped;    /* all faces as one shell, if sorting loose faces left that behind */
    int solid, shell;           /* the ones in hand, or -1 */
    uint32_t first_slot;        /* of that shell */
    /* NULL, or told of each shell or surface once it is checked. `closed` is its mesh if it is a valid closed shell. */
    void (*on_shell)(struct v3d_check *check, v3d_range slots, const v3d_snapped *snapped, v3d_mesh *closed);
    bool is_mute;         /* errors are not worded or listed */
    v3d_full_error muted; /* then the last one */
} v3d_check;

typedef enum v3d_outcome {
    V3D_PASSED,
    V3D_UNFIT,  /* an ignored error leaves it unfit for the next level */
    V3D_FAILED, /* an error was reported */
} v3d_outcome;

static inline v3d_outcome v3d_worse(v3d_outcome a, v3d_outcome b)
{
    return V3D_MAX(a, b);
}

/* A code that is not wanted is ignored: the checks work around it where they can, and go on. */
static inline bool v3d_check_wants(const v3d_check *check, v3d_code code)
{
    bool is_about_direction = code == V3D_ORIENTATION_RINGS_SAME || code == V3D_POLYGON_WRONG_ORIENTATION ||
                              code == V3D_WRONG_ORIENTATION_SHELL;
    return !v3d_code_set_has(&check->context->options.checks.ignored, (int)code) &&
           !(is_about_direction && check->shape.winding == V3D_UNDIRECTED);
}

/* ---- validate.c ---- */

/* Checks the shapes on one lattice, and keeps their valid solids if it `compares`. *count becomes those admitted. */
v3d_check *v3d_check_shapes(v3d_context *context, v3d_arena *results, const v3d_row_view *views, size_t *count,
                            bool compares);

/* ---- check.c ---- */

/*
 * Reports an error at a position in lattice steps, on the face in `slot`, which may be V3D_NONE. The caller may add its
 * measures to the result, until the next report.
 */
v3d_full_error *v3d_check_report(v3d_check *check, v3d_code code, uint32_t slot, v3d_vec at, const char *format, ...)
    V3D_PRINTF(5);

/* Reports 902 for "solid", "shell" or the like, unless it is ignored. */
v3d_outcome v3d_check_report_empty(v3d_check *check, const char *what, uint32_t slot);

void v3d_check_add_outline(v3d_check *check, v3d_full_error *error, const v3d_point *points, const uint32_t *outline,
                           uint32_t count);

/* Notes that an ignored code kept `what` from being checked. The geometry can then no longer be called valid. */
void v3d_check_skip(v3d_check *check, const char *what);

/* The number by which users know a face of the shell in hand. */
int v3d_check_face_number(const v3d_check *check, uint32_t slot);

/* "face 3", with the face's id if it has one. */
const char *v3d_check_face_name(const v3d_check *check, uint32_t slot);

/* A face as the source gave it, with its corners snapped. */
typedef struct v3d_raw_face {
    uint32_t slot;
    const v3d_point *points;
    const uint32_t *point_of; /* for each of its corners, as the source lists them */
} v3d_raw_face;

/* ---- ring.c: 101 to 104 ---- */

/* Collects the face's rings, without closing or repeated points. Ignored errors may leave the polygon no rings. */
v3d_outcome v3d_check_ring_points(v3d_check *check, const v3d_raw_face *face, v3d_polygon *polygon);
v3d_outcome v3d_check_rings_simple(v3d_check *check, uint32_t slot, const v3d_polygon *polygon, bool collapsed);

/* Reports an error at a spot of the projected polygon, with the edge that it lies on. */
v3d_outcome v3d_check_report_spot(v3d_check *check, v3d_code code, uint32_t slot, const v3d_polygon *polygon,
                                  v3d_spot spot, const char *detail);

/* ---- polygon.c: 201 to 208 ---- */

/* Checks a face at the ring and polygon levels. If it passes and `mesh` is not NULL, it is added there. */
v3d_outcome v3d_check_face(v3d_check *check, const v3d_raw_face *face, v3d_mesh *mesh);

/* ---- nets.c: the judge of a net ---- */

v3d_code v3d_check_net_face(const v3d_net *net, const v3d_net_face *face);

/* ---- shell.c: 301 to 307, and 405 ---- */

typedef enum v3d_shell_role {
    V3D_LOOSE_FACES, /* a MultiSurface */
    V3D_OPEN_SHELL,  /* a CompositeSurface */
    V3D_OUTER_SHELL,
    V3D_INNER_SHELL,
} v3d_shell_role;

typedef struct v3d_shell {
    v3d_shell_role role;
    v3d_mesh mesh;
    double volume; /* enclosed, in cubic metres; NaN unless the shell is closed and simple */
} v3d_shell;

/* Checks the faces in `slots`, and then what they form. */
v3d_outcome v3d_check_shell(v3d_check *check, v3d_range slots, v3d_shell *shell);

/* ---- manifold.c: the topology of a shell. Each returns whether the rule holds, and reports unless ignored ---- */

bool v3d_check_manifold(v3d_check *check, v3d_shell *shell);
bool v3d_check_connected(v3d_check *check, v3d_shell *shell);
bool v3d_check_closed(v3d_check *check, v3d_shell *shell);

/* Reports as 303 the edges along which faces meet inside a third. Returns whether it did. */
bool v3d_check_report_chords(v3d_check *check, v3d_shell *shell, v3d_face_pairs intersecting);

/* ---- orientation.c. Where their code is ignored, these mark the faces as flipped ---- */

bool v3d_check_faces_agree(v3d_check *check, v3d_shell *shell);
bool v3d_check_shell_direction(v3d_check *check, v3d_shell *shell);

/* ---- solid.c: 401 to 404 ---- */

/* Checks the shells in `range`, and then how they lie. The solid stays in the scratch arena. */
v3d_outcome v3d_check_solid(v3d_check *check, v3d_range range, bool wants_body, v3d_solid *solid);

/* ---- composite.c: 501 to 503 ---- */

void v3d_check_solids(v3d_check *check, bool has_siblings);

/* ---- parts.c: 601 and 701 ---- */

void v3d_check_parts(v3d_check *checks, size_t count, v3d_code code);

/* ---- indoor.c: 701 to 704. The checks are those of the feature's rows, in order ---- */

void v3d_check_indoor(v3d_context *context, v3d_arena *results, v3d_feature *feature, v3d_check *checks, size_t count);

/* ---- overlap.c ---- */

bool v3d_check_exceeds_tolerance(const v3d_check *check, const v3d_body *a, const v3d_body *b,
                                 const v3d_contact *contact);

/* Whether two solids overlap by more than the tolerance. If so, sets *contact. */
bool v3d_check_find_overlap(const v3d_check *check, const v3d_body *a, const v3d_body *b, v3d_contact *contact);

/* The same for all solids of two shapes as wholes, where they have several: thin members may add up to a thick one. */
bool v3d_check_find_joint_overlap(const v3d_check *a, const v3d_check *b, v3d_contact *contact);
v3d_full_error *v3d_check_report_overlap(v3d_check *check, v3d_code code, const v3d_contact *contact, const char *first,
                                         const char *second);

/* ---- parcel.c ---- */

/* Has the vertices, edges and genus of the shape counted. Returns whether it is meant as a solid. */
bool v3d_check_begin_parcel(v3d_check *check);

/* ---- pools.c ---- */

/* For a feature with parts: marks its skins, and the rows that are checked with others. */
void v3d_feature_find_ties(const v3d_options *options, v3d_feature *feature);

/* Puts the faces of each pool on its first row. */
void v3d_feature_pool_rows(v3d_context *context, v3d_arena *results, v3d_feature *feature);

/* ---- loose.c ---- */

/* Decides which primitive loose faces are meant as, unless `wanted` says, and sorts them into shells and solids. */
void v3d_check_sort_faces(v3d_check *check, v3d_primitive wanted);

#endif
