/* What flows from a source, through the checks, to the sinks. */
#ifndef V3D_MODEL_FEATURE_H
#define V3D_MODEL_FEATURE_H

#include "model/dual_graph.h"
#include "model/fix.h"

typedef struct v3d_crs v3d_crs;

/* From narrow to wide: a field takes the widest kind among its values. */
typedef enum v3d_value_kind {
    V3D_VALUE_NULL,
    V3D_VALUE_BOOLEAN,
    V3D_VALUE_INTEGER,
    V3D_VALUE_INTEGER64,
    V3D_VALUE_REAL,
    V3D_VALUE_JSON, /* a list or an object, as text */
    V3D_VALUE_STRING,
} v3d_value_kind;

typedef struct v3d_attribute {
    const char *name;
    v3d_value_kind kind;
    int64_t integer; /* also a boolean */
    double real;     /* also an integer */
    const char *text;
} v3d_attribute;

typedef struct v3d_object {
    const char *id, *type;
    const char *parent; /* may be NULL */
    V3D_LIST(v3d_attribute) attributes;
    bool is_mesh;        /* an object of a mesh file */
    bool hides_groups;   /* in OBJ: it has several, and is read as one */
    bool has_other_lods; /* which the LOD option left out */
    const void *origin;  /* the source's own, for its writer */
    /* Only read for the rules that need them: */
    double stated_height; /* in metres, or 0 */
    const char *flaw;     /* NULL, or what is wrong with its structure */
    const char *kind;     /* of an OGR feature: the type in its fields, or NULL */
    bool has_no_kind;     /* its source does not say what objects are, so any solid may be a building */
    uint32_t index;       /* in CityJSON: its place among the objects of its document or line */
} v3d_object;

/* What was undone of the way that a driver delivers faces. */
typedef enum v3d_treatment {
    V3D_AS_DELIVERED,
    V3D_STRIPS_STRAIGHTENED,
    V3D_RINGS_REGROUPED,
    V3D_FOURTH_CORNERS_DROPPED
} v3d_treatment;

/* How a row is checked with others. The rows of a pool are one geometry, whose shape and verdict are on the first. */
typedef struct v3d_ties {
    uint64_t whole;    /* 0, or a number that all rows share which were checked together */
    uint32_t part;     /* the number of its object in the whole */
    bool has_siblings; /* its verdict depends on other rows of its feature, or would under AS_SOLID */
    bool is_skin;      /* surfaces of a building that has no solid at their level of detail */
    bool was_surface;  /* in its first source, whatever it was checked as since */
    bool is_cell;      /* of an indoor model, whose cells share a lattice */
    bool is_pooled;    /* with the rows of its object that are too */
    v3d_primitive pool_primitive;
    uint32_t first_face;        /* its own, in the pool */
    const v3d_shape *own_shape; /* once it is in a pool */
    const v3d_lineage *sources; /* on its first row: for each face of the pool */
    const v3d_verdict *verdict; /* the pool's, on all rows but its first; else NULL */
} v3d_ties;

/* One geometry of an object. An object without any has one row too. */
typedef struct v3d_row {
    const v3d_object *object;
    int number;             /* among the object's geometries */
    const char *lod;        /* may be NULL */
    const v3d_shape *shape; /* NULL if there is nothing to check, or it could not be read */
    v3d_crs *crs;           /* NULL if it is the source's, or there is none */
    /* NULL, or for each corner, where it lies from the vertex that is its anchor: metres to the east, north and up. */
    const v3d_vec *offsets;
    v3d_units units;
    bool has_own_units;   /* which its file states apart from any CRS */
    bool was_swapped;     /* the source had northing first */
    double stated_volume; /* in cubic metres, or 0 */
    bool is_judged;       /* its verdict comes from elsewhere */
    v3d_treatment treatment;
    v3d_ties ties;
    const v3d_bounds *extents[2]; /* NULL, or as its file and its object state them, in their order of axes */
    v3d_form form;
    const v3d_fix *fix; /* NULL unless repair has dealt with it */
    v3d_verdict verdict;
} v3d_row;

