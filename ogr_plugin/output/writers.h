/* What differs between the formats that tagged features are written to. */
#ifndef V3D_OUTPUT_WRITERS_H
#define V3D_OUTPUT_WRITERS_H

#include "input/dataset.h"

CPL_C_START

/* By name, or else by the path's extension or prefix. NULL if there is none that can write. */
GDALDriverH v3d_writer_find(const char *name, const char *path);
bool v3d_writer_is_database(GDALDriverH driver, const char *path);

/* A new file, or a database to add layers to. NULL after a CPLError. */
GDALDatasetH v3d_writer_open(GDALDriverH driver, const char *path);

/* The usual one, without its dot; NULL if it writes no files. */
const char *v3d_writer_extension(v3d_arena *arena, GDALDriverH driver);
bool v3d_writer_has_layers(GDALDriverH driver);
bool v3d_writer_keeps_fids(GDALDriverH driver);

/* Raises a GDAL warning of what the format does to solids, unless it keeps them. */
void v3d_warn_of_damage(GDALDriverH driver, CSLConstList layer_options, const v3d_options *options);

/* The type and the options that keep 3D geometry intact. The options are for CSLDestroy. */
OGRwkbGeometryType v3d_writer_geometry_type(GDALDriverH driver, OGRFeatureDefnH definition);
char **v3d_writer_layer_options(GDALDriverH driver, OGRFeatureDefnH definition, const char *fid_column);

CPL_C_END

#endif
