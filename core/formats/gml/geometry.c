/* GML's surfaces and solids, as shapes. */
#include "formats/gml/gml.h"

enum { DEEPEST_LINKS = 64 };

/* How the faces in hand are to be read. */
typedef struct manner {
    bool is_reversed;
    bool skips_used;      /* leaves out polygons that the object has used */
    const double *matrix; /* of an implicit geometry, or NULL */
    v3d_vec offset;
    const char *id; /* of the nearest surface around them */
} manner;

/* Where rows go. */
typedef struct destination {
    v3d_feature *feature;
    const v3d_object *object;
    const char *lod;
} destination;

typedef void member_visitor(v3d_gml_decoding *job, v3d_xml_node *member, manner how, void *data);

v3d_xml_node *v3d_gml_value(v3d_xml_node *property)
{
    return !property ? NULL : property->target ? property->target : property->child;
}

static void visit_link(v3d_gml_decoding *job, v3d_xml_node *link, manner how, member_visitor *visit, void *data)
{
    if (!link->target) {
        V3D_FAIL_ONCE(job, V3D_INVALID_INPUT_FILE, "%s", v3d_gml_link_cause(job->scratch, link));
    } else if (link->flags & V3D_GML_OPEN) {
        V3D_FAIL_ONCE(job, V3D_INVALID_INPUT_FILE, "the link to '%.200s' is part of a loop", v3d_gml_link_id(link));
    } else if (job->links_open == DEEPEST_LINKS) {
        V3D_FAIL_ONCE(job, V3D_LIMIT_EXCEEDED, "links are nested over 64 deep");
    } else {
        link->flags |= V3D_GML_OPEN;
        job->links_open++;
        visit(job, link->target, how, data);
        job->links_open--;
        link->flags &= ~(uint32_t)V3D_GML_OPEN;
    }
}

/* Visits the geometries with faces that a node holds or links to, through whatever properties lie between. */
static void each_member(v3d_gml_decoding *job, v3d_xml_node *node, manner how, member_visitor *visit, void *data)
{
    if (v3d_gml_is(node, V3D_GML_LINKED) && v3d_gml_link_id(node))
        visit_link(job, node, how, visit, data);
    for (v3d_xml_node *child = node->child; child && v3d_gml_may_go_on(job, 1); child = child->next) {
        if (v3d_gml_kind_of(child) >= V3D_GML_POLYGON)
            visit(job, child, how, data);
        else if (v3d_gml_kind_of(child) != V3D_GML_LINEAR)
            each_member(job, child, how, visit, data);
    }
}

static void note_crs(v3d_gml_decoding *job, const v3d_xml_node *node, manner how)
{
    for (; node && !job->srs_name && !how.matrix; node = node->parent) {
        const v3d_xml_node *bounds = v3d_gml_kind_of(node) == V3D_GML_OTHER && v3d_gml_is(node, V3D_GML_CLASS)
                                         ? v3d_xml_child(v3d_xml_child(node, "boundedBy"), "Envelope")
                                         : NULL;
        job->srs_name = v3d_xml_attribute(bounds ? bounds : node, "srsName");
    }
}

static void add_ring(v3d_gml_decoding *job, v3d_xml_node *boundary, manner how)
{
    size_t first = job->vertices.count;
    v3d_gml_read_points(job, boundary);
    if (how.is_reversed)
        v3d_vecs_reverse(&job->vertices, first);
    for (size_t i = first; i < job->vertices.count; i++) {
        if (how.matrix)
            job->vertices.items[i] = v3d_vec_plus(how.offset, v3d_vec_transformed(how.matrix, job->vertices.items[i]));
        V3D_PUSH(job->scratch, job->draft.corners) = (uint32_t)i;
    }
    v3d_shape_end_ring(job->scratch, &job->draft);
}

static void add_polygon(v3d_gml_decoding *job, v3d_xml_node *polygon, manner how)
{
    if (how.skips_used && !how.matrix && polygon->stamp == job->stamp)
        return;
    polygon->stamp = job->stamp;
    polygon->flags |= V3D_GML_SEEN;
    if (job->draft.face_ends.count == 0) {
        const v3d_xml_node *innermost = polygon;
        while (innermost->child)
            innermost = innermost->child;
        note_crs(job, innermost, how);
    }
    size_t rings_before = job->draft.ring_ends.count;
    for (v3d_gml_kind side = V3D_GML_EXTERIOR; side <= V3D_GML_INTERIOR; side++) {
        for (v3d_xml_node *child = polygon->child; child; child = child->next)
            if (v3d_gml_kind_of(child) == side)
                add_ring(job, child, how);
        if (side == V3D_GML_EXTERIOR && job->draft.ring_ends.count != rings_before + 1 && polygon->child &&
            (job->draft.ring_ends.count > rings_before || v3d_xml_child(polygon, "interior")))
            V3D_FAIL_ONCE(job, V3D_INVALID_INPUT_FILE, "a polygon must have one exterior ring");
    }
    v3d_shape_end_face(job->scratch, &job->draft);
    V3D_PUSH(job->scratch, job->face_names) = how.id;
    if (job->cause && how.id && job->code != V3D_LIMIT_EXCEEDED)
        job->cause = v3d_format(job->scratch, "polygon '%s': %s", how.id, job->cause);
}

