/* The objects in a GML feature, and which geometry belongs to which. */
#include "formats/gml/gml.h"

/* A geometry of a boundary surface or an opening. */
typedef struct boundary {
    v3d_xml_node *geometry;
    const char *lod;
} boundary;

typedef struct gathering {
    v3d_gml_decoding *job;
    v3d_feature *feature;
    const v3d_object *object;
    v3d_gml_queue *nested;
    V3D_LIST(boundary) boundaries;
    bool has_lines;
} gathering;

v3d_object *v3d_gml_new_object(v3d_gml_decoding *job, const v3d_xml_node *element, const v3d_object *parent)
{
    v3d_arena *arena = &job->batch->arena;
    const char *id = v3d_xml_attribute(element, "id");
    id = id ? id : v3d_xml_attribute(element, "fid");
    if (!id)
        id = v3d_format(arena, "%s %llu", element->name->local, (unsigned long long)job->tree->before.count + 1);
    if (!v3d_xml_attribute(element, "id") && !v3d_xml_attribute(element, "fid") && element->parent)
        id = v3d_format(arena, "%s.%u", id, ++job->unnamed);
    v3d_object *object = V3D_NEW(arena, v3d_object, 1);
    *object = (v3d_object){id, element->name->local, .parent = parent ? parent->id : NULL, .origin = element};
    if (job->request->attributes && v3d_gml_kind_of(element) == V3D_GML_OTHER)
        v3d_gml_add_attributes(arena, element, object);
    return object;
}

/* From a property's name, such as lod2Solid, or from a sibling `lod`, as reliefs have it. */
static const char *lod_of(const v3d_xml_node *property)
{
    static const char *const levels[] = {"0", "1", "2", "3", "4"};
    const char *local = property->name->local;
    if (strncmp(local, "lod", 3) == 0 && local[3] >= '0' && local[3] <= '4')
        return levels[local[3] - '0'];
    const v3d_xml_node *stated = v3d_xml_child(property->parent, "lod");
    return stated && *stated->text.at ? stated->text.at : NULL;
}

static void take_geometry(gathering *own, v3d_xml_node *geometry, const char *lod, bool in_boundary)
{
    if (in_boundary) {
        V3D_PUSH(own->job->scratch, own->boundaries) = (boundary){geometry, lod};
        return;
    }
    own->feature->lacks_geometry = false;
    v3d_gml_add_rows(own->job, own->feature, own->object, geometry, lod);
}

/* An element with an identity of its own, as against a surface of its owner or a mere wrapper. */
static bool is_own_object(const v3d_xml_node *element, bool in_boundary)
{
    if (v3d_type_is_part(element->name->local))
        return true;
    return element->flags & V3D_GML_HAS_FACES && (!in_boundary || element->flags & V3D_GML_HAS_SOLID) &&
           (v3d_gml_is(element, V3D_GML_CITY) || v3d_xml_attribute(element, "id"));
}

static bool is_line_geometry(const v3d_xml_node *property)
{
    const char *local = property->name->local;
    return property->child && v3d_gml_kind_of(property->child) == V3D_GML_LINEAR &&
           !strstr(local, "TerrainIntersection");
}

static void reject(gathering *own, const v3d_xml_node *property, v3d_code code, const char *cause)
{
    own->feature->lacks_geometry = false;
    v3d_gml_reject(own->job, own->feature, own->object, lod_of(property), code, cause);
}

/* Whether it is a geometry, or is wrong in a place for one. It may be both, and is then checked as what it is. */
static bool take_value(gathering *own, const v3d_xml_node *property, v3d_xml_node *value, bool in_boundary)
{
    v3d_gml_kind kind = v3d_gml_kind_of(value);
    v3d_arena *scratch = own->job->scratch;
    bool is_solid = kind >= V3D_GML_SOLID && kind <= V3D_GML_COMPOSITE_SOLID;
    bool is_misplaced = v3d_gml_is(property, V3D_GML_FOR_SOLID)
                            ? !is_solid
                            : v3d_gml_is(property, V3D_GML_FOR_FACES) && kind < V3D_GML_POLYGON;
    if (kind >= V3D_GML_POLYGON)
        take_geometry(own, value, lod_of(property), in_boundary && !is_solid);
    if (value->name->is_inclusion)
        reject(own, property, V3D_FORMAT_NOT_SUPPORTED, v3d_xml_inclusion_cause(scratch, value));
    else if (is_misplaced && kind != V3D_GML_OTHER)
        reject(own, property, V3D_INVALID_INPUT_FILE,
               v3d_format(scratch, "its %.60s holds a %s, which is no %s", property->name->local, value->name->local,
                          v3d_gml_is(property, V3D_GML_FOR_SOLID) ? "solid" : "surface"));
    else if (is_misplaced || v3d_gml_is_stray(value))
        reject(own, property, V3D_FORMAT_NOT_SUPPORTED,
               v3d_format(scratch, "the element '%.60s' in a %.60s is not understood", value->name->local,
                          property->name->local));
    return is_misplaced || kind >= V3D_GML_POLYGON || v3d_gml_is_stray(value);
}

