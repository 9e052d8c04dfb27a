/* The rules that run only on request, as far as they need no more than a feature and its neighbours in a batch. */
#ifndef V3D_CHECKS_DELIVERY_DELIVERY_H
#define V3D_CHECKS_DELIVERY_DELIVERY_H

#include "model/context.h"
#include "model/source.h"

/* After the checks and any repair. Runs under v3d_arena_try on the context's scratch arena and on the batch's. */
void v3d_apply_rules(v3d_context *context, const v3d_request *request, v3d_batch *batch, size_t feature);

/* Whether a face with 652 would be right if it were turned. */
bool v3d_needs_only_turning(const v3d_row *row, uint32_t face);

#endif
