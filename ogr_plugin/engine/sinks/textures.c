#include "engine/sinks/textures.h"

#include "engine/files/copies.h"
#include "engine/sinks/references.h"

/* From the best to the worst. */
typedef enum fate { IN_PLACE, MISSING, STAYS_BEHIND, FATES } fate;

typedef struct carrying {
    v3d_sink *sink;
    const v3d_format_writer *writer;
    const char *from; /* the input's folder */
    v3d_phrase to;    /* the output's */
    int depth;        /* of that, below the folder that may be written to */
    v3d_arena arena, scratch, of_materials;
    v3d_names paths;
    V3D_LIST(fate) fates;        /* for each path */
    V3D_LIST(uint64_t) offsets;  /* of the paths whose files stay behind */
    size_t counts[FATES];        /* of paths */
    const char *examples[FATES]; /* the first of them */
    v3d_input *text, *materials;
    const char *materials_folder; /* of the file in hand, as a relative path */
    fate of_maps;                 /* the worst in that file */
    FILE *copy;
} carrying;

/* ---- Paths ---- */

v3d_phrase v3d_textures_folder(const v3d_dataset *dataset)
{
    static const char packed[] = "/vsigzip/";
    const char *place = dataset->spool ? dataset->given : dataset->place;
    while (STARTS_WITH(place, packed))
        place += strlen(packed);
    bool is_pipe =
        v3d_is_standard_input(dataset->given) || (!v3d_is_virtual(place) && v3d_kind_of(place) != V3D_REGULAR_FILE);
    return is_pipe ? (v3d_phrase){""} : v3d_path_folder(place);
}

/* What starts with a slash, a drive or a scheme means the same from anywhere. */
static bool is_relative(const char *path)
{
    return !strchr("/\\#", *path) && path[strcspn(path, ":/\\")] != ':';
}

/* With forward slashes, and any ".." at its start. */
static v3d_phrase tidied(const char *path)
{
    v3d_phrase given = v3d_say("%s", path), tidy = {""};
    int names = 0;
    for (char *rest, *part = strtok_r(given.text, "/\\", &rest); part; part = strtok_r(NULL, "/\\", &rest)) {
        bool climbs = strcmp(part, "..") == 0;
        if (climbs && names > 0) {
            char *slash = strrchr(tidy.text, '/');
            *(slash ? slash : tidy.text) = '\0';
            names--;
        } else if (strcmp(part, ".") != 0) {
            tidy = v3d_say("%s%s%s", tidy.text, *tidy.text ? "/" : "", part);
            names += !climbs;
        }
    }
    return tidy;
}

static v3d_phrase without_percents(const char *path)
{
    v3d_phrase plain = v3d_say("%s", path);
    char *to = plain.text;
    for (const char *at = plain.text; *at; at++) {
        bool is_escape = *at == '%' && strspn(at + 1, "0123456789abcdefABCDEF") >= 2;
        if (is_escape) {
            *to++ = (char)strtol((char[]){at[1], at[2], '\0'}, NULL, 16);
            at += 2;
        } else {
            *to++ = *at;
        }
    }
    *to = '\0';
    return plain;
}

/* Within an archive, GDAL does not follow "..". */
static v3d_phrase in_input(const carrying *job, const char *path)
{
    v3d_phrase folder = v3d_say("%s", job->from);
    for (; v3d_is_virtual(folder.text) && STARTS_WITH(path, "../") && !v3d_has_suffix(folder.text, "}"); path += 3)
        folder = v3d_path_folder(folder.text);
    return v3d_path_join(folder.text, path);
}

/* A file must not make us call out, so nothing is looked for beside one that came over the network. */
static bool is_in_input(const carrying *job, const char *path)
{
    return v3d_is_on_this_machine(job->from) && v3d_kind_of(in_input(job, path).text) == V3D_REGULAR_FILE;
}

/* The tidy path of the file that is meant; empty if the input has none. A URI may have escapes, such as %20. */
static v3d_phrase find_in_input(const carrying *job, const char *path)
{
    v3d_phrase found = tidied(path);
    if (!is_in_input(job, found.text))
        found = tidied(without_percents(path).text);
    return is_in_input(job, found.text) ? found : (v3d_phrase){""};
}

