/* What JSON-FG and tu3djson share: a document with an array of features, or that is one feature itself. */
#ifndef V3D_FORMATS_JSON_FEATURES_H
#define V3D_FORMATS_JSON_FEATURES_H

#include "formats/json/common.h"
#include "formats/reader.h"

typedef struct v3d_json_decoding {
    const v3d_source *source;
    v3d_arena *scratch;
    v3d_batch *batch;
    v3d_feature *feature;
    v3d_object *object;
    v3d_shape draft;
    v3d_vecs vertices;
} v3d_json_decoding;

/* Adds the rows of one feature, whose object has its id and attributes already. It may add none. */
typedef void v3d_json_feature_reader(v3d_json_decoding *job, v3d_json feature);

void v3d_json_features_open(v3d_source *source, v3d_input *input, v3d_json_feature_reader *read);

/* A row for the shape in hand, which is then cleared; or, with a `cause`, one that is tagged. */
v3d_row *v3d_json_end_row(v3d_json_decoding *job, v3d_primitive primitive, const char *cause);

/* The name in a coordRefSys member, with the parts of a compound joined; NULL if there is none. */
const char *v3d_json_crs_name(v3d_arena *arena, v3d_json holder);

#endif
