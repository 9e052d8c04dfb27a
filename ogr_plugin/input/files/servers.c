/*
 * Datasets on servers. A database may keep a call waiting for good, as behind another client's lock, and its library
 * goes on waiting after a signal. So another thread keeps watch: while it is opened, and then while it is used.
 */
#include "input/files/files.h"

#include <pthread.h>
#include <signal.h>
#include <time.h>

bool v3d_is_connection(const char *name)
{
    if (!strchr(name, ':') || v3d_is_virtual(name) || v3d_exists(name) || v3d_gdal_problem())
        return false;
    v3d_register_drivers();
    for (int i = 0; i < GDALGetDriverCount(); i++) {
        GDALDriverH driver = GDALGetDriver(i);
        const char *prefix = GDALGetMetadataItem(driver, GDAL_DMD_CONNECTION_PREFIX, NULL);
        bool has_files = GDALGetMetadataItem(driver, GDAL_DCAP_VIRTUALIO, NULL);
        if (prefix && STARTS_WITH_CI(name, prefix) && !has_files)
            return true;
    }
    return STARTS_WITH_CI(name, "postgresql://");
}

/* ---- A thread, and a flag that it shares with its starter ---- */

typedef struct meeting {
    pthread_t thread;
    pthread_mutex_t lock;
    pthread_cond_t changed;
    bool is_over;
} meeting;

/* Signals are left to the threads of the caller. */
static bool start_thread(meeting *at, void *(*work)(void *data), void *data)
{
    pthread_mutex_init(&at->lock, NULL);
    pthread_cond_init(&at->changed, NULL);
#ifndef _WIN32
    sigset_t all, before;
    sigfillset(&all);
    pthread_sigmask(SIG_BLOCK, &all, &before);
#endif
    bool is_started = pthread_create(&at->thread, NULL, work, data) == 0;
#ifndef _WIN32
    pthread_sigmask(SIG_SETMASK, &before, NULL);
#endif
    return is_started;
}

/* Returns whether it is over, after a tenth of a second at most. */
static bool wait_briefly(meeting *at)
{
    enum { NANOSECONDS = 1000000000 };
    struct timespec until;
    clock_gettime(CLOCK_REALTIME, &until);
    until.tv_nsec += NANOSECONDS / 10;
    until.tv_sec += until.tv_nsec / NANOSECONDS;
    until.tv_nsec %= NANOSECONDS;
    pthread_mutex_lock(&at->lock);
    if (!at->is_over)
        pthread_cond_timedwait(&at->changed, &at->lock, &until);
    bool is_over = at->is_over;
    pthread_mutex_unlock(&at->lock);
    return is_over;
}

/* Returns whether the other side had ended it already. */
static bool end_meeting(meeting *at)
{
    pthread_mutex_lock(&at->lock);
    bool was_over = at->is_over;
    at->is_over = true;
    pthread_cond_signal(&at->changed);
    pthread_mutex_unlock(&at->lock);
    return was_over;
}

static void destroy_meeting(meeting *at)
{
    pthread_cond_destroy(&at->changed);
    pthread_mutex_destroy(&at->lock);
}

/* ---- Opening. There is no handle to cancel yet, so the caller walks away, and the opener tidies up after itself ----
 */

typedef struct opener {
    meeting meeting;
    char *name;
    unsigned flags;
    v3d_strings drivers, options;
    char **settings; /* of the caller's thread */
    v3d_strings warnings, failures;
    GDALDatasetH dataset;
} opener;

static void free_opener(opener *at)
{
    destroy_meeting(&at->meeting);
    v3d_strings *lists[] = {&at->drivers, &at->options, &at->warnings, &at->failures};
    for (size_t i = 0; i < V3D_COUNT(lists); i++)
        v3d_strings_free(lists[i]);
    CSLDestroy(at->settings);
    free(at->name);
    free(at);
}

