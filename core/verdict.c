#include "verdict.h"

#include "text.h"

#include <math.h>

v3d_verdict v3d_verdict_empty(void)
{
    return (v3d_verdict){.volume = NAN, .area = NAN};
}

v3d_fault *v3d_verdict_add(v3d_arena *arena, v3d_verdict *verdict, v3d_code code, const char *detail)
{
    v3d_error error = {.code = code, .location = {NAN, NAN, NAN}, .value = NAN, .tolerance = NAN};
    error.solid = error.shell = error.face = error.other_solid = error.other_shell = error.other_face = -1;
    error.message = v3d_format(arena, "%d %s: %s", (int)code, v3d_code_find((int)code)->title, detail);
    V3D_PUSH(arena, verdict->faults) = (v3d_fault){error, detail, {V3D_NONE, V3D_NONE}, .thickness = NAN};
    verdict->volume = NAN;
    return &V3D_LAST(verdict->faults);
}

void v3d_verdict_codes(const v3d_verdict *verdict, v3d_code_set *codes)
{
    for (size_t i = 0; i < verdict->faults.count; i++)
        v3d_code_set_add(codes, (int)verdict->faults.items[i].error.code);
}

v3d_validity v3d_verdict_validity(const v3d_verdict *verdict)
{
    if (verdict->faults.count > 0)
        return V3D_INVALID;
    return verdict->unchecked || verdict->face_count == 0 ? V3D_UNCHECKED : V3D_VALID;
}

v3d_primitive v3d_verdict_primitive(const v3d_verdict *verdict)
{
    return verdict->primitive;
}

size_t v3d_verdict_error_count(const v3d_verdict *verdict)
{
    return verdict->faults.count;
}

const v3d_error *v3d_verdict_error(const v3d_verdict *verdict, size_t index)
{
    return index < verdict->faults.count ? &verdict->faults.items[index].error : NULL;
}

const char *v3d_verdict_unchecked(const v3d_verdict *verdict)
{
    return verdict->unchecked;
}

double v3d_verdict_volume(const v3d_verdict *verdict)
{
    return verdict->volume;
}

double v3d_verdict_area(const v3d_verdict *verdict)
{
    return verdict->area;
}
