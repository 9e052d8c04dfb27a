/* Registration, and opening. */
#include "driver/classes.h"

namespace
{

constexpr const char *driverName = "VALID3D";
constexpr const char *sourcePrefix = "SOURCE_";

bool isAskedByName(const GDALOpenInfo *info)
{
    const char *const *allowed = info->papszAllowedDrivers;
    return allowed && allowed[0] && !allowed[1] && EQUAL(allowed[0], driverName);
}

/* No stock driver reads CityJSON, so that one format opens without the prefix. */
bool isCityJSON(GDALOpenInfo *info)
{
    const char *header = reinterpret_cast<const char *>(info->pabyHeader);
    if (info->nHeaderBytes == 0 || !memchr(header, '{', static_cast<size_t>(info->nHeaderBytes)))
        return false;
    if (v3d_is_standard_input(info->pszFilename))
        return strstr(header, "\"CityJSON\"") != nullptr;
    return v3d_looks_like_cityjson(info->pszFilename);
}

int identify(GDALOpenInfo *info)
{
    return STARTS_WITH_CI(info->pszFilename, V3D_PREFIX) || isAskedByName(info) || isCityJSON(info);
}

/* GDAL itself warns of options that no driver declares. QGIS passes NOLOCK, which is meant for GeoPackage. */
void readOptions(CSLConstList given, v3d_job &job)
{
    for (size_t i = 0; const v3d_option *option = v3d_option_at(i); i++)
        if (const char *value = CSLFetchNameValue(given, option->name))
            v3d_apply_option(&job, option, option->name, value);
    for (CSLConstList option = given; option && *option; option++) {
        if (STARTS_WITH_CI(*option, sourcePrefix))
            v3d_strings_add(&job.source_options, *option + strlen(sourcePrefix));
        else if (STARTS_WITH_CI(*option, "NOLOCK="))
            v3d_strings_add(&job.source_options, (std::string("@") + *option).c_str());
    }
}

Valid3DJob jobFor(const Valid3DConnection &connection)
{
    const char *watch = connection.options.FetchNameValue("WATCH");
    bool isWatched = watch && STARTS_WITH(watch, "/vsimem/");
    Valid3DJob job = Valid3DNewJob(isWatched ? watch : nullptr);
    readOptions(connection.options.List(), *job);
    if (watch && !isWatched)
        v3d_fail(&job->failure, V3D_WRONG_INPUT_PARAMETERS, "WATCH must be a file in /vsimem/");
    v3d_strings_add(&job->inputs, connection.source.c_str());
    return job;
}

GDALDataset *openDataset(GDALOpenInfo *info)
{
    if (!identify(info))
        return nullptr;
    if (info->eAccess == GA_Update) { /* many programs try that first, in silence, and then read */
        if (info->nOpenFlags & GDAL_OF_VERBOSE_ERROR)
            CPLError(CE_Failure, CPLE_NotSupported, "VALID3D only reads; write the tagged features to another dataset");
        return nullptr;
    }
    Valid3DConnection connection;
    if (!connection.read(info->pszFilename, info->papszOpenOptions))
        return nullptr;
    Valid3DJob job = jobFor(connection);
    if (v3d_makes_tables(job.get()))
        return Valid3DOpenTables(std::move(job));
    std::string description = connection.describe();
    std::unique_ptr<Valid3DStream> dataset = Valid3DOpen(std::move(job), description);
    if (dataset && (description != V3D_PREFIX + connection.source || isAskedByName(info)))
        dataset->SetDescription(description.c_str());
    return dataset.release();
}

std::string openOptionList()
{
    std::string list = "<OpenOptionList>";
    for (size_t i = 0; const v3d_option *option = v3d_option_at(i); i++) {
        list += CPLSPrintf(R"(<Option name="%s" type="%s" description="%s")", option->name, v3d_option_type(option),
                           option->help);
        list += *option->initial ? CPLSPrintf(R"( default="%s">)", option->initial) : ">";
        for (const char *const *choice = option->choices; choice && *choice; choice++)
            list += CPLSPrintf("<Value>%s</Value>", *choice);
        list += "</Option>";
    }
    return list + R"(<Option name="SOURCE_*" type="string" description="An open option for the wrapped driver"/>)"
                  R"(<Option name="WATCH" type="string" description="A file in /vsimem/ that gets the progress in )"
                  R"(percent, and whose removal stops the work"/>)"
                  R"(<Option name="NOLOCK" type="boolean" description="Passed on to GeoPackage"/></OpenOptionList>)";
}

} // namespace

extern "C" V3D_API void RegisterOGRVALID3D()
{
    if (!GDAL_CHECK_VERSION("OGR VALID3D") || GDALGetDriverByName(driverName))
        return;
    auto *driver = new GDALDriver();
    driver->SetDescription(driverName);
    driver->SetMetadataItem(GDAL_DMD_LONGNAME, "Valid3D: ISO 19107 validity of 3D geometry");
    driver->SetMetadataItem(GDAL_DMD_CONNECTION_PREFIX, V3D_PREFIX);
    driver->SetMetadataItem(GDAL_DMD_OPENOPTIONLIST, openOptionList().c_str());
    driver->SetMetadataItem(GDAL_DMD_SUPPORTED_SQL_DIALECTS, "OGRSQL SQLITE");
    driver->SetMetadataItem("VALID3D_VERSION", V3D_VERSION);
    for (const char *capability :
         {GDAL_DCAP_VECTOR, GDAL_DCAP_VIRTUALIO, GDAL_DCAP_Z_GEOMETRIES, GDAL_DCAP_CURVE_GEOMETRIES,
          GDAL_DCAP_MEASURED_GEOMETRIES, GDAL_DCAP_MULTIPLE_VECTOR_LAYERS})
        driver->SetMetadataItem(capability, "YES");
    driver->pfnIdentify = identify;
    driver->pfnOpen = openDataset;
    GetGDALDriverManager()->RegisterDriver(driver);
#if V3D_GDAL_SINCE(3, 12)
    Valid3DDeclareAlgorithm();
#endif
}
