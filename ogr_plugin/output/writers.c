#include "output/writers.h"

static bool is_driver(GDALDriverH driver, const char *name)
{
    return EQUAL(GDALGetDriverShortName(driver), name);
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

GDALDatasetH v3d_writer_open(GDALDriverH driver, const char *path)
{
    if (v3d_writer_is_database(driver, path))
        return GDALOpenEx(path, GDAL_OF_VECTOR | GDAL_OF_UPDATE | GDAL_OF_VERBOSE_ERROR, NULL, NULL, NULL);
    return GDALCreate(driver, path, 0, 0, 0, GDT_Unknown, NULL);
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
            is_driver(driver, "GPKG") || is_driver(driver, "SQLite")) &&
           !is_driver(driver, "ESRI Shapefile") && !is_driver(driver, "FlatGeobuf") && !is_driver(driver, "CSV") &&
           !is_driver(driver, "KML") && !is_driver(driver, "MapInfo File");
}

static bool has_layer_option(GDALDriverH driver, const char *name)
{
    const char *list = GDALGetMetadataItem(driver, GDAL_DS_LAYER_CREATIONOPTIONLIST, NULL);
    return list && (strstr(list, v3d_say("name='%s'", name).text) || strstr(list, v3d_say("name=\"%s\"", name).text));
}

/* File geodatabases refuse the FID 0 that many sources start with. */
bool v3d_writer_keeps_fids(GDALDriverH driver)
{
    return is_driver(driver, "GeoJSON") ||
           (has_layer_option(driver, "FID") && !strstr(GDALGetDriverShortName(driver), "FileGDB"));
}

static const char *damage_by(GDALDriverH driver, CSLConstList layer_options, const v3d_options *options)
{
    static const char *const flat[] = {"MapInfo File", "MVT", "MBTiles", "PMTiles", "PDF", "MySQL", "GeoRSS", "JML"};
    const char *shapes = CSLFetchNameValueDef(layer_options, "SHPT", "MULTIPATCH");
    for (size_t i = 0; i < V3D_COUNT(flat); i++)
        if (is_driver(driver, flat[i]))
            return "drops heights";
    if (strstr(GDALGetDriverShortName(driver), "FileGDB"))
        return "turns rings around and rounds coordinates";
    if ((is_driver(driver, "ESRI Shapefile") && !EQUAL(shapes, "MULTIPATCH")) || is_driver(driver, "GeoJSONSeq") ||
        CPLFetchBool(layer_options, "RFC7946", false))
        return "turns rings around to suit the ground plan";
    if (is_driver(driver, "GeoJSON") && options->output.geometry == V3D_AS_POLYHEDRAL)
        return "has no polyhedral surfaces";
    return is_driver(driver, "DXF") ? "splits solids into loose faces" : NULL;
}

void v3d_warn_of_damage(GDALDriverH driver, CSLConstList layer_options, const v3d_options *options)
{
    const char *damage = damage_by(driver, layer_options, options);
    if (damage)
        CPLError(CE_Warning, CPLE_NotSupported, "%s %s, which damages solids; GeoPackage keeps them intact",
                 GDALGetDriverShortName(driver), damage);
}

/* A source may have a field of the name that the format would give its own column. */
static v3d_phrase free_column(OGRFeatureDefnH definition, const char *wanted)
{
    v3d_phrase name = v3d_say("%s", wanted);
    for (int number = 2; OGR_FD_GetFieldIndex(definition, name.text) >= 0; number++)
        name = v3d_say("%s_%d", wanted, number);
    return name;
}

static bool may_hold_solids(OGRwkbGeometryType type)
{
    OGRwkbGeometryType flat = wkbFlatten(type);
    return flat == wkbUnknown || flat == wkbGeometryCollection || flat == wkbPolyhedralSurface || flat == wkbTIN ||
           (OGR_GT_HasZ(type) && (flat == wkbMultiPolygon || flat == wkbPolygon || flat == wkbTriangle));
}

/* FlatGeobuf drops Z unless the layer's type has it, which "any type" seldom says. */
OGRwkbGeometryType v3d_writer_geometry_type(GDALDriverH driver, OGRFeatureDefnH definition)
{
    OGRwkbGeometryType type = OGR_FD_GetGeomType(definition);
    return type == wkbUnknown && is_driver(driver, "FlatGeobuf") ? OGR_GT_SetZ(type) : type;
}

char **v3d_writer_layer_options(GDALDriverH driver, OGRFeatureDefnH definition, const char *fid_column)
{
    char **options = NULL;
    bool has_geometry = OGR_FD_GetGeomFieldCount(definition) > 0;
    const char *column = has_geometry ? OGR_GFld_GetNameRef(OGR_FD_GetGeomFieldDefn(definition, 0)) : "";
    if (has_layer_option(driver, "FID") && (*fid_column || is_driver(driver, "GPKG")))
        options = CSLSetNameValue(options, "FID", free_column(definition, *fid_column ? fid_column : "fid").text);
    if (is_driver(driver, "CSV"))
        options = has_geometry ? CSLSetNameValue(options, "GEOMETRY", "AS_WKT") : options;
    else if (has_layer_option(driver, "GEOMETRY_NAME") && (*column || is_driver(driver, "GPKG")))
        options = CSLSetNameValue(options, "GEOMETRY_NAME", free_column(definition, *column ? column : "geom").text);
    if (is_driver(driver, "FlatGeobuf")) /* its index reorders features, and has no place for null geometry */
        options = CSLSetNameValue(options, "SPATIAL_INDEX", "NO");
    if (is_driver(driver, "ESRI Shapefile")) {
        options = CSLSetNameValue(options, "ENCODING", "UTF-8");
        if (has_geometry && may_hold_solids(OGR_FD_GetGeomType(definition))) /* polygon shapes would turn rings */
            options = CSLSetNameValue(options, "SHPT", "MULTIPATCH");
    }
    return options;
}
