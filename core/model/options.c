#include "model/options.h"

#include "base/text.h"

#include <pthread.h>
#include <sched.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

static const char *const primitives[] = {
    "AUTO", "MultiSurface", "CompositeSurface", "Solid", "MultiSolid", "CompositeSolid", NULL};
static const char *const keeps[] = {"ALL", "VALID", "INVALID", NULL};
static const char *const geometries[] = {"MULTIPOLYGON", "POLYHEDRAL", NULL};
static const char *const readers[] = {"AUTO", "NATIVE", "OGR", NULL};
static const char *const axes[] = {"AUTO", "EAST_NORTH", "NORTH_EAST", NULL};
static const char *const units[] = {"AUTO", "m", "dm", "cm", "mm", "km", "in", "ft", "us-ft", NULL};
static const double unit_metres[] = {1, 1, 0.1, 0.01, 0.001, 1000, 0.0254, 0.3048, 1200.0 / 3937};
static const char *const topologies[] = {"NONE", "BUILD", "CHECK", "EXPORT", NULL};
static const char *const switches[] = {"NO", "YES", "FALSE", "TRUE", "OFF", "ON", "0", "1", NULL};

#define INPUT(member) V3D_FOR_INPUT, offsetof(v3d_options, input.member)
#define CHECKS(member) V3D_FOR_CHECKS, offsetof(v3d_options, checks.member)
#define RULES(member) V3D_FOR_RULES, offsetof(v3d_options, rules.member)
#define BETWEEN(member) V3D_FOR_BETWEEN, offsetof(v3d_options, between.member)
#define REPAIR(member) V3D_FOR_REPAIR, offsetof(v3d_options, repair.member)
#define TOPOLOGY(member) V3D_FOR_TOPOLOGY, offsetof(v3d_options, topology.member)
#define OUTPUT(member) V3D_FOR_OUTPUT, offsetof(v3d_options, output.member)
#define RUN(member) V3D_FOR_RUN, offsetof(v3d_options, run.member)

