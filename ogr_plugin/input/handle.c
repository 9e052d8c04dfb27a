#include "input/dataset.h"
#include "input/gdal/statements.h"

v3d_handle *v3d_handle_new(GDALDatasetH whole, const v3d_options *options, const v3d_watch *watch)
{
    const char *sql = options->input.sql, *name = options->input.layer;
    if (!whole)
        return NULL;
    v3d_handle *handle = v3d_heap_zeroed(1, sizeof *handle);
    *handle = (v3d_handle){whole, .is_result = sql, .users = 1, .canceller = v3d_canceller_start(whole, watch)};
    if (sql && v3d_sql_only_reads(sql)) /* it is run for each handle */
        handle->only = GDALDatasetExecuteSQL(whole, sql, NULL, options->input.dialect);
    else if (!sql && name)
        handle->only = GDALDatasetGetLayerByName(whole, name);
    if (handle->only || (!sql && !name))
        return handle;
    if (sql)
        CPLError(CE_Failure, CPLE_IllegalArg, "SQL must be a SELECT statement that gives a layer");
    else
        CPLError(CE_Failure, CPLE_IllegalArg, "there is no layer '%s'", name);
    v3d_handle_release(handle);
    return NULL;
}

void v3d_handle_release(v3d_handle *handle)
{
    if (!handle || --handle->users > 0)
        return;
    if (handle->only && handle->is_result)
        GDALDatasetReleaseResultSet(handle->whole, handle->only);
    v3d_canceller_stop(handle->canceller);
    GDALReleaseDataset(handle->whole);
    free(handle);
}

OGRLayerH v3d_handle_layer(const v3d_handle *handle, int index)
{
    return !handle->only ? GDALDatasetGetLayer(handle->whole, index) : index == 0 ? handle->only : NULL;
}

int v3d_handle_find_only(const v3d_handle *handle)
{
    for (int i = 0; handle->only && !handle->is_result && i < GDALDatasetGetLayerCount(handle->whole); i++)
        if (GDALDatasetGetLayer(handle->whole, i) == handle->only)
            return i;
    return -1;
}
