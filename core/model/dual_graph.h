/* IndoorGML's graph: a state for each cell, and transitions between states. Links are resolved, but not judged. */
#ifndef V3D_MODEL_DUAL_GRAPH_H
#define V3D_MODEL_DUAL_GRAPH_H

#include "model/shape.h"

typedef struct v3d_link {
    const char *name; /* as written; NULL if there is no link */
    uint32_t target;  /* V3D_NONE unless it names something of the right kind */
} v3d_link;

/* A cell, a state or a transition. */
typedef struct v3d_graph_node {
    const char *id;
    uint32_t row;                /* where its errors go */
    v3d_link dual;               /* a cell's state, or a state's cell */
    V3D_LIST(v3d_link) connects; /* a state's transitions, or a transition's states */
    uint32_t layer;              /* of a state; of a cell, 0 unless the file puts it in one itself */
    bool has_point;
    v3d_vec point;
} v3d_graph_node;

typedef V3D_LIST(v3d_graph_node) v3d_graph_nodes;

typedef struct v3d_dual_graph {
    v3d_graph_nodes cells, states, transitions;
} v3d_dual_graph;

#endif
