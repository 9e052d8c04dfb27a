/*
 * libvalid3d: is this 3D geometry valid under ISO 19107, and if not, where and why?
 *
 *     v3d_context *context = v3d_context_new(NULL);
 *     v3d_geometry *solid = v3d_geometry_new(context, V3D_SOLID);
 *     v3d_geometry_add_vertices(solid, xyz, 8);
 *     for (int face = 0; face < 6; face++)
 *         v3d_geometry_add_face(solid, corners[face], 4);
 *
 *     v3d_verdict *verdict;
 *     if (v3d_validate(context, solid, &verdict) == V3D_OK) {
 *         for (size_t i = 0; i < v3d_verdict_error_count(verdict); i++)
 *             puts(v3d_verdict_error(verdict, i)->message);
 *         v3d_verdict_free(verdict);
 *     }
 *     v3d_geometry_free(solid);
 *     v3d_context_free(context);
 *
 * A job, at the end of this file, checks whole files. The library prints nothing, and has no global state apart from
 * GDAL, GEOS and PROJ, which it loads when it needs them. Give each thread its own context. Finished geometries and
 * verdicts are read-only, may be shared between threads, and may outlive the context that made them.
 */
#ifndef VALID3D_H
#define VALID3D_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#if defined(__GNUC__) && !defined(_WIN32)
#define V3D_API __attribute__((visibility("default")))
#elif defined(V3D_EXPORTS)
#define V3D_API __declspec(dllexport)
#else
#define V3D_API
#endif

#define V3D_VERSION "0.2.0"

/* The version of the library that is running, which may be newer than V3D_VERSION. */
V3D_API const char *v3d_version(void);

/* Whether a call did its work. An invalid geometry is a result, not a failure. */
typedef enum v3d_status {
    V3D_OK = 0,
    V3D_OUT_OF_MEMORY = 1,
    V3D_INTERRUPTED = 2,
    V3D_BAD_ARGUMENT = 3,
    V3D_IO_FAILED = 4, /* of a job: something could not be read or written */
} v3d_status;

/* ---- Error codes: val3dity's, and 65x, 66x, 8xx and 907 ---- */

typedef enum v3d_code {
    V3D_TOO_FEW_POINTS = 101,
    V3D_CONSECUTIVE_POINTS_SAME = 102,
    V3D_RING_NOT_CLOSED = 103,
    V3D_RING_SELF_INTERSECTION = 104,
    V3D_INTERSECTION_RINGS = 201,
    V3D_DUPLICATED_RINGS = 202,
    V3D_NON_PLANAR_POLYGON_DISTANCE_PLANE = 203,
    V3D_NON_PLANAR_POLYGON_NORMALS_DEVIATION = 204,
    V3D_POLYGON_INTERIOR_DISCONNECTED = 205,
    V3D_INNER_RING_OUTSIDE = 206,
    V3D_INNER_RINGS_NESTED = 207,
    V3D_ORIENTATION_RINGS_SAME = 208,
    V3D_TOO_FEW_POLYGONS = 301,
    V3D_SHELL_NOT_CLOSED = 302,
    V3D_NON_MANIFOLD_CASE = 303,
    V3D_MULTIPLE_CONNECTED_COMPONENTS = 305,
    V3D_SHELL_SELF_INTERSECTION = 306,
    V3D_POLYGON_WRONG_ORIENTATION = 307,
    V3D_INTERSECTION_SHELLS = 401,
    V3D_DUPLICATED_SHELLS = 402,
    V3D_INNER_SHELL_OUTSIDE = 403,
    V3D_SOLID_INTERIOR_DISCONNECTED = 404,
    V3D_WRONG_ORIENTATION_SHELL = 405,
    V3D_INTERSECTION_SOLIDS = 501,
    V3D_DUPLICATED_SOLIDS = 502,
    V3D_DISCONNECTED_SOLIDS = 503,
    V3D_BUILDINGPARTS_OVERLAP = 601,
    V3D_CITYOBJECT_HAS_NO_GEOMETRY = 609,
    V3D_PARTS_DISCONNECTED = 651,
    V3D_SURFACE_WRONG_DIRECTION = 652,
    V3D_SURFACES_DIFFER_FROM_SOLID = 653,
    V3D_OPENING_OUTSIDE_SURFACE = 654,
    V3D_INTERIOR_OUTSIDE = 655,
    V3D_HEIGHT_MISMATCH = 656,
    V3D_TERRAIN_GAP = 657,
    V3D_DUPLICATE_ID = 661,
    V3D_OUTSIDE_ENVELOPE = 662,
    V3D_BROKEN_STRUCTURE = 663,
    V3D_CELLS_OVERLAP = 701,
    V3D_DUAL_VERTEX_OUTSIDE_CELL = 702,
    V3D_PRIMAL_DUAL_XLINKS_ERROR = 703,
    V3D_PRIMAL_DUAL_ADJACENCIES_INCONSISTENT = 704,
    V3D_FEATURES_CLASH = 801,
    V3D_VOLUMES_DIFFER = 811,
    V3D_SPACE_UNFILLED = 812,
    V3D_PARCEL_OUTSIDE = 813,
    V3D_BUILDING_FLOATS = 821,
    V3D_BUILDING_BURIED = 822,
    V3D_PRIMITIVE_NOT_UNIQUE = 851,
    V3D_REFERENCE_BROKEN = 852,
    V3D_FACE_NOT_TWO_SIDED = 853,
    V3D_ORIENTATION_IMPROPER = 854,
    V3D_BOUNDARY_NOT_CLOSED = 855,
    V3D_EXTENT_INVALID = 856,
    V3D_FACE_NOT_LINEAR = 857,
    V3D_INNER_BOUNDARY_OUTSIDE = 858,
    V3D_PRIMITIVES_INTERSECT = 859,
    V3D_INTERIOR_NOT_CONTIGUOUS = 860,
    V3D_INVALID_INPUT_FILE = 901,
    V3D_EMPTY_PRIMITIVE = 902,
    V3D_WRONG_INPUT_PARAMETERS = 903,
    V3D_FORMAT_NOT_SUPPORTED = 904,
    V3D_LIMIT_EXCEEDED = 907,
    V3D_UNKNOWN_ERROR = 999,
} v3d_code;

