#include "model/fix.h"

/* Dividing by 1000 rounds once, where multiplying by 0.001 rounds twice. So decimals come out as they were written. */
void v3d_grid_apply(const v3d_grid *grid, int axis, v3d_vec *vertices, size_t count)
{
    double scale = grid->scale[axis], translate = grid->translate[axis];
    double divisor = round(1 / scale), steps = round(translate * divisor);
    bool divides = 1 / divisor == scale && scale != 0, is_whole = divides && steps / divisor == translate;
    for (size_t i = 0; i < count; i++) {
        double *value = &vertices[i].c[axis];
        *value = is_whole ? (*value + steps) / divisor : (divides ? *value / divisor : *value * scale) + translate;
    }
}

const char *v3d_patch_surface(v3d_descent descent)
{
    static const char *const names[] = {"WallSurface", "RoofSurface", "GroundSurface", "OuterCeilingSurface"};
    return names[descent - V3D_WALL_PATCH];
}

static v3d_vec offset_of(const v3d_shape *shape, uint32_t corner, v3d_vec place, v3d_vec unit)
{
    return v3d_vec_scaled(v3d_vec_minus(v3d_shape_corner(shape, corner), place), unit);
}

/* From the nearest edge, so that faces which meet there agree, and the corner that is farthest from that. */
v3d_blend v3d_face_blend(const v3d_shape *shape, const v3d_lineage *lineage, v3d_vec place, v3d_vec unit)
{
    uint32_t face = lineage->face;
    v3d_range all = v3d_shape_face_corners(shape, face);
    if (v3d_is_patch(lineage))
        return (v3d_blend){{0, v3d_range_size(all) / 3, 2 * v3d_range_size(all) / 3}, {0.34, 0.33, 0.33}};
    uint32_t ends[3] = {all.first, all.first, all.first};
    double least = INFINITY, most = 0, share = 0, along;
    for (v3d_range rings = v3d_range_at(&shape->face_ends, face); rings.first < rings.end; rings.first++) {
        v3d_range ring = v3d_range_at(&shape->ring_ends, rings.first);
        for (uint32_t corner = ring.first; corner < ring.end; corner++) {
            uint32_t next = corner + 1 < ring.end ? corner + 1 : ring.first;
            v3d_vec from = offset_of(shape, corner, place, unit), to = offset_of(shape, next, place, unit);
            if (v3d_vec_length(from) == 0)
                return (v3d_blend){{corner - all.first}, {1}};
            double distance = v3d_segment_distance(from, to, (v3d_vec){{0}}, &along);
            if (distance < least && v3d_vec_length(v3d_vec_minus(to, from)) > 0)
                least = distance, share = along, ends[0] = corner, ends[1] = next;
        }
    }
    v3d_vec a = offset_of(shape, ends[0], place, unit), b = offset_of(shape, ends[1], place, unit), normal = {{0}};
    for (uint32_t corner = all.first; corner < all.end; corner++) {
        v3d_vec own = v3d_vec_cross(v3d_vec_minus(b, a), v3d_vec_minus(offset_of(shape, corner, place, unit), a));
        if (v3d_vec_dot(own, own) > most)
            most = v3d_vec_dot(own, own), normal = own, ends[2] = corner;
    }
    v3d_vec c = offset_of(shape, ends[2], place, unit);
    v3d_blend blend = {{ends[0] - all.first, ends[1] - all.first, ends[2] - all.first}, {1 - share, share}};
    const v3d_vec areas[] = {v3d_vec_cross(b, c), v3d_vec_cross(c, a), v3d_vec_cross(a, b)};
    for (int i = 0; i < 3 && most > 1e-12; i++)
        blend.weights[i] = v3d_vec_dot(areas[i], normal) / most;
    return blend;
}
