/* The totals of a run, which the summary and the reports show. Calls that add run under v3d_arena_try on its arena. */
#ifndef V3D_TALLY_H
#define V3D_TALLY_H

#include "names.h"
#include "survey/survey.h"

typedef struct v3d_share {
    uint64_t total, valid;
} v3d_share;

typedef struct v3d_code_tally {
    uint64_t errors, features;
    const char *example_id, *example;
} v3d_code_tally;

typedef struct v3d_file_notice {
    const char *file; /* NULL if it is about the run */
    v3d_notice notice;
} v3d_file_notice;

/* Overlaps are counted by the least of these tolerances that would roughly accept them. */
enum { V3D_SLIVER_CLASSES = 5 };
extern const double v3d_sliver_tolerances[V3D_SLIVER_CLASSES];

/* All zeros is empty. */
typedef struct v3d_tally {
    v3d_arena arena;
    uint64_t valid, invalid, incomplete, empty; /* features; the last had nothing to check */
    uint64_t faces, other_lods;
    uint64_t overlaps, slivers[V3D_SLIVER_CLASSES];
    const v3d_findings *findings; /* NULL unless features were compared */
    v3d_names types;
    V3D_LIST(v3d_share) by_type;
    v3d_share by_primitive[V3D_COMPOSITE_SOLID + 1];
    v3d_code_tally by_code[V3D_CODE_LIMIT];
    v3d_code_set codes;                /* of features and of notices */
    V3D_LIST(v3d_file_notice) notices; /* the first thousand of each severity, and all that are fatal */
    uint64_t notice_counts[V3D_BROKEN_FILE + 1];
} v3d_tally;

void v3d_tally_add_feature(v3d_tally *tally, const v3d_feature *feature);
void v3d_tally_add_notice(v3d_tally *tally, const char *file, const v3d_notice *notice);

static inline uint64_t v3d_tally_features(const v3d_tally *tally)
{
    return tally->valid + tally->invalid + tally->incomplete + tally->empty;
}

static inline uint64_t v3d_tally_input_errors(const v3d_tally *tally)
{
    return tally->notice_counts[V3D_BROKEN_OBJECT] + tally->notice_counts[V3D_BROKEN_FILE];
}

#endif
