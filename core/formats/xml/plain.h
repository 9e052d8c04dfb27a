/*
 * The tokens of plain XML, as nearly all of a city model is: tags with ASCII names, and text. It is several times as
 * fast as Expat, and stops at whatever else there is, right or wrong, so that Expat can judge that.
 */
#ifndef V3D_FORMATS_XML_PLAIN_H
#define V3D_FORMATS_XML_PLAIN_H

#include "base/text.h"

enum { V3D_XML_DEEPEST = 256, V3D_XML_PLAIN_ATTRIBUTES = 16 };

typedef enum v3d_xml_token {
    V3D_XML_TEXT,
    V3D_XML_START,
    V3D_XML_END, /* also follows the start of an empty element */
    V3D_XML_EXHAUSTED,
    V3D_XML_NOT_PLAIN,
} v3d_xml_token;

typedef struct v3d_xml_scanner {
    const char *at;
    const char *limit; /* a `<`, which ends any token, so that no loop needs a bound */
    uint64_t line;     /* of `at` */
    bool is_utf8;      /* or else only ASCII is plain */
    v3d_span open[V3D_XML_DEEPEST];
    size_t depth;
    bool is_in_empty;
    /* The last token: */
    const char *start;
    uint64_t start_line;
    v3d_span text;
    const char *name, *attributes[2 * V3D_XML_PLAIN_ATTRIBUTES + 1]; /* as Expat gives them */
    char copies[4096];
    size_t copied;
} v3d_xml_scanner;

/* It starts within the root element, and leaves the end of that to Expat. */
v3d_xml_token v3d_xml_scan(v3d_xml_scanner *scanner);

#endif
