/*
 * XML as a stream of small trees. The format says which elements start a tree, and all else is passed
 * over. Reading can resume after any tree, which is how links are followed without holding the file in memory.
 */
#ifndef V3D_FORMATS_XML_XML_H
#define V3D_FORMATS_XML_XML_H

#include "base/names.h"
#include "formats/input.h"

/* An element's name. There is one for each spelling, so it can carry what the format makes of it. */
typedef struct v3d_xml_name {
    const char *local;
    const char *space; /* the namespace's URI; the prefix itself if that is undeclared */
    int kind;
    unsigned traits;
    bool is_inclusion; /* XInclude's `include`, which is never followed */
} v3d_xml_name;

typedef struct v3d_xml_node v3d_xml_node;

struct v3d_xml_node {
    const v3d_xml_name *name;
    v3d_xml_node *parent, *child, *next;
    const char **attributes; /* names and values in turn, up to NULL; NULL if there are none */
    v3d_span text;           /* terminated; not kept for an element with children */
    uint64_t start, end;     /* in the input: before its first tag, and after its last */
    /* For the format's use: */
    v3d_xml_node *target;
    uint32_t stamp;
    uint32_t flags;
};

/* In a node's flags: there is text between its children. A format's own flags are below this. */
#define V3D_XML_HAS_LOOSE_TEXT (UINT32_C(1) << 31)

typedef struct v3d_xml_tree {
    v3d_xml_node *root;
    size_t node_count;
    v3d_cursor before; /* reading from here gives this tree first */
    uint64_t line;
    const char *inherited; /* the last value that the dialect picked up outside any tree, or NULL */
} v3d_xml_tree;

typedef V3D_LIST(v3d_xml_tree) v3d_xml_trees;

/* An element that is dropped with all in it has this trait. A dialect's own start at 2. */
enum { V3D_XML_SKIPPED = 1 };

typedef struct v3d_xml_dialect {
    void (*classify)(v3d_xml_name *name);
    /* For an element outside any tree. `parent` is NULL for the root. It may set *inherited to an attribute's value. */
    bool (*starts_tree)(const v3d_xml_node *element, const v3d_xml_name *parent, const char **inherited);
} v3d_xml_dialect;

typedef struct v3d_xml_file v3d_xml_file;
typedef struct v3d_xml_reader v3d_xml_reader;

/* The file, and its readers, live in `arena`, which must be able to allocate whenever they read. */
v3d_xml_file *v3d_xml_open(v3d_arena *arena, v3d_input *input, const v3d_xml_dialect *dialect);
v3d_xml_reader *v3d_xml_reader_new(v3d_xml_file *file);
void v3d_xml_close(v3d_xml_file *file);

/*
 * Appends trees from the cursor on, until they span `bytes`; from the start of the file, only one. Returns whether more
 * may follow. An error is fatal.
 */
bool v3d_xml_read(v3d_xml_reader *reader, v3d_cursor *cursor, size_t bytes, v3d_arena *arena, v3d_xml_trees *trees,
                  v3d_notices *notices);

/* From now on, those that would be skipped are kept if they are in a tree. */
void v3d_xml_keep_skipped(v3d_xml_file *file);

/* Whether an element was skipped that is in no tree, in what has been read so far. */
bool v3d_xml_has_skipped_outside(const v3d_xml_file *file);

/* ---- tree.c ---- */

/* NULL if it has none of that local name. One of GML or XLink comes first, and one of a foreign namespace never. */
const char *v3d_xml_attribute(const v3d_xml_node *node, const char *name);
v3d_xml_node *v3d_xml_child(const v3d_xml_node *node, const char *local);

/* What to tell of an element that `is_inclusion`. */
const char *v3d_xml_inclusion_cause(v3d_arena *arena, const v3d_xml_node *node);

/* The next node under `top` in document order; or, with `skips`, the next that is not under `node`. */
v3d_xml_node *v3d_xml_next(const v3d_xml_node *node, const v3d_xml_node *top, bool skips);

/* ---- start.c ---- */

typedef struct v3d_xml_start {
    char root[64]; /* its local name; empty unless the input starts as XML */
    bool has_gml;  /* a GML namespace is declared near the start */
    bool has_citygml;
} v3d_xml_start;

v3d_xml_start v3d_xml_sniff(v3d_input *input);

/* A parser that also reads the encodings that the system knows. `offset` gets where the XML starts. NULL on failure. */
struct XML_ParserStruct *v3d_xml_parser_new(const v3d_input *input, v3d_span head, size_t *offset);

/* ---- encodings.c ---- */

void v3d_xml_add_code_pages(struct XML_ParserStruct *parser);

#endif
