/* The totals of a run, which the summary and the reports show. Calls that add run under v3d_arena_try on its arena. */
#ifndef V3D_REPORT_TALLY_H
#define V3D_REPORT_TALLY_H

#include "base/names.h"
#include "checks/between/comparison.h"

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

enum { V3D_TOTAL_KINDS = 7, V3D_MOST_NOTICES = 1000 };

typedef union v3d_totals {
    struct {
        uint64_t valid, invalid, incomplete, empty; /* features; the last had nothing to check */
        uint64_t faces, other_lods;
        uint64_t stopped_at_faces; /* invalid features with a shell that could not be checked */
    };
    uint64_t all[V3D_TOTAL_KINDS];
} v3d_totals;

/* Their keys in a report. */
extern const char *const v3d_total_names[V3D_TOTAL_KINDS];

/* In features, but for the measures. */
typedef struct v3d_repair_tally {
    bool is_kept; /* since the run repairs */
    uint64_t invalid_before, repaired, made_solid;
    uint64_t by_code[V3D_LAST_REPAIRED + 1]; /* in which the code is repaired */
    double moved, added, cut;
    const char *refused_id, *refusal; /* the first */
} v3d_repair_tally;

/* All zeros is empty. */
typedef struct v3d_tally {
    v3d_arena arena;
    v3d_totals totals;
    uint64_t overlaps, slivers[V3D_SLIVER_CLASSES];
    const v3d_findings *findings; /* NULL unless features were compared */
    v3d_repair_tally repair;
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

/* The parts of adding a feature. `seen` holds the codes of its errors so far. */
void v3d_tally_add_error(v3d_tally *tally, v3d_code code, const char *id, const char *detail, v3d_code_set *seen);
void v3d_tally_add_overlap(v3d_tally *tally, double thickness);
v3d_share *v3d_tally_type(v3d_tally *tally, const char *type);

static inline uint64_t v3d_totals_features(const v3d_totals *totals)
{
    return totals->valid + totals->invalid + totals->incomplete + totals->empty;
}

static inline uint64_t v3d_tally_input_errors(const v3d_tally *tally)
{
    return tally->notice_counts[V3D_BROKEN_OBJECT] + tally->notice_counts[V3D_BROKEN_FILE];
}

#endif
