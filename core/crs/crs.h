/* Coordinate reference systems, through PROJ: how long their units are, and which axis comes first. */
#ifndef V3D_CRS_CRS_H
#define V3D_CRS_CRS_H

#include "crs/units.h"
#include "model/source.h"

struct v3d_crs {
    const char *name;       /* as the source gives it */
    const char *definition; /* as PROJ and GDAL take it; NULL if the name is unknown */
    v3d_units units;        /* of easting or longitude first */
    bool is_north_first;    /* by its authority */
    bool is_order_stated;   /* the source promises an order of axes */
    bool swaps;             /* the source has northing or latitude first */
};

/* What a source's naming of a CRS says about its axes. */
typedef enum v3d_naming {
    V3D_NAMED_BY_STANDARD, /* GML and JSON-FG: a URN or URL means the authority's order */
    V3D_NAMED_LOOSELY,     /* in practice, either order occurs */
    V3D_NAMED_BY_CALLER,   /* easting first. It may be anything that PROJ takes, while a file may only give codes */
} v3d_naming;

/* A table holds the systems of one source, and any thread may ask it. NULL when out of memory. */
v3d_crs_table *v3d_crs_table_new(void);
void v3d_crs_table_free(v3d_crs_table *table);

/* The table owns the result. NULL for a NULL name. When out of memory, abandons `arena`. */
v3d_crs *v3d_crs_find(v3d_crs_table *table, v3d_arena *arena, const char *name, v3d_naming naming);

/* Whether a name given by the user is one that PROJ knows. */
bool v3d_crs_is_known(const char *name);

/* Whether a point, with easting or longitude first, lies in or near the area where the CRS is used. */
bool v3d_crs_covers(v3d_crs_table *table, const v3d_crs *crs, v3d_vec point);

/* names.c: writes "EPSG:25832+EPSG:5783" for any usual way to name that. Returns false if it is none. */
bool v3d_crs_normalise(const char *name, char *codes, size_t size);

#endif
