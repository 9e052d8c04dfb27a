/* The 3D Cadastral Survey Data Model. Its features refer to each other by id, so the plan is read whole. */
#include "formats/reader.h"
#include "formats/csdm/csdm.h"
#include "formats/json/dialect.h"

#include <string.h>

enum { BATCH_ROWS = 64 };

static bool recognises(v3d_input *input)
{
    return v3d_json_dialect_of(input) == V3D_CSDM;
}

/* Features stand in lists and collections, at any depth. */
static void index_features(v3d_arena *arena, v3d_csdm_plan *plan, v3d_json value, const char *kind, bool is_parcel)
{
    const char *own = v3d_json_string(v3d_json_member(value, "featureType"));
    v3d_json list = v3d_json_kind_of(value) == V3D_JSON_ARRAY ? value : v3d_json_member(value, "features"), item;
    v3d_json_walk walk;
    bool is_list = v3d_json_items(list, &walk),
         has_place = v3d_json_kind_of(v3d_json_member(value, "place")) == V3D_JSON_OBJECT;
    while (v3d_json_next_item(&walk, &item))
        index_features(arena, plan, item, own ? own : kind, is_parcel);
    if (is_list || v3d_json_kind_of(value) != V3D_JSON_OBJECT ||
        !(is_parcel || has_place || v3d_json_is_there(v3d_json_member(value, "topology")) ||
          v3d_json_kind_of(v3d_json_member(value, "geometry")) == V3D_JSON_OBJECT))
        return;
    const char *id = v3d_json_label(arena, v3d_json_member(value, "id"));
    id = id ? id : v3d_format(arena, "feature %zu", plan->elements.count + 1);
    uint32_t earlier = v3d_names_find(&plan->ids, id);
    if (earlier != V3D_NONE && !is_parcel)
        plan->elements.items[earlier].is_ambiguous = true;
    v3d_names_add(arena, &plan->ids, id);
    V3D_PUSH(arena, plan->elements) = (v3d_csdm_element){value, id, own ? own : kind, is_parcel};
    plan->has_places |= has_place;
}

/* Marks what a topology names, whatever the key. Its relationships are no part of its geometry. */
static void mark_used(v3d_arena *arena, v3d_csdm_plan *plan, v3d_json value, const v3d_csdm_element *user)
{
    const char *key,
        *id = v3d_json_kind_of(value) == V3D_JSON_INTEGER ? v3d_json_label(arena, value) : v3d_json_string(value);
    uint32_t number = id ? v3d_names_find(&plan->ids, id) : V3D_NONE;
    if (number != V3D_NONE && &plan->elements.items[number] != user)
        plan->elements.items[number].is_used = true;
    v3d_json_walk walk;
    v3d_json inner;
    for (v3d_json_items(value, &walk); v3d_json_next_item(&walk, &inner);)
        mark_used(arena, plan, inner, user);
    for (v3d_json_members(value, &walk); v3d_json_next_member(&walk, &key, &inner);)
        if (v3d_is_listed(" directed_references shells rings faces components references ref solidRef ", key))
            mark_used(arena, plan, inner, user);
}

static bool has_own_faces(const v3d_csdm_element *element)
{
    return v3d_json_find_stray(element->feature, " topology properties ", "coordinates");
}

/* Each parcel has a row, and so has whatever has faces and is a part of nothing. */
static void choose_rows(v3d_arena *arena, v3d_csdm_plan *plan)
{
    static const char lines[] = " Edge LineString MultiLineString Ring Point MultiPoint Arc ArcWithCenter ArcByChord "
                                "CircleByCenter CubicSpline SubtendedAngle ";
    for (const v3d_csdm_element *at = plan->elements.items; at < plan->elements.items + plan->elements.count; at++)
        if (!v3d_is_listed(lines, v3d_csdm_type(at->feature)))
            mark_used(arena, plan, v3d_json_member(at->feature, "topology"), at);
    for (uint32_t i = 0; i < plan->elements.count; i++) {
        const v3d_csdm_element *at = &plan->elements.items[i];
        bool has_faces = v3d_json_kind_of(v3d_json_member(at->feature, "topology")) != V3D_JSON_NULL
                             ? !v3d_is_listed(lines, v3d_csdm_type(at->feature))
                             : has_own_faces(at);
        if (at->is_parcel || (has_faces && !at->is_used))
            V3D_PUSH(arena, plan->rows) = i;
    }
}

