/* Which kind of JSON a file is, by where its keys stand. They may come in any order, and attributes are no sign. */
#ifndef V3D_FORMATS_JSON_DIALECT_H
#define V3D_FORMATS_JSON_DIALECT_H

#include "formats/input.h"

typedef enum v3d_json_dialect {
    V3D_OTHER_DIALECT = 1, /* plain GeoJSON among them, which is left to GDAL */
    V3D_CITYJSON,
    V3D_CITYJSON_PAGE, /* features with their header under "metadata", as the 3DBAG API sends them */
    V3D_TU3DJSON,
    V3D_JSON_FG,
    V3D_CSDM,

} v3d_json_dialect;

/* It reads until it knows, which in GeoJSON is to the end, since the last feature may be the one with a solid. */
v3d_json_dialect v3d_json_dialect_of(v3d_input *input);

/* For a file that is only being looked at: it gives up early where nothing points to CityJSON. */
bool v3d_json_looks_like_cityjson(v3d_input *input);

#endif
