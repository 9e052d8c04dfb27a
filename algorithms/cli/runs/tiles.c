/* --output-dir: each input by itself, several at once. Each has a process, so that no tile can take down the run. */
#include "cli/runs/run.h"
#include "cli/runs/tile.h"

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
    char **inputs;
    V3D_LIST(task) tasks;
    task **running; /* one place for each core */
    size_t cores, running_count, done;
    uint64_t weight, weight_left;
    v3d_merger merger;
} tiling;

/* Every tile costs something. */
static uint64_t weight_of(const task *at)
{
    return at->tile.size + 10000;
}

static void settle(tiling *job, task *at, bool has_report)
{
    at->state = has_report ? REPORTED : LOST;
    job->weight_left -= weight_of(at);
    v3d_progress_show(&job->run->progress, 1 - (double)job->weight_left / (double)job->weight, ++job->done, "tile");
}

static void lose(tiling *job, task *at, v3d_code code, const char *cause)
{
    if (!v3d_caught_signal())
        v3d_run_fail(job->run, at->tile.input, code, cause);
    settle(job, at, false);
}

static void finish(tiling *job, task *at, bool has_report)
{
    if (has_report)
        settle(job, at, true);
    else
        lose(job, at, V3D_UNKNOWN_ERROR, "its report could not be written");
}

#ifdef _WIN32

static void start(tiling *job, task *at)
{
    finish(job, at, v3d_tile_check(&at->tile, job->run->arguments, (int)job->cores, NULL));
}

static void await_one(tiling *job)
{
    (void)job;
}

#else

/* A tile gets the cores that its share of the remaining work calls for, so that the last or the largest has all. */
static void start(tiling *job, task *at)
{
    int threads = (int)ceil((double)job->cores * (double)weight_of(at) / (double)job->weight_left);
    fflush(stdout);
    at->process = fork();
    if (at->process == 0) {
#ifdef __linux__
        prctl(PR_SET_PDEATHSIG, SIGTERM);
#endif
        bool has_report = v3d_tile_check(&at->tile, job->run->arguments, threads, NULL);
        fflush(stdout);
        _exit(has_report ? V3D_EXIT_DONE : V3D_EXIT_FAILED);
    }
    if (at->process > 0) {
        job->running[job->running_count++] = at;
        return;
    }
    lose(job, at, V3D_UNKNOWN_ERROR, CPLSPrintf("no process can be started for it: %s", strerror(errno)));
    v3d_tile_release(&at->tile, false);
}

static void bury(tiling *job, task *at, int status)
{
    if (WIFEXITED(status) || v3d_caught_signal()) {
        finish(job, at, WIFEXITED(status) && WEXITSTATUS(status) == V3D_EXIT_DONE);
        return;
    }
    const char *cause = v3d_format(job->arena, "its check was ended by a signal: %s%s", strsignal(WTERMSIG(status)),
                                   WTERMSIG(status) == SIGKILL ? ", perhaps for lack of memory" : "");
    v3d_progress_clear(&job->run->progress);
    finish(job, at, v3d_tile_check(&at->tile, job->run->arguments, 1, cause));
}

/* An interrupt is passed on as SIGTERM, since a second SIGINT would end a child before it has cleaned up. */
static void await_one(tiling *job)
{
    static bool has_passed_on;
    for (size_t i = 0; i < job->running_count && v3d_caught_signal() && !has_passed_on; i++)
        kill((pid_t)job->running[i]->process, SIGTERM);
    has_passed_on = v3d_caught_signal();
    int status;
    pid_t ended = waitpid(-1, &status, 0);
    for (size_t i = 0; i < job->running_count; i++) {
        task *at = job->running[i];
        if (at->process == ended) {
            job->running[i] = job->running[--job->running_count];
            bury(job, at, status);
        }
    }
}

#endif

static int compare_sizes(const void *left, const void *right)
{
    const task *a = *(task *const *)left, *b = *(task *const *)right;
    return a->tile.size != b->tile.size ? (a->tile.size < b->tile.size ? 1 : -1) : (a > b) - (a < b);
}

/* The largest go first, so that no core waits long for another at the end. */
static void check_waiting(tiling *job)
{
    V3D_LIST(task *) queue = {0};
    for (task *at = job->tasks.items; at < job->tasks.items + job->tasks.count; at++) {
        if (at->state == WAITING) {
            V3D_PUSH(job->arena, queue) = at;
            job->weight_left = job->weight += weight_of(at);
        }
    }
    if (queue.count > 1)
        qsort(queue.items, queue.count, sizeof(task *), compare_sizes);
    job->cores = v3d_thread_count(&job->run->arguments->options);
    job->running = V3D_NEW(job->arena, task *, job->cores);
    v3d_prepare_for_children();
    for (size_t next = 0; (next < queue.count && !v3d_caught_signal()) || job->running_count > 0;) {
        if (next == queue.count || job->running_count == job->cores || v3d_caught_signal()) {
            await_one(job);
            continue;
        }
        task *at = queue.items[next++];
        const char *cause = v3d_tile_claim(&at->tile, job->run->arguments);
        if (cause)
            lose(job, at, V3D_WRONG_INPUT_PARAMETERS, cause);
        else
            start(job, at);
    }
}

