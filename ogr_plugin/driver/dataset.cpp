#include "driver/classes.h"

#include <algorithm>

Valid3DDataset::Valid3DDataset(Valid3DJob job, v3d_dataset *dataset, const std::string &connection)
    : m_job(std::move(job)), m_dataset(dataset)
{
    for (size_t i = 0; i < dataset->layers.count; i++)
        m_layers.push_back(std::make_unique<Valid3DTaggedLayer>(*m_job, dataset->layers.items[i], connection));
    for (size_t i = 0; i < dataset->layers.count && dataset->options.output.error_layer; i++)
        m_layers.push_back(std::make_unique<Valid3DErrorLayer>(dataset->layers.items[i]));
    if (source() && !dataset->ogr->only)
        GDALDataset::SetMetadata(source()->GetMetadata());
    for (const auto &layer : m_layers)
        m_shown.push_back(layer.get());
}

namespace
{

/* Any other cause has been raised, and must stay the last error. */
std::nullptr_t giveUp(const v3d_job &job)
{
    if (!static_cast<Valid3DListener *>(job.listener.data)->hasRaisedFailure && v3d_is_interrupted(&job))
        CPLError(CE_Failure, CPLE_UserInterrupt, "Interrupted");
    return nullptr;
}

} // namespace

std::unique_ptr<Valid3DStream> Valid3DOpen(Valid3DJob job, const std::string &connection)
{
    v3d_dataset *dataset = v3d_engine_open(job.get());
    if (!dataset)
        return giveUp(*job);
    return std::make_unique<Valid3DDataset>(std::move(job), dataset, connection);
}

GDALDataset *Valid3DOpenTables(Valid3DJob job)
{
    GDALDatasetH tables = v3d_engine_open(job.get()) ? v3d_engine_tables(job.get()) : nullptr;
    if (!tables)
        return giveUp(*job);
    const std::string &counts = static_cast<Valid3DListener *>(job->listener.data)->remark;
    if (!counts.empty())
        GDALSetMetadataItem(tables, "VALID3D_COUNTS", counts.c_str(), nullptr);
    return GDALDataset::FromHandle(tables);
}

void Valid3DDataset::showProgress(GDALProgressFunc progress, void *data)
{
    auto count = static_cast<double>(m_layers.size());
    double before = 0;
    for (const auto &layer : m_layers) {
        layer->onProgress = [=, last = 0.0](double share) mutable {
            double done = (before + share) / count;
            if (share <= 0 || done <= last || done >= 1)
                return true;
            last = done;
            return progress(done, "", data) != FALSE;
        };
        before++;
    }
}

bool Valid3DDataset::keepLayers(const std::vector<std::string> &names)
{
    std::vector<OGRLayer *> kept;
    for (const std::string &name : names) {
        kept.push_back(GetLayerByName(name.c_str()));
        if (!kept.back()) {
            CPLError(CE_Failure, CPLE_IllegalArg, "there is no layer '%s'", name.c_str());
            return false;
        }
    }
    if (!kept.empty())
        m_shown = kept;
    return true;
}

V3D_CONST OGRLayer *Valid3DDataset::GetLayer(int index) V3D_CONST
{
    return index >= 0 && index < GetLayerCount() ? m_shown[static_cast<size_t>(index)] : nullptr;
}

std::unique_ptr<Valid3DStream> Valid3DDataset::openUnlisted(const std::string &layer) const
{
    Valid3DJob job = Valid3DNewJob();
    job->options = m_dataset->options;
    job->options.input.layer = v3d_strings_add(&job->texts, layer.c_str());
    v3d_strings_add(&job->inputs, m_dataset->place);
    v3d_strings_add_all(&job->source_options, v3d_strings_view(&m_dataset->source_options));
    v3d_strings_add_all(&job->drivers, v3d_strings_view(&m_dataset->drivers));
    job->table = m_dataset->is_borrowed ? m_dataset->ogr->whole : nullptr;
    return Valid3DOpen(std::move(job));
}

