/* Between the files of the GML reader. */
#ifndef V3D_FORMATS_GML_GML_H
#define V3D_FORMATS_GML_GML_H

#include "formats/reader.h"
#include "formats/xml/xml.h"

/* ---- names.c ---- */

typedef enum v3d_gml_kind {
    V3D_GML_OTHER,
    V3D_GML_POS,
    V3D_GML_POS_LIST,
    V3D_GML_COORDINATES,
    V3D_GML_COORD,
    V3D_GML_EXTERIOR,
    V3D_GML_INTERIOR,
    V3D_GML_ENVELOPE,
    V3D_GML_LINEAR, /* a point or a line, or a collection of them */
    V3D_GML_RING,
    V3D_GML_ARC,
    V3D_GML_FOREIGN, /* named as GML's geometry is, but in another namespace */
    /* From here on they have faces. */
    V3D_GML_POLYGON,
    V3D_GML_CURVED_PATCH,
    V3D_GML_ORIENTABLE,
    V3D_GML_MULTI_SURFACE,
    V3D_GML_COMPOSITE_SURFACE,
    V3D_GML_SOLID,
    V3D_GML_MULTI_SOLID,
    V3D_GML_COMPOSITE_SOLID,
    V3D_GML_COLLECTION,
    V3D_GML_IMPLICIT,
} v3d_gml_kind;

enum {
    V3D_GML_OWN = 2,           /* in GML's namespace */
    V3D_GML_CITY = 4,          /* in one of CityGML's */
    V3D_GML_CLASS = 8,         /* an object or a data type, and no property */
    V3D_GML_MEMBER = 16,       /* a collection's property for its features */
    V3D_GML_BOUNDARY = 32,     /* a property for boundary surfaces or openings */
    V3D_GML_LINKED = 64,       /* a property whose link leads to faces, and so must hold */
    V3D_GML_NOTE = 128,        /* a property of a geometry that is no part of it, such as its name */
    V3D_GML_FOR_SOLID = 256,   /* a property whose value must be a solid */
    V3D_GML_FOR_SURFACE = 512, /* one of GML's own, whose value must be a surface */
    V3D_GML_FOR_FACES = 1024,  /* a feature's property whose value must have faces */
    V3D_GML_GRAPH = 2048,      /* a property between the cells, states and transitions of an indoor model */
};

extern const v3d_xml_dialect v3d_gml_dialect;

static inline v3d_gml_kind v3d_gml_kind_of(const v3d_xml_node *node)
{
    return (v3d_gml_kind)node->name->kind;
}

static inline bool v3d_gml_is(const v3d_xml_node *node, unsigned traits)
{
    return (node->name->traits & traits) != 0;
}

/* Whether a node that stands outside any geometry is a part of one, or may be one that is not understood. */
bool v3d_gml_is_stray(const v3d_xml_node *node);

/* In a node's flags. */
enum {
    V3D_GML_HAS_FACES = 1, /* it, or something in it, has faces or should have: see v3d_gml_is_stray */
    V3D_GML_HAS_SOLID = 2,
    V3D_GML_SEEN = 4,     /* a geometry that is in a row, or in a level that is not wanted */
    V3D_GML_OPEN = 8,     /* it is being followed */
    V3D_GML_SHARED = 16,  /* another tree links to it */
    V3D_GML_PINNED = 32,  /* a polygon that must stay as it is */
    V3D_GML_CLAIMED = 64, /* a polygon that the writer has met in a row */
    V3D_GML_DROPPED = 128,
    V3D_GML_UNBOUNDED = 1 << 16, /* an object that was searched for an envelope in vain */
};

/* ---- links.c ---- */

typedef struct v3d_gml_links v3d_gml_links;

enum { V3D_GML_DEEPEST_LINKS = 64 };

/* A template may be large, and far from the object that places it, so the allowance is generous. */
static inline uint64_t v3d_gml_most_steps(const v3d_xml_tree *tree)
{
    return 10000000 + 100 * (uint64_t)tree->node_count;
}

v3d_gml_links *v3d_gml_links_new(v3d_source *source, v3d_xml_file *file);

/* Reads trees, sets the `target` of each link, and reads what those lead to. Returns whether more may follow. */
bool v3d_gml_read_batch(v3d_gml_links *links, v3d_xml_reader *reader, v3d_cursor *cursor, v3d_xml_trees *trees,
                        v3d_batch *batch);

/* Whether appearances may stand apart from the polygons that they are for. Known once a batch is read for repair. */
bool v3d_gml_has_far_appearances(const v3d_gml_links *links);

/* The id that a link names; NULL if it has none. */
const char *v3d_gml_link_id(const v3d_xml_node *node);

/* What is wrong with a link that has no target. */
const char *v3d_gml_link_cause(v3d_arena *arena, const v3d_xml_node *node);

/* ---- geometry.c ---- */

/* Where a face of a row stands in the file. */
typedef struct v3d_gml_face {
    v3d_xml_node *polygon;
    v3d_xml_node *entry; /* the outermost member of its shell or surface that leads to it, or NULL */
    bool is_reversed, is_entry_reversed;
} v3d_gml_face;

/* The `origin` of a row's form, for the writer and the rules of a delivery. An object's is its element. */
typedef struct v3d_gml_origin {
    v3d_xml_node *geometry; /* NULL for boundary surfaces */
    const v3d_gml_face *faces;
} v3d_gml_origin;

