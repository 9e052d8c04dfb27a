/* Tags as generic attributes, at the place that the schemas give those. */
#include "formats/gml/writer/editing.h"
#include "formats/tags.h"

static bool is_citygml(const v3d_xml_node *node)
{
    return strstr(node->name->space, "opengis.net/citygml") != NULL;
}

/* What an extension nests in an object need not be a city object. */
static bool takes_attributes(const v3d_xml_node *element)
{
    return v3d_gml_kind_of(element) == V3D_GML_OTHER && v3d_gml_is(element, V3D_GML_CLASS) &&
           (is_citygml(element) || !element->parent) &&
           !v3d_is_listed(" Address Dynamizer PointCloud Version VersionTransition ", element->name->local);
}

static bool is_generic(const v3d_xml_node *property)
{
    return strstr(property->name->space, "citygml/generics/") || strcmp(property->name->local, "genericAttribute") == 0;
}

static bool is_tag(const v3d_xml_node *property, bool with_fix)
{
    const v3d_xml_node *stated = v3d_xml_child(property->child, "name");
    const char *name = stated ? stated->text.at : v3d_xml_attribute(property, "name");
    return is_generic(property) && name && v3d_is_object_tag((v3d_span){name, strchr(name, '\0')}, with_fix);
}

static bool may_precede(const v3d_xml_node *property, int version)
{
    const char *local = property->name->local;
    return v3d_gml_is(property, V3D_GML_OWN) || (is_generic(property) && v3d_has_suffix(local, "Attribute")) ||
           v3d_is_listed(" creationDate terminationDate externalReference generalizesTo relativeToTerrain "
                         "relativeToWater genericAttributeSet appearance ",
                         local) ||
           (version == 3 &&
            v3d_is_listed(" validFrom validTo relatedTo adeOfAbstractFeature adeOfAbstractFeatureWithLifespan ",
                          local));
}

static const char *attribute_text(v3d_gml_editing *work, const v3d_attribute *tag)
{
    const char *gen = work->spaces->generics, *name = v3d_markup_escaped(work->arena, tag->name);
    const char *kind = tag->text ? "String" : tag->kind == V3D_VALUE_REAL ? "Double" : "Int";
    const char *value = v3d_markup_escaped(work->arena, tag->text ? tag->text : v3d_exact(tag->real).text);
    if (work->spaces->version < 3)
        return v3d_format(work->arena, "<%s:%c%sAttribute name=\"%s\"><%s:value>%s</%s:value></%s:%c%sAttribute>", gen,
                          *kind + 'a' - 'A', kind + 1, name, gen, value, gen, gen, *kind + 'a' - 'A', kind + 1);
    const char *core = work->spaces->core;
    return v3d_format(
        work->arena,
        "<%s:genericAttribute><%s:%sAttribute><%s:name>%s</%s:name><%s:value>%s</%s:value></%s:%sAttribute>"
        "</%s:genericAttribute>",
        core, gen, kind, gen, name, gen, gen, value, gen, gen, kind, core);
}

static void fill_childless(v3d_gml_editing *work, const v3d_xml_node *element, const char *content)
{
    v3d_markup tag = v3d_gml_start_tag(work, element);
    if (tag.kind == V3D_IS_EMPTY)
        v3d_gml_replace(work, (v3d_span){tag.whole.end - 2, tag.whole.end},
                        v3d_format(work->arena, ">%s</%s>", content, v3d_gml_string(work, tag.name)));
    else
        v3d_gml_replace(work, (v3d_span){tag.whole.end, tag.whole.end}, content);
}

void v3d_gml_tag_object(v3d_gml_editing *work, v3d_rows object, bool with_fix)
{
    const v3d_xml_node *element = object.items->object->origin, *last = NULL;
    if (!element || !takes_attributes(element) || v3d_gml_start_tag(work, element).kind == V3D_NO_ELEMENT)
        return;
    for (const v3d_xml_node *child = element->child; child; child = child->next) {
        last =
            (last ? last->next : element->child) == child && may_precede(child, work->spaces->version) ? child : last;
        if (is_tag(child, with_fix))
            v3d_gml_remove(work, child);
    }
    v3d_object_tags tags = v3d_object_tags_of(work->arena, object, with_fix);
    v3d_text content = {0};
    for (const v3d_attribute *tag = tags.items; tag != tags.items + tags.count; tag++) {
        if (tag->kind != V3D_VALUE_NULL && element->child)
            v3d_gml_insert(work, last ? last : element->child, last != NULL, attribute_text(work, tag));
        else if (tag->kind != V3D_VALUE_NULL)
            v3d_text_add(work->arena, &content, attribute_text(work, tag));
    }
    if (content.count > 0)
        fill_childless(work, element, content.items);
}