typedef struct v3d_code_info {
    v3d_code code;
    const char *name;    /* "SHELL_NOT_CLOSED" */
    const char *title;   /* "shell not closed" */
    const char *meaning; /* the rule that is broken */
    const char *cause;   /* how that usually comes about */
    const char *fix;     /* what people usually do about it */
} v3d_code_info;

/* Static text about a code; NULL if there is no such code. */
V3D_API const v3d_code_info *v3d_code_find(int code);

/* All codes in ascending order; NULL past the last. */
V3D_API const v3d_code_info *v3d_code_at(size_t index);

/* ---- Context: options, and working memory that is reused from call to call ---- */

typedef struct v3d_context v3d_context;

/* `allocate` returns memory aligned as malloc's is, or NULL. GEOS, which judges large faces, uses its own. */
typedef struct v3d_allocator {
    void *(*allocate)(void *data, size_t size);
    void (*release)(void *data, void *memory);
    void *data;
} v3d_allocator;

/* The allocator is copied; NULL means malloc. Returns NULL when out of memory. Free with v3d_context_free. */
V3D_API v3d_context *v3d_context_new(const v3d_allocator *allocator);
V3D_API void v3d_context_free(v3d_context *context);

/*
 * Sets PRIMITIVE, SNAP_TOL, PLANARITY_D2P_TOL, PLANARITY_N_TOL, OVERLAP_TOL, IGNORE, UNITS, MAX_MOVE, FLATTEN or ONLY,
 * as the open option of that name does. After V3D_BAD_ARGUMENT the option is unchanged, and v3d_context_message says
 * what is allowed.
 */
V3D_API v3d_status v3d_context_set_option(v3d_context *context, const char *name, const char *value);

/* Why the last option, text or CRS was refused. The context owns the text. */
V3D_API const char *v3d_context_message(const v3d_context *context);

/* Checks and repairs call `should_stop` often, and end with V3D_INTERRUPTED once it returns true. NULL removes it. */
V3D_API void v3d_context_set_interrupt(v3d_context *context, bool (*should_stop)(void *data), void *data);

/* The one call that may come from another thread. Work on the context ends with V3D_INTERRUPTED, now and later. */
V3D_API void v3d_context_cancel(v3d_context *context);

/* ---- Geometry ---- */

typedef enum v3d_primitive {
    V3D_AUTO = 0, /* loose faces: the library works out which of the five they are meant as */
    V3D_MULTI_SURFACE = 1,
    V3D_COMPOSITE_SURFACE = 2,
    V3D_SOLID = 3,
    V3D_MULTI_SOLID = 4,
    V3D_COMPOSITE_SOLID = 5,
} v3d_primitive;

