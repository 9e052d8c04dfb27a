/* GDAL has no way to follow or to stop the opening of a dataset. A file in its memory serves for both. */
#include "input/files/files.h"

#include <stdatomic.h>
#include <time.h>

/* The checks ask very often, and looking for the file takes a lock. What one thread has seen, all others must see. */
static bool is_file_gone(const char *watch)
{
    static atomic_llong times_gone;
    static _Thread_local struct {
        const char *watch;
        int64_t tick, times_gone;

    } last_seen;
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    int64_t tick = (int64_t)now.tv_sec * 100 + now.tv_nsec / 10000000;
    if (last_seen.watch == watch && last_seen.tick == tick && last_seen.times_gone == atomic_load(&times_gone))
        return false;
    last_seen.times_gone = atomic_load(&times_gone);
    VSIStatBufL status;

    bool is_gone = VSIStatL(watch, &status) != 0;
    atomic_fetch_add(&times_gone, is_gone);
    last_seen.watch = watch;
    last_seen.tick = tick;
    return is_gone;
}

bool v3d_is_cancelled(void *watch)
{
    const v3d_watch *own = watch;
    return own && (own->file ? is_file_gone(own->file) : own->should_stop(own->data));
}

const v3d_watch *v3d_watch_copy(v3d_arena *arena, const v3d_watch *watch)
{
    v3d_watch *copy = watch ? v3d_arena_copy(arena, watch, 1, sizeof *watch) : NULL;
    if (copy && copy->file)
        copy->file = v3d_format(arena, "%s", copy->file);
    return copy;
}

void v3d_tell_progress(const v3d_watch *watch, double share)
{
    if (watch && watch->show && share >= 0)
        watch->show(watch->data, fmin(share, 1));
    VSILFILE *file = watch && watch->file && share >= 0 ? VSIFOpenL(watch->file, "r+b") : NULL;
    if (!file)
        return;
    VSIFWriteL(CPLSPrintf("%03d", (int)(100 * fmin(share, 1))), 3, 1, file);
    VSIFCloseL(file);
}

v3d_input *v3d_open_watched_input(const char *path, const v3d_watch *watch)
{
    v3d_input *input = v3d_open_input(path);
    if (input && watch) {
        input->should_stop = v3d_is_cancelled;
        input->stop_data = (void *)watch;
    }
    return input;
}
