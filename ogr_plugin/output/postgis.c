#include "output/postgis.h"

#include "output/layers/fields.h"

bool v3d_writes_postgis(GDALDriverH driver)
{
    return driver && v3d_is_listed(" PostgreSQL PGDUMP ", GDALGetDriverShortName(driver));
}

/* 0 if it has none. */
static int stated_code(OGRSpatialReferenceH system)
{
    const char *authority = OSRGetAuthorityName(system, NULL), *code = OSRGetAuthorityCode(system, NULL);
    return authority && code && EQUAL(authority, "EPSG") ? (int)strtol(code, NULL, 10) : 0;
}

/* EPSG:25832+5783 is EPSG:5555. From 70 on, a match is the same system under another name. */
static int code_of(OGRSpatialReferenceH system)
{
    enum { EQUIVALENT = 70 };
    int code = stated_code(system), count = 0, *confidences = NULL;
    OGRSpatialReferenceH *matches = code ? NULL : OSRFindMatches(system, NULL, &count, &confidences);
    for (int i = 0; i < count && !code && confidences[i] >= EQUIVALENT; i++)
        code = stated_code(matches[i]);
    OSRFreeSRSArray(matches);
    CPLFree(confidences);
    return code;
}

static bool has_rows(GDALDatasetH database, const char *statement)
{
    OGRLayerH answer = GDALDatasetExecuteSQL(database, statement, NULL, NULL);
    OGRFeatureH first = answer ? OGR_L_GetNextFeature(answer) : NULL;
    bool has_any = first != NULL;
    OGR_F_Destroy(first);
    GDALDatasetReleaseResultSet(database, answer);
    return has_any;
}

/* Asking for a table that is not there would end the transaction. */
static bool is_known_to(GDALDatasetH database, int code)
{
    return has_rows(database, "SELECT 1 AS found WHERE to_regclass('spatial_ref_sys') IS NOT NULL") &&
           has_rows(database,
                    v3d_say("SELECT srid FROM spatial_ref_sys WHERE auth_name = 'EPSG' AND auth_srid = %d", code).text);
}

/* A dump may be loaded into any version of PostGIS, so it gets no code that the source has not stated. */
static int compound_code(OGRSpatialReferenceH system, GDALDatasetH target)
{
    if (!target || !EQUAL(GDALGetDriverShortName(GDALGetDatasetDriver(target)), "PostgreSQL"))
        return stated_code(system);
    int code = code_of(system);
    return code && is_known_to(target, code) ? code : 0;
}

static int horizontal_code(OGRSpatialReferenceH system)
{
    OGRSpatialReferenceH horizontal = OSRClone(system);
    int code = OSRDemoteTo2D(horizontal, NULL) == OGRERR_NONE ? code_of(horizontal) : 0;
    OSRRelease(horizontal);
    return code;
}

/* NULL if it is best left as it is. The copy stays compound, so that a transformation knows what its heights mean. */
static OGRSpatialReferenceH with_known_code(OGRSpatialReferenceH system, GDALDatasetH target)
{
    if (!system || !OSRIsCompound(system))
        return NULL;
    int code = compound_code(system, target);
    if (!code)
        code = horizontal_code(system);
    if (!code || code == stated_code(system))
        return NULL;
    OGRSpatialReferenceH copy = OSRClone(system);
    OSRSetAuthority(copy, "COMPD_CS", "EPSG", code);
    return copy;
}

void v3d_define_for_postgis(OGRFeatureDefnH definition, GDALDatasetH target)
{
    for (int i = 0; i < OGR_FD_GetGeomFieldCount(definition); i++) {
        OGRGeomFieldDefnH field = OGR_FD_GetGeomFieldDefn(definition, i);
        v3d_drop_undefined_system(field);
        OGRSpatialReferenceH system = with_known_code(OGR_GFld_GetSpatialRef(field), target);
        if (!system)
            continue;
        OGR_GFld_SetSpatialRef(field, system);
        OSRRelease(system);
    }
}
