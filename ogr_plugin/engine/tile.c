/* One tile: the names of its files, and its own job. */
#include "engine/sinks/sinks.h"
#include "engine/tiles.h"
#include "formats/json/text.h"

#include <errno.h>

static int archives_on(const char *path)
{
    int count = 0;
    for (; STARTS_WITH(path, "/vsizip/{") || STARTS_WITH(path, "/vsitar/{"); path += strlen("/vsizip/{"))
        count++;
    return count;
}

/* /vsizip/{a.zip}/b becomes a.zip/b, for the outermost `count` of them. */
static char *without_archives(char *path, int count)
{
    for (; count > 0; count--) {
        char *brace = NULL;
        for (char *at = path; (at = strstr(at, "}/")); at++)
            brace = at;
        if (brace)
            memmove(brace, brace + 1, strlen(brace));
        path += strlen("/vsizip/{");
    }
    return path;
}

/* The input's path below its root. Among several roots, a folder keeps its own name. An archive counts as a folder. */
static char *relative_name(v3d_arena *arena, const char *input, const char *root, bool has_several_roots)
{
    char *folder = v3d_format(arena, "%s", v3d_path_without_last_slash(root).text),
         *name = v3d_format(arena, "%s", input);
    name = without_archives(name, archives_on(input) - archives_on(root));
    size_t length = strlen(folder);
    if (has_several_roots || strlen(name) <= length + 1 || !STARTS_WITH(name, folder))
        length -= strlen(v3d_path_name(folder));
    name += STARTS_WITH(name, folder) ? length : 0;
    v3d_text clean = {0};
    for (char *rest, *part = strtok_r(name, V3D_SEPARATORS, &rest); part;
         part = strtok_r(NULL, V3D_SEPARATORS, &rest)) {
        v3d_make_harmless(part, ""); /* a name in an archive could lead out of the folder */
        v3d_text_add(arena, &clean, clean.count ? "/" : "");
        v3d_text_add(arena, &clean, part);
    }
    return clean.count ? clean.items : v3d_format(arena, "tile");
}

v3d_tile v3d_tile_make(v3d_arena *arena, const v3d_job *job, const char *input, const char *root, const char *extension)
{
    v3d_tile tile = {input, .format = job->format};
    if (!tile.format && job->options.repair.is_wanted && (tile.format = v3d_own_format(input)))
        extension = "";
    const char *below = relative_name(arena, v3d_without_secrets(arena, input), v3d_without_secrets(arena, root),
                                      job->inputs.count > 1);
    char *path = v3d_format(arena, "%s/%s", v3d_path_without_last_slash(job->output_folder).text, below);
    const char *name = v3d_path_name(path);
    tile.report = v3d_format(arena, "%s.report.json", path);
    tile.claim = v3d_format(arena, "%.*s.%s.begun", (int)(name - path), path, name);
    if (extension && !*extension && (v3d_has_suffix(path, ".gz") || v3d_has_suffix(path, ".zip")))
        *strrchr(path, '.') = '\0';
    if (extension)
        tile.output = v3d_format(arena, "%s%s%s", path, *extension ? "." : "", extension);
    return tile;
}

typedef enum standing { NO_RESULT, CURRENT, OUTDATED } standing;

/* The report of a failure has no fingerprint. */
static standing standing_of_report(const v3d_tile *tile)
{
    v3d_input *report = v3d_open_input(tile->report);
    standing found = v3d_report_ends_with(report, "\"fingerprint\":") ? OUTDATED : NO_RESULT;
    if (!tile->is_unsettled && v3d_report_ends_with(report, v3d_say("\"fingerprint\":\"%s\"", tile->fingerprint).text))
        found = CURRENT;
    v3d_input_close(report);
    return found;
}

bool v3d_tile_is_finished(const v3d_tile *tile)
{
    return standing_of_report(tile) == CURRENT && !v3d_exists(tile->claim) &&
           (!tile->output || v3d_exists(tile->output));
}

v3d_failure v3d_tile_claim(const v3d_tile *tile, v3d_run *all)
{
    const v3d_job *job = all->job;
    v3d_failure failure = {0};
    bool is_ours = job->overwrite || v3d_exists(tile->claim) || v3d_exists(tile->report);
    if (tile->output && v3d_same_file(tile->output, tile->input))
        v3d_fail(&failure, V3D_WRONG_INPUT_PARAMETERS, "its output would replace it; choose another --output-dir");
    else if (tile->output && v3d_backing_has_file(&all->read, tile->output))
        v3d_fail(&failure, V3D_WRONG_INPUT_PARAMETERS, "its output %.600s: " V3D_IS_READ, tile->output);
    else if (v3d_backing_has_file(&all->read, tile->report))
        v3d_fail(&failure, V3D_WRONG_INPUT_PARAMETERS, "its report %.600s: " V3D_IS_READ, tile->report);
    else if (!is_ours && tile->output && v3d_exists(tile->output))
        v3d_fail(&failure, V3D_WRONG_INPUT_PARAMETERS,
                 "%.600s exists, and is from no earlier run; add --overwrite to replace it", tile->output);
    else if (!job->overwrite && !v3d_report_may_replace(tile->report))
        v3d_fail(&failure, V3D_WRONG_INPUT_PARAMETERS, "%.600s exists and is no report; add --overwrite to replace it",
                 tile->report);
    if (v3d_has_failed(&failure))
        return failure;
    v3d_make_folder(v3d_path_folder(tile->claim).text);
    FILE *file = v3d_open_file(tile->claim, "wb");
    if (!file || fclose(file) != 0)
        v3d_fail(&failure, V3D_WRONG_INPUT_PARAMETERS, "%.600s cannot be written: %s", tile->report, strerror(errno));
    return failure;
}

