/* Between the files of the comparison. */
#ifndef V3D_CHECKS_BETWEEN_HELD_H
#define V3D_CHECKS_BETWEEN_HELD_H

#include "base/names.h"
#include "checks/between/comparison.h"
#include "checks/between/neighbours.h"
#include "crs/units.h"
#include "geometry/exact/index.h"

/* A valid solid that is to be compared. */
typedef struct v3d_held_row {
    v3d_address address;
    uint64_t feature, print;
    const char *id, *lod;
    v3d_party party;
    const unsigned char *packed; /* NULL if it is in the file */
    uint64_t packed_at;
    uint32_t packed_size, corners;
    int number;
    bool is_field;
    bool crosses; /* 180°, so that its box goes round the world */
    v3d_role role;
    v3d_verdict *found;  /* NULL until there is something to say */
    uint64_t last_filed; /* where the last of its further errors is in the file, plus one; or 0 */
} v3d_held_row;

/* A held row, and those that it is compared with on one lattice. */
typedef struct v3d_group {
    uint32_t host;
    v3d_range partners;    /* in the list that goes with the groups */
    v3d_verdict *verdicts; /* of the host and then of each partner; NULL if all are empty */
    v3d_remainder remainder;
} v3d_group;

typedef struct v3d_groups {
    V3D_LIST(v3d_group) list;
    v3d_indices partners;
    double least_uncovered; /* NaN to look for clashes */
    bool is_filed;          /* their errors go to the file */
    bool is_later_round;    /* so that the parts of each host have been compared with each other */
} v3d_groups;

/* The held row of a group's verdict: the host for 0, and then its partners. */
static inline uint32_t v3d_group_row(const v3d_groups *groups, const v3d_group *group, size_t i)
{
    if (i == 0)
        return group->host;
    return groups->partners.items[group->partners.first + i - 1];
}

struct v3d_comparison {
    v3d_request request;
    v3d_context *context;
    v3d_arena arena;
    v3d_status status;
    v3d_units units;
    uint64_t features;
    v3d_names lods;
    v3d_names parcels; /* those with a level of detail, by their origin and id */
    V3D_LIST(const char *) parcel_lods;
    FILE *(*open_file)(void);
    FILE *file;                        /* of the shapes and errors that memory has no room for; NULL until then */
    uint64_t shape_bytes, error_count; /* in memory */
    uint64_t file_size;
    /* These two are from realloc, since an arena would keep every smaller copy. */
    V3D_LIST(v3d_held_row) held;
    V3D_LIST(v3d_box) boxes;         /* of the held rows, in millimetres */
    V3D_LIST(v3d_arena *) results;   /* two for each thread: what stays, and what is about to be filed */
    v3d_table found;                 /* the held rows that have a finding */
    uint64_t warped, faulty, unsure; /* 3D parcels with 203 or 204; with another error; and checked only in part */
    v3d_findings findings;
};

/* All below run under v3d_arena_try on the comparison's arena and its context's scratch arena. */

/* ---- overflow.c: the temporary file ---- */

/* Whether there is one, which is opened now if need be. */
bool v3d_overflow_is_open(v3d_comparison *comparison);

/* Returns where the bytes are. They can be read, on any thread, once the file is flushed. */
uint64_t v3d_overflow_write(v3d_comparison *comparison, const void *bytes, size_t size);
void v3d_overflow_flush(v3d_comparison *comparison);
void *v3d_overflow_read(const v3d_comparison *comparison, v3d_arena *arena, uint64_t at, size_t size);

/* For a clash, whose other texts belong to the comparison. */
void v3d_overflow_add_error(v3d_comparison *comparison, v3d_held_row *row, const v3d_full_error *error);
void v3d_overflow_give_errors(const v3d_comparison *comparison, const v3d_held_row *row, v3d_arena *arena,
                              v3d_verdict *to);

/* ---- packing.c: a shape in about a fifth of its size, without loss. The names of faces are left out ---- */

void v3d_held_pack(v3d_comparison *comparison, v3d_held_row *row, const v3d_shape *shape);

/* On any thread. */
v3d_shape *v3d_held_unpack(const v3d_comparison *comparison, const v3d_held_row *row, v3d_arena *arena);

/* ---- pairs.c ---- */

/* Held rows with these two roles, whose boxes meet. With one role, each pair comes once. */
typedef struct v3d_pairing {
    v3d_comparison *comparison;
    v3d_role hosts, partners;
    V3D_LIST(uint64_t) pairs; /* in order; the host in the upper half */
    /* For rows that crowd: */
    uint32_t *neighbours; /* how many each row is known to have */
    size_t crowded_pairs;
    bool is_crowded;
    v3d_index index;
    uint32_t *passed; /* for each place in the index: how many of the places after it its row has been through */
    V3D_LIST(uint64_t) earlier; /* the pairs of earlier rounds, in order */
} v3d_pairing;

void v3d_pair_all(v3d_pairing *job);

/*
 * Replaces the pairs by the next to look for clashes in, and returns whether to go on. Nearly always the first round
 * has all. Where very many rows crowd together, each of those gets more partners only until it has a clash.
 */
bool v3d_pair_round(v3d_pairing *job, unsigned round);

/* ---- groups.c ---- */

v3d_groups v3d_groups_of(const v3d_pairing *pairing, bool is_later_round);

/* Fills in their verdicts, on all cores. */
void v3d_groups_compare(v3d_comparison *comparison, v3d_groups *groups);

/* Where a held row's findings go. It is made on first use. */
v3d_verdict *v3d_held_verdict(v3d_comparison *comparison, uint32_t solid);

/* Gives the held rows what was found in their group. */
void v3d_group_settle(v3d_comparison *comparison, const v3d_groups *groups, const v3d_group *group);

/* ---- clashes.c ---- */

/* 801, among the held rows with this role. */
void v3d_comparison_find_clashes(v3d_comparison *comparison, v3d_role role);

/* ---- cadastre.c ---- */

v3d_role v3d_cadastre_add(v3d_comparison *comparison, const v3d_offered_row *offered);
void v3d_cadastre_judge(v3d_comparison *comparison);

#endif
