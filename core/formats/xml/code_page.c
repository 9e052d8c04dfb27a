/* Encodings that Expat does not know itself, through the system's converter. */
#include "formats/xml/xml.h"

#include <errno.h>
#include <expat.h>
#include <stdlib.h>

enum { NO_CHARACTER = -1, ONLY_A_START = -2 };

#ifdef _WIN32
#include <windows.h>

typedef UINT converter;

static bool open_converter(const char *name, converter *page)
{
    static const struct {
        const char *name;
        converter page; /* to which the number after the name is added */
    } known[] = {{"windows-", 0}, {"CP", 0},       {"ISO-8859-", 28590}, {"KOI8-R", 20866}, {"KOI8-U", 21866},
                 {"GBK", 936},    {"GB2312", 936}, {"Big5", 950},        {"EUC-KR", 949},   {"EUC-JP", 20932}};
    for (size_t i = 0; i < V3D_COUNT(known); i++)
        if (strncasecmp(name, known[i].name, strlen(known[i].name)) == 0)
            return IsValidCodePage(*page = known[i].page + (converter)strtoul(name + strlen(known[i].name), NULL, 10));
    return false;
}

static int decode(converter page, const char *bytes, size_t size)
{
    wchar_t point[2];
    if (size == 1 && IsDBCSLeadByteEx(page, (BYTE)*bytes))
        return ONLY_A_START;
    return MultiByteToWideChar(page, MB_ERR_INVALID_CHARS, bytes, (int)size, point, 2) == 1 ? *point : NO_CHARACTER;
}

static void XMLCALL release(void *data)
{
    free(data);
}

#else
#include <iconv.h>

typedef iconv_t converter;

static bool open_converter(const char *name, converter *page)
{
    return (intptr_t)(*page = iconv_open("UTF-32LE", name)) != -1;
}

static int decode(converter page, const char *bytes, size_t size)
{
    unsigned char point[4];
    char *in = (char *)bytes, *out = (char *)point;
    size_t room = sizeof point;
    iconv(page, NULL, NULL, NULL, NULL);
    if (iconv(page, &in, &size, &out, &room) == (size_t)-1)
        return errno == EINVAL ? ONLY_A_START : NO_CHARACTER;
    iconv(page, NULL, NULL, &out, &room);
    return room == 0 && point[2] == 0 ? point[0] | point[1] << 8 : NO_CHARACTER;
}

static void XMLCALL release(void *data)
{
    iconv_close(*(converter *)data);
    free(data);
}

#endif

/* Expat asks only for characters of two bytes. */
static int XMLCALL convert(void *data, const char *bytes)
{
    int point = decode(*(converter *)data, bytes, 2);
    return point < 0 ? NO_CHARACTER : point;
}

/* Files that say Shift_JIS are in practice its Windows form, which also leaves ASCII as it is, as Expat needs. */
static int XMLCALL describe_encoding(void *data, const XML_Char *name, XML_Encoding *encoding)
{
    (void)data;
    bool is_sjis = v3d_has_suffix(name, "JIS") || v3d_same_word(name, "Windows-31J");
    converter *page = malloc(sizeof *page);
    if (!page || !open_converter(is_sjis ? "CP932" : name, page)) {
        free(page);
        return XML_STATUS_ERROR;
    }
    for (int byte = 0; byte < 256; byte++)
        encoding->map[byte] = decode(*page, &(char){(char)byte}, 1);
    encoding->data = page;
    encoding->convert = convert;
    encoding->release = release;
    return XML_STATUS_OK;
}

void v3d_xml_add_code_pages(XML_Parser parser)
{
    XML_SetUnknownEncodingHandler(parser, describe_encoding, NULL);
}