static const v3d_option table[] = {
    {"PRIMITIVE", "primitive", 'p', V3D_OPTION_CHOICE, CHECKS(primitive), "AUTO", primitives,
     "What to check each geometry as"},
    {"GROUP_BY", "group-by", 0, V3D_OPTION_TEXT, INPUT(group_by), "", NULL,
     "Check the rows that share the values of these fields as one geometry; or 'piece', for a mesh"},
    {"AS_SOLID", "as-solid", 0, V3D_OPTION_SWITCH, CHECKS(as_solid), "NO", NULL,
     "Check the surfaces of a building that has no solid as one solid"},
    {"SNAP_TOL", "snap-tol", 0, V3D_OPTION_LENGTH, CHECKS(snap_tol), "0.001", NULL,
     "Points closer than this are one point"},
    {"PLANARITY_D2P_TOL", "planarity-d2p-tol", 0, V3D_OPTION_LENGTH, CHECKS(planarity_d2p_tol), "0.01", NULL,
     "Greatest distance of a vertex from its face's plane"},
    {"PLANARITY_N_TOL", "planarity-n-tol", 0, V3D_OPTION_ANGLE, CHECKS(planarity_n_tol), "20", NULL,
     "Greatest angle between two triangles of a face"},
    {"OVERLAP_TOL", "overlap-tol", 0, V3D_OPTION_LENGTH, CHECKS(overlap_tol), "0", NULL,
     "Accept overlaps and gaps between solids up to twice this thick"},
    {"IGNORE", "ignore", 0, V3D_OPTION_CODES, CHECKS(ignored), "", NULL, "Error codes to drop, separated by commas"},
    {"KEEP", "keep", 0, V3D_OPTION_CHOICE, OUTPUT(keep), "ALL", keeps, "Which features to output"},
    {"ERROR_LAYER", "error-layer", 0, V3D_OPTION_SWITCH, OUTPUT(error_layer), "NO", NULL,
     "Add the layer NAME_errors, with a point for each error"},
    {"LOD", "lod", 0, V3D_OPTION_LOD, INPUT(lod), "", NULL, "Check only this level of detail; 2 includes 2.0 to 2.3"},
    {"GEOMETRY", "geometry", 0, V3D_OPTION_CHOICE, OUTPUT(geometry), "MULTIPOLYGON", geometries,
     "Geometry type for rows from native formats"},
    {"REQUIRE_GEOMETRY", "require-geometry", 0, V3D_OPTION_SWITCH, CHECKS(require_geometry), "NO", NULL,
     "Report 609 for objects without geometry"},
    {"SRS", "srs", 0, V3D_OPTION_CRS, INPUT(srs), "", NULL,
     "The CRS of the input, in place of the one that it states; or NONE"},
    {"AXES", "axes", 0, V3D_OPTION_CHOICE, INPUT(axes), "AUTO", axes,
     "The order in which the input has its coordinates"},
    {"UNITS", "units", 0, V3D_OPTION_CHOICE, INPUT(units), "AUTO", units, "The unit of an input without a CRS"},
    {"READER", "reader", 0, V3D_OPTION_CHOICE, INPUT(reader), "AUTO", readers,
     "Whose reader takes a format that both Valid3D and OGR know, such as GML"},
    {"ONLY_LAYER", "only-layer", 0, V3D_OPTION_TEXT, INPUT(layer), "", NULL, "The one layer of an OGR source to open"},
    {"SQL", "sql", 0, V3D_OPTION_TEXT, INPUT(sql), "", NULL, "A statement for the OGR source, whose result is checked"},
    {"DIALECT", "dialect", 0, V3D_OPTION_TEXT, INPUT(dialect), "", NULL, "The dialect of that statement"},
    {"ARC_TOL", "arc-tol", 0, V3D_OPTION_LENGTH, INPUT(arc_tol), "0.001", NULL,
     "Greatest distance between a LandXML arc and its segments"},
    {"PROFILE", "profile", 0, V3D_OPTION_TEXT, RULES(profile), "", NULL, "A file of options, or plateau or simulation"},
    {"RULES", "rules", 0, V3D_OPTION_RULES, RULES(wanted), "", NULL,
     "More rules to apply: codes, semantics, structure or all"},
    {"TERRAIN", "terrain", 0, V3D_OPTION_TEXT, RULES(terrain), "", NULL,
     "A raster or a TIN on which buildings must stand, or self"},
    {"TERRAIN_TOL", "terrain-tol", 0, V3D_OPTION_LENGTH, RULES(terrain_tol), "0.05", NULL,
     "Greatest gap between a building and the terrain"},
    {"WALL_TOL", "wall-tol", 0, V3D_OPTION_ANGLE, RULES(wall_tol), "45", NULL,
     "Greatest angle between a wall and the vertical"},
    {"SLOPE_TOL", "slope-tol", 0, V3D_OPTION_ANGLE, RULES(slope_tol), "5", NULL,
     "Angle by which a roof, a floor or the land may overhang"},
    {"SLIVER_TOL", "sliver-tol", 0, V3D_OPTION_LENGTH, RULES(sliver_tol), "0.05", NULL,
     "Narrower faces may face any way"},
    {"FIT_TOL", "fit-tol", 0, V3D_OPTION_LENGTH, RULES(fit_tol), "0.05", NULL,
     "How far surfaces, openings and rooms may stray from their place"},
    {"DEPTH_TOL", "depth-tol", 0, V3D_OPTION_LENGTH, RULES(depth_tol), "1", NULL,
     "How far an opening may lie before or behind its surface"},
    {"HEIGHT_TOL", "height-tol", 0, V3D_OPTION_LENGTH, RULES(height_tol), "1", NULL,
     "Greatest error of a measuredHeight"},
    {"CRACK_TOL", "crack-tol", 0, V3D_OPTION_LENGTH, RULES(crack_tol), "0.1", NULL,
     "Wider gaps in the rim of a terrain are bays, and no cracks"},
    {"EXTENT_TOL", "extent-tol", 0, V3D_OPTION_LENGTH, RULES(extent_tol), "0.01", NULL,
     "How far coordinates may lie outside a stated extent"},
    {"LONE_PART", "lone-part", 0, V3D_OPTION_SWITCH, RULES(lone_part), "NO", NULL,
     "Report 651 for a part that is all of its building"},
    {"CLASH", "clash", 0, V3D_OPTION_SWITCH, BETWEEN(clash), "NO", NULL,
     "Report 801 for features whose solids overlap"},
    {"EXEMPT", "exempt", 0, V3D_OPTION_TEXT, BETWEEN(exempt), "", NULL, "An SQL condition for features that may clash"},
    {"CADASTRE", "cadastre", 0, V3D_OPTION_SWITCH, BETWEEN(cadastre), "NO", NULL,
     "Apply the four rules for a plan of 3D parcels"},
    {"VOLUME_TOL", "volume-tol", 0, V3D_OPTION_AMOUNT, BETWEEN(volume_tol), "0.01", NULL,
     "Volume that a plan may miss, in cubic metres or as a percentage"},
    {"STATE_FIELD", "state-field", 0, V3D_OPTION_TEXT, BETWEEN(state_field), "state", NULL,
     "The field with the state of a parcel"},
    {"CLASS_FIELD", "class-field", 0, V3D_OPTION_TEXT, BETWEEN(class_field), "class", NULL,
     "The field with the class of a parcel"},
    {"CREATED", "created", 0, V3D_OPTION_TEXT, BETWEEN(created), "created,proposed", NULL,
     "The states of created parcels"},
    {"EXTINGUISHED", "extinguished", 0, V3D_OPTION_TEXT, BETWEEN(extinguished), "extinguished", NULL,
     "The states of extinguished parcels"},
    {"SECONDARY", "secondary", 0, V3D_OPTION_TEXT, BETWEEN(secondary),
     "easement,restriction,depth limitation,owners corporation", NULL,
     "The classes of parcels that may overlap anything"},
    {"REPAIR", "repair", 0, V3D_OPTION_SWITCH, REPAIR(is_wanted), "NO", NULL, "Repair the geometries that are invalid"},
    {"MAX_MOVE", "max-move", 0, V3D_OPTION_LENGTH, REPAIR(max_move), "0.05", NULL,
     "Farthest that repair may move a surface"},
    {"FLATTEN", "flatten", 0, V3D_OPTION_SWITCH, REPAIR(flatten), "NO", NULL,
     "Move the vertices of a warped face before splitting it"},
    {"ONLY", "only", 0, V3D_OPTION_CODES, REPAIR(only), "", NULL, "The only codes to repair, separated by commas"},
    {"TOPOLOGY", "topology", 0, V3D_OPTION_CHOICE, TOPOLOGY(verb), "NONE", topologies,
     "Build, check or export the tables of a partition of space"},
    {"SKIP_INVALID", "skip-invalid", 0, V3D_OPTION_SWITCH, TOPOLOGY(skip_invalid), "NO", NULL,
     "Build without the solids that are invalid or overlap"},
    {"NODE", "node", 0, V3D_OPTION_TEXT, TOPOLOGY(chosen[0]), "", NULL,
     "Ids of the nodes to export, separated by commas"},
    {"EDGE", "edge", 0, V3D_OPTION_TEXT, TOPOLOGY(chosen[1]), "", NULL, "Ids of the edges to export"},
    {"FACE", "face", 0, V3D_OPTION_TEXT, TOPOLOGY(chosen[2]), "", NULL, "Ids of the faces to export"},
    {"VOLUME", "volume", 0, V3D_OPTION_TEXT, TOPOLOGY(chosen[3]), "", NULL,
     "Ids of the volumes to export, or to check with their neighbours"},
    {"NUM_THREADS", "threads", 0, V3D_OPTION_THREADS, RUN(threads), "ALL_CPUS", NULL, "Number of threads"},
};

