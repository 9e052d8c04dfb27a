/* Between the files of the JSON-FG reader. */
#ifndef V3D_FORMATS_JSONFG_JSONFG_H
#define V3D_FORMATS_JSONFG_JSONFG_H

#include "formats/json/features.h"

#define V3D_JSONFG_MISSHAPEN "the coordinates are not nested as the type needs, or a point is not two or three numbers"

/* Whether its type is in a list, as for v3d_is_listed. */
static inline bool v3d_jsonfg_is(v3d_json geometry, const char *types)
{
    const char *type = v3d_json_string(v3d_json_member(geometry, "type"));
    return type && v3d_is_listed(types, type);
}

/* Whether it is points or straight lines, by its type and by its coordinates. */
static inline bool v3d_jsonfg_is_lines(v3d_json geometry)
{
    return v3d_jsonfg_is(geometry, " Point MultiPoint LineString MultiLineString ") &&
           v3d_json_nesting(v3d_json_member(geometry, "coordinates")) <=
               2 + v3d_jsonfg_is(geometry, " MultiLineString ");
}

static inline void v3d_jsonfg_add_corner(v3d_json_decoding *job, v3d_vec point)
{
    V3D_PUSH(job->scratch, job->draft.corners) = (uint32_t)job->vertices.count;
    V3D_PUSH(job->scratch, job->vertices) = point;
}

/* prisms.c: adds a row for the solids of a Prism or a MultiPrism, and one for its walls. */
void v3d_jsonfg_read_prisms(v3d_json_decoding *job, v3d_json geometry);

#endif
