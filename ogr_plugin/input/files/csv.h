/* Tables as people save them, which GDAL's CSV driver needs help with. */
#ifndef V3D_INPUT_FILES_CSV_H
#define V3D_INPUT_FILES_CSV_H

#include "input/files/sniffing.h"

CPL_C_START

/* The open option that names the geometry columns which were found by their content. */
#define V3D_FOUND_COLUMNS "@GEOM_POSSIBLE_NAMES"

typedef struct v3d_csv_layout {
    bool has_geometry; /* a column near the start holds WKT, WKB in hexadecimal, or GeoJSON */
    size_t start;      /* of the header, after any title or `sep=` line */
    char **options;    /* for the driver; for CSLDestroy */
} v3d_csv_layout;

v3d_csv_layout v3d_csv_inspect(v3d_input *input);

/* The first row with more cells than the header, and with faces in no column of their own; or 0. The header is 1. */
uint64_t v3d_csv_find_overflow(v3d_input *input);

/* Whether GDAL makes a geometry of the column with this name. */
bool v3d_csv_is_geometry_column(OGRFeatureH feature, const char *name);

/* The field that has the text of a geometry field, or -1. */
int v3d_csv_text_column(OGRFeatureDefnH definition, int geometry_field);

CPL_C_END

#endif
