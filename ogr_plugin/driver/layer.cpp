#include "driver/driver.h"

namespace
{

std::string describe(const char *path, const v3d_notice &notice)
{
    const v3d_code_info *info = v3d_code_find(notice.code);
    std::string code = info ? std::to_string(notice.code) + " " + info->name + ": " : "";
    std::string text = code + (path ? std::string(path) + ": " : "") + notice.text;
    v3d_make_plain(text.data()); /* GDAL's tools print it as it is */
    return text.c_str();
}

} // namespace

void Valid3DRaise(const char *path, const v3d_notice &notice)
{
    CPLError(notice.severity == V3D_BROKEN_FILE ? CE_Failure : CE_Warning,
             notice.code == V3D_WRONG_INPUT_PARAMETERS ? CPLE_IllegalArg : CPLE_AppDefined, "%s",
             describe(path, notice).c_str());
}

Valid3DPass::Valid3DPass(v3d_pass_plan plan, bool quiet) : m_path(plan.dataset->path), m_quiet(quiet)
{
    plan.data = this;
    plan.on_notice = [](void *data, const v3d_notice *notice) {
        auto *self = static_cast<Valid3DPass *>(data);
        if (notice->severity == V3D_BROKEN_FILE)
            self->m_failure = describe(self->m_path, *notice);
        else if (!self->m_quiet)
            Valid3DRaise(self->m_path, *notice);
    };
    m_pass = v3d_pass_start(&plan);
    if (!m_pass)
        m_failure = describe(m_path, {V3D_BROKEN_FILE, V3D_LIMIT_EXCEEDED, "there is not enough memory"});
}

Valid3DPass::~Valid3DPass()
{
    v3d_pass_stop(m_pass);
}

/* Callers tell a failure from the end by the last error, so it is raised with the end, not when it was read ahead. */
v3d_record *Valid3DPass::next()
{
    m_record = m_pass ? v3d_pass_next(m_pass) : nullptr;
    if (!m_record && !m_failure.empty())
        CPLError(CE_Failure, CPLE_FileIO, "%s", m_failure.c_str());
    return m_record;
}

double Valid3DPass::progress() const
{
    return m_pass ? v3d_pass_progress(m_pass) : -1;
}

Valid3DLayer::Valid3DLayer(v3d_layer &layer, OGRFeatureDefnH definition)
    : m_layer(layer), m_definition(OGRFeatureDefn::FromHandle(definition))
{
    OGRLayer::SetDescription(m_definition->GetName());
}

v3d_pass_plan Valid3DLayer::wholePlan() const
{
    v3d_pass_plan whole = v3d_pass_plan_for(m_layer.dataset, m_layer.index);
    whole.shows_progress = static_cast<bool>(onProgress);
    return whole;
}

OGRFeature *Valid3DLayer::GetNextFeature()
{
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
    return passes ? feature.release() : nullptr;
}

Valid3DTaggedLayer::Valid3DTaggedLayer(v3d_layer &layer)
    : Valid3DLayer(layer, layer.tagged), m_source(OGRLayer::FromHandle(layer.source))
{
    if (m_source)
        OGRLayer::SetMetadata(m_source->GetMetadata());
}

std::unique_ptr<Valid3DPass> Valid3DTaggedLayer::start()
{
    v3d_pass_plan plan = wholePlan();
    plan.is_filtered = m_source && (m_poFilterGeom || m_source->GetAttrQueryString());
    return std::make_unique<Valid3DPass>(plan);
}

OGRFeature *Valid3DTaggedLayer::take(v3d_record &record)
{
    if (record.is_taken || !v3d_record_is_kept(&record))
        return nullptr;
    return filter(v3d_record_take_feature(&record), !m_source);
}

OGRFeature *Valid3DTaggedLayer::GetFeature(GIntBig fid)
{
    constexpr GIntBig nearby = 256;
    if (!m_source && (fid < 1 || fid > m_layer.dataset->row_count))
        return nullptr;
    const v3d_record *last = m_lookup ? m_lookup->record() : nullptr;
    if (m_source || !last || fid < last->fid || fid > last->fid + nearby) {
        v3d_pass_plan plan = v3d_pass_plan_for(m_layer.dataset, m_layer.index);
        plan.only_one = true;
        plan.fid = fid;
        m_lookup = std::make_unique<Valid3DPass>(plan, true);
        m_lookup->next();
    }
    while (!m_source && m_lookup->record() && m_lookup->record()->fid < fid)
        m_lookup->next();
    v3d_record *record = m_lookup->record();
    return record && v3d_record_is_kept(record) ? OGRFeature::FromHandle(v3d_record_take_feature(record)) : nullptr;
}

