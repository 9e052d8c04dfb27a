#include "crs/crs.h"

#include "base/names.h"
#include "base/text.h"

#include <proj.h>
#include <pthread.h>
#include <stdlib.h>

#include <bound_proj.h>

/* Each name costs a look-up in PROJ's database. A file with more than this many gets no more. */
enum { MOST_SYSTEMS = 256 };

struct v3d_crs_table {
    pthread_mutex_t lock;
    v3d_arena arena;
    PJ_CONTEXT *proj; /* made on first use */
    v3d_options options;
    struct {
        v3d_names names;
        V3D_LIST(v3d_crs *) systems;
    } known[V3D_NAMINGS];
    v3d_names local_ids;
    V3D_LIST(v3d_units) local_units;
    size_t look_ups;
    v3d_crs *unnamed;
};

static const v3d_options no_options;

v3d_crs_table *v3d_crs_table_new(const v3d_options *options)
{
    v3d_crs_table *table = calloc(1, sizeof *table);
    if (!table)
        return NULL;
    pthread_mutex_init(&table->lock, NULL);
    table->options = *options;
    return table;
}

void v3d_crs_table_free(v3d_crs_table *table)
{
    if (!table)
        return;
    if (table->proj)
        proj_context_destroy(table->proj);
    v3d_arena_free(&table->arena);
    pthread_mutex_destroy(&table->lock);
    free(table);
}

static void say_nothing(void *data, int level, const char *message)
{
    (void)data, (void)level, (void)message;
}

static PJ_CONTEXT *quiet_context(void)
{
    PJ_CONTEXT *proj = proj_context_create();
    if (proj) {
        proj_log_func(proj, NULL, say_nothing);
        proj_context_set_enable_network(proj, 0);
    }
    return proj;
}

/* Destroys `whole`, and returns one part of it without any datum shift: 0 is horizontal, and 1 vertical or NULL. */
static PJ *take_part(PJ_CONTEXT *proj, PJ *whole, int index)
{
    PJ_TYPE type = whole ? proj_get_type(whole) : PJ_TYPE_UNKNOWN;
    if (whole && index == 0 && type != PJ_TYPE_BOUND_CRS && type != PJ_TYPE_COMPOUND_CRS)
        return whole;
    PJ *part = type == PJ_TYPE_BOUND_CRS      ? take_part(proj, proj_get_source_crs(proj, whole), index)
               : type == PJ_TYPE_COMPOUND_CRS ? take_part(proj, proj_crs_get_sub_crs(proj, whole, index), 0)
                                              : NULL;
    proj_destroy(whole);
    return part;
}

typedef struct axes {
    int count;
    char directions[3]; /* the first letter of north, south, east, west, up or down */
    double units[3];
    bool are_angles;
} axes;

static void add_axes(PJ_CONTEXT *proj, const PJ *crs, axes *all)
{
    PJ *system = crs && proj_is_crs(crs) ? proj_crs_get_coordinate_system(proj, crs) : NULL;
    for (int i = 0; system && i < proj_cs_get_axis_count(proj, system) && all->count < 3; i++) {
        const char *direction = "";
        proj_cs_get_axis_info(proj, system, i, NULL, NULL, &direction, &all->units[all->count], NULL, NULL, NULL);
        all->directions[all->count++] = direction[0];
        all->are_angles |= proj_cs_get_type(proj, system) == PJ_CS_TYPE_ELLIPSOIDAL;
    }
    proj_destroy(system);
}

static void describe(PJ_CONTEXT *proj, const PJ *horizontal, const axes *all, v3d_crs *crs)
{
    const char *to = all->directions;
    crs->is_north_first = to[0] == 'n' && to[1] == 'e';
    crs->directions[0] = to[crs->is_north_first];
    crs->directions[1] = to[!crs->is_north_first];
    crs->directions[2] = to[2];
    crs->units.horizontal = all->units[0];
    crs->units.vertical = all->count > 2 ? all->units[2] : all->are_angles ? 1 : all->units[0];
    /* GDAL turns only north and east around. Other pairs, such as south and west, may stay left-handed. */
    bool turns_left =
        (to[0] == 's' && to[1] == 'w') || (to[0] == 'w' && to[1] == 'n') || (to[0] == 'e' && to[1] == 's');
    crs->units.is_mirrored = turns_left != (to[2] == 'd');
    PJ *ellipsoid = all->are_angles ? proj_get_ellipsoid(proj, horizontal) : NULL;
    double major = 0, minor = 0;
    if (ellipsoid && proj_ellipsoid_get_parameters(proj, ellipsoid, &major, &minor, NULL, NULL)) {
        crs->units.semi_major_axis = major;
        crs->units.eccentricity_squared = 1 - minor * minor / (major * major);
    }
    proj_destroy(ellipsoid);
}

static bool look_up(PJ_CONTEXT *proj, const char *definition, v3d_crs *crs)
{
    PJ *whole = proj_create(proj, definition);
    PJ *vertical = whole ? take_part(proj, proj_clone(proj, whole), 1) : NULL, *horizontal = take_part(proj, whole, 0);
    axes all = {0};
    add_axes(proj, horizontal, &all);
    bool is_known = all.count >= 2 && all.units[0] > 0;
    add_axes(proj, vertical, &all);
    if (is_known)
        describe(proj, horizontal, &all, crs);
    proj_destroy(horizontal);
    proj_destroy(vertical);
    return is_known;
}