/* Static text, such as "CompositeSolid". */
V3D_API const char *v3d_primitive_name(v3d_primitive primitive);

typedef struct v3d_geometry v3d_geometry;

/*
 * An empty geometry that uses the context's allocator; NULL when out of memory or `primitive` is none of the above.
 * Free with v3d_geometry_free. The calls that fill it copy their arrays. Once one fails, all later calls on the
 * geometry return the same status, v3d_validate included, so that one test at the end is enough.
 */
V3D_API v3d_geometry *v3d_geometry_new(const v3d_context *context, v3d_primitive primitive);
V3D_API void v3d_geometry_free(v3d_geometry *geometry);

/* Appends `count` points, given as x, y, z, x, y, z, ... Vertices are numbered from 0 in the order added. */
V3D_API v3d_status v3d_geometry_add_vertices(v3d_geometry *geometry, const double *xyz, size_t count);

/* Starts the next solid of a MultiSolid or CompositeSolid. The first solid needs no call. */
V3D_API v3d_status v3d_geometry_begin_solid(v3d_geometry *geometry);

/* Starts the next shell of the current solid. The first is the outer shell and needs no call; the rest are cavities. */
V3D_API v3d_status v3d_geometry_begin_shell(v3d_geometry *geometry);

/* Adds a face by its outer ring: vertex numbers, counterclockwise from outside, the first not repeated. */
V3D_API v3d_status v3d_geometry_add_face(v3d_geometry *geometry, const uint32_t *vertices, size_t count);

/* Adds an inner ring, clockwise from outside, to the last face. */
V3D_API v3d_status v3d_geometry_add_hole(v3d_geometry *geometry, const uint32_t *vertices, size_t count);

/*
 * A geometry as arrays. Each list of ends divides the level below it: ring i has the corners from ring_ends[i - 1], or
 * 0, up to ring_ends[i]. A surface is one solid of one shell.
 */
typedef struct v3d_arrays {
    v3d_primitive primitive;
    const double *xyz;       /* of the vertices */
    const uint32_t *corners; /* vertex numbers, the first of a ring not repeated */
    const uint32_t *ring_ends, *face_ends, *shell_ends, *solid_ends;
    size_t vertex_count, corner_count, ring_count, face_count, shell_count, solid_count;
} v3d_arrays;

/* The geometry owns the arrays, which hold until it is changed or freed. */
V3D_API v3d_arrays v3d_geometry_arrays(const v3d_geometry *geometry);

/*
 * A geometry from ISO or extended WKB or WKT, as loose faces: it gets the verdict that it would get in an OGR layer.
 * Its rings keep their closing points, also in v3d_geometry_arrays. An SRID is its CRS. Arcs are refused, and so are
 * additions to it. On V3D_OK, *geometry is the caller's. After V3D_BAD_ARGUMENT, v3d_context_message gives the place
 * and the cause.
 */
V3D_API v3d_status v3d_geometry_from_wkb(v3d_context *context, const void *wkb, size_t size, v3d_geometry **geometry);
V3D_API v3d_status v3d_geometry_from_wkt(v3d_context *context, const char *wkt, v3d_geometry **geometry);

/* Its units come from this CRS, such as "EPSG:4326", in place of the option UNITS. Easting or longitude is first. */
V3D_API v3d_status v3d_geometry_set_crs(v3d_context *context, v3d_geometry *geometry, const char *crs);

/* These write at most `size` bytes, and return how many all would take, with the NUL of the text. */
V3D_API size_t v3d_geometry_wkb(const v3d_geometry *geometry, void *buffer, size_t size);
V3D_API size_t v3d_geometry_wkt(const v3d_geometry *geometry, char *buffer, size_t size);

/* ---- Validation ---- */

typedef struct v3d_verdict v3d_verdict;

typedef enum v3d_validity {
    V3D_INVALID = 0,
    V3D_VALID = 1,
    V3D_UNCHECKED = 2, /* no error was found, but an ignored one kept later checks from running */
} v3d_validity;

/* One error. Later versions may add members at the end. Indices count from 0; -1 and NaN mean "does not apply". */
typedef struct v3d_error {
    v3d_code code;
    const char *message;          /* the error, its size and its place, in UTF-8 */
    double location[3];           /* on the error, in the geometry's coordinates */
    int solid, shell, face;       /* a face is counted within its shell; loose faces keep their own order */
    int other_solid, other_shell; /* the second party to an overlap */
    int other_face;               /* the second face of an intersection */
    double value;                 /* the measured distance, angle, area, volume or count */
    double tolerance;             /* the limit that was exceeded */
    const double *outline;        /* the offending edge, or the rim of a hole: x, y, z, ... */
    size_t outline_count;         /* points in `outline` */
} v3d_error;

