/* --output-dir: each input by itself, several at once. Each has a process, so that no tile can take down the run. */
#include "engine/tiles.h"

#include "output/writers.h"

#ifndef _WIN32
#include <errno.h>
#include <signal.h>
#include <sys/wait.h>
#include <unistd.h>
#endif
#ifdef __linux__
#include <sys/prctl.h>
#endif

typedef struct task {
    v3d_tile tile;
    enum { WAITING, FINISHED_EARLIER, REPORTED, LOST } state;
    long process; /* while it runs */
} task;

typedef struct tiling {
    v3d_run *run;
    v3d_arena *arena;
    v3d_strings inputs;
    V3D_LIST(task) tasks;
    task **running; /* one place for each core */
    size_t cores, running_count, done;
    uint64_t weight, weight_left;
    bool has_passed_on; /* an interrupt, to the children */
    v3d_merger merger;
} tiling;

/* In bytes. It keeps an empty tile from counting as no work at all. */
enum { OVERHEAD_OF_A_TILE = 10000 };

static uint64_t weight_of(const task *at)
{
    return at->tile.size + OVERHEAD_OF_A_TILE;
}

static void settle(tiling *all, task *at, bool has_report)
{
    at->state = has_report ? REPORTED : LOST;
    all->weight_left -= weight_of(at);
    v3d_run_show_progress(all->run, 1 - (double)all->weight_left / (double)all->weight, ++all->done, "tile");
}

static void lose(tiling *all, task *at, v3d_code code, const char *cause)
{
    if (!v3d_is_interrupted(all->run->job))
        v3d_run_fail(all->run, at->tile.input, code, cause);
    settle(all, at, false);
}

static void finish(tiling *all, task *at, bool has_report)
{
    if (has_report)
        settle(all, at, true);
    else
        lose(all, at, V3D_UNKNOWN_ERROR, "its report could not be written");
}

#ifdef _WIN32

static void prepare_for_children(void) {}

static void start(tiling *all, task *at)
{
    finish(all, at, v3d_tile_check(&at->tile, all->run, (int)all->cores, NULL));
}

static void await_one(tiling *all)
{
    (void)all;
}

#else

/* They go on to use GDAL, and are waited for. */
static void prepare_for_children(void)
{
    if (v3d_gdal_is_loaded())
        VSICurlClearCache(); /* they must not share a connection */
    signal(SIGCHLD, SIG_DFL);
}

/* A tile gets the cores that its share of the remaining work calls for, so that the last or the largest has all. */
static void start(tiling *all, task *at)
{
    int threads = (int)ceil((double)all->cores * (double)weight_of(at) / (double)all->weight_left);
    fflush(stdout);
    at->process = fork();
    if (at->process == 0) {
#ifdef __linux__
        prctl(PR_SET_PDEATHSIG, SIGTERM);
#endif
        bool has_report = v3d_tile_check(&at->tile, all->run, threads, NULL);
        fflush(stdout);
        _exit(has_report ? EXIT_SUCCESS : EXIT_FAILURE);
    }
    if (at->process > 0) {
        all->running[all->running_count++] = at;
        return;
    }
    lose(all, at, V3D_UNKNOWN_ERROR, v3d_say("no process can be started for it: %s", strerror(errno)).text);
    v3d_tile_release(&at->tile, false);
}

static void bury(tiling *all, task *at, int status)
{
    if (WIFEXITED(status) || v3d_is_interrupted(all->run->job)) {
        finish(all, at, WIFEXITED(status) && WEXITSTATUS(status) == EXIT_SUCCESS);
        return;
    }
    const char *cause = v3d_format(all->arena, "its check was ended by a signal: %s%s", strsignal(WTERMSIG(status)),
                                   WTERMSIG(status) == SIGKILL ? ", perhaps for lack of memory" : "");
    finish(all, at, v3d_tile_check(&at->tile, all->run, 1, cause));
}