typedef struct request {
    v3d_crs_table *table;
    const char *name;
    v3d_naming naming;
    v3d_crs *found;
} request;

static const char *definition_of(v3d_arena *arena, const char *name, bool is_trusted)
{
    char codes[128];
    if (is_trusted && strstr(name, "+proj="))
        return v3d_format(arena, "%s +type=crs", name);
    if (is_trusted && strchr(name, '"')) /* WKT or PROJJSON */
        return name;
    return v3d_crs_normalise(name, codes, sizeof codes) ? v3d_format(arena, "%s", codes) : NULL;
}

/* Returns whether PROJ knows the definition, which must last as long as the table. */
static bool adopt(v3d_crs_table *table, v3d_crs *crs, const char *definition)
{
    if (definition && !table->proj && v3d_bind(&v3d_proj))
        table->proj = quiet_context();
    if (!definition || !table->proj || !look_up(table->proj, definition, crs))
        return false;
    crs->definition = definition;
    return true;
}

/* Heights that PROJ does not know take nothing from the units and axes of the plan. */
static void adopt_horizontal(v3d_crs_table *table, v3d_crs *crs, const char *whole)
{
    char codes[128];
    if (!v3d_crs_normalise_horizontal(crs->name, codes, sizeof codes) || (whole && strcmp(whole, codes) == 0))
        return;
    const char *heights = v3d_crs_national_heights(crs->name);
    if (!heights || !adopt(table, crs, v3d_format(&table->arena, "%s+%s", codes, heights)))
        crs->lacks_heights = adopt(table, crs, v3d_format(&table->arena, "%s", codes));
    crs->is_informal = crs->definition && !whole;
}

static void define(v3d_crs_table *table, v3d_crs *crs, bool is_trusted)
{
    const char *definition = definition_of(&table->arena, crs->name, is_trusted);
    char parts[64];
    if (table->look_ups++ >= MOST_SYSTEMS || adopt(table, crs, definition))
        return;
    if (definition && v3d_crs_spell_out(definition, parts, sizeof parts))
        adopt(table, crs, v3d_format(&table->arena, "%s", parts));
    else if (!is_trusted)
        adopt_horizontal(table, crs, definition);
}

/* JSON-FG names an engineering CRS that states no unit. Where a file states one, UNITS still overrules it. */
static void find_local(const v3d_crs_table *table, v3d_crs *crs)
{
    uint32_t number = v3d_names_find(&table->local_ids, crs->name + (crs->name[0] == '#'));
    crs->is_local =
        number != V3D_NONE || v3d_has_suffix(crs->name, "Engineering2D") || v3d_has_suffix(crs->name, "Engineering3D");
    if (number == V3D_NONE)
        return;
    const v3d_units *own = &table->local_units.items[number];
    crs->is_north_first = own->is_north_first;
    if (!table->options.input.units)
        crs->units = (v3d_units){own->horizontal, own->vertical};
}

/* The convention goes by how the source writes the name, whatever the SRS option puts in its place. */
static void read_convention(v3d_crs *crs, const char *name)
{
    bool is_uri = strstr(name, "urn:") || strstr(name, "/def/crs") || name[0] == '[';
    /* German names of projected systems put easting first whatever their EPSG twins do, and CRS84 exists to say so. */
    bool says_east = (strstr(name, "adv:crs:") && crs->units.semi_major_axis == 0) || strstr(name, "CRS84");
    bool is_standard = crs->naming == V3D_NAMED_BY_STANDARD && (is_uri || crs->is_local) && !crs->is_informal;
    crs->is_order_stated = is_standard || crs->naming >= V3D_NAMED_BY_FORMAT;
    crs->swaps = crs->is_north_first && ((is_standard && !says_east) || crs->naming == V3D_NAMED_NORTH_FIRST);
}

static v3d_crs *make_system(v3d_crs_table *table, const char *name, v3d_naming naming)
{
    const v3d_options *options = naming == V3D_NAMED_BY_FORMAT ? &no_options : &table->options;
    const char *own = options->input.srs ? options->input.srs : name;
    double unit = v3d_options_unit(options);
    v3d_crs *crs = V3D_NEW(&table->arena, v3d_crs, 1);
    *crs = (v3d_crs){.naming = naming, .units = {unit, unit}};
    if (own && !(options->input.srs && v3d_same_word(own, "NONE"))) {
        crs->name = v3d_format(&table->arena, "%s", own);
        bool is_trusted = options->input.srs || naming >= V3D_NAMED_BY_CALLER;
        if (!is_trusted)
            find_local(table, crs);
        if (!crs->is_local)
            define(table, crs, is_trusted);
    }
    read_convention(crs, name ? name : "");
    crs->is_order_fixed = options->input.axes != V3D_AXES_AUTO;
    if (crs->is_order_fixed)
        crs->swaps = options->input.axes == V3D_NORTH_EAST;
    return crs;
}

