/* Changes to a tagged layer and its features that let a format hold them as they were judged. */
#ifndef V3D_OUTPUT_FITTING_H
#define V3D_OUTPUT_FITTING_H

#include "input/dataset.h"

/*
 * The definition of the layer, or of its errors, with the names, the type and the CRS that the format needs.
 * It may read the layer's source, so no pass may be under way. The caller releases it.
 */
OGRFeatureDefnH v3d_fit_definition(const v3d_layer *layer, bool for_errors, GDALDriverH driver, GDALDatasetH file);

/* The name of a layer or a field, as the format can hold it. */
v3d_phrase v3d_fit_name(const char *name, GDALDriverH driver);

/* Polyhedral surfaces and TINs become multipolygons, and triangles polygons. Takes over the geometry. */
OGRGeometryH v3d_without_polyhedra(OGRGeometryH geometry);

/* A new multipolygon of all faces, or NULL if there are none. Sets *has_others if there are points or lines too. */
OGRGeometryH v3d_faces_of(OGRGeometryH geometry, bool *has_others);

/* A new collection of all that is no face. */
OGRGeometryH v3d_points_and_lines_of(OGRGeometryH geometry);

/* Keeps GDAL's writer of multipatches from taking a flipped triangle for the next of a strip, which would mend it. */
void v3d_break_false_strips(OGRGeometryH faces);

/* Keeps GDAL's writer of ODS from taking text for a formula. */
void v3d_keep_text_as_text(OGRFeatureH feature);

/* The first field whose name, or whose text in the feature, a spreadsheet would run from a CSV file; or NULL. */
const char *v3d_field_like_formula(OGRFeatureH feature);

#endif