/* "wa-parcel-state:created" is "created". */
static const char *term_of(v3d_json properties, const char *key)
{
    const char *term = v3d_json_string(v3d_json_member(properties, key));
    for (const char *at = term; at && *at; at++)
        term = strchr(":/#", *at) ? at + 1 : term;
    return term;
}

/* With the fields `state` and `class`, as the rules for a plan read them. */
static v3d_object *object_for(v3d_decoder *decoder, v3d_arena *arena, const v3d_csdm_element *element)
{
    v3d_json properties = v3d_json_member(element->feature, "properties");
    const char *type = v3d_csdm_type(element->feature), *state = term_of(properties, "parcelState"),
               *class_name = term_of(properties, "parcelType");
    v3d_object *object = V3D_NEW(arena, v3d_object, 1);
    *object = (v3d_object){element->id, element->is_parcel ? (element->kind ? element->kind : "Parcel")
                                        : *type            ? type
                                                           : "Feature"};
    if (element->kind && strstr(element->kind, "Secondary") &&
        !(class_name && v3d_is_listed(" easement restriction ", class_name)))
        class_name = "secondary";
    if (state)
        V3D_PUSH(arena, object->attributes) = (v3d_attribute){"state", V3D_VALUE_STRING, .text = state};
    if (class_name)
        V3D_PUSH(arena, object->attributes) = (v3d_attribute){"class", V3D_VALUE_STRING, .text = class_name};
    if (decoder->request->attributes)
        v3d_json_add_attributes(arena, v3d_decoder_json(decoder), properties, object);
    return object;
}

static void add_row(const v3d_csdm_plan *plan, v3d_decoder *decoder, v3d_batch *batch, const v3d_csdm_element *element)
{
    v3d_arena *arena = &batch->arena;
    v3d_object *object = object_for(decoder, arena, element);
    v3d_row *row = v3d_feature_add_row(arena, v3d_batch_add_feature(batch), object);
    v3d_csdm_tracing job = {plan, decoder->scratch};
    bool has_topology = v3d_json_kind_of(v3d_json_member(element->feature, "topology")) != V3D_JSON_NULL;
    if (has_topology)
        v3d_csdm_trace(&job, element);
    else if (has_own_faces(element))
        V3D_FAIL_ONCE(&job, V3D_FORMAT_NOT_SUPPORTED,
                      "it has coordinates and no topology, which is not read in a plan");
    V3D_LAST(batch->features).lacks_geometry = !has_topology && !job.cause;
    if (job.cause)
        v3d_batch_reject(batch, row, job.code, v3d_format(job.scratch, "%s '%s'", object->type, object->id), job.cause);
    if (job.cause || !has_topology)
        return;
    v3d_shape *shape = v3d_shape_take(arena, &job.draft);
    shape->vertices = v3d_arena_copy(arena, job.vertices.items, job.vertices.count, sizeof(v3d_vec));
    for (size_t i = 0; i < job.face_names.count; i++)
        job.face_names.items[i] = v3d_format(arena, "%s", job.face_names.items[i]);
    shape->face_names = v3d_arena_copy(arena, job.face_names.items, job.face_names.count, sizeof(const char *));
    row->shape = shape;
    v3d_json stated = v3d_json_member(v3d_json_member(element->feature, "properties"), "volume");
    if (!v3d_json_number(stated, &job.stated_volume) && job.stated_volume > 0)
        V3D_PUSH(arena, object->attributes) = (v3d_attribute){"volume", V3D_VALUE_REAL, .real = job.stated_volume};
    row->stated_volume = job.stated_volume > 0 ? job.stated_volume : 0;
}

