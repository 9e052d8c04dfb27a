/*
 * The four rules of Shojaei et al. (2017) for a plan of 3D parcels: the created parcels fill the extinguished ones,
 * they do not clash, their faces are flat, and they are closed. The last two are read from each parcel's own verdict.
 *
 * Equal sums of volumes do not show that one set fills the other, since a gap and an encroachment can cancel. So each
 * parcel of either set is cut by the union of the other set, and what is left is measured. That needs valid solids that
 * do not overlap, so it is judged last.
 */
#include "checks/between/held.h"

enum { FILLS, NO_CLASH, FLAT, CLOSED };

/*
 * Shares of the extinguished volume. Volumes are sums of doubles, so the tolerance is never below the first, and what
 * is below the second is not worth reporting as set aside. Both are choices, well above that rounding.
 */
#define LEAST_TOLERANCE 1e-10
#define NOISE 1e-9

static bool ignores(const v3d_comparison *comparison, v3d_code code)
{
    return v3d_code_set_has(&comparison->request.options.checks.ignored, (int)code);
}

/* Copies up to the next comma, without what only parts words. Returns where it stopped. */
static const char *squeeze(const char *text, char word[V3D_MESSAGE_SIZE])
{
    size_t length = 0;
    for (; *text && *text != ','; text++)
        if (!strchr(" _-", *text) && length + 1 < V3D_MESSAGE_SIZE)
            word[length++] = *text;
    word[length] = '\0';
    return text;
}

/* "Depth Limitation" is in "easement,depth_limitation". */
static bool is_listed(const char *value, const char *list)
{
    char wanted[V3D_MESSAGE_SIZE], item[V3D_MESSAGE_SIZE];
    if (!value)
        return false;
    bool has_comma = *squeeze(value, wanted) == ',';
    if (has_comma || !*wanted)
        return false;
    for (;;) {
        const char *end = squeeze(list, item);
        if (v3d_same_word(wanted, item))
            return true;
        if (!*end)
            return false;
        list = end + 1;
    }
}

static v3d_role role_of(const v3d_options *options, const v3d_offered_row *parcel)
{
    if (parcel->is_exempt)
        return V3D_EXEMPT;
    if (is_listed(parcel->class_name, options->between.secondary) || is_listed(parcel->class_name, "secondary"))
        return V3D_SECONDARY;
    if (is_listed(parcel->state, options->between.created))
        return V3D_CREATED;
    if (is_listed(parcel->state, options->between.extinguished))
        return V3D_EXTINGUISHED;
    return V3D_BYSTANDER;
}

static void count_errors(v3d_comparison *comparison, const v3d_verdict *verdict)
{
    bool is_warped = false, has_other = false;
    for (size_t i = 0; i < verdict->errors.count; i++) {
        v3d_code code = verdict->errors.items[i].base.code;
        if (code == V3D_NON_PLANAR_POLYGON_DISTANCE_PLANE || code == V3D_NON_PLANAR_POLYGON_NORMALS_DEVIATION)
            is_warped = true;
        else
            has_other = true;
    }
    comparison->warped += is_warped;
    comparison->faulty += has_other;
    comparison->unsure += v3d_verdict_validity(verdict) == V3D_UNCHECKED;
}

/* A parcel at two levels would count twice. */
static void require_one_level(v3d_comparison *comparison, const v3d_offered_row *offered)
{
    v3d_arena *arena = &comparison->arena;
    const char *lod = offered->row->lod;
    const char *name = v3d_format(&comparison->context->scratch, "%u %s", offered->address.layer, offered->source_id);
    uint32_t number = v3d_names_intern(arena, &comparison->parcels, name);
    if (number == comparison->parcel_lods.count)
        V3D_PUSH(arena, comparison->parcel_lods) = v3d_format(arena, "%s", lod);
    else if (!v3d_same_lod(comparison->parcel_lods.items[number], lod) && !comparison->findings.refusal)
        comparison->findings.refusal =
            v3d_format(arena, "the parcel '%.200s' has solids of LoD %.20s and %.20s; choose one with LOD or --lod",
                       offered->source_id, comparison->parcel_lods.items[number], lod);
}

static const char *copy_or_empty(v3d_arena *arena, const char *text)
{
    return v3d_format(arena, "%s", text ? text : "");
}

