#include "driver/classes.h"

Valid3DErrorLayer::~Valid3DErrorLayer()
{
    m_pass.reset();
}

/* Its handle is open only from its first feature to its last, as a database has only so many connections. */
std::unique_ptr<Valid3DPass> Valid3DErrorLayer::start()
{
    v3d_pass_plan plan = wholePlan();
    plan.request.attributes = m_condition != nullptr;
    if (m_layer.source && !m_handle)
        m_handle.reset(v3d_dataset_reopen(m_layer.dataset));
    if (m_layer.source && (!m_handle || !v3d_handle_layer(m_handle.get(), m_layer.index)))
        return nullptr;
    plan.handle = m_handle.get();
    return std::make_unique<Valid3DPass>(plan, true);
}

OGRFeature *Valid3DErrorLayer::GetNextFeature()
{
    OGRFeature *feature = Valid3DLayer::GetNextFeature();
    if (!feature && !(m_pass && m_pass->record())) {
        CPLErrorStateBackuper failure;
        m_handle.reset();
    }
    return feature;
}

/* A search reads no further than it must, and leaves the reading where it was. */
OGRFeature *Valid3DErrorLayer::GetFeature(GIntBig fid)
{
    Valid3DErrorLayer search(m_layer);
    for (GIntBig before = 1; before < fid; before++)
        if (!std::unique_ptr<OGRFeature>(search.GetNextFeature()))
            return nullptr;
    return fid < 1 ? nullptr : withoutIgnored(search.GetNextFeature());
}

void Valid3DErrorLayer::ResetReading()
{
    Valid3DLayer::ResetReading();
    m_handle.reset();
    m_count = 0;
}

/* GDAL's tools give one condition to all layers. One on the tagged layer's fields keeps the errors of those features.
 */
OGRErr Valid3DErrorLayer::SetAttributeFilter(const char *query)
{
    CPLPushErrorHandler(CPLQuietErrorHandler);
    bool isOwn = OGRLayer::SetAttributeFilter(query) == OGRERR_NONE;
    m_condition.reset(isOwn ? nullptr : v3d_condition_new(m_layer.tagged, query));
    CPLPopErrorHandler();
    CPLErrorReset();
    ResetReading();
    return OGRLayer::SetAttributeFilter(m_condition ? nullptr : query);
}

bool Valid3DErrorLayer::isWanted(v3d_record &record)
{
    if (m_condition && record.row == 0 && record.error == 0 && v3d_rows_validity(record.rows) == V3D_INVALID) {
        std::unique_ptr<OGRFeature> tagged(OGRFeature::FromHandle(v3d_record_take_feature(&record)));
        m_isWanted = v3d_condition_holds(m_condition.get(), OGRFeature::ToHandle(tagged.get()));
    }
    return !m_condition || m_isWanted;
}

OGRFeature *Valid3DErrorLayer::take(v3d_record &record)
{
    bool wanted = isWanted(record);
    while (OGRFeatureH error = v3d_record_next_error(&record)) {
        OGR_F_SetFID(error, ++m_count);
        std::unique_ptr<OGRFeature> feature(filter(error, true));
        if (feature && wanted)
            return feature.release();
    }
    return nullptr;
}

int Valid3DErrorLayer::TestCapability(const char *capability) V3D_CONST
{
    return EQUAL(capability, OLCStringsAsUTF8) || EQUAL(capability, OLCZGeometries) ||
           EQUAL(capability, OLCIgnoreFields);
}
