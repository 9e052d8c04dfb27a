/* The parts of a building, bridge or tunnel, at one level of detail, or the cells of an indoor model. */
#include "checks/check.h"

typedef struct part {
    v3d_check *check;
    const v3d_solid *solid;
    v3d_code code;
} part;

typedef struct whole {
    V3D_LIST(part) parts;
    size_t overlaps;
} whole;

static const char *name_of(const part *own, const part *other)
{
    const v3d_check *check = own->check;
    const char *name = v3d_format(check->scratch, "'%s'", check->name);
    if (check->name == other->check->name)
        name = v3d_format(check->scratch, "%s geometry %d", name, check->number);
    return check->shape.solid_ends.count > 1 ? v3d_format(check->scratch, "%s solid %d", name, own->solid->number)
                                             : name;
}

static v3d_full_error *report_part(const part *own, const part *other, const v3d_contact *contact)
{
    v3d_full_error *error =
        v3d_check_report_overlap(own->check, own->code, contact, name_of(own, other), name_of(other, own));
    error->base.solid = own->solid->number;
    error->base.other_solid = other->solid->number;
    error->partner = other->check->name;
    error->partner_number = other->check->number;
    return error;
}

/* The solids of one geometry have had their own rules, and an object's surfaces may well be the skin of its solid. */
static bool are_exempt(const v3d_check *a, const v3d_check *b)
{
    return a == b || (a->layer && b->layer && a->layer != b->layer) ||
           (a->name == b->name && (a->was_surface || b->was_surface));
}

static void compare_parts(void *data, uint32_t a, uint32_t b)
{
    whole *job = data;
    const part *first = &job->parts.items[a], *second = &job->parts.items[b];
    if (job->overlaps >= V3D_MOST_PAIRS && first->check->verdict->errors.count > 0 &&
        second->check->verdict->errors.count > 0)
        return;
    v3d_contact contact;
    if (are_exempt(first->check, second->check) ||
        !v3d_check_find_overlap(first->check, &first->solid->body, &second->solid->body, &contact))
        return;
    job->overlaps++;
    report_part(first, second, &contact);
    report_part(second, first, &contact)->is_echo = true;
}

static bool has_overlap_with(const v3d_check *check, const v3d_check *other)
{
    for (size_t i = 0; i < check->verdict->errors.count; i++)
        if (check->verdict->errors.items[i].partner == other->name &&
            check->verdict->errors.items[i].partner_number == other->number)
            return true;
    return false;
}

/* For the first solids of two shapes. */
static void compare_wholes(const part *first, const part *second)
{
    v3d_contact contact;
    if (!are_exempt(first->check, second->check) && !has_overlap_with(first->check, second->check) &&
        v3d_check_find_joint_overlap(first->check, second->check, &contact)) {
        report_part(first, second, &contact);
        report_part(second, first, &contact)->is_echo = true;
    }
}

void v3d_check_parts(v3d_check *checks, size_t count, v3d_code code)
{
    v3d_arena *scratch = checks->scratch;
    whole job = {0};
    V3D_LIST(v3d_box) boxes = {0};
    for (v3d_check *check = checks; check < checks + count; check++) {
        for (size_t i = 0; i < check->solids.count && check->verdict->errors.count == 0; i++) {
            V3D_PUSH(scratch, job.parts) = (part){check, &check->solids.items[i], code};
            V3D_PUSH(scratch, boxes) = check->solids.items[i].body.box;
        }
    }
    v3d_boxes_each_pair(checks->context, boxes.items, (uint32_t)boxes.count, compare_parts, &job);
    for (const part *a = job.parts.items; a < job.parts.items + job.parts.count; a++) {
        bool is_composite = a->solid == a->check->solids.items && a->check->solids.count > 1;
        for (const part *b = job.parts.items; is_composite && b < job.parts.items + job.parts.count; b++)
            if (b->solid == b->check->solids.items && (b > a || b->check->solids.count == 1))
                compare_wholes(a < b ? a : b, a < b ? b : a);
    }
}
