#include "driver/driver.h"

#include <algorithm>

Valid3DDataset::Valid3DDataset(v3d_dataset *dataset, const std::string &connection)
    : m_dataset(dataset, v3d_dataset_close)
{
    for (size_t i = 0; i < dataset->layers.count; i++)
        m_layers.push_back(std::make_unique<Valid3DTaggedLayer>(dataset->layers.items[i], connection));
    for (size_t i = 0; i < dataset->layers.count && dataset->options.output.error_layer; i++)
        m_layers.push_back(std::make_unique<Valid3DErrorLayer>(dataset->layers.items[i]));
    if (source() && !dataset->ogr->only)
        GDALDataset::SetMetadata(source()->GetMetadata());
    for (const auto &layer : m_layers)
        m_shown.push_back(layer.get());
}

std::unique_ptr<Valid3DDataset> Valid3DDataset::open(const v3d_opening &opening, const std::string &connection)
{
    v3d_opening settled = opening;
    char *profile = nullptr, message[V3D_MESSAGE_SIZE];
    bool isSound = v3d_profile_load(&settled.options, &profile, message);
    std::unique_ptr<char, decltype(&VSIFree)> profileText(profile, VSIFree);
    if (!isSound) {
        Valid3DRaise(nullptr, {V3D_BROKEN_FILE, V3D_WRONG_INPUT_PARAMETERS, message});
        return nullptr;
    }
    v3d_dataset *opened = v3d_tagged_open(&settled);
    if (!opened) {
        Valid3DRaise(opening.path, {V3D_BROKEN_FILE, V3D_LIMIT_EXCEEDED, "there is not enough memory"});
        return nullptr;
    }
    auto dataset = std::make_unique<Valid3DDataset>(opened, connection);
    for (size_t i = 0; i < opened->notices.count; i++)
        Valid3DRaise(opened->path, opened->notices.items[i]);
    if (v3d_notices_are_fatal(&opened->notices) || !dataset->gatherSite() ||
        (v3d_options_compare(&opened->options) && !dataset->compareFeatures()))
        return nullptr;
    if (v3d_is_cancelled(const_cast<v3d_watch *>(opened->watch))) {
        CPLError(CE_Failure, CPLE_UserInterrupt, "Interrupted");
        return nullptr;
    }
    for (size_t i = 0; opened->is_borrowed && i < opened->layers.count; i++) { /* it has no handle without filters */
        if (v3d_may_have_groups(&opened->layers.items[i]))
            Valid3DPass(v3d_pass_plan_for(opened, static_cast<int>(i)), true).progress();
    }
    return dataset;
}

/* Before any filter is set, as below. */
bool Valid3DDataset::gatherSite()
{
    const v3d_options *options = &m_dataset->options;
    m_site.reset(v3d_site_new(options));
    m_dataset->site = m_site.get();
    if (m_site && !m_site->failure.text &&
        (v3d_site_reads_inputs(options) || v3d_wants_rule(options, V3D_DUPLICATE_ID))) {
        v3d_site_gather(m_site.get(), m_dataset.get());
        v3d_site_settle(m_site.get());
    }
    if (m_site && m_site->failure.text)
        Valid3DRaise(nullptr, m_site->failure);
    return !m_site || !m_site->failure.text;
}

/* Before any filter is set, so that what a feature clashes with does not depend on which are asked for. */
bool Valid3DDataset::compareFeatures()
{
    v3d_request request = v3d_pass_plan_for(m_dataset.get(), 0).request;
    v3d_first_pass job = v3d_first_pass_begin(&request, false);
    v3d_first_pass_add(&job, m_dataset.get(), &request);
    m_comparison.reset(v3d_first_pass_end(&job));
    m_dataset->comparison = m_comparison.get();
    if (!m_comparison) {
        Valid3DRaise(nullptr, job.failure);
        return false;
    }
    if (const char *warning = v3d_not_compared(m_comparison.get()))
        Valid3DRaise(m_dataset->path, {V3D_WARNING, {}, warning});
    return true;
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
    if (found && !m_unlisted[own]) {
        v3d_opening opening = {m_dataset->place,          options,
                               m_dataset->source_options, true,
                               m_dataset->drivers,        m_dataset->is_borrowed ? m_dataset->ogr->whole : nullptr};
        opening.options.input.layer = own.c_str();
        m_unlisted[own] = open(opening);
    }
    return found && m_unlisted[own] ? m_unlisted[own]->m_layers[isErrors].get() : nullptr;
}

int Valid3DDataset::TestCapability(const char *capability) V3D_CONST
{
    for (const char *forwarded : {ODsCRandomLayerRead, ODsCCurveGeometries, ODsCMeasuredGeometries, ODsCZGeometries})
        if (EQUAL(capability, forwarded))
            return !EQUAL(capability, ODsCRandomLayerRead) || v3d_dataset_is_interleaved(m_dataset.get());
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
    if (!v3d_dataset_is_interleaved(m_dataset.get()))
        return GDALDataset::GetNextFeature(layer, done, progress, data);
    if (!m_pass)
        m_pass = std::make_unique<Valid3DPass>(v3d_pass_plan_for(m_dataset.get(), -1));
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