static void CPL_STDCALL keep_message(CPLErr level, CPLErrorNum number, const char *message)
{
    opener *at = CPLGetErrorHandlerUserData();
    if (level == CE_Warning || level == CE_Failure)
        v3d_strings_add(level == CE_Warning ? &at->warnings : &at->failures, message);
    else
        CPLDefaultErrorHandler(level, number, message);
}

static void *open_on_thread(void *data)
{
    opener *at = data;
    CPLSetThreadLocalConfigOptions((const char *const *)at->settings);
    CPLPushErrorHandlerEx(keep_message, at);
    at->dataset = GDALOpenEx(at->name, at->flags, v3d_strings_view(&at->drivers), v3d_strings_view(&at->options), NULL);
    CPLPopErrorHandler();
    if (end_meeting(&at->meeting)) {
        GDALClose(at->dataset);
        pthread_detach(pthread_self());
        free_opener(at);
    }
    return NULL;
}

/* Frees the opener, unless it is still waiting. */
static GDALDatasetH await_opener(opener *at, const v3d_watch *watch)
{
    while (!wait_briefly(&at->meeting)) {
        if (v3d_is_cancelled((void *)watch) && !end_meeting(&at->meeting)) {
            CPLError(CE_Failure, CPLE_UserInterrupt, "it was interrupted");
            return NULL;
        }
    }
    pthread_join(at->meeting.thread, NULL);
    for (size_t i = 0; i < at->failures.count; i++)
        CPLError(CE_Failure, CPLE_AppDefined, "%s", at->failures.items[i]);
    for (size_t i = 0; i < at->warnings.count && at->dataset; i++)
        CPLError(CE_Warning, CPLE_AppDefined, "%s", at->warnings.items[i]);
    GDALDatasetH dataset = at->dataset;
    free_opener(at);
    return dataset;
}

GDALDatasetH v3d_open_watched_dataset(const char *name, unsigned flags, const char *const *drivers,
                                      const char *const *options, const v3d_watch *watch)
{
    if (watch && watch->should_stop && v3d_is_connection(name)) {
        opener *at = v3d_heap_zeroed(1, sizeof *at);
        *at = (opener){.name = v3d_heap_text(name), .flags = flags, .settings = CPLGetThreadLocalConfigOptions()};
        v3d_strings_add_all(&at->drivers, drivers);
        v3d_strings_add_all(&at->options, options);
        if (start_thread(&at->meeting, open_on_thread, at))
            return await_opener(at, watch);
        free_opener(at);
    }
    return GDALOpenEx(name, flags, drivers, options, NULL);
}

/* ---- Using. The server is told to cancel, so that no statement of ours stays in its queue for a lock ---- */

struct v3d_canceller {
    meeting meeting;
    GDALDatasetH database;
    v3d_watch watch;
};

/* A cancel that arrives between two statements does nothing, so it is repeated. */
static void *keep_cancelling(void *data)
{
    v3d_canceller *at = data;
    CPLPushErrorHandler(CPLQuietErrorHandler);
    while (!wait_briefly(&at->meeting))
        if (v3d_is_cancelled(&at->watch))
            GDALDatasetAbortSQL(at->database);
    CPLPopErrorHandler();
    return NULL;
}

v3d_canceller *v3d_canceller_start(GDALDatasetH database, const v3d_watch *watch)
{
    GDALDriverH driver = database && watch && watch->should_stop ? GDALGetDatasetDriver(database) : NULL;
    if (!driver || !EQUAL(GDALGetDriverShortName(driver), "PostgreSQL")) /* GDAL can cancel on no other server */
        return NULL;
    v3d_canceller *canceller = v3d_heap_zeroed(1, sizeof *canceller);
    *canceller = (v3d_canceller){.database = database, .watch = *watch};
    if (start_thread(&canceller->meeting, keep_cancelling, canceller))
        return canceller;
    destroy_meeting(&canceller->meeting);
    free(canceller);
    return NULL;
}

void v3d_canceller_stop(v3d_canceller *canceller)
{
    if (!canceller)
        return;
    end_meeting(&canceller->meeting);
    pthread_join(canceller->meeting.thread, NULL);
    destroy_meeting(&canceller->meeting);
    free(canceller);
}
