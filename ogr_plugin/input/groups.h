/*
 * Rows that are checked together: those that GROUP_BY pools, and the parts of a building in a tagged layer. Their
 * verdicts are found before the first pass that needs them, so that they depend on no filter and on no order of rows.
 */
#ifndef V3D_INPUT_GROUPS_H
#define V3D_INPUT_GROUPS_H

#include "input/pass.h"

CPL_C_START

/* ---- keys.c ---- */

/* Finds the fields of GROUP_BY in each layer. Runs under v3d_arena_try on the dataset's arena. */
void v3d_find_group_fields(v3d_dataset *dataset);

bool v3d_is_grouped_by_option(const v3d_layer *layer);
bool v3d_has_families(const v3d_layer *layer); /* see families.h */
bool v3d_may_have_groups(const v3d_layer *layer);

/* All zeros at the start of a pass. A layer of 0.1.0 names only a row's parent, which an earlier row has tied. */
typedef struct v3d_key_reader {
    v3d_text key, root, last_id, last_parent;
    uint64_t new_whole; /* 0, or that of the next record in place of what its layout has */
} v3d_key_reader;

/* What the record shares with the others of its group, until the next call; NULL if it is in none. */
const char *v3d_group_key(v3d_arena *arena, v3d_key_reader *reader, const v3d_record *record);

/* The number of a whole in v3d_layout. It is the same by every route, and differs between two buildings of one id. */
uint64_t v3d_whole_of(int64_t first_fid, const char *id, const char *lod);

/* Whether a field of the source, other than an earlier check's, has a say in verdicts or errors. */
bool v3d_checks_read_field(const v3d_layer *layer, int field);

/* Has the source, which must be the layer's or another handle on it, leave out the geometry; or no longer. */
void v3d_read_keys_only(OGRLayerH source, bool only);

/* ---- groups.c ---- */

/* Sets the layer's `groups`, unless they are there. On failure it tells the plan's on_notice, and returns false. */
bool v3d_check_groups(const v3d_pass_plan *plan);

CPL_C_END

#endif