/* The manner for the template of an implicit geometry, which is returned; NULL if there is none to check. */
static v3d_xml_node *enter_implicit(v3d_gml_decoding *job, v3d_xml_node *implicit, manner *how)
{
    static const double identity[16] = {1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1};
    double *matrix = v3d_arena_copy(job->scratch, identity, 16, sizeof *identity);
    const v3d_xml_node *written = v3d_xml_child(implicit, "transformationMatrix");
    v3d_xml_node *anchor = v3d_xml_child(implicit, "referencePoint"),
                 *pattern = v3d_xml_child(implicit, "relativeGMLGeometry");
    pattern = pattern ? pattern : v3d_xml_child(implicit, "relativeGeometry");
    size_t before = job->vertices.count;
    if (anchor)
        v3d_gml_read_points(job, anchor);
    if (how->matrix || job->vertices.count != before + 1 ||
        (written && v3d_gml_read_numbers(written->text, matrix, 16) != 16))
        V3D_FAIL_ONCE(job, V3D_INVALID_INPUT_FILE,
                      "an implicit geometry needs one reference point and a matrix of 16 numbers");
    if (job->cause)
        return NULL;
    note_crs(job, v3d_gml_value(anchor), *how);
    how->matrix = matrix;
    how->offset = job->vertices.items[--job->vertices.count];
    if (!pattern)
        V3D_FAIL_ONCE(job, V3D_FORMAT_NOT_SUPPORTED, "an implicit geometry is in another file, which is not read");
    return pattern;
}

static void add_faces(v3d_gml_decoding *job, v3d_xml_node *node, manner how, void *data)
{
    v3d_gml_kind kind = v3d_gml_kind_of(node);
    const char *id = v3d_xml_attribute(node, "id"), *orientation = v3d_xml_attribute(node, "orientation");
    how.id = id ? id : kind == V3D_GML_POLYGON && strcmp(node->name->local, "Polygon") != 0 ? how.id : NULL;
    how.is_reversed ^= orientation && *orientation == '-';
    if (kind == V3D_GML_IMPLICIT)
        node = enter_implicit(job, node, &how);
    if (kind == V3D_GML_POLYGON)
        add_polygon(job, node, how);
    else if (kind == V3D_GML_CURVED_PATCH)
        V3D_FAIL_ONCE(job, V3D_FORMAT_NOT_SUPPORTED, "a %s patch cannot be checked", node->name->local);
    else if (kind < V3D_GML_POLYGON && kind != V3D_GML_OTHER)
        V3D_FAIL_ONCE(job, V3D_INVALID_INPUT_FILE, "a link leads to a %s, where a surface is needed",
                      node->name->local);
    else if (node)
        each_member(job, node, how, add_faces, data);
}

static void add_solids(v3d_gml_decoding *job, v3d_xml_node *node, manner how, void *data)
{
    v3d_gml_kind kind = v3d_gml_kind_of(node);
    if (kind == V3D_GML_COMPOSITE_SOLID || kind == V3D_GML_MULTI_SOLID) {
        each_member(job, node, how, add_solids, data);
        return;
    }
    if (kind != V3D_GML_SOLID)
        V3D_FAIL_ONCE(job, V3D_INVALID_INPUT_FILE, "there is a %s, where a solid is needed", node->name->local);
    size_t shells_before = job->draft.shell_ends.count;
    for (v3d_gml_kind side = V3D_GML_EXTERIOR; side <= V3D_GML_INTERIOR; side++) {
        if (side == V3D_GML_INTERIOR && job->draft.shell_ends.count == shells_before)
            v3d_shape_end_shell(job->scratch, &job->draft);
        for (v3d_xml_node *child = node->child; child; child = child->next) {
            if (v3d_gml_kind_of(child) != side)
                continue;
            each_member(job, child, how, add_faces, NULL);
            v3d_shape_end_shell(job->scratch, &job->draft);
        }
    }
    v3d_shape_end_solid(job->scratch, &job->draft);
}

static v3d_row *add_row(v3d_gml_decoding *job, const destination *to)
{
    bool follows = to->feature->rows.count > 0 && V3D_LAST(to->feature->rows).object == to->object;
    int number = follows ? V3D_LAST(to->feature->rows).number + 1 : 0;
    v3d_row *row = v3d_feature_add_row(&job->batch->arena, to->feature, to->object);
    row->number = number;
    row->lod = to->lod;
    return row;
}

