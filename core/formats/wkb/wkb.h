/* Well-known binary and text, without GDAL. A geometry becomes the same loose faces as it does from OGR. */
#ifndef V3D_FORMATS_WKB_WKB_H
#define V3D_FORMATS_WKB_WKB_H

#include "base/text.h"
#include "model/shape.h"

typedef enum v3d_wkb_type {
    V3D_WKB_POINT = 1,
    V3D_WKB_LINE,
    V3D_WKB_POLYGON,
    V3D_WKB_POINTS,
    V3D_WKB_LINES,
    V3D_WKB_POLYGONS,
    V3D_WKB_COLLECTION,
    V3D_WKB_POLYHEDRON = 15,
    V3D_WKB_TIN,
    V3D_WKB_TRIANGLE,
} v3d_wkb_type;

/* Start with the arena. The shape and its vertices grow in it. */
typedef struct v3d_wkb_reading {
    v3d_arena *arena;
    v3d_shape shape;
    v3d_vecs vertices;
    v3d_wkb_type type;
    int64_t srid;
    bool has_surface, has_points; /* also an empty one; and in anything */
    const char *cause;            /* static text, if it could not be read */
    size_t offset;                /* of that */
} v3d_wkb_reading;

enum { V3D_DEEPEST_COLLECTION = 32 };
#define V3D_HAS_ARCS "it has arcs or a type that is not known; make it linear first"

void v3d_wkb_read(v3d_wkb_reading *job, const unsigned char *bytes, size_t size);
void v3d_wkt_read(v3d_wkb_reading *job, const char *text);

/* For those two. A member of a collection that has faces is marked as a shell, since it may be a solid by itself. */
void v3d_wkb_add_point(v3d_wkb_reading *job, v3d_vec point);
void v3d_wkb_end_member(v3d_wkb_reading *job);
void v3d_wkb_finish(v3d_wkb_reading *job);

/* Writes at most `size` bytes, and returns how many all would take. `like` is the type that the shape came from, or 0.
 */
size_t v3d_wkb_write(const v3d_shape *shape, v3d_wkb_type like, bool as_text, void *buffer, size_t size);

#endif
