/* TOPOLOGY=BUILD and EXPORT give other tables than tagged ones, which the driver serves from memory. */
#include "output/topology/topology.h"
#include "driver/driver.h"

namespace
{

bool build(v3d_topology_job *job, v3d_dataset *dataset, GDALDatasetH target)
{
    for (size_t i = 0; i < dataset->layers.count; i++) {
        CPLErrorReset();
        for (Valid3DPass pass(v3d_pass_plan_for(dataset, static_cast<int>(i))); pass.next();)
            v3d_topology_add(job, pass.record());
        if (CPLGetLastErrorType() == CE_Failure)
            return false;
    }
    return v3d_topology_build(job) && v3d_topology_write(job, target, nullptr);
}

} // namespace

GDALDataset *Valid3DDataset::toTopology()
{
    GDALDriverH memory = GDALGetDriverByName(V3D_GDAL_SINCE(3, 11) ? "MEM" : "Memory");
    GDALDatasetUniquePtr tables(GDALDataset::FromHandle(GDALCreate(memory, "", 0, 0, 0, GDT_Unknown, nullptr)));
    if (!tables)
        return nullptr;
    v3d_request request = v3d_pass_plan_for(m_dataset.get(), 0).request;
    std::unique_ptr<v3d_topology_job, void (*)(v3d_topology_job *)> job(v3d_topology_begin(&request), v3d_topology_end);
    GDALDatasetH target = GDALDataset::ToHandle(tables.get());
    bool builds = request.options.topology.verb == V3D_TOPOLOGY_BUILD;
    bool succeeded =
        builds ? build(job.get(), m_dataset.get(), target)
               : v3d_topology_read(job.get(), m_dataset.get()) && v3d_topology_export(job.get(), target, nullptr);
    if (succeeded && builds)
        tables->SetMetadataItem("VALID3D_COUNTS", v3d_topology_counts(job.get()));
    for (size_t i = 0; i < job->notices.count; i++)
        Valid3DRaise(m_dataset->path, job->notices.items[i]);
    return succeeded ? tables.release() : nullptr;
}
