/* A band names its unit in free text. That is brought to one spelling, and looked up among PROJ's units of length. */
#include "input/site/heights.h"

#include "base/text.h"

#include <proj.h>

#include <bound_proj.h>

typedef struct spelling {
    char text[64];
} spelling;

static void replace(spelling *name, const char *old, const char *by)
{
    char *found = strstr(name->text, old);
    V3D_ASSERT(strlen(old) == strlen(by));
    for (size_t i = 0; found && by[i]; i++)
        found[i] = by[i];
}

/* In lower case, British and singular, and without spaces, punctuation or what follows "above". */
static spelling plain_spelling(const char *text)
{
    spelling name = {{0}};
    size_t length = 0;
    for (; *text && length + 1 < sizeof name.text && !STARTS_WITH_CI(text, " above "); text++) {
        if (*text >= 'A' && *text <= 'Z')
            name.text[length++] = (char)(*text - 'A' + 'a');
        else if (!strchr(" \t\r\n_-.,:'\"()[]", *text))
            name.text[length++] = *text;
    }
    replace(&name, "meter", "metre");
    replace(&name, "feet", "foot");
    if (v3d_has_suffix(name.text, "metres") || v3d_has_suffix(name.text, "yards"))
        name.text[length - 1] = '\0';
    return name;
}

/* What GDAL's drivers, Esri and the CF conventions write, where PROJ has another name. */
static spelling known_spelling(const char *text)
{
    static const struct {
        const char *others;
        spelling name;
    } aliases[] = {{" m masl mamsl mmsl ", {"metre"}},
                   {" ftus footus usfoot surveyfoot ussurveyft ftsurvey footsurvey ", {"ussurveyfoot"}},
                   {" internationalfoot footinternational footintl intlfoot ftintl ift ", {"foot"}},
                   {" inch inches ", {"in"}},
                   {" unspecified ", {""}}};
    spelling name = plain_spelling(text);
    for (size_t i = 0; i < V3D_COUNT(aliases) && *name.text; i++)
        if (v3d_is_listed(aliases[i].others, name.text))
            return aliases[i].name;
    return name;
}

static bool is_spelled(const char *text, const spelling *name)
{
    return text && strcmp(plain_spelling(text).text, name->text) == 0;
}

/* By its name, its short name such as "us-ft", or its code such as "EPSG:9003". Returns 0 if there is none. */
static double look_up(const spelling *name)
{
    if (v3d_is_listed(" dm decimetre ", name->text)) /* the database of PROJ 9.1 has 0.01 */
        return 0.1;
    PJ_CONTEXT *proj = v3d_bind(&v3d_proj) ? proj_context_create() : NULL;
    if (!proj)
        return 0;
    double metres = 0;
    PROJ_UNIT_INFO **units = proj_get_units_from_database(proj, NULL, "linear", 0, NULL);
    for (PROJ_UNIT_INFO **at = units; at && *at && metres == 0; at++) {
        const PROJ_UNIT_INFO *unit = *at;
        if (is_spelled(unit->name, name) || is_spelled(unit->proj_short_name, name) ||
            is_spelled(v3d_say("%s%s", unit->auth_name, unit->code).text, name))
            metres = unit->conv_factor;
    }
    proj_unit_list_destroy(units);
    proj_context_destroy(proj);
    return metres;
}

static double vertical_unit(OGRSpatialReferenceH system, char **name)
{
    return system && OSRIsVertical(system) ? OSRGetTargetLinearUnits(system, "VERT_CS", name) : 0;
}

double v3d_unit_of_system(OGRSpatialReferenceH system)
{
    return vertical_unit(system, NULL);
}

double v3d_unit_of_band(GDALRasterBandH band, OGRSpatialReferenceH system)
{
    const char *stated = GDALGetRasterUnitType(band);
    spelling name = known_spelling(stated ? stated : "");
    if (!*name.text)
        return 0;
    char *name_in_system = NULL;
    double metres = vertical_unit(system, &name_in_system);
    if (!is_spelled(name_in_system, &name)) /* a GeoTIFF repeats the name that its CRS has */
        metres = strcmp(name.text, "metre") == 0 ? 1 : look_up(&name);
    return metres > 0 ? metres : NAN;
}