static void find_system(void *data)
{
    request *job = data;
    v3d_crs_table *table = job->table;
    v3d_arena *arena = &table->arena;
    if (!job->name) {
        job->found = table->unnamed = table->unnamed ? table->unnamed : make_system(table, NULL, job->naming);
        return;
    }
    __typeof__(*table->known) *known = &table->known[job->naming];
    uint32_t number = v3d_names_find(&known->names, job->name);
    if (number < known->systems.count) {
        job->found = known->systems.items[number];
        return;
    }
    v3d_crs *crs = make_system(table, job->name, job->naming);
    V3D_RESERVE(arena, known->systems, 1);
    v3d_names_intern(arena, &known->names, job->name);
    V3D_PUSH(arena, known->systems) = job->found = crs;
}

static v3d_crs *find_locked(v3d_arena *arena, request job)
{
    pthread_mutex_lock(&job.table->lock);
    v3d_arena_try(&job.table->arena, NULL, find_system, &job);
    pthread_mutex_unlock(&job.table->lock);
    if (!job.found)
        v3d_arena_abandon(arena, V3D_OUT_OF_MEMORY);
    return job.found;
}

v3d_crs *v3d_crs_find(v3d_crs_table *table, v3d_arena *arena, const char *name, v3d_naming naming)
{
    return name ? find_locked(arena, (request){table, name, naming}) : NULL;
}

typedef struct local_system {
    v3d_crs_table *table;
    const char *id;
    v3d_units units;
} local_system;

static void add_local(void *data)
{
    const local_system *job = data;
    v3d_crs_table *table = job->table;
    V3D_RESERVE(&table->arena, table->local_units, 1);
    if (v3d_names_intern(&table->arena, &table->local_ids, job->id) == table->local_units.count)
        V3D_PUSH(&table->arena, table->local_units) = job->units;
}

void v3d_crs_add_local(v3d_crs_table *table, v3d_arena *arena, const char *id, v3d_units units)
{
    pthread_mutex_lock(&table->lock);
    v3d_status status = v3d_arena_try(&table->arena, NULL, add_local, &(local_system){table, id, units});
    pthread_mutex_unlock(&table->lock);
    if (status != V3D_OK)
        v3d_arena_abandon(arena, status);
}

v3d_crs *v3d_crs_unnamed(v3d_crs_table *table, v3d_arena *arena)
{
    bool says_something = table->options.input.srs || table->options.input.axes || table->options.input.units;
    return says_something ? find_locked(arena, (request){table, NULL, V3D_NAMED_BY_CALLER}) : NULL;
}

const char *v3d_proj_problem(void)
{
    return v3d_proj.state == V3D_MISSING ? v3d_proj.problem : NULL;
}

bool v3d_crs_is_known(const char *name)
{
    request job = {v3d_crs_table_new(&no_options), name, V3D_NAMED_BY_CALLER, NULL};
    bool is_known =
        job.table && v3d_arena_try(&job.table->arena, NULL, find_system, &job) == V3D_OK && job.found->definition;
    v3d_crs_table_free(job.table);
    return is_known || v3d_same_word(name, "NONE");
}

static PJ_COORD to_degrees(PJ_CONTEXT *proj, const PJ *horizontal, v3d_vec point)
{
    PJ *geographic = proj_crs_get_geodetic_crs(proj, horizontal);
    PJ *conversion = geographic ? proj_create_crs_to_crs_from_pj(proj, horizontal, geographic, NULL, NULL) : NULL;
    PJ *east_first = conversion ? proj_normalize_for_visualization(proj, conversion) : NULL;
    PJ_COORD degrees = proj_coord(point.c[0], point.c[1], 0, 0);
    degrees = east_first ? proj_trans(east_first, PJ_FWD, degrees) : proj_coord(NAN, NAN, 0, 0);
    proj_destroy(east_first);
    proj_destroy(conversion);
    proj_destroy(geographic);
    return degrees;
}

bool v3d_crs_covers(v3d_crs_table *table, const v3d_crs *crs, v3d_vec point)
{
    static const double margin = 1.5; /* degrees; zones are often used some way beyond their edges */
    pthread_mutex_lock(&table->lock);
    PJ *horizontal = take_part(table->proj, proj_create(table->proj, crs->definition), 0);
    double west = -180, south = -90, east = 180, north = 90;
    PJ_COORD at = proj_coord(point.c[0], point.c[1], 0, 0);
    if (horizontal)
        proj_get_area_of_use(table->proj, horizontal, &west, &south, &east, &north, NULL);
    if (horizontal && crs->units.semi_major_axis == 0)
        at = to_degrees(table->proj, horizontal, point);
    proj_destroy(horizontal);
    pthread_mutex_unlock(&table->lock);
    bool is_east = at.v[0] >= west - margin, is_west = at.v[0] <= east + margin;
    return (west <= east ? is_east && is_west : is_east || is_west) && fabs(at.v[1]) <= 90 &&
           at.v[1] >= south - margin && at.v[1] <= north + margin;
}
