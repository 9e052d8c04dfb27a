/* The text in a CSV file's geometry columns, which GDAL drops in silence if it is EWKT, a SOLID or malformed. */
#ifndef V3D_INPUT_WKT_H
#define V3D_INPUT_WKT_H

#include "input/files/csv.h"

CPL_C_START

/* What the text says that an OGR geometry cannot. */
typedef struct v3d_wkt_extras {
    int srid;                /* or 0 */
    v3d_primitive primitive; /* of SFCGAL's SOLID or MULTISOLID, whose shells are then the members of a collection */
    v3d_indices solid_ends;  /* in those shells */
} v3d_wkt_extras;

/* Gives the feature the geometry that its text stands for, if GDAL has not. Returns NULL, or else what is wrong. */
const char *v3d_wkt_complete(v3d_arena *arena, OGRFeatureH feature, int field, v3d_wkt_extras *extras);

/* Whether a quote that is not closed has made later rows a part of this one. */
bool v3d_csv_has_swallowed_rows(OGRFeatureH feature);

/* The name of a column that holds faces in this row, and of which GDAL makes no geometry; or NULL. */
const char *v3d_csv_stray_column(OGRFeatureH feature);

CPL_C_END

#endif