/* An interrupt is passed on as SIGTERM, since a second SIGINT would end a child before it has cleaned up. */
static void await_one(tiling *all)
{
    for (size_t i = 0; i < all->running_count && v3d_is_interrupted(all->run->job) && !all->has_passed_on; i++)
        kill((pid_t)all->running[i]->process, SIGTERM);
    all->has_passed_on = v3d_is_interrupted(all->run->job);
    int status;
    pid_t ended = waitpid(-1, &status, 0);
    for (size_t i = 0; i < all->running_count; i++) {
        task *at = all->running[i];
        if (at->process == ended) {
            all->running[i] = all->running[--all->running_count];
            bury(all, at, status);
        }
    }
}

#endif

static int compare_sizes(const void *left, const void *right)
{
    const task *a = *(task *const *)left, *b = *(task *const *)right;
    if (a->tile.size != b->tile.size)
        return a->tile.size < b->tile.size ? 1 : -1;
    return (a > b) - (a < b);
}

/* The largest go first, so that no core waits long for another at the end. */
static void check_waiting(tiling *all)
{
    V3D_LIST(task *) queue = {0};
    for (task *at = all->tasks.items; at < all->tasks.items + all->tasks.count; at++) {
        if (at->state == WAITING) {
            V3D_PUSH(all->arena, queue) = at;
            all->weight_left = all->weight += weight_of(at);
        }
    }
    if (queue.count > 1)
        qsort(queue.items, queue.count, sizeof(task *), compare_sizes);
    all->cores = v3d_thread_count(&all->run->job->options);
    all->running = V3D_NEW(all->arena, task *, all->cores);
    prepare_for_children();
    for (size_t next = 0; (next < queue.count && !v3d_is_interrupted(all->run->job)) || all->running_count > 0;) {
        if (next == queue.count || all->running_count == all->cores || v3d_is_interrupted(all->run->job)) {
            await_one(all);
            continue;
        }
        task *at = queue.items[next++];
        v3d_failure failure = v3d_tile_claim(&at->tile, all->run);
        if (v3d_has_failed(&failure))
            lose(all, at, failure.code, failure.text);
        else
            start(all, at);
    }
}

static void plan_tasks(tiling *all, const char *extension)
{
    const v3d_job *job = all->run->job;
    v3d_indices roots = {0};
    v3d_names taken = {0};
    all->inputs = v3d_run_find_inputs(all->run, &roots);
    v3d_tile_options options = v3d_tile_options_of(all->arena, job);
    for (size_t i = 0; i < roots.count && !all->run->is_refused && !v3d_is_interrupted(all->run->job); i++) {
        if (job->shard_count && (int)(i % (size_t)job->shard_count) != job->shard_number - 1)
            continue;
        task added = {
            v3d_tile_make(all->arena, job, all->inputs.items[i], job->inputs.items[roots.items[i]], extension)};
        v3d_tile_take_fingerprint(all->arena, job, options, &added.tile);
        const char *name = added.tile.output ? added.tile.output : added.tile.report;
        if (v3d_names_find(&taken, name) != V3D_NONE) {
            v3d_run_fail(all->run, added.tile.input, V3D_WRONG_INPUT_PARAMETERS,
                         v3d_say("not checked, as another input is written to %.600s", name).text);
            added.state = LOST;
        } else if (!job->overwrite && v3d_tile_is_finished(&added.tile)) {
            added.state = FINISHED_EARLIER;
        }
        v3d_names_add(all->arena, &taken, name);
        V3D_PUSH(all->arena, all->tasks) = added;
    }
}

