#include "driver/classes.h"
#include "output/layers/fields.h"

#include <mutex>
#include <unistd.h>

struct Valid3DCache::Rows {
    struct Entry {
        OGREnvelope box;
        size_t offset;
    };
    std::unique_ptr<FILE, int (*)(FILE *)> file{v3d_temporary_file(), fclose};
    std::vector<Entry> entries;
    size_t size = 0;
    bool isComplete = false, isBroken = !file;
};

struct Valid3DCache::Shared {
    std::mutex lock;
    std::shared_ptr<Rows> complete;
};

namespace
{

template <class Value> void put(std::string &bytes, const Value &value)
{
    bytes.append(reinterpret_cast<const char *>(&value), sizeof value);
}

template <class Value> Value take(const char *&at)
{
    Value value;
    memcpy(&value, at, sizeof value);
    at += sizeof value;
    return value;
}

/* A native layer has only numbers and text, and a number is its raw field. */
std::string pack(const OGRFeature &feature)
{
    std::string bytes;
    put(bytes, feature.GetFID());
    for (int i = 0; i < feature.GetFieldCount(); i++) {
        if (!feature.IsFieldSet(i))
            continue;
        put(bytes, i);
        bool isText = feature.GetFieldDefnRef(i)->GetType() == OFTString && !feature.IsFieldNull(i);
        put(bytes, isText);
        if (isText)
            bytes.append(feature.GetRawFieldRef(i)->String).push_back('\0');
        else
            put(bytes, *feature.GetRawFieldRef(i));
    }
    put(bytes, -1);
    if (const OGRGeometry *geometry = feature.GetGeometryRef()) {
        size_t start = bytes.size();
        bytes.resize(start + geometry->WkbSize());
        geometry->exportToWkb(wkbNDR, reinterpret_cast<unsigned char *>(&bytes[start]), wkbVariantIso);
    }
    return bytes;
}

OGRFeature *unpack(OGRFeatureDefn *definition, const std::string &bytes)
{
    auto *feature = new OGRFeature(definition);
    const char *at = bytes.data(), *end = at + bytes.size();
    feature->SetFID(take<GIntBig>(at));
    for (int field = 0; (field = take<int>(at)) >= 0;) {
        if (take<bool>(at)) {
            feature->SetField(field, at);
            at += strlen(at) + 1;
        } else {
            *feature->GetRawFieldRef(field) = take<OGRField>(at);
        }
    }
    OGRGeometry *geometry = nullptr;
    if (at < end)
        OGRGeometryFactory::createFromWkb(at, nullptr, &geometry, static_cast<size_t>(end - at));
    v3d_set_geometry(OGRFeature::ToHandle(feature), OGRGeometry::ToHandle(geometry));
    return feature;
}

} // namespace

/* Past this many rows, the file and its index would cost more than a map of them is worth. */
bool Valid3DCache::suits(const v3d_layer &layer)
{
    return layer.dataset->row_count <= 2000000;
}

Valid3DCache::Valid3DCache(v3d_layer &layer, const std::string &connection) : m_layer(layer)
{
    static std::mutex lock;
    static std::map<std::string, std::weak_ptr<Shared>> open;
    VSIStatBufL status{};
    bool isFile = !connection.empty() && !layer.dataset->spool && !STARTS_WITH(layer.dataset->place, "/vsi") &&
                  VSIStatL(layer.dataset->place, &status) == 0;
    std::string key = connection + CPLSPrintf(" %lld %lld %lld.%ld", static_cast<long long>(status.st_ino),
                                              static_cast<long long>(status.st_size),
                                              static_cast<long long>(status.st_ctim.tv_sec), status.st_ctim.tv_nsec);
    std::lock_guard<std::mutex> held(lock);
    for (auto at = open.begin(); at != open.end();)
        at = at->second.expired() ? open.erase(at) : std::next(at);
    m_shared = isFile ? open[key].lock() : nullptr;
    if (!m_shared)
        m_shared = std::make_shared<Shared>();
    if (isFile)
        open[key] = m_shared;
}

Valid3DCache::~Valid3DCache() = default;

bool Valid3DCache::isComplete()
{
    if (m_rows && m_rows->isComplete)
        return true;
    std::lock_guard<std::mutex> held(m_shared->lock);
    if (!m_shared->complete)
        return false;
    m_pass.reset();
    m_rows = m_shared->complete;
    return true;
}

bool Valid3DCache::isUsable()
{
    if (!isComplete() && !m_rows)
        m_rows = std::make_shared<Rows>();
    return !m_rows->isBroken;
}

/* Returns whether there was another feature. */
bool Valid3DCache::readOn()
{
    if (!m_pass)
        m_pass = std::make_unique<Valid3DPass>(v3d_pass_plan_for(m_layer.dataset, m_layer.index));
    v3d_record *record = m_pass->next();
    while (record && !v3d_record_is_kept(record))
        record = m_pass->next();
    if (!record) {
        std::lock_guard<std::mutex> held(m_shared->lock);
        m_rows->isComplete = !m_pass->hasFailed();
        m_shared->complete = m_rows->isComplete ? m_rows : m_shared->complete;
        return false;
    }
    std::unique_ptr<OGRFeature> feature(OGRFeature::FromHandle(v3d_record_take_feature(record)));
    std::string bytes = pack(*feature);
    Rows::Entry entry = {{}, m_rows->size};
    if (feature->GetGeometryRef())
        feature->GetGeometryRef()->getEnvelope(&entry.box);
    m_rows->isBroken = pwrite(fileno(m_rows->file.get()), bytes.data(), bytes.size(),
                              static_cast<off_t>(entry.offset)) != static_cast<ssize_t>(bytes.size());
    if (m_rows->isBroken) {
        CPLError(CE_Failure, CPLE_FileIO, "%s: there is no room in the temporary folder", m_layer.dataset->path);
        return false;
    }
    m_rows->entries.push_back(entry);
    m_rows->size += bytes.size();
    return true;
}

OGRFeature *Valid3DCache::next(size_t &place, const OGREnvelope *window)
{
    const Rows &rows = *m_rows;
    for (; place < rows.entries.size() || (!rows.isComplete && readOn()); place++) {
        const Rows::Entry &entry = rows.entries[place];
        if (window && !window->Intersects(entry.box))
            continue;
        std::string bytes((++place < rows.entries.size() ? rows.entries[place].offset : rows.size) - entry.offset,
                          '\0');
        if (pread(fileno(rows.file.get()), bytes.data(), bytes.size(), static_cast<off_t>(entry.offset)) ==
            static_cast<ssize_t>(bytes.size()))
            return unpack(OGRFeatureDefn::FromHandle(m_layer.tagged), bytes);
        CPLError(CE_Failure, CPLE_FileIO, "%s: a temporary file cannot be read", m_layer.dataset->path);
        break;
    }
    return nullptr;
}
