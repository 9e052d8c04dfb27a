/* Which parcels make up others, which are 3D, and their shapes. */
#include "formats/landxml/landxml.h"
#include "geometry/faces/regroup.h"

enum { DEEPEST = 8 };

typedef struct face {
    v3d_landxml_rings rings;
    uint32_t part; /* the faces of a part are one solid */
} face;

typedef struct outline {
    V3D_LIST(face) faces;
    uint32_t parts;
    bool has_volume_geom;
} outline;

static bool has_value(const v3d_xml_node *node, const char *name, const char *value)
{
    const char *found = v3d_xml_attribute(node, name);
    return found && v3d_same_word(found, value);
}

static bool has_own_geometry(const v3d_xml_node *parcel)
{
    return v3d_xml_child(parcel, "CoordGeom") || v3d_xml_child(parcel, "VolumeGeom");
}

static v3d_xml_node *referent(v3d_landxml_reading *job, v3d_xml_node *parcel)
{
    const char *name = has_own_geometry(parcel) ? NULL : v3d_xml_attribute(parcel, "pclRef");
    v3d_xml_node *found = name ? v3d_landxml_find(&job->plan->parcels, name) : parcel;
    if (!found)
        V3D_FAIL_ONCE(job, V3D_INVALID_INPUT_FILE, "there is no parcel '%.80s'", name);
    return found;
}

/* The parcels that are nested in it, or that it or they refer to. */
static v3d_xml_nodes members_of(v3d_landxml_reading *job, const v3d_xml_node *parcel)
{
    v3d_xml_nodes members = {0};
    v3d_xml_node *member = referent(job, (v3d_xml_node *)parcel);
    if (member && member != parcel)
        V3D_PUSH(job->scratch, members) = member;
    for (const v3d_xml_node *list = parcel->child; list; list = list->next)
        for (v3d_xml_node *node = v3d_landxml_is(list, "Parcels") ? list->child : NULL; node; node = node->next)
            if (v3d_landxml_is(node, "Parcel") && (member = referent(job, node)))
                V3D_PUSH(job->scratch, members) = member;
    return members;
}

static void add_faces(v3d_landxml_reading *job, const v3d_xml_node *holder, outline *all)
{
    for (const v3d_xml_node *node = holder->child; node && !job->cause; node = node->next) {
        if (v3d_landxml_is(node, "CoordGeom")) {
            face added = {v3d_landxml_read_rings(job, node), all->parts};
            V3D_PUSH(job->scratch, all->faces) = added;
        }
    }
}

/* A parcel with a VolumeGeom may also have its footprint, which is then not read. */
static void collect(v3d_landxml_reading *job, const v3d_xml_node *parcel, int depth, outline *all)
{
    size_t before = all->faces.count;
    bool is_volume = v3d_xml_child(parcel, "VolumeGeom");
    if (depth > DEEPEST || job->budget == 0)
        V3D_FAIL_ONCE(job, V3D_INVALID_INPUT_FILE, "its parts refer to each other without end");
    job->budget -= job->budget > 0;
    for (const v3d_xml_node *node = parcel->child; node && is_volume; node = node->next) {
        if (v3d_landxml_is(node, "VolumeGeom")) {
            add_faces(job, node, all);
            all->parts++;
        }
    }
    all->has_volume_geom |= is_volume;
    if (!is_volume)
        add_faces(job, parcel, all);
    v3d_xml_nodes members = has_own_geometry(parcel) ? (v3d_xml_nodes){0} : members_of(job, parcel);
    for (size_t i = 0; i < members.count && !job->cause; i++)
        collect(job, members.items[i], depth + 1, all);
    if (all->faces.count - before >= 4 && V3D_LAST(all->faces).part == all->parts)
        all->parts++;
}

/* Twice the ring's area, as a vector. */
static v3d_vec normal_of(const v3d_vecs *ring)
{
    v3d_vec sum = {{0}};
    for (size_t i = 2; i < ring->count; i++)
        sum = v3d_vec_plus(sum, v3d_vec_cross(v3d_vec_minus(ring->items[i - 1], ring->items[0]),
                                              v3d_vec_minus(ring->items[i], ring->items[0])));
    return sum;
}

typedef struct relief {
    bool lacks_heights, has_wall, is_open;
    double low, high;
} relief;

static relief relief_of(const outline *all)
{
    relief found = {.low = INFINITY, .high = -INFINITY};
    for (const face *at = all->faces.items; at < all->faces.items + all->faces.count; at++) {
        for (const v3d_vecs *ring = at->rings.items; ring < at->rings.items + at->rings.count; ring++) {
            v3d_vec normal = normal_of(ring), gap = v3d_vec_minus(ring->items[0], V3D_LAST(*ring));
            bool is_open = gap.c[0] != 0 || gap.c[1] != 0 || fabs(gap.c[2]) > 0;
            found.is_open |= is_open;
            found.has_wall |= !is_open && fabs(normal.c[2]) < 0.01 * v3d_vec_length(normal);
            for (size_t i = 0; i < ring->count; i++) {
                found.lacks_heights |= isnan(ring->items[i].c[2]);
                found.low = fmin(found.low, ring->items[i].c[2]);
                found.high = fmax(found.high, ring->items[i].c[2]);
            }
        }
    }
    return found;
}

static bool is_multipart(const v3d_xml_node *parcel)
{
    return has_value(parcel, "parcelType", "Multipart") || has_value(parcel, "parcelType", "Multi");
}

