/* Turns what a check found into an error with a message and a place. */
#include "checks/check.h"

#include <stdio.h>

int v3d_check_face_number(const v3d_check *check, uint32_t slot)
{
    if (check->shape.loose)
        return (int)v3d_shape_face(&check->shape, slot); /* its shells are ours, not the source's */
    return (int)(slot - check->first_slot);
}

static const char *face_id(const v3d_check *check, uint32_t slot)
{
    if (!check->shape.face_names)
        return NULL;
    return check->shape.face_names[v3d_shape_face(&check->shape, slot)];
}

const char *v3d_check_face_name(const v3d_check *check, uint32_t slot)
{
    const char *id = face_id(check, slot);
    int number = v3d_check_face_number(check, slot);
    if (id)
        return v3d_format(check->scratch, "face %d '%s'", number, id);
    return v3d_format(check->scratch, "face %d", number);
}

/* Names a solid or shell only where there are several. */
static void describe_member(const v3d_check *check, uint32_t slot, v3d_text *text)
{
    const v3d_shape *shape = &check->shape;
    if (check->solid >= 0 && shape->solid_ends.count > 1)
        v3d_text_add(check->results, text, v3d_format(check->scratch, "solid %d, ", check->solid));
    if (check->shell >= 0 && shape->shell_ends.count > shape->solid_ends.count)
        v3d_text_add(check->results, text, v3d_format(check->scratch, "shell %d, ", check->shell));
    if (slot != V3D_NONE) {
        v3d_text_add(check->results, text, v3d_check_face_name(check, slot));
        v3d_text_add(check->results, text, ", ");
    }
}

/* To about a millimetre, in whatever unit the source has: that is 3 decimals of a metre, and 8 of a degree. */
static void describe_location(const v3d_check *check, v3d_vec source, v3d_text *text)
{
    v3d_text_add(check->results, text, "near");
    for (int i = 0; i < 3; i++) {
        double metres = check->lattice->step.c[i] * check->lattice->scale.c[i];
        int decimals = metres > 10 ? 8 : 3;
        v3d_text_add(check->results, text, " ");
        v3d_text_add(check->results, text, v3d_fixed(source.c[i], decimals).text);
    }
}

static v3d_full_error *add_error(v3d_check *check, v3d_code code, uint32_t slot, const char *detail)
{
    v3d_full_error *error = v3d_verdict_add(check->results, check->verdict, code, detail);
    error->base.solid = check->solid;
    error->base.shell = check->shell;
    if (slot != V3D_NONE) {
        error->base.face = v3d_check_face_number(check, slot);
        error->face_id = face_id(check, slot);
        error->faces[0] = v3d_shape_face(&check->shape, slot);
    }
    return error;
}

v3d_full_error *v3d_check_report(v3d_check *check, v3d_code code, uint32_t slot, v3d_vec at, const char *format, ...)
{
    if (check->is_mute) {
        check->muted = (v3d_full_error){.base.code = code};
        return &check->muted;
    }
    va_list arguments;
    va_start(arguments, format);
    const char *finding = v3d_format_list(check->scratch, format, arguments);
    va_end(arguments);

    v3d_vec source = v3d_lattice_source(check->lattice, at);
    v3d_text detail = {0};
    V3D_RESERVE(check->results, detail, 128); /* room for most messages */
    v3d_text_add(check->results, &detail, finding);
    v3d_text_add(check->results, &detail, " (");
    describe_member(check, slot, &detail);
    describe_location(check, source, &detail);
    v3d_text_add(check->results, &detail, ")");

    v3d_full_error *error = add_error(check, code, slot, detail.items);
    for (int i = 0; i < 3; i++)
        error->base.location[i] = source.c[i];
    return error;
}

v3d_outcome v3d_check_report_empty(v3d_check *check, const char *what, uint32_t slot)
{
    if (!v3d_check_wants(check, V3D_EMPTY_PRIMITIVE))
        return V3D_UNFIT;
    v3d_text member = {0};
    describe_member(check, slot, &member);
    const char *detail;
    if (member.count > 0) /* without the ", " at its end */
        detail = v3d_format(check->results, "the %s is empty (%.*s)", what, (int)member.count - 2, member.items);
    else
        detail = v3d_format(check->results, "the %s is empty", what);
    add_error(check, V3D_EMPTY_PRIMITIVE, slot, detail);
    return V3D_FAILED;
}

void v3d_check_add_outline(v3d_check *check, v3d_full_error *error, const v3d_point *points, const uint32_t *outline,
                           uint32_t count)
{
    double *xyz = V3D_NEW(check->results, double, 3 * (size_t)count);
    error->base.outline = xyz;
    error->base.outline_count = count;
    for (uint32_t i = 0; i < count; i++) {
        v3d_vec source = v3d_lattice_source(check->lattice, v3d_vec_of(&points[outline[i]]));
        for (int axis = 0; axis < 3; axis++)
            *xyz++ = source.c[axis];
    }
}

void v3d_check_skip(v3d_check *check, const char *what)
{
    if (!check->verdict->unchecked)
        check->verdict->unchecked = v3d_format(check->results, "not checked, because of an ignored error: %s", what);
}
