/* The solid level. */
#include "checks/check.h"

static v3d_outcome check_solid(v3d_check *check, v3d_range shells, double *volume)
{
    if (v3d_range_size(shells) == 0)
        return v3d_check_report_empty(check, "solid", V3D_NONE);
    v3d_outcome outcome = V3D_PASSED;
    for (uint32_t i = shells.first; i < shells.end; i++) {
        v3d_range slots = v3d_range_at(&check->shape.shell_ends, i);
        v3d_shell shell = {.role = i == shells.first ? V3D_OUTER_SHELL : V3D_INNER_SHELL, .volume = NAN};
        check->shell = (int)(i - shells.first);
        outcome = v3d_worse(outcome, v3d_range_size(slots) ? v3d_check_shell(check, slots, &shell)
                                                           : v3d_check_report_empty(check, "shell", V3D_NONE));
        *volume += i == shells.first ? shell.volume : -shell.volume;
    }
    check->shell = -1;
    return outcome;
}

v3d_outcome v3d_check_solids(v3d_check *check)
{
    const v3d_shape *shape = &check->shape;
    v3d_outcome outcome = V3D_PASSED;
    double volume = 0;
    for (uint32_t i = 0; i < shape->solid_ends.count; i++) {
        v3d_mark mark = v3d_arena_mark(check->scratch);
        check->solid = (int)i;
        outcome = v3d_worse(outcome, check_solid(check, v3d_range_at(&shape->solid_ends, i), &volume));
        v3d_arena_rewind(check->scratch, mark);
    }
    if (shape->shell_ends.count > shape->solid_ends.count ||
        (shape->primitive == V3D_COMPOSITE_SOLID && shape->solid_ends.count > 1))
        check->verdict->unchecked = "not checked: the contact between shells and between solids";
    else if (outcome == V3D_PASSED)
        check->verdict->volume = volume;
    return outcome;
}