static bool leaves_output(const carrying *job, const char *tidy)
{
    int climbs = 0;
    for (; STARTS_WITH(tidy, "../"); tidy += 3)
        climbs++;
    return climbs > job->depth;
}

/* ---- One file ---- */

static fate carry_file(const carrying *job, const char *tidy)
{
    v3d_phrase from = in_input(job, tidy), to = v3d_path_join(job->to.text, tidy);
    if (v3d_is_virtual(to.text))
        return STAYS_BEHIND;
    if (!v3d_exists(to.text) && !leaves_output(job, tidy) &&
        v3d_copy_unless_there(from.text, to.text, v3d_say("%s.copy", job->sink->staging.path).text))
        return IN_PLACE;
    return v3d_have_same_bytes(from.text, to.text) ? IN_PLACE : STAYS_BEHIND;
}

/* A georeferenced texture may have its place in a file beside it: a.tif in a.tfw, a.tifw or a.wld. */
static void carry_world_files(const carrying *job, const char *image)
{
    const char *extension = v3d_path_extension(image);
    if (!*extension)
        return;
    const v3d_phrase endings[] = {v3d_say("%c%cw", *extension, extension[strlen(extension) - 1]),
                                  v3d_say("%sw", extension), v3d_say("wld")};
    for (size_t i = 0; i < V3D_COUNT(endings); i++) {
        v3d_phrase path = v3d_path_with_extension(image, endings[i].text);
        if (is_in_input(job, path.text))
            carry_file(job, path.text);
    }
}

static void note(carrying *job, fate outcome, const char *path)
{
    if (job->counts[outcome]++ == 0)
        job->examples[outcome] = v3d_format(&job->arena, "%s", path);
}

/* ---- The materials of an OBJ file, whose own paths start in their folder ---- */

static bool is_map(v3d_reference_search *search, const char *path)
{
    const carrying *job = search->data;
    return *find_in_input(job, v3d_path_join(job->materials_folder, path).text).text;
}

static void carry_map(v3d_reference_search *search, v3d_reference map)
{
    carrying *job = search->data;
    if (!is_relative(map.path))
        return;
    v3d_phrase found = find_in_input(job, v3d_path_join(job->materials_folder, map.path).text);
    if (!*found.text)
        note(job, MISSING, map.path);
    else if (carry_file(job, found.text) != IN_PLACE)
        job->of_maps = STAYS_BEHIND;
}

/* They stay behind with any of their maps. */
static fate carry_materials(carrying *job, const char *tidy)
{
    job->of_maps = IN_PLACE;
    job->materials_folder = v3d_format(&job->arena, "%s", v3d_path_folder(tidy).text);
    job->of_materials.escape = job->arena.escape;
    if ((job->materials = v3d_open_input(in_input(job, tidy).text)))
        v3d_find_material_references(
            &(v3d_reference_search){job->materials, &job->arena, &job->of_materials, is_map, carry_map, job});
    v3d_input_close(job->materials);
    job->materials = NULL;
    return job->of_maps == IN_PLACE ? carry_file(job, tidy) : STAYS_BEHIND;
}

/* ---- All paths of the output ---- */

static fate carry_named(carrying *job, const char *path)
{
    v3d_phrase found = find_in_input(job, path);
    if (!*found.text)
        return MISSING;
    if (job->writer == &v3d_obj_writer)
        return carry_materials(job, found.text);
    fate outcome = carry_file(job, found.text);
    if (outcome == IN_PLACE && job->writer == &v3d_citygml_writer)
        carry_world_files(job, found.text);
    return outcome;
}

static bool is_named_file(v3d_reference_search *search, const char *path)
{
    return *find_in_input(search->data, path).text;
}

static void carry_reference(v3d_reference_search *search, v3d_reference reference)
{
    carrying *job = search->data;
    if (!is_relative(reference.path))
        return;
    if (v3d_is_interrupted(job->sink->job))
        v3d_arena_abandon(&job->arena, V3D_INTERRUPTED);
    uint32_t number = v3d_names_intern(&job->arena, &job->paths, reference.path);
    if (number == job->fates.count) {
        fate outcome = carry_named(job, reference.path);
        V3D_PUSH(&job->arena, job->fates) = outcome;
        note(job, outcome, reference.path);
    }
    if (job->fates.items[number] == STAYS_BEHIND)
        V3D_PUSH(&job->arena, job->offsets) = reference.offset;
}

