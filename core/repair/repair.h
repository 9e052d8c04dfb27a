/* The way into repair. */
#ifndef V3D_REPAIR_REPAIR_H
#define V3D_REPAIR_REPAIR_H

#include "model/context.h"
#include "model/feature.h"

/*
 * For a feature that has been checked. Each row with an error gets a `fix`, and if that is no refusal, its new shape
 * and the verdict on that. Runs under v3d_arena_try on the context's scratch arena and on `results`.
 */
void v3d_repair_feature(v3d_context *context, v3d_arena *results, v3d_feature *feature);

/* After the rules for a delivery. Runs under v3d_arena_try on `results`. */
void v3d_repair_directions(const v3d_options *options, v3d_arena *results, v3d_feature *feature);

#endif
