/*
 * What is behind the name of a dataset: the files and the tables that are read when it is opened. A name may be a
 * VRT, a member of an archive, a driver's own syntax or a connection, so names alone do not tell whether an output
 * would replace an input, or whether an input has changed.
 */
#ifndef V3D_INPUT_BACKING_BACKING_H
#define V3D_INPUT_BACKING_BACKING_H

#include "input/files/files.h"

CPL_C_START

/* A dataset as it is asked for. All but the name may be NULL. */
typedef struct v3d_named_dataset {
    const char *name, *layer, *sql, *dialect;
    const char *const *open_options;
} v3d_named_dataset;

typedef struct v3d_backing_file {
    char *path;
    v3d_file_id id; /* all zeros if it is not on a disk */
} v3d_backing_file;

/* All zeros is empty. */
typedef struct v3d_backing {
    V3D_LIST(v3d_backing_file) files; /* in the order of finding until one is looked up; one may be there twice */
    size_t sorted_count;
    bool is_unsettled;                  /* some name leads to no file, but to a server, a pipe or nothing */
    v3d_strings descriptions;           /* the VRTs that have been followed */
    int depth;                          /* of the one in hand */
    struct v3d_connection *connections; /* a list: what is read from servers */
    v3d_strings tables;                 /* of those connections that have been asked */
} v3d_backing;

#define V3D_IS_READ "it is the input or is read with it, and an output never replaces that; choose another name"

/* ---- files.c ---- */

/* Opens no dataset and asks no database, so it is cheap enough for every tile of a country. */
void v3d_backing_add(v3d_backing *backing, v3d_named_dataset named);

/* The same for what may be a raster, which is opened for the files that GDAL reads beside it. */
void v3d_backing_add_raster(v3d_backing *backing, const char *name);

/* Only the files that the text names, as the value of an option may. */
void v3d_backing_add_named_in(v3d_backing *backing, const char *text);

/* Those that GDAL lists for an open dataset. */
void v3d_backing_add_listed(v3d_backing *backing, GDALDatasetH dataset);

/* Whether writing to the path would replace or change one of its files. */
bool v3d_backing_has_file(v3d_backing *backing, const char *path);

void v3d_backing_free(v3d_backing *backing);

/* ---- vrt.c ---- */

/* Adds the sources of a vector or raster VRT, given as a file or as its text. Any other name adds nothing. */
void v3d_backing_follow_vrt(v3d_backing *backing, const char *name);

/* ---- tables.c ---- */

void v3d_backing_add_connection(v3d_backing *backing, v3d_named_dataset named);
void v3d_backing_free_connections(v3d_backing *backing);

/* Whether creating a layer of that name in the database would replace one of its tables. This asks the servers. */
bool v3d_backing_has_table(v3d_backing *backing, GDALDatasetH database, const char *name, CSLConstList layer_options,
                           const v3d_watch *watch);

/* The names of the views that would go with the table of that layer. The caller frees them. */
v3d_strings v3d_views_on_table(GDALDatasetH database, const char *name, CSLConstList layer_options);

CPL_C_END

#endif
