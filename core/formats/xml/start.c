/* The start of an XML file: its encoding, and what kind of document it is. */
#include "formats/xml/xml.h"

#include <errno.h>
#include <expat.h>
#include <iconv.h>
#include <stdio.h>
#include <stdlib.h>

typedef struct code_page {
    iconv_t converter;
    int lengths[256];
} code_page;

/* The character, or -1 if the bytes are none, or -2 if they are only the start of one. */
static int decode(iconv_t converter, const char *bytes, size_t size)
{
    unsigned char point[4];
    char *in = (char *)bytes, *out = (char *)point;
    size_t room = sizeof point;
    iconv(converter, NULL, NULL, NULL, NULL);
    if (iconv(converter, &in, &size, &out, &room) == (size_t)-1)
        return errno == EINVAL ? -2 : -1;
    iconv(converter, NULL, NULL, &out, &room);
    return room == 0 && point[2] == 0 ? point[0] | point[1] << 8 : -1;
}

static int XMLCALL convert(void *data, const char *bytes)
{
    const code_page *page = data;
    int point = decode(page->converter, bytes, (size_t)page->lengths[(unsigned char)*bytes]);
    return point < 0 ? -1 : point;
}

static void XMLCALL release(void *data)
{
    iconv_close(((code_page *)data)->converter);
    free(data);
}

/* Files that say Shift_JIS are in practice its Windows form, which also leaves ASCII as it is, as Expat needs. */
static int XMLCALL describe_encoding(void *data, const XML_Char *name, XML_Encoding *encoding)
{
    (void)data;
    bool is_sjis = v3d_has_suffix(name, "JIS") || v3d_same_word(name, "Windows-31J");
    code_page *page = malloc(sizeof *page);
    if (page)
        page->converter = iconv_open("UTF-32LE", is_sjis ? "CP932" : name);
    if (!page || (intptr_t)page->converter == -1) {
        free(page);
        return XML_STATUS_ERROR;
    }
    for (int byte = 0; byte < 256; byte++) {
        encoding->map[byte] = decode(page->converter, &(char){(char)byte}, 1);
        page->lengths[byte] = 2;
    }
    encoding->data = page;
    encoding->convert = convert;
    encoding->release = release;
    return XML_STATUS_OK;
}

/* A mark or a conversion overrules the declaration, which editors do not update. Blank lines may precede it. */
XML_Parser v3d_xml_parser_new(const v3d_input *input, v3d_span head, size_t *offset)
{
    v3d_span start = v3d_span_trimmed(head);
    const char *close = memchr(start.at, '>', v3d_span_size(start));
    start.end = close ? close : start.at;
    bool is_utf8 = input->mark_size > 0 || input->encoding != V3D_BYTES || v3d_find_text(start.at, start.end, "-16") ||
                   v3d_find_text(start.at, start.end, "utf8") || v3d_find_text(start.at, start.end, "UTF8");
    *offset = (size_t)(start.at - head.at);
    XML_Parser parser = XML_ParserCreate(is_utf8 ? "UTF-8" : NULL);
    if (parser)
        XML_SetUnknownEncodingHandler(parser, describe_encoding, NULL);
    return parser;
}

static void XMLCALL note_root(void *parser, const XML_Char *name, const XML_Char **attributes)
{
    (void)attributes;
    v3d_xml_start *start = XML_GetUserData(parser);
    snprintf(start->root, sizeof start->root, "%s", strchr(name, ':') ? strchr(name, ':') + 1 : name);
    XML_StopParser(parser, XML_FALSE);
}

v3d_xml_start v3d_xml_sniff(v3d_input *input)
{
    v3d_xml_start start = {0};
    v3d_span head = v3d_input_head(input), text = v3d_span_trimmed(head);
    size_t offset;
    XML_Parser parser = text.at < text.end && *text.at == '<' ? v3d_xml_parser_new(input, head, &offset) : NULL;
    if (!parser)
        return start;
    XML_SetUserData(parser, &start);
    XML_UseParserAsHandlerArg(parser);
    XML_SetStartElementHandler(parser, note_root);
    XML_Parse(parser, text.at, (int)v3d_span_size(text), XML_FALSE);
    XML_ParserFree(parser);
    start.has_gml = v3d_find_text(text.at, text.end, "opengis.net/gml") || v3d_find_text(text.at, text.end, "<gml:");
    start.has_citygml = v3d_find_text(text.at, text.end, "/citygml") != NULL;
    return start;
}
