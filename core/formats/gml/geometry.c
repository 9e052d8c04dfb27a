/* GML's surfaces and solids, as shapes. */
#include "formats/gml/gml.h"

#define NOT_UNDERSTOOD "the element '%.60s' in a %.60s is not understood"

/* How the faces in hand are to be read. */
typedef struct manner {
    bool is_reversed;
    bool wants_solids, takes_lines;
    bool skips_used;      /* leaves out polygons that the object has used */
    const double *matrix; /* of an implicit geometry, or NULL */
    v3d_vec anchor;
    const char *id; /* of the nearest surface around them */
    v3d_gml_face place;
} manner;

/* Where rows go. */
typedef struct destination {
    v3d_feature *feature;
    const v3d_object *object;
    const char *lod;
} destination;

typedef void member_visitor(v3d_gml_decoding *job, v3d_xml_node *member, manner how, void *data);

/* The geometry that a property holds or links to; NULL if it has none, or the link is broken. */
static v3d_xml_node *value_of(v3d_xml_node *property)
{
    return !property ? NULL : property->target ? property->target : property->child;
}

/* Returns whether it can be followed. */
static bool enter_link(v3d_gml_decoding *job, v3d_xml_node *link)
{
    if (!link->target)
        V3D_FAIL_ONCE(job, V3D_INVALID_INPUT_FILE, "%s", v3d_gml_link_cause(job->scratch, link));
    else if (link->flags & V3D_GML_OPEN)
        V3D_FAIL_ONCE(job, V3D_INVALID_INPUT_FILE, "the link to '%.200s' is part of a loop", v3d_gml_link_id(link));
    else if (job->links_open == V3D_GML_DEEPEST_LINKS)
        V3D_FAIL_ONCE(job, V3D_LIMIT_EXCEEDED, "links are nested over 64 deep");
    if (job->cause)
        return false;
    link->flags |= V3D_GML_OPEN;
    job->links_open++;
    return true;
}

static void leave_link(v3d_gml_decoding *job, v3d_xml_node *link)
{
    job->links_open--;
    link->flags &= ~(uint32_t)V3D_GML_OPEN;
}

/* What stands for nothing at all becomes an empty face or solid, which the checks report as 902. */
static void visit_nothing(v3d_gml_decoding *job, manner how, member_visitor *visit, void *data)
{
    static const v3d_xml_name names[] = {{"Polygon", .kind = V3D_GML_POLYGON}, {"Solid", .kind = V3D_GML_SOLID}};
    visit(job, &(v3d_xml_node){&names[how.wants_solids]}, how, data);
}

/* In a list, such as of patches, each value is a member by itself. */
static manner entered(manner how, v3d_xml_node *property, v3d_xml_node *value)
{
    const char *local = property->name->local;
    if (how.place.entry || how.wants_solids || !v3d_gml_is(property, V3D_GML_FOR_SURFACE))
        return how;
    how.place.entry = v3d_has_suffix(local, "Member") ? property : v3d_has_suffix(local, "s") ? value : NULL;
    how.place.is_entry_reversed = how.is_reversed;
    return how;
}

static void visit_value(v3d_gml_decoding *job, v3d_xml_node *property, v3d_xml_node *value, manner how,
                        member_visitor *visit, void *data)
{
    v3d_gml_kind kind = v3d_gml_kind_of(value);
    bool is_solid = kind >= V3D_GML_SOLID && kind <= V3D_GML_COMPOSITE_SOLID;
    if (kind == V3D_GML_LINEAR && !v3d_gml_is(property, V3D_GML_FOR_SURFACE | V3D_GML_FOR_SOLID) && how.takes_lines)
        return;
    if (value->name->is_inclusion)
        V3D_FAIL_ONCE(job, V3D_FORMAT_NOT_SUPPORTED, "%s", v3d_xml_inclusion_cause(job->scratch, value));
    else if (kind == V3D_GML_OTHER || kind == V3D_GML_FOREIGN)
        V3D_FAIL_ONCE(job, V3D_FORMAT_NOT_SUPPORTED, NOT_UNDERSTOOD, value->name->local, property->name->local);
    else if (kind < V3D_GML_POLYGON || (is_solid && v3d_gml_is(property, V3D_GML_FOR_SURFACE)))
        V3D_FAIL_ONCE(job, V3D_INVALID_INPUT_FILE, "there is a %s, where a %s is needed", value->name->local,
                      how.wants_solids ? "solid" : "surface");
    else
        visit(job, value, entered(how, property, value), data);
}

