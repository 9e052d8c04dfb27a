#include "output/between/first_pass.h"

#include <ogr_feature.h>

#include <memory>

struct v3d_condition : OGRFeatureQuery {
};

v3d_condition *v3d_condition_new(OGRFeatureDefnH definition, const char *text)
{
    CPLErrorHandlerPusher quiet(CPLQuietErrorHandler);
    auto condition = std::make_unique<v3d_condition>();
    return condition->Compile(OGRFeatureDefn::FromHandle(definition), text) == OGRERR_NONE ? condition.release()
                                                                                           : nullptr;
}

bool v3d_condition_holds(v3d_condition *condition, OGRFeatureH feature)
{
    return condition->Evaluate(OGRFeature::FromHandle(feature));
}

void v3d_condition_free(v3d_condition *condition)
{
    delete condition;
}
