/* How the values of a raster become metres. A VRT seldom repeats what its tiles say of that, so they are asked too. */
#ifndef V3D_INPUT_SITE_MEASURE_H
#define V3D_INPUT_SITE_MEASURE_H

#include "input/gdal/bound.h"
#include "model/source.h"

/* A height in metres is (value * scale + offset) * unit. */
typedef struct v3d_measure {
    double scale, offset, unit;
} v3d_measure;

/* What is stated on the way from the terrain down to a band. The outermost statement holds. */
typedef struct v3d_statements {
    double scale, offset;
    double unit, unit_of_crs; /* 0 while there is none */
    bool is_computed;         /* a VRT on the way changes the values */
    double ratio;             /* by which it multiplies them; NaN if it does more than multiply and add */
    double inner_scale;       /* the scale that is stated below it */
    bool is_warped;           /* so that heights are converted from the vertical CRS below to that above */
} v3d_statements;

#define V3D_NO_STATEMENTS ((v3d_statements){.scale = 1, .ratio = 1, .inner_scale = 1})

/* Goes down into a band. Fails if its unit counts, and is unknown or in doubt. */
void v3d_state_band(v3d_statements *stated, GDALDatasetH raster, GDALRasterBandH band, v3d_failure *failure);

/* Goes on from a VRTRasterBand into one of its sources. */
void v3d_state_source(v3d_statements *stated, const CPLXMLNode *band, const CPLXMLNode *source);

v3d_measure v3d_measure_of(const v3d_statements *stated);

/* Fails unless the tile has the same measure as the one that was met first. */
void v3d_compare_measures(v3d_measure tile, v3d_measure first, const char *first_path, v3d_failure *failure);

#endif
