/* What differs between the formats that tagged features are written to. */
#ifndef V3D_OUTPUT_WRITERS_H
#define V3D_OUTPUT_WRITERS_H

#include "input/dataset.h"

CPL_C_START

static inline bool v3d_writer_is(GDALDriverH driver, const char *name)
{
    return EQUAL(GDALGetDriverShortName(driver), name);
}

/* By name, or else by the path's extension or prefix. NULL if there is none that can write. */
GDALDriverH v3d_writer_find(const char *name, const char *path);
bool v3d_writer_is_database(GDALDriverH driver, const char *path);

/* The usual one, without its dot; NULL if it writes no files. */
const char *v3d_writer_extension(v3d_arena *arena, GDALDriverH driver);
bool v3d_writer_is_geodatabase(GDALDriverH driver);
bool v3d_writer_has_layers(GDALDriverH driver);
bool v3d_writer_keeps_fids(GDALDriverH driver);
bool v3d_writer_keeps_system(GDALDriverH driver, OGRSpatialReferenceH system);

/* Whether it drops polyhedral surfaces and TINs, or writes them in a way that few programs read. */
bool v3d_writer_lacks_polyhedra(GDALDriverH driver);

/* A shapefile or a geodatabase. Their polygons turn rings to suit the ground plan, so faces need multipatch. */
bool v3d_writer_is_esri(GDALDriverH driver);
bool v3d_writer_needs_multipatch(GDALDriverH driver, OGRwkbGeometryType type);
OGRwkbGeometryType v3d_writer_multipatch_type(GDALDriverH driver);

/* The options that keep 3D geometry intact, for CSLDestroy. */
char **v3d_writer_layer_options(GDALDriverH driver, OGRFeatureDefnH definition, const char *fid_column);

/* Those that keep the coordinates of a geodatabase's layer as they are, likewise. NULL if the extent is empty. */
char **v3d_geodatabase_grid(OGRSpatialReferenceH system, v3d_bounds extent);

CPL_C_END

#endif