_Static_assert(V3D_COUNT(table) <= 64, "`given` has a bit for each");

const v3d_option *v3d_option_at(size_t index)
{
    return index < V3D_COUNT(table) ? &table[index] : NULL;
}

const char *v3d_option_type(const v3d_option *option)
{
    return option->kind == V3D_OPTION_CHOICE                                       ? "string-select"
           : option->kind == V3D_OPTION_SWITCH                                     ? "boolean"
           : option->kind == V3D_OPTION_LENGTH || option->kind == V3D_OPTION_ANGLE ? "float"
                                                                                   : "string";
}

int v3d_code_set_next(const v3d_code_set *set, int code)
{
    for (code++; code < V3D_CODE_LIMIT; code = (code | 63) + 1) {
        uint64_t rest = set->bits[code / 64] >> code % 64;
        if (rest)
            return code + __builtin_ctzll(rest);
    }
    return 0;
}

static int find_choice(const char *const *choices, const char *value)
{
    for (int i = 0; choices[i]; i++)
        if (v3d_same_word(choices[i], value))
            return i;
    return -1;
}

const char *v3d_primitive_name(v3d_primitive primitive)
{
    return primitives[(unsigned)primitive <= V3D_COMPOSITE_SOLID ? primitive : V3D_AUTO];
}

