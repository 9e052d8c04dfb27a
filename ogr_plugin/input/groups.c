/*
 * A first pass reads only the keys, to learn which groups are scattered. A second gathers the rows of each group into a
 * feature, for a pipeline of its own. Only the rows of scattered groups are held beyond their batch.
 */
#include "input/groups.h"

#include "input/families.h"

enum { BATCH_CORNERS = 20000, CORNERS_FOR_A_ROW = 32 };

typedef struct gathered_row {
    v3d_row row;
    int64_t fid;
    const char *id;
    size_t place;      /* in its group */
    v3d_object object; /* what the rules for a delivery need of it */
} gathered_row;

typedef struct group {
    V3D_LIST(gathered_row) gathered;
    size_t runs_left;
} group;

typedef struct gathering {
    v3d_pass_plan plan;
    v3d_layer *layer;
    v3d_source source;
    v3d_arena scratch;
    v3d_key_reader keys;
    uint64_t *runs; /* the hash of each run of rows with one key; once sorted, only those that occur again */
    size_t run_count, run_room, keyed_rows;
    v3d_families families;
    v3d_pass *pass;
    size_t records_read;
    int64_t last_fid;
    bool may_repeat_fids;
    v3d_ties new_ties;  /* of the record, if its family has changed */
    v3d_record *record; /* read, and not yet gathered */
    const char *key;    /* its key */
    v3d_names waiting_keys;
    V3D_LIST(group) waiting;
    v3d_pipeline *pipeline;
    v3d_store *store;
    v3d_notice failure;
} gathering;

static int compare_hashes(const void *a, const void *b)
{
    return (*(const uint64_t *)a > *(const uint64_t *)b) - (*(const uint64_t *)a < *(const uint64_t *)b);
}

static void advance(gathering *job)
{
    job->record = v3d_pass_next(job->pass);
    job->may_repeat_fids |= job->record && job->records_read > 0 && job->record->fid <= job->last_fid;
    job->last_fid = job->record ? job->record->fid : 0;
    job->new_ties = v3d_families_new_ties(&job->families, job->records_read++);
    job->keys.new_whole = job->new_ties.whole;
    job->key = job->record ? v3d_group_key(&job->source.arena, &job->keys, job->record) : NULL;
}

static void start_pass(gathering *job, bool shapes)
{
    v3d_pass_plan plan = {job->plan.dataset, job->layer->index, job->plan.handle, job->plan.request,
                          .shows_progress = job->plan.shows_progress};
    plan.request.attributes = true;
    plan.request.shapes = shapes;
    plan.request.verdicts = false;
    plan.request.options.run.threads = job->layer->source ? 1 : plan.request.options.run.threads;
    v3d_pass_stop(job->pass);
    job->keys = (v3d_key_reader){0};
    job->records_read = 0;
    v3d_read_keys_only(job->layer->source ? v3d_handle_layer(plan.handle, plan.layer) : NULL, !shapes);
    if (!(job->pass = v3d_pass_start(&plan)))
        v3d_arena_abandon(&job->source.arena, V3D_OUT_OF_MEMORY);
    advance(job);
}

static void add_run(gathering *job, uint64_t hash)
{
    if (job->run_count == job->run_room) {
        uint64_t *more = realloc(job->runs, (2 * job->run_room + 64) * sizeof *more);
        if (!more)
            v3d_arena_abandon(&job->source.arena, V3D_OUT_OF_MEMORY);
        job->runs = more;
        job->run_room = 2 * job->run_room + 64;
    }
    job->runs[job->run_count++] = hash;
}

static void list_runs(gathering *job, bool finds_families)
{
    uint64_t last = 0;
    job->run_count = job->keyed_rows = 0;
    for (start_pass(job, false); job->record; advance(job)) {
        if (finds_families)
            v3d_families_add(&job->families, job->record);
        uint64_t hash = job->key ? v3d_hash_text(1, job->key) | 1 : 0;
        if (hash && hash != last)
            add_run(job, hash);
        job->keyed_rows += hash != 0;
        last = hash;
    }
    if (finds_families)
        v3d_families_settle(&job->families);
}

