/* What the checks found out about one geometry. */
#ifndef V3D_MODEL_VERDICT_H
#define V3D_MODEL_VERDICT_H

#include "model/options.h"
#include "model/shape.h"

/* The public error, with what only the reports and the error layer need. */
typedef struct v3d_full_error {
    v3d_error base;
    const char *detail;                   /* the message without its code and title */
    uint32_t faces[2];                    /* the shape's own numbers of the faces concerned, or V3D_NONE */
    const char *face_id;                  /* what the source calls the first of them, or NULL */
    double thickness;                     /* of an overlap; otherwise NaN */
    const char *partner;                  /* the id of the other object in an overlap, or NULL */
    int partner_number;                   /* of that object's geometry */
    const char *other_feature, *other_id; /* in a clash: the other's id in reports, and in the error layer */
    bool is_echo;                         /* the partner has the same error, and comes first */
    const char *row_id;                   /* in a group: the id of the row at fault, or NULL */
    int64_t row_fid;

} v3d_full_error;

/* Summed over the shells. */
typedef struct v3d_topology {
    size_t vertices, edges;
    int64_t genus; /* of valid solids */
} v3d_topology;

/* How the faces were taken, so that a later check of the output can take them the same way. */
typedef struct v3d_arrangement {
    v3d_indices shell_ends, solid_ends; /* empty for one shell, and where they do not follow the order of the faces */
    bool is_shuffled;                   /* that is the case */
    bool is_guessed;                    /* nothing stated the primitive */
    bool must_close;
    v3d_winding winding;
} v3d_arrangement;

struct v3d_verdict {
    v3d_primitive primitive; /* V3D_AUTO if there was nothing to check */
    V3D_LIST(v3d_full_error) errors;
    size_t unlisted; /* errors that this copy leaves out */
    v3d_arrangement arrangement;
    const char *unchecked; /* what could not be checked, and why */
    bool stopped_at_faces; /* errors in faces kept the checks of a shell from running */
    size_t face_count;
    double volume, area;
    v3d_topology topology; /* counted only for a cadastre */
    bool *turned;          /* NULL, or for each face of an undirected shape, whether it had to be turned */
};

#define V3D_ONLY_POINTS_OR_LINES "not checked: it has only points or lines"
#define V3D_NO_TERRAIN "not checked for 821 and 822: the terrain has no data under it"

v3d_verdict v3d_verdict_empty(void);

/* An error without a place or a measure. `detail` is not copied. The pointer holds until the next one is added. */
v3d_full_error *v3d_verdict_add(v3d_arena *arena, v3d_verdict *verdict, v3d_code code, const char *detail);

void v3d_verdict_codes(const v3d_verdict *verdict, v3d_code_set *codes);

#endif
