/* The text of a tree, and changes to it. */
#include "formats/gml/writer/editing.h"

v3d_span v3d_gml_text(const v3d_gml_editing *work, const v3d_xml_node *node)
{
    return (v3d_span){work->text.at + (node->start - work->root->start),
                      work->text.at + (node->end - work->root->start)};
}

v3d_markup v3d_gml_start_tag(v3d_gml_editing *work, const v3d_xml_node *node)
{
    v3d_span text = v3d_gml_text(work, node);
    v3d_markup tag = {V3D_NO_ELEMENT, text, text, text, text};
    if (!v3d_markup_next(&text, &tag))
        work->failure = "an element comes from an entity, and cannot be edited; use a .gpkg";
    return tag;
}

const char *v3d_gml_string(v3d_gml_editing *work, v3d_span span)
{
    return v3d_arena_string(work->arena, span.at, v3d_span_size(span));
}

/* Of a node in another tree, the text is not at hand. */
const char *v3d_gml_id(v3d_gml_editing *work, const v3d_xml_node *node)
{
    const char *id = v3d_xml_attribute(node, "id");
    if (!id || node->start < work->root->start || node->end > work->root->end)
        return id ? v3d_markup_escaped(work->arena, id) : NULL;
    v3d_markup tag = v3d_gml_start_tag(work, node);
    v3d_span written = v3d_markup_attribute(&tag, "id");
    return written.at ? v3d_gml_string(work, written) : NULL;
}

/* After the nearest id around it, with a number that is higher than those of an earlier repair. */
const char *v3d_gml_new_id(v3d_gml_editing *work, const v3d_xml_node *near)
{
    static const char mark[] = "_v3d";
    for (const char *at = work->last_id ? NULL : work->text.at; at && (at = v3d_find_text(at, work->text.end, mark));) {
        int64_t number = 0;
        v3d_parse_integer(at += strlen(mark), work->text.end, &number);
        work->last_id = number > work->last_id && number < INT32_MAX ? (uint32_t)number : work->last_id;
    }
    const char *stem = NULL;
    for (near = near->start < work->root->start || near->end > work->root->end ? work->root : near; near && !stem;
         near = near->parent)
        stem = v3d_gml_id(work, near);
    stem = stem ? stem : v3d_format(work->arena, "at%llu", (unsigned long long)work->root->start);
    return v3d_format(work->arena, "%s%s%u", stem, mark, ++work->last_id);
}

const char *v3d_gml_element(v3d_gml_editing *work, const char *local, const char *attributes, const char *content)
{
    const char *prefix = work->spaces->gml;
    return content ? v3d_format(work->arena, "<%s:%s%s>%s</%s:%s>", prefix, local, attributes, content, prefix, local)
                   : v3d_format(work->arena, "<%s:%s%s/>", prefix, local, attributes);
}

const char *v3d_gml_id_attribute(v3d_gml_editing *work, const char *id)
{
    return id ? v3d_format(work->arena, " %s:id=\"%s\"", work->spaces->gml, id) : "";
}

void v3d_gml_replace(v3d_gml_editing *work, v3d_span replaced, const char *text)
{
    V3D_PUSH(work->arena, work->edits) = (v3d_gml_edit){replaced, text};
}

static v3d_span indentation_of(const v3d_gml_editing *work, const v3d_xml_node *node)
{
    v3d_span blank = {v3d_gml_text(work, node).at, v3d_gml_text(work, node).at};
    while (blank.at > work->text.at && v3d_is_space(blank.at[-1]))
        blank.at--;
    return blank;
}

void v3d_gml_remove(v3d_gml_editing *work, const v3d_xml_node *node)
{
    v3d_gml_replace(work, (v3d_span){indentation_of(work, node).at, v3d_gml_text(work, node).end}, "");
}

void v3d_gml_insert(v3d_gml_editing *work, const v3d_xml_node *node, bool is_after, const char *text)
{
    v3d_span blank = indentation_of(work, node);
    const char *at = is_after ? v3d_gml_text(work, node).end : blank.at;
    v3d_gml_replace(work, (v3d_span){at, at},
                    v3d_format(work->arena, "%.*s%s", (int)v3d_span_size(blank), blank.at, text));
}

/* At one place, insertions come first, in the order in which they were made. */
v3d_span v3d_gml_edited(v3d_gml_editing *work)
{
    v3d_keys order = {0};
    for (uint32_t i = 0; i < work->edits.count; i++) {
        v3d_span replaced = work->edits.items[i].replaced;
        V3D_PUSH(work->arena, order) =
            (v3d_keyed){2 * (uint64_t)(replaced.at - work->text.at) + (replaced.end > replaced.at), i};
    }
    v3d_keys_sort(&order);
    v3d_text edited = {0};
    V3D_RESERVE(work->arena, edited, v3d_span_size(work->text) + 4096);
    const char *at = work->text.at;
    for (size_t i = 0; i < order.count; i++) {
        const v3d_gml_edit *edit = &work->edits.items[order.items[i].item];
        if (edit->replaced.at < at)
            continue;
        v3d_text_append(work->arena, &edited, at, (size_t)(edit->replaced.at - at));
        v3d_text_add(work->arena, &edited, edit->text);
        at = edit->replaced.end;
    }
    v3d_text_append(work->arena, &edited, at, (size_t)(work->text.end - at));
    return (v3d_span){edited.items, edited.items + edited.count};
}