/* An edited layer takes two more passes: one to find its families, and one for the runs that they make. */
static void find_runs(void *data)
{
    gathering *job = data;
    list_runs(job, v3d_has_families(job->layer));
    if (!job->families.may_differ)
        return;
    job->families.rows.count = 0;
    job->families.holds_all = true;
    list_runs(job, true);
    list_runs(job, false);
}

static void find_scattered(gathering *job)
{
    v3d_status status = v3d_arena_try(&job->families.arena, &job->source.arena, find_runs, job);
    if (status != V3D_OK)
        v3d_arena_abandon(&job->source.arena, status);
    if (job->run_count > 1)
        qsort(job->runs, job->run_count, sizeof *job->runs, compare_hashes);
    size_t kept = 0;
    for (size_t i = 0; i < job->run_count; i++)
        if ((i + 1 < job->run_count && job->runs[i + 1] == job->runs[i]) ||
            (kept && job->runs[kept - 1] == job->runs[i]))
            job->runs[kept++] = job->runs[i];
    job->run_count = kept;
    uint64_t *fewer = realloc(job->runs, (kept + 1) * sizeof *fewer);
    job->runs = fewer ? fewer : job->runs;
}

static size_t count_runs(const gathering *job, const char *key)
{
    uint64_t hash = v3d_hash_text(1, key) | 1;
    const uint64_t *first =
        job->run_count ? bsearch(&hash, job->runs, job->run_count, sizeof hash, compare_hashes) : NULL;
    if (!first)
        return 1;
    const uint64_t *end = first;
    while (first > job->runs && first[-1] == hash)
        first--;
    while (end < job->runs + job->run_count && *end == hash)
        end++;
    return (size_t)(end - first);
}

static v3d_shape *copy_shape(v3d_arena *arena, const v3d_shape *shape, const char *name)
{
    v3d_shape *copy = v3d_shape_copy(arena, shape);
    v3d_indices *lists[] = {&copy->ring_ends, &copy->face_ends, &copy->shell_ends, &copy->solid_ends};
    for (size_t i = 0; i < V3D_COUNT(lists); i++)
        *lists[i] = (v3d_indices){v3d_arena_copy(arena, lists[i]->items, lists[i]->count, sizeof(uint32_t)),
                                  lists[i]->count, lists[i]->count};
    const char **names = V3D_NEW(arena, const char *, shape->face_ends.count);
    for (size_t face = 0; face < shape->face_ends.count; face++)
        names[face] = name;
    copy->face_names = names;
    return copy;
}

/* The row outlives its batch, and so keeps only what is static of the meanings of its faces. */
static void copy_meanings(v3d_arena *arena, const v3d_row *from, gathered_row *to)
{
    const v3d_object *object = from->object;
    const v3d_surface *own =
        v3d_surface_named(v3d_object_kind(object)); /* walls make up a building of no stated kind */
    to->object = (v3d_object){.stated_height = object->stated_height,
                              .has_no_kind = object->has_no_kind || (own && own->meaning < V3D_LAND),
                              .kind = v3d_format(arena, "%s", v3d_object_kind(object)),
                              .flaw = object->flaw ? v3d_format(arena, "%s", object->flaw) : NULL};
    for (int i = 0; i < 2; i++)
        to->row.extents[i] = from->extents[i] ? v3d_arena_copy(arena, from->extents[i], 1, sizeof(v3d_bounds)) : NULL;
    if (!from->shape)
        return;
    const v3d_surface **surfaces = V3D_NEW(arena, const v3d_surface *, from->shape->face_ends.count);
    for (uint32_t face = 0; face < from->shape->face_ends.count; face++)
        surfaces[face] = v3d_row_surface(from, from->shape, face)
                             ? v3d_surface_named(v3d_row_surface(from, from->shape, face)->type)
                             : NULL;
    ((v3d_shape *)to->row.shape)->surfaces = surfaces;
}

