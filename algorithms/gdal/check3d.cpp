/* gdal vector check-3d and repair-3d: the driver as the source, and GDAL's translation as the sink. Needs GDAL 3.12. */
#include "driver/driver.h"
#include "output/damage.h"
#include "output/postgis.h"
#include "output/writers.h"

#include <gdal_utils.h>
#include <gdalalgorithm.h>

#include <deque>

namespace
{

class Check3DAlgorithm final : public GDALAlgorithm
{
public:
    explicit Check3DAlgorithm(bool repairs);
    bool ValidateArguments() override;

private:
    /* The value of one of Valid3D's options, in the member that suits its kind. */
    struct Setting {
        const v3d_option *option = nullptr;
        const GDALAlgorithmArg *argument = nullptr;
        std::string text;
        double number = 0;
        bool flag = false;
    };

    void addSetting(const v3d_option &option);
    void readSettings(v3d_job &job);
    void readInput(v3d_job &job);
    Valid3DJob makeJob();
    bool refuseOutput();
    bool sparesLayers(GDALDataset &tagged);
    CPLStringList layerOptionsFor(GDALDataset &tagged, GDALDriverH driver, CPLStringList &words);
    CPLStringList translationArguments(GDALDataset &tagged);
    bool RunImpl(GDALProgressFunc progress, void *data) override;

