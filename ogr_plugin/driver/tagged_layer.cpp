#include "driver/classes.h"

namespace
{

std::vector<GIntBig> readFids(const char *list)
{
    std::vector<GIntBig> fids;
    for (char *end = nullptr; *list; list = end + (*end != '\0'))
        fids.push_back(strtoll(list, &end, 10));
    return fids;
}

} // namespace

Valid3DTaggedLayer::Valid3DTaggedLayer(const v3d_job &job, v3d_layer &layer, const std::string &connection)
    : Valid3DLayer(layer, layer.tagged), m_job(job), m_source(OGRLayer::FromHandle(layer.source))
{
    if (m_source)
        OGRLayer::SetMetadata(m_source->GetMetadata());
    if (!m_source && Valid3DCache::suits(layer))
        m_cache = std::make_unique<Valid3DCache>(layer, connection);
}

bool Valid3DTaggedLayer::isSourceFiltered() const
{
    return m_source && (m_source->GetSpatialFilter() || m_source->GetAttrQueryString());
}

/* Stored verdicts are found by FID, and a source without FIDs of its own numbers only what passes its filters. */
bool Valid3DTaggedLayer::forwardsFilters() const
{
    return m_source && (!v3d_may_have_groups(&m_layer) || m_source->TestCapability(OLCRandomRead));
}

std::unique_ptr<Valid3DPass> Valid3DTaggedLayer::start()
{
    v3d_pass_plan plan = wholePlan();
    plan.is_filtered = isSourceFiltered();
    return std::make_unique<Valid3DPass>(plan);
}

void Valid3DTaggedLayer::ResetReading()
{
    Valid3DLayer::ResetReading();
    m_cached = 0;
}

/* A map asks for one window after another. */
OGRFeature *Valid3DTaggedLayer::GetNextFeature()
{
    if (!m_cache || m_pass || !(m_poFilterGeom || m_cached > 0 || m_cache->isComplete()) || !m_cache->isUsable())
        return Valid3DLayer::GetNextFeature();
    while (OGRFeature *cached = m_cache->next(m_cached, m_poFilterGeom ? &m_sFilterEnvelope : nullptr))
        if (OGRFeature *feature = filter(OGRFeature::ToHandle(cached), true))
            return feature;
    return nullptr;
}

/* The source may leave out what neither the caller nor the checks need. */
OGRErr Valid3DTaggedLayer::SetIgnoredFields(V3D_FIELD_NAMES names)
{
    OGRErr status = Valid3DLayer::SetIgnoredFields(names);
    if (!m_source || status != OGRERR_NONE || !m_source->TestCapability(OLCIgnoreFields))
        return status;
    std::vector<const char *> forwarded;
    const OGRFeatureDefn *definition = m_source->GetLayerDefn();
    for (int i = 0; i < definition->GetFieldCount(); i++)
        if (m_layer.field_of[i] >= 0 && m_definition->GetFieldDefn(m_layer.field_of[i])->IsIgnored() &&
            !v3d_checks_read_field(&m_layer, i))
            forwarded.push_back(definition->GetFieldDefn(i)->GetNameRef());
    forwarded.push_back(nullptr);
    return m_source->SetIgnoredFields(forwarded.data());
}

OGRFeature *Valid3DTaggedLayer::take(v3d_record &record)
{
    if (record.is_taken || !v3d_record_is_kept(&record))
        return nullptr;
    return filter(v3d_record_take_feature(&record), !forwardsFilters());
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
    return record && v3d_record_is_kept(record)
               ? withoutIgnored(OGRFeature::FromHandle(v3d_record_take_feature(record)))
               : nullptr;
}

const char *Valid3DTaggedLayer::GetMetadataItem(const char *name, const char *domain)
{
    if (!name || !domain || !EQUAL(domain, "REPORT") || !(EQUAL(name, "HTML") || EQUAL(name, "JSON")))
        return OGRLayer::GetMetadataItem(name, domain);
    ResetReading();
    const char *list = OGRLayer::GetMetadataItem("FIDS", domain);
    std::vector<GIntBig> fids = readFids(list ? list : "");
    fids.reserve(1); /* an empty list chooses nothing, and no list all */
    v3d_chosen chosen = list ? v3d_choose(fids.data(), fids.size()) : v3d_chosen{};
    const char *title = OGRLayer::GetMetadataItem("TITLE", domain);
    m_report.reset(v3d_engine_report(&m_job, {&m_layer, title, EQUAL(name, "HTML"), chosen, isSourceFiltered()}));
    if (!m_report && v3d_is_interrupted(&m_job))
        CPLError(CE_Failure, CPLE_UserInterrupt, "Interrupted");
    else if (!m_report)
        CPLError(CE_Failure, CPLE_OutOfMemory, "there is not enough memory or temporary space for the report");
    return m_report.get();
}

GIntBig Valid3DTaggedLayer::GetFeatureCount(int force)
{
    if (needsVerdicts() || (!forwardsFilters() && m_poFilterGeom))
        return OGRLayer::GetFeatureCount(force);
    return m_source ? m_source->GetFeatureCount(force) : m_layer.dataset->row_count;
}

/* A filter on the source's own fields goes to the source, which may have an index, and spares the validation. */
OGRErr Valid3DTaggedLayer::SetAttributeFilter(const char *query)
{
    bool forwards = forwardsFilters() && query && CPLString(query).ifind("v3d_") == std::string::npos;
    OGRErr status = OGRLayer::SetAttributeFilter(forwards ? nullptr : query);
    ResetReading();
    if (m_source && status == OGRERR_NONE)
        status = m_source->SetAttributeFilter(forwards ? query : nullptr);
    m_layer.is_filtered = isSourceFiltered();
    return status;
}

OGRErr Valid3DTaggedLayer::setFilter(int field, OGRGeometry *geometry)
{
    if (forwardsFilters())
        m_source->SetSpatialFilter(field, geometry);
    m_layer.is_filtered = isSourceFiltered();
    return Valid3DLayer::setFilter(field, geometry);
}

OGRErr Valid3DTaggedLayer::extent(int field, OGREnvelope *envelope, bool force)
{
    if (m_source && m_layer.dataset->options.output.keep == V3D_KEEP_ALL)
        return m_source->GetExtent(field, envelope, force);
    if (m_source || m_layer.dataset->options.output.keep != V3D_KEEP_ALL)
        return scanExtent(field, envelope, force);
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
    if (EQUAL(capability, OLCFastFeatureCount) && (needsVerdicts() || (!forwardsFilters() && m_poFilterGeom)))
        return FALSE;
    if (EQUAL(capability, OLCIgnoreFields))
        return TRUE;
    if (EQUAL(capability, OLCFastGetExtent) && m_layer.dataset->options.output.keep != V3D_KEEP_ALL)
        return FALSE;
    for (const char *native : {OLCFastFeatureCount, OLCRandomRead, OLCStringsAsUTF8, OLCZGeometries})
        if (EQUAL(capability, native))
            return !m_source || m_source->TestCapability(capability);
    for (const char *forwarded : {OLCFastSpatialFilter, OLCFastGetExtent, OLCCurveGeometries, OLCMeasuredGeometries})
        if (EQUAL(capability, forwarded))
            return m_source && m_source->TestCapability(capability);
    return FALSE;
}
