/* What the geometries of a layer are, where its declared type does not say. */
#ifndef V3D_OUTPUT_LAYERS_SURVEY_H
#define V3D_OUTPUT_LAYERS_SURVEY_H

#include "input/dataset.h"

/*
 * Reads an OGR layer up to the first geometry in that field that passes the test, so no pass may be under way.
 * False for layers that can only be read together.
 */
bool v3d_layer_has(const v3d_layer *layer, int field, bool (*test)(OGRGeometryH geometry));

/* Whether any geometry in that field has Z, or the source declares so. */
bool v3d_layer_has_heights(const v3d_layer *layer, int field);

/* In x and y, of its first geometry field. It reads the whole layer, so no pass may be under way. May be empty. */
v3d_bounds v3d_layer_extent(const v3d_layer *layer);

#endif
