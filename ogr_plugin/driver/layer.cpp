/* What the two kinds of layer share. */
#include "driver/classes.h"
#include "output/postgis.h"

namespace
{

bool isInOgr2ogr()
{
    static const bool answer = [] {
        char program[4096];
        return CPLGetExecPath(program, sizeof program) && strcmp(v3d_path_name(program), "ogr2ogr") == 0;
    }();
    return answer;
}

/* Only for ogr2ogr, which writes to one dataset. Elsewhere, another thread may close any in the list. */
GDALDataset *openPostgis()
{
    int count = 0;
    GDALDataset **all = GDALDataset::GetOpenDatasets(&count);
    for (int i = 0; i < count; i++)
        if (v3d_writes_postgis(GDALDriver::ToHandle(all[i]->GetDriver())))
            return all[i];
    return nullptr;
}

} // namespace

Valid3DPass::Valid3DPass(v3d_pass_plan plan, bool quiet)
    : m_dataset(plan.dataset), m_path(plan.dataset->path), m_quiet(quiet)
{
    plan.data = this;
    plan.on_notice = [](void *data, const v3d_notice *notice) {
        auto *self = static_cast<Valid3DPass *>(data);
        if (notice->severity == V3D_BROKEN_FILE)
            self->m_failure = v3d_notice_describe(self->m_path, notice).text;
        else if (!self->m_quiet)
            Valid3DRaise(self->m_path, *notice);
    };
    m_pass = v3d_pass_start(&plan);
    const v3d_notice noMemory = {V3D_BROKEN_FILE, V3D_LIMIT_EXCEEDED, "there is not enough memory"};
    if (!m_pass)
        m_failure = v3d_notice_describe(m_path, &noMemory).text;
}

Valid3DPass::~Valid3DPass()
{
    v3d_pass_stop(m_pass);
}

/* Callers tell a failure from the end by the last error, so it is raised with the end, not when it was read ahead. */
v3d_record *Valid3DPass::next()
{
    m_record = m_pass ? v3d_pass_next(m_pass) : nullptr;
    if (!m_record && m_pass) { /* so that a layer at its end holds no thread and no file */
        if (v3d_is_cancelled(const_cast<v3d_watch *>(m_dataset->watch)))
            m_failure = "Interrupted";
        v3d_pass_stop(m_pass);
        m_pass = nullptr;
    }
    if (!m_record && !m_failure.empty())
        CPLError(CE_Failure, CPLE_FileIO, "%s", m_failure.c_str());
    return m_record;
}

double Valid3DPass::progress() const
{
    return m_pass ? v3d_pass_progress(m_pass) : -1;
}

Valid3DLayer::Valid3DLayer(v3d_layer &layer, OGRFeatureDefnH definition)
    : m_layer(layer), m_definition(OGRFeatureDefn::FromHandle(definition)),
      m_awaitsTarget(isInOgr2ogr() && !openPostgis())
{
    OGRLayer::SetDescription(m_definition->GetName());
}

/*
 * The code that PostGIS needs for a compound CRS would mislead other formats, so it is given only once the target is
 * known. ogr2ogr opens that after its source.
 */
V3D_CONST OGRFeatureDefn *Valid3DLayer::GetLayerDefn() V3D_CONST
{
    if (GDALDataset *target = m_awaitsTarget ? openPostgis() : nullptr) {
        m_awaitsTarget = false;
        v3d_define_for_postgis(OGRFeatureDefn::ToHandle(m_definition), GDALDataset::ToHandle(target));
    }
    return m_definition;
}

v3d_pass_plan Valid3DLayer::wholePlan() const
{
    v3d_pass_plan whole = v3d_pass_plan_for(m_layer.dataset, m_layer.index);
    whole.shows_progress |= static_cast<bool>(onProgress);
    return whole;
}

OGRFeature *Valid3DLayer::GetNextFeature()
{
    m_awaitsTarget = false;
    if (!m_pass)
        m_pass = start();
    if (!m_pass)
        return nullptr;
    do {
        if (onProgress && !onProgress(m_pass->progress())) {
            CPLError(CE_Failure, CPLE_UserInterrupt, "Interrupted");
            return nullptr;
        }
        OGRFeature *feature = m_pass->record() ? take(*m_pass->record()) : nullptr;
        if (feature)
            return feature;
    } while (m_pass->next());
    return nullptr;
}

OGRErr Valid3DLayer::setFilter(int field, OGRGeometry *geometry)
{
    m_iGeomFieldFilter = field;
    InstallFilter(geometry);
    ResetReading();
    return OGRERR_NONE;
}

OGRFeature *Valid3DLayer::filter(OGRFeatureH handle, bool spatially)
{
    std::unique_ptr<OGRFeature> feature(OGRFeature::FromHandle(handle));
    bool passes = (!spatially || !m_poFilterGeom || FilterGeometry(feature->GetGeomFieldRef(m_iGeomFieldFilter))) &&
                  (!m_poAttrQuery || m_poAttrQuery->Evaluate(feature.get()));
    return passes ? withoutIgnored(feature.release()) : nullptr;
}

OGRFeature *Valid3DLayer::withoutIgnored(OGRFeature *feature) const
{
    if (!m_ignoresFields || !feature)
        return feature;
    for (int i = 0; i < m_definition->GetFieldCount(); i++)
        if (m_definition->GetFieldDefn(i)->IsIgnored())
            feature->UnsetField(i);
    for (int i = 0; i < m_definition->GetGeomFieldCount(); i++)
        if (m_definition->GetGeomFieldDefn(i)->IsIgnored())
            feature->SetGeomFieldDirectly(i, nullptr);
    if (m_definition->IsStyleIgnored())
        feature->SetStyleString(nullptr);
    return feature;
}

OGRErr Valid3DLayer::SetIgnoredFields(V3D_FIELD_NAMES names)
{
    m_ignoresFields = names && *names;
    return OGRLayer::SetIgnoredFields(names);
}
