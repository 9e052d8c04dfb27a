/*
 * The wholes of a tagged layer, after its rows were edited. `v3d_layout` says what was checked together, but a row that
 * was added or given another parent since belongs where its `id`, `parent`, `type` and `lod` now put it. A *family* is
 * the rows of one building at one level of detail.
 */
#ifndef V3D_INPUT_FAMILIES_H
#define V3D_INPUT_FAMILIES_H

#include "input/pass.h"

/* All zeros at the start. Its owner frees the arena. */
typedef struct v3d_families {
    v3d_arena arena;
    V3D_LIST(struct v3d_relative) rows;
    bool holds_all;  /* else it holds one building at a time, which is enough to see that nothing was edited */
    bool may_differ; /* from the layouts; all rows must then be added again, with `holds_all` */
} v3d_families;

/* These take the records of a whole pass in their order, and run under v3d_arena_try on the arena. */
void v3d_families_add(v3d_families *families, const v3d_record *record);
void v3d_families_settle(v3d_families *families);

/* For the record with this number in the pass. Its `whole` is 0 unless that is another than its layout has. */
v3d_ties v3d_families_new_ties(const v3d_families *families, size_t number);

#endif
