#include "model/surface.h"

#include "base/text.h"

#include <string.h>

static const v3d_surface named[] = {{"WallSurface", V3D_WALL},
                                    {"RoofSurface", V3D_ROOF},
                                    {"OuterFloorSurface", V3D_ROOF},
                                    {"GroundSurface", V3D_GROUND},
                                    {"OuterCeilingSurface", V3D_OUTER_CEILING},
                                    {"InteriorWallSurface", V3D_INNER_WALL},
                                    {"FloorSurface", V3D_FLOOR},
                                    {"CeilingSurface", V3D_CEILING},
                                    {"Door", V3D_OPENING},
                                    {"Window", V3D_OPENING},
                                    {"DoorSurface", V3D_OPENING},
                                    {"WindowSurface", V3D_OPENING},
                                    {"ClosureSurface", V3D_CLOSURE},
                                    {"WaterClosureSurface", V3D_CLOSURE},
                                    {"WaterGroundSurface", V3D_CLOSURE},
                                    {"TINRelief", V3D_TERRAIN},
                                    {"ReliefFeature", V3D_TERRAIN},
                                    {"WaterBody", V3D_WATER},
                                    {"WaterSurface", V3D_WATER},
                                    {"LandUse", V3D_LAND},
                                    {"Road", V3D_LAND},
                                    {"Railway", V3D_LAND},
                                    {"Track", V3D_LAND},
                                    {"Square", V3D_LAND},
                                    {"TransportSquare", V3D_LAND},
                                    {"Waterway", V3D_LAND},
                                    {"TrafficArea", V3D_LAND},
                                    {"AuxiliaryTrafficArea", V3D_LAND},
                                    {"TrafficSpace", V3D_LAND},
                                    {"AuxiliaryTrafficSpace", V3D_LAND},
                                    {"Marking", V3D_LAND},
                                    {"TransportationMarking", V3D_LAND},
                                    {"TransportationComplex", V3D_LAND}};

/* Extensions name their zones in many ways. */
const v3d_surface *v3d_surface_named(const char *type)
{
    static const v3d_surface zone = {"zone", V3D_LAND};
    type += *type == '+';
    for (size_t i = 0; i < V3D_COUNT(named); i++)
        if (*type == *named[i].type && strcmp(type, named[i].type) == 0)
            return &named[i];
    bool is_zone = v3d_has_suffix(type, "Zone") || v3d_has_suffix(type, "District") || v3d_has_suffix(type, "Area");
    return is_zone && *type >= 'A' && *type <= 'Z' && !strstr(type, "Thermal") && !strstr(type, "Usage") ? &zone : NULL;
}

bool v3d_type_covers(const char *type)
{
    const v3d_surface *surface = type ? v3d_surface_named(type) : NULL;
    return surface && surface->meaning >= V3D_TERRAIN;
}

bool v3d_text_may_cover(v3d_span text)
{
    return v3d_find_text(text.at, text.end, "Relief") || v3d_find_text(text.at, text.end, "Water");
}

bool v3d_type_is_interior(const char *type)
{
    return v3d_is_listed(" Room BuildingRoom BridgeRoom BuildingFurniture BridgeFurniture TunnelFurniture HollowSpace "
                         "TunnelHollowSpace ",
                         type);
}
