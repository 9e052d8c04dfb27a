/* IndoorGML 1.0 to 2.0, which calls states nodes and transitions edges. Roles go by place, so subclasses need no list.
 */
#include "formats/gml/gml.h"

/* The cells, the states or the transitions. */
typedef struct kind {
    v3d_graph_nodes *nodes;
    V3D_LIST(v3d_xml_node *) elements;
    v3d_names ids;
} kind;

typedef struct reading {
    v3d_gml_decoding *job;
    v3d_feature *feature;
    kind cells, states, transitions;
} reading;

static v3d_graph_node *add_node(reading *own, kind *to, v3d_xml_node *element, const char *id)
{
    V3D_PUSH(own->job->scratch, to->elements) = element;
    v3d_names_add(own->job->scratch, &to->ids, id ? id : "");
    V3D_PUSH(&own->job->batch->arena, *to->nodes) = (v3d_graph_node){id ? id : "", .row = V3D_NONE};
    return &V3D_LAST(*to->nodes);
}

static void add_state(reading *own, v3d_xml_node *element, uint32_t layer)
{
    v3d_gml_decoding *job = own->job;
    v3d_graph_node *state = add_node(own, &own->states, element, v3d_xml_attribute(element, "id"));
    v3d_xml_node *geometry = v3d_xml_child(element, "geometry");
    state->layer = layer;
    if (geometry)
        v3d_gml_read_points(job, geometry);
    state->has_point = job->vertices.count > 0 && !job->cause;
    if (state->has_point)
        state->point = job->vertices.items[0];
    if (job->cause)
        v3d_notify(&job->batch->arena, &job->batch->notices, V3D_BROKEN_OBJECT, job->code, "state '%s': %s", state->id,
                   job->cause);
    job->vertices.count = 0;
    job->cause = NULL;
}

static void add_cell(reading *own, v3d_xml_node *element, bool is_boundary, uint32_t layer)
{
    if (is_boundary && !(element->flags & V3D_GML_HAS_FACES))
        return;
    const v3d_object *object = v3d_gml_new_object(own->job, element, NULL);
    uint32_t row = (uint32_t)own->feature->rows.count;
    v3d_gml_add_object(own->job, own->feature, element, object, NULL);
    if (is_boundary)
        return;
    v3d_graph_node *cell = add_node(own, &own->cells, element, object->id);
    cell->row = row;
    cell->layer = layer;
    if (own->feature->rows.items[row].shape && !v3d_primitive_is_solid(own->feature->rows.items[row].shape->primitive))
        own->feature->rows.items[row].verdict.unchecked = "not checked, as the cell is no solid: 701, 702 and 704";
}

typedef enum role { NO_ROLE, CELL, STATE, TRANSITION, BOUNDARY } role;

/* Any of them may be written inline, where a link to it would stand. */
static role role_of(const v3d_xml_node *node)
{
    static const struct {
        const char *property;
        role played;
    } members[] = {{"cellSpaceMember", CELL},        {"stateMember", STATE},     {"nodeMember", STATE},
                   {"transitionMember", TRANSITION}, {"edgeMember", TRANSITION}, {"cellSpaceBoundaryMember", BOUNDARY},
                   {"cellBoundaryMember", BOUNDARY}};
    static const role duals[] = {NO_ROLE, STATE, CELL, BOUNDARY, TRANSITION},
                      joined[] = {NO_ROLE, NO_ROLE, TRANSITION, STATE, NO_ROLE};
    const char *property = node->parent ? node->parent->name->local : "";
    for (size_t i = 0; i < V3D_COUNT(members); i++)
        if (v3d_same_word(property, members[i].property))
            return members[i].played;
    if (!node->parent || !v3d_gml_is(node->parent, V3D_GML_GRAPH))
        return NO_ROLE;
    role owner = role_of(node->parent->parent);
    return strcmp(property, "duality") == 0    ? duals[owner]
           : strcmp(property, "connects") == 0 ? joined[owner]
                                               : BOUNDARY;
}

/* Geometry outside any cell is left to the last resort, which checks it. A part of one, or a broken link, is told of.
 */