/* Whatever a property holds or links to is visited, or else it is the job's cause. */
static void each_value(v3d_gml_decoding *job, v3d_xml_node *property, manner how, member_visitor *visit, void *data)
{
    bool is_known = v3d_gml_is(property, V3D_GML_LINKED | V3D_GML_FOR_SURFACE | V3D_GML_FOR_SOLID);
    v3d_gml_refuse_loose_text(job, property);
    if (property->child) {
        for (v3d_xml_node *value = property->child; value && v3d_gml_may_go_on(job, 1); value = value->next)
            visit_value(job, property, value, how, visit, data);
    } else if (v3d_gml_is(property, V3D_GML_LINKED) && v3d_gml_link_id(property)) {
        if (enter_link(job, property)) {
            visit_value(job, property, property->target, how, visit, data);
            leave_link(job, property);
        }
    } else if (!is_known || property->text.at < property->text.end || v3d_gml_link_id(property)) {
        V3D_FAIL_ONCE(job, V3D_FORMAT_NOT_SUPPORTED, NOT_UNDERSTOOD, property->name->local,
                      property->parent->name->local);
    } else if (!v3d_has_suffix(property->name->local, "s")) { /* a list may be empty */
        visit_nothing(job, how, visit, data);
    }
}

/* The members of a geometry, in whatever properties they stand, or in none. */
static void each_member(v3d_gml_decoding *job, v3d_xml_node *node, manner how, member_visitor *visit, void *data)
{
    how.takes_lines = v3d_gml_kind_of(node) == V3D_GML_COLLECTION;
    v3d_gml_refuse_loose_text(job, node);
    for (v3d_xml_node *child = node->child; child && v3d_gml_may_go_on(job, 1); child = child->next) {
        if (v3d_gml_is(child, V3D_GML_CLASS))
            visit_value(job, node, child, how, visit, data);
        else if (!v3d_gml_is(child, V3D_GML_NOTE))
            each_value(job, child, how, visit, data);
    }
}

static void note_crs(v3d_gml_decoding *job, const v3d_xml_node *node, manner how)
{
    for (; node && !job->srs_name && !how.matrix; node = node->parent) {
        bool may_have_bounds = v3d_gml_kind_of(node) == V3D_GML_OTHER && v3d_gml_is(node, V3D_GML_CLASS) &&
                               !(node->flags & V3D_GML_UNBOUNDED);
        const v3d_xml_node *bounds =
            may_have_bounds ? v3d_xml_child(v3d_xml_child(node, "boundedBy"), "Envelope") : NULL;
        if (may_have_bounds && !bounds) /* or each of a building's parts would search all the others */
            ((v3d_xml_node *)node)->flags |= V3D_GML_UNBOUNDED;
        job->srs_name = v3d_xml_attribute(bounds ? bounds : node, "srsName");
    }
}

/* A simple polygon of GML 3.3 has its points without a ring, and need not repeat the first. */
static void add_ring(v3d_gml_decoding *job, v3d_xml_node *holder, manner how)
{
    size_t first = job->vertices.count;
    if (v3d_gml_kind_of(holder) == V3D_GML_POLYGON) {
        for (v3d_xml_node *child = holder->child; child; child = child->next)
            v3d_gml_read_points(job, child);
        v3d_vec start = job->vertices.count > first ? job->vertices.items[first] : (v3d_vec){{0}};
        if (job->vertices.count > first && v3d_vec_length(v3d_vec_minus(start, V3D_LAST(job->vertices))) > 0)
            V3D_PUSH(job->scratch, job->vertices) = start;
    } else if (holder->child && holder->child->next && v3d_gml_kind_of(holder->child) == V3D_GML_RING) {
        V3D_FAIL_ONCE(job, V3D_INVALID_INPUT_FILE, "an %s holds more than one ring", holder->name->local);
    } else {
        v3d_gml_read_ring(job, holder);
    }
    if (how.is_reversed)
        v3d_vecs_reverse(&job->vertices, first);
    for (size_t i = first; i < job->vertices.count; i++) {
        if (how.matrix) {
            while (job->offsets.count <= i)
                V3D_PUSH(job->scratch, job->offsets) = (v3d_vec){{0}};
            job->offsets.items[i] = v3d_vec_transformed(how.matrix, job->vertices.items[i]);
            job->vertices.items[i] = how.anchor;
        }
        V3D_PUSH(job->scratch, job->draft.corners) = (uint32_t)i;
    }
    v3d_shape_end_ring(job->scratch, &job->draft);
}

