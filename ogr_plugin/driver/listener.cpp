/* How the driver hears of a job. GDAL has no way to follow or to stop the opening of a dataset, so a file serves for
 * both. */
#include "driver/classes.h"

#include <atomic>
#include <chrono>

namespace
{

/*
 * The checks ask very often, and looking for the file takes a lock. So a thread looks once in a hundredth of a second,
 * and whenever any thread has missed a file: what one has seen, all others must see.
 */
bool isWatchGone(void *data)
{
    using namespace std::chrono;
    static std::atomic<int64_t> timesGone;
    static thread_local struct {
        const void *listener;
        int64_t tick, timesGone;
    } lastSeen;
    int64_t tick = duration_cast<milliseconds>(steady_clock::now().time_since_epoch()).count() / 10;
    if (lastSeen.listener == data && lastSeen.tick == tick && lastSeen.timesGone == timesGone)
        return false;
    lastSeen = {data, tick, timesGone};
    VSIStatBufL status;
    bool isGone = VSIStatL(static_cast<Valid3DListener *>(data)->watch.c_str(), &status) != 0;
    timesGone += isGone;
    return isGone;
}

void writeProgress(void *data, double share)
{
    VSILFILE *file = VSIFOpenL(static_cast<Valid3DListener *>(data)->watch.c_str(), "r+b");
    if (!file)
        return;
    VSIFWriteL(CPLSPrintf("%03d", static_cast<int>(100 * share)), 3, 1, file);
    VSIFCloseL(file);
}

/* Only a pass counts its notices. What ends one is a failure to read, as it is for a layer. */
void raiseNotice(void *data, const char *file, const v3d_notice *notice, uint64_t number)
{
    static_cast<Valid3DListener *>(data)->hasRaisedFailure |= notice->severity == V3D_BROKEN_FILE;
    if (number > 0 && notice->severity == V3D_BROKEN_FILE)
        CPLError(CE_Failure, CPLE_FileIO, "%s", v3d_notice_describe(file, notice).text);
    else
        Valid3DRaise(file, *notice);
}

} // namespace

void Valid3DRaise(const char *path, const v3d_notice &notice)
{
    CPLError(notice.severity == V3D_BROKEN_FILE ? CE_Failure : CE_Warning,
             notice.code == V3D_WRONG_INPUT_PARAMETERS ? CPLE_IllegalArg : CPLE_AppDefined, "%s",
             v3d_notice_describe(path, &notice).text);
}

Valid3DJob Valid3DNewJob(const char *watch)
{
    auto *own = new Valid3DListener{v3d_job_default(), watch ? watch : ""};
    v3d_listener &listener = own->job.listener;
    listener.data = own;
    listener.should_stop = watch ? isWatchGone : nullptr;
    listener.on_preparing = watch ? writeProgress : nullptr;
    listener.on_notice = raiseNotice;
    listener.on_remark = [](void *data, const char *text) { static_cast<Valid3DListener *>(data)->remark = text; };
    return Valid3DJob(&own->job);
}

void Valid3DJobDeleter::operator()(v3d_job *job) const
{
    v3d_engine_release(job);
    delete static_cast<Valid3DListener *>(job->listener.data);
}
