/* The one interface behind which every native format is read. */
#ifndef V3D_FORMATS_READER_H
#define V3D_FORMATS_READER_H

#include "crs/crs.h"
#include "formats/input.h"

typedef struct v3d_format_reader {
    const char *name;
    const char *extensions; /* each with its dot and a space after it */
    /* By content. It may read as far as it needs to, but from a pipe only the head. */
    bool (*recognises)(v3d_input *input);
    /* Sets the source's functions. It runs under v3d_arena_try on the source's arena. */
    void (*open)(v3d_source *source, v3d_input *input, const char *name);
    bool seeks;      /* it may have to go back, so it cannot read a pipe */
    bool turns_axes; /* the format has northing first, and the reader turns that around */
} v3d_format_reader;

extern const v3d_format_reader v3d_cityjson_format, v3d_cityjson_page_format, v3d_obj_format, v3d_off_format,
    v3d_poly_format, v3d_gml_format, v3d_jsonfg_format, v3d_tu3djson_format, v3d_ply_format, v3d_stl_format,
    v3d_landxml_format, v3d_csdm_format;

/* Adds the one shell of a mesh file, as a cavity, to the one solid of another. Returns NULL, or else why not. */
const char *v3d_mesh_file_add_cavity(v3d_source *solid, const v3d_source *cavity);

/* Makes a mesh file hand out its connected pieces, in place of its objects. Any other source stays as it is. */
void v3d_mesh_file_take_pieces(v3d_source *source, const v3d_options *options);

/* Those of a row with coordinates that have enough faces to be solids. 0 if memory runs out. */
size_t v3d_mesh_count_pieces(const v3d_options *options, const v3d_row *row);

#endif
