/* What the audits of all formats share. */
#include "input/losses/losses.h"

#include "input/gdal/statements.h"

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

v3d_audit v3d_audit_of_part(const v3d_audit *whole, const char *path)
{
    return (v3d_audit){.arena = whole->arena,
                       .notices = whole->notices,
                       .losses = whole->losses,
                       .options = whole->options,
                       .watch = whole->watch,
                       .prefix = v3d_format(whole->arena, "%s, ", v3d_path_name(path)),
                       .path = path,
                       .is_indirect = true,
                       .depth = whole->depth + 1};
}

GDALDatasetH v3d_audit_handle(v3d_audit *audit)
{
    if (audit->handle || !audit->is_indirect || !audit->driver)
        return audit->handle;
    v3d_strings options = {0};
    v3d_add_open_options(&options, audit->open_options);
    CPLPushErrorHandler(CPLQuietErrorHandler);
    audit->handle = GDALOpenEx(audit->path, GDAL_OF_VECTOR | GDAL_OF_READONLY,
                               (const char *const[]){audit->driver, NULL}, v3d_strings_view(&options), NULL);
    CPLPopErrorHandler();
    CPLErrorReset();
    v3d_strings_free(&options);
    return audit->handle;
}

bool v3d_audit_wants(const v3d_audit *audit, const char *layer)
{
    for (const char **at = audit->layers; at && *at; at++)
        if (audit->has_statement ? v3d_sql_mentions(*at, layer) : EQUAL(*at, layer))
            return true;
    return !audit->layers;
}

bool v3d_has_only_numbers(v3d_span text, const char *separators)
{
    for (bool follows_number = false; text.at != text.end;) {
        double number;
        bool is_between = (unsigned char)*text.at <= ' ' || (!v3d_is_digit(*text.at) && strchr(separators, *text.at));
        if (!is_between && follows_number)
            return false;
        text.at = is_between ? text.at + 1 : v3d_parse_double(text.at, text.end, &number);
        if (!text.at)
            return false;
        follows_number = !is_between;
    }
    return true;
}

/* GDAL's complaints are left for the pass that delivers the features. */
void v3d_audit_layer(v3d_audit *audit, int index, v3d_feature_visitor *visit, void *data)
{
    CPLPushErrorHandler(CPLQuietErrorHandler);
    OGRLayerH layer = GDALDatasetGetLayer(audit->handle, index);
    OGR_L_ResetReading(layer);
    for (OGRFeatureH feature; !v3d_is_cancelled((void *)audit->watch) && (feature = OGR_L_GetNextFeature(layer));
         OGR_F_Destroy(feature))
        visit(data, index, feature);
    OGR_L_ResetReading(layer);
    CPLPopErrorHandler();
    CPLErrorReset();
}

void v3d_audit_features(v3d_audit *audit, v3d_feature_visitor *visit, void *data)
{
    for (int i = 0; v3d_audit_handle(audit) && i < GDALDatasetGetLayerCount(audit->handle); i++)
        v3d_audit_layer(audit, i, visit, data);
}
