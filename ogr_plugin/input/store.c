#include "input/store.h"

#include "base/system.h"

/* Rows with consecutive FIDs that have one verdict. */
typedef struct run {
    int64_t fid;
    uint64_t offset;
    uint32_t count;
    bool starts_pool;
} run;

struct v3d_store {
    FILE *file;
    uint64_t size;
    run *runs;
    size_t count, room;
};

/* A record is this, and then two parts: a verdict in brief, and the first row in full. */
typedef struct heading {
    size_t sizes[2];
    int64_t first_fid;
    v3d_ties ties;
} heading;

/* One walk over the pointers of a value serves both to write it and to read it. */
typedef struct transfer {
    v3d_arena *arena;
    v3d_text written;
    char *read; /* NULL while writing */
} transfer;

/* `place` holds a pointer to `size` bytes, or NULL. */
static void move(transfer *job, void *place, size_t size)
{
    static const char padding[8];
    const char *from;
    memcpy(&from, place, sizeof from);
    if (from && job->read) {
        memcpy(place, &job->read, sizeof from);
        job->read += size + (8 - size % 8) % 8;
    } else if (from) {
        v3d_text_append(job->arena, &job->written, from, size);
        v3d_text_append(job->arena, &job->written, padding, (8 - size % 8) % 8);
    }
}

static void move_text(transfer *job, const char **text)
{
    if (*text)
        move(job, (void *)text, strlen(job->read ? job->read : *text) + 1);
}

#define MOVE_LIST(job, list) \
    (move(job, (void *)&(list).items, (list).count * sizeof *(list).items), (list).capacity = (list).count)

static void move_verdict(transfer *job, v3d_verdict *verdict)
{
    verdict->turned = NULL;
    move_text(job, &verdict->unchecked);
    MOVE_LIST(job, verdict->arrangement.shell_ends);
    MOVE_LIST(job, verdict->arrangement.solid_ends);
    MOVE_LIST(job, verdict->errors);
    for (size_t i = 0; i < verdict->errors.count; i++) {
        v3d_full_error *error = &verdict->errors.items[i];
        const char **texts[] = {&error->base.message, &error->detail, &error->face_id, &error->partner, &error->row_id};
        for (size_t k = 0; k < V3D_COUNT(texts); k++)
            move_text(job, texts[k]);
        move(job, (void *)&error->base.outline, error->base.outline_count * sizeof(v3d_vec));
    }
}

typedef struct part {
    v3d_verdict verdict;
    const char *id;
    v3d_units units;
    const v3d_shape *pool; /* NULL unless the row is the first of one */
    const v3d_fix *fix;
    const v3d_shape *own; /* NULL unless repair has changed it */
} part;

/* A copy is walked while writing, since the walk changes it. Shapes are written with a vertex for each corner. */
static void move_shape(transfer *job, const v3d_shape **place)
{
    if (*place && !job->read)
        *place = v3d_shape_copy(job->arena, *place);
    move(job, (void *)place, sizeof **place);
    v3d_shape *shape = (v3d_shape *)*place;
    if (!shape)
        return;
    shape->face_names = NULL;
    shape->surfaces = NULL;
    shape->order = NULL;
    move(job, (void *)&shape->vertices, shape->corners.count * sizeof(v3d_vec));
    v3d_indices *lists[] = {&shape->corners, &shape->ring_ends, &shape->face_ends, &shape->shell_ends,
                            &shape->solid_ends};
    for (size_t i = 0; i < V3D_COUNT(lists); i++)
        MOVE_LIST(job, *lists[i]);
}

