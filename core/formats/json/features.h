/* What JSON-FG and tu3djson share: a collection of features, a single one, or a sequence of either. */
#ifndef V3D_FORMATS_JSON_FEATURES_H
#define V3D_FORMATS_JSON_FEATURES_H

#include "formats/json/common.h"
#include "formats/reader.h"

typedef struct v3d_json_decoding {
    const v3d_source *source;
    const v3d_request *request;
    v3d_arena *scratch;
    v3d_batch *batch;
    v3d_feature *feature;
    v3d_object *object;
    v3d_shape draft;
    v3d_vecs vertices;
    bool has_measures;    /* the last number of each point is one */
    const char *crs_name; /* that a collection on a line gives its features, or NULL */
    const char *cause;    /* the first thing that is wrong with the shape in hand, or NULL */
    v3d_code code;
} v3d_json_decoding;

typedef struct v3d_json_format {
    /* Adds the rows of one feature, whose object has its id and attributes already. It may add none. */
    void (*read)(v3d_json_decoding *job, v3d_json feature);
    const char *sign; /* the key that holds faces */
} v3d_json_format;

void v3d_json_features_open(v3d_source *source, v3d_input *input, const v3d_json_format *format);

/* A row for the shape in hand, which is then cleared; or, if the job has a cause, one that is tagged. */
v3d_row *v3d_json_end_row(v3d_json_decoding *job, v3d_primitive primitive);

/* Adds a tagged row if the object has faces in a member that is not among those `read`. */
void v3d_json_reject_strays(v3d_json_decoding *job, v3d_json object, const char *read);

/* Whether the holder's points have measures: as it says, or else as is `inherited`. */
bool v3d_json_has_measures(v3d_json holder, bool inherited);

/* The name in a coordRefSys member, with the parts of a compound joined; NULL if there is none. */
const char *v3d_json_crs_name(v3d_arena *arena, v3d_json holder);

#endif