v3d_primitive v3d_primitive_named(const char *name)
{
    int found = find_choice(primitives, name);
    return found < 0 ? V3D_AUTO : (v3d_primitive)found;
}

const char *v3d_options_unit_name(const v3d_options *options)
{
    return units[options->input.units];
}

double v3d_options_unit(const v3d_options *options)
{
    return unit_metres[options->input.units];
}

static bool parse_in_range(const char *value, double least, double most, double *number)
{
    const char *end = value + strlen(value);
    return v3d_parse_double(value, end, number) == end && *number >= least && *number <= most;
}

/* Input that could not be read is never valid, so the 900s cannot be ignored. An empty primitive can. */
static bool parse_codes(const char *value, v3d_code_set *set)
{
    *set = (v3d_code_set){0};
    for (const char *end = value + strlen(value); (value += strspn(value, ", ")) < end;) {
        int64_t code;
        value = v3d_parse_integer(value, end, &code);
        if (!value || code < 0 || (code > 900 && code != V3D_EMPTY_PRIMITIVE) || !v3d_code_find((int)code))
            return false;
        v3d_code_set_add(set, (int)code);
    }
    return true;
}

static bool parse_rules(const char *value, v3d_code_set *set)
{
    *set = (v3d_code_set){0};
    for (size_t length; (length = strcspn(value += strspn(value, ", "), ", ")); value += length) {
        char word[16];
        snprintf(word, sizeof word, "%.*s", (int)length, value);
        bool is_known = v3d_same_word(word, "none");
        for (int code = V3D_PARTS_DISCONNECTED; code <= V3D_BROKEN_STRUCTURE; code++) {
            if (!v3d_code_find(code) || !(v3d_same_word(word, "all") || v3d_same_word(word, v3d_fixed(code, 0).text) ||
                                          v3d_same_word(word, code < V3D_DUPLICATE_ID ? "semantics" : "structure")))
                continue;
            v3d_code_set_add(set, code);
            is_known = true;
        }
        if (!is_known)
            return false;
    }
    return true;
}

static bool parse_threads(const char *value, int *threads)
{
    double count = 0;
    bool allowed = v3d_same_word(value, "ALL_CPUS") || parse_in_range(value, 1, V3D_MOST_THREADS, &count);
    *threads = allowed ? (int)count : 0;
    return allowed && *threads == count;
}

static bool parse_lod(const char *value, char *lod)
{
    double level;
    size_t size = sizeof((v3d_options *)NULL)->input.lod;
    return (!*value || parse_in_range(value, 0, 9.99, &level)) && (size_t)snprintf(lod, size, "%s", value) < size;
}

static bool parse_amount(const char *value, v3d_amount *amount)
{
    const char *end = v3d_parse_double(value, value + strlen(value), &amount->value);
    amount->is_percentage = end && strcmp(end + (*end == ' '), "%") == 0;
    return end && amount->value >= 0 && (!*end || amount->is_percentage);
}