/* The shape that the source has for the row, and the verdict that holds for it. */
static inline const v3d_shape *v3d_row_own_shape(const v3d_row *row)
{
    return row->ties.is_pooled ? row->ties.own_shape : row->shape;
}

static inline const v3d_verdict *v3d_row_verdict(const v3d_row *row)
{
    return row->ties.verdict ? row->ties.verdict : &row->verdict;
}

/* Whether its own shape is another than the source has. */
static inline bool v3d_row_is_rewritten(const v3d_row *row)
{
    return row->fix && (row->fix->lineage || row->fix->is_absorbed);
}

static inline const char *v3d_object_kind(const v3d_object *object)
{
    return object->kind ? object->kind : object->type;
}

/* What a face means, by its own surface or else by its object. NULL if neither says. */
static inline const v3d_surface *v3d_row_surface(const v3d_row *row, const v3d_shape *shape, uint32_t face)
{
    return shape->surfaces && shape->surfaces[face] ? shape->surfaces[face]
                                                    : v3d_surface_named(v3d_object_kind(row->object));
}

/* Whether its shape has corners, and none that was refused as no number or out of range. */
bool v3d_row_has_coordinates(const v3d_row *row);

/* Objects that are checked together: one by itself, or a building, bridge or tunnel, followed by its parts. */
typedef struct v3d_feature {
    V3D_LIST(v3d_row) rows;
    const v3d_dual_graph *graph; /* of an indoor model, whose cells are the rows; else NULL */
    bool has_parts;              /* solids of one level of detail must not overlap */
    bool is_one;                 /* reports count all its objects as one feature */
    bool is_judged;              /* its verdicts came with it */
    bool is_restored;            /* from tagged rows, whose ties came with them */
    bool lacks_geometry;         /* for 609 */
    size_t other_lods;           /* geometries that the LOD option left out */
    void *origin;                /* the source's own */
    V3D_LIST(const char *) ids;  /* all that it brings, if they are to be unique */
} v3d_feature;

/* Some rows of one feature, in a run. */
typedef struct v3d_rows {
    const v3d_row *items;
    size_t count;
} v3d_rows;

/* The rows of the next object, or all if the feature is one. Start with all zeros. */
bool v3d_feature_next_run(const v3d_feature *feature, v3d_rows *rows);

/* The next run that reports count as a feature, under the id of its first row. A pool counts
 * with its first row. Start with all zeros. */
bool v3d_feature_next_counted(const v3d_feature *feature, v3d_rows *rows);

/* Invalid if any row is; valid if something was checked, and nothing left out. */
v3d_validity v3d_rows_validity(v3d_rows rows);
size_t v3d_rows_faces(v3d_rows rows);

/* What repair has done to some rows, of which a pool counts once. */
typedef struct v3d_fixes {
    bool was_invalid, is_rewritten;
    v3d_code_set codes;
    double moved, added, cut;
    const char *refusal; /* the first */
} v3d_fixes;

v3d_fixes v3d_rows_fixes(v3d_rows rows);

/* An overlap is on the rows of both its parts. Where they are one feature, reports list it once. */
static inline bool v3d_feature_lists(const v3d_feature *feature, const v3d_row *row, const v3d_full_error *error)
{
    return !error->is_echo || error->other_feature || (!feature->is_one && error->partner != row->object->id);
}

/* Sets how the feature is checked and counted, from the type of its first object. */
void v3d_feature_set_kind(v3d_feature *feature, const char *type);

/* Buildings, bridges and tunnels, also as an extension names them, and their parts. */
bool v3d_type_is_part(const char *type);
bool v3d_type_may_have_parts(const char *type);

v3d_row *v3d_feature_add_row(v3d_arena *arena, v3d_feature *feature, const v3d_object *object);

/* "2" and "2.0" are the same. Either may be NULL. */
bool v3d_same_lod(const char *a, const char *b);

/* Whether the LOD option lets a geometry through. One that states no level always passes. */
bool v3d_lod_is_wanted(const v3d_options *options, const char *lod);

#endif