static void add_rings(v3d_gml_decoding *job, v3d_xml_node *polygon, manner how)
{
    size_t rings_before = job->draft.ring_ends.count, exteriors = 0;
    for (v3d_xml_node *child = polygon->child; child; child = child->next) {
        v3d_gml_kind kind = v3d_gml_kind_of(child);
        if (kind == V3D_GML_EXTERIOR && ++exteriors)
            add_ring(job, child, how);
        else if (kind != V3D_GML_INTERIOR && !v3d_gml_is(child, V3D_GML_NOTE))
            V3D_FAIL_ONCE(job, V3D_FORMAT_NOT_SUPPORTED, NOT_UNDERSTOOD, child->name->local, polygon->name->local);
    }
    for (v3d_xml_node *child = polygon->child; child; child = child->next)
        if (v3d_gml_kind_of(child) == V3D_GML_INTERIOR)
            add_ring(job, child, how);
    if (exteriors != 1 && job->draft.ring_ends.count > rings_before)
        V3D_FAIL_ONCE(job, V3D_INVALID_INPUT_FILE, "a polygon must have one exterior ring");
}

static void add_polygon(v3d_gml_decoding *job, v3d_xml_node *polygon, manner how)
{
    if (how.skips_used && !how.matrix && polygon->stamp == job->stamp)
        return;
    polygon->stamp = job->stamp;
    v3d_gml_refuse_loose_text(job, polygon);
    if (job->draft.face_ends.count == 0) {
        const v3d_xml_node *innermost = polygon;
        while (innermost->child)
            innermost = innermost->child;
        note_crs(job, innermost, how);
    }
    if (strncmp(polygon->name->local, "Simple", 6) == 0)
        add_ring(job, polygon, how);
    else
        add_rings(job, polygon, how);
    v3d_shape_end_face(job->scratch, &job->draft);
    V3D_PUSH(job->scratch, job->face_names) = how.id;
    if (job->keeps_origins)
        V3D_PUSH(job->scratch, job->faces) = (v3d_gml_face){polygon->end ? polygon : NULL, how.place.entry,
                                                            how.is_reversed, how.place.is_entry_reversed};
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
    note_crs(job, value_of(anchor), *how);
    how->matrix = matrix;
    how->takes_lines = true;
    how->is_reversed ^= v3d_matrix_mirrors(matrix);
    how->anchor = job->vertices.items[--job->vertices.count];
    for (const v3d_xml_node *child = implicit->child; child; child = child->next)
        if (child != pattern && v3d_has_suffix(child->name->local, "Geometry"))
            V3D_FAIL_ONCE(job, V3D_FORMAT_NOT_SUPPORTED, NOT_UNDERSTOOD, child->name->local, implicit->name->local);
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
    how.wants_solids = false;
    node->flags |= V3D_GML_SEEN;
    if (kind == V3D_GML_POLYGON)
        add_polygon(job, node, how);
    else if (kind == V3D_GML_CURVED_PATCH)
        V3D_FAIL_ONCE(job, V3D_FORMAT_NOT_SUPPORTED, "a %s patch cannot be checked", node->name->local);
    else if (kind != V3D_GML_IMPLICIT)
        each_member(job, node, how, add_faces, data);
    else if ((node = enter_implicit(job, node, &how)))
        each_value(job, node, how, add_faces, data);
}

static void add_shells(v3d_gml_decoding *job, v3d_xml_node *solid, v3d_gml_kind side, manner how)
{
    for (v3d_xml_node *child = solid->child; child; child = child->next) {
        v3d_gml_kind kind = v3d_gml_kind_of(child);
        if (kind != V3D_GML_EXTERIOR && kind != V3D_GML_INTERIOR && !v3d_gml_is(child, V3D_GML_NOTE))
            V3D_FAIL_ONCE(job, V3D_FORMAT_NOT_SUPPORTED, NOT_UNDERSTOOD, child->name->local, solid->name->local);
        if (kind != side)
            continue;
        if (child->child || child->attributes)
            each_value(job, child, how, add_faces, NULL);
        v3d_shape_end_shell(job->scratch, &job->draft);
    }
}