/* A link to an object needs no following, since that is checked where it stands. */
static void take_childless(gathering *own, v3d_xml_node *property, bool in_boundary)
{
    bool is_link = v3d_gml_is(property, V3D_GML_LINKED) && v3d_gml_link_id(property);
    if (is_link && property->target) {
        take_value(own, property, property->target, in_boundary);
    } else if (is_link) {
        reject(own, property, V3D_INVALID_INPUT_FILE, v3d_gml_link_cause(own->job->scratch, property));
    } else if (v3d_gml_is(property, V3D_GML_FOR_FACES) && !v3d_xml_attribute(property, "nil") &&
               !v3d_xml_attribute(property, "nilReason")) {
        own->feature->lacks_geometry = false;
        v3d_gml_add_empty_row(own->job, own->feature, own->object, lod_of(property),
                              v3d_gml_is(property, V3D_GML_FOR_SOLID));
    }
}

static void gather(gathering *own, v3d_xml_node *node, bool in_boundary)
{
    if (!node->child)
        take_childless(own, node, in_boundary);
    if (v3d_gml_is(node, V3D_GML_FOR_FACES) && node->flags & V3D_XML_HAS_LOOSE_TEXT)
        reject(own, node, V3D_INVALID_INPUT_FILE, v3d_format(own->job->scratch, V3D_GML_LOOSE_TEXT, node->name->local));
    in_boundary |= v3d_gml_is(node, V3D_GML_BOUNDARY);
    for (v3d_xml_node *child = node->child; child; child = child->next) {
        own->has_lines |= is_line_geometry(child);
        if (take_value(own, node, child, in_boundary)) {
            while (child->next && child->next->name == child->name && v3d_gml_kind_of(child) < V3D_GML_POLYGON)
                child = child->next; /* a run of positions is one error */
        } else if (v3d_gml_kind_of(child) != V3D_GML_OTHER || (!own->nested && v3d_gml_is(child, V3D_GML_GRAPH))) {
            continue;
        } else if (own->nested && v3d_gml_is(child, V3D_GML_CLASS) && is_own_object(child, in_boundary)) {
            V3D_PUSH(own->job->scratch, *own->nested) = (v3d_gml_nested){child, own->object};
        } else if (child->flags & V3D_GML_HAS_FACES || v3d_has_suffix(child->name->local, "Part")) {
            gather(own, child, in_boundary);
        }
    }
}

/* One MultiSurface for each level, of the polygons that the object's own geometry left over. */
static void add_boundaries(gathering *own)
{
    boundary *all = own->boundaries.items;
    for (size_t first = 0; first < own->boundaries.count; first++) {
        if (!all[first].geometry)
            continue;
        for (size_t i = first; i < own->boundaries.count; i++) {
            if (all[i].geometry && v3d_same_lod(all[i].lod, all[first].lod)) {
                v3d_gml_pool_faces(own->job, all[i].geometry);
                all[i].geometry = NULL;
            }
        }
        v3d_gml_end_pool(own->job, own->feature, own->object, all[first].lod);
    }
}

void v3d_gml_add_object(v3d_gml_decoding *job, v3d_feature *feature, v3d_xml_node *element, const v3d_object *object,
                        v3d_gml_queue *nested)
{
    gathering own = {job, feature, object, .nested = nested};
    size_t rows_before = feature->rows.count;
    job->stamp++;
    if (v3d_gml_kind_of(element) >= V3D_GML_POLYGON)
        take_geometry(&own, element, NULL, false);
    else if (element->name->is_inclusion)
        reject(&own, element, V3D_FORMAT_NOT_SUPPORTED, v3d_xml_inclusion_cause(job->scratch, element));
    else if (v3d_gml_is_stray(element))
        reject(&own, element, V3D_FORMAT_NOT_SUPPORTED,
               v3d_format(job->scratch, "the element '%.60s' stands outside any polygon", element->name->local));
    else
        gather(&own, element, false);
    add_boundaries(&own);
    feature->lacks_geometry &= !own.has_lines;
    if (feature->rows.count == rows_before)
        v3d_feature_add_row(&job->batch->arena, feature, object)->verdict.unchecked =
            own.has_lines ? V3D_ONLY_POINTS_OR_LINES : NULL;
}