void v3d_tile_release(const v3d_tile *tile, bool has_report)
{
    if (has_report || !tile->output || !v3d_exists(tile->output))
        v3d_remove(tile->claim);
}

/* ---- What an earlier run wrote must not stay beside a report that it does not belong to ---- */

typedef struct earlier_output {
    v3d_strings paths;
    v3d_file_id *ids;
} earlier_output;

/* Only what its report lists. That of a failure, or from release 0.2.0, lists nothing. */
static earlier_output find_earlier_output(const v3d_tile *tile)
{
    earlier_output found = {0};
    if (!tile->output || !v3d_exists(tile->report))
        return found;
    v3d_strings names = v3d_report_outputs(tile->report);
    v3d_strings_add(&found.paths, tile->output);
    bool is_same_format = v3d_strings_have(&names, v3d_path_name(tile->output));
    for (size_t i = 0; i < names.count && is_same_format; i++)
        v3d_strings_add(&found.paths, v3d_path_join(v3d_path_folder(tile->output).text, names.items[i]).text);
    v3d_strings_free(&names);
    found.ids = v3d_heap_zeroed(found.paths.count, sizeof *found.ids);
    for (size_t i = 0; i < found.paths.count; i++)
        found.ids[i] = v3d_file_id_of(found.paths.items[i]);
    return found;
}

/* A file that was written anew has another id. */
static void remove_unreplaced(const earlier_output *earlier, v3d_backing *read)
{
    for (size_t i = 0; i < earlier->paths.count; i++) {
        const char *path = earlier->paths.items[i];
        if (!v3d_is_one_file(earlier->ids[i], v3d_file_id_of(path)) || v3d_backing_has_file(read, path))
            continue;
        if (v3d_has_suffix(path, ".gdb"))
            v3d_remove_tree(path);
        else
            v3d_remove(path);
    }
}

/* ---- Its job ---- */

typedef struct failing {
    v3d_run *run;
    const char *cause;
} failing;

static void write_failure(void *data)
{
    v3d_run *run = ((failing *)data)->run;
    v3d_run_open_reports(run);
    v3d_run_fail(run, run->job->inputs.items[0], V3D_UNKNOWN_ERROR, ((failing *)data)->cause);
    v3d_run_finish(run, &run->job->options, NULL);
}

static v3d_outcome report_failure(const v3d_job *job, const char *cause)
{
    v3d_run *run = v3d_run_new(job);
    v3d_outcome outcome = {v3d_arena_try(&run->tally.arena, NULL, write_failure, &(failing){run, cause})};
    outcome.reports_written = run->reports_written;
    v3d_run_free(run);
    return outcome;
}

bool v3d_tile_check(const v3d_tile *tile, v3d_run *all, int threads, const char *failure)
{
    const v3d_job *job = all->job;
    earlier_output earlier = find_earlier_output(tile);
    bool was_outdated = standing_of_report(tile) == OUTDATED;
    v3d_job own = *job;
    own.inputs = (v3d_strings){(char *[]){(char *)tile->input, NULL}, 1};
    own.reports = (v3d_strings){(char *[]){(char *)tile->report, NULL}, 1};
    own.output = tile->output;
    own.format = tile->format ? tile->format : "GPKG";
    own.tile_folder = job->output_folder;
    own.output_folder = NULL;
    own.fingerprint = tile->fingerprint;
    own.options.run.threads = threads;
    own.overwrite = true;
    own.listener.on_progress = NULL;
    v3d_outcome outcome = failure ? report_failure(&own, failure) : v3d_run_job(&own, v3d_run_check);
    if (outcome.status != V3D_OK && !v3d_is_interrupted(job))
        v3d_tell_listener(job, NULL, &(v3d_notice){V3D_BROKEN_FILE, V3D_LIMIT_EXCEEDED, "there is not enough memory"});
    bool is_still_right = !was_outdated && outcome.has_output_failed; /* as when the disk is full */
    if (!is_still_right && (outcome.is_finished || !v3d_is_interrupted(job)))
        remove_unreplaced(&earlier, &all->read);
    v3d_strings_free(&earlier.paths);
    free(earlier.ids);
    v3d_tile_release(tile, outcome.reports_written > 0);
    return outcome.reports_written > 0;
}
