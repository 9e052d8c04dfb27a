#include "output/writers.h"

bool v3d_writer_is_geodatabase(GDALDriverH driver)
{
    return v3d_writer_is(driver, "OpenFileGDB") || v3d_writer_is(driver, "FileGDB");
}

static bool has_item(GDALDriverH driver, const char *item)
{
    return GDALGetMetadataItem(driver, item, NULL) != NULL;
}

static bool can_write(GDALDriverH driver)
{
    return driver && has_item(driver, GDAL_DCAP_VECTOR) && has_item(driver, GDAL_DCAP_CREATE);
}

bool v3d_writer_is_database(GDALDriverH driver, const char *path)
{
    const char *prefix = GDALGetMetadataItem(driver, GDAL_DMD_CONNECTION_PREFIX, NULL);
    return prefix && STARTS_WITH_CI(path, prefix);
}

static bool has_extension(GDALDriverH driver, const char *path)
{
    const char *all = GDALGetMetadataItem(driver, GDAL_DMD_EXTENSIONS, NULL);
    char **extensions = CSLTokenizeString(all ? all : "");
    bool found = false;
    for (char **extension = extensions; *extension && !found; extension++)
        found = v3d_has_suffix(path, v3d_say(".%s", *extension).text);
    CSLDestroy(extensions);
    return found;
}

const char *v3d_writer_extension(v3d_arena *arena, GDALDriverH driver)
{
    const char *all = GDALGetMetadataItem(driver, GDAL_DMD_EXTENSION, NULL);
    all = all && *all ? all : GDALGetMetadataItem(driver, GDAL_DMD_EXTENSIONS, NULL);
    return all && *all ? v3d_format(arena, "%.*s", (int)strcspn(all, " "), all) : NULL;
}

GDALDriverH v3d_writer_find(const char *name, const char *path)
{
    if (name)
        return can_write(GDALGetDriverByName(name)) ? GDALGetDriverByName(name) : NULL;
    for (int i = 0; i < GDALGetDriverCount(); i++) {
        GDALDriverH driver = GDALGetDriver(i);
        if (can_write(driver) && (v3d_writer_is_database(driver, path) || has_extension(driver, path)))
            return driver;
    }
    return NULL;
}

/* Some drivers claim several layers, but mean a folder of files; KML takes them only one after the other. */
bool v3d_writer_has_layers(GDALDriverH driver)
{
    return (has_item(driver, GDAL_DCAP_MULTIPLE_VECTOR_LAYERS) || has_item(driver, GDAL_DMD_CONNECTION_PREFIX) ||
            v3d_writer_is(driver, "GPKG") || v3d_writer_is(driver, "SQLite")) &&
           !v3d_writer_is(driver, "ESRI Shapefile") && !v3d_writer_is(driver, "FlatGeobuf") &&
           !v3d_writer_is(driver, "CSV") && !v3d_writer_is(driver, "KML") && !v3d_writer_is(driver, "MapInfo File") &&
           !v3d_writer_is(driver, "DXF");
}

static bool has_layer_option(GDALDriverH driver, const char *name)
{
    const char *list = GDALGetMetadataItem(driver, GDAL_DS_LAYER_CREATIONOPTIONLIST, NULL);
    return list && (strstr(list, v3d_say("name='%s'", name).text) || strstr(list, v3d_say("name=\"%s\"", name).text));
}

/* File geodatabases refuse the FID 0 that many sources start with. */
bool v3d_writer_keeps_fids(GDALDriverH driver)
{
    return v3d_writer_is(driver, "GeoJSON") || (has_layer_option(driver, "FID") && !v3d_writer_is_geodatabase(driver));
}

/* GML and GeoJSON name a CRS by its code. Only GeoJSON is read back with a pair of codes. */
bool v3d_writer_keeps_system(GDALDriverH driver, OGRSpatialReferenceH system)
{
    if (v3d_writer_is(driver, "GML") || (v3d_writer_is(driver, "GeoJSON") && !OSRIsCompound(system)))
        return OSRGetAuthorityCode(system, NULL) != NULL;
    return !v3d_writer_is(driver, "CSV") && !v3d_writer_is(driver, "DXF");
}

/* A source may have a field of the name that the format would give its own column. */
static v3d_phrase free_column(OGRFeatureDefnH definition, const char *wanted)
{
    v3d_phrase name = v3d_say("%s", wanted);
    for (int number = 2; OGR_FD_GetFieldIndex(definition, name.text) >= 0; number++)
        name = v3d_say("%s_%d", wanted, number);
    return name;
}