/* Returns its size, in corners. */
static size_t add_row(gathering *job, v3d_arena *arena, group *to)
{
    const v3d_record *record = job->record;
    const v3d_row *from = record->rows.items;
    gathered_row added = {*from, record->fid, v3d_format(arena, "%s", v3d_record_id(record, from)), to->gathered.count};
    if (job->new_ties.whole) {
        added.row.ties.whole = job->new_ties.whole;
        added.row.ties.part = job->new_ties.part;
    }
    bool is_pooled = v3d_is_grouped_by_option(job->layer) || from->ties.is_pooled;
    const char *name = record->source ? v3d_format(arena, "FID " CPL_FRMT_GIB, record->fid) : added.id;
    added.row.shape = from->shape ? copy_shape(arena, from->shape, is_pooled ? name : NULL) : NULL;
    added.row.lod = from->lod && !added.row.ties.whole && !is_pooled ? v3d_format(arena, "%s", from->lod) : NULL;
    if (from->form.pinned && from->shape)
        added.row.form.pinned = v3d_arena_copy(arena, from->form.pinned, from->shape->face_ends.count, sizeof(bool));
    if (v3d_wants_rules(&job->plan.request.options))
        copy_meanings(arena, from, &added);
    added.row.verdict = v3d_verdict_empty();
    added.row.verdict.unchecked = from->verdict.unchecked ? V3D_ONLY_POINTS_OR_LINES : NULL;
    for (size_t i = 0; i < from->verdict.errors.count; i++) {
        const v3d_full_error *error = &from->verdict.errors.items[i];
        v3d_full_error *copy =
            v3d_verdict_add(arena, &added.row.verdict, error->base.code, v3d_format(arena, "%s", error->detail));
        copy->row_id = added.id;
        copy->row_fid = added.fid;
    }
    V3D_PUSH(arena, to->gathered) = added;
    return CORNERS_FOR_A_ROW + (from->shape ? from->shape->corners.count : 0);
}

static int compare_rows(const void *left, const void *right)
{
    const gathered_row *a = left, *b = right;
    if (a->row.ties.part != b->row.ties.part)
        return a->row.ties.part < b->row.ties.part ? -1 : 1;
    return (a->place > b->place) - (a->place < b->place);
}

/* The rows of an option's group are one object. Those of a whole have an object for each part. */
static void add_feature(gathering *job, v3d_batch *batch, const char *key, const group *from)
{
    v3d_arena *arena = &batch->arena;
    bool by_option = v3d_is_grouped_by_option(job->layer);
    size_t count = from->gathered.count;
    gathered_row *gathered = v3d_arena_copy(arena, from->gathered.items, count, sizeof *gathered);
    qsort(gathered, count, sizeof *gathered, compare_rows);
    v3d_feature *feature = v3d_batch_add_feature(batch);
    *feature = (v3d_feature){.has_parts = !by_option, .is_restored = true, .origin = gathered};
    uint64_t whole = v3d_whole_of(gathered->fid, key ? key : "", NULL);
    v3d_object *object = NULL;
    for (size_t i = 0; i < count; i++) {
        v3d_row row = gathered[i].row;
        bool is_same = i > 0 && (by_option || (row.ties.whole ? row.ties.part == gathered[i - 1].row.ties.part
                                                              : strcmp(gathered[i].id, gathered[i - 1].id) == 0));
        row.number = is_same ? V3D_LAST(feature->rows).number + 1 : 0;
        if (!is_same) {
            object = &gathered[i].object;
            object->id = by_option && key ? key : gathered[i].id;
            object->type = job->layer->name;
        }
        row.object = object;
        if (!row.ties.whole && count > 1) {
            row.ties.whole = by_option ? whole : v3d_whole_of(gathered->fid, key, row.lod);
            row.ties.part = i == 0 ? 0 : V3D_LAST(feature->rows).ties.part + !is_same;
        }
        row.ties.is_pooled |= by_option && count > 1;
        if (by_option && row.shape && !row.shape->loose && v3d_primitive_is_solid(row.shape->primitive))
            ((v3d_shape *)row.shape)->must_close = count > 1; /* a piece of a mesh */
        V3D_PUSH(arena, feature->rows) = row;
    }
}

