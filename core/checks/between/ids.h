/* 661: the ids so far, as hashes. Telling it of an id again, from the same place, changes nothing. */
#ifndef V3D_CHECKS_BETWEEN_IDS_H
#define V3D_CHECKS_BETWEEN_IDS_H

#include "checks/between/comparison.h"

/* All zeros is empty. */
typedef struct v3d_ids {
    struct v3d_id *slots;
    size_t count, size;
} v3d_ids;

/* Returns V3D_NONE for the first use of an id, or else the layer that has that. Abandons `arena` without memory. */
uint32_t v3d_ids_note(v3d_ids *ids, v3d_arena *arena, const char *id, v3d_address address, size_t number);
void v3d_ids_free(v3d_ids *ids);

#endif
