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
    /* Of a SOLID or MULTISOLID, for those who need more of its points than a shape holds: */
    v3d_span dimensions;            /* such as "ZM" */
    V3D_LIST(v3d_span) shell_texts; /* each as it would follow the word POLYHEDRALSURFACE */
    const char *cause;              /* static text, if it could not be read */
    size_t offset;                  /* of that */
} v3d_wkb_reading;

enum { V3D_DEEPEST_COLLECTION = 32 };
#define V3D_HAS_ARCS "it has arcs or a type that is not known; make it linear first"

void v3d_wkb_read(v3d_wkb_reading *job, const unsigned char *bytes, size_t size);
void v3d_wkt_read(v3d_wkb_reading *job, const char *text);

/* For those two. A member of a collection that has faces is marked as a shell, since it may be a solid by itself. */
void v3d_wkb_add_point(v3d_wkb_reading *job, v3d_vec point);
void v3d_wkb_end_member(v3d_wkb_reading *job);
void v3d_wkb_finish(v3d_wkb_reading *job);

/* ---- writer.c. All that is written has Z ---- */

/* At most `size` bytes are written, and `count` grows by as many as all would take. Text gets no NUL. */
typedef struct v3d_wkb_buffer {
    char *bytes;
    size_t size, count;
    bool as_text;
} v3d_wkb_buffer;

typedef enum v3d_wkb_members { V3D_WKB_NO_MEMBERS, V3D_WKB_SHELLS, V3D_WKB_SOLIDS } v3d_wkb_members;

/* What a shape is written as: one surface, or a collection with one for each of its shells or solids. */
typedef struct v3d_wkb_form {
    v3d_wkb_type surface; /* V3D_WKB_POLYGONS, V3D_WKB_POLYHEDRON or V3D_WKB_TIN */
    v3d_wkb_members members;
    bool as_stored; /* faces that were sorted into shells keep the order that they came in */
} v3d_wkb_form;

/* The form nearest to the type that the shape came from, which may be 0. */
v3d_wkb_form v3d_wkb_form_like(const v3d_shape *shape, v3d_wkb_type like);

/* Enough for the binary of the shape in any form. */
size_t v3d_wkb_most_size(const v3d_shape *shape);

void v3d_wkb_write_shape(v3d_wkb_buffer *to, const v3d_shape *shape, v3d_wkb_form form);

/* One face is a polygon, and several are a multipolygon. */
void v3d_wkb_write_faces(v3d_wkb_buffer *to, const v3d_shape *shape, const uint32_t *faces, uint32_t count);
void v3d_wkb_write_line(v3d_wkb_buffer *to, const double *xyz, size_t count);

#endif
