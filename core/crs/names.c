/* The many ways to name a CRS, reduced to authorities and codes. Nothing else from a file ever reaches PROJ. */
#include "base/text.h"
#include "crs/crs.h"

#include <limits.h>
#include <stdio.h>
#include <string.h>

typedef struct codes {
    char *text;
    size_t size, length;
} codes;

static bool add_code(codes *list, const char *authority, const char *code)
{
    static const char allowed[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789_";
    if (!*authority || !*code || authority[strspn(authority, allowed)] || code[strspn(code, allowed)])
        return false;
    list->length +=
        (size_t)snprintf(list->text + list->length, list->size - list->length, "%s%s:%s", list->length ? "+" : "",
                         v3d_same_word(authority, "EPSG") ? "EPSG" : authority, code);
    return list->length < list->size;
}

/* The names of the German surveying authorities (AdV). A zone's digit is added to the code. */
static int adv_code(const char *name)
{
    static const struct {
        const char *prefix;
        int code, first_zone, last_zone;
    } systems[] = {{"ETRS89_UTM", 25800, 31, 33},  {"DE_DHDN_3GK", 31464, 2, 5}, {"DE_42-83_3GK", 2394, 3, 5},
                   {"DE_PD-83_3GK", 3393, 3, 4},   {"DE_RD-83_3GK", 3394, 4, 5}, {"ETRS89_Lat-Lon-h", 4937, 0, 0},
                   {"ETRS89_Lat-Lon", 4258, 0, 0}, {"ETRS89_X-Y-Z", 4936, 0, 0}, {"DE_DHDN_Soldner", 3068, 0, 0},
                   {"DE_DHHN2016_NH", 7837, 0, 0}, {"DE_DHHN92_NH", 5783, 0, 0}, {"DE_DHHN85_NOH", 5784, 0, 0},
                   {"DE_DHHN12_NOH", 7699, 0, 0},  {"DE_SNN76_NH", 5785, 0, 0}};
    for (size_t i = 0; i < V3D_COUNT(systems); i++) {
        size_t length = strlen(systems[i].prefix);
        int64_t zone = 0;
        if (strncmp(name, systems[i].prefix, length) != 0)
            continue;
        v3d_parse_integer(name + length, strchr(name, '\0'), &zone);
        if (zone >= systems[i].first_zone && zone <= systems[i].last_zone)
            return systems[i].code + (int)zone;
    }
    return 0;
}

/* All German heights are in metres, so one that is misspelt or unlisted can be left out. */
static bool add_adv(codes *list, char *names)
{
    char *height = strchr(names, '*');
    if (height)
        *height++ = '\0';
    return adv_code(names) && add_code(list, "EPSG", v3d_fixed(adv_code(names), 0).text) &&
           (!height || !adv_code(height) || add_code(list, "EPSG", v3d_fixed(adv_code(height), 0).text));
}

/* AUTHORITY:CODE or AUTHORITY:VERSION:CODE, or the same with slashes. A bare number is from EPSG. */
static bool add_simple(codes *list, char *name)
{
    static const char *const prefixes[] = {"/def/crs/", "def:crs:", "crs:", "/gml/srs/"};
    for (size_t i = 0; i < V3D_COUNT(prefixes); i++) {
        char *found = strstr(name, prefixes[i]);
        if (found) {
            name = found + strlen(prefixes[i]);
            break;
        }
    }
    char *code = name + strlen(name);
    while (code > name && !strchr(":/#", code[-1]))
        code--;
    if (code == name)
        return v3d_is_digit(*code) && add_code(list, "EPSG", code);
    name[strcspn(name, ":/#.")] = '\0';
    return add_code(list, name, code);
}

static bool normalise(const char *name, char *text, size_t size, int most_parts)
{
    char copy[512];
    codes list = {text, size, 0};
    name += strspn(name, " [");
    if ((size_t)snprintf(copy, sizeof copy, "%s", name) >= sizeof copy)
        return false;
    copy[strcspn(copy, "]")] = '\0';
    char *adv = strstr(copy, "adv:crs:");
    if (adv)
        return add_adv(&list, adv + strlen("adv:crs:"));
    char *first = strstr(copy, "def:crs,")        ? strchr(copy, ',')
                  : strstr(copy, "crs-compound?") ? strchr(copy, '?')
                                                  : copy;
    char *rest = NULL;
    for (char *part = strtok_r(first, ",+&? ", &rest); part && most_parts-- > 0; part = strtok_r(NULL, ",+&? ", &rest))
        if (!add_simple(&list, part))
            return false;
    return list.length > 0;
}

bool v3d_crs_normalise(const char *name, char *text, size_t size)
{
    return normalise(name, text, size, INT_MAX);
}

bool v3d_crs_normalise_horizontal(const char *name, char *text, size_t size)
{
    return normalise(name, text, size, 1);
}

const char *v3d_crs_national_heights(const char *name)
{
    static const char *const systems[][2] = {{"PL-KRON86-NH", "EPSG:9650"}, {"PL-EVRF2007-NH", "EPSG:9651"}};
    for (size_t i = 0; i < V3D_COUNT(systems); i++)
        if (strstr(name, systems[i][0]))
            return systems[i][1];
    return NULL;
}

/* EPSG:10162 to 10174 are Japan's plane zones I to XIII, with heights. PLATEAU uses them. */
bool v3d_crs_spell_out(const char *name, char *text, size_t size)
{
    const char *end = strchr(name, '\0');
    int64_t code;
    if (strncmp(name, "EPSG:", 5) != 0 || v3d_parse_integer(name + 5, end, &code) != end || code < 10162 ||
        code > 10174)
        return false;
    return (size_t)snprintf(text, size, "EPSG:%d+EPSG:6695", (int)code - 10162 + 6669) < size;
}
