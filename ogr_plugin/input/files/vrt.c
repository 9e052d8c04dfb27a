#include "input/files/vrt.h"

CPLXMLNode *v3d_vrt_parse(const char *vrt)
{
    return *vrt == '<' ? CPLParseXMLString(vrt) : CPLParseXMLFile(vrt);
}

/* In CSV:roofs.csv, what is relative is the part after the driver's name. GDAL follows a link to the VRT. */
v3d_phrase v3d_vrt_resolve(const CPLXMLNode *source, const char *vrt)
{
    const char *name = CPLGetXMLValue(source, "", "");
    if (*vrt == '<' || !CPLTestBool(CPLGetXMLValue(source, "relativeToVRT", "0")) || v3d_is_connection(name))
        return v3d_say("%s", name);
    size_t letters = strspn(name, "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789_");
    size_t prefix = letters > 1 && name[letters] == ':' ? letters + 1 + (name[letters + 1] == '"') : 0;
    v3d_phrase folder = v3d_path_folder(v3d_real_path(vrt).text);
    return v3d_say("%.*s%s", (int)prefix, name, CPLProjectRelativeFilename(folder.text, name + prefix));
}

v3d_phrase v3d_vrt_source(const CPLXMLNode *layer, const char *vrt)
{
    const CPLXMLNode *source = layer->psChild;
    while (source && !EQUAL(source->pszValue, "SrcDataSource"))
        source = source->psNext;
    return source ? v3d_vrt_resolve(source, vrt) : v3d_say("%s", "");
}

const char *v3d_vrt_source_layer(const CPLXMLNode *layer)
{
    return CPLGetXMLValue(layer, "SrcLayer", CPLGetXMLValue(layer, "name", ""));
}

v3d_strings v3d_vrt_open_options(const CPLXMLNode *layer)
{
    v3d_strings options = {0};
    for (const CPLXMLNode *list = layer->psChild; list; list = list->psNext)
        for (const CPLXMLNode *at = list->psChild; at && EQUAL(list->pszValue, "OpenOptions"); at = at->psNext)
            v3d_strings_add(&options, v3d_say("%s=%s", CPLGetXMLValue(at, "key", ""), CPLGetXMLValue(at, "", "")).text);
    return options;
}
