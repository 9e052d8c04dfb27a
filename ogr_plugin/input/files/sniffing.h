/* Tells geometry from other values by how it starts, in a column that does not say what it holds. */
#ifndef V3D_INPUT_FILES_SNIFFING_H
#define V3D_INPUT_FILES_SNIFFING_H

#include "input/files/files.h"

CPL_C_START

/* Whether the text starts as WKT or EWKT does. */
bool v3d_starts_as_wkt(v3d_span text);

/* Whether the text is WKT, hexadecimal WKB or GeoJSON of a kind that has faces. */
bool v3d_holds_faces(v3d_span text);

/* Whether the text is empty, or a word by which programs write that there is no value. */
bool v3d_says_null(v3d_span text);

/* Decodes the start of the text, up to what is no pair of digits. Returns the number of bytes. */
size_t v3d_from_hexadecimal(v3d_span text, char *bytes, size_t most);

/* Of the code in any dialect of WKB; wkbUnknown if it is none. */
OGRwkbGeometryType v3d_flat_type_of(uint64_t code);
bool v3d_type_may_have_faces(OGRwkbGeometryType flat);

CPL_C_END

#endif
