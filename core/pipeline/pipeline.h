/*
 * One pass over a source: reads ahead, decodes and validates on all cores, and hands back batches in order. Reading
 * stays on the caller's thread, as GDAL needs, and a fixed ring of batches bounds the memory.
 */
#ifndef V3D_PIPELINE_PIPELINE_H
#define V3D_PIPELINE_PIPELINE_H

#include "model/source.h"

typedef struct v3d_pipeline v3d_pipeline;

/* NULL when out of memory. */
v3d_pipeline *v3d_pipeline_start(v3d_source *source, const v3d_request *request, v3d_cursor from);

/* The next batch, which holds until the next call. NULL at the end, after a fatal notice, or on request to stop. */
v3d_batch *v3d_pipeline_next(v3d_pipeline *pipeline);

/* For lack of memory: leaves only a fatal notice in the batch in hand, and makes it the last. */
void v3d_pipeline_abandon(v3d_pipeline *pipeline, v3d_batch *batch);

/* May come at any time. */
void v3d_pipeline_stop(v3d_pipeline *pipeline);

#endif
