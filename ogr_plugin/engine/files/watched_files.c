/*
 * Many OGR drivers ignore a failed write, and leave a short file without a word. So they write through a virtual file
 * system that only passes calls on, and notes the first failure.
 */
#include "engine/files/watched_files.h"

#include <errno.h>
#include <pthread.h>

#ifndef EDQUOT
#define EDQUOT ENOSPC
#endif

#define PREFIX "/vsivalid3d/"

static _Thread_local int first_failure;
static _Thread_local const v3d_crash_guard *driver_guard;

static void note_failure_if(bool has_failed)
{
    if (has_failed && !first_failure)
        first_failure = errno ? errno : EIO;
}

static int noting_status(int status)
{
    note_failure_if(status != 0);
    return status;
}

static void *open_file(void *data, const char *path, const char *access)
{
    (void)data;
    VSILFILE *file = VSIFOpenL(path, access);
    note_failure_if(!file && (errno == ENOSPC || errno == EDQUOT));
    return file;
}

static size_t write_file(void *file, const void *items, size_t size, size_t count)
{
    size_t written = VSIFWriteL(items, size, count, file);
    note_failure_if(written < count && size > 0);
    return written;
}

static size_t read_file(void *file, void *items, size_t size, size_t count)
{
    return first_failure && driver_guard ? driver_guard->read(file, items, size, count)
                                         : VSIFReadL(items, size, count, file);
}

static int seek_file(void *file, vsi_l_offset offset, int whence)
{
    int status = noting_status(VSIFSeekL(file, offset, whence));
    return status != 0 && driver_guard ? driver_guard->seek_again(file, offset, whence) : status;
}

static vsi_l_offset tell_file(void *file)
{
    return VSIFTellL(file);
}

static int is_at_end(void *file)
{
    return VSIFEofL(file);
}

static int flush_file(void *file)
{
    return noting_status(VSIFFlushL(file));
}

static int truncate_file(void *file, vsi_l_offset size)
{
    return noting_status(VSIFTruncateL(file, size));
}

/* As GDAL 3.13 completes an ODS file, it closes one twice, and passes NULL the second time. */
static int close_file(void *file)
{
    return file ? noting_status(VSIFCloseL(file)) : 0;
}

static int stat_path(void *data, const char *path, VSIStatBufL *status, int flags)
{
    (void)data;
    return VSIStatExL(path, status, flags);
}

static int unlink_path(void *data, const char *path)
{
    (void)data;
    return VSIUnlink(path);
}

static int rename_path(void *data, const char *from, const char *to)
{
    (void)data;
    return VSIRename(from, to);
}

static int make_folder(void *data, const char *path, long mode)
{
    (void)data;
    return VSIMkdir(path, mode);
}

static int remove_folder(void *data, const char *path)
{
    (void)data;
    return VSIRmdir(path);
}

static char **list_folder(void *data, const char *path, int most)
{
    (void)data;
    return VSIReadDirEx(path, most);
}

/* Member by member, as the GDAL in use may know of fewer than its header here. */
static void install(void)
{
    VSIFilesystemPluginCallbacksStruct *calls = VSIAllocFilesystemPluginCallbacksStruct();
    calls->stat = stat_path;
    calls->unlink = unlink_path;
    calls->rename = rename_path;
    calls->mkdir = make_folder;
    calls->rmdir = remove_folder;
    calls->read_dir = list_folder;
    calls->open = open_file;
    calls->tell = tell_file;
    calls->seek = seek_file;
    calls->read = read_file;
    calls->eof = is_at_end;
    calls->write = write_file;
    calls->flush = flush_file;
    calls->truncate = truncate_file;
    calls->close = close_file;
    VSIInstallPluginHandler(PREFIX, calls);
    VSIFreeFilesystemPluginCallbacksStruct(calls);
}

/* SQLite and netCDF check their own writes. The one is faster on a plain path, and the other needs it. */
v3d_phrase v3d_watched_path(GDALDriverH driver, const char *path, const v3d_crash_guard *guard)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    static const char *const unwatched[] = {"GPKG", "SQLite", "netCDF", NULL};
    if (CSLFindString((char **)unwatched, GDALGetDriverShortName(driver)) >= 0 ||
        !GDALGetMetadataItem(driver, GDAL_DCAP_VIRTUALIO, NULL))
        return v3d_say("%s", path);
    pthread_once(&once, install);
    driver_guard = guard;
    return v3d_say(PREFIX "%s", path);
}

int v3d_take_write_failure(void)
{
    int failure = first_failure;
    first_failure = 0;
    return failure;
}
