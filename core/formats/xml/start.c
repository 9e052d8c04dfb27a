/* The start of an XML file: its encoding, and what kind of document it is. */
#include "formats/xml/xml.h"

#include <expat.h>
#include <stdio.h>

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
        v3d_xml_add_code_pages(parser);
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