/* The group that is held for this key, or NULL if all its rows are in one run. */
static group *waiting_for(gathering *job, const char *key)
{
    v3d_arena *arena = &job->source.arena;
    uint32_t number = v3d_names_find(&job->waiting_keys, key);
    size_t runs = number == V3D_NONE ? count_runs(job, key) : 0;
    if (runs > 1) {
        number = v3d_names_intern(arena, &job->waiting_keys, key);
        V3D_PUSH(arena, job->waiting) = (group){.runs_left = runs};
    }
    return runs == 1 ? NULL : &job->waiting.items[number];
}

/* Gathers one run of rows. Returns its size, in corners. */
static size_t gather_run(gathering *job, v3d_batch *batch)
{
    const char *key = job->key ? v3d_format(&batch->arena, "%s", job->key) : NULL;
    group adjacent = {0}, *held = key ? waiting_for(job, key) : NULL;
    size_t corners = 0;
    do {
        if (key || !job->layer->source) /* a native row cannot be checked in its own pass */
            corners += add_row(job, held ? &job->source.arena : &batch->arena, held ? held : &adjacent);
        advance(job);
    } while (key && job->key && strcmp(key, job->key) == 0);
    if (held ? --held->runs_left == 0 : adjacent.gathered.count > 0)
        add_feature(job, batch, key, held ? held : &adjacent);
    return corners;
}

/* Groups that still wait at the end have shared their hash with another. */
static bool read_groups(v3d_source *source, v3d_cursor *cursor, v3d_batch *batch)
{
    (void)cursor;
    gathering *job = source->state;
    for (size_t corners = 0; job->record && corners < BATCH_CORNERS;)
        corners += gather_run(job, batch);
    for (size_t i = 0; !job->record && i < job->waiting.count; i++)
        if (job->waiting.items[i].runs_left > 0)
            add_feature(job, batch, job->waiting_keys.list.items[i], &job->waiting.items[i]);
    return job->record;
}

/* An error without a face is put on the pool's first row. */
static void name_rows_at_fault(const v3d_feature *feature, size_t first)
{
    const v3d_row *rows = feature->rows.items;
    size_t end = first + 1;
    while (end < feature->rows.count && rows[end].ties.verdict == &rows[first].verdict)
        end++;
    for (size_t i = 0; i < rows[first].verdict.errors.count; i++) {
        v3d_full_error *error = &rows[first].verdict.errors.items[i];
        size_t low = first;
        for (size_t high = error->faces[0] == V3D_NONE ? low : end; low + 1 < high;) {
            size_t middle = low + (high - low) / 2;
            *(rows[middle].ties.first_face <= error->faces[0] ? &low : &high) = middle;
        }
        const gathered_row *at_fault = (const gathered_row *)feature->origin + low;
        error->row_fid = error->row_id ? error->row_fid : at_fault->fid;
        error->row_id = error->row_id ? error->row_id : at_fault->id;
    }
}

static void keep_verdicts(gathering *job, const v3d_feature *feature)
{
    int64_t *fids = V3D_NEW(&job->scratch, int64_t, feature->rows.count);
    for (size_t i = 0; i < feature->rows.count; i++) {
        fids[i] = ((const gathered_row *)feature->origin)[i].fid;
        if (feature->rows.items[i].ties.is_pooled && !feature->rows.items[i].ties.verdict)
            name_rows_at_fault(feature, i);
    }
    v3d_store_add(job->store, &job->scratch, feature, fids);
    v3d_arena_clear(&job->scratch);
}

