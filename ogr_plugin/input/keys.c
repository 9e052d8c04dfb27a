/* Which group a row is in. */
#include "input/groups.h"

/* Those between the commas, without the spaces round them. The list ends with NULL. */
static const char **names_in(v3d_arena *arena, const char *list)
{
    V3D_LIST(const char *) names = {0};
    for (v3d_span item = {list}; *item.at; item.at = item.end + (*item.end == ',')) {
        item.end = item.at + strcspn(item.at, ",");
        v3d_span name = v3d_span_trimmed(item);
        if (name.at < name.end)
            V3D_PUSH(arena, names) = v3d_span_string(arena, name);
    }
    V3D_PUSH(arena, names) = NULL;
    return names.items;
}

/* Returns NULL, or else the name that it lacks. */
static const char *find_fields(v3d_layer *layer, const char **names)
{
    for (; *names; names++) {
        int field = OGR_FD_GetFieldIndex(OGR_L_GetLayerDefn(layer->source), *names);
        if (field < 0) {
            layer->group_fields.count = 0;
            return *names;
        }
        V3D_PUSH(&layer->dataset->arena, layer->group_fields) = field;
    }
    return NULL;
}

static const char *fields_of(v3d_arena *arena, OGRLayerH source)
{
    v3d_text all = {0};
    OGRFeatureDefnH definition = OGR_L_GetLayerDefn(source);
    for (int i = 0; i < OGR_FD_GetFieldCount(definition) && all.count < 400; i++) {
        v3d_text_add(arena, &all, i > 0 ? ", " : "");
        v3d_text_add(arena, &all, OGR_Fld_GetNameRef(OGR_FD_GetFieldDefn(definition, i)));
    }
    return all.count ? all.items : "none";
}

void v3d_find_group_fields(v3d_dataset *dataset)
{
    v3d_arena *arena = &dataset->arena;
    if (!dataset->options.input.group_by || dataset->layers.count == 0)
        return;
    dataset->group_names = names_in(arena, dataset->options.input.group_by);
    size_t first_notice = dataset->notices.count, lacking = 0;
    for (size_t i = 0; dataset->ogr && i < dataset->layers.count; i++) {
        v3d_layer *layer = &dataset->layers.items[i];
        const char *missing = find_fields(layer, dataset->group_names);
        lacking += missing != NULL;
        if (missing)
            v3d_notify(arena, &dataset->notices, V3D_WARNING, 0,
                       "layer '%s' has no field '%.100s' for GROUP_BY or --group-by; its fields are %s", layer->name,
                       missing, fields_of(arena, layer->source));
    }
    if (lacking == dataset->layers.count) {
        dataset->notices.count = first_notice;
        V3D_DATASET_FAIL(dataset, V3D_WRONG_INPUT_PARAMETERS, "%s", dataset->notices.items[first_notice].text);
    } else if (v3d_dataset_is_interleaved(dataset)) {
        V3D_DATASET_FAIL(dataset, V3D_WRONG_INPUT_PARAMETERS,
                         "GROUP_BY needs layers that can be read one by one; copy it to a GeoPackage first");
    }
}

bool v3d_is_grouped_by_option(const v3d_layer *layer)
{
    return layer->source ? layer->group_fields.count > 0 : layer->dataset->group_names != NULL;
}

static bool names_parents(const v3d_layer *layer)
{
    return layer->type_field >= 0 && layer->id_field >= 0 && layer->earlier.parent >= 0 &&
           layer->earlier.city_type >= 0;
}

static bool has_old_parts(const v3d_layer *layer)
{
    return layer->earlier.layout < 0 && names_parents(layer);
}

bool v3d_has_families(const v3d_layer *layer)
{
    return layer->source && !v3d_is_grouped_by_option(layer) && layer->earlier.layout >= 0 && names_parents(layer);
}

bool v3d_may_have_groups(const v3d_layer *layer)
{
    return v3d_is_grouped_by_option(layer) || (layer->source && (layer->earlier.layout >= 0 || has_old_parts(layer)));
}