typedef struct v3d_gml_decoding {
    const v3d_source *source;
    const v3d_request *request;
    v3d_arena *scratch;
    v3d_batch *batch;
    const v3d_xml_tree *tree;
    uint32_t stamp; /* marks the polygons that the object in hand has used */
    /* The shape in hand: */
    v3d_shape draft;
    v3d_vecs vertices;
    v3d_vecs offsets; /* of implicit geometry, as a row has them; those after the last are left out */
    V3D_LIST(const char *) face_names;
    bool keeps_origins;
    V3D_LIST(v3d_gml_face) faces;
    v3d_xml_node *geometry;
    V3D_LIST(double) numbers;
    int links_open;
    int dimension;    /* of a posList that states none */
    uint32_t unnamed; /* objects of this tree without an id */
    const char *srs_name;
    const char *cause; /* the first thing that is wrong with it, or NULL */
    v3d_code code;
    const struct v3d_gml_extent *extent; /* of the file */
    size_t steps;                        /* taken for this tree, so that links cannot blow it up */
} v3d_gml_decoding;

/* Adds a row for the geometry, or several for a mixed collection. */
void v3d_gml_add_rows(v3d_gml_decoding *job, v3d_feature *feature, const v3d_object *object, v3d_xml_node *geometry,
                      const char *lod);

/* For a property that should hold a geometry, and holds nothing. */
void v3d_gml_add_empty_row(v3d_gml_decoding *job, v3d_feature *feature, const v3d_object *object, const char *lod,
                           bool is_solid);

/* Adds to the shape in hand the polygons that the object has not used, and makes a MultiSurface row of that. */
void v3d_gml_pool_faces(v3d_gml_decoding *job, v3d_xml_node *geometry);
void v3d_gml_end_pool(v3d_gml_decoding *job, v3d_feature *feature, const v3d_object *object, const char *lod);

/* Adds a row that is tagged as unreadable. */
void v3d_gml_reject(v3d_gml_decoding *job, v3d_feature *feature, const v3d_object *object, const char *lod,
                    v3d_code code, const char *cause);

/* ---- points.c ---- */

/* Appends the points of a ring, a line or a point to job->vertices. Sets job->cause if it cannot. */
void v3d_gml_read_points(v3d_gml_decoding *job, v3d_xml_node *node);

/* The same for one ring. Where no dimension is stated it is 3, unless the ring only closes as pairs. */
void v3d_gml_read_ring(v3d_gml_decoding *job, v3d_xml_node *node);

/* Returns how many numbers the text has, of which at most `most` are stored; or -1 if something else is in it. */
int v3d_gml_read_numbers(v3d_span text, double *numbers, int most);

/* Counts a step through the tree or along a link, and returns whether to go on. */
bool v3d_gml_may_go_on(v3d_gml_decoding *job, size_t steps);

#define V3D_GML_LOOSE_TEXT "there is text between the elements of a %.60s, which is not read"

/* Fails the job if an element of a geometry has such text, which may well be coordinates. */
static inline void v3d_gml_refuse_loose_text(v3d_gml_decoding *job, const v3d_xml_node *node)
{
    if (node->flags & V3D_XML_HAS_LOOSE_TEXT)
        V3D_FAIL_ONCE(job, V3D_INVALID_INPUT_FILE, V3D_GML_LOOSE_TEXT, node->name->local);
}

/* ---- attributes.c ---- */

void v3d_gml_add_attributes(v3d_arena *arena, const v3d_xml_node *element, v3d_object *object);

/* ---- objects.c ---- */

v3d_object *v3d_gml_new_object(v3d_gml_decoding *job, const v3d_xml_node *element, const v3d_object *parent);

/* Adds the rows of one object, at least one. Objects nested in it go to `nested`, unless that is NULL. */
typedef struct v3d_gml_nested {
    v3d_xml_node *element;
    const v3d_object *parent;
} v3d_gml_nested;

typedef V3D_LIST(v3d_gml_nested) v3d_gml_queue;

void v3d_gml_add_object(v3d_gml_decoding *job, v3d_feature *feature, v3d_xml_node *element, const v3d_object *object,
                        v3d_gml_queue *nested);

/* ---- indoor.c ---- */

void v3d_indoorgml_decode(v3d_gml_decoding *job);

/* ---- forms.c ---- */

/* Says of the rows of a tree, in the features from `first` on, what a repair may do to them. */
void v3d_gml_set_forms(v3d_gml_decoding *job, size_t first);

/* ---- meanings.c: what only the rules for a delivery need ---- */

typedef struct v3d_gml_extent {
    const v3d_bounds *bounds; /* NULL if none is stated */
    const char *srs_name;
} v3d_gml_extent;

/* The envelope of a whole file, which comes before its members. */
v3d_gml_extent v3d_gml_extent_in(v3d_arena *arena, v3d_span head);
void v3d_gml_add_meanings(v3d_gml_decoding *job, size_t first);

/* ---- reader.c ---- */

const v3d_gml_links *v3d_gml_links_of(const v3d_source *source);

/* ---- features.c ---- */

void v3d_gml_decode_tree(v3d_gml_decoding *job);

#endif
