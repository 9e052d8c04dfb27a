#include "formats/csdm/csdm.h"

#include <string.h>

enum { MOST_STEPS = 10000000, DEEPEST = 8 };

#define BROKEN(job, ...) V3D_FAIL_ONCE(job, V3D_INVALID_INPUT_FILE, __VA_ARGS__)

/* What a reference leads to. It may be an id, an object with a direction, or the thing itself. */
typedef struct target {
    v3d_json feature, topology, parts;
    const char *id, *type;
    bool is_reversed, is_directed;
} target;

const char *v3d_csdm_type(v3d_json feature)
{
    const char *type = v3d_json_string(v3d_json_member(v3d_json_member(feature, "topology"), "type"));
    return type ? type : "";
}

static target target_of(v3d_json feature, v3d_json topology, const char *id)
{
    static const char *const keys[] = {"directed_references", "shells", "rings", "faces", "components", "references"};
    const char *type = v3d_json_string(v3d_json_member(topology, "type"));
    target found = {feature, topology, .id = id, .type = type ? type : ""};
    for (size_t i = 0; i < V3D_COUNT(keys) && !v3d_json_is_there(found.parts); i++)
        found.parts = v3d_json_member(topology, keys[i]);
    return found;
}

static target follow(v3d_csdm_tracing *job, v3d_json reference, const target *from)
{
    v3d_json named =
        v3d_json_member(reference, v3d_json_is_there(v3d_json_member(reference, "ref")) ? "ref" : "solidRef");
    const char *id = v3d_json_label(job->scratch, v3d_json_is_there(named) ? named : reference);
    const char *sign = v3d_json_string(v3d_json_member(reference, "orientation"));
    uint32_t number = id ? v3d_names_find(&job->plan->ids, id) : V3D_NONE;
    target found = target_of(reference, reference, from->id);
    if (number != V3D_NONE) {
        v3d_json feature = job->plan->elements.items[number].feature;
        found = target_of(feature, v3d_json_member(feature, "topology"), id);
    } else if (v3d_json_kind_of(reference) == V3D_JSON_ARRAY) {
        found.parts = reference;
    }
    if (++job->steps > MOST_STEPS)
        V3D_FAIL_ONCE(job, V3D_LIMIT_EXCEEDED, "its references expand to over 10 million");
    else if (id && (number == V3D_NONE || job->plan->elements.items[number].is_ambiguous))
        BROKEN(job, "'%.100s' refers to '%.100s', which %s", from->id, id,
               number == V3D_NONE ? "is not in the file" : "is the id of several features");
    else if (sign && strcmp(sign, "+") != 0 && strcmp(sign, "-") != 0)
        BROKEN(job, "'%.100s' has the orientation '%.20s', which is neither + nor -", from->id, sign);
    found.is_directed = sign != NULL;
    found.is_reversed = sign && *sign == '-';
    return found;
}

/* A list in a list of references stands for whatever is wanted there. */
static bool is_a(v3d_csdm_tracing *job, const target *it, const char *types, const char *wanted)
{
    bool is_list = v3d_json_kind_of(it->feature) == V3D_JSON_ARRAY;
    if (!is_list && !v3d_is_listed(types, it->type))
        BROKEN(job, "'%.100s' stands where %s is needed", it->id, wanted);
    else if (v3d_json_kind_of(it->parts) != V3D_JSON_ARRAY)
        BROKEN(job, "'%.100s' has no list of references", it->id);
    return !job->cause;
}

static void add_point(v3d_csdm_tracing *job, const target *point)
{
    v3d_json holder = v3d_json_member(point->feature, job->plan->has_places ? "place" : "geometry");
    v3d_vec at = {{0}};
    v3d_json numbers = v3d_json_member(holder, "coordinates");
    size_t count = v3d_json_copy_numbers(numbers, 3, at.c);
    if (count < 2 || (count < 3 && v3d_json_size(numbers) > count))
        BROKEN(job, "'%.100s' stands where a point is needed, and has no coordinates in its '%s'", point->id,
               job->plan->has_places ? "place" : "geometry");
    V3D_PUSH(job->scratch, job->vertices) = at;
}