static void plan_tasks(tiling *job, const char *extension)
{
    const v3d_arguments *arguments = job->run->arguments;
    v3d_indices roots = {0};
    v3d_names taken = {0};
    job->inputs = v3d_run_find_inputs(job->run, &roots);
    for (size_t i = 0; i < roots.count && !v3d_caught_signal(); i++) {
        if (arguments->shard_count && (int)(i % (size_t)arguments->shard_count) != arguments->shard_number - 1)
            continue;
        task added = {
            v3d_tile_make(job->arena, arguments, job->inputs[i], arguments->inputs[roots.items[i]], extension)};
        const char *name = added.tile.output ? added.tile.output : added.tile.report;
        if (v3d_names_find(&taken, name) != V3D_NONE) {
            v3d_run_fail(job->run, added.tile.input, V3D_WRONG_INPUT_PARAMETERS,
                         CPLSPrintf("not checked, as another input is written to %.600s", name));
            added.state = LOST;
        } else if (!arguments->overwrite && v3d_tile_is_finished(&added.tile)) {
            added.state = FINISHED_EARLIER;
        }
        v3d_names_add(job->arena, &taken, name);
        V3D_PUSH(job->arena, job->tasks) = added;
    }
}

/* Returns whether the folder and the format will do. */
static bool prepare(tiling *job, const char **extension)
{
    const v3d_arguments *arguments = job->run->arguments;
    const char *format = arguments->format ? arguments->format : "GPKG", *cause = NULL;
    v3d_register_drivers();
    GDALDriverH driver = v3d_gdal_problem() ? NULL : v3d_writer_find(format, "");
    *extension = v3d_is_own_format(format) ? "" : driver ? v3d_writer_extension(driver) : NULL;
    if (!*extension && !EQUAL(format, "none"))
        cause = "-f must be CityJSON, CityGML, none, or an OGR driver that writes files";
    for (char **input = arguments->inputs; *input && !cause; input++)
        if (v3d_same_file(*input, arguments->output_folder))
            cause = "it is also an input";
    if (!cause && (STARTS_WITH(arguments->output_folder, "/vsi") || !v3d_make_folder(arguments->output_folder)))
        cause = "it is no folder on a disk, and cannot be made one";
    if (cause)
        v3d_run_fail(job->run, arguments->output_folder, V3D_WRONG_INPUT_PARAMETERS, cause);
    *extension = *extension ? v3d_format(job->arena, "%s", *extension) : NULL;
    return !cause;
}

static void sum_up(tiling *job)
{
    v3d_run *run = job->run;
    uint64_t count = job->tasks.count, earlier = 0, failed = 0;
    for (const task *at = job->tasks.items; at < job->tasks.items + count && !v3d_caught_signal(); at++) {
        uint64_t before = run->tally.notice_counts[V3D_BROKEN_FILE];
        if (at->state != LOST)
            v3d_run_add_report(run, &job->merger, at->tile.report, false);
        earlier += at->state == FINISHED_EARLIER;
        failed += at->state == LOST || run->tally.notice_counts[V3D_BROKEN_FILE] > before;
    }
    if (v3d_caught_signal())
        return;
    const char *title = v3d_format(job->arena, "%s tile%s", v3d_grouped(count).text, v3d_plural(count));
    v3d_run_finish(run, &run->arguments->options, count > 0 ? title : NULL);
    if (count > 0 && !run->arguments->quiet)
        fprintf(v3d_run_screen(run), "Tiles: %s checked now, %s finished earlier, %s failed\n",
                v3d_grouped(count - earlier - failed).text, v3d_grouped(earlier).text, v3d_grouped(failed).text);
}

static void check_tiles(void *data)
{
    tiling *job = data;
    const char *extension = NULL;
    bool is_ready = !job->run->arguments->error[0] && prepare(job, &extension); /* a report may go into the folder */
    if (v3d_run_open_reports(job->run) && is_ready) {
        plan_tasks(job, extension);
        check_waiting(job);
    }
    sum_up(job);
}

v3d_status v3d_run_tiles(v3d_run *run)
{
    tiling job = {run, &run->tally.arena, .merger = {&run->tally, run->arguments->options}};
    v3d_status status = v3d_arena_try(job.arena, &job.merger.scratch, check_tiles, &job);
    v3d_merger_free(&job.merger);
    CSLDestroy(job.inputs);
    return status;
}