/* Returns NULL, or else what is allowed. */
static const char *parse_value(const v3d_option *option, const char *value, void *target)
{
    switch (option->kind) {
    case V3D_OPTION_CHOICE:
        *(int *)target = find_choice(option->choices, value);
        return *(int *)target >= 0 ? NULL : "one of";
    case V3D_OPTION_LENGTH:
        return parse_in_range(value, 0, 1e9, target) ? NULL : "a distance of 0 or more, such as 0.01";
    case V3D_OPTION_ANGLE:
        return parse_in_range(value, 0, 180, target) ? NULL : "an angle from 0 to 180 degrees";
    case V3D_OPTION_CODES:
        return parse_codes(value, target) ? NULL : "a list of error codes below 900, or 902, such as 203,204";
    case V3D_OPTION_RULES:
        return parse_rules(value, target) ? NULL
                                          : "a list of semantics, structure, all, none, or codes from 651 to 663";
    case V3D_OPTION_SWITCH:
        *(bool *)target = find_choice(switches, value) % 2 == 1;
        return find_choice(switches, value) >= 0 ? NULL : "YES or NO";
    case V3D_OPTION_LOD:
        return parse_lod(value, target) ? NULL : "a level of detail, such as 2 or 2.2";
    case V3D_OPTION_CRS:
    case V3D_OPTION_TEXT:
        *(const char **)target = *value || *option->initial ? value : NULL;
        return NULL;
    case V3D_OPTION_AMOUNT:
        return parse_amount(value, target) ? NULL : "a volume of 0 or more such as 0.01, or a percentage such as 0.1%";
    case V3D_OPTION_THREADS:
        return parse_threads(value, target) ? NULL : "a whole number from 1 to 1024, or ALL_CPUS";
    }
    return NULL;
}

static void append_word(char message[V3D_MESSAGE_SIZE], const char *word, bool first)
{
    size_t length = strlen(message);
    snprintf(message + length, V3D_MESSAGE_SIZE - length, "%s %s", first ? "" : ",", word);
}

bool v3d_option_apply(const v3d_option *option, const char *name, const char *value, v3d_options *options,
                      char message[V3D_MESSAGE_SIZE])
{
    v3d_options changed = *options;
    const char *allowed = parse_value(option, value, (char *)&changed + option->offset);
    if (!allowed) {
        *options = changed;
        options->given |= UINT64_C(1) << (option - table);
        return true;
    }
    snprintf(message, V3D_MESSAGE_SIZE, "%.40s is '%.80s', but must be %s", name, value, allowed);
    for (int i = 0; option->choices && option->choices[i]; i++)
        append_word(message, option->choices[i], i == 0);
    return false;
}

bool v3d_options_set(v3d_options *options, const char *name, const char *value, char message[V3D_MESSAGE_SIZE])
{
    for (size_t i = 0; i < V3D_COUNT(table); i++)
        if (v3d_same_word(table[i].name, name))
            return v3d_option_apply(&table[i], table[i].name, value, options, message);
    snprintf(message, V3D_MESSAGE_SIZE, "there is no option '%.80s'; the options are", name);
    for (size_t i = 0; i < V3D_COUNT(table); i++)
        append_word(message, table[i].name, i == 0);
    return false;
}

v3d_options v3d_options_default(void)
{
    v3d_options options = {0};
    for (size_t i = 0; i < V3D_COUNT(table); i++)
        parse_value(&table[i], table[i].initial, (char *)&options + table[i].offset);
    return options;
}

size_t v3d_thread_count(const v3d_options *options)
{
    if (options->run.threads > 0)
        return (size_t)options->run.threads;
#ifdef CPU_COUNT
    cpu_set_t allowed;
    if (sched_getaffinity(0, sizeof allowed, &allowed) == 0)
        return (size_t)CPU_COUNT(&allowed);
#endif
#ifdef _SC_NPROCESSORS_ONLN
    long online = sysconf(_SC_NPROCESSORS_ONLN);
#else
    long online = pthread_num_processors_np();
#endif
    return online > 0 ? (size_t)online : 1;
}
