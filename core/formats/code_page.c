#include "formats/code_page.h"

#include "base/text.h"

#include <errno.h>
#include <stdlib.h>

#ifdef _WIN32
#include <windows.h>

typedef UINT converter;

static bool open_converter(const char *name, converter *page)
{
    static const struct {
        const char *name;
        converter page; /* to which the number after the name is added */
    } known[] = {{"windows-", 0},   {"CP", 0},         {"ISO-8859-", 28590}, {"KOI8-R", 20866},
                 {"KOI8-U", 21866}, {"GBK", 936},      {"GB2312", 936},      {"Big5", 950},
                 {"EUC-KR", 949},   {"EUC-JP", 20932}, {"GB18030", 54936}};
    for (size_t i = 0; i < V3D_COUNT(known); i++)
        if (strncasecmp(name, known[i].name, strlen(known[i].name)) == 0)
            return IsValidCodePage(*page = known[i].page + (converter)strtoul(name + strlen(known[i].name), NULL, 10));
    return false;
}

static int decode(converter page, const char *bytes, size_t size)
{
    wchar_t point[2];
    if (size == 1 && IsDBCSLeadByteEx(page, (BYTE)*bytes))
        return V3D_ONLY_A_START;
    int count = MultiByteToWideChar(page, MB_ERR_INVALID_CHARS, bytes, (int)size, point, 2);
    if (count == 2 && IS_SURROGATE_PAIR(point[0], point[1]))
        return 0x10000 + ((point[0] & 0x3FF) << 10 | (point[1] & 0x3FF));
    return count == 1 ? *point : V3D_NO_CHARACTER;
}

static void close_converter(converter page)
{
    (void)page;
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
        return errno == EINVAL ? V3D_ONLY_A_START : V3D_NO_CHARACTER;
    iconv(page, NULL, NULL, &out, &room);
    return room == 0 ? point[0] | point[1] << 8 | point[2] << 16 : V3D_NO_CHARACTER;
}

static void close_converter(converter page)
{
    iconv_close(page);
}

#endif

struct v3d_code_page {
    converter converter;
};

v3d_code_page *v3d_code_page_open(const char *name)
{
    v3d_code_page *page = malloc(sizeof *page);
    if (page && open_converter(name, &page->converter))
        return page;
    free(page);
    return NULL;
}

void v3d_code_page_close(v3d_code_page *page)
{
    if (page)
        close_converter(page->converter);
    free(page);
}

int v3d_code_page_decode(v3d_code_page *page, const char *bytes, size_t size)
{
    return decode(page->converter, bytes, size);
}
