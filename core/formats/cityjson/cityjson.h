/* Between the files of the CityJSON reader. */
#ifndef V3D_FORMATS_CITYJSON_CITYJSON_H
#define V3D_FORMATS_CITYJSON_CITYJSON_H

#include "base/names.h"
#include "formats/json/common.h"
#include "formats/json/sequence.h"
#include "formats/reader.h"

typedef struct v3d_cityjson_template {
    const v3d_shape *shape; /* NULL for points and lines, or if broken */
    const char *lod, *cause;
} v3d_cityjson_template;

/* What all objects of a file, or of a stretch of a sequence, have in common. */
typedef struct v3d_cityjson_header {
    bool is_cityjson, has_transform;
    v3d_grid grid;
    const char *crs;
    const v3d_bounds *extent; /* NULL unless it is stated */
    V3D_LIST(v3d_cityjson_template) templates;
    size_t largest_template; /* in corners */
} v3d_cityjson_header;

/* ---- header.c ---- */

/* Whether a member of the root object matters to the header. */
bool v3d_cityjson_header_needs(const char *key);

/* Returns NULL, or else what is wrong with the member. */
const char *v3d_cityjson_header_add(v3d_arena *arena, v3d_cityjson_header *header, const char *key, v3d_json value);

/* All members of a root object. Returns NULL, or else what is wrong. */
const char *v3d_cityjson_header_read(v3d_arena *arena, v3d_cityjson_header *header, v3d_json root);

void v3d_cityjson_apply_transform(const v3d_cityjson_header *header, v3d_vec *vertices, size_t count);

/* How many bytes of objects make a batch. */
size_t v3d_cityjson_batch_size(const v3d_cityjson_header *header);

/* ---- objects.c ---- */

typedef enum v3d_cityjson_note {
    V3D_NOTE_TYPE,
    V3D_NOTE_PARENTS,
    V3D_NOTE_PARENT,
    V3D_NOTE_CHILDREN,
} v3d_cityjson_note;

extern const char *const v3d_cityjson_note_keys[];

typedef struct v3d_city_object {
    const char *id, *type, *parent;
    uint32_t root;      /* the building, bridge or tunnel that it is a part of; or itself */
    uint32_t next_part; /* a root's parts form a list that ends in V3D_NONE */
    const char *missing_child;
    uint32_t above;           /* its parent, or V3D_NONE */
    bool is_guest;            /* an interior, which follows its building in that one's list */
    const char *flaw, *other; /* NULL, or what is wrong with its links, as a format for the id of another */
} v3d_city_object;

/* Given the ids, fills in the rest from the notes. */
void v3d_cityjson_link(v3d_arena *scratch, v3d_city_object *objects, size_t count, const v3d_json_note *notes,
                       size_t note_count, const v3d_code_set *rules);

static inline bool v3d_cityjson_leads(const v3d_city_object *objects, uint32_t index)
{
    return objects[index].root == index && !objects[index].is_guest;
}

typedef struct v3d_cityjson_decoding {
    const v3d_source *source;
    const v3d_request *request;
    v3d_arena *scratch;
    v3d_json_parser *parser;
    v3d_batch *batch;
    const v3d_cityjson_header *header;
    const v3d_vec *vertices;
    size_t vertex_count;
    const v3d_json_line *line; /* NULL outside a sequence */
    const char *broken;        /* why no geometry can be read here, or NULL */
    size_t placed;             /* the corners of the instances in the feature in hand */
    v3d_shape draft;
} v3d_cityjson_decoding;

v3d_cityjson_decoding v3d_cityjson_start(const v3d_source *source, v3d_decoder *decoder, v3d_batch *batch);

/* Adds the object's rows. A root starts a feature; a part joins the last. With an `error`, it is tagged instead. */
void v3d_cityjson_add_object(v3d_cityjson_decoding *job, const v3d_city_object *objects, uint32_t index, v3d_json json,
                             const v3d_json_error *error);

/* ---- meanings.c: what only the rules for a delivery need ---- */

/* NULL unless it is six numbers. */
const v3d_bounds *v3d_cityjson_extent(v3d_arena *arena, v3d_json value);
void v3d_cityjson_find_flaws(v3d_arena *scratch, const v3d_names *ids, v3d_city_object *objects,
                             const v3d_json_note *notes, size_t count);

/* Lets each interior follow its building, so that the two are in one batch. */
void v3d_cityjson_lodge_guests(v3d_arena *scratch, v3d_city_object *objects, size_t count);

/* For an object whose rows are those of the feature from `first` on. */
void v3d_cityjson_add_meanings(v3d_cityjson_decoding *job, v3d_feature *feature, size_t first,
                               const v3d_city_object *links, v3d_json json);

/* ---- feature.c ---- */

/* Adds the objects of a CityJSONFeature, which has its own vertices. Returns false if it is none. */
bool v3d_cityjson_add_feature(v3d_cityjson_decoding *job, v3d_json root);

/* ---- sequence.c ---- */

void v3d_cityjson_open_sequence(v3d_source *source, v3d_input *input);

#endif