const char *Valid3DTaggedLayer::GetMetadataItem(const char *name, const char *domain)
{
    if (!name || !domain || !EQUAL(domain, "REPORT") || !(EQUAL(name, "HTML") || EQUAL(name, "JSON")))
        return OGRLayer::GetMetadataItem(name, domain);
    ResetReading();
    m_report.reset(v3d_layer_report(&m_layer, OGRLayer::GetMetadataItem("TITLE", domain), EQUAL(name, "HTML")));
    if (!m_report)
        CPLError(CE_Failure, CPLE_OutOfMemory, "there is not enough memory or temporary space for the report");
    return m_report.get();
}

GIntBig Valid3DTaggedLayer::GetFeatureCount(int force)
{
    if (needsVerdicts() || (!m_source && m_poFilterGeom))
        return OGRLayer::GetFeatureCount(force);
    return m_source ? m_source->GetFeatureCount(force) : m_layer.dataset->row_count;
}

/* A filter on the source's own fields goes to the source, which may have an index, and spares the validation. */
OGRErr Valid3DTaggedLayer::SetAttributeFilter(const char *query)
{
    bool forwards = m_source && query && CPLString(query).ifind("v3d_") == std::string::npos;
    OGRErr status = OGRLayer::SetAttributeFilter(forwards ? nullptr : query);
    ResetReading();
    return m_source && status == OGRERR_NONE ? m_source->SetAttributeFilter(forwards ? query : nullptr) : status;
}

OGRErr Valid3DTaggedLayer::setFilter(int field, OGRGeometry *geometry)
{
    if (m_source)
        m_source->SetSpatialFilter(field, geometry);
    return Valid3DLayer::setFilter(field, geometry);
}

OGRErr Valid3DTaggedLayer::extent(int field, OGREnvelope *envelope, bool force)
{
    if (m_source)
        return m_source->GetExtent(field, envelope, force);
    if (!m_extent.IsInit() && force) {
        v3d_pass_plan plan = v3d_pass_plan_for(m_layer.dataset, m_layer.index);
        plan.request.attributes = plan.request.verdicts = false;
        v3d_bounds bounds = v3d_bounds_empty();
        for (Valid3DPass pass(plan, true); pass.next();)
            if (pass.record()->rows.items->shape)
                v3d_bounds_add_shape(&bounds, pass.record()->rows.items->shape);
        if (bounds.low.c[0] <= bounds.high.c[0]) {
            m_extent.Merge(bounds.low.c[0], bounds.low.c[1]);
            m_extent.Merge(bounds.high.c[0], bounds.high.c[1]);
        }
    }
    *envelope = m_extent;
    return field == 0 && m_extent.IsInit() ? OGRERR_NONE : OGRERR_FAILURE;
}

int Valid3DTaggedLayer::TestCapability(const char *capability) V3D_CONST
{
    if (EQUAL(capability, OLCFastFeatureCount) && (needsVerdicts() || (!m_source && m_poFilterGeom)))
        return FALSE;
    for (const char *native : {OLCFastFeatureCount, OLCRandomRead, OLCStringsAsUTF8, OLCZGeometries})
        if (EQUAL(capability, native))
            return !m_source || m_source->TestCapability(capability);
    for (const char *forwarded : {OLCFastSpatialFilter, OLCFastGetExtent, OLCCurveGeometries, OLCMeasuredGeometries})
        if (EQUAL(capability, forwarded))
            return m_source && m_source->TestCapability(capability);
    return FALSE;
}

std::unique_ptr<Valid3DPass> Valid3DErrorLayer::start()
{
    v3d_pass_plan plan = wholePlan();
    plan.request.attributes = false;
    if (m_layer.source && !m_handle)
        m_handle.reset(v3d_dataset_reopen(m_layer.dataset));
    if (m_layer.source && (!m_handle || !GDALDatasetGetLayer(m_handle.get(), m_layer.index)))
        return nullptr;
    plan.handle = m_handle.get();
    return std::make_unique<Valid3DPass>(plan, true);
}

void Valid3DErrorLayer::ResetReading()
{
    Valid3DLayer::ResetReading();
    m_count = 0;
}

OGRFeature *Valid3DErrorLayer::take(v3d_record &record)
{
    while (OGRFeatureH error = v3d_record_next_error(&record)) {
        OGR_F_SetFID(error, ++m_count);
        if (OGRFeature *feature = filter(error, true))
            return feature;
    }
    return nullptr;
}
