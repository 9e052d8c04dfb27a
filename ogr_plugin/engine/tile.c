/* One tile: the names of its files, its fingerprint, and its own job. */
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

static void mix(uint64_t *hash, const char *text)
{
    *hash = v3d_hash_text(*hash, text);
}

/* Returns the file's size. */
static uint64_t mix_file(uint64_t *hash, const char *path)
{
    v3d_file_facts facts = v3d_facts_of(path);
    if (facts.kind == V3D_NO_FILE)
        return 0;
    mix(hash, v3d_say("%lld %lld", (long long)facts.size, (long long)facts.seconds).text);
#ifdef __linux__
    mix(hash, v3d_say("%lld", (long long)facts.nanoseconds).text);
#endif
    return facts.size;
}

/* A shapefile and a file geodatabase are several files. The order of a listing is not fixed, so theirs are summed. */
static uint64_t mix_dataset(uint64_t *hash, const char *path)
{
    static const char *const sidecars[] = {"dbf", "prj"};
    uint64_t size = mix_file(hash, path);
    for (size_t i = 0; i < V3D_COUNT(sidecars) && v3d_has_suffix(path, ".shp"); i++)
        size += mix_file(hash, v3d_path_with_extension(path, sidecars[i]).text);
    if (!v3d_has_suffix(v3d_path_without_last_slash(path).text, ".gdb"))
        return size;
    v3d_strings names = v3d_list_folder(path);
    for (size_t i = 0; i < names.count; i++) {
        uint64_t own = 0;
        if (names.items[i][0] != '.')
            size += mix_file(&own, v3d_path_join(path, names.items[i]).text);
        *hash += own;
    }
    v3d_strings_free(&names);
    return size;
}

/* The command may imply an option, which then is not among those that were given. */
static const char *command_of(const v3d_options *options)
{
    if (options->between.cadastre)
        return "cadastre";
    if (options->between.clash)
        return "clash";
    return options->repair.is_wanted ? "repair" : "check";
}

static void take_fingerprint(v3d_arena *arena, const v3d_job *job, v3d_tile *tile)
{
    uint64_t hash = 1;
    mix(&hash, V3D_VERSION);
    mix(&hash, command_of(&job->options));
    for (size_t i = 0; i < job->decisive.count; i++)
        mix(&hash, v3d_without_secrets(arena, job->decisive.items[i]));
    tile->size = mix_dataset(&hash, tile->input);
    tile->fingerprint = v3d_format(arena, "%016llx", (unsigned long long)hash);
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
    take_fingerprint(arena, job, &tile);
    return tile;
}

bool v3d_tile_is_finished(const v3d_tile *tile)
{
    v3d_input *report = v3d_open_input(tile->report);
    bool fits = v3d_report_ends_with(report, v3d_say("\"fingerprint\":\"%s\"", tile->fingerprint).text);
    v3d_input_close(report);
    return fits && !v3d_exists(tile->claim) && (!tile->output || v3d_exists(tile->output));
}

v3d_failure v3d_tile_claim(const v3d_tile *tile, const v3d_job *job)
{
    v3d_failure failure = {0};
    bool is_ours = job->overwrite || v3d_exists(tile->claim) || v3d_exists(tile->report);
    if (tile->output && v3d_same_file(tile->output, tile->input))
        v3d_fail(&failure, V3D_WRONG_INPUT_PARAMETERS, "its output would replace it; choose another --output-dir");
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

bool v3d_tile_check(const v3d_tile *tile, const v3d_job *job, int threads, const char *failure)
{
    v3d_job own = *job;
    own.inputs = (v3d_strings){(char *[]){(char *)tile->input, NULL}, 1};
    own.reports = (v3d_strings){(char *[]){(char *)tile->report, NULL}, 1};
    own.output = tile->output;
    own.format = tile->format ? tile->format : "GPKG";
    own.output_folder = NULL;
    own.fingerprint = tile->fingerprint;
    own.options.run.threads = threads;
    own.overwrite = true;
    own.listener.on_progress = NULL;
    v3d_outcome outcome = failure ? report_failure(&own, failure) : v3d_run_job(&own, v3d_run_check);
    if (outcome.status != V3D_OK && !v3d_is_interrupted(job))
        v3d_tell_listener(job, NULL, &(v3d_notice){V3D_BROKEN_FILE, V3D_LIMIT_EXCEEDED, "there is not enough memory"});
    v3d_tile_release(tile, outcome.reports_written > 0);
    return outcome.reports_written > 0;
}
