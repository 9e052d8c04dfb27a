#include "formats/xml/xml.h"

const char *v3d_xml_attribute(const v3d_xml_node *node, const char *name)
{
    for (const char **at = node->attributes; at && *at; at += 2)
        if (at[0][0] == name[0] && strcmp(at[0], name) == 0)
            return at[1];
    return NULL;
}

v3d_xml_node *v3d_xml_child(const v3d_xml_node *node, const char *local)
{
    v3d_xml_node *child = node ? node->child : NULL;
    while (child && strcmp(child->name->local, local) != 0)
        child = child->next;
    return child;
}

v3d_xml_node *v3d_xml_next(const v3d_xml_node *node, const v3d_xml_node *top, bool skips)
{
    if (node->child && !skips)
        return node->child;
    while (node != top && !node->next)
        node = node->parent;
    return node == top ? NULL : node->next;
}

const char *v3d_xml_inclusion_cause(v3d_arena *arena, const v3d_xml_node *node)
{
    const char *target = v3d_xml_attribute(node, "href");
    return v3d_format(arena, "the XInclude of '%.200s' is not followed; resolve it first, as xmllint --xinclude does",
                      target ? target : "a part of the file");
}
