/* The VALID3D driver, as the algorithms of the `gdal` program know it. Its classes are in classes.h. */
#ifndef V3D_DRIVER_DRIVER_H
#define V3D_DRIVER_DRIVER_H

#include "engine/engine.h"
#include "input/compat.h"

#include <memory>
#include <string>
#include <vector>

struct Valid3DJobDeleter {
    void operator()(v3d_job *job) const;
};
using Valid3DJob = std::unique_ptr<v3d_job, Valid3DJobDeleter>;

/*
 * A job whose notices are raised as GDAL's warnings and errors. `watch` is NULL, or a file in /vsimem/ that gets the
 * progress, and whose removal stops the work.
 */
Valid3DJob Valid3DNewJob(const char *watch = nullptr);

/* Tagged layers that are checked as they are read. */
class Valid3DStream : public GDALDataset
{
public:
    /* As its layers are read in turn. GDAL's own progress is off whenever a layer cannot be counted quickly. */
    virtual void showProgress(GDALProgressFunc progress, void *data) = 0;

    /* Hides all other layers, unless the list is empty. Raises an error if one is not there. */
    virtual bool keepLayers(const std::vector<std::string> &names) = 0;
};

/* The one input of the job. NULL after an error. Datasets of one `connection`, unless that is empty, share a cache. */
std::unique_ptr<Valid3DStream> Valid3DOpen(Valid3DJob job, const std::string &connection = "");

/* algorithms/gdal/check3d.cpp, from GDAL 3.12 on. */
void Valid3DDeclareAlgorithm();

#endif
