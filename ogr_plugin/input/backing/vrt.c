/* The sources of a VRT. GDAL's own list leaves out those of unions and warped layers, and names no table. */
#include "input/files/vrt.h"
#include "input/backing/backing.h"

static const char *const roots[] = {"<OGRVRTDataSource", "<VRTDataset"};

static bool has_root(const char *text, const char *end)
{
    for (size_t i = 0; i < V3D_COUNT(roots); i++)
        if (v3d_find_text(text, end, roots[i]))
            return true;
    return false;
}

/* By its first bytes, as GDAL tells. A virtual file may be dear to open, so there the name decides. */
static bool is_vrt_file(const char *path)
{
    if (v3d_is_virtual(path))
        return v3d_has_suffix(path, ".vrt") || v3d_has_suffix(path, ".vrt.gz");
    char head[1024];
    FILE *file = v3d_kind_of(path) == V3D_REGULAR_FILE ? v3d_open_file(path, "rb") : NULL;
    if (!file)
        return false;
    size_t size = fread(head, 1, sizeof head, file);
    fclose(file);
    return has_root(head, head + size);
}

static void add_source(v3d_backing *backing, const CPLXMLNode *holder, const CPLXMLNode *source, const char *vrt)
{
    v3d_strings options = v3d_vrt_open_options(holder);
    v3d_phrase name = v3d_vrt_resolve(source, vrt);
    v3d_backing_add(backing, (v3d_named_dataset){.name = name.text,
                                                 .layer = v3d_vrt_source_layer(holder),
                                                 .sql = CPLGetXMLValue(holder, "SrcSQL", NULL),
                                                 .dialect = CPLGetXMLValue(holder, "SrcSQL.dialect", NULL),
                                                 .open_options = v3d_strings_view(&options)});
    v3d_strings_free(&options);
}

static bool is_source(const CPLXMLNode *node)
{
    return EQUAL(node->pszValue, "SrcDataSource") || EQUAL(node->pszValue, "SourceFilename") ||
           EQUAL(node->pszValue, "SourceDataset");
}

/* Of elements, and of VRTs within VRTs. GDAL gives up on those at 32. */
enum { DEEPEST_NESTING = 64 };

static void add_sources_below(v3d_backing *backing, const CPLXMLNode *holder, const char *vrt, int depth)
{
    for (const CPLXMLNode *child = holder->psChild; child && depth < DEEPEST_NESTING; child = child->psNext) {
        if (child->eType == CXT_Element && is_source(child))
            add_source(backing, holder, child, vrt);
        else if (child->eType == CXT_Element)
            add_sources_below(backing, child, vrt, depth + 1);
    }
}

/* Returns whether it is met for the first time. VRTs may name each other in a circle, and by ever longer paths. */
static bool note_description(v3d_backing *backing, const char *name)
{
    v3d_file_id id = v3d_file_id_of(name);
    v3d_phrase key = v3d_say("%s", name);
    if (v3d_is_file_id(id))
        key = v3d_say("%llx:%llx", (unsigned long long)id.device, (unsigned long long)id.number);
    if (v3d_strings_have(&backing->descriptions, key.text))
        return false;
    v3d_strings_add(&backing->descriptions, key.text);
    return true;
}

void v3d_backing_follow_vrt(v3d_backing *backing, const char *name)
{
    bool is_text = *name == '<' && has_root(name, strchr(name, '\0'));
    if ((!is_text && !is_vrt_file(name)) || backing->depth >= DEEPEST_NESTING || v3d_gdal_problem() ||
        !note_description(backing, name))
        return;
    CPLPushErrorHandler(CPLQuietErrorHandler); /* what is wrong with it is told when it is opened */
    CPLXMLNode *tree = v3d_vrt_parse(name);
    CPLPopErrorHandler();
    CPLErrorReset();
    backing->depth++;
    add_sources_below(backing, &(CPLXMLNode){.psChild = tree}, name, 0);
    backing->depth--;
    CPLDestroyXMLNode(tree);
}