static bool is_same(v3d_vec a, v3d_vec b)
{
    return v3d_vec_length(v3d_vec_minus(a, b)) == 0;
}

/* Appends the points of an edge to the ring from `first` on. One without a direction takes that which fits. */
static void add_edge(v3d_csdm_tracing *job, const target *edge, size_t first, bool may_turn_ring)
{
    if (v3d_is_listed(" Arc ArcWithCenter ArcByChord CircleByCenter CubicSpline ", edge->type))
        V3D_FAIL_ONCE(job, V3D_FORMAT_NOT_SUPPORTED, "the edge '%.100s' is curved, and cannot be checked", edge->id);
    size_t start = job->vertices.count;
    v3d_json_walk walk;
    v3d_json item;
    for (v3d_json_items(edge->parts, &walk);
         is_a(job, edge, " Edge LineString ", "an edge") && v3d_json_next_item(&walk, &item);) {
        target point = follow(job, item, edge);
        add_point(job, &point);
    }
    if (job->vertices.count < start + 2)
        BROKEN(job, "the edge '%.100s' has fewer than two points", edge->id);
    if (job->cause)
        return;
    v3d_vec *at = job->vertices.items, last = V3D_LAST(job->vertices);
    if (may_turn_ring && !is_same(at[start - 1], at[start]) && !is_same(at[start - 1], last))
        v3d_vecs_reverse(&(v3d_vecs){at, start}, first);
    if (edge->is_directed ? edge->is_reversed : start > first && !is_same(at[start - 1], at[start]))
        v3d_vecs_reverse(&job->vertices, start);
    if (start > first && !is_same(at[start - 1], at[start]))
        BROKEN(job, "the edge '%.100s' does not start where the one before it in the ring ends", edge->id);
    if (start > first)
        memmove(at + start, at + start + 1, (--job->vertices.count - start) * sizeof *at);
}

/* Of edges, or of points alone, whose first need not be repeated. */
static void add_ring(v3d_csdm_tracing *job, const target *ring, bool is_reversed)
{
    size_t first = job->vertices.count, edges = 0;
    v3d_json_walk walk;
    v3d_json item;
    for (v3d_json_items(ring->parts, &walk); !job->cause && v3d_json_next_item(&walk, &item);) {
        target part = follow(job, item, ring);
        if (*part.type)
            add_edge(job, &part, first, edges++ == 1 && !part.is_directed && job->vertices.count > first);
        else
            add_point(job, &part);
    }
    v3d_vec start = job->vertices.count > first ? job->vertices.items[first] : (v3d_vec){{0}};
    if (edges == 0 && job->vertices.count > first && !is_same(start, V3D_LAST(job->vertices)))
        V3D_PUSH(job->scratch, job->vertices) = start;
    if (is_reversed)
        v3d_vecs_reverse(&job->vertices, first);
    for (size_t i = first; i < job->vertices.count; i++)
        V3D_PUSH(job->scratch, job->draft.corners) = (uint32_t)i;
    v3d_shape_end_ring(job->scratch, &job->draft);
}

static void add_face(v3d_csdm_tracing *job, const target *face, bool is_reversed)
{
    v3d_json_walk walk;
    v3d_json item;
    for (v3d_json_items(face->parts, &walk);
         is_a(job, face, " Face Polygon ", "a face") && v3d_json_next_item(&walk, &item);) {
        target ring = follow(job, item, face);
        bool is_flat_list = strcmp(face->type, "Polygon") == 0 && v3d_json_kind_of(item) != V3D_JSON_ARRAY &&
                            strcmp(ring.type, "Ring") != 0;
        if (is_flat_list || is_a(job, &ring, " Ring ", "a ring"))
            add_ring(job, is_flat_list ? face : &ring, is_reversed != (!is_flat_list && ring.is_reversed));
        if (is_flat_list)
            break;
    }
    v3d_shape_end_face(job->scratch, &job->draft);
    V3D_PUSH(job->scratch, job->face_names) = face->id;
}

static void add_faces(v3d_csdm_tracing *job, const target *shell, bool is_reversed)
{
    v3d_json_walk walk;
    v3d_json item;
    for (v3d_json_items(shell->parts, &walk); !job->cause && v3d_json_next_item(&walk, &item);) {
        target face = follow(job, item, shell);
        add_face(job, &face, is_reversed != face.is_reversed);
    }
}