    GDALArgDatasetValue m_input, m_output;
    std::vector<std::string> m_inputFormats, m_openOptions, m_inputLayers, m_creationOptions, m_layerOptions;
    std::string m_format, m_outputLayer;
    bool m_overwrite = false, m_update = false, m_overwriteLayer = false, m_append = false;
    std::deque<Setting> m_settings;
    const bool m_repairs;
};

Check3DAlgorithm::Check3DAlgorithm(bool repairs)
    : GDALAlgorithm(repairs ? "repair-3d" : "check-3d",
                    repairs ? "Repair 3D geometry that breaks ISO 19107, and add fields that tell the change."
                            : "Check 3D geometry against ISO 19107, and add validity fields.",
                    ""),
      m_repairs(repairs)
{
    m_supportsStreamedOutput = true;
    AddProgressArg();
    AddInputFormatsArg(&m_inputFormats).AddMetadataItem(GAAMDI_REQUIRED_CAPABILITIES, {GDAL_DCAP_VECTOR});
    AddOpenOptionsArg(&m_openOptions);
    /* GDAL cannot open the native formats, and would damage CityGML. */
    AddInputDatasetArg(&m_input, GDAL_OF_VECTOR).SetAutoOpenDataset(false);
    AddLayerNameArg(&m_inputLayers);
    AddOutputFormatArg(&m_format, true, true)
        .AddMetadataItem(GAAMDI_REQUIRED_CAPABILITIES, {GDAL_DCAP_VECTOR, GDAL_DCAP_CREATE});
    AddOutputDatasetArg(&m_output, GDAL_OF_VECTOR).SetDatasetInputFlags(GADV_NAME | GADV_OBJECT);
    AddCreationOptionsArg(&m_creationOptions);
    AddLayerCreationOptionsArg(&m_layerOptions);
    AddOverwriteArg(&m_overwrite);
    AddUpdateArg(&m_update);
    AddOverwriteLayerArg(&m_overwriteLayer);
    AddAppendLayerArg(&m_append);
    AddOutputLayerNameArg(&m_outputLayer);
    for (size_t i = 0; const v3d_option *option = v3d_option_at(i); i++)
        if (option->group != V3D_FOR_TOPOLOGY && !EQUAL(option->name, "REPAIR") &&
            (repairs || option->group != V3D_FOR_REPAIR))
            addSetting(*option);
}

void Check3DAlgorithm::addSetting(const v3d_option &option)
{
    Setting &setting = m_settings.emplace_back();
    setting.option = &option;
    if (option.kind == V3D_OPTION_SWITCH) {
        setting.argument = &AddArg(option.flag, 0, option.help, &setting.flag);
    } else if (option.kind == V3D_OPTION_LENGTH || option.kind == V3D_OPTION_ANGLE) {
        setting.argument = &AddArg(option.flag, 0, option.help, &setting.number).SetDefault(CPLAtof(option.initial));
    } else {
        auto &argument = AddArg(option.flag, option.letter, option.help, &setting.text);
        std::vector<std::string> choices;
        for (const char *const *choice = option.choices; choice && *choice; choice++)
            choices.emplace_back(*choice);
        if (!choices.empty())
            argument.SetChoices(choices).SetDefault(std::string(option.initial));
        setting.argument = &argument;
    }
}

void Check3DAlgorithm::readSettings(v3d_job &job)
{
    for (Setting &setting : m_settings) {
        if (!setting.argument->IsExplicitlySet())
            continue;
        if (setting.argument->GetType() == GAAT_REAL)
            setting.text = v3d_exact(setting.number).text;
        else if (setting.argument->GetType() != GAAT_STRING)
            setting.text = setting.flag ? "YES" : "NO";
        v3d_apply_option(&job, setting.option, setting.option->flag, setting.text.c_str());
    }
}

/* A dataset that the caller opened is wrapped as it is, unless it is a file that Valid3D reads better. */
void Check3DAlgorithm::readInput(v3d_job &job)
{
    std::string path = m_input.GetName();
    if (STARTS_WITH_CI(path.c_str(), V3D_PREFIX))
        path.erase(0, strlen(V3D_PREFIX));
    if (!GetReferencePathForRelativePaths().empty())
        path = GDALDataset::BuildFilename(path.c_str(), GetReferencePathForRelativePaths().c_str(), true);
    v3d_strings_add(&job.inputs, path.c_str());
    v3d_strings_add_all(&job.source_options, CPLStringList(m_openOptions).List());
    CPLStringList drivers(m_inputFormats);
    if (drivers.FindString("VALID3D") < 0)
        v3d_strings_add_all(&job.drivers, drivers.List());
    if (m_input.GetDatasetRef() && !v3d_native_format(path.c_str()))
        job.table = GDALDataset::ToHandle(m_input.GetDatasetRef());
}

Valid3DJob Check3DAlgorithm::makeJob()
{
    Valid3DJob job = Valid3DNewJob();
    job->options.repair.is_wanted = m_repairs;
    readSettings(*job);
    readInput(*job);
    return job;
}

/* Returns false. */
bool Check3DAlgorithm::refuseOutput()
{
    v3d_notice notice = {V3D_BROKEN_FILE, V3D_WRONG_INPUT_PARAMETERS, V3D_IS_READ, false};
    CPLError(CE_Failure, CPLE_IllegalArg, "%s", v3d_notice_describe(m_output.GetName().c_str(), &notice).text);
    return false;
}

/* GDAL deletes an output that is to be overwritten while it validates the arguments. */
bool Check3DAlgorithm::ValidateArguments()
{
    if (m_overwrite && v3d_engine_reads_file(makeJob().get(), m_output.GetName().c_str()))
        return refuseOutput();
    return GDALAlgorithm::ValidateArguments();
}

/* A file that is read may get new layers. Behind a VRT or a statement, any layer that it has may be one that is read.
 */
bool Check3DAlgorithm::sparesLayers(GDALDataset &tagged)
{
    GDALDataset *existing = m_output.GetDatasetRef();
    if (!existing || !(m_overwriteLayer || m_append))
        return true;
    Valid3DJob job = makeJob();
    const char *path = m_output.GetName().c_str();
    bool isRead = v3d_engine_reads_file(job.get(), path);
    bool isDirect = !job->options.input.sql && v3d_same_file(job->inputs.items[0], path);
    CPLStringList chosen(m_inputLayers);
    auto isChosen = [&](const char *name) {
        return tagged.GetLayerByName(name) && (chosen.empty() || chosen.FindString(name) >= 0);
    };
    for (OGRLayer *layer : tagged.GetLayers()) {
        const char *name = m_outputLayer.empty() ? layer->GetName() : m_outputLayer.c_str();
        if (!isChosen(layer->GetName()))
            continue;
        if (isRead ? existing->GetLayerByName(name) && (!isDirect || isChosen(name))
                   : v3d_engine_reads_table(job.get(), existing, name, CPLStringList(m_layerOptions).List()))
            return refuseOutput();
    }
    return true;
}

/* GDAL's translation changes no geometry to suit the format, as the command does. */
void warnOfDamage(GDALDataset &tagged, const std::string &path, GDALDriverH driver, const CPLStringList &layerOptions)
{
    bool hasHeights = false, mayHavePolyhedra = false;
    for (OGRLayer *layer : tagged.GetLayers()) {
        OGRwkbGeometryType type = layer->GetGeomType(), flat = wkbFlatten(type);
        hasHeights |= wkbHasZ(type) && flat != wkbPoint;
        mayHavePolyhedra |= wkbHasZ(type) && (flat == wkbUnknown || flat == wkbGeometryCollection ||
                                              OGR_GT_IsSubClassOf(flat, wkbPolyhedralSurface));
    }
    OGRwkbGeometryType patches = tagged.GetLayerCount() == 1 ? v3d_writer_multipatch_type(driver) : wkbUnknown;
    v3d_phrase damage = v3d_damage_by(driver, patches, layerOptions.List());
    if (!*damage.text && mayHavePolyhedra && v3d_writer_is(driver, "GeoJSON"))
        damage = v3d_say("GeoJSON has no polyhedral surfaces, which damages solids of that type; GeoPackage has them");
    if (hasHeights && *damage.text)
        v3d_warn_of_output(path.c_str(), damage.text);
}

/* They hold for all layers, so only a single one gets those that suit it. It may need a type too, among the words. */
CPLStringList Check3DAlgorithm::layerOptionsFor(GDALDataset &tagged, GDALDriverH driver, CPLStringList &words)
{
    CPLStringList options(m_layerOptions);
    if (tagged.GetLayerCount() != 1)
        return options;
    OGRLayer *layer = tagged.GetLayer(0);
    OGRwkbGeometryType type = layer->GetGeomType();
    if (v3d_writer_needs_multipatch(driver, type))
        words.AddString("-nlt").AddString(CPLSPrintf("%sZ", OGRToOGCGeomType(v3d_writer_multipatch_type(driver))));
    char **intact =
        v3d_writer_layer_options(driver, OGRFeatureDefn::ToHandle(layer->GetLayerDefn()), layer->GetFIDColumn());
    OGREnvelope box;
    if (v3d_writer_is_geodatabase(driver) && layer->GetExtent(&box, true) == OGRERR_NONE) {
        auto system = OGRSpatialReference::ToHandle(const_cast<OGRSpatialReference *>(layer->GetSpatialRef()));
        CPLStringList grid(v3d_geodatabase_grid(system, {{{box.MinX, box.MinY, 0}}, {{box.MaxX, box.MaxY, 0}}}));
        intact = CSLMerge(intact, grid.List());
    }
    return CPLStringList(CSLMerge(intact, options.List()));
}

CPLStringList Check3DAlgorithm::translationArguments(GDALDataset &tagged)
{
    CPLStringList words;
    auto add = [&words](const char *flag, const std::string &value) {
        if (!value.empty())
            words.AddString(flag).AddString(value.c_str());
    };
    GDALDriverH driver = v3d_writer_find(m_format.empty() ? nullptr : m_format.c_str(), m_output.GetName().c_str());
    CPLStringList layerOptions = driver ? layerOptionsFor(tagged, driver, words) : CPLStringList(m_layerOptions);
    if (driver)
        warnOfDamage(tagged, m_output.GetName(), driver, layerOptions);
    for (int i = 0; v3d_writes_postgis(driver) && i < tagged.GetLayerCount(); i++)
        v3d_define_for_postgis(OGRFeatureDefn::ToHandle(tagged.GetLayer(i)->GetLayerDefn()),
                               GDALDataset::ToHandle(m_output.GetDatasetRef()));
    add("-f", m_format);
    add("-nln", m_outputLayer);
    for (const std::string &option : m_creationOptions)
        add("-dsco", option);
    for (const char *option : layerOptions)
        add("-lco", option);
    if (m_overwriteLayer || m_append)
        words.AddString(m_append ? "-append" : "-overwrite");
    for (const std::string &name : m_inputLayers)
        words.AddString(name.c_str());
    return words;
}

bool Check3DAlgorithm::RunImpl(GDALProgressFunc progress, void *data)
{
    std::unique_ptr<Valid3DStream> tagged = Valid3DOpen(makeJob());
    if (!tagged || !sparesLayers(*tagged))
        return false;
    if (m_format == "stream") {
        bool hasLayers = tagged->keepLayers(m_inputLayers);
        m_output.Set(std::unique_ptr<GDALDataset>(std::move(tagged)));
        return hasLayers;
    }
    CPLStringList words = translationArguments(*tagged);
    std::unique_ptr<GDALVectorTranslateOptions, decltype(&GDALVectorTranslateOptionsFree)> translation(
        GDALVectorTranslateOptionsNew(words.List(), nullptr), GDALVectorTranslateOptionsFree);
    if (!translation)
        return false;
    if (progress)
        tagged->showProgress(progress, data);
    GDALDatasetH source = GDALDataset::ToHandle(tagged.get()),
                 existing = GDALDataset::ToHandle(m_output.GetDatasetRef());
    GDALDatasetH written =
        GDALVectorTranslate(m_output.GetName().c_str(), existing, 1, &source, translation.get(), nullptr);
    if (written && !existing)
        m_output.Set(std::unique_ptr<GDALDataset>(GDALDataset::FromHandle(written)));
    return written && (!progress || progress(1, "", data));
}

} // namespace

void Valid3DDeclareAlgorithm()
{
    for (bool repairs : {false, true})
        GDALGlobalAlgorithmRegistry::GetSingleton().DeclareAlgorithm(
            {"vector", repairs ? "repair-3d" : "check-3d"},
            [repairs] { return std::make_unique<Check3DAlgorithm>(repairs); });
}
