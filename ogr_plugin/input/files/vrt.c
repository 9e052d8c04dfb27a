#include "input/files/vrt.h"

CPLXMLNode *v3d_vrt_parse(const char *vrt)
{
    return strchr(vrt, '<') ? CPLParseXMLString(vrt) : CPLParseXMLFile(vrt);
}

v3d_phrase v3d_vrt_source(const CPLXMLNode *layer, const char *vrt)
{
    const char *place = CPLGetXMLValue(layer, "SrcDataSource", "");
    if (!CPLTestBool(CPLGetXMLValue(layer, "SrcDataSource.relativeToVRT", "0")))
        return v3d_say("%s", place);
    const char *prefix = STARTS_WITH_CI(place, "CSV:") ? "CSV:" : "";
    return v3d_say("%s%s", prefix, CPLProjectRelativeFilename(CPLGetPath(vrt), place + strlen(prefix)));
}

const char *v3d_vrt_source_layer(const CPLXMLNode *layer)
{
    return CPLGetXMLValue(layer, "SrcLayer", CPLGetXMLValue(layer, "name", ""));
}