v3d_role v3d_cadastre_add(v3d_comparison *comparison, const v3d_offered_row *offered)
{
    const v3d_verdict *verdict = &offered->row->verdict;
    v3d_arena *arena = &comparison->arena;
    v3d_role role = role_of(&comparison->request.options, offered);
    bool is_solid = v3d_primitive_is_solid(verdict->primitive);
    if (!offered->state && !offered->class_name && !is_solid)
        return role; /* terrain, say */
    if (is_solid || (!offered->row->shape && verdict->errors.count > 0))
        count_errors(comparison, verdict);
    if (is_solid && offered->row->lod && (role == V3D_CREATED || role == V3D_EXTINGUISHED))
        require_one_level(comparison, offered);
    V3D_PUSH(arena, comparison->findings.parcels) =
        (v3d_parcel){.id = v3d_format(arena, "%s", offered->source_id),
                     .state = copy_or_empty(arena, offered->state),
                     .class_name = copy_or_empty(arena, offered->class_name),
                     .role = role,
                     .is_solid = is_solid,
                     .is_sound = v3d_verdict_validity(verdict) == V3D_VALID,
                     .volume = verdict->volume,
                     .faces = verdict->face_count,
                     .topology = verdict->topology};
    return role;
}

/* ---- Rule 1 ---- */

static double remainder_of(const v3d_group *group)
{
    if (!group->verdicts || group->verdicts->errors.count == 0)
        return 0;
    return group->verdicts->errors.items->base.value;
}

/*
 * The volume above which a remainder is an error. The tolerance is for the plan as a whole, so small ones count once
 * they add up to more. Where one exceeds it alone, the small ones are not listed.
 */
static double least_reported(const v3d_groups *groups, double tolerance)
{
    double limit = tolerance * V3D_TIE, total = 0, largest = 0;
    for (size_t i = 0; i < groups->list.count; i++) {
        total += remainder_of(&groups->list.items[i]);
        largest = fmax(largest, remainder_of(&groups->list.items[i]));
    }
    if (largest > limit)
        return limit;
    return total > limit ? 0 : INFINITY;
}

/* Adds what the partners leave of each host to *sum. Returns how many hosts that is an error of. */
static size_t check_covered(v3d_comparison *comparison, v3d_role hosts, v3d_role partners, v3d_code code,
                            v3d_remainder *sum)
{
    v3d_pairing pairing = {.comparison = comparison, .hosts = hosts, .partners = partners};
    v3d_pair_all(&pairing);
    v3d_groups groups = v3d_groups_of(&pairing, false);
    double tolerance = comparison->findings.tolerance;
    /* All remainders that are passed over add up to less than a hundredth of the tolerance. */
    groups.least_uncovered = tolerance / 100 / (double)(groups.list.count + 1);
    v3d_groups_compare(comparison, &groups);
    double least = least_reported(&groups, tolerance);
    size_t reported = 0;
    for (size_t i = 0; i < groups.list.count; i++) {
        v3d_group *group = &groups.list.items[i];
        sum->thin += group->remainder.thin;
        sum->thick += group->remainder.thick;
        if (remainder_of(group) > least && !ignores(comparison, code)) {
            group->verdicts->errors.items->base.tolerance = tolerance;
            reported++;
        } else if (group->verdicts) {
            group->verdicts->errors.count = 0;
        }
        v3d_group_settle(comparison, &groups, group);
    }
    return reported;
}

/* It is an error of the plan, so the first extinguished parcel bears it, at the middle of its box. */
static bool check_total(v3d_comparison *comparison, double difference)
{
    const v3d_findings *plan = &comparison->findings;
    if (fabs(difference) <= plan->tolerance * V3D_TIE || ignores(comparison, V3D_VOLUMES_DIFFER))
        return true;
    uint32_t first = 0;
    while (comparison->held.items[first].role != V3D_EXTINGUISHED)
        first++;
    V3D_ASSERT(first < comparison->held.count);
    v3d_full_error *error = v3d_verdict_add(
        &comparison->arena, v3d_held_verdict(comparison, first), V3D_VOLUMES_DIFFER,
        v3d_format(&comparison->arena, "the created parcels have %s m³, which is %s m³ %s than the extinguished %s m³",
                   v3d_fixed(plan->created, 3).text, v3d_rough(fabs(difference)).text, difference > 0 ? "more" : "less",
                   v3d_fixed(plan->extinguished, 3).text));
    error->base.value = fabs(difference);
    error->base.tolerance = plan->tolerance;
    v3d_bounds bounds = v3d_bounds_empty();
    v3d_bounds_add_shape(&bounds,
                         v3d_held_unpack(comparison, &comparison->held.items[first], &comparison->context->scratch));
    memcpy(error->base.location, v3d_vec_between(bounds.low, bounds.high, 0.5).c, sizeof error->base.location);
    return false;
}

