/* The first pass of a survey between features, over datasets. */
#ifndef V3D_SURVEYING_H
#define V3D_SURVEYING_H

#include "pass.h"

CPL_C_START

typedef struct v3d_surveying {
    v3d_survey *survey;
    v3d_options options;
    bool names_files; /* there are several */
    uint32_t layers;  /* so far */
    bool has_solid, has_condition, has_state;
    v3d_units units;
    OGRSpatialReferenceH system; /* of the first solid that has one */
    v3d_notice failure;          /* no text until something went wrong */
    char message[V3D_MESSAGE_SIZE], condition_error[V3D_MESSAGE_SIZE / 2];
} v3d_surveying;

static inline bool v3d_options_survey(const v3d_options *options)
{
    return options->clash || options->cadastre || options->topology == V3D_TOPOLOGY_BUILD;
}

v3d_surveying v3d_surveying_begin(const v3d_request *request, bool names_files);

/* The dataset must be open for rows. Returns the number of its first layer, for `first_layer` in the second pass. */
uint32_t v3d_surveying_add(v3d_surveying *job, v3d_dataset *dataset, const v3d_request *request);

/* Compares. Returns the survey, which the caller frees; NULL after a failure. */
v3d_survey *v3d_surveying_end(v3d_surveying *job);

/* ---- condition.cpp: OGR SQL's WHERE, which GDAL has only in C++ ---- */

typedef struct v3d_condition v3d_condition;

/* NULL if it does not fit the fields; GDAL's last error says why. */
v3d_condition *v3d_condition_new(OGRFeatureDefnH definition, const char *text);
bool v3d_condition_holds(v3d_condition *condition, OGRFeatureH feature);
void v3d_condition_free(v3d_condition *condition);

CPL_C_END

#endif
