#include "input/site/measure.h"

#include "input/site/heights.h"

#define SAME_FACTOR 1e-9 /* the two feet differ by 2e-6 */
#define SAME_RATIO 1e-5  /* GDAL writes a ScaleRatio with six digits */

#define REMEDY "give the VRT a unit with gdal_edit.py -units"

static bool is_near(double a, double b, double share)
{
    return fabs(a - b) <= share * fmax(fabs(a), fabs(b));
}

static void state_scale(v3d_statements *stated, GDALRasterBandH band)
{
    double scale = GDALGetRasterScale(band, NULL), offset = GDALGetRasterOffset(band, NULL);
    if (stated->is_computed && stated->inner_scale == 1)
        stated->inner_scale = scale;
    if (!stated->is_computed && stated->scale == 1 && stated->offset == 0) {
        stated->scale = scale;
        stated->offset = offset;
    }
}

/* A VRT that only applies the scale of its tile keeps the unit. Any other sum may or may not convert it. */
static double unit_after_computing(const v3d_statements *stated, double unit, v3d_failure *failure)
{
    double outer = stated->unit_of_crs > 0 ? stated->unit_of_crs : 1;
    if (!stated->is_computed || is_near(stated->ratio, stated->inner_scale, SAME_RATIO))
        return unit;
    if (!is_near(unit, outer, SAME_FACTOR) &&
        !is_near(stated->ratio * stated->scale * outer, stated->inner_scale * unit, SAME_RATIO))
        v3d_fail(failure, V3D_WRONG_INPUT_PARAMETERS,
                 "its heights are in units of %s m, and the VRT computes others from them; " REMEDY,
                 v3d_exact(unit).text);
    return outer;
}

void v3d_state_band(v3d_statements *stated, GDALDatasetH raster, GDALRasterBandH band, v3d_failure *failure)
{
    state_scale(stated, band);
    if (stated->unit > 0)
        return;
    OGRSpatialReferenceH system = GDALGetSpatialRef(raster);
    double of_band = v3d_unit_of_band(band, system), of_crs = v3d_unit_of_system(system);
    bool crss_differ = of_crs > 0 && stated->unit_of_crs > 0 && !is_near(of_crs, stated->unit_of_crs, SAME_FACTOR);
    if (isnan(of_band))
        v3d_fail(failure, V3D_WRONG_INPUT_PARAMETERS,
                 "its heights are in '%.60s', which is no known unit of length; give its band a unit such as m or ft",
                 GDALGetRasterUnitType(band));
    else if (crss_differ && stated->is_warped)
        stated->unit = stated->unit_of_crs;
    else if (crss_differ && !stated->is_computed)
        v3d_fail(failure, V3D_WRONG_INPUT_PARAMETERS,
                 "its CRS has another vertical unit than that of the VRT; " REMEDY);
    else if (of_band > 0)
        stated->unit = unit_after_computing(stated, of_band, failure);
    else if (of_crs > 0)
        stated->unit_of_crs = unit_after_computing(stated, of_crs, failure);
}

void v3d_state_source(v3d_statements *stated, const CPLXMLNode *band, const CPLXMLNode *source)
{
    double ratio = v3d_leading_number(CPLGetXMLValue(source, "ScaleRatio", "1"));
    if (CPLGetXMLValue(band, "PixelFunctionType", NULL) || CPLGetXMLValue(source, "LUT", NULL) ||
        CPLGetXMLValue(source, "Exponent", NULL))
        ratio = NAN;
    stated->is_computed |= ratio != 1 || v3d_leading_number(CPLGetXMLValue(source, "ScaleOffset", "0")) != 0;
    stated->ratio *= ratio;
    stated->is_warped |= EQUAL(source->pszValue, "GDALWarpOptions");
}

v3d_measure v3d_measure_of(const v3d_statements *stated)
{
    double unit = stated->unit > 0 ? stated->unit : stated->unit_of_crs;
    return (v3d_measure){stated->scale, stated->offset, unit > 0 ? unit : 1};
}

void v3d_compare_measures(v3d_measure tile, v3d_measure first, const char *first_path, v3d_failure *failure)
{
    if (!is_near(tile.unit, first.unit, SAME_FACTOR))
        v3d_fail(
            failure, V3D_WRONG_INPUT_PARAMETERS,
            "its heights are in units of %s m, and those of %.300s in units of %s m; convert the tiles to one unit",
            v3d_exact(tile.unit).text, first_path, v3d_exact(first.unit).text);
    if (!is_near(tile.scale, first.scale, SAME_FACTOR) || !is_near(tile.offset, first.offset, SAME_FACTOR))
        v3d_fail(failure, V3D_WRONG_INPUT_PARAMETERS,
                 "it has another scale or offset than %.300s; apply them with gdal_translate -unscale", first_path);
}
