/* What the audits of all formats share. */
#include "input/losses/losses.h"

size_t v3d_audit_add(v3d_audit *audit, const char *place, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    const char *cause = v3d_format_list(audit->arena, format, arguments);
    va_end(arguments);
    v3d_loss loss = {v3d_format(audit->arena, "%s%s", audit->prefix, place), cause, -1};
    V3D_PUSH(audit->arena, *audit->losses) = loss;
    return audit->losses->count - 1;
}

/* GDAL's complaints are left for the pass that delivers the features. */
void v3d_audit_features(v3d_audit *audit, void (*visit)(void *data, int layer, OGRFeatureH feature), void *data)
{
    CPLPushErrorHandler(CPLQuietErrorHandler);
    for (int i = 0; audit->handle && i < GDALDatasetGetLayerCount(audit->handle); i++) {
        OGRLayerH layer = GDALDatasetGetLayer(audit->handle, i);
        OGR_L_ResetReading(layer);
        for (OGRFeatureH feature; !v3d_is_cancelled((void *)audit->watch) && (feature = OGR_L_GetNextFeature(layer));
             OGR_F_Destroy(feature))
            visit(data, i, feature);
        OGR_L_ResetReading(layer);
    }
    CPLPopErrorHandler();
    CPLErrorReset();
}
