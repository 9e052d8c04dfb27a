#include "output/topology/topology.h"

v3d_topology_job *v3d_topology_begin(const v3d_request *request)
{
    v3d_topology_job *job = v3d_heap_zeroed(1, sizeof *job);
    job->context = v3d_context_new(NULL);
    if (job->context) {
        job->context->options = request->options;
        v3d_context_set_interrupt(job->context, request->should_stop, request->stop_data);
    }
    if (request->options.topology.verb == V3D_TOPOLOGY_BUILD && !v3d_options_compare(&request->options))
        job->clashes = v3d_first_pass_begin(request, false);
    return job;
}

void v3d_topology_end(v3d_topology_job *job)
{
    if (!job)
        return;
    if (job->system)
        OSRRelease(job->system);
    if (job->clashes.system)
        OSRRelease(job->clashes.system);
    v3d_comparison_free(job->clashes.comparison);
    v3d_context_free(job->context);
    v3d_arena_free(&job->tables);
    v3d_arena_free(&job->arena);
    free(job);
}

bool v3d_topology_try(v3d_topology_job *job, void (*work)(void *data), void *data)
{
    static v3d_notice no_memory = {V3D_BROKEN_FILE, V3D_LIMIT_EXCEEDED,
                                   "there is not enough memory, or it was interrupted"};
    if (job->has_failed)
        return false;
    size_t before = job->notices.count;
    if (!job->context || v3d_arena_try(&job->context->scratch, &job->arena, work, data) != V3D_OK) {
        job->notices = (v3d_notices){&no_memory, 1, 1};
        before = 0;
    }
    for (; before < job->notices.count; before++)
        job->has_failed |= job->notices.items[before].severity == V3D_BROKEN_FILE;
    return !job->has_failed;
}

/* ---- Building ---- */

static void leave_out(v3d_topology_job *job, const char *id, const char *why)
{
    job->refused++;
    v3d_notify(&job->arena, &job->notices, V3D_WARNING, 0, "'%s' is %s: %s", id,
               job->context->options.topology.skip_invalid ? "left out" : "refused", why);
}

typedef struct adding {
    v3d_topology_job *job;
    const v3d_record *record;
} adding;

static void add_rows(void *data)
{
    v3d_topology_job *job = ((adding *)data)->job;
    const v3d_record *record = ((adding *)data)->record;
    for (const v3d_row *row = record->rows.items; row < record->rows.items + record->rows.count; row++) {
        const v3d_verdict *verdict = &row->verdict;
        uint64_t held = job->clashes.comparison ? v3d_comparison_findings(job->clashes.comparison)->compared : 0;
        if (job->clashes.comparison)
            v3d_first_pass_offer(&job->clashes, record, row);
        bool is_solid = v3d_primitive_is_solid(verdict->primitive);
        if (!is_solid && (row->shape || verdict->errors.count == 0)) {
            job->not_solid += row->shape != NULL;
        } else if (v3d_verdict_validity(verdict) != V3D_VALID) {
            leave_out(job, v3d_record_id(record, row),
                      verdict->errors.count ? verdict->errors.items->base.message : verdict->unchecked);
        } else if (job->lod && row->lod && !v3d_same_lod(job->lod, row->lod)) {
            V3D_TOPOLOGY_FAIL(job, V3D_WRONG_INPUT_PARAMETERS,
                              "there are solids of LoD %s and %s; choose one with LOD or --lod", job->lod, row->lod);
            return;
        } else {
            job->lod = job->lod || !row->lod ? job->lod : v3d_format(&job->arena, "%s", row->lod);
            job->system = job->system ? job->system : v3d_crs_to_ogr(row->crs);
            v3d_arena_clear(&job->context->scratch);
            v3d_solids_add(job->context, &job->arena, &job->solids, row, v3d_record_id(record, row));
            while (job->held.count < job->solids.ids.count)
                V3D_PUSH(&job->arena, job->held) = (uint32_t)held;
        }
    }
}

void v3d_topology_add(v3d_topology_job *job, const v3d_record *record)
{
    v3d_topology_try(job, add_rows, &(adding){job, record});
}

/* They get an empty reason. */
static void refuse_clashes(v3d_topology_job *job, const char **misfits)
{
    v3d_comparison *comparison = v3d_first_pass_end(&job->clashes);
    if (!comparison)
        V3D_TOPOLOGY_FAIL(job, job->clashes.failure.code, "%s", job->clashes.failure.text);
    job->clashes = (v3d_first_pass){comparison};
    for (size_t i = 0; comparison && i < job->held.count; i++) {
        const v3d_verdict *found = v3d_comparison_verdict(comparison, job->held.items[i]);
        misfits[i] = found ? "" : NULL;
        if (found && (i == 0 || job->held.items[i] != job->held.items[i - 1]))
            leave_out(job, job->solids.ids.items[i],
                      found->errors.count ? found->errors.items->base.message : found->unchecked);
    }
    v3d_comparison_free(comparison);
    job->clashes.comparison = NULL;
}

static void build(void *data)
{
    v3d_topology_job *job = data;
    job->tables.escape = job->arena.escape;
    bool skips = job->context->options.topology.skip_invalid;
    size_t count = job->solids.ids.count;
    const char **misfits = V3D_ZEROED(&job->arena, const char *, count);
    if (job->clashes.comparison)
        refuse_clashes(job, misfits);
    if (v3d_notices_are_fatal(&job->notices))
        return;
    if (count > 0 && (job->refused == 0 || skips))
        v3d_partition_build(job->context, &job->tables, &job->solids, &job->arena, misfits, &job->partition);
    v3d_arena_clear(&job->context->scratch);
    for (size_t i = 0; i < count; i++)
        if (misfits[i] && *misfits[i])
            leave_out(job, job->solids.ids.items[i], misfits[i]);
    if (job->not_solid > 0)
        v3d_notify(&job->arena, &job->notices, V3D_WARNING, 0, "%s surface%s left out, being no solid",
                   v3d_grouped(job->not_solid).text, job->not_solid > 1 ? "s are" : " is");
    if (job->refused > 0 && !skips)
        V3D_TOPOLOGY_FAIL(job, V3D_INVALID_INPUT_FILE,
                          "%s solid%s invalid or overlap; SKIP_INVALID or --skip-invalid builds without them",
                          v3d_grouped(job->refused).text, job->refused > 1 ? "s are" : " is");
    else if (job->partition.rows[V3D_FACES].count == 0)
        V3D_TOPOLOGY_FAIL(job, V3D_INVALID_INPUT_FILE, "there is no valid solid to build from");
}

bool v3d_topology_build(v3d_topology_job *job)
{
    return v3d_topology_try(job, build, job);
}

v3d_phrase v3d_topology_counts(const v3d_topology_job *job)
{
    const v3d_partition *made = &job->partition;
    uint64_t clusters = 0;
    for (size_t i = 0; i < made->rows[V3D_SHELLS].count; i++)
        clusters += made->rows[V3D_SHELLS].items[i].c[1] == 0 && made->rows[V3D_SHELLS].items[i].c[2] != 0;
    return v3d_say("%s nodes, %s edges, %s faces, %s volumes with the universe, %s cluster%s; %s solid%s left out",
                   v3d_grouped(made->rows[V3D_NODES].count).text, v3d_grouped(made->rows[V3D_EDGES].count).text,
                   v3d_grouped(made->rows[V3D_FACES].count).text, v3d_grouped(made->rows[V3D_VOLUMES].count).text,
                   v3d_grouped(clusters).text, v3d_plural(clusters), v3d_grouped(job->refused).text,
                   v3d_plural(job->refused));
}
