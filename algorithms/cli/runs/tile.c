#include "cli/runs/tile.h"

#include "cli/runs/run.h"
#include "formats/json/text.h"

#include <errno.h>

#ifdef _WIN32
#define SEPARATORS "/\\"
#else
#define SEPARATORS "/"
#endif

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
    char *folder = v3d_format(arena, "%s", CPLCleanTrailingSlash(root)), *name = v3d_format(arena, "%s", input);
    name = without_archives(name, archives_on(input) - archives_on(root));
    size_t length = strlen(folder);
    if (has_several_roots || strlen(name) <= length + 1 || !STARTS_WITH(name, folder))
        length -= strlen(CPLGetFilename(folder));
    name += STARTS_WITH(name, folder) ? length : 0;
    v3d_text clean = {0};
    for (char *rest, *part = strtok_r(name, SEPARATORS, &rest); part; part = strtok_r(NULL, SEPARATORS, &rest)) {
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
    VSIStatBufL status = {0};
    if (VSIStatL(path, &status) != 0)
        return 0;
    mix(hash, CPLSPrintf("%lld %lld", (long long)status.st_size, (long long)status.st_mtime));
#ifdef __linux__
    mix(hash, CPLSPrintf("%ld", status.st_mtim.tv_nsec));
#endif
    return (uint64_t)status.st_size;
}

/* A shapefile and a file geodatabase are several files. The order of a listing is not fixed, so theirs are summed. */
static uint64_t mix_dataset(v3d_arena *arena, uint64_t *hash, const char *path)
{
    static const char *const sidecars[] = {"dbf", "prj"};
    uint64_t size = mix_file(hash, path);
    for (size_t i = 0; i < V3D_COUNT(sidecars) && v3d_has_suffix(path, ".shp"); i++)
        size += mix_file(hash, v3d_format(arena, "%s", CPLResetExtension(path, sidecars[i])));
    char **names = v3d_has_suffix(CPLCleanTrailingSlash(path), ".gdb") ? VSIReadDir(path) : NULL;
    for (char **name = names; name && *name; name++) {
        uint64_t own = 0;
        size += **name == '.' ? 0 : mix_file(&own, CPLFormFilename(path, *name, NULL));
        *hash += own;
    }
    CSLDestroy(names);
    return size;
}

v3d_tile v3d_tile_make(v3d_arena *arena, const v3d_arguments *arguments, const char *input, const char *root,
                       const char *extension)
{
    v3d_tile tile = {input, .format = arguments->format};
    if (!tile.format && arguments->options.repair.is_wanted && (tile.format = v3d_own_format(input)))
        extension = "";
    char *path = v3d_format(arena, "%s/%s", v3d_format(arena, "%s", CPLCleanTrailingSlash(arguments->output_folder)),
                            relative_name(arena, v3d_without_secrets(arena, input), v3d_without_secrets(arena, root),
                                          arguments->inputs[1] != NULL));
    const char *name = CPLGetFilename(path);
    tile.report = v3d_format(arena, "%s.report.json", path);
    tile.claim = v3d_format(arena, "%.*s.%s.begun", (int)(name - path), path, name);
    if (extension && !*extension && (v3d_has_suffix(path, ".gz") || v3d_has_suffix(path, ".zip")))
        *strrchr(path, '.') = '\0';
    if (extension)
        tile.output = v3d_format(arena, "%s%s%s", path, *extension ? "." : "", extension);
    uint64_t hash = 1;
    mix(&hash, V3D_VERSION);
    mix(&hash, arguments->options.between.cadastre   ? "cadastre"
               : arguments->options.between.clash    ? "clash"
               : arguments->options.repair.is_wanted ? "repair"
                                                     : "check");
    for (char **setting = arguments->settings; setting && *setting; setting++)
        mix(&hash, v3d_without_secrets(arena, *setting));
    tile.size = mix_dataset(arena, &hash, input);
    tile.fingerprint = v3d_format(arena, "%016llx", (unsigned long long)hash);
    return tile;
}

bool v3d_tile_is_finished(const v3d_tile *tile)
{
    v3d_input *report = v3d_open_input(tile->report);
    bool fits = v3d_report_ends_with(report, CPLSPrintf("\"fingerprint\":\"%s\"", tile->fingerprint));
    v3d_input_close(report);
    return fits && !v3d_exists(tile->claim) && (!tile->output || v3d_exists(tile->output));
}

const char *v3d_tile_claim(const v3d_tile *tile, const v3d_arguments *arguments)
{
    if (tile->output && v3d_same_file(tile->output, tile->input))
        return "its output would replace it; choose another --output-dir";
    bool is_ours = arguments->overwrite || v3d_exists(tile->claim) || v3d_exists(tile->report);
    if (!is_ours && tile->output && v3d_exists(tile->output))
        return CPLSPrintf("%.600s exists, and is from no earlier run; add --overwrite to replace it", tile->output);
    if (!arguments->overwrite && !v3d_report_may_replace(tile->report))
        return CPLSPrintf("%.600s exists and is no report; add --overwrite to replace it", tile->report);
    v3d_make_folder(CPLGetPath(tile->claim));
    FILE *file = v3d_open_file(tile->claim, "wb");
    if (!file || fclose(file) != 0)
        return CPLSPrintf("%.600s cannot be written: %s", tile->report, strerror(errno));
    return NULL;
}

void v3d_tile_release(const v3d_tile *tile, bool has_report)
{
    if (has_report || !tile->output || !v3d_exists(tile->output))
        VSIUnlink(tile->claim);
}

typedef struct failing {
    v3d_run *run;
    const char *cause;
} failing;

static void report_failure(void *data)
{
    v3d_run *run = ((failing *)data)->run;
    v3d_run_open_reports(run);
    v3d_run_fail(run, run->arguments->inputs[0], V3D_UNKNOWN_ERROR, ((failing *)data)->cause);
    v3d_run_finish(run, &run->arguments->options, NULL);
}

bool v3d_tile_check(const v3d_tile *tile, const v3d_arguments *arguments, int threads, const char *failure)
{
    v3d_arguments own = *arguments;
    own.inputs = (char *[]){(char *)tile->input, NULL};
    own.reports = (char *[]){(char *)tile->report, NULL};
    own.output = tile->output;
    own.format = tile->format ? tile->format : "GPKG";
    own.output_folder = NULL;
    own.fingerprint = tile->fingerprint;
    own.options.run.threads = threads;
    own.overwrite = own.quiet = own.is_tile = true;
    v3d_run *run = v3d_run_begin(&own);
    v3d_status status =
        failure ? v3d_arena_try(&run->tally.arena, NULL, report_failure, &(failing){run, failure}) : v3d_run_check(run);
    bool has_report = run->reports_written > 0;
    v3d_run_end(run, status);
    v3d_tile_release(tile, has_report);
    return has_report;
}