/* On V3D_OK, *verdict is the caller's, to free with v3d_verdict_free. Otherwise it is NULL. */
V3D_API v3d_status v3d_validate(v3d_context *context, const v3d_geometry *geometry, v3d_verdict **verdict);
V3D_API void v3d_verdict_free(v3d_verdict *verdict);

V3D_API v3d_validity v3d_verdict_validity(const v3d_verdict *verdict);

/* What the geometry was checked as. */
V3D_API v3d_primitive v3d_verdict_primitive(const v3d_verdict *verdict);

/* The verdict owns its errors. v3d_verdict_error returns NULL past the last. */
V3D_API size_t v3d_verdict_error_count(const v3d_verdict *verdict);
V3D_API const v3d_error *v3d_verdict_error(const v3d_verdict *verdict, size_t index);

/* What could not be checked, or NULL if nothing was left out. The verdict owns the text. */
V3D_API const char *v3d_verdict_unchecked(const v3d_verdict *verdict);

/* The volume of a valid solid, or the sum over valid solids; NaN for anything else. */
V3D_API double v3d_verdict_volume(const v3d_verdict *verdict);

/* The area in 3D of all faces; NaN if there are none. */
V3D_API double v3d_verdict_area(const v3d_verdict *verdict);

/* ---- Repair ---- */

/* It owns all that it points to. Later versions may add members at the end. */
typedef struct v3d_repaired {
    const v3d_geometry *geometry; /* a copy of the original, if that was valid or could not be repaired */
    const v3d_verdict *verdict;   /* on that geometry */
    const char *refusal;          /* NULL, or why it is still invalid */
    const v3d_code *fixed;        /* the codes that were repaired, ascending */
    size_t fixed_count;
    double moved, added, cut; /* the farthest that a surface has moved, in metres, and areas in square metres */
    const uint32_t *origins;  /* for each face, the original one that it comes from; for a patch, one beside it */
    const bool *is_patch;     /* for each face */
} v3d_repaired;

/* On V3D_OK, *repaired is the caller's, to free with v3d_repaired_free. Otherwise it is NULL. */
V3D_API v3d_status v3d_repair(v3d_context *context, const v3d_geometry *geometry, v3d_repaired **repaired);
V3D_API void v3d_repaired_free(v3d_repaired *repaired);

/* ---- Jobs: all that `valid3d check` does with files. Later versions may add members at the end of any struct ---- */

typedef struct v3d_option_info {
    const char *name; /* "OVERLAP_TOL" */
    const char *type; /* "string", "string-select", "float" or "boolean", as GDAL has them */
    const char *initial, *help;
    const char *const *choices; /* up to NULL; or NULL */
} v3d_option_info;

/* The open options in turn, as static text. Returns false past the last. */
V3D_API bool v3d_option_describe(size_t index, v3d_option_info *info, size_t size_of_info);

/* NULL if "GDAL", "GEOS" or "PROJ" can be loaded; else static text on why not. Only GEOS is always needed. */
V3D_API const char *v3d_library_problem(const char *name);

/* A job runs once. Its callbacks come on the thread that runs it, and what they get holds until they return. */
typedef struct v3d_job v3d_job;

/* NULL when out of memory. Free with v3d_job_free. */
V3D_API v3d_job *v3d_job_new(void);
V3D_API void v3d_job_free(v3d_job *job);

/*
 * Sets any open option; or TITLE, for reports; or a flag of the command, such as OUTPUT, FORMAT, REPORT or OVERWRITE.
 * Texts are copied, and paths are in UTF-8. Once a call on a job has failed, all later ones return the same status.
 */
V3D_API v3d_status v3d_job_set_option(v3d_job *job, const char *name, const char *value);

/* A file, a folder, or anything that OGR opens. */
V3D_API v3d_status v3d_job_add_input(v3d_job *job, const char *path);

/* Only features with these FIDs are delivered and reported. Their verdicts are those that the whole layer gives. */
V3D_API v3d_status v3d_job_choose(v3d_job *job, const int64_t *fids, size_t count);

/* After V3D_IO_FAILED or V3D_INTERRUPTED, no output is written in part. */
V3D_API v3d_status v3d_job_run(v3d_job *job);

