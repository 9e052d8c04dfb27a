/* Between xml.c, which has the input parsed, and elements.c, which builds trees of what the parser finds. */
#ifndef V3D_FORMATS_XML_READING_H
#define V3D_FORMATS_XML_READING_H

#include "formats/xml/plain.h"
#include "formats/xml/xml.h"

#include <expat.h>

#if XML_MAJOR_VERSION > 2 || XML_MINOR_VERSION >= 9
#define XML_GetCurrentLineNumber XML_GetCurrentLineNumber64
#define XML_GetCurrentByteIndex XML_GetCurrentByteIndex64
#define XML_GetCurrentByteCount XML_GetCurrentByteCount64
#define XML_GetInputContext XML_GetInputContext64
typedef int64_t v3d_expat_offset;
typedef uint64_t v3d_expat_size;
#else
typedef int v3d_expat_offset, v3d_expat_size;
#endif

enum { V3D_XML_RECENT = 256 };

typedef struct binding {
    const char *prefix, *space;
    size_t depth; /* of the element that declares it */
} binding;

/* A name as it is written, under one meaning of its prefix. */
typedef struct spelling {
    const char *qualified;
    v3d_xml_name *name;
    bool is_undeclared;                                 /* its prefix */
    enum { OF_GML_OR_XLINK, OF_XML, FOREIGN } standing; /* as an attribute */
} spelling;

/* What is open between two trees. It is all that reading needs to resume there. */
typedef struct surroundings {
    const spelling **open;
    binding *bindings;
    size_t depth, binding_count;
    const char *inherited;
} surroundings;

struct v3d_xml_file {
    v3d_arena *arena;
    v3d_input *input;
    const v3d_xml_dialect *dialect;
    v3d_names strings;   /* prefixes, namespaces and inherited values, so that they compare as pointers */
    v3d_names qualified; /* namespace and qualified name */
    V3D_LIST(spelling *) spellings;
    V3D_LIST(surroundings) places; /* a cursor's `part` counts from 1 */
    v3d_span prolog;               /* all before the root element */
    V3D_LIST(v3d_xml_reader *) readers;
    bool has_skipped_outside, keeps_skipped;
    bool needs_expat, is_single_byte; /* from the prolog */
};

struct v3d_xml_reader {
    v3d_xml_file *file;
    XML_Parser parser;
    v3d_xml_scanner *scanner;       /* in place of the parser, or NULL */
    const char *scanned;            /* where that began, at `fed` */
    v3d_cursor at;                  /* after the last tree */
    bool is_sound;                  /* it is suspended at `at` */
    bool has_stopped;               /* the scanner has read enough */
    uint64_t parsed;                /* as far as is known */
    uint64_t fed;                   /* the offset of the next byte for Expat */
    int64_t byte_shift, line_shift; /* from Expat's counts to the file's */
    bool is_replaying;
    const char *refusal;
    v3d_code refusal_code;
    const spelling *recent[V3D_XML_RECENT]; /* by a cheap hash; emptied whenever a prefix changes its meaning */
    const spelling *open[V3D_XML_DEEPEST];
    size_t depth, skipped_depth;
    size_t passed_text; /* bytes that were not kept, since the last element began */
    V3D_LIST(binding) bindings;
    const char *inherited;
    /* The call in hand: */
    v3d_arena *arena;
    v3d_xml_trees *trees;
    uint64_t stop_offset;
    v3d_xml_node *node, *last_child; /* the innermost open element of a tree */
    v3d_text text;
    size_t tree_size;
    const spelling *undeclared; /* the first that was met, or NULL */
};

void v3d_xml_refuse(v3d_xml_reader *reader, v3d_code code, const char *cause);

/* As Expat counts them: each CR, LF, or both. */
uint64_t v3d_xml_count_lines(v3d_span text);

/* Where the token in hand starts. */
uint64_t v3d_xml_line(const v3d_xml_reader *reader);
uint64_t v3d_xml_offset(const v3d_xml_reader *reader);

/* Expat's handlers. `data` is the reader. */
void XMLCALL v3d_xml_start_element(void *data, const XML_Char *qualified, const XML_Char **attributes);
void XMLCALL v3d_xml_add_text(void *data, const XML_Char *text, int size);
void XMLCALL v3d_xml_end_element(void *data, const XML_Char *qualified);

#endif
