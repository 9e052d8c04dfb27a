#include "input/gdal/bound.h"

static _Thread_local v3d_gdal_scope *innermost;

/* From the outside in, as they would have been entered if GDAL had been there from the start. */
static void enter_waiting(v3d_gdal_scope *scope)
{
    if (!scope || scope->is_entered)
        return;
    enter_waiting(scope->outer);
    scope->is_entered = true;
    scope->enter(scope->data);
}

const char *v3d_gdal_problem(void)
{
    if (!v3d_bind(&v3d_gdal))
        return v3d_gdal.problem;
    enter_waiting(innermost);
    return NULL;
}

bool v3d_gdal_is_loaded(void)
{
    return v3d_gdal.state == V3D_LOADED && !v3d_gdal_problem();
}

void v3d_gdal_scope_begin(v3d_gdal_scope *scope)
{
    scope->outer = innermost;
    innermost = scope;
    if (v3d_gdal.state == V3D_LOADED)
        enter_waiting(scope);
}

void v3d_gdal_scope_end(v3d_gdal_scope *scope)
{
    V3D_ASSERT(scope == innermost);
    innermost = scope->outer;
    if (scope->is_entered)
        scope->leave(scope->data);
}

void v3d_register_drivers(void)
{
    if (!v3d_gdal_problem() && GDALGetDriverCount() == 0)
        GDALAllRegister();
}

/* Its driver's name has changed with GDAL 3.11. */
GDALDatasetH v3d_dataset_in_memory(void)
{
    GDALDriverH driver = GDALGetDriverByName("MEM");
    bool has_layers = driver && GDALGetMetadataItem(driver, GDAL_DCAP_VECTOR, NULL);
    return GDALCreate(has_layers ? driver : GDALGetDriverByName("Memory"), "", 0, 0, 0, GDT_Unknown, NULL);
}

const char **v3d_keep_list(v3d_arena *arena, char **list)
{
    v3d_strings own = {0};
    v3d_strings_add_all(&own, (const char *const *)list);
    CSLDestroy(list);
    return v3d_strings_keep(arena, &own);
}

/* '@' marks an option that other drivers need not know. */
void v3d_add_open_options(v3d_strings *options, const char *const *given)
{
    v3d_strings_add_all(options, given);
    if (!v3d_strings_value(options, "WRITE_GFS")) /* GDAL would leave that file beside the input */
        v3d_strings_add(options, "@WRITE_GFS=NO");
    if (!v3d_strings_value(options, "DOWNLOAD_SCHEMA")) /* a file must not make us call out */
        v3d_strings_add(options, "@DOWNLOAD_SCHEMA=NO");
}