static const char *native_value(v3d_arena *arena, const v3d_row *row, const char *name)
{
    const v3d_object *object = row->object;
    const char *own[][2] = {{"id", object->id}, {"parent", object->parent}, {"type", object->type}, {"lod", row->lod}};
    for (size_t i = 0; i < V3D_COUNT(own); i++)
        if (EQUAL(name, own[i][0]))
            return own[i][1];
    for (size_t i = 0; i < object->attributes.count; i++) {
        const v3d_attribute *at = &object->attributes.items[i];
        if (at->kind == V3D_VALUE_NULL ||
            !(EQUAL(name, at->name) || EQUAL(name, v3d_say("attr_%.200s", at->name).text)))
            continue;
        return at->kind >= V3D_VALUE_JSON   ? at->text
               : at->kind == V3D_VALUE_REAL ? v3d_format(arena, "%s", v3d_exact(at->real).text)
                                            : v3d_format(arena, CPL_FRMT_GIB, (GIntBig)at->integer);
    }
    return NULL;
}

/* A row is alone if none of the fields has a value. Commas in a value are doubled, to keep the values apart. */
static const char *key_by_option(v3d_arena *arena, v3d_text *key, const v3d_record *record)
{
    const v3d_layer *layer = record->layer;
    bool has_value = false;
    for (size_t i = 0; layer->dataset->group_names[i]; i++) {
        v3d_text_add(arena, key, i > 0 ? ", " : "");
        const char *value = record->source
                                ? OGR_F_GetFieldAsString(record->source, layer->group_fields.items[i])
                                : native_value(record->arena, record->rows.items, layer->dataset->group_names[i]);
        for (; value && *value; value++, has_value = true)
            v3d_text_append(arena, key, *value == ',' ? ",," : value, *value == ',' ? 2 : 1);
    }
    return has_value ? key->items : NULL;
}

static void set_text(v3d_arena *arena, v3d_text *text, const char *value)
{
    text->count = 0;
    v3d_text_add(arena, text, value);
}

static const char *key_of_old_part(v3d_arena *arena, v3d_key_reader *reader, const v3d_record *record)
{
    const v3d_layer *layer = record->layer;
    if (!v3d_type_may_have_parts(OGR_F_GetFieldAsString(record->source, layer->earlier.city_type)))
        return NULL;
    bool is_part = v3d_type_is_part(OGR_F_GetFieldAsString(record->source, layer->earlier.city_type));
    const char *parent = is_part ? OGR_F_GetFieldAsString(record->source, layer->earlier.parent) : "";
    bool follows = *parent && reader->root.count > 0 &&
                   (strcmp(parent, reader->last_id.items) == 0 || strcmp(parent, reader->last_parent.items) == 0);
    set_text(arena, &reader->last_parent, parent);
    set_text(arena, &reader->last_id, OGR_F_GetFieldAsString(record->source, layer->id_field));
    if (!follows)
        set_text(arena, &reader->root, reader->last_parent.count ? reader->last_parent.items : reader->last_id.items);
    v3d_text_add(arena, &reader->key, reader->root.items);
    return reader->root.count > 0 ? reader->key.items : NULL;
}

const char *v3d_group_key(v3d_arena *arena, v3d_key_reader *reader, const v3d_record *record)
{
    reader->key.count = 0;
    if (v3d_is_grouped_by_option(record->layer))
        return key_by_option(arena, &reader->key, record);
    if (has_old_parts(record->layer))
        return key_of_old_part(arena, reader, record);
    uint64_t whole = reader->new_whole;
    if (!whole)
        whole = v3d_earlier_layout(&(v3d_ogr_feature){record->layer, record->source}, 0).ties.whole;
    v3d_text_add(arena, &reader->key, whole ? v3d_say("%llx", (unsigned long long)whole).text : "");
    return whole ? reader->key.items : NULL;
}

void v3d_read_keys_only(OGRLayerH source, bool only)
{
    static const char *geometry[] = {"OGR_GEOMETRY", NULL};
    if (source && OGR_L_TestCapability(source, OLCIgnoreFields))
        OGR_L_SetIgnoredFields(source, only ? geometry : NULL);
}

bool v3d_checks_read_field(const v3d_layer *layer, int field)
{
    bool is_read = strcmp(layer->dataset->format, "CSV") == 0; /* its text is its geometry */
    for (size_t i = 0; i < layer->group_fields.count; i++)
        is_read |= layer->group_fields.items[i] == field;
    return is_read || field == layer->id_field || field == layer->lod_field || field == layer->earlier.parent ||
           field == layer->earlier.city_type || field == layer->height_field;
}

uint64_t v3d_whole_of(int64_t first_fid, const char *id, const char *lod)
{
    uint64_t hash = v3d_hash_text(1, v3d_fixed((double)first_fid, 0).text);
    return v3d_hash_text(v3d_hash_text(v3d_hash_text(hash, " "), id),
                         lod ? v3d_exact(v3d_leading_number(lod)).text : "") |
           1;
}