static void decode_rows(const v3d_source *source, v3d_decoder *decoder, v3d_batch *batch)
{
    const v3d_csdm_plan *plan = source->state;
    for (size_t i = batch->start.offset; i < batch->start.offset + BATCH_ROWS && i < plan->rows.count; i++) {
        add_row(plan, decoder, batch, &plan->elements.items[plan->rows.items[i]]);
        v3d_arena_clear(decoder->scratch);
    }
}

static bool read_rows(v3d_source *source, v3d_cursor *cursor, v3d_batch *batch)
{
    size_t count = ((const v3d_csdm_plan *)source->state)->rows.count;
    cursor->offset += BATCH_ROWS;
    batch->progress = (double)cursor->offset / (double)(count + 1);
    return cursor->offset < count;
}

/* The number after "epsg:", or NULL. */
static const char *epsg_code(const char *name)
{
    return name && (strncmp(name, "epsg:", 5) == 0 || strncmp(name, "EPSG:", 5) == 0) ? name + 5 : NULL;
}

static const char *crs_of(v3d_arena *arena, v3d_json root)
{
    static const char *const keys[] = {"compoundCRS", "horizontalCRS", "coordRefSys"};
    const char *name = NULL, *vertical = epsg_code(v3d_json_string(v3d_json_member(root, "verticalCRS")));
    for (size_t i = 0; i < V3D_COUNT(keys) && !name; i++) {
        name = v3d_json_string(v3d_json_member(root, keys[i]));
        if (i == 1 && vertical && epsg_code(name))
            return v3d_format(arena, "urn:ogc:def:crs,crs:EPSG::%s,crs:EPSG::%s", epsg_code(name), vertical);
    }
    return epsg_code(name) ? v3d_format(arena, "EPSG:%s", epsg_code(name)) : name;
}

static void close_plan(v3d_source *source)
{
    v3d_csdm_plan *plan = source->state;
    v3d_json_outline_free(plan->outline);
    v3d_json_parser_free(plan->parser);
}

static void open_plan(v3d_source *source, v3d_input *input, const char *name)
{
    (void)name;
    v3d_arena *arena = &source->arena;
    v3d_csdm_plan *plan = source->state = V3D_ZEROED(arena, v3d_csdm_plan, 1);
    source->read = read_rows;
    source->decode = decode_rows;
    source->close = close_plan;
    v3d_span text;
    v3d_json root, value;
    v3d_json_error error;
    if (!v3d_json_read_document(arena, &source->notices, input, &(v3d_json_plan){""}, &text, &plan->outline,
                                &plan->parser))
        return;
    if (!v3d_json_parse(plan->parser, text.at, v3d_span_size(text), &root, &error)) {
        v3d_notify(arena, &source->notices, V3D_BROKEN_FILE, v3d_json_error_code(&error), "%s", error.cause);
        return;
    }
    v3d_json_tell_of_nan(plan->parser, arena, &source->notices);
    v3d_json_walk walk;
    const char *key;
    for (v3d_json_members(root, &walk); v3d_json_next_member(&walk, &key, &value);)
        if (strcmp(key, "parcels") != 0 && strcmp(key, "vectorObservations") != 0)
            index_features(arena, plan, value, NULL, false);
    index_features(arena, plan, v3d_json_member(root, "parcels"), NULL, true);
    choose_rows(arena, plan);
    const char *crs = crs_of(arena, root);
    source->crs = v3d_crs_find(source->systems, arena, crs, V3D_NAMED_LOOSELY);
}

const v3d_format_reader v3d_csdm_format = {"3D CSDM", "", recognises, open_plan};
