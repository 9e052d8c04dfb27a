/* The errors of a structure as features, which every report and output takes. */
#include "topology/structure.h"

static v3d_row *add_row(const v3d_structure *it, v3d_batch *batch, v3d_table_name table, uint32_t number)
{
    v3d_object *object = V3D_ZEROED(&batch->arena, v3d_object, 1);
    object->id = v3d_format(&batch->arena, "%s", number == V3D_NONE ? "volume 0" : v3d_row_name(it, table, number));
    object->type = v3d_table_layouts[table].name;
    v3d_feature *feature = v3d_batch_add_feature(batch);
    feature->is_judged = true;
    v3d_row *row = v3d_feature_add_row(&batch->arena, feature, object);
    row->units = it->partition->units;
    uint32_t owner = table == V3D_RINGS || table == V3D_SHELLS ? it->links[table][number][1] : number;
    v3d_shape *draft = NULL;
    if (owner != V3D_NONE && (table == V3D_FACES || table == V3D_RINGS))
        draft = v3d_face_realise(it, v3d_context_brief(it->all.context), owner);
    if (owner != V3D_NONE && (table == V3D_VOLUMES || table == V3D_SHELLS))
        draft = v3d_volume_realise(it, v3d_context_brief(it->all.context), owner, &row->verdict.volume);
    row->shape = draft ? v3d_shape_take(&batch->arena, draft) : NULL;
    if (table == V3D_VOLUMES && number != V3D_NONE)
        V3D_PUSH(&batch->arena, object->attributes) =
            (v3d_attribute){"source_id", it->partition->sources.items[number] ? V3D_VALUE_STRING : V3D_VALUE_NULL,
                            .text = it->partition->sources.items[number]};
    row->verdict.primitive = row->shape ? row->shape->primitive : V3D_AUTO;
    row->verdict.face_count = row->shape ? row->shape->face_ends.count : 0;
    if (it->errors.count > 0)
        row->verdict.volume = NAN;
    return row;
}

static void add_error(v3d_arena *arena, v3d_row *row, const v3d_table_error *found)
{
    const double *at = found->at.c;
    const char *place = isnan(at[0]) ? ""
                                     : v3d_format(arena, ", near %s %s %s", v3d_exact(round(at[0] * 1e7) / 1e7).text,
                                                  v3d_exact(round(at[1] * 1e7) / 1e7).text, v3d_fixed(at[2], 3).text);
    v3d_full_error *error = v3d_verdict_add(arena, &row->verdict, found->code,
                                            v3d_format(arena, "%s (%s%s)", found->text, row->object->id, place));
    for (int i = 0; i < 3; i++)
        error->base.location[i] = at[i];
    error->base.value = found->value;
    error->base.tolerance = found->tolerance;
    error->faces[0] = row->shape && found->table <= V3D_FACES ? 0 : V3D_NONE;
}

const char *v3d_partition_check(v3d_context *context, v3d_partition *partition, v3d_batch *batch)
{
    static const char *const unfinished[] = {"not checked further: block I fails, on uniqueness and references",
                                             "not checked further: block II fails, on structure and orientation",
                                             "not checked further: block III fails, on geometry", NULL};
    v3d_structure *it = v3d_structure_link(context, &batch->arena, partition);
    const char *refusal =
        context->options.topology.chosen[3] ? v3d_structure_limit(it, context->options.topology.chosen[3]) : NULL;
    if (refusal)
        return refusal;
    int passed = v3d_structure_check(it);
    v3d_keys order = {0};
    for (uint32_t i = 0; i < it->errors.count; i++)
        if (!v3d_code_set_has(&context->options.checks.ignored, (int)it->errors.items[i].code))
            V3D_PUSH(&context->scratch, order) =
                (v3d_keyed){(uint64_t)it->errors.items[i].table << 32 | it->errors.items[i].row, i};
    for (uint32_t volume = 0; volume < v3d_row_count(it, V3D_VOLUMES); volume++)
        if (volume != it->universe && v3d_is_in_scope(it, V3D_VOLUMES, volume))
            V3D_PUSH(&context->scratch, order) = (v3d_keyed){(uint64_t)V3D_VOLUMES << 32 | volume, V3D_NONE};
    v3d_keys_sort(&order);
    v3d_row *row = NULL;
    for (const v3d_keyed *at = order.items; at < order.items + order.count; at++) {
        if (!row || at->key != at[-1].key)
            row = add_row(it, batch, (v3d_table_name)(at->key >> 32), (uint32_t)at->key);
        if (at->item != V3D_NONE)
            add_error(&batch->arena, row, &it->errors.items[at->item]);
        else if (row->verdict.errors.count == 0)
            row->verdict.unchecked = unfinished[passed];
    }
    return NULL;
}
