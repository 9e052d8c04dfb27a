#include "formats/gml/systems.h"

#include "formats/input.h"
#include "formats/xml/markup.h"

#include <string.h>

/* By its code in EPSG or its symbol, after any URN or URL. 0 if it is unknown. */
static double metres_in(const char *unit)
{
    static const struct {
        const char *names;
        double metres;
    } units[] = {{" 9001 m metre meter ", 1}, {" 1025 mm ", 0.001},       {" 1033 cm ", 0.01},
                 {" 9036 km ", 1000},         {" 9002 ft foot ", 0.3048}, {" 9003 ftUS us-ft ", 1200.0 / 3937}};
    const char *name = strchr(unit, '\0');
    while (name > unit && !strchr(":/#", name[-1]))
        name--;
    for (size_t i = 0; i < V3D_COUNT(units); i++)
        if (v3d_is_listed(units[i].names, name))
            return units[i].metres;
    return 0;
}

/* One whose axes are only linked to stays unknown. */
static void read_system(v3d_crs_table *table, v3d_arena *arena, v3d_span id, v3d_span *text)
{
    double units[3] = {0};
    size_t axes = 0;
    bool is_north_first = false;
    for (v3d_markup tag; v3d_markup_next(text, &tag) && !v3d_span_is(tag.local, "EngineeringCRS");) {
        v3d_span unit = tag.kind == V3D_OPENS ? v3d_markup_attribute(&tag, "uom") : (v3d_span){0};
        if (unit.at && v3d_span_is(tag.local, "CoordinateSystemAxis") && axes < 3)
            units[axes++] = metres_in(v3d_span_string(arena, unit));
        const char *end = axes == 1 && tag.kind == V3D_OPENS && v3d_span_is(tag.local, "axisDirection")
                              ? memchr(text->at, '<', v3d_span_size(*text))
                              : NULL;
        is_north_first |=
            end && v3d_same_word(v3d_span_string(arena, v3d_span_trimmed((v3d_span){text->at, end})), "north");
    }
    v3d_units own = {units[0], axes == 3 ? units[2] : units[0], .is_north_first = is_north_first};
    if (id.at && own.horizontal > 0 && units[1] == own.horizontal && own.vertical > 0)
        v3d_crs_add_local(table, arena, v3d_span_string(arena, id), own);
}

const char *v3d_gml_read_systems(v3d_crs_table *table, v3d_arena *arena, v3d_span head)
{
    v3d_span name = {0};
    for (v3d_markup tag; v3d_markup_next(&head, &tag);) {
        if (tag.kind == V3D_OPENS && v3d_span_is(tag.local, "EngineeringCRS"))
            read_system(table, arena, v3d_markup_attribute(&tag, "id"), &head);
        else if (tag.kind == V3D_OPENS && !name.at)
            name = v3d_markup_attribute(&tag, "srsName");
    }
    return name.at ? v3d_span_string(arena, name) : NULL;
}
