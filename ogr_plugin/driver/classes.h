/* GDAL's classes over a job that the engine has opened. */
#ifndef V3D_DRIVER_CLASSES_H
#define V3D_DRIVER_CLASSES_H

#include "driver/driver.h"
#include "input/groups.h"
#include "output/between/first_pass.h"

#include <functional>
#include <map>
#include <memory>
#include <string>
#include <vector>

/* The data of a job's listener, which owns the job. */
struct Valid3DListener {
    v3d_job job;
    std::string watch, remark;
    bool hasRaisedFailure = false;
};

/* Raises a notice as a GDAL warning, or as a failure if data was lost. */
void Valid3DRaise(const char *path, const v3d_notice &notice);

/* A pass that tells GDAL of what goes wrong. */
class Valid3DPass
{
public:
    explicit Valid3DPass(v3d_pass_plan plan, bool quiet = false);
    ~Valid3DPass();
    Valid3DPass(const Valid3DPass &) = delete;
    Valid3DPass &operator=(const Valid3DPass &) = delete;

    /* The record in hand: NULL before the first, and after the last. */
    v3d_record *record() const { return m_record; }
    v3d_record *next();
    double progress() const;
    bool hasFailed() const { return !m_failure.empty(); }

private:
    v3d_dataset *m_dataset;
    const char *m_path;
    bool m_quiet;
    std::string m_failure;
    v3d_pass *m_pass = nullptr;
    v3d_record *m_record = nullptr;
};

/*
 * The tagged features of a native layer in a temporary file, filled as far as they have been read. Once complete, it
 * serves every dataset that is open on the same file with the same options, as QGIS has several.
 */
class Valid3DCache
{
public:
    static bool suits(const v3d_layer &layer);
    Valid3DCache(v3d_layer &layer, const std::string &connection);
    ~Valid3DCache();
    Valid3DCache(const Valid3DCache &) = delete;
    Valid3DCache &operator=(const Valid3DCache &) = delete;

    bool isComplete();
    bool isUsable();

    /* The first feature from `place` on whose box meets the window, which may be NULL. */
    OGRFeature *next(size_t &place, const OGREnvelope *window);

private:
    struct Rows;
    struct Shared;
    bool readOn();

    v3d_layer &m_layer;
    std::shared_ptr<Shared> m_shared;
    std::shared_ptr<Rows> m_rows;
    std::unique_ptr<Valid3DPass> m_pass;
};

/* What the tagged layer and the layer of errors share. */
class Valid3DLayer : public Valid3DCompatLayer
{
public:
    Valid3DLayer(v3d_layer &layer, OGRFeatureDefnH definition);

    V3D_CONST OGRFeatureDefn *GetLayerDefn() V3D_CONST override;
    void ResetReading() override { m_pass.reset(); }
    OGRFeature *GetNextFeature() override;
    OGRErr SetIgnoredFields(V3D_FIELD_NAMES names) override;

    /* If set, it is told how far reading has come, and may end it by returning false. */
    std::function<bool(double share)> onProgress;

    /* The next feature that the record gives this layer under its filters, or NULL. */
    virtual OGRFeature *take(v3d_record &record) = 0;

protected:
    virtual std::unique_ptr<Valid3DPass> start() = 0;
    v3d_pass_plan wholePlan() const;
    OGRErr setFilter(int field, OGRGeometry *geometry) override;
    OGRFeature *filter(OGRFeatureH feature, bool spatially);
    OGRFeature *withoutIgnored(OGRFeature *feature) const;

    v3d_layer &m_layer;
    OGRFeatureDefn *m_definition;
    bool m_ignoresFields = false;
    mutable bool m_awaitsTarget; /* to which ogr2ogr copies it */

    std::unique_ptr<Valid3DPass> m_pass;
};

class Valid3DTaggedLayer final : public Valid3DLayer
{
public:
    Valid3DTaggedLayer(const v3d_job &job, v3d_layer &layer, const std::string &connection);

    void ResetReading() override;
    OGRFeature *GetNextFeature() override;
    OGRErr SetIgnoredFields(V3D_FIELD_NAMES names) override;