static void reject_outsider(reading *own, v3d_xml_node *node)
{
    v3d_gml_decoding *job = own->job;
    bool dangles = v3d_gml_is(node, V3D_GML_LINKED) && v3d_gml_link_id(node) && !node->target;
    if (!dangles && !v3d_gml_is_stray(node))
        return;
    const v3d_xml_node *holder = node;
    while (holder && role_of(holder) == NO_ROLE)
        holder = holder->parent;
    if (!holder || role_of(holder) == STATE || role_of(holder) == TRANSITION)
        v3d_gml_reject(job, own->feature, v3d_gml_new_object(job, node, NULL), NULL,
                       dangles ? V3D_INVALID_INPUT_FILE : V3D_FORMAT_NOT_SUPPORTED,
                       dangles ? v3d_gml_link_cause(job->scratch, node) : "it stands outside any cell");
}

static void find_members(reading *own)
{
    v3d_xml_node *root = own->job->tree->root;
    uint32_t layer = 0, theme = 0;
    for (v3d_xml_node *node = root; node; node = v3d_xml_next(node, root, v3d_gml_kind_of(node) != V3D_GML_OTHER)) {
        role played = role_of(node);
        if (strcmp(node->name->local, "ThematicLayer") == 0)
            theme = ++layer;
        else if (node->parent && v3d_same_word(node->parent->name->local, "spaceLayerMember"))
            layer++;
        else if (played == CELL || played == BOUNDARY)
            add_cell(own, node, played == BOUNDARY, theme);
        else if (played == STATE)
            add_state(own, node, layer);
        else if (played == TRANSITION)
            add_node(own, &own->transitions, node, v3d_xml_attribute(node, "id"));
        else
            reject_outsider(own, node);
    }
}

/* The id of what a property links to or holds; NULL if there is none. */
static const char *id_in(const v3d_xml_node *property)
{
    return property->child ? v3d_xml_attribute(property->child, "id") : v3d_gml_link_id(property);
}

static v3d_link link_to(const kind *targets, const v3d_xml_node *property)
{
    const char *name = id_in(property);
    return (v3d_link){name, name ? v3d_names_find(&targets->ids, name) : V3D_NONE};
}

static void read_links(reading *own, const kind *from, const kind *duals, const kind *connected)
{
    for (size_t i = 0; i < from->elements.count; i++) {
        v3d_graph_node *node = &from->nodes->items[i];
        for (const v3d_xml_node *child = from->elements.items[i]->child; child; child = child->next) {
            if (duals && strcmp(child->name->local, "duality") == 0)
                node->dual = link_to(duals, child);
            else if (connected && strcmp(child->name->local, "connects") == 0 && id_in(child))
                V3D_PUSH(&own->job->batch->arena, node->connects) = link_to(connected, child);
        }
    }
}

/* A state's errors go to its cell, and a transition's to a cell that it joins. Only if there is none does it get a row.
 */
static void assign_rows(reading *own, const kind *from, const kind *hosts, bool by_dual)
{
    for (size_t i = 0; i < from->elements.count; i++) {
        v3d_graph_node *node = &from->nodes->items[i];
        if (by_dual && node->dual.name && node->dual.target != V3D_NONE)
            node->row = hosts->nodes->items[node->dual.target].row;
        for (size_t j = 0; j < node->connects.count && !by_dual && node->row == V3D_NONE; j++)
            if (node->connects.items[j].target != V3D_NONE)
                node->row = hosts->nodes->items[node->connects.items[j].target].row;
        if (node->row == V3D_NONE && (node->dual.name || node->connects.count > 0)) {
            node->row = (uint32_t)own->feature->rows.count;
            v3d_feature_add_row(&own->job->batch->arena, own->feature,
                                v3d_gml_new_object(own->job, from->elements.items[i], NULL));
        }
    }
}

void v3d_indoorgml_decode(v3d_gml_decoding *job)
{
    v3d_dual_graph *graph = V3D_ZEROED(&job->batch->arena, v3d_dual_graph, 1);
    reading own = {job, v3d_batch_add_feature(job->batch), {&graph->cells}, {&graph->states}, {&graph->transitions}};
    own.feature->graph = graph;
    find_members(&own);
    read_links(&own, &own.cells, &own.states, NULL);
    read_links(&own, &own.states, &own.cells, &own.transitions);
    read_links(&own, &own.transitions, NULL, &own.states);
    for (const v3d_graph_node *cell = graph->cells.items; cell < graph->cells.items + graph->cells.count; cell++)
        if (cell->dual.name && cell->dual.target != V3D_NONE)
            graph->states.items[cell->dual.target].row = cell->row;
    assign_rows(&own, &own.states, &own.cells, true);
    assign_rows(&own, &own.transitions, &own.states, false);
    if (own.feature->rows.count == 0)
        v3d_feature_add_row(&job->batch->arena, own.feature, v3d_gml_new_object(job, job->tree->root, NULL));
}
