/* The properties of a GML feature, as flat attributes with types. */
#include "formats/gml/gml.h"

/* GML has its types in a schema, which is not read. Codes and names stay text even where they look like numbers. */
static v3d_value_kind guess_kind(const v3d_xml_node *leaf)
{
    static const char *const textual[] = {"name",  "description", "identifier", "class", "function",
                                          "usage", "Type",        "Code",       "Number"};
    const char *text = leaf->text.at + (*leaf->text.at == '-');
    for (size_t i = 0; i < V3D_COUNT(textual); i++)
        if (v3d_has_suffix(leaf->name->local, textual[i]))
            return V3D_VALUE_STRING;
    if (v3d_xml_attribute(leaf, "codeSpace") || (text[0] == '0' && v3d_is_digit(text[1])) ||
        v3d_span_size(leaf->text) > 24)
        return V3D_VALUE_STRING;
    if (strcmp(text, "true") == 0 || strcmp(text, "false") == 0)
        return V3D_VALUE_BOOLEAN;
    return v3d_xml_attribute(leaf, "uom") || strchr(text, '.') ? V3D_VALUE_REAL : V3D_VALUE_INTEGER;
}

/* A value that is not of the kind stays text. */
static v3d_attribute typed(const char *name, v3d_span text, v3d_value_kind kind)
{
    v3d_attribute attribute = {name, V3D_VALUE_STRING, .text = text.at};
    if (kind == V3D_VALUE_BOOLEAN) {
        attribute.kind = kind;
        attribute.integer = *text.at == 't';
    } else if (kind == V3D_VALUE_INTEGER && v3d_parse_integer(text.at, text.end, &attribute.integer) == text.end) {
        attribute.kind = attribute.integer == (int32_t)attribute.integer ? kind : V3D_VALUE_INTEGER64;
    } else if (kind == V3D_VALUE_REAL && v3d_parse_double(text.at, text.end, &attribute.real) == text.end) {
        attribute.kind = kind;
    }
    return attribute;
}

typedef struct collecting {
    v3d_arena *arena;
    v3d_object *object;
    v3d_names names;
} collecting;

/* A property that repeats becomes one text, up to a size that no real one reaches. */
static void add_value(collecting *job, v3d_attribute attribute)
{
    uint32_t earlier = v3d_names_find(&job->names, attribute.name);
    if (earlier == V3D_NONE) {
        v3d_names_add(job->arena, &job->names, attribute.name);
        V3D_PUSH(job->arena, job->object->attributes) = attribute;
        return;
    }
    v3d_attribute *first = &job->object->attributes.items[earlier];
    if (strlen(first->text) < 4096)
        *first = (v3d_attribute){first->name, V3D_VALUE_STRING,
                                 .text = v3d_format(job->arena, "%s; %s", first->text, attribute.text)};
}

/* CityGML's generic attributes name themselves: by an XML attribute up to version 2, and by an element in 3. */
static const char *generic_name(const v3d_xml_node *node)
{
    const char *local = node->name->local;
    if (!v3d_gml_is(node, V3D_GML_CITY) ||
        !(v3d_has_suffix(local, "Attribute") || v3d_has_suffix(local, "AttributeSet")))
        return NULL;
    const v3d_xml_node *name = v3d_xml_child(node, "name");
    return name ? name->text.at : v3d_xml_attribute(node, "name");
}

static v3d_value_kind generic_kind(const v3d_xml_node *node)
{
    const char *local = node->name->local;
    return v3d_same_word(local, "intAttribute")                                                  ? V3D_VALUE_INTEGER
           : v3d_same_word(local, "doubleAttribute") || v3d_same_word(local, "measureAttribute") ? V3D_VALUE_REAL
                                                                                                 : V3D_VALUE_STRING;
}

static const char *joined(collecting *job, const char *prefix, const char *name)
{
    return prefix ? v3d_format(job->arena, "%s_%s", prefix, name) : name;
}

/* A nested value is named after the outermost property and its own element. */
static void add_property(collecting *job, const v3d_xml_node *node, const char *prefix)
{
    const char *generic = generic_name(node), *local = node->name->local;
    const v3d_xml_node *value = generic ? v3d_xml_child(node, "value") : NULL;
    if (node->flags & V3D_GML_HAS_FACES || v3d_gml_kind_of(node) != V3D_GML_OTHER ||
        v3d_gml_is(node, V3D_GML_BOUNDARY | V3D_XML_SKIPPED))
        return;
    if (value) {
        add_value(job, typed(joined(job, prefix, generic), value->text, generic_kind(node)));
        return;
    }
    if (node->text.at < node->text.end)
        add_value(job, typed(joined(job, prefix, local), node->text, guess_kind(node)));
    if (generic)
        prefix = joined(job, prefix, generic);
    else if (!prefix && !v3d_gml_is(node, V3D_GML_CLASS) && strcmp(local, "genericAttribute") != 0)
        prefix = local;
    for (const v3d_xml_node *child = node->child; child; child = child->next)
        if (!generic || strcmp(child->name->local, "name") != 0)
            add_property(job, child, prefix);
}

void v3d_gml_add_attributes(v3d_arena *arena, const v3d_xml_node *element, v3d_object *object)
{
    collecting job = {arena, .object = object};
    for (const v3d_xml_node *child = element->child; child; child = child->next)
        if (!v3d_has_suffix(child->name->local, "Part") && strcmp(child->name->local, "lod") != 0)
            add_property(&job, child, NULL);
}
