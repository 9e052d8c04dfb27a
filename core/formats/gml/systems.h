/* The engineering CRSs that a GML file defines for itself, as CityGML does for a site with local coordinates. */
#ifndef V3D_FORMATS_GML_SYSTEMS_H
#define V3D_FORMATS_GML_SYSTEMS_H

#include "crs/crs.h"

/* Adds those near the start of the file to the table. Returns the first srsName that is used there, or NULL. */
const char *v3d_gml_read_systems(v3d_crs_table *table, v3d_arena *arena, v3d_span head);

#endif
