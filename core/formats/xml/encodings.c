/* Encodings that Expat does not know itself. It takes any in which the first byte tells the length of a character. */
#include "formats/code_page.h"
#include "formats/xml/xml.h"

#include <expat.h>

enum { LAST_THAT_EXPAT_TAKES = 0xFFFF };

static int XMLCALL convert(void *page, const char *bytes)
{
    int point = v3d_code_page_decode(page, bytes, 2);
    if (point == V3D_ONLY_A_START && (unsigned char)*bytes == 0x8F) /* see `length_after` */
        point = v3d_code_page_decode(page, bytes, 3);
    return point < 0 || point > LAST_THAT_EXPAT_TAKES ? V3D_NO_CHARACTER : point;
}

static void XMLCALL release(void *page)
{
    v3d_code_page_close(page);
}

/* Only EUC-JP has characters of three bytes. These start with 8F, and the first kanji among them with 8F B0. */
static int length_after(v3d_code_page *page, char lead)
{
    return lead == '\x8F' && v3d_code_page_decode(page, "\x8F\xB0", 2) == V3D_ONLY_A_START ? 3 : 2;
}

/* Files that say Shift_JIS are in practice its Windows form, which also leaves ASCII as it is, as Expat needs. */
static int XMLCALL describe_encoding(void *data, const XML_Char *name, XML_Encoding *encoding)
{
    (void)data;
    bool is_sjis = v3d_has_suffix(name, "JIS") || v3d_same_word(name, "Windows-31J");
    v3d_code_page *page = v3d_code_page_open(is_sjis ? "CP932" : name);
    if (!page)
        return XML_STATUS_ERROR;
    for (int byte = 0; byte < 256; byte++) {
        int point = v3d_code_page_decode(page, &(char){(char)byte}, 1);
        encoding->map[byte] = point == V3D_ONLY_A_START ? -length_after(page, (char)byte) : point;
    }
    encoding->data = page;
    encoding->convert = convert;
    encoding->release = release;
    return XML_STATUS_OK;
}

void v3d_xml_add_code_pages(XML_Parser parser)
{
    XML_SetUnknownEncodingHandler(parser, describe_encoding, NULL);
}