/* A database may have a layer that it does not list, such as a view or a table under its schema's name. */
OGRLayer *Valid3DDataset::GetLayerByName(const char *name)
{
    OGRLayer *listed = GDALDataset::GetLayerByName(name);
    const v3d_options &options = m_dataset->options;
    if (listed || !name || !source() || m_dataset->ogr->only || options.topology.verb ||
        m_shown.size() < m_layers.size())
        return listed;
    std::string own = name;
    bool isErrors = options.output.error_layer && v3d_has_suffix(name, "_errors") && !source()->GetLayerByName(name);
    own.resize(own.size() - (isErrors ? strlen("_errors") : 0));
    OGRLayer *found = source()->GetLayerByName(own.c_str());
    for (size_t i = 0; found && i < m_dataset->layers.count; i++)
        if (m_dataset->layers.items[i].source == OGRLayer::ToHandle(found))
            return m_layers[i + (isErrors ? m_dataset->layers.count : 0)].get();
    if (found && !m_unlisted[own])
        m_unlisted[own] = openUnlisted(own);
    return found && m_unlisted[own] ? m_unlisted[own]->GetLayer(isErrors) : nullptr;
}

int Valid3DDataset::TestCapability(const char *capability) V3D_CONST
{
    for (const char *forwarded : {ODsCRandomLayerRead, ODsCCurveGeometries, ODsCMeasuredGeometries, ODsCZGeometries})
        if (EQUAL(capability, forwarded))
            return !EQUAL(capability, ODsCRandomLayerRead) || v3d_dataset_is_interleaved(m_dataset);
    return FALSE;
}

void Valid3DDataset::ResetReading()
{
    m_pass.reset();
    for (auto &layer : m_layers)
        layer->ResetReading();
    GDALDataset::ResetReading();
}

/* A record gives its tagged feature first, and then its errors. */
OGRFeature *Valid3DDataset::takeInterleaved(v3d_record &record, OGRLayer **layer)
{
    for (auto i = static_cast<size_t>(record.layer->index); i < m_layers.size(); i += m_dataset->layers.count) {
        bool isShown = std::find(m_shown.begin(), m_shown.end(), m_layers[i].get()) != m_shown.end();
        OGRFeature *feature = isShown ? m_layers[i]->take(record) : nullptr;
        if (feature && layer)
            *layer = m_layers[i].get();
        if (feature)
            return feature;
    }
    return nullptr;
}

OGRFeature *Valid3DDataset::GetNextFeature(OGRLayer **layer, double *done, GDALProgressFunc progress, void *data)
{
    if (!v3d_dataset_is_interleaved(m_dataset))
        return GDALDataset::GetNextFeature(layer, done, progress, data);
    if (!m_pass)
        m_pass = std::make_unique<Valid3DPass>(v3d_pass_plan_for(m_dataset, -1));
    if (layer)
        *layer = nullptr;
    OGRFeature *feature = nullptr;
    do {
        feature = m_pass->record() ? takeInterleaved(*m_pass->record(), layer) : nullptr;
    } while (!feature && m_pass->next());
    double share = feature ? m_pass->progress() : 1;
    if (done)
        *done = share;
    if (progress && share >= 0 && !progress(share, "", data)) {
        delete feature;
        return nullptr;
    }
    return feature;
}

char **Valid3DDataset::GetFileList()
{
    if (m_dataset->spool)
        return nullptr;
    return source() ? source()->GetFileList() : CSLAddString(nullptr, m_dataset->given);
}

std::vector<std::string> Valid3DDataset::GetFieldDomainNames(CSLConstList options) const
{
    return source() ? source()->GetFieldDomainNames(options) : std::vector<std::string>();
}

const OGRFieldDomain *Valid3DDataset::GetFieldDomain(const std::string &name) const
{
    return source() ? source()->GetFieldDomain(name) : nullptr;
}
