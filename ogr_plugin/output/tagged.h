/* Any input as layers with validity fields. */
#ifndef V3D_OUTPUT_TAGGED_H
#define V3D_OUTPUT_TAGGED_H

#include "input/opening/opening.h"
#include "output/layers/records.h"

CPL_C_START

/* As v3d_dataset_open, and with the layers defined. */
v3d_dataset *v3d_tagged_open(const v3d_opening *opening);

CPL_C_END

#endif
