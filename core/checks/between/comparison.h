/*
 * The rules between features: clashes, and those of a cadastral plan. A first pass over the inputs gives the comparison
 * every row. It then compares them, and a second pass adds what it found to each row's verdict.
 */
#ifndef V3D_CHECKS_BETWEEN_COMPARISON_H
#define V3D_CHECKS_BETWEEN_COMPARISON_H

#include "model/source.h"

#include <stdio.h>

typedef enum v3d_role {
    V3D_COMPARED, /* outside a cadastre */
    V3D_EXEMPT,
    V3D_CREATED,      /* a primary parcel */
    V3D_EXTINGUISHED, /* likewise */
    V3D_SECONDARY,
    V3D_BYSTANDER, /* a primary parcel in any other state */
} v3d_role;

/* What finds a row again in the second pass. */
typedef struct v3d_address {
    uint32_t layer; /* counted over all inputs */
    int64_t fid;
} v3d_address;

/* A checked row, as the comparison is told of it. The texts are copied. */
typedef struct v3d_offered_row {
    const v3d_row *row;
    v3d_address address;
    bool starts_feature; /* the rows of one feature have had their own rules, and are not compared */
    bool is_field;       /* its number is that of a geometry field, which is a level of its own */
    bool is_exempt;
    const char *feature_id; /* as reports have it */
    const char *source_id;  /* as the error layer has it */
    const char *origin;     /* its file or layer where there are several; else NULL */
    const char *state, *class_name;
} v3d_offered_row;

typedef struct v3d_parcel {
    const char *id, *state, *class_name;
    v3d_role role;
    bool is_solid, is_sound; /* before any comparison */
    double volume;
    size_t faces;
    v3d_topology topology;
} v3d_parcel;

typedef enum v3d_ruling { V3D_RULE_PASSED, V3D_RULE_FAILED, V3D_NOT_APPLICABLE } v3d_ruling;

typedef struct v3d_rule {
    const char *name;
    v3d_ruling ruling;
    const char *note;
} v3d_rule;

enum { V3D_RULES = 4 };

/* What the reports show. Counts are of geometries. */
typedef struct v3d_findings {
    bool is_cadastre;
    uint64_t compared, invalid, not_solid, exempt, clashes;
    uint64_t crowded; /* compared with only some of their neighbours, once they had a clash */
    V3D_LIST(v3d_parcel) parcels;
    v3d_rule rules[V3D_RULES];
    double created, extinguished, tolerance;       /* volumes */
    double thin_gaps, thin_overlaps, thin_outside; /* volumes that are set aside as rounding */
    const char *refusal;                           /* NULL, or why the parcels are no plan */
} v3d_findings;

typedef struct v3d_comparison v3d_comparison;

/* NULL when out of memory. The request's texts must outlive it. `open_file` gives a temporary one, or NULL. */
v3d_comparison *v3d_comparison_new(const v3d_request *request, FILE *(*open_file)(void));
void v3d_comparison_free(v3d_comparison *comparison);

/* All rows must have the same units. After a failure these do nothing, and return it again. */
v3d_status v3d_comparison_add(v3d_comparison *comparison, const v3d_offered_row *offered);
v3d_status v3d_comparison_compare(v3d_comparison *comparison);

/* Runs under v3d_arena_try on the arena of the verdict, whose texts may then point into the comparison. */
void v3d_comparison_apply(const v3d_comparison *comparison, v3d_arena *arena, v3d_address address, v3d_row *row);

/* What comparing found for the solid that was the `number`th to be held, from 0; NULL if nothing. */
const v3d_verdict *v3d_comparison_verdict(const v3d_comparison *comparison, uint64_t number);

const v3d_findings *v3d_comparison_findings(const v3d_comparison *comparison);

#endif