/* May come from any thread or callback. */
V3D_API void v3d_job_cancel(v3d_job *job);

/* The first failure, with its code, file, place and cause; or empty. */
V3D_API const char *v3d_job_message(const v3d_job *job);

/* `share` grows from 0 to 1. */
V3D_API void v3d_job_on_progress(v3d_job *job, void (*callback)(void *data, double share), void *data);

/* Comes once, after the last feature or row. If the job is cancelled before it returns, nothing is written. */
V3D_API void v3d_job_on_all_read(v3d_job *job, void (*callback)(void *data), void *data);

typedef enum v3d_job_level {
    V3D_JOB_REMARK = 0,
    V3D_JOB_WARNING = 1,
    V3D_JOB_BROKEN_OBJECT = 2, /* it is delivered with its error, and the rest is read */
    V3D_JOB_FAILURE = 3,
} v3d_job_level;

V3D_API void v3d_job_on_notice(v3d_job *job,
                               void (*callback)(void *data, v3d_job_level level, int code, const char *text),
                               void *data);

typedef struct v3d_job_error {
    const v3d_error *error;
    const char *object_id;
    const char *lod, *face_id, *other_id; /* may be NULL */
} v3d_job_error;

/* What a report counts as a feature, such as a building with its parts. */
typedef struct v3d_job_feature {
    const char *id, *type;
    const char *file, *layer; /* NULL if there is one input, and for a native format */
    v3d_validity validity;    /* V3D_UNCHECKED also where there was nothing to check */
    const char *unchecked;    /* NULL, or what was left out */
    const v3d_job_error *const *errors;
    size_t error_count, face_count;
    const v3d_code *fixed; /* by a repair */
    size_t fixed_count;
} v3d_job_feature;

V3D_API void v3d_job_on_feature(v3d_job *job, void (*callback)(void *data, const v3d_job_feature *feature), void *data);

/* ---- Jobs on tables. These need GDAL ---- */

typedef enum v3d_job_type {
    V3D_JOB_TEXT = 0,
    V3D_JOB_INTEGER = 1,
    V3D_JOB_INTEGER64 = 2,
    V3D_JOB_REAL = 3,
    V3D_JOB_BOOLEAN = 4
} v3d_job_type;

/* These two stand in arrays, and will not grow. */
typedef struct v3d_job_field {
    const char *name;
    v3d_job_type type;
} v3d_job_field;

typedef struct v3d_job_value {
    const char *text; /* NULL for a null of any type */
    int64_t integer;  /* also a boolean */
    double real;
} v3d_job_value;

typedef struct v3d_job_layer {
    const char *name;
    const char *crs; /* as WKT, or NULL */
    const v3d_job_field *fields, *error_fields;
    size_t field_count, error_field_count;
    size_t first_tag; /* where the v3d_ fields start */
} v3d_job_layer;

/* A feature of a tagged layer, or of its layer of errors. */
typedef struct v3d_job_row {
    size_t layer; /* counted over all that the job has offered */
    int64_t fid;
    const v3d_job_value *values;
    const void *wkb; /* of its first geometry, or NULL */
    size_t wkb_size;
    const struct v3d_job_row *next_error; /* the first of its errors, and on each of those the next; or NULL */
} v3d_job_row;

/*
 * An input is then one dataset, as for the driver. Its layers are offered before its rows, and one for which `on_layer`
 * returns false is not checked. A row that is not chosen comes too if it has the error of a chosen one in its group.
 */
V3D_API void v3d_job_on_rows(v3d_job *job, bool (*on_layer)(void *data, const v3d_job_layer *layer),
                             void (*on_row)(void *data, const v3d_job_row *row), void *data);

/* Whether the file is behind an input so far, or an option. A caller that writes rows itself must then spare it. */
V3D_API bool v3d_job_reads_file(const v3d_job *job, const char *path);

/* Whether the checks, under the options so far, may read a field of this name. A table can leave out the others. */
V3D_API bool v3d_job_reads_field(const v3d_job *job, const char *name);

/* Makes a table in memory the one input. `crs` and `wkb` may be NULL. */
V3D_API v3d_status v3d_job_begin_table(v3d_job *job, const char *crs, const v3d_job_field *fields, size_t count);
V3D_API v3d_status v3d_job_add_row(v3d_job *job, int64_t fid, const void *wkb, size_t size,
                                   const v3d_job_value *values);

#ifdef __cplusplus
}
#endif

#endif
