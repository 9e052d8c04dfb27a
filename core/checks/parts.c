/*
 * The parts of a building, bridge or tunnel, at one level of detail, or the cells of an indoor model, must not overlap.
 * First each two solids whose boxes meet are compared. Then shapes of several solids are compared as wholes, since
 * overlaps that are each within the tolerance may add up to one that is not.
 */
#include "base/keys.h"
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
    if (check->shape.solid_ends.count > 1)
        name = v3d_format(check->scratch, "%s solid %d", name, own->solid->number);
    return name;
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
    bool are_in_two_layers = a->layer && b->layer && a->layer != b->layer;
    bool may_be_skin = a->name == b->name && (a->was_surface || b->was_surface);
    return a == b || are_in_two_layers || may_be_skin;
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

/* The first solid of a shape stands for all of it. */
static bool leads_shape(const part *own)
{
    return own->solid == own->check->solids.items;
}

static v3d_box box_of_shape(const v3d_check *check)
{
    v3d_box box = check->solids.items->body.box;
    for (size_t i = 1; i < check->solids.count; i++)
        v3d_box_add_box(&box, &check->solids.items[i].body.box);
    return box;
}

/* Each two shapes whose boxes meet once, of which at least one has several solids. */
static void compare_all_wholes(v3d_context *context, const whole *job)
{
    v3d_arena *scratch = &context->scratch;
    V3D_LIST(const part *) leads = {0};
    V3D_LIST(v3d_box) boxes = {0};
    for (size_t i = 0; i < job->parts.count; i++) {
        if (!leads_shape(&job->parts.items[i]))
            continue;
        V3D_PUSH(scratch, leads) = &job->parts.items[i];
        V3D_PUSH(scratch, boxes) = box_of_shape(job->parts.items[i].check);
    }
    if (leads.count < 2 || leads.count == job->parts.count)
        return;
    v3d_index index = v3d_index_build(context, boxes.items, (uint32_t)boxes.count);
    v3d_indices found = {0};
    v3d_keys others = {0}; /* sorted, so that errors are listed in the order of the input */
    for (uint32_t a = 0; a < leads.count; a++) {
        if (leads.items[a]->check->solids.count == 1)
            continue;
        found.count = others.count = 0;
        v3d_index_search(scratch, &index, &boxes.items[a], &found);
        for (size_t i = 0; i < found.count; i++)
            if (found.items[i] > a || leads.items[found.items[i]]->check->solids.count == 1)
                V3D_PUSH(scratch, others) = (v3d_keyed){.item = found.items[i]};
        v3d_keys_sort(&others);
        for (size_t i = 0; i < others.count; i++) {
            uint32_t b = others.items[i].item;
            compare_wholes(leads.items[V3D_MIN(a, b)], leads.items[V3D_MAX(a, b)]);
            v3d_context_poll(context);
        }
    }
}

void v3d_check_parts(v3d_check *checks, size_t count, v3d_code code)
{
    v3d_arena *scratch = checks->scratch;
    whole job = {0};
    V3D_LIST(v3d_box) boxes = {0};
    for (v3d_check *check = checks; check < checks + count; check++) {
        if (check->verdict->errors.count > 0)
            continue;
        for (size_t i = 0; i < check->solids.count; i++) {
            V3D_PUSH(scratch, job.parts) = (part){.check = check, .solid = &check->solids.items[i], .code = code};
            V3D_PUSH(scratch, boxes) = check->solids.items[i].body.box;
        }
    }
    v3d_boxes_each_pair(checks->context, boxes.items, (uint32_t)boxes.count, compare_parts, &job);
    if (checks->context->options.checks.overlap_tol > 0)
        compare_all_wholes(checks->context, &job);
}