static bool may_have_faces(OGRwkbGeometryType type)
{
    OGRwkbGeometryType flat = wkbFlatten(type);
    return flat == wkbUnknown || flat == wkbGeometryCollection || OGR_GT_IsSubClassOf(flat, wkbSurface) ||
           OGR_GT_IsSubClassOf(flat, wkbMultiSurface);
}

bool v3d_writer_lacks_polyhedra(GDALDriverH driver)
{
    return !v3d_is_listed(" GPKG SQLite PostgreSQL PGDUMP FlatGeobuf CSV JSONFG Memory MEM ",
                          GDALGetDriverShortName(driver));
}

bool v3d_writer_is_esri(GDALDriverH driver)
{
    return v3d_writer_is(driver, "ESRI Shapefile") || v3d_writer_is_geodatabase(driver);
}

bool v3d_writer_needs_multipatch(GDALDriverH driver, OGRwkbGeometryType type)
{
    return v3d_writer_is_esri(driver) && OGR_GT_HasZ(type) && may_have_faces(type);
}

/* GDAL 3.6 has no option for a geodatabase, and goes by the type alone. */
OGRwkbGeometryType v3d_writer_multipatch_type(GDALDriverH driver)
{
    return v3d_writer_is_geodatabase(driver) ? wkbGeometryCollection25D : wkbMultiPolygon25D;
}

/*
 * A geodatabase stores whole numbers of steps from an origin. By default a step is 0.1 mm, and the origin is so far
 * away that adding it blurs the last digits, which parts faces that touched. This grid starts near the data, with room
 * for later edits, and has nanometres as far as the 53 bits that ArcGIS allows will reach.
 */
char **v3d_geodatabase_grid(OGRSpatialReferenceH system, v3d_bounds extent)
{
    bool is_in_degrees = system && OSRIsGeographic(system) && fmax(-extent.low.c[0], extent.high.c[0]) <= 360;
    double room = is_in_degrees ? 10 : 1e5, scale = is_in_degrees ? 1e14 : 1e9;
    double size = fmax(extent.high.c[0] - extent.low.c[0], extent.high.c[1] - extent.low.c[1]) + 2 * room;
    if (!isfinite(size) || extent.low.c[0] > extent.high.c[0])
        return NULL;
    while (size * scale > 0x1p53)
        scale /= 10;
    char **options = CSLSetNameValue(NULL, "XORIGIN", v3d_exact(floor(extent.low.c[0]) - room).text);
    options = CSLSetNameValue(options, "YORIGIN", v3d_exact(floor(extent.low.c[1]) - room).text);
    options = CSLSetNameValue(options, "XYSCALE", v3d_exact(scale).text);
    return CSLSetNameValue(options, "ZSCALE", "1e9");
}

char **v3d_writer_layer_options(GDALDriverH driver, OGRFeatureDefnH definition, const char *fid_column)
{
    char **options = NULL;
    bool has_geometry = OGR_FD_GetGeomFieldCount(definition) > 0;
    const char *column = has_geometry ? OGR_GFld_GetNameRef(OGR_FD_GetGeomFieldDefn(definition, 0)) : "";
    if (has_layer_option(driver, "FID") && (*fid_column || v3d_writer_is(driver, "GPKG")))
        options = CSLSetNameValue(options, "FID", free_column(definition, *fid_column ? fid_column : "fid").text);
    if (v3d_writer_is(driver, "CSV"))
        options = has_geometry ? CSLSetNameValue(options, "GEOMETRY", "AS_WKT") : options;
    else if (has_layer_option(driver, "GEOMETRY_NAME") && (*column || v3d_writer_is(driver, "GPKG")))
        options = CSLSetNameValue(options, "GEOMETRY_NAME", free_column(definition, *column ? column : "geom").text);
    if (v3d_writer_is(driver, "FlatGeobuf")) /* its index reorders features, and has no place for null geometry */
        options = CSLSetNameValue(options, "SPATIAL_INDEX", "NO");
    if (v3d_writer_is(driver, "ESRI Shapefile"))
        options = CSLSetNameValue(options, "ENCODING", "UTF-8");
    if (v3d_writer_needs_multipatch(driver, OGR_FD_GetGeomType(definition)) && !v3d_writer_is_geodatabase(driver))
        options = CSLSetNameValue(options, "SHPT", "MULTIPATCH");
    return options;
}
