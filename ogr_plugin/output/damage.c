#include "output/damage.h"

#include "output/writers.h"

#define TURNS_RINGS "turns rings around to suit the ground plan"
#define DROPS_HEIGHTS "drops heights"
#define ROUNDS "rounds coordinates as the layer's options ask"

/* Each list of drivers has a space on either side of each. */
static const struct {
    const char *drivers;
    const char *damage; /* NULL if they keep solids intact */
} formats[] = {
    {" GPKG SQLite PostgreSQL PGDUMP FlatGeobuf GeoJSON GML CSV OpenFileGDB FileGDB ESRI Shapefile Memory MEM ", NULL},
    {" GeoJSONSeq ", "moves coordinates to WGS 84, rounds them, and " TURNS_RINGS},
    {" KML LIBKML ", "moves coordinates to WGS 84, and may turn rings around"},
    {" MapInfo File MVT MBTiles PMTiles PDF MySQL GeoRSS JML ", DROPS_HEIGHTS},
    {" ODS XLSX ", "keeps only the fields and drops the geometry"},
    {" DXF ", "turns walls into lines when GDAL writes it"},
};

void v3d_warn_of_output(const char *path, const char *text)
{
    v3d_phrase name = v3d_say("%s", path);
    CPLError(CE_Warning, CPLE_NotSupported, "output %s: %s", v3d_hide_secrets(name.text), text);
}

static bool is_below(CSLConstList options, const char *name, double least)
{
    const char *value = CSLFetchNameValueDef(options, name, NULL);
    return value && v3d_leading_number(value) < least;
}

static const char *damage_by_options(GDALDriverH driver, OGRwkbGeometryType type, CSLConstList options)
{
    bool is_multipatch =
        v3d_writer_is(driver, "ESRI Shapefile")
            ? EQUAL(CSLFetchNameValueDef(options, "SHPT", ""), "MULTIPATCH")
            : type == v3d_writer_multipatch_type(driver) || CPLFetchBool(options, "CREATE_MULTIPATCH", false);
    if ((v3d_writer_is_esri(driver) && !is_multipatch) || CPLFetchBool(options, "RFC7946", false))
        return TURNS_RINGS;
    if (v3d_writer_is(driver, "CSV") && !EQUAL(CSLFetchNameValueDef(options, "GEOMETRY", ""), "AS_WKT"))
        return "drops all faces without GEOMETRY=AS_WKT";
    const char *dimensions = CSLFetchNameValueDef(options, "DIM", "");
    if (EQUAL(dimensions, "2") || EQUAL(dimensions, "XY") || EQUAL(dimensions, "XYM"))
        return DROPS_HEIGHTS " under that DIM";
    /* A double has fifteen digits, and a geodatabase gets ten million steps to the unit or more. */
    if (is_below(options, "COORDINATE_PRECISION", 15) || is_below(options, "SIGNIFICANT_FIGURES", 15) ||
        is_below(options, "XYSCALE", 1e7) || is_below(options, "ZSCALE", 1e7))
        return ROUNDS;
    return NULL;
}

v3d_phrase v3d_damage_by(GDALDriverH driver, OGRwkbGeometryType type, CSLConstList layer_options)
{
    const char *name = GDALGetDriverShortName(driver);
    for (size_t i = 0; i < V3D_COUNT(formats); i++) {
        if (!v3d_is_listed(formats[i].drivers, name))
            continue;
        const char *damage = formats[i].damage ? formats[i].damage : damage_by_options(driver, type, layer_options);
        return damage ? v3d_say("%s %s, which damages solids; GeoPackage keeps them intact", name, damage)
                      : (v3d_phrase){""};
    }
    return v3d_say("%s is not known to keep solids intact, so check what it holds; GeoPackage does keep them", name);
}
