/* New properties of an object, where the schemas want them: the boundary surface of a patch, and a solid. */
#include "formats/gml/writer/editing.h"

static bool is_boundary(const v3d_xml_node *property)
{
    return !v3d_gml_is(property, V3D_GML_OWN) && v3d_is_listed(" boundedBy boundary ", property->name->local);
}

/* -1 for a property that is of none. */
static int level_of(const v3d_xml_node *property)
{
    const char *local = property->name->local;
    return strncmp(local, "lod", 3) == 0 && v3d_is_digit(local[3]) ? local[3] - '0' : -1;
}

/* An element in the namespace of a property that the object has. */
static const char *element_like(v3d_gml_editing *work, const v3d_xml_node *like, const char *local, const char *content)
{
    const char *prefix = v3d_gml_prefix_of(work->arena, work->spaces->root, like->name->space);
    return prefix ? v3d_format(work->arena, "<%s:%s>%s</%s:%s>", prefix, local, content, prefix, local)
                  : v3d_format(work->arena, "<%s xmlns=\"%s\">%s</%s>", local,
                               v3d_markup_escaped(work->arena, like->name->space), content, local);
}

bool v3d_gml_add_boundary(v3d_gml_editing *work, v3d_gml_piece *patch)
{
    const v3d_object *object = patch->row->object;
    const char *property = v3d_format(work->arena, "lod%.1sMultiSurface", patch->row->lod ? patch->row->lod : "");
    const v3d_xml_node *last = NULL;
    for (const v3d_xml_node *child = ((const v3d_xml_node *)object->origin)->child; child; child = child->next)
        last = is_boundary(child) && (last || v3d_xml_child(child->child, property)) ? child : last;
    if (!last || !v3d_type_may_have_parts(object->type))
        return false;
    v3d_descent descent = v3d_gml_lineage(patch)->descent;
    const char *type =
        v3d_patch_surface(work->spaces->version == 1 && descent == V3D_CEILING_PATCH ? V3D_WALL_PATCH : descent);
    const char *text =
        v3d_gml_member_text(work, "surfaceMember", (v3d_gml_member){v3d_gml_piece_text(work, patch, false)});
    text = element_like(work, last, property, v3d_gml_element(work, "MultiSurface", "", text));
    const char *con = work->spaces->construction;
    text = con ? v3d_format(work->arena, "<%s:%s>%s</%s:%s>", con, type, text, con, type)
               : element_like(work, last, type, text);
    v3d_gml_insert(work, last, true, element_like(work, last, last->name->local, text));
    return true;
}

/* Up to version 2, levels 1 and 2 come before installations and boundaries. In 3, the core's geometry is one run. */
void v3d_gml_add_solid(v3d_gml_editing *work, const v3d_row *row, const char *solid)
{
    int level = *row->lod - '0', version = work->spaces->version;
    const v3d_xml_node *before = NULL, *after = NULL;
    for (const v3d_xml_node *child = ((const v3d_xml_node *)row->object->origin)->child; child && !before;
         child = child->next) {
        const char *local = child->name->local;
        bool is_inner = is_boundary(child) || strncmp(local, "outer", 5) == 0 || strncmp(local, "interior", 8) == 0;
        bool has_level =
            level_of(child) >= 0 && (version < 3 || !(strstr(local, "Terrain") || strstr(local, "Implicit")));
        if ((has_level && level_of(child) >= level) || (version < 3 && level <= 2 && is_inner))
            before = child;
        else if (has_level || is_boundary(child))
            after = child;
    }
    const v3d_xml_node *beside = before ? before : after;
    if (beside)
        v3d_gml_insert(work, beside, !before,
                       element_like(work, beside, v3d_format(work->arena, "lod%dSolid", level), solid));
    else
        work->failure = "an object has no place for a solid; use a .gpkg";
}
