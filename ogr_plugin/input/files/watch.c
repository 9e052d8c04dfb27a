#include "input/files/files.h"

bool v3d_is_cancelled(void *watch)
{
    const v3d_watch *own = watch;
    return own && own->should_stop && own->should_stop(own->data);
}

void v3d_tell_progress(const v3d_watch *watch, double share)
{
    if (v3d_shows_progress(watch) && share >= 0)
        watch->show(watch->data, fmin(share, 1));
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
