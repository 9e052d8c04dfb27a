/* The outputs of one run, and their kinds. */
#ifndef V3D_CLI_OUTPUTS_OUTPUTS_H
#define V3D_CLI_OUTPUTS_OUTPUTS_H

#include "cli/outputs/output.h"

/* All that the arguments ask for, as a list. One that cannot be opened has a failure. */
v3d_output *v3d_outputs_open(const v3d_arguments *arguments);
void v3d_outputs_close(v3d_output *outputs);

/* ---- A file for each kind ---- */

v3d_output *v3d_ogr_output(const v3d_arguments *arguments);
v3d_output *v3d_topology_output(const v3d_arguments *arguments);
v3d_output *v3d_embedded_output(const v3d_arguments *arguments);
v3d_output *v3d_off_output(const v3d_arguments *arguments);
v3d_output *v3d_line_output(const v3d_arguments *arguments);

/* NULL unless the output is to be in the input's own format. */
v3d_output *v3d_native_output(const v3d_arguments *arguments);

#endif