static void fail(gathering *job, v3d_code code, const char *cause)
{
    if (cause && !job->failure.text)
        job->failure = (v3d_notice){V3D_BROKEN_FILE, code, cause};
}

/* A row that is in no group would take the verdict of one that is, if they had the same FID. */
static bool shares_fids(gathering *job)
{
    if (!job->may_repeat_fids || !job->layer->source)
        return false;
    for (start_pass(job, false); job->record; advance(job))
        if (!job->key && v3d_store_has(job->store, job->record->fid))
            return true;
    return false;
}

static void check_groups(void *data)
{
    gathering *job = data;
    find_scattered(job);
    if (job->keyed_rows == 0 && !job->layer->source)
        fail(job, V3D_WRONG_INPUT_PARAMETERS, "no object has a value in the fields that GROUP_BY or --group-by names");
    if (job->keyed_rows == 0)
        return;
    start_pass(job, true);
    if (!(job->pipeline = v3d_pipeline_start(&job->source, &job->plan.request, (v3d_cursor){0})))
        v3d_arena_abandon(&job->scratch, V3D_OUT_OF_MEMORY);
    v3d_arena *arena = &job->source.arena;
    for (const v3d_batch *batch; (batch = v3d_pipeline_next(job->pipeline));) {
        for (size_t i = 0; i < batch->notices.count; i++)
            if (batch->notices.items[i].severity == V3D_BROKEN_FILE)
                fail(job, batch->notices.items[i].code, v3d_format(arena, "%s", batch->notices.items[i].text));
        if (v3d_notices_are_fatal(&batch->notices))
            v3d_arena_abandon(arena, V3D_OUT_OF_MEMORY);
        for (size_t i = 0; i < batch->features.count; i++)
            keep_verdicts(job, &batch->features.items[i]);
    }
    fail(job, V3D_LIMIT_EXCEEDED, v3d_store_finish(job->store));
    if (!job->failure.text && (job->layer->spare_fid > 0 || shares_fids(job)))
        fail(job, V3D_LIMIT_EXCEEDED, V3D_NEEDS_OWN_FIDS);
}

/* Errors in the input are left for the pass that delivers the rows to report. */
bool v3d_check_groups(const v3d_pass_plan *plan)
{
    v3d_dataset *dataset = plan->dataset;
    v3d_layer *layer = &dataset->layers.items[plan->layer];
    if (layer->groups || !v3d_may_have_groups(layer))
        return true;
    gathering job = {*plan, layer, {read_groups, .state = &job, .is_placed = true}, .store = v3d_store_new()};
    bool needs_handle = layer->source && !plan->handle && (plan->is_filtered || plan->only_one);
    job.plan.handle = needs_handle ? v3d_dataset_reopen(dataset) : plan->handle ? plan->handle : dataset->ogr;
    if (!job.store || (layer->source && !job.plan.handle))
        fail(&job, V3D_LIMIT_EXCEEDED, job.store ? "it cannot be opened a second time" : "there is no temporary space");
    else if (v3d_arena_try(&job.scratch, &job.source.arena, check_groups, &job) != V3D_OK)
        fail(&job, V3D_LIMIT_EXCEEDED, "there is not enough memory");
    v3d_pipeline_stop(job.pipeline);
    v3d_pass_stop(job.pass);
    if (job.plan.handle && layer->source)
        v3d_read_keys_only(v3d_handle_layer(job.plan.handle, plan->layer), false);
    if (needs_handle)
        v3d_handle_release(job.plan.handle);
    bool is_stopped = plan->request.should_stop && plan->request.should_stop(plan->request.stop_data);
    if (job.failure.text && !is_stopped && plan->on_notice)
        plan->on_notice(plan->data, &job.failure);
    layer->groups = job.failure.text || is_stopped ? NULL : job.store;
    if (!layer->groups)
        v3d_store_free(job.store);
    v3d_arena_free(&job.source.arena);
    v3d_arena_free(&job.scratch);
    v3d_arena_free(&job.families.arena);
    free(job.runs);
    return layer->groups;
}
