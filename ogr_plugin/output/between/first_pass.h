/* The first pass of a comparison between features, over datasets. */
#ifndef V3D_OUTPUT_FIRST_PASS_H
#define V3D_OUTPUT_FIRST_PASS_H

#include "output/layers/records.h"

CPL_C_START

typedef struct v3d_first_pass {
    v3d_comparison *comparison;
    v3d_options options;
    bool names_files; /* there are several */
    uint32_t layers;  /* so far */
    bool has_solid, has_condition, has_state;
    v3d_units units;
    OGRSpatialReferenceH system; /* of the first solid that has one */
    const v3d_crs *agreed;       /* the last of the dataset in hand that was found to fit */
    v3d_failure failure;
    char condition_error[V3D_MESSAGE_SIZE / 2];
} v3d_first_pass;

/* Whether a first pass is needed. Building a topology holds all solids anyway, and can do without one. */
static inline bool v3d_options_compare(const v3d_options *options)
{
    return options->between.clash || options->between.cadastre ||
           (options->topology.verb == V3D_TOPOLOGY_BUILD && options->between.exempt);
}

v3d_first_pass v3d_first_pass_begin(const v3d_request *request, bool names_files);

/* The dataset must be open for rows. Returns the number of its first layer, for `first_layer` in the second pass. */
uint32_t v3d_first_pass_add(v3d_first_pass *job, v3d_dataset *dataset, const v3d_request *request);

/* In place of whole datasets: one row of a pass that someone else makes. Nothing is exempt. */
void v3d_first_pass_offer(v3d_first_pass *job, const v3d_record *record, const v3d_row *row);

/* Compares. Returns the comparison, which the caller frees; NULL after a failure. */
v3d_comparison *v3d_first_pass_end(v3d_first_pass *job);

/* ---- condition.c: OGR SQL's WHERE ---- */

typedef struct v3d_condition v3d_condition;

/* Whether a field could be named in the text, in any case. */
bool v3d_text_names(const char *text, const char *name);

/* NULL if it does not fit the fields; GDAL's last error says why. */
v3d_condition *v3d_condition_new(OGRFeatureDefnH definition, const char *text);
bool v3d_condition_holds(v3d_condition *condition, OGRFeatureH feature);
void v3d_condition_free(v3d_condition *condition);

CPL_C_END

#endif