static const char *parcels(v3d_comparison *comparison, uint64_t count, const char *what)
{
    return v3d_format(&comparison->arena, "%s parcel%s %s", v3d_grouped(count).text, v3d_plural(count), what);
}

static void rule(v3d_comparison *comparison, int which, v3d_ruling ruling, const char *note)
{
    static const char *const names[] = {"Created parcels fill the extinguished ones", "Created parcels do not clash",
                                        "Faces are flat", "Parcels are closed"};
    comparison->findings.rules[which] = (v3d_rule){.name = names[which], .ruling = ruling, .note = note};
}

static double without_noise(const v3d_findings *plan, double volume)
{
    return volume > NOISE * plan->extinguished ? volume : 0;
}

/* What the sum of the parcels has more than their union is in overlaps, which have all passed rule 2. */
static void set_aside(v3d_findings *plan, v3d_remainder gaps, v3d_remainder beyond)
{
    double twice = fabs(plan->created - plan->extinguished + gaps.thin + gaps.thick - beyond.thin - beyond.thick);
    plan->thin_gaps = without_noise(plan, gaps.thin);
    plan->thin_outside = without_noise(plan, beyond.thin);
    plan->thin_overlaps = without_noise(plan, twice);
}

static const char *describe_filling(v3d_comparison *comparison, size_t unfilled, size_t outside)
{
    v3d_arena *arena = &comparison->arena;
    const v3d_findings *plan = &comparison->findings;
    const char *note = v3d_format(arena, "%s m³ created, %s m³ extinguished", v3d_fixed(plan->created, 3).text,
                                  v3d_fixed(plan->extinguished, 3).text);
    if (unfilled)
        note = v3d_format(arena, "%s; %s", note, parcels(comparison, unfilled, "not filled"));
    if (outside)
        note = v3d_format(arena, "%s; %s", note, parcels(comparison, outside, "reaching outside"));
    double rounding = plan->thin_gaps + plan->thin_overlaps + plan->thin_outside;
    if (rounding > 0)
        note = v3d_format(arena, "%s; %s m³ of thin gaps, overlaps and encroachments set aside", note,
                          v3d_rough(rounding).text);
    return note;
}

static void judge_filling(v3d_comparison *comparison)
{
    v3d_findings *plan = &comparison->findings;
    v3d_remainder gaps = {0}, beyond = {0};
    size_t unfilled = check_covered(comparison, V3D_EXTINGUISHED, V3D_CREATED, V3D_SPACE_UNFILLED, &gaps);
    size_t outside = check_covered(comparison, V3D_CREATED, V3D_EXTINGUISHED, V3D_PARCEL_OUTSIDE, &beyond);
    bool balances = check_total(comparison, beyond.thick - gaps.thick);
    set_aside(plan, gaps, beyond);
    if (!balances || unfilled || outside)
        rule(comparison, FILLS, V3D_RULE_FAILED, describe_filling(comparison, unfilled, outside));
    else if (comparison->unsure)
        rule(comparison, FILLS, V3D_NOT_APPLICABLE, parcels(comparison, comparison->unsure, "could not be compared"));
    else
        rule(comparison, FILLS, V3D_RULE_PASSED, describe_filling(comparison, unfilled, outside));
}

/* ---- The other rules, and the order ---- */

static void judge_shapes(v3d_comparison *comparison, uint64_t solids)
{
    uint64_t undecided = comparison->warped + comparison->unsure;
    if (comparison->warped)
        rule(comparison, FLAT, V3D_RULE_FAILED, parcels(comparison, comparison->warped, "with a warped face"));
    else if (!solids)
        rule(comparison, FLAT, V3D_NOT_APPLICABLE, "there is no 3D parcel");
    else
        rule(comparison, FLAT, V3D_RULE_PASSED, "");
    if (comparison->faulty)
        rule(comparison, CLOSED, V3D_RULE_FAILED,
             parcels(comparison, comparison->faulty, "open, or otherwise no valid solid"));
    else if (!solids)
        rule(comparison, CLOSED, V3D_NOT_APPLICABLE, "there is no 3D parcel");
    else if (undecided)
        rule(comparison, CLOSED, V3D_NOT_APPLICABLE,
             parcels(comparison, undecided, "cannot be judged before its faces pass"));
    else
        rule(comparison, CLOSED, V3D_RULE_PASSED, "");
}

