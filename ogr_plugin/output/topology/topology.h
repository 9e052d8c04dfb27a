/* A partition of space in OGR tables. */
#ifndef V3D_OUTPUT_TOPOLOGY_TOPOLOGY_H
#define V3D_OUTPUT_TOPOLOGY_TOPOLOGY_H

#include "output/between/first_pass.h"

CPL_C_START

#include "topology/partition.h"

/* One job on a partition. Whatever goes wrong becomes a notice, and after a fatal one the calls do nothing. */
typedef struct v3d_topology_job {
    v3d_context *context;
    v3d_arena arena;
    v3d_notices notices;
    bool has_failed;
    v3d_partition partition;
    OGRSpatialReferenceH system;
    v3d_crs *crs; /* of tables that were read; their dataset owns it */
    bool (*may_create)(void *creator, GDALDatasetH target, const char *name); /* may be NULL */
    void *creator;
    /* To build: */
    v3d_arena tables; /* holds the partition, and is emptied for each attempt */
    v3d_solids solids;
    v3d_first_pass clashes; /* without a comparison, if the records come with their clashes */
    v3d_indices held;       /* for each solid, its number in that comparison */
    const char *lod;
    uint64_t refused, not_solid;
} v3d_topology_job;

#define V3D_TOPOLOGY_FAIL(job, code, ...) v3d_notify(&(job)->arena, &(job)->notices, V3D_BROKEN_FILE, code, __VA_ARGS__)

/* Never NULL. */
v3d_topology_job *v3d_topology_begin(const v3d_request *request);
void v3d_topology_end(v3d_topology_job *job);

/* Runs `work` under v3d_arena_try, unless the job has failed. Returns whether it has not. */
bool v3d_topology_try(v3d_topology_job *job, void (*work)(void *data), void *data);

/* ---- tables.c ---- */

bool v3d_topology_read(v3d_topology_job *job, v3d_dataset *source);

/* These add layers to the target: the eight tables, or the primitives as geometry. */
bool v3d_topology_write(v3d_topology_job *job, GDALDatasetH target, CSLConstList layer_options);
bool v3d_topology_export(v3d_topology_job *job, GDALDatasetH target, CSLConstList layer_options);

/* ---- job.c ---- */

void v3d_topology_add(v3d_topology_job *job, const v3d_record *record);
bool v3d_topology_build(v3d_topology_job *job);

/* "48 nodes, 104 edges, ...". */
v3d_phrase v3d_topology_counts(const v3d_topology_job *job);

/* ---- verdicts.c ---- */

/* Checks the dataset's tables, and makes its source the verdicts. Runs under v3d_arena_try on the dataset's arena. */
void v3d_topology_open_verdicts(v3d_dataset *dataset);

CPL_C_END

#endif
