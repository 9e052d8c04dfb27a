/* The rules that run only on request, as far as they need no more than a feature and its neighbours in a batch. */
#ifndef V3D_CHECKS_DELIVERY_DELIVERY_H
#define V3D_CHECKS_DELIVERY_DELIVERY_H

#include "model/context.h"
#include "model/source.h"

/* The building whose rooms follow it in a batch, which is prepared once for them all. Start a batch with all zeros. */
typedef struct v3d_host {
    size_t passed;               /* features that were looked at */
    const v3d_feature *building; /* may be NULL */
    struct v3d_soup *soup;       /* NULL until a room needs it */
    v3d_mark mark;               /* of the scratch arena, before the soup */
} v3d_host;

/*
 * After the checks and any repair, for the features of a batch in their order. Runs under v3d_arena_try on the
 * context's scratch arena and on the batch's. The host holds memory in the former until the batch is done.
 */
void v3d_apply_rules(v3d_context *context, const v3d_request *request, v3d_batch *batch, size_t feature,
                     v3d_host *host);

/* Whether a face with 652 would be right if it were turned. */
bool v3d_needs_only_turning(const v3d_row *row, uint32_t face);

#endif