static void copy_text(carrying *job, uint64_t offset, uint64_t end)
{
    for (v3d_span text; offset < end && v3d_span_size(text = v3d_input_view(job->text, offset, 1)) > 0;) {
        size_t size = (size_t)V3D_MIN(v3d_span_size(text), end - offset);
        fwrite(text.at, 1, size, job->copy);
        offset += size;
    }
}

/* Puts the way from the output's folder to the input's before each path whose file stays behind. */
static void redirect(carrying *job, const char *way)
{
    const char *staged = job->sink->staging.path;
    const char *prefix = v3d_reference_escaped(&job->arena, job->writer, way);
    v3d_phrase path = v3d_say("%s.copy", staged);
    if (!(job->copy = v3d_create_file(path.text, &job->sink->failure)))
        return;
    if (job->text->mark_size > 0)
        fputs("\xEF\xBB\xBF", job->copy);
    uint64_t offset = 0;
    for (size_t i = 0; i < job->offsets.count; offset = job->offsets.items[i++]) {
        copy_text(job, offset, job->offsets.items[i]);
        fputs(prefix, job->copy);
    }
    copy_text(job, offset, UINT64_MAX);
    bool has_failed = ferror(job->copy) || job->text->failure;
    v3d_input_close(job->text);
    job->text = NULL;
    if (fclose(job->copy) != 0 || has_failed || !v3d_rename(path.text, staged))
        v3d_fail_to_write(&job->sink->failure, V3D_UNKNOWN_ERROR);
}

static void warn(const carrying *job, fate outcome, const char *cause)
{
    size_t count = job->counts[outcome];
    if (count == 0)
        return;
    v3d_phrase others = count > 1 ? v3d_say(" and %s more", v3d_grouped(count - 1).text) : (v3d_phrase){""};
    v3d_phrase text = v3d_say("it names the file '%.300s'%s, %s", job->examples[outcome], others.text, cause);
    v3d_tell_listener(job->sink->job, job->sink->path, &(v3d_notice){V3D_WARNING, 0, text.text});
}

#define NOT_COPIED "which cannot be copied, as its place is outside the output's folder, taken or not writable; "

static void carry_all(void *data)
{
    carrying *job = data;
    v3d_find_references(
        &(v3d_reference_search){job->text, &job->arena, &job->scratch, is_named_file, carry_reference, job},
        job->writer);
    warn(job, MISSING, "which was not found beside the input, and so is not beside the output either");
    v3d_phrase way = job->offsets.count > 0 ? v3d_way_between(job->to.text, job->from) : (v3d_phrase){""};
    if (*way.text)
        redirect(job, way.text);
    warn(job, STAYS_BEHIND,
         *way.text ? NOT_COPIED "the path now leads to the input's file" : NOT_COPIED "the path does not lead to it");
}

static int depth_below(const char *folder, const char *top)
{
    int depth = 0;
    for (const char *at = folder + strlen(v3d_path_without_last_slash(top).text); *at; at++)
        depth += *at == '/';
    return depth;
}

void v3d_textures_carry(v3d_sink *sink, const char *folder)
{
    if (!*folder || !sink->staging.path || v3d_has_failed(&sink->failure))
        return;
    carrying job = {sink, sink->rewriter->writer, folder, v3d_path_folder(sink->path)};
    if (v3d_same_file(folder, job.to.text) || !(job.text = v3d_open_input(sink->staging.path)))
        return;
    if (sink->job->tile_folder)
        job.depth = depth_below(job.to.text, sink->job->tile_folder);
    v3d_status status = v3d_arena_try(&job.arena, &job.scratch, carry_all, &job);
    if (status != V3D_OK)
        v3d_fail(&sink->failure, V3D_LIMIT_EXCEEDED, "its textures were not all copied: %s",
                 status == V3D_INTERRUPTED ? "the run was interrupted" : "there is not enough memory");
    v3d_input_close(job.materials);
    v3d_input_close(job.text);
    v3d_arena_free(&job.of_materials);
    v3d_arena_free(&job.scratch);
    v3d_arena_free(&job.arena);
}