void v3d_gml_reject(v3d_gml_decoding *job, v3d_feature *feature, const v3d_object *object, const char *lod,
                    v3d_code code, const char *cause)
{
    const char *place =
        v3d_format(job->scratch, "object '%s', from line %llu on", object->id, (unsigned long long)job->tree->line);
    v3d_batch_reject(job->batch, add_row(job, &(destination){feature, object, lod}), code, place, cause);
}

/* Makes a row of the shape in hand, or of what is wrong with it. */
static void end_row(v3d_gml_decoding *job, const destination *to, v3d_primitive primitive)
{
    v3d_arena *arena = &job->batch->arena;
    if (!v3d_primitive_is_solid(primitive)) {
        v3d_shape_end_shell(job->scratch, &job->draft);
        v3d_shape_end_solid(job->scratch, &job->draft);
    }
    if (!v3d_lod_is_wanted(&job->request->options, to->lod)) {
        to->feature->other_lods++;
    } else if (job->cause) {
        v3d_gml_reject(job, to->feature, to->object, to->lod, job->code, job->cause);
    } else {
        v3d_shape *shape = v3d_shape_take(arena, &job->draft);
        shape->primitive = primitive;
        shape->closed_rings = true;
        shape->vertices = v3d_arena_copy(arena, job->vertices.items, job->vertices.count, sizeof(v3d_vec));
        shape->face_names = v3d_arena_copy(arena, job->face_names.items, job->face_names.count, sizeof(const char *));
        v3d_row *row = add_row(job, to);
        row->shape = shape;
        row->crs = v3d_crs_find(job->source->systems, arena, job->srs_name ? job->srs_name : job->tree->inherited,
                                V3D_NAMED_BY_STANDARD);
    }
    v3d_shape_clear(&job->draft);
    job->vertices.count = job->face_names.count = 0;
    job->cause = job->srs_name = NULL;
}

static void note_composite(v3d_gml_decoding *job, v3d_xml_node *member, manner how, void *found)
{
    (void)job, (void)how;
    *(bool *)found |= v3d_gml_kind_of(member) == V3D_GML_COMPOSITE_SOLID;
}

/* Collections fall into their members, as does a MultiSolid with composites, whose own rules would else be lost. */
static void add_geometry(v3d_gml_decoding *job, v3d_xml_node *node, manner how, void *data)
{
    static const v3d_primitive primitives[] = {[V3D_GML_COMPOSITE_SURFACE] = V3D_COMPOSITE_SURFACE,
                                               [V3D_GML_SOLID] = V3D_SOLID,
                                               [V3D_GML_MULTI_SOLID] = V3D_MULTI_SOLID,
                                               [V3D_GML_COMPOSITE_SOLID] = V3D_COMPOSITE_SOLID};
    v3d_gml_kind kind = v3d_gml_kind_of(node);
    bool divides = kind == V3D_GML_COLLECTION || kind == V3D_GML_IMPLICIT || kind == V3D_GML_ORIENTABLE;
    if (kind == V3D_GML_MULTI_SOLID)
        each_member(job, node, how, note_composite, &divides);
    if (divides) {
        const char *orientation = v3d_xml_attribute(node, "orientation");
        how.is_reversed ^= orientation && *orientation == '-';
        node = kind == V3D_GML_IMPLICIT ? enter_implicit(job, node, &how) : node;
        if (node)
            each_member(job, node, how, add_geometry, data);
        if (job->cause)
            end_row(job, data, V3D_MULTI_SURFACE);
    } else if (kind >= V3D_GML_POLYGON) {
        (kind >= V3D_GML_SOLID ? add_solids : add_faces)(job, node, how, NULL);
        end_row(job, data, kind >= V3D_GML_COMPOSITE_SURFACE ? primitives[kind] : V3D_MULTI_SURFACE);
    }
}

void v3d_gml_add_rows(v3d_gml_decoding *job, v3d_feature *feature, const v3d_object *object, v3d_xml_node *geometry,
                      const char *lod)
{
    add_geometry(job, geometry, (manner){0}, &(destination){feature, object, lod});
}

void v3d_gml_pool_faces(v3d_gml_decoding *job, v3d_xml_node *geometry)
{
    if (!job->cause)
        add_faces(job, geometry, (manner){.skips_used = true}, NULL);
}

void v3d_gml_end_pool(v3d_gml_decoding *job, v3d_feature *feature, const v3d_object *object, const char *lod)
{
    if (job->cause || job->draft.face_ends.count > 0)
        end_row(job, &(destination){feature, object, lod}, V3D_MULTI_SURFACE);
}
