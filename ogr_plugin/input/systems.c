/* Between the core's reference systems and OGR's. */
#include "input/dataset.h"

OGRSpatialReferenceH v3d_crs_to_ogr(const v3d_crs *crs)
{
    if (!crs || !crs->definition)
        return NULL;
    OGRSpatialReferenceH system = OSRNewSpatialReference(NULL);
    OSRSetAxisMappingStrategy(system, OAMS_TRADITIONAL_GIS_ORDER);
    CPLPushErrorHandler(CPLQuietErrorHandler);
    const char *definition = EQUAL(crs->definition, "OGC:CRS84h") ? "EPSG:4979" : crs->definition;
    bool is_known = OSRSetFromUserInput(system, definition) == OGRERR_NONE;
    CPLPopErrorHandler();
    CPLErrorReset();
    if (is_known)
        return system;
    OSRRelease(system);
    return NULL;
}

static bool has_north_first(OGRSpatialReferenceH system)
{
    OGRAxisOrientation first = OAO_Other;
    int count = 0;
    const int *mapping = OSRGetDataAxisToSRSAxisMapping(system, &count);
    OSRGetAxis(system, NULL, 0, &first);
    return first == OAO_North && count >= 2 && mapping[0] == 1;
}

v3d_crs *v3d_crs_from_ogr(v3d_dataset *dataset, OGRSpatialReferenceH system)
{
    /* GeoPackage has a CRS for "none", which claims degrees. */
    if (!system || !OSRGetName(system) || STARTS_WITH_CI(OSRGetName(system), "Undefined"))
        return v3d_crs_unnamed(dataset->systems, &dataset->arena);
    char *wkt = NULL;
    OSRExportToWktEx(system, &wkt, (const char *const[]){"FORMAT=WKT2", NULL});
    const char *name = v3d_format(&dataset->arena, "%s", wkt ? wkt : "");
    CPLFree(wkt);
    v3d_crs *crs = v3d_crs_find(dataset->systems, &dataset->arena, name,
                                has_north_first(system) ? V3D_NAMED_NORTH_FIRST : V3D_NAMED_BY_CALLER);
    if (!dataset->options.input.srs)
        crs->name = v3d_format(&dataset->arena, "%s", OSRGetName(system));
    return crs;
}
