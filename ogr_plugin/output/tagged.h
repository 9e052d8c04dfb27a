/* Any input as layers with validity fields. The driver and the command are both built on this. */
#ifndef V3D_OUTPUT_TAGGED_H
#define V3D_OUTPUT_TAGGED_H

#include "output/layers/records.h"

CPL_C_START

/* As v3d_dataset_open, and with the layers defined. */
v3d_dataset *v3d_tagged_open(const v3d_opening *opening);

/* layer_report.c: makes a pass, and returns its report for VSIFree. NULL when out of memory or temporary space. */
char *v3d_layer_report(const v3d_layer *layer, const char *title, bool as_html);

CPL_C_END

#endif
