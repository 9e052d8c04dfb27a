/* Between the files of the reader of the 3D Cadastral Survey Data Model. */
#ifndef V3D_FORMATS_CSDM_CSDM_H
#define V3D_FORMATS_CSDM_CSDM_H

#include "base/names.h"
#include "formats/json/common.h"

/* A feature of the plan: a point, an edge, a ring, a face, a shell, a solid or a parcel. */
typedef struct v3d_csdm_element {
    v3d_json feature;
    const char *id, *kind; /* its featureType, or that of its collection; may be NULL */
    bool is_parcel, is_used, is_ambiguous;
} v3d_csdm_element;

typedef struct v3d_csdm_plan {
    v3d_json_outline *outline;
    v3d_json_parser *parser; /* holds the tree, which all threads read */
    v3d_names ids;
    V3D_LIST(v3d_csdm_element) elements;
    v3d_indices rows;
    bool has_places; /* its points are taken in the plan's CRS, and not as GeoJSON has them */
} v3d_csdm_plan;

typedef struct v3d_csdm_tracing {
    const v3d_csdm_plan *plan;
    v3d_arena *scratch;
    v3d_shape draft;
    v3d_vecs vertices;
    V3D_LIST(const char *) face_names;
    double stated_volume; /* of its solids; NaN unless all state one */
    size_t steps;
    const char *cause; /* NULL, or the first thing that is wrong */
    v3d_code code;
} v3d_csdm_tracing;

/* The type of its topology; empty if it has none. */
const char *v3d_csdm_type(v3d_json feature);

/* tracing.c: follows the element's references down to its points. */
void v3d_csdm_trace(v3d_csdm_tracing *job, const v3d_csdm_element *element);

#endif
