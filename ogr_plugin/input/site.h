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
    /* NULL, or calls v3d_site_gather on all inputs and then v3d_site_settle. It runs once that is needed. */
    void (*gather)(void *data);
    void *gather_data;
    v3d_notice failure; /* no text until something went wrong */
    char message[V3D_MESSAGE_SIZE];
};

/* Whether the inputs may be read for the site as well, so that a pipe needs a copy. */
bool v3d_site_reads_inputs(const v3d_options *options);
bool v3d_site_is_own_terrain(const v3d_options *options);

/* Opens the terrain. NULL unless a rule needs a site. */
v3d_site *v3d_site_new(const v3d_options *options);
void v3d_site_free(v3d_site *site);

/* A pass without verdicts, over an input whose `site` this is. */
void v3d_site_gather(v3d_site *site, v3d_dataset *dataset);
void v3d_site_settle(v3d_site *site);

/* For a row of a pass. Runs under v3d_arena_try on `arena`. */
void v3d_site_apply(v3d_site *site, v3d_arena *arena, const v3d_layer *layer, int64_t fid, const v3d_feature *feature,
                    v3d_row *row);

/* Warns of the rules that are asked for and cannot run on a dataset, under v3d_arena_try on its arena. */
void v3d_tell_of_unfit_rules(v3d_dataset *dataset);

/* ---- profiles.c ---- */

/* Applies the option PROFILE. *text is what the options then point into, for CPLFree. */
bool v3d_profile_load(v3d_options *options, char **text, char message[V3D_MESSAGE_SIZE]);

CPL_C_END

#endif
