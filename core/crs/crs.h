/* Coordinate reference systems, through PROJ: how long their units are, and which axis comes first. */
#ifndef V3D_CRS_CRS_H
#define V3D_CRS_CRS_H

#include "crs/units.h"
#include "model/source.h"

/* What a source's naming of a CRS says about its axes. */
typedef enum v3d_naming {
    V3D_NAMED_BY_STANDARD, /* GML and JSON-FG: the authority's order under a URN or URL, else east first */
    V3D_NAMED_LOOSELY,     /* east first by custom, though either order occurs */
    V3D_NAMED_BY_FORMAT,   /* as BY_STANDARD, and no option overrides it */
    V3D_NAMED_BY_CALLER,   /* east first. It may be anything that PROJ takes, while a file may only give codes */
    V3D_NAMED_NORTH_FIRST, /* the same, but in the authority's order */
    V3D_NAMINGS
} v3d_naming;

/* A CRS as one source uses it, under the options SRS, AXES and UNITS. */
struct v3d_crs {
    const char *name;       /* as the source or the user gives it; NULL if there are only AXES or UNITS */
    const char *definition; /* as PROJ and GDAL take it; NULL if the name is unknown */
    v3d_naming naming;
    v3d_units units;      /* of easting or longitude first */
    char directions[3];   /* of those axes: the first letter of east, north, up or the like */
    bool is_north_first;  /* by its authority */
    bool is_order_stated; /* the source promises an order of axes */
    bool is_order_fixed;  /* by the user, so that nothing overrules it */
    bool swaps;           /* the source has northing or latitude first */
    bool is_local;        /* an engineering CRS, which has no definition and needs none */
    bool is_informal;     /* its heights are named by no code, so it follows no standard on the order of axes either */
    bool lacks_heights;   /* it is compound, and only its horizontal part is known */
};

/* For coordinates that stay in the source's order. */
static inline v3d_units v3d_units_north_first(v3d_units units)
{
    units.is_north_first = true;
    units.is_mirrored = !units.is_mirrored;
    return units;
}

/* The systems of one source, which any thread may ask for. The options' texts must outlive it. NULL without memory. */
v3d_crs_table *v3d_crs_table_new(const v3d_options *options);
void v3d_crs_table_free(v3d_crs_table *table);

/* The table owns the result. NULL for a NULL name. When out of memory, abandons `arena`. */
v3d_crs *v3d_crs_find(v3d_crs_table *table, v3d_arena *arena, const char *name, v3d_naming naming);

/* A CRS that the source defines itself, for later names with or without a '#' before it. */
void v3d_crs_add_local(v3d_crs_table *table, v3d_arena *arena, const char *id, v3d_units units);

/* What the options make of data that names no CRS; NULL if nothing. */
v3d_crs *v3d_crs_unnamed(v3d_crs_table *table, v3d_arena *arena);

/* Whether a name given by the user is one that PROJ knows, or NONE. */
bool v3d_crs_is_known(const char *name);
#define V3D_MUST_BE_A_CRS "must be a CRS that PROJ knows, such as EPSG:7415"

/* NULL, unless PROJ was needed and could not be loaded. No CRS is known then. */
const char *v3d_proj_problem(void);

/* Whether a point, with easting or longitude first, lies in or near the area where the CRS is used. */
bool v3d_crs_covers(v3d_crs_table *table, const v3d_crs *crs, v3d_vec point);

/* names.c: writes "EPSG:25832+EPSG:5783" for any usual way to name that. Returns false if it is none. */
bool v3d_crs_normalise(const char *name, char *codes, size_t size);

/* names.c: the same for the first part of a compound name alone. */
bool v3d_crs_normalise_horizontal(const char *name, char *codes, size_t size);

/* names.c: the code of heights that a compound name gives by their national name, such as PL-KRON86-NH; or NULL. */
const char *v3d_crs_national_heights(const char *name);

/* names.c: the same for a code that PROJ's database may be too old for, as the parts that it stands for. */
bool v3d_crs_spell_out(const char *name, char *codes, size_t size);

#endif
