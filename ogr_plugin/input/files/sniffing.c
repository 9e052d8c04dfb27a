#include "input/files/sniffing.h"

#include "formats/mesh/binary.h"

/* With no-break spaces. GDAL takes no WKT that has those, which is then told, and not passed over. */
#define SPACES " \t\r\n\xC2\xA0"

/* NULL unless the text starts with the name of a type and its bracket. */
static const char *type_of_wkt(const char *text)
{
    static const char *const types[] = {"POINT",        "LINESTRING",        "POLYGON", "TRIANGLE",
                                        "TIN",          "POLYHEDRALSURFACE", "SOLID",   "SURFACE",
                                        "CURVEPOLYGON", "GEOMETRYCOLLECTION"};
    text += strspn(text, " \xC2\xA0");
    text += STARTS_WITH_CI(text, "MULTI") ? strlen("MULTI") : 0;
    for (size_t i = 0; i < V3D_COUNT(types); i++)
        if (STARTS_WITH_CI(text, types[i]) &&
            text[strlen(types[i]) + strspn(text + strlen(types[i]), SPACES "ZMzm")] == '(')
            return types[i];
    return NULL;
}

static bool starts_with_srid(const char *text)
{
    return STARTS_WITH_CI(text, "SRID=") && v3d_is_digit(text[5]);
}

bool v3d_starts_as_wkt(v3d_span text)
{
    const char *at = v3d_span_trimmed(text).at;
    return starts_with_srid(at) || type_of_wkt(at);
}

/* A ring has two brackets before it, which a remark such as "Solid (brick)" has not. */
static bool is_wkt_of_faces(v3d_span text)
{
    const char *end_of_srid = starts_with_srid(text.at) ? memchr(text.at, ';', v3d_span_size(text)) : NULL;
    if (end_of_srid)
        text = v3d_span_trimmed((v3d_span){end_of_srid + 1, text.end});
    const char *type = type_of_wkt(text.at);
    if (!type || v3d_is_listed(" POINT LINESTRING ", type))
        return false;
    int depth = 0;
    for (; text.at < text.end && depth < 2; text.at++)
        depth += (*text.at == '(') - (*text.at == ')');
    return depth == 2;
}

static bool is_wkb_of_faces(v3d_span text)
{
    enum { SHORTEST = 61 }; /* bytes of a triangle in 2D that is not closed */
    char start[SHORTEST];
    return v3d_from_hexadecimal(text, start, sizeof start) == sizeof start &&
           (start[0] == wkbXDR || start[0] == wkbNDR) &&
           v3d_type_may_have_faces(v3d_flat_type_of(v3d_binary_bits(start + 1, 4, start[0] == wkbXDR)));
}

static bool is_geojson_of_faces(v3d_span text)
{
    return *text.at == '{' && v3d_find_text(text.at, text.end, "Polygon\"") &&
           v3d_find_text(text.at, text.end, "\"coordinates\"") && !v3d_find_text(text.at, text.end, "\"geometry\"");
}

bool v3d_holds_faces(v3d_span text)
{
    enum { SHORTEST = 16 }; /* it spares most other values the tests */
    text = v3d_span_trimmed(text);
    return v3d_span_size(text) >= SHORTEST &&
           (is_wkt_of_faces(text) || is_wkb_of_faces(text) || is_geojson_of_faces(text));
}

bool v3d_says_null(v3d_span text)
{
    static const char *const words[] = {"", "NULL", "null", "NA", "None", "\\N"};
    for (size_t i = 0; i < V3D_COUNT(words); i++)
        if (v3d_span_is(text, words[i]))
            return true;
    return false;
}

/* -1 if it is none. */
static int value_of_digit(char digit)
{
    if (v3d_is_digit(digit))
        return digit - '0';
    int letter = (digit | ' ') - 'a';
    return letter >= 0 && letter < 6 ? 10 + letter : -1;
}

size_t v3d_from_hexadecimal(v3d_span text, char *bytes, size_t most)
{
    size_t count = 0;
    for (; count < most && v3d_span_size(text) >= 2; text.at += 2) {
        int high = value_of_digit(text.at[0]), low = value_of_digit(text.at[1]);
        if (high < 0 || low < 0)
            break;
        bytes[count++] = (char)(16 * high + low);
    }
    return count;
}

OGRwkbGeometryType v3d_flat_type_of(uint64_t code)
{
    code &= 0x1FFFFFFF; /* without the flags of PostGIS */
    return code < 4000 && code % 1000 <= wkbTriangle ? (OGRwkbGeometryType)(code % 1000) : wkbUnknown;
}

bool v3d_type_may_have_faces(OGRwkbGeometryType flat)
{
    return flat == wkbPolygon || flat == wkbMultiPolygon || flat == wkbGeometryCollection || flat == wkbCurvePolygon ||
           flat == wkbMultiSurface || (flat >= wkbSurface && flat <= wkbTriangle);
}
