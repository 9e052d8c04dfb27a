/* Which objects of a tree are checked together. */
#include "formats/gml/gml.h"

/* Lets the walks below pass over attributes, addresses and lines without looking into them. */
static uint32_t mark_faces(v3d_xml_node *node)
{
    v3d_gml_kind kind = v3d_gml_kind_of(node);
    if (v3d_gml_is(node, V3D_XML_SKIPPED))
        return 0;
    uint32_t found = kind >= V3D_GML_SOLID && kind <= V3D_GML_COMPOSITE_SOLID ? V3D_GML_HAS_SOLID : 0;
    if (kind >= V3D_GML_POLYGON || v3d_gml_is_stray(node) || v3d_gml_is(node, V3D_GML_FOR_FACES) ||
        (v3d_gml_is(node, V3D_GML_LINKED) && v3d_gml_link_id(node)))
        found |= V3D_GML_HAS_FACES;
    for (v3d_xml_node *child = node->child; child && kind == V3D_GML_OTHER; child = child->next)
        found |= mark_faces(child);
    node->flags |= found;
    return found;
}

/* A feature is an object and its parts. Whatever else is nested in them waits in `others`. */
static void add_feature(v3d_gml_decoding *job, v3d_gml_nested first, v3d_gml_queue *others)
{
    v3d_feature *feature = v3d_batch_add_feature(job->batch);
    v3d_feature_set_kind(feature, first.element->name->local);
    v3d_gml_queue found = {0};
    V3D_PUSH(job->scratch, found) = first;
    for (size_t i = 0; i < found.count; i++) {
        v3d_gml_nested next = found.items[i];
        if (i == 0 || (feature->has_parts && v3d_type_is_part(next.element->name->local))) {
            v3d_gml_add_object(job, feature, next.element, v3d_gml_new_object(job, next.element, next.parent), &found);
        } else {
            V3D_PUSH(job->scratch, *others) = next;
            feature->lacks_geometry &= feature->has_parts; /* a relief, say, is made of its components */
        }
    }
}

/* The last resort, for geometry in a place that no rule above knows. What came after an error was told of with it. */
static void add_unseen(v3d_gml_decoding *job, size_t first_feature, size_t notices_before)
{
    v3d_xml_node *root = job->tree->root;
    v3d_feature *feature = &job->batch->features.items[first_feature];
    const v3d_object *object = V3D_LAST(feature->rows).object;
    for (v3d_xml_node *node = root; node && job->batch->notices.count == notices_before;
         node = v3d_xml_next(node, root, false))
        if (v3d_gml_kind_of(node) >= V3D_GML_POLYGON && !(node->flags & V3D_GML_SEEN))
            v3d_gml_add_rows(job, feature, object, node, NULL);
}

void v3d_gml_decode_tree(v3d_gml_decoding *job)
{
    v3d_xml_node *root = job->tree->root;
    size_t first_feature = job->batch->features.count, notices_before = job->batch->notices.count;
    job->steps = job->unnamed = 0;
    mark_faces(root);
    if (v3d_gml_is(root, V3D_GML_MEMBER) && root->target)
        return; /* it is checked where it stands */
    v3d_gml_queue pending = {0};
    if (strcmp(root->name->local, "IndoorFeatures") == 0)
        v3d_indoorgml_decode(job);
    else
        V3D_PUSH(job->scratch, pending) = (v3d_gml_nested){root, NULL};
    for (size_t i = 0; i < pending.count; i++)
        add_feature(job, pending.items[i], &pending);
    add_unseen(job, first_feature, notices_before);
    for (size_t i = first_feature; i < job->batch->features.count; i++)
        job->batch->features.items[i].origin = (void *)job->tree;
    if (job->request->shapes && v3d_wants_rules(&job->request->options))
        v3d_gml_add_meanings(job, first_feature);
    if (job->source->is_repaired)
        v3d_gml_set_forms(job, first_feature);
}
