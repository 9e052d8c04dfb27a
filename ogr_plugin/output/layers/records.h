/* Records as the features of a tagged layer, and of its layer of errors. */
#ifndef V3D_OUTPUT_LAYERS_RECORDS_H
#define V3D_OUTPUT_LAYERS_RECORDS_H

#include "input/pass.h"

CPL_C_START

/* Whether the KEEP option lets it through. */
bool v3d_record_is_kept(const v3d_record *record);

/* The caller owns these. The first takes the source's geometry, so it works once. The second ends with NULL. */
OGRFeatureH v3d_record_take_feature(v3d_record *record);
OGRFeatureH v3d_record_next_error(v3d_record *record);

/* Copies what a feature has onto another of a different definition, but moves its geometries. */
void v3d_move_feature(OGRFeatureH from, OGRFeatureH to, const int *field_of);

CPL_C_END

#endif
