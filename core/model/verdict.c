#include "model/verdict.h"

#include "base/text.h"

#include <math.h>

v3d_verdict v3d_verdict_empty(void)
{
    return (v3d_verdict){.volume = NAN, .area = NAN};
}

v3d_full_error *v3d_verdict_add(v3d_arena *arena, v3d_verdict *verdict, v3d_code code, const char *detail)
{
    v3d_error base = {.code = code, .location = {NAN, NAN, NAN}, .value = NAN, .tolerance = NAN};
    base.solid = base.shell = base.face = base.other_solid = base.other_shell = base.other_face = -1;
    base.message = v3d_format(arena, "%d %s: %s", (int)code, v3d_code_find((int)code)->title, detail);
    V3D_PUSH(arena, verdict->errors) = (v3d_full_error){base, detail, {V3D_NONE, V3D_NONE}, .thickness = NAN};
    verdict->volume = NAN;
    return &V3D_LAST(verdict->errors);
}

void v3d_verdict_codes(const v3d_verdict *verdict, v3d_code_set *codes)
{
    for (size_t i = 0; i < verdict->errors.count; i++)
        v3d_code_set_add(codes, (int)verdict->errors.items[i].base.code);
}

v3d_validity v3d_verdict_validity(const v3d_verdict *verdict)
{
    if (verdict->errors.count > 0)
        return V3D_INVALID;
    return verdict->unchecked || verdict->face_count == 0 ? V3D_UNCHECKED : V3D_VALID;
}

v3d_primitive v3d_verdict_primitive(const v3d_verdict *verdict)
{
    return verdict->primitive;
}

size_t v3d_verdict_error_count(const v3d_verdict *verdict)
{
    return verdict->errors.count;
}

const v3d_error *v3d_verdict_error(const v3d_verdict *verdict, size_t index)
{
    return index < verdict->errors.count ? &verdict->errors.items[index].base : NULL;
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