static void move_fix(transfer *job, part *whole)
{
    whole->fix = job->read ? whole->fix : v3d_arena_copy(job->arena, whole->fix, 1, sizeof *whole->fix);
    move(job, (void *)&whole->fix, sizeof *whole->fix);
    v3d_fix *fix = (v3d_fix *)whole->fix;
    move_text(job, &fix->refusal);
    move_verdict(job, &fix->verdict);
    move_shape(job, &whole->own);
    move(job, (void *)&fix->lineage, whole->own ? whole->own->face_ends.count * sizeof *fix->lineage : 0);
    if (fix->verdict.errors.count > 0)
        move_shape(job, &fix->checked);
    else
        fix->checked = NULL;
}

static part *move_part(transfer *job, part *whole)
{
    move(job, (void *)&whole, sizeof *whole);
    move_verdict(job, &whole->verdict);
    move_text(job, &whole->id);
    move_shape(job, &whole->pool);
    if (whole->fix)
        move_fix(job, whole);
    return whole;
}

/* More errors than v3d_msg can show, and one of each other code. */
static v3d_verdict in_brief(v3d_arena *arena, const v3d_verdict *full)
{
    enum { FIRST_ERRORS = 10 };
    v3d_verdict brief = *full;
    v3d_code_set seen = {0};
    brief.errors.items = NULL;
    brief.errors.count = brief.errors.capacity = 0;
    for (size_t i = 0; i < full->errors.count; i++) {
        v3d_full_error error = full->errors.items[i];
        error.base.outline = NULL;
        if (i < FIRST_ERRORS || !v3d_code_set_has(&seen, (int)error.base.code))
            V3D_PUSH(arena, brief.errors) = error;
        v3d_code_set_add(&seen, (int)error.base.code);
    }
    brief.unlisted = full->errors.count - brief.errors.count;
    return brief;
}

static void write_record(v3d_store *store, v3d_arena *scratch, const v3d_row *row, int64_t first_fid)
{
    transfer job = {scratch};
    heading head = {{0}, first_fid, row->ties};
    bool has_pool = row->ties.is_pooled && row->shape && row->shape != row->ties.own_shape;
    const v3d_shape *own = row->fix && row->fix->lineage ? v3d_row_own_shape(row) : NULL;
    if (row->ties.is_pooled)
        move_part(&job, &(part){in_brief(scratch, v3d_row_verdict(row)),
                                .fix = row->fix && (row->ties.verdict || row->fix->refusal) ? row->fix : NULL,
                                row->ties.verdict ? own : NULL});
    head.sizes[0] = job.written.count;
    if (!row->ties.verdict)
        move_part(&job,
                  &(part){row->verdict, row->object->id, row->units, has_pool ? row->shape : NULL, row->fix, own});
    head.sizes[1] = job.written.count - head.sizes[0];
    fwrite(&head, sizeof head, 1, store->file);
    fwrite(job.written.items, 1, job.written.count, store->file);
    store->size += sizeof head + job.written.count;
}

static void add_run(v3d_store *store, v3d_arena *scratch, run added)
{
    run *last = store->count ? &store->runs[store->count - 1] : NULL;
    if (last && last->offset == added.offset && last->fid + last->count == added.fid) {
        last->count++;
        return;
    }
    if (!store->runs || store->count == store->room) {
        run *more = realloc(store->runs, (2 * store->room + 64) * sizeof *more);
        if (!more)
            v3d_arena_abandon(scratch, V3D_OUT_OF_MEMORY);
        store->runs = more;
        store->room = 2 * store->room + 64;
    }
    store->runs[store->count++] = added;
}

void v3d_store_add(v3d_store *store, v3d_arena *scratch, const v3d_feature *feature, const int64_t *fids)
{
    uint64_t *offsets = V3D_NEW(scratch, uint64_t, feature->rows.count);
    const v3d_row *rows = feature->rows.items;
    for (size_t i = 0; i < feature->rows.count; i++) {
        const v3d_verdict *shared = rows[i].ties.verdict;
        size_t first = shared ? (size_t)((const char *)shared - (const char *)&rows->verdict) / sizeof *rows : i;
        offsets[i] = shared && !rows[i].fix ? offsets[first] : store->size;
        if (!shared || rows[i].fix)
            write_record(store, scratch, &rows[i], fids[first]);
        add_run(store, scratch, (run){fids[i], offsets[i], 1, !shared});
    }
}