static void add_solids(v3d_gml_decoding *job, v3d_xml_node *node, manner how, void *data)
{
    v3d_gml_kind kind = v3d_gml_kind_of(node);
    size_t shells_before = job->draft.shell_ends.count, solids_before = job->draft.solid_ends.count;
    node->flags |= V3D_GML_SEEN;
    how.wants_solids = kind == V3D_GML_COMPOSITE_SOLID || kind == V3D_GML_MULTI_SOLID;
    if (how.wants_solids)
        each_member(job, node, how, add_solids, data);
    if (job->draft.solid_ends.count > solids_before)
        return;
    if (kind < V3D_GML_SOLID || kind > V3D_GML_COMPOSITE_SOLID)
        V3D_FAIL_ONCE(job, V3D_INVALID_INPUT_FILE, "there is a %s, where a solid is needed", node->name->local);
    v3d_gml_refuse_loose_text(job, node);
    add_shells(job, node, V3D_GML_EXTERIOR, how);
    if (job->draft.shell_ends.count > shells_before + 1)
        V3D_FAIL_ONCE(job, V3D_INVALID_INPUT_FILE, "a solid must have one exterior shell");
    if (job->draft.shell_ends.count == shells_before)
        v3d_shape_end_shell(job->scratch, &job->draft);
    add_shells(job, node, V3D_GML_INTERIOR, how);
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
        while (job->offsets.count > 0 && job->offsets.count < job->vertices.count)
            V3D_PUSH(job->scratch, job->offsets) = (v3d_vec){{0}};
        row->offsets =
            job->offsets.count ? v3d_arena_copy(arena, job->offsets.items, job->offsets.count, sizeof(v3d_vec)) : NULL;
        row->shape = shape;
        v3d_gml_origin origin = {job->geometry,
                                 v3d_arena_copy(arena, job->faces.items, job->faces.count, sizeof(v3d_gml_face))};
        row->form.origin = job->keeps_origins ? v3d_arena_copy(arena, &origin, 1, sizeof origin) : NULL;
        row->crs = v3d_crs_find(job->source->systems, arena, job->srs_name ? job->srs_name : job->tree->inherited,
                                V3D_NAMED_BY_STANDARD);
    }
    v3d_shape_clear(&job->draft);
    job->vertices.count = job->offsets.count = job->face_names.count = job->faces.count = 0;
    job->geometry = NULL;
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
    how.wants_solids = kind == V3D_GML_MULTI_SOLID;
    if (kind == V3D_GML_MULTI_SOLID)
        each_member(job, node, how, note_composite, &divides);
    if (divides) {
        const char *orientation = v3d_xml_attribute(node, "orientation");
        how.is_reversed ^= orientation && *orientation == '-';

        node->flags |= V3D_GML_SEEN;
        if (kind != V3D_GML_IMPLICIT)
            each_member(job, node, how, add_geometry, data);
        else if ((node = enter_implicit(job, node, &how)))
            each_value(job, node, how, add_geometry, data);
        if (job->cause || (kind == V3D_GML_ORIENTABLE && !node->child))
            end_row(job, data, V3D_MULTI_SURFACE);
    } else if (kind >= V3D_GML_POLYGON) {
        job->geometry = node->end ? node : NULL;
        (kind >= V3D_GML_SOLID ? add_solids : add_faces)(job, node, how, NULL);
        end_row(job, data, kind >= V3D_GML_COMPOSITE_SURFACE ? primitives[kind] : V3D_MULTI_SURFACE);
    }
}

void v3d_gml_add_rows(v3d_gml_decoding *job, v3d_feature *feature, const v3d_object *object, v3d_xml_node *geometry,
                      const char *lod)
{
    add_geometry(job, geometry, (manner){0}, &(destination){feature, object, lod});
}

void v3d_gml_add_empty_row(v3d_gml_decoding *job, v3d_feature *feature, const v3d_object *object, const char *lod,
                           bool is_solid)
{
    end_row(job, &(destination){feature, object, lod}, is_solid ? V3D_SOLID : V3D_MULTI_SURFACE);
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
