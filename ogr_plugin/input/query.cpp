/* One layer of a dataset, or the result of a statement, as a dataset that can be opened again like any other. */
#include "input/compat.h"
#include "input/dataset.h"

namespace
{

class Query final : public GDALDataset
{
public:
    Query(GDALDataset *source, OGRLayer *layer, bool isResult) : m_source(source), m_layer(layer), m_isResult(isResult)
    {
        poDriver = source->GetDriver();
        GDALDataset::SetDescription(source->GetDescription());
    }
    Query(const Query &) = delete;
    Query &operator=(const Query &) = delete;
    ~Query() override
    {
        if (m_isResult)
            m_source->ReleaseResultSet(m_layer);
        m_source->ReleaseRef();
    }

    int GetLayerCount() V3D_CONST override { return 1; }
    V3D_CONST OGRLayer *GetLayer(int index) V3D_CONST override { return index == 0 ? m_layer : nullptr; }
    char **GetFileList() override { return m_source->GetFileList(); }
    int TestCapability(const char *name) V3D_CONST override
    {
        return !EQUAL(name, ODsCRandomLayerRead) && m_source->TestCapability(name);
    }
    const OGRFieldDomain *GetFieldDomain(const std::string &name) const override
    {
        return m_source->GetFieldDomain(name);
    }

    GDALDataset *source(int *layer)
    {
        for (int i = 0; !m_isResult && i < m_source->GetLayerCount(); i++)
            *layer = m_source->GetLayer(i) == m_layer ? i : *layer;
        return m_source;
    }

private:
    GDALDataset *m_source;
    OGRLayer *m_layer;
    bool m_isResult;
};

/* It is run for each handle, and so must be no command such as DELETE. */
bool onlyReads(const char *sql)
{
    sql += strspn(sql, " \t\r\n(");
    return STARTS_WITH_CI(sql, "SELECT") || STARTS_WITH_CI(sql, "WITH");
}

} // namespace

GDALDatasetH v3d_query_open(GDALDatasetH handle, const v3d_options *options)
{
    GDALDataset *source = GDALDataset::FromHandle(handle);
    const char *sql = options->input.sql, *name = options->input.layer;
    if (!source || (!sql && !name))
        return handle;
    OGRLayer *layer = !sql             ? source->GetLayerByName(name)
                      : onlyReads(sql) ? source->ExecuteSQL(sql, nullptr, options->input.dialect)
                                       : nullptr;
    if (layer)
        return GDALDataset::ToHandle(new Query(source, layer, sql != nullptr));
    if (sql)
        CPLError(CE_Failure, CPLE_IllegalArg, "SQL must be a SELECT statement that gives a layer");
    else
        CPLError(CE_Failure, CPLE_IllegalArg, "there is no layer '%s'", name);
    source->ReleaseRef();
    return nullptr;
}

GDALDatasetH v3d_query_source(GDALDatasetH handle, int *layer)
{
    auto *query = dynamic_cast<Query *>(GDALDataset::FromHandle(handle));
    *layer = -1;
    return query ? GDALDataset::ToHandle(query->source(layer)) : handle;
}
