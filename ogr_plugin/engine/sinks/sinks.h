/* The sinks of one job, and their kinds. */
#ifndef V3D_ENGINE_SINKS_SINKS_H
#define V3D_ENGINE_SINKS_SINKS_H

#include "engine/sinks/sink.h"

/* All that the job asks for, as a list. One that cannot be opened has a failure. */
v3d_sink *v3d_sinks_open(const v3d_job *job);
void v3d_sinks_close(v3d_sink *sinks);

/* ---- A file for each kind ---- */

v3d_sink *v3d_ogr_sink(const v3d_job *job);
v3d_sink *v3d_topology_sink(const v3d_job *job);
v3d_sink *v3d_embedded_sink(const v3d_job *job);
v3d_sink *v3d_off_sink(const v3d_job *job);
v3d_sink *v3d_line_sink(const v3d_job *job);

/* NULL unless the output is to be in the input's own format. */
v3d_sink *v3d_native_sink(const v3d_job *job);

/* The format of a file, if it is one in which it can be written back; else NULL. */
const char *v3d_own_format(const char *path);

#endif