    OGRFeature *take(v3d_record &record) override;
    OGRFeature *GetFeature(GIntBig fid) override;
    GIntBig GetFeatureCount(int force) override;
    OGRErr SetAttributeFilter(const char *query) override;
    const char *GetMetadataItem(const char *name, const char *domain) override;
    const char *GetFIDColumn() V3D_CONST override { return m_source ? m_source->GetFIDColumn() : "fid"; }
    OGRStyleTable *GetStyleTable() override { return m_source ? m_source->GetStyleTable() : nullptr; }
    int TestCapability(const char *capability) V3D_CONST override;

private:
    std::unique_ptr<Valid3DPass> start() override;
    OGRErr setFilter(int field, OGRGeometry *geometry) override;
    OGRErr extent(int field, OGREnvelope *envelope, bool force) override;
    bool forwardsFilters() const;
    bool isSourceFiltered() const;
    bool needsVerdicts() const { return m_poAttrQuery || m_layer.dataset->options.output.keep != V3D_KEEP_ALL; }

    const v3d_job &m_job;
    OGRLayer *m_source;
    std::unique_ptr<Valid3DPass> m_lookup; /* of GetFeature, kept because callers mostly ask in order */
    std::unique_ptr<Valid3DCache> m_cache; /* of a native layer */
    size_t m_cached = 0;                   /* the place in it */
    OGREnvelope m_extent;
    std::unique_ptr<char, void (*)(void *)> m_report{nullptr, free};
};

/* It makes a pass of its own, so that neither layer has to hold what the other has read. */
class Valid3DErrorLayer final : public Valid3DLayer
{
public:
    explicit Valid3DErrorLayer(v3d_layer &layer) : Valid3DLayer(layer, layer.errors) {}
    ~Valid3DErrorLayer() override;

    OGRFeature *take(v3d_record &record) override;
    void ResetReading() override;
    OGRFeature *GetNextFeature() override;
    OGRFeature *GetFeature(GIntBig fid) override;
    OGRErr SetAttributeFilter(const char *query) override;
    int TestCapability(const char *capability) V3D_CONST override;

private:
    bool isWanted(v3d_record &record);

    std::unique_ptr<Valid3DPass> start() override;
    OGRErr extent(int field, OGREnvelope *envelope, bool force) override { return scanExtent(field, envelope, force); }

    std::unique_ptr<v3d_handle, void (*)(v3d_handle *)> m_handle{nullptr, v3d_handle_release};
    std::unique_ptr<v3d_condition, void (*)(v3d_condition *)> m_condition{nullptr, v3d_condition_free};
    bool m_isWanted = false; /* by that, of the record in hand */
    GIntBig m_count = 0;
};

class Valid3DDataset final : public Valid3DStream
{
public:
    /* The job owns the dataset. */
    Valid3DDataset(Valid3DJob job, v3d_dataset *dataset, const std::string &connection);

    void showProgress(GDALProgressFunc progress, void *data) override;
    bool keepLayers(const std::vector<std::string> &names) override;

    int GetLayerCount() V3D_CONST override { return static_cast<int>(m_shown.size()); }
    V3D_CONST OGRLayer *GetLayer(int index) V3D_CONST override;
    OGRLayer *GetLayerByName(const char *name) override;
    int TestCapability(const char *capability) V3D_CONST override;
    void ResetReading() override;
    OGRFeature *GetNextFeature(OGRLayer **layer, double *done, GDALProgressFunc progress, void *data) override;
    char **GetFileList() override;
    std::vector<std::string> GetFieldDomainNames(CSLConstList options) const override;
    const OGRFieldDomain *GetFieldDomain(const std::string &name) const override;

private:
    GDALDataset *source() const { return m_dataset->ogr ? GDALDataset::FromHandle(m_dataset->ogr->whole) : nullptr; }
    OGRFeature *takeInterleaved(v3d_record &record, OGRLayer **layer);
    std::unique_ptr<Valid3DStream> openUnlisted(const std::string &layer) const;

    Valid3DJob m_job;
    v3d_dataset *m_dataset;
    std::vector<std::unique_ptr<Valid3DLayer>> m_layers; /* the tagged ones, then those of their errors */
    std::vector<OGRLayer *> m_shown;
    std::map<std::string, std::unique_ptr<Valid3DStream>> m_unlisted; /* layers that the source has only by name */
    std::unique_ptr<Valid3DPass> m_pass;
};

/* TOPOLOGY=BUILD and EXPORT give other tables than tagged ones, which are served from memory. NULL after an error. */
GDALDataset *Valid3DOpenTables(Valid3DJob job);

/* "VALID3D:{NAME=value;NAME="a;b"}:source". The options let GDAL open a dataset again from its description alone. */
struct Valid3DConnection {
    std::string source;
    CPLStringList options;

    /* Open options overrule those in the text. Raises an error and returns false if it is malformed. */
    bool read(const char *text, CSLConstList openOptions);
    std::string describe() const;
};

#endif
