/* What a repair may do to the rows of a CityGML file that is written back. Links let rows share their polygons. */
#include "formats/gml/gml.h"

/* Each solid, and the surfaces that may become one, stamps the polygons that it is made of. */
typedef struct forming {
    v3d_gml_decoding *job;
    uint32_t first_stamp;
    V3D_LIST(const v3d_row *) owners; /* by stamp */
} forming;

/* Whether it is in another tree, or another tree links to it or to something around it. */
static bool is_shared(const forming *work, const v3d_xml_node *node)
{
    while (node->parent && !(node->flags & V3D_GML_SHARED))
        node = node->parent;
    return node != work->job->tree->root || node->flags & V3D_GML_SHARED;
}

/* A polygon with a point or a line that is linked to would take that along. */
static void pin_holders_of_points(v3d_xml_node *root)
{
    for (v3d_xml_node *node = root; node; node = v3d_xml_next(node, root, false)) {
        v3d_xml_node *used = node->flags & V3D_GML_SHARED ? node : node->target;
        if (!used || v3d_gml_kind_of(used) >= V3D_GML_POLYGON)
            continue;
        while (used->parent && v3d_gml_kind_of(used) != V3D_GML_POLYGON)
            used = used->parent;
        used->flags |= V3D_GML_PINNED;
    }
}

static const v3d_row *owner_of(const forming *work, const v3d_xml_node *polygon)
{
    uint32_t number = polygon->stamp - work->first_stamp;
    return polygon->stamp >= work->first_stamp && number < work->owners.count ? work->owners.items[number] : NULL;
}

static bool is_beside(const v3d_row *a, const v3d_row *b)
{
    return a->object == b->object && v3d_same_lod(a->lod, b->lod);
}

/* Surfaces yield to the solid beside them, whose repair is also theirs. */
static void stamp_polygons(forming *work, const v3d_row *row)
{
    const v3d_gml_face *faces = ((const v3d_gml_origin *)row->form.origin)->faces;
    for (size_t solid = 0; solid < row->shape->solid_ends.count; solid++) {
        V3D_PUSH(work->job->scratch, work->owners) = row;
        work->job->stamp++;
        for (v3d_range own = v3d_range_below(&row->shape->shell_ends, v3d_range_at(&row->shape->solid_ends, solid));
             own.first < own.end; own.first++) {
            v3d_xml_node *polygon = faces[own.first].polygon;
            const v3d_row *owner = polygon ? owner_of(work, polygon) : NULL;
            if (polygon && !owner)
                polygon->stamp = work->job->stamp;
            else if (owner && polygon->stamp != work->job->stamp &&
                     !(row->shape->primitive == V3D_MULTI_SURFACE && is_beside(row, owner)))
                polygon->flags |= V3D_GML_PINNED;
        }
    }
}

static unsigned limits_of(const forming *work, const v3d_row *row, const v3d_xml_node *geometry)
{
    bool is_solid = v3d_primitive_is_solid(row->shape->primitive);
    bool takes_any =
        is_solid && geometry && geometry->parent && v3d_has_suffix(geometry->parent->name->local, "Geometry");
    return (takes_any ? 0 : V3D_KEEPS_TYPE) |
           (!is_solid && work->job->request->options.checks.primitive != V3D_AUTO ? V3D_NO_CAVITIES : 0) |
           (row->offsets || (geometry && is_shared(work, geometry)) ? V3D_IS_INSTANCE : 0);
}

static void set_form(const forming *work, v3d_row *row)
{
    const v3d_gml_origin *origin = row->form.origin;
    size_t count = row->shape->face_ends.count, fixed = 0;
    bool *pinned = V3D_NEW(&work->job->batch->arena, bool, count);
    row->form.limits = limits_of(work, row, origin->geometry);
    for (size_t i = 0; i < count; i++) {
        const v3d_xml_node *polygon = origin->faces[i].polygon, *entry = origin->faces[i].entry;
        const v3d_row *owner = polygon ? owner_of(work, polygon) : NULL;
        row->form.limits |= polygon ? 0 : V3D_IS_INSTANCE;
        fixed += pinned[i] = !polygon || polygon->flags & V3D_GML_PINNED || is_shared(work, polygon) ||
                             strncmp(polygon->name->local, "Simple", 6) == 0 || (owner && !is_beside(row, owner));
        row->form.limits |= entry && is_shared(work, entry->parent) ? V3D_IS_INSTANCE : 0;
        if (polygon && polygon->parent && strcmp(polygon->parent->name->local, "trianglePatches") == 0)
            row->form.limits |= V3D_ONLY_TRIANGLES;
    }
    row->form.limits |= fixed > 0 && fixed == count ? V3D_IS_INSTANCE : 0;
    row->form.pinned = fixed > 0 ? pinned : NULL;
}

void v3d_gml_set_forms(v3d_gml_decoding *job, size_t first)
{
    const v3d_options *options = &job->request->options;
    bool may_close = options->checks.as_solid || options->checks.primitive != V3D_AUTO;
    forming work = {job, job->stamp + 1};
    V3D_LIST(v3d_row *) rows = {0};
    for (size_t i = first; i < job->batch->features.count; i++)
        for (size_t k = 0; k < job->batch->features.items[i].rows.count; k++)
            if (job->batch->features.items[i].rows.items[k].form.origin)
                V3D_PUSH(job->scratch, rows) = &job->batch->features.items[i].rows.items[k];
    pin_holders_of_points(job->tree->root);
    for (size_t i = 0; i < rows.count * (may_close ? 2 : 1); i++)
        if ((rows.items[i % rows.count]->shape->primitive == V3D_MULTI_SURFACE) == (i >= rows.count))
            stamp_polygons(&work, rows.items[i % rows.count]);
    for (size_t i = 0; i < rows.count; i++)
        set_form(&work, rows.items[i]);
}
