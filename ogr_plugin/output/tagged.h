/* Any input as layers with validity fields. The driver and the command are both built on this. */
#ifndef V3D_OUTPUT_TAGGED_H
#define V3D_OUTPUT_TAGGED_H

#include "output/layers/records.h"

CPL_C_START

/* As v3d_dataset_open, and with the layers defined. */
v3d_dataset *v3d_tagged_open(const v3d_opening *opening);

/* Which features a report is on. */
typedef struct v3d_chosen {
    const GIntBig *fids; /* ascending; NULL for all */
    size_t count;
    bool is_filtered; /* by the source */
} v3d_chosen;

int v3d_compare_fids(const void *a, const void *b);
bool v3d_has_chosen(v3d_chosen chosen, GIntBig fid);

/* For the first record of a feature, which in a native format has a FID for each of its rows. */
bool v3d_is_chosen(v3d_chosen chosen, const v3d_record *record);

/* layer_report.c: makes a pass, and returns its report for VSIFree. NULL when out of memory or temporary space. */
char *v3d_layer_report(const v3d_layer *layer, const char *title, bool as_html, v3d_chosen chosen);

/* Visits, as features for a report, the losses that are on no feature of a layer. Runs under v3d_arena_try on `arena`.
 */
void v3d_each_lost_feature(const v3d_dataset *dataset, v3d_arena *arena,
                           void (*visit)(void *data, const v3d_layer *layer, const v3d_feature *feature), void *data);

CPL_C_END

#endif
