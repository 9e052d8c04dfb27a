/* Skims JSON of any size, even broken or cut off, and says what stands where. It judges nothing and keeps nothing. */
#ifndef V3D_FORMATS_JSON_SCAN_H
#define V3D_FORMATS_JSON_SCAN_H

#include "formats/input.h"

#include <string.h>

enum { V3D_SCAN_DEPTH = 12, V3D_SCAN_TEXT = 96 };

typedef struct v3d_json_scan v3d_json_scan;
struct v3d_json_scan {
    /* `token` is a bracket, a quote for a string, or the first character of any other value. Returns whether to go on.
     */
    bool (*visit)(v3d_json_scan *scan, char token);
    void *data;
    size_t deepest; /* values in more containers than this are not visited */

    /* Of the value in hand, or of the one that a bracket closes: */
    size_t depth;                             /* how many containers it is in */
    char keys[V3D_SCAN_DEPTH][V3D_SCAN_TEXT]; /* that lead to it, from the outermost; empty in an array */
    char text[V3D_SCAN_TEXT];                 /* of a string: its start, not unescaped */
    uint64_t offset;
};

/* Of a pipe, it reads only the head. */
void v3d_json_scan_input(v3d_json_scan *scan, v3d_input *input);

static inline bool v3d_scan_key_is(const v3d_json_scan *scan, size_t level, const char *key)
{
    return level < scan->depth && level < V3D_SCAN_DEPTH && strcmp(scan->keys[level], key) == 0;
}

/* How many keys lead to the feature that the value is in: 2 in a collection, and 0 for one that stands alone. */
static inline size_t v3d_scan_feature_level(const v3d_json_scan *scan)
{
    return v3d_scan_key_is(scan, 0, "features") && scan->depth >= 2 ? 2 : 0;
}

#endif