/*
 * An inner shell with '-' may be a neighbour's outer shell, turned round. In the draft's own example the sign only
 * marks a void, whose faces are turned already. Either way it is stated to be one.
 */
static void face_into_void(v3d_csdm_tracing *job, size_t first_ring)
{
    const v3d_vec *at = job->vertices.items;
    const v3d_indices *ends = &job->draft.ring_ends;
    double volume = 0;
    for (size_t ring = first_ring; ring < ends->count; ring++) {
        v3d_range own = v3d_range_at(ends, ring);
        for (uint32_t i = own.first + 2; i < own.end; i++)
            volume += v3d_vec_dot(
                v3d_vec_minus(at[own.first], at[v3d_range_at(ends, first_ring).first]),
                v3d_vec_cross(v3d_vec_minus(at[i - 1], at[own.first]), v3d_vec_minus(at[i], at[own.first])));
    }
    for (size_t ring = first_ring; ring < ends->count && volume > 0; ring++)
        v3d_vecs_reverse(&(v3d_vecs){job->vertices.items, ends->items[ring]}, v3d_range_at(ends, ring).first);
}

static void add_solids(v3d_csdm_tracing *job, const target *whole, int depth)
{
    bool is_aggregate = v3d_is_listed(" AggregateSolid MultiSolid MultiPolyhedron ", whole->type), has_shells = false;
    if (depth > DEEPEST)
        BROKEN(job, "'%.100s' is a part of itself", whole->id);
    v3d_json_walk walk;
    v3d_json item;
    for (v3d_json_items(whole->parts, &walk);
         (is_aggregate ? !job->cause : is_a(job, whole, " Solid Polyhedron ", "a solid")) &&
         v3d_json_next_item(&walk, &item);) {
        target part = follow(job, item, whole);
        if (is_aggregate || v3d_is_listed(" Solid AggregateSolid ", part.type)) {
            is_aggregate = true; /* as is a parcel that only names its solid */
            add_solids(job, &part, depth + 1);
        } else if (is_a(job, &part, " Shell ", "a shell")) {
            size_t first_ring = job->draft.ring_ends.count;
            add_faces(job, &part, part.is_reversed);
            if (has_shells && part.is_reversed && !job->cause)
                face_into_void(job, first_ring);

            v3d_shape_end_shell(job->scratch, &job->draft);
            has_shells = true;
        }
    }
    double volume = NAN;
    v3d_json_number(v3d_json_member(v3d_json_member(whole->feature, "properties"), "volume"), &volume);
    if (is_aggregate && !has_shells)
        return;
    job->stated_volume += volume;
    v3d_shape_end_solid(job->scratch, &job->draft);
}

void v3d_csdm_trace(v3d_csdm_tracing *job, const v3d_csdm_element *element)
{
    target it = target_of(element->feature, v3d_json_member(element->feature, "topology"), element->id);
    job->draft.closed_rings = true;
    if (v3d_has_suffix(it.type, "Solid") || v3d_has_suffix(it.type, "Polyhedron")) {
        add_solids(job, &it, 0);
        job->draft.primitive = job->draft.solid_ends.count > 1 ? V3D_MULTI_SOLID : V3D_SOLID;
        return;
    }
    if (v3d_is_listed(" Face Polygon ", it.type))
        add_face(job, &it, false);
    else if (v3d_is_listed(" Shell AggregatePolygon MultiPolygon ", it.type))
        add_faces(job, &it, false);
    else
        V3D_FAIL_ONCE(job, V3D_FORMAT_NOT_SUPPORTED, "a topology of the type '%.60s' is not understood", it.type);
    job->draft.primitive = strcmp(it.type, "Shell") == 0 ? V3D_COMPOSITE_SURFACE : V3D_MULTI_SURFACE;
    job->draft.winding = strstr(it.type, "Polygon") ? V3D_UNDIRECTED : V3D_COUNTERCLOCKWISE;
    job->stated_volume = NAN;
    v3d_shape_end_shell(job->scratch, &job->draft);
    v3d_shape_end_solid(job->scratch, &job->draft);
}
