#include "geometry/joining/owners.h"

struct v3d_owner_link {
    uint32_t owner, next;
};

static uint32_t first_link(const v3d_owners *owners, uint32_t point)
{
    return point < owners->first.count ? owners->first.items[point] : V3D_NONE;
}

bool v3d_owners_have(const v3d_owners *owners, uint32_t point, uint32_t owner)
{
    uint32_t link = first_link(owners, point);
    while (link != V3D_NONE && owners->links.items[link].owner != owner)
        link = owners->links.items[link].next;
    return link != V3D_NONE;
}

void v3d_owners_add(v3d_arena *arena, v3d_owners *owners, uint32_t point, uint32_t owner)
{
    if (v3d_owners_have(owners, point, owner))
        return;
    while (owners->first.count <= point)
        V3D_PUSH(arena, owners->first) = V3D_NONE;
    V3D_PUSH(arena, owners->links) = (struct v3d_owner_link){owner, owners->first.items[point]};
    owners->first.items[point] = (uint32_t)owners->links.count - 1;
}

void v3d_owners_pass_on(v3d_arena *arena, v3d_owners *owners, uint32_t from, uint32_t to)
{
    for (uint32_t link = first_link(owners, from); link != V3D_NONE; link = owners->links.items[link].next)
        v3d_owners_add(arena, owners, to, owners->links.items[link].owner);
}

bool v3d_owners_share(const v3d_owners *owners, const uint32_t *points, size_t count)
{
    for (uint32_t link = first_link(owners, *points); link != V3D_NONE; link = owners->links.items[link].next) {
        size_t having = 1;
        while (having < count && v3d_owners_have(owners, points[having], owners->links.items[link].owner))
            having++;
        if (having == count)
            return true;
    }
    return false;
}
