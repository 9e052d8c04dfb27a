/* GDAL's C interface. In C, it is bound at run time. The driver, in C++, is linked with the GDAL that it is for. */
#ifndef V3D_INPUT_GDAL_BOUND_H
#define V3D_INPUT_GDAL_BOUND_H

#include <cpl_conv.h>
#include <cpl_minixml.h>
#include <cpl_string.h>
#include <gdal.h>
#include <ogr_api.h>
#include <ogr_srs_api.h>

#ifndef __cplusplus
#include <bound_gdal.h>
#endif

CPL_C_START
#include "base/heap.h"

/*
 * Loads GDAL. Returns NULL, or else why it cannot be. Ask before the first call into GDAL on any path: native formats
 * do without it, so that they start sooner, and work where there is none.
 */
const char *v3d_gdal_problem(void);

/* Without loading it. */
bool v3d_gdal_is_loaded(void);

/*
 * A change to GDAL's state on this thread, such as an error handler, that holds from the beginning of the scope to its
 * end. If GDAL is not loaded yet, `enter` waits until v3d_gdal_problem loads it, which may be never. Scopes nest.
 */
typedef struct v3d_gdal_scope {
    void (*enter)(void *data);
    void (*leave)(void *data);
    void *data;
    bool is_entered;
    struct v3d_gdal_scope *outer;
} v3d_gdal_scope;

void v3d_gdal_scope_begin(v3d_gdal_scope *scope);
void v3d_gdal_scope_end(v3d_gdal_scope *scope);

/* Loads GDAL if it can, and has it register its drivers unless it has them already. */
void v3d_register_drivers(void);

GDALDatasetH v3d_dataset_in_memory(void);

/* Adds the given options for opening a source, and those that keep GDAL from writing beside it or calling out. */
void v3d_add_open_options(v3d_strings *options, const char *const *given);

/* Copies and destroys a list of GDAL's. */
const char **v3d_keep_list(v3d_arena *arena, char **list);

CPL_C_END

#endif
