/* The fingerprint of a tile: a hash of all that its results depend on, by which a later run knows them to be current.
 */
#include "engine/tiles.h"

static void mix(uint64_t *hash, const char *text)
{
    *hash = v3d_hash_text(*hash, text);
}

/* Each file counts by its size and the time of its last change. Returns the sum of the sizes. */
static uint64_t mix_files(uint64_t *hash, const v3d_backing *backing)
{
    uint64_t size = 0;
    for (size_t i = 0; i < backing->files.count; i++) {
        v3d_file_facts facts = v3d_facts_of(backing->files.items[i].path);
        mix(hash, v3d_say("%lld %lld", (long long)facts.size, (long long)facts.seconds).text);
#ifdef __linux__
        mix(hash, v3d_say("%lld", (long long)facts.nanoseconds).text);
#endif
        size += facts.size;
    }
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

v3d_tile_options v3d_tile_options_of(v3d_arena *arena, const v3d_job *job)
{
    v3d_tile_options options = {.hash = 1};
    mix(&options.hash, V3D_VERSION);
    mix(&options.hash, command_of(&job->options));
    for (size_t i = 0; i < job->decisive.count; i++)
        mix(&options.hash, v3d_without_secrets(arena, job->decisive.items[i]));
    v3d_backing backing = {0};
    v3d_add_backing_of_options(&backing, job);
    mix_files(&options.hash, &backing);
    options.is_unsettled = backing.is_unsettled;
    v3d_backing_free(&backing);
    return options;
}

void v3d_tile_take_fingerprint(v3d_arena *arena, const v3d_job *job, v3d_tile_options options, v3d_tile *tile)
{
    v3d_backing backing = {0};
    v3d_add_backing_of_input(&backing, job, tile->input);
    tile->size = mix_files(&options.hash, &backing);
    tile->is_unsettled = options.is_unsettled || backing.is_unsettled;
    v3d_backing_free(&backing);
    tile->fingerprint = v3d_format(arena, "%016llx", (unsigned long long)options.hash);
}
