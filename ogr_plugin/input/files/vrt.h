/* Where the layers of a VRT come from. */
#ifndef V3D_INPUT_FILES_VRT_H
#define V3D_INPUT_FILES_VRT_H

#include "input/files/files.h"

CPL_C_START

/* From its path, or from the XML itself. NULL on failure; else for CPLDestroyXMLNode. */
CPLXMLNode *v3d_vrt_parse(const char *vrt);

/* The name by which GDAL opens what an element such as SrcDataSource or SourceFilename names. */
v3d_phrase v3d_vrt_resolve(const CPLXMLNode *source, const char *vrt);

/* Of an OGRVRTLayer: the path by which GDAL opens its source, and the name of the layer in that. */
v3d_phrase v3d_vrt_source(const CPLXMLNode *layer, const char *vrt);
const char *v3d_vrt_source_layer(const CPLXMLNode *layer);

/* As NAME=VALUE. The caller frees them. */
v3d_strings v3d_vrt_open_options(const CPLXMLNode *layer);

CPL_C_END

#endif