static int compare_runs(const void *a, const void *b)
{
    return (((const run *)a)->fid > ((const run *)b)->fid) - (((const run *)a)->fid < ((const run *)b)->fid);
}

const char *v3d_store_finish(v3d_store *store)
{
    if (fflush(store->file) != 0 || ferror(store->file))
        return "there is no room in the temporary folder for the verdicts of rows that are checked together";
    if (store->count > 1)
        qsort(store->runs, store->count, sizeof *store->runs, compare_runs);
    for (size_t i = 1; i < store->count; i++)
        if (store->runs[i].fid - store->runs[i - 1].fid < store->runs[i - 1].count)
            return V3D_NEEDS_OWN_FIDS;
    return NULL;
}

static int compare_to_run(const void *fid, const void *item)
{
    const run *at = item;
    return *(const int64_t *)fid < at->fid ? -1 : *(const int64_t *)fid >= at->fid + at->count;
}

static const run *find_run(const v3d_store *store, int64_t fid)
{
    return store && store->count ? bsearch(&fid, store->runs, store->count, sizeof(run), compare_to_run) : NULL;
}

bool v3d_store_has(const v3d_store *store, int64_t fid)
{
    return find_run(store, fid);
}

static void *read_bytes(const v3d_store *store, v3d_arena *arena, uint64_t offset, size_t size)
{
    void *bytes = V3D_NEW(arena, uint64_t, size / 8 + 1);
    if (!v3d_read_at(store->file, bytes, size, offset))
        v3d_arena_abandon(arena, V3D_OUT_OF_MEMORY);
    return bytes;
}

int64_t v3d_store_first_of(const v3d_store *store, v3d_arena *arena, int64_t fid)
{
    if (!v3d_store_has(store, fid))
        return fid;
    v3d_mark mark = v3d_arena_mark(arena);
    const heading *head = read_bytes(store, arena, find_run(store, fid)->offset, sizeof *head);
    int64_t first = head->ties.is_pooled ? head->first_fid : fid;
    v3d_arena_rewind(arena, mark);
    return first;
}

v3d_stored_pool v3d_store_fetch(const v3d_store *store, v3d_arena *arena, int64_t fid, v3d_row *row)
{
    const run *at = find_run(store, fid);
    bool is_first = at->starts_pool && fid == at->fid;
    const heading *head = read_bytes(store, arena, at->offset, sizeof *head);
    transfer job = {.read = read_bytes(store, arena, at->offset + sizeof *head + (is_first ? head->sizes[0] : 0),
                                       head->sizes[is_first])};
    part *found = move_part(&job, (part *)job.read);
    if (found->fix)
        ((v3d_fix *)found->fix)->before = row->shape;
    row->fix = found->fix;
    row->shape = v3d_row_is_rewritten(row) ? found->own : row->shape;
    row->treatment = v3d_row_is_rewritten(row) ? V3D_AS_DELIVERED : row->treatment;
    row->ties = head->ties;
    row->ties.own_shape = row->shape;
    row->ties.verdict = is_first ? NULL : &found->verdict;
    row->verdict = is_first ? found->verdict : v3d_verdict_empty();
    row->shape = !is_first ? NULL : found->pool ? found->pool : row->shape;
    row->units = is_first ? found->units : row->units;
    return (v3d_stored_pool){found->id, head->first_fid};
}

v3d_store *v3d_store_new(void)
{
    v3d_store *store = calloc(1, sizeof *store);
    if (store && (store->file = v3d_temporary_file()))
        return store;
    free(store);
    return NULL;
}

void v3d_store_free(v3d_store *store)
{
    if (!store)
        return;
    fclose(store->file);
    free(store->runs);
    free(store);
}
