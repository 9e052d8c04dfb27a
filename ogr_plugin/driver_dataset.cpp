#include "driver.h"

Valid3DDataset::Valid3DDataset(v3d_dataset *dataset) : m_dataset(dataset, v3d_dataset_close)
{
    for (size_t i = 0; i < dataset->layers.count; i++)
        m_layers.push_back(std::make_unique<Valid3DTaggedLayer>(dataset->layers.items[i]));
    for (size_t i = 0; i < dataset->layers.count && dataset->options.error_layer; i++)
        m_layers.push_back(std::make_unique<Valid3DErrorLayer>(dataset->layers.items[i]));
    if (source())
        GDALDataset::SetMetadata(source()->GetMetadata());
}

V3D_CONST OGRLayer *Valid3DDataset::GetLayer(int index) V3D_CONST
{
    return index >= 0 && index < GetLayerCount() ? m_layers[static_cast<size_t>(index)].get() : nullptr;
}

int Valid3DDataset::TestCapability(const char *capability) V3D_CONST
{
    for (const char *forwarded : {ODsCRandomLayerRead, ODsCCurveGeometries, ODsCMeasuredGeometries, ODsCZGeometries})
        if (EQUAL(capability, forwarded))
            return source() ? source()->TestCapability(capability) : EQUAL(capability, ODsCZGeometries);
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
        OGRFeature *feature = m_layers[i]->take(record);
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
    return source() ? source()->GetFileList() : CSLAddString(nullptr, m_dataset->path);
}

std::vector<std::string> Valid3DDataset::GetFieldDomainNames(CSLConstList options) const
{
    return source() ? source()->GetFieldDomainNames(options) : std::vector<std::string>();
}

const OGRFieldDomain *Valid3DDataset::GetFieldDomain(const std::string &name) const
{
    return source() ? source()->GetFieldDomain(name) : nullptr;
}