/* A slip of the pen must not cost all tiles their earlier results. */
static bool names_what_exists(v3d_run *run)
{
    const char *system = run->job->options.input.srs, *terrain = run->job->options.rules.terrain;
    v3d_backing files = {0};
    if (terrain && !v3d_site_is_own_terrain(&run->job->options))
        v3d_backing_add(&files, (v3d_named_dataset){terrain});
    bool lacks_terrain =
        terrain && files.is_unsettled && files.files.count == 0 && !strchr(terrain, ':'); /* as an address has */
    v3d_backing_free(&files);
    if (lacks_terrain)
        v3d_run_fail(run, NULL, V3D_INVALID_INPUT_FILE, v3d_say("terrain %s: there is no such file", terrain).text);
    else if (system && !v3d_crs_is_known(system))
        v3d_run_fail(
            run, NULL, V3D_WRONG_INPUT_PARAMETERS,
            v3d_say("SRS is '%.200s', but %s", system, v3d_proj_problem() ? v3d_proj_problem() : V3D_MUST_BE_A_CRS)
                .text);
    return v3d_tally_input_errors(&run->tally) == 0;
}

/* Returns whether the folder and the format will do. */
static bool prepare(tiling *all, const char **extension)
{
    const v3d_job *job = all->run->job;
    const char *format = job->format ? job->format : "GPKG", *cause = NULL;
    v3d_register_drivers();
    GDALDriverH driver = v3d_gdal_problem() ? NULL : v3d_writer_find(format, "");
    *extension = driver ? v3d_writer_extension(all->arena, driver) : NULL;
    if (v3d_format_writer_for(format, NULL))
        *extension = "";
    if (!*extension && !EQUAL(format, "none"))
        cause = "-f must be CityJSON, CityGML, none, or an OGR driver that writes files";
    for (size_t i = 0; i < job->inputs.count && !cause; i++)
        if (v3d_same_file(job->inputs.items[i], job->output_folder))
            cause = "it is also an input";
    if (!cause && (v3d_is_virtual(job->output_folder) || !v3d_make_folder(job->output_folder)))
        cause = "it is no folder on a disk, and cannot be made one";
    if (cause)
        v3d_run_fail(all->run, job->output_folder, V3D_WRONG_INPUT_PARAMETERS, cause);
    return !cause;
}

static void sum_up(tiling *all)
{
    v3d_run *run = all->run;
    uint64_t count = all->tasks.count, earlier = 0, failed = 0;
    for (const task *at = all->tasks.items; at < all->tasks.items + count && !v3d_is_interrupted(all->run->job); at++) {
        uint64_t before = run->tally.notice_counts[V3D_BROKEN_FILE];
        if (at->state != LOST)
            v3d_run_add_report(run, &all->merger, at->tile.report, false);
        earlier += at->state == FINISHED_EARLIER;
        failed += at->state == LOST || run->tally.notice_counts[V3D_BROKEN_FILE] > before;
    }
    if (v3d_is_interrupted(all->run->job))
        return;
    const char *title = v3d_format(all->arena, "%s tile%s", v3d_grouped(count).text, v3d_plural(count));
    v3d_run_finish(run, &run->job->options, count > 0 ? title : NULL);
    v3d_phrase counts =
        v3d_say("Tiles: %s checked now, %s finished earlier, %s failed", v3d_grouped(count - earlier - failed).text,
                v3d_grouped(earlier).text, v3d_grouped(failed).text);
    if (count > 0)
        v3d_remark(run->job, counts.text);
}

static void check_tiles(void *data)
{
    tiling *all = data;
    const char *extension = NULL;
    /* The folder is made first, since a report may go into it. */
    bool is_ready = !v3d_has_failed(&all->run->job->failure) && names_what_exists(all->run) && prepare(all, &extension);
    if (v3d_run_open_reports(all->run) && is_ready) {
        plan_tasks(all, extension);
        check_waiting(all);
    }
    sum_up(all);
}

v3d_status v3d_run_tiles(v3d_run *run)
{
    tiling all = {run, &run->tally.arena, .merger = {&run->tally, run->job->options}};
    v3d_status status = v3d_arena_try(all.arena, &all.merger.scratch, check_tiles, &all);
    v3d_merger_free(&all.merger);
    v3d_strings_free(&all.inputs);
    return status;
}
