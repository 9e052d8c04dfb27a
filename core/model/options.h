/* The one table of options. The C interface, the driver, the command line and their help texts all read it. */
#ifndef V3D_MODEL_OPTIONS_H
#define V3D_MODEL_OPTIONS_H

#include "valid3d.h"

enum { V3D_CODE_LIMIT = 1000, V3D_MESSAGE_SIZE = 1024, V3D_MOST_THREADS = 1024 };

typedef struct v3d_code_set {
    uint64_t bits[(V3D_CODE_LIMIT + 63) / 64];
} v3d_code_set;

static inline void v3d_code_set_add(v3d_code_set *set, int code)
{
    set->bits[code / 64] |= UINT64_C(1) << code % 64;
}

static inline bool v3d_code_set_has(const v3d_code_set *set, int code)
{
    return set->bits[code / 64] >> code % 64 & 1;
}

/* The smallest code above `code`, or 0. */
int v3d_code_set_next(const v3d_code_set *set, int code);

enum { V3D_KEEP_ALL, V3D_KEEP_VALID, V3D_KEEP_INVALID };
enum { V3D_NO_TOPOLOGY, V3D_TOPOLOGY_BUILD, V3D_TOPOLOGY_CHECK, V3D_TOPOLOGY_EXPORT };
enum { V3D_AS_MULTIPOLYGON, V3D_AS_POLYHEDRAL };
enum { V3D_ANY_READER, V3D_NATIVE_READER, V3D_OGR_READER };
enum { V3D_AXES_AUTO, V3D_EAST_NORTH, V3D_NORTH_EAST };

typedef struct v3d_amount {
    double value;
    bool is_percentage;
} v3d_amount;

/* Grouped by what they are for. Texts are the caller's, and NULL where there is none. */
typedef struct v3d_options {
    struct {
        char lod[16];    /* empty for all */
        const char *srs; /* overrides the source's */
        int axes;
        int units; /* 0 unless stated; see v3d_options_unit */
        double arc_tol;
        int reader;
        const char *layer, *sql, *dialect, *group_by;

    } input;
    struct {
        int primitive; /* a v3d_primitive */
        double snap_tol, planarity_d2p_tol, planarity_n_tol, overlap_tol;
        v3d_code_set ignored;
        bool require_geometry, as_solid;
    } checks;
    struct {
        v3d_code_set wanted;
        const char *terrain, *profile;
        double terrain_tol, wall_tol, slope_tol, sliver_tol, fit_tol, depth_tol, height_tol, crack_tol, extent_tol;
        bool lone_part;
    } rules;
    struct {
        bool clash, cadastre;
        v3d_amount volume_tol;
        const char *exempt, *state_field, *class_field, *created, *extinguished, *secondary;
    } between;
    struct {
        bool is_wanted, flatten;
        double max_move;
        v3d_code_set only; /* empty for all */
    } repair;
    struct {
        int verb;
        bool skip_invalid;
        const char *chosen[4]; /* the ids of nodes, edges, faces and volumes */
    } topology;
    struct {
        int keep, geometry;
        bool error_layer;
    } output;
    struct {
        int threads; /* 0 for all cores */
    } run;
    uint64_t given; /* a bit for each option that has been set, which a profile then leaves as it is */
} v3d_options;

/* The groups above. */
typedef enum v3d_option_group {
    V3D_FOR_INPUT,
    V3D_FOR_CHECKS,
    V3D_FOR_RULES,
    V3D_FOR_BETWEEN,
    V3D_FOR_REPAIR,
    V3D_FOR_TOPOLOGY,
    V3D_FOR_OUTPUT,
    V3D_FOR_RUN,
} v3d_option_group;

typedef enum v3d_option_kind {
    V3D_OPTION_CHOICE,
    V3D_OPTION_LENGTH,
    V3D_OPTION_ANGLE,
    V3D_OPTION_CODES,
    V3D_OPTION_SWITCH,
    V3D_OPTION_LOD,
    V3D_OPTION_THREADS,
    V3D_OPTION_CRS,
    V3D_OPTION_TEXT,
    V3D_OPTION_AMOUNT,
    V3D_OPTION_RULES,
} v3d_option_kind;

typedef struct v3d_option {
    const char *name; /* as an open option */
    const char *flag; /* on the command line, after "--" */
    char letter;      /* after "-", or 0 */
    v3d_option_kind kind;
    v3d_option_group group;
    size_t offset; /* in v3d_options */
    const char *initial;
    const char *const *choices; /* ends with NULL */
    const char *help;
} v3d_option;

/* NULL past the last. */
const v3d_option *v3d_option_at(size_t index);

/* As GDAL calls it. */
const char *v3d_option_type(const v3d_option *option);

v3d_options v3d_options_default(void);

/* Once all are set. Building a topology joins what is within the snap tolerance, so it accepts overlaps that thin. */
static inline void v3d_options_settle(v3d_options *options)
{
    if (options->topology.verb == V3D_TOPOLOGY_BUILD && options->checks.overlap_tol < options->checks.snap_tol)
        options->checks.overlap_tol = options->checks.snap_tol;
}

/* For one of the rules that run only on request. */
static inline bool v3d_wants_rule(const v3d_options *options, v3d_code code)
{
    bool is_asked = code > V3D_BROKEN_STRUCTURE ? options->rules.terrain != NULL
                                                : v3d_code_set_has(&options->rules.wanted, (int)code);
    return is_asked && !v3d_code_set_has(&options->checks.ignored, (int)code);
}

static inline bool v3d_wants_rules(const v3d_options *options)
{
    return options->rules.terrain || options->rules.wanted.bits[V3D_PARTS_DISCONNECTED / 64];
}

/* On failure the options are unchanged, and `message` says what is allowed. It calls the option `name`. */
bool v3d_option_apply(const v3d_option *option, const char *name, const char *value, v3d_options *options,
                      char message[V3D_MESSAGE_SIZE]);
bool v3d_options_set(v3d_options *options, const char *name, const char *value, char message[V3D_MESSAGE_SIZE]);

/* ---- profile.c ---- */

/* The text of a profile that comes with Valid3D, or NULL. */
const char *v3d_profile_named(const char *name);

/* Sets the options that are not given yet. They then point into the text, which is cut up for that. */
bool v3d_profile_apply(char *text, v3d_options *options, char message[V3D_MESSAGE_SIZE]);

/* What the option says, or else the cores that this process may use. */
size_t v3d_thread_count(const v3d_options *options);

/* The name of the UNITS option's unit, and the metres in it. Without the option, that is 1. */
const char *v3d_options_unit_name(const v3d_options *options);
double v3d_options_unit(const v3d_options *options);

/* V3D_AUTO if `name` is none of the five. */
v3d_primitive v3d_primitive_named(const char *name);

#endif