static void judge_clashes(v3d_comparison *comparison, uint64_t solids, uint64_t created, uint64_t left_out)
{
    uint64_t clashes = comparison->findings.clashes;
    uint64_t uncompared = left_out ? left_out : comparison->unsure;
    if (clashes)
        rule(comparison, NO_CLASH, V3D_RULE_FAILED,
             v3d_format(&comparison->arena, "%s clash%s", v3d_grouped(clashes).text, clashes > 1 ? "es" : ""));
    else if (ignores(comparison, V3D_FEATURES_CLASH))
        rule(comparison, NO_CLASH, V3D_NOT_APPLICABLE, "801 is ignored");
    else if (solids && uncompared)
        rule(comparison, NO_CLASH, V3D_NOT_APPLICABLE,
             parcels(comparison, uncompared, "could not be compared, being invalid or not 3D"));
    else if (!created)
        rule(comparison, NO_CLASH, V3D_NOT_APPLICABLE, "there is no created primary parcel in 3D");
    else
        rule(comparison, NO_CLASH, V3D_RULE_PASSED, "");
}

/* The parcels of one role. */
typedef struct tally {
    uint64_t sound;    /* valid solids */
    uint64_t left_out; /* invalid solids, and what has faces but is no solid */
    double volume;
} tally;

static tally tally_of(const v3d_findings *plan, v3d_role role)
{
    tally sum = {0};
    for (size_t i = 0; i < plan->parcels.count; i++) {
        const v3d_parcel *parcel = &plan->parcels.items[i];
        if (parcel->role != role)
            continue;
        if (parcel->is_solid) {
            sum.sound += parcel->is_sound && parcel->volume > 0;
            sum.left_out += !parcel->is_sound;
        } else {
            sum.left_out += parcel->faces > 0;
        }
        if (parcel->volume > 0)
            sum.volume += parcel->volume;
    }
    return sum;
}

static double tolerance_for(v3d_amount allowed, double extinguished)
{
    double volume = allowed.value;
    if (allowed.is_percentage)
        volume = allowed.value * extinguished / 100;
    return fmax(volume, LEAST_TOLERANCE * extinguished);
}

void v3d_cadastre_judge(v3d_comparison *comparison)
{
    v3d_findings *plan = &comparison->findings;
    if (plan->refusal)
        return;
    uint64_t solids = 0;
    for (size_t i = 0; i < plan->parcels.count; i++)
        solids += plan->parcels.items[i].is_solid;
    tally created = tally_of(plan, V3D_CREATED), extinguished = tally_of(plan, V3D_EXTINGUISHED);
    plan->created = created.volume;
    plan->extinguished = extinguished.volume;
    plan->tolerance = tolerance_for(comparison->request.options.between.volume_tol, plan->extinguished);
    judge_shapes(comparison, solids);
    v3d_comparison_find_clashes(comparison, V3D_CREATED);
    v3d_comparison_find_clashes(comparison, V3D_EXTINGUISHED); /* shared space would count twice in rule 1 */
    judge_clashes(comparison, solids, created.sound, created.left_out);
    bool shapes_pass = plan->rules[FLAT].ruling == V3D_RULE_PASSED && plan->rules[CLOSED].ruling == V3D_RULE_PASSED;
    bool has_nothing_to_clash = created.sound + created.left_out + plan->clashes == 0;
    bool others_pass = shapes_pass && (plan->rules[NO_CLASH].ruling == V3D_RULE_PASSED || has_nothing_to_clash);
    if (extinguished.sound + extinguished.left_out == 0 || solids == 0)
        rule(comparison, FILLS, V3D_NOT_APPLICABLE, "there is no extinguished primary parcel in 3D");
    else if (!others_pass)
        rule(comparison, FILLS, V3D_NOT_APPLICABLE, "it is judged once the other three rules pass");
    else if (extinguished.left_out)
        rule(comparison, FILLS, V3D_NOT_APPLICABLE,
             parcels(comparison, extinguished.left_out, "extinguished, but not in 3D"));
    else
        judge_filling(comparison);
}