/* An owners corporation or a stage also lists parcels, but those are parcels in their own right. */
void v3d_landxml_link(v3d_landxml_reading *job, v3d_xml_node *parcel)
{
    v3d_xml_nodes members = has_own_geometry(parcel) ? (v3d_xml_nodes){0} : members_of(job, parcel);
    bool are_pieces = true, are_faces = true;
    for (size_t i = 0; i < members.count; i++) {
        const v3d_xml_node *member = members.items[i], *geometry = v3d_xml_child(member, "CoordGeom");
        are_pieces &= has_value(member, "parcelType", "Part") || has_value(member, "class", "Face") ||
                      has_value(member, "parcelType", "Face") ||
                      (!v3d_xml_attribute(member, "class") && !v3d_xml_attribute(member, "state") &&
                       (v3d_xml_attribute(parcel, "class") || v3d_xml_attribute(parcel, "state")));
        are_faces &= geometry && !v3d_landxml_is(geometry->next, "CoordGeom") && !v3d_xml_child(member, "VolumeGeom");
    }
    outline all = {0};
    if (members.count > 0 && are_faces && !are_pieces)
        collect(job, parcel, 0, &all);
    if (!job->cause && (members.count == 0 || !(are_pieces || is_multipart(parcel) || relief_of(&all).has_wall)))
        return;
    parcel->flags |= V3D_LANDXML_GATHERS;
    for (size_t i = 0; i < members.count && !job->cause; i++)
        members.items[i]->flags |= V3D_LANDXML_GATHERED;
    collect(job, parcel, 0, &all);
    parcel->flags |= job->cause ? V3D_LANDXML_BROKEN : 0;
}

/* The largest ring bounds the face, and the others turn against it. */
static void add_face(v3d_arena *arena, const face *from, bool is_flat, v3d_vecs *vertices, v3d_shape *shape)
{
    v3d_vecs *rings = from->rings.items;
    for (size_t i = 0; i < from->rings.count; i++)
        for (size_t point = 0; point < rings[i].count && is_flat; point++)
            rings[i].items[point].c[2] = 0;
    for (size_t i = 1; i < from->rings.count; i++) {
        if (v3d_vec_length(normal_of(&rings[i])) > v3d_vec_length(normal_of(rings))) {
            v3d_vecs larger = rings[i];
            rings[i] = rings[0];
            rings[0] = larger;
        }
    }
    for (size_t i = 0; i < from->rings.count; i++) {
        if (i > 0 && v3d_vec_dot(normal_of(&rings[i]), normal_of(rings)) > 0)
            v3d_vecs_reverse(&rings[i], 0);
        for (size_t point = 0; point < rings[i].count; point++) {
            V3D_PUSH(arena, shape->corners) = (uint32_t)vertices->count;
            V3D_PUSH(arena, *vertices) = rings[i].items[point];
        }
        v3d_shape_end_ring(arena, shape);
    }
    v3d_shape_end_face(arena, shape);
}

static v3d_shape *shape_of(v3d_arena *arena, const outline *all, bool is_solid, bool is_flat)
{
    v3d_shape *shape = V3D_NEW(arena, v3d_shape, 1);
    *shape = (v3d_shape){V3D_MULTI_SURFACE, V3D_UNDIRECTED, .loose = true, .closed_rings = true};
    v3d_vecs vertices = {0};
    for (size_t i = 0; i < all->faces.count; i++) {
        add_face(arena, &all->faces.items[i], is_flat, &vertices, shape);
        if (i + 1 == all->faces.count || (is_solid && all->faces.items[i + 1].part != all->faces.items[i].part))
            v3d_shape_end_shell(arena, shape);
    }
    v3d_shape_end_solid(arena, shape);
    shape->vertices = vertices.items;
    shape->collection = shape->shell_ends.count > 1;
    if (is_solid)
        shape->primitive = shape->collection ? V3D_MULTI_SOLID : V3D_SOLID;
    return shape;
}

void v3d_landxml_read_parcel(v3d_landxml_reading *job, v3d_arena *arena, const v3d_xml_node *parcel, v3d_row *row)
{
    outline all = {0};
    if (has_own_geometry(parcel) || parcel->flags & V3D_LANDXML_GATHERS)
        collect(job, parcel, 0, &all);
    if (job->cause || (all.faces.count == 0 && !all.has_volume_geom))
        return;
    relief found = relief_of(&all);
    bool may_be_closed =
        all.faces.count >= 4 && !found.lacks_heights && found.high > found.low && !is_multipart(parcel);
    bool is_solid = all.has_volume_geom || may_be_closed || (found.has_wall && all.faces.count > 1);
    if ((is_solid || found.has_wall) && found.lacks_heights) {
        V3D_FAIL_ONCE(job, V3D_INVALID_INPUT_FILE, "it is 3D, but one of its points has no height");
    } else if (!is_solid && found.is_open && has_value(parcel, "state", "adjoining")) {
        row->verdict.unchecked = "not checked: only a part of this adjoining parcel's boundary is given";
    } else {
        v3d_shape *shape = shape_of(arena, &all, is_solid, !is_solid && !found.has_wall);
        double unit = job->plan->units.horizontal;
        if (!is_solid && !found.is_open &&
            shape->ring_ends.count > shape->face_ends.count) /* holes, or separate pieces */
            v3d_shape_regroup(arena, job->scratch, shape, v3d_vec_make(unit, unit, unit), job->snap_tol * unit);
        row->shape = shape;
    }
}
