/* What the rules for a delivery know beyond one feature: the ids so far, how the land is covered, and the terrain. */
#ifndef V3D_INPUT_SITE_H
#define V3D_INPUT_SITE_H

#include "input/pass.h"
#include "input/site/terrain.h"

CPL_C_START

#include "checks/between/cover.h"
#include "checks/between/ids.h"

struct v3d_site {
    v3d_context *context; /* with the options, whose texts must outlive it */
    v3d_arena arena;
    v3d_ids ids;
    v3d_cover cover;
    v3d_terrain *terrain;
    /* NULL, or adds the records of all inputs and then calls v3d_site_settle. It runs once that is needed. */
    void (*gather)(void *data);
    void *gather_data;
    v3d_failure failure;
};

/* Whether the inputs may be read for the site as well, so that a pipe needs a copy. */
bool v3d_site_reads_inputs(const v3d_options *options);
bool v3d_site_is_own_terrain(const v3d_options *options);

/* Without a terrain as yet. NULL unless a rule needs a site. */
v3d_site *v3d_site_new(const v3d_options *options);
void v3d_site_free(v3d_site *site);

void v3d_site_fail(v3d_site *site, v3d_code code, const char *cause);

/* What is taken from a record: the first two are for the inputs, and the others for the file of a terrain. */
typedef enum v3d_site_use { V3D_FOR_COVER, V3D_FOR_COVER_AND_IDS, V3D_FOR_RELIEF, V3D_FOR_ALL_FACES } v3d_site_use;

static inline bool v3d_is_use_of_input(v3d_site_use use)
{
    return use == V3D_FOR_COVER || use == V3D_FOR_COVER_AND_IDS;
}

/* For a record of a pass without verdicts; and once all have come. */
void v3d_site_add(v3d_site *site, const v3d_record *record, v3d_site_use use);
void v3d_site_settle(v3d_site *site);

/* Gathers now, unless that is done. */
void v3d_site_complete(v3d_site *site);

/* For a row of a pass. Runs under v3d_arena_try on `arena`. */
void v3d_site_apply(v3d_site *site, v3d_arena *arena, const v3d_layer *layer, int64_t fid, const v3d_feature *feature,
                    v3d_row *row);

/* Warns of the rules that are asked for and cannot run on a dataset, under v3d_arena_try on its arena. */
void v3d_tell_of_unfit_rules(v3d_dataset *dataset);

CPL_C_END

#endif
