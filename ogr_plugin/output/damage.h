/* What a format cannot hold of the geometry that was judged. A format that is not known to be safe counts as harmful.
 */
#ifndef V3D_OUTPUT_DAMAGE_H
#define V3D_OUTPUT_DAMAGE_H

#include "input/dataset.h"

CPL_C_START

/* Raises a GDAL warning that names the output. */
void v3d_warn_of_output(const char *path, const char *text);

/* What the format does to faces with heights, in a layer of this type and these options. Empty if nothing. */
v3d_phrase v3d_damage_by(GDALDriverH driver, OGRwkbGeometryType type, CSLConstList layer_options);

CPL_C_END

#endif
