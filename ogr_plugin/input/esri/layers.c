/* Finds the file behind a layer. */
#include "input/esri/multipatch.h"
#include "input/files/vrt.h"

enum { DEEPEST_VRT = 8 };

static v3d_esri_layer in_shapefile(v3d_arena *arena, GDALDatasetH handle, OGRLayerH layer)
{
    enum { TYPE_AT = 32, MULTIPATCH = 31 };
    OGRwkbGeometryType type = wkbFlatten(OGR_L_GetGeomType(layer));
    v3d_esri_layer found = {type == wkbPolygon || type == wkbMultiPolygon ? V3D_ESRI_POLYGONS : V3D_ESRI_MULTIPATCHES};
    const char **files = v3d_keep_list(arena, GDALGetFileList(handle));
    if (*files && !EQUAL(v3d_path_extension(*files), "shp") && v3d_is_listed(" zip shz ", v3d_path_extension(*files)))
        *files = v3d_format(arena, "/vsizip/{%s}/%s.shp", *files, OGR_L_GetName(layer));
    for (; *files && !found.path; files++)
        if (EQUAL(v3d_path_extension(*files), "shp") && strcmp(v3d_path_stem(*files).text, OGR_L_GetName(layer)) == 0)
            found.path = *files;
    unsigned char header[TYPE_AT + 1] = {0};
    VSILFILE *file = found.path ? VSIFOpenL(found.path, "rb") : NULL;
    if (file && VSIFReadL(header, sizeof header, 1, file) == 1)
        found.kind = header[TYPE_AT] == MULTIPATCH ? V3D_ESRI_MULTIPATCHES : V3D_ESRI_POLYGONS;
    if (file)
        VSIFCloseL(file);
    return found;
}

/* The catalogue's row of a table has the number of its file. */
static GIntBig table_number(GDALDatasetH handle, const char *name)
{
    OGRLayerH catalogue = GDALDatasetGetLayerByName(handle, "GDB_SystemCatalog");
    GIntBig number = 0;
    if (catalogue)
        OGR_L_ResetReading(catalogue);
    for (OGRFeatureH row; catalogue && !number && (row = OGR_L_GetNextFeature(catalogue)); OGR_F_Destroy(row))
        number = EQUAL(OGR_F_GetFieldAsString(row, 0), name) ? OGR_F_GetFID(row) : 0;
    return number;
}

/* A multipatch layer takes the type of its first and last features, so only its definition tells. */
static v3d_esri_layer in_geodatabase(v3d_arena *arena, GDALDatasetH handle, OGRLayerH layer)
{
    const char *name = OGR_L_GetName(layer), *place = GDALGetDescription(handle);
    OGRLayerH answer = GDALDatasetExecuteSQL(handle, v3d_say("GetLayerDefinition %s", name).text, NULL, NULL);
    OGRFeatureH definition = answer ? OGR_L_GetNextFeature(answer) : NULL;
    bool is_polygons = definition ? strstr(OGR_F_GetFieldAsString(definition, 0), "esriGeometryPolygon") != NULL
                                  : wkbFlatten(OGR_L_GetGeomType(layer)) == wkbMultiPolygon;
    OGR_F_Destroy(definition);
    GDALDatasetReleaseResultSet(handle, answer);
    GIntBig number = table_number(handle, name);
    v3d_esri_layer found = {is_polygons ? V3D_ESRI_POLYGONS : V3D_ESRI_MULTIPATCHES};
    if (v3d_has_suffix(place, ".zip") && !STARTS_WITH(place, "/vsizip/")) {
        place = v3d_format(arena, "/vsizip/{%s}", place);
        const char **names = v3d_keep_list(arena, VSIReadDir(place));
        place = *names && v3d_has_suffix(*names, ".gdb") ? v3d_format(arena, "%s/%s", place, *names) : place;
    }
    found.path = number ? v3d_format(arena, "%s/a%08x.gdbtable", place, (unsigned)number) : NULL;
    return found;
}

/* The first source of the layer with this name, through any union or warping. */
static const CPLXMLNode *find_source(const CPLXMLNode *node, const char *name)
{
    for (; node; node = node->psNext) {
        if (node->eType != CXT_Element)
            continue;
        bool is_meant = !name || EQUAL(CPLGetXMLValue(node, "name", ""), name);
        if (is_meant && EQUAL(node->pszValue, "OGRVRTLayer"))
            return node;
        const CPLXMLNode *found = find_source(node->psChild, is_meant ? NULL : name);
        if (found)
            return found;
    }
    return NULL;
}

static v3d_esri_layer find(v3d_arena *arena, GDALDatasetH handle, OGRLayerH layer, int depth);

static v3d_esri_layer behind_vrt(v3d_arena *arena, const char *vrt, const char *name, int depth)
{
    CPLXMLNode *root = v3d_vrt_parse(vrt);
    const CPLXMLNode *node = find_source(root, name);
    v3d_phrase place = node ? v3d_vrt_source(node, vrt) : (v3d_phrase){""};
    static const char *const drivers[] = {"ESRI Shapefile", "OpenFileGDB", "OGR_VRT", NULL};
    GDALDatasetH source = *place.text ? GDALOpenEx(place.text, GDAL_OF_VECTOR, drivers, NULL, NULL) : NULL;
    OGRLayerH layer = NULL;
    if (source)
        layer = GDALDatasetGetLayerCount(source) == 1 ? GDALDatasetGetLayer(source, 0)
                                                      : GDALDatasetGetLayerByName(source, v3d_vrt_source_layer(node));
    CPLDestroyXMLNode(root);
    v3d_esri_layer found = layer ? find(arena, source, layer, depth + 1) : (v3d_esri_layer){0};
    if (source)
        GDALReleaseDataset(source);
    return found;
}

static v3d_esri_layer find(v3d_arena *arena, GDALDatasetH handle, OGRLayerH layer, int depth)
{
    const char *driver = GDALGetDatasetDriver(handle) ? GDALGetDriverShortName(GDALGetDatasetDriver(handle)) : "";
    if (strcmp(driver, "ESRI Shapefile") == 0)
        return in_shapefile(arena, handle, layer);
    if (strstr(driver, "FileGDB") || strcmp(driver, "PGeo") == 0)
        return in_geodatabase(arena, handle, layer);
    if (strcmp(driver, "OGR_VRT") == 0 && depth < DEEPEST_VRT)
        return behind_vrt(arena, GDALGetDescription(handle), OGR_L_GetName(layer), depth);
    return (v3d_esri_layer){0};
}

v3d_esri_layer v3d_esri_layer_find(v3d_arena *arena, GDALDatasetH handle, OGRLayerH layer)
{
    CPLPushErrorHandler(CPLQuietErrorHandler);
    v3d_esri_layer found = find(arena, handle, layer, 0);
    CPLPopErrorHandler();
    CPLErrorReset();
    return found;
}
