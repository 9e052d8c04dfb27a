#include "report/merge.h"

#include "formats/json/text.h"

/* A member of the report other than its features. It holds until the parser is used again. */
static v3d_json member(const v3d_merger *merger, const char *key)
{
    v3d_json value = {{0}};
    const v3d_json_slice *members = merger->outline->members;
    for (const v3d_json_slice *at = members; at < members + merger->outline->member_count; at++)
        if (strcmp(at->key, key) == 0)
            v3d_json_parse(merger->parser, at->text, at->size, &value, &(v3d_json_error){0});
    return value;
}

static const char *text_of(v3d_json object, const char *key)
{
    const char *text = v3d_json_string(v3d_json_member(object, key));
    return text ? text : "";
}

static uint64_t count_of(v3d_json object, const char *key)
{
    int64_t count;
    return v3d_json_integer(v3d_json_member(object, key), &count) && count > 0 ? (uint64_t)count : 0;
}

/* val3dity has a few codes that we have not. */
static v3d_code code_of(v3d_json value)
{
    int64_t code;
    bool is_known = v3d_json_integer(value, &code) && code > 0 && code < V3D_CODE_LIMIT && v3d_code_find((int)code);
    return is_known ? (v3d_code)code : V3D_UNKNOWN_ERROR;
}

static void add_codes(v3d_code_set *set, v3d_json list)
{
    v3d_json_walk walk;
    v3d_json_items(list, &walk);
    for (v3d_json item; v3d_json_next_item(&walk, &item);)
        v3d_code_set_add(set, (int)code_of(item));
}

static v3d_options options_of(v3d_json parameters)
{
    v3d_options options = v3d_options_default();
    v3d_json_number(v3d_json_member(parameters, "snap_tol"), &options.checks.snap_tol);
    v3d_json_number(v3d_json_member(parameters, "planarity_d2p_tol"), &options.checks.planarity_d2p_tol);
    v3d_json_number(v3d_json_member(parameters, "planarity_n_tol"), &options.checks.planarity_n_tol);
    v3d_json_number(v3d_json_member(parameters, "overlap_tol"), &options.checks.overlap_tol);
    options.checks.overlap_tol = fmax(options.checks.overlap_tol, 0);
    add_codes(&options.checks.ignored, v3d_json_member(parameters, "ignore"));
    snprintf(options.input.lod, sizeof options.input.lod, "%s", text_of(parameters, "lod"));
    char refusal[V3D_MESSAGE_SIZE];
    options.input.axes = options.input.units = 0;
    v3d_options_set(&options, "AXES", text_of(parameters, "axes"), refusal);
    v3d_options_set(&options, "UNITS", text_of(parameters, "units"), refusal);
    options.checks.primitive = (int)v3d_primitive_named(text_of(parameters, "primitive"));
    return options;
}

/* One report has one set of parameters, which must be true of every verdict in it. */
static const char *differing_parameter(const v3d_options *a, const v3d_options *b)
{
    return a->checks.snap_tol != b->checks.snap_tol                                        ? "snap_tol"
           : a->checks.planarity_d2p_tol != b->checks.planarity_d2p_tol                    ? "planarity_d2p_tol"
           : a->checks.planarity_n_tol != b->checks.planarity_n_tol                        ? "planarity_n_tol"
           : a->checks.overlap_tol != b->checks.overlap_tol                                ? "overlap_tol"
           : memcmp(&a->checks.ignored, &b->checks.ignored, sizeof a->checks.ignored) != 0 ? "ignore"
           : strcmp(a->input.lod, b->input.lod) != 0                                       ? "lod"
           : a->input.axes != b->input.axes                                                ? "axes"
           : a->input.units != b->input.units                                              ? "units"
           : a->checks.primitive != b->checks.primitive                                    ? "primitive"
                                                                                           : NULL;
}

/* An error's id starts with that of its object, which may be a part of the feature. */
static const char *object_of(v3d_arena *arena, v3d_json error, const char *feature_id)
{
    const char *id = text_of(error, "id");
    if (strncmp(id, "coid=", strlen("coid=")) != 0)
        return feature_id;
    id += strlen("coid=");
    return v3d_arena_string(arena, id, strcspn(id, "|"));
}

static void tally_errors(v3d_merger *merger, v3d_json feature)
{
    v3d_code_set seen = {0};
    v3d_json_walk walk;
    v3d_json_items(v3d_json_member(feature, "errors"), &walk);
    for (v3d_json error; v3d_json_next_item(&walk, &error);) {
        double thickness;
        if (v3d_json_number(v3d_json_member(error, "thickness"), &thickness))
            v3d_tally_add_overlap(merger->tally, thickness);
        v3d_tally_add_error(merger->tally, code_of(v3d_json_member(error, "code")),
                            object_of(&merger->scratch, error, text_of(feature, "id")), text_of(error, "info"), &seen);
    }
}

/* Counts the feature, and returns whether it is valid or has nothing to check. */
static bool tally_feature(v3d_merger *merger, v3d_json feature, v3d_totals *totals)
{
    int64_t is_valid;
    bool is_judged = v3d_json_integer(v3d_json_member(feature, "validity"), &is_valid);
    v3d_json faces = v3d_json_member(feature, "faces");
    bool is_empty = v3d_json_kind_of(faces) != V3D_JSON_NULL && count_of(feature, "faces") == 0;
    ++*(!is_judged ? &totals->incomplete : !is_valid ? &totals->invalid : is_empty ? &totals->empty : &totals->valid);
    totals->faces += count_of(feature, "faces");
    tally_errors(merger, feature);
    return is_judged && is_valid;
}

/* The feature on one line, and with its file. It is written anew, so that no text in it can end an HTML script. */
static void write_feature(v3d_merger *merger, v3d_json_report *sink, v3d_json feature, const char *file)
{
    const char *text = v3d_json_text(merger->parser, feature);
    if (!text)
        v3d_arena_abandon(&merger->scratch, V3D_OUT_OF_MEMORY);
    v3d_json_report_next(sink);
    for (const char *end = text + strlen(text) - 1, *stop; text < end; text = stop + 1) {
        stop = memchr(text, '<', (size_t)(end - text));
        fwrite(text, 1, (size_t)((stop ? stop : end) - text), sink->file);
        fputs(stop ? "\\u003c" : "", sink->file);
        stop = stop ? stop : end - 1;
    }
    if (!*text_of(feature, "file"))
        v3d_write_json_string(sink->file, ",\"file\":", file);
    fputc('}', sink->file);
}

static v3d_totals add_features(v3d_merger *merger, v3d_json_report *const *sinks)
{
    v3d_totals totals = {0};
    const char *file = v3d_json_label(&merger->scratch, member(merger, "input_file"));
    for (size_t i = 0; i < merger->outline->element_count; i++) {
        const v3d_json_slice *element = &merger->outline->elements[i];
        v3d_json feature;
        v3d_json_parse(merger->parser, element->text, element->size, &feature, &(v3d_json_error){0});
        if (v3d_json_kind_of(v3d_json_member(feature, "id")) == V3D_JSON_NULL) {
            v3d_notify(&merger->scratch, &merger->notices, V3D_BROKEN_OBJECT, V3D_INVALID_INPUT_FILE,
                       "the report on %s: feature %zu is malformed", file ? file : "?", i + 1);
            continue;
        }
        bool is_sound = tally_feature(merger, feature, &totals);
        bool is_repaired = v3d_json_size(v3d_json_member(v3d_json_member(feature, "repair"), "fixed")) > 0;
        for (v3d_json_report *const *sink = sinks; *sink; sink++)
            if (!is_sound || is_repaired || !(*sink)->omits_valid)
                write_feature(merger, *sink, feature, file ? file : "");
    }
    return totals;
}

/* Returns how many features the overview counts. */
static uint64_t add_overview(v3d_merger *merger, bool of_features)
{
    uint64_t total = 0;
    v3d_json_walk walk;
    v3d_json_items(member(merger, of_features ? "features_overview" : "primitives_overview"), &walk);
    for (v3d_json item; v3d_json_next_item(&walk, &item);) {
        const char *type = text_of(item, "type");
        v3d_share *share =
            of_features ? v3d_tally_type(merger->tally, type) : &merger->tally->by_primitive[v3d_primitive_named(type)];
        share->total += count_of(item, "total");
        share->valid += count_of(item, "valid");
        total += count_of(item, "total");
    }
    return total;
}

/* A report may leave out its valid features. Without totals of its own, they are those that its overview has more. */
static void add_totals(v3d_merger *merger, v3d_totals listed)
{
    uint64_t all = add_overview(merger, true);
    add_overview(merger, false);
    v3d_json stated = member(merger, "totals");
    for (size_t i = 0; i < V3D_TOTAL_KINDS; i++)
        if (count_of(stated, v3d_total_names[i]) > listed.all[i])
            listed.all[i] = count_of(stated, v3d_total_names[i]);
    listed.valid += all > v3d_totals_features(&listed) ? all - v3d_totals_features(&listed) : 0;
    for (size_t i = 0; i < V3D_TOTAL_KINDS; i++)
        merger->tally->totals.all[i] += listed.all[i];
    add_codes(&merger->tally->codes, member(merger, "all_errors"));
}

static void add_notices(v3d_merger *merger)
{
    v3d_arena *scratch = &merger->scratch;
    v3d_json_walk walk;
    v3d_json item;
    for (v3d_json_items(member(merger, "dataset_errors"), &walk); v3d_json_next_item(&walk, &item);)
        v3d_notify(scratch, &merger->notices, count_of(item, "tagged") ? V3D_BROKEN_OBJECT : V3D_BROKEN_FILE,
                   code_of(v3d_json_member(item, "code")), "%s", text_of(item, "info"));
    for (v3d_json_items(member(merger, "warnings"), &walk); v3d_json_next_item(&walk, &item);)
        if (v3d_json_string(item))
            v3d_notify(scratch, &merger->notices, V3D_WARNING, 0, "%s", v3d_json_string(item));
    for (v3d_json_items(member(merger, "hints"), &walk); v3d_json_next_item(&walk, &item);)
        for (size_t i = 0; i < merger->notices.count && v3d_json_string(item); i++)
            merger->notices.items[i].is_hint |= strcmp(merger->notices.items[i].text, v3d_json_string(item)) == 0;
}

static void add_clashes(v3d_merger *merger)
{
    v3d_json counts = member(merger, "clash");
    if (v3d_json_kind_of(counts) != V3D_JSON_OBJECT)
        return;
    if (!merger->clashes) {
        merger->tally->findings = merger->clashes = V3D_ZEROED(&merger->tally->arena, v3d_findings, 1);
        v3d_notify(&merger->scratch, &merger->notices, V3D_WARNING, 0,
                   "features were compared only with those of their own report, which also keeps any rules of a plan");
    }
    merger->clashes->clashes += count_of(counts, "pairs");
    merger->clashes->compared += count_of(counts, "compared");
    merger->clashes->invalid += count_of(counts, "invalid");
    merger->clashes->not_solid += count_of(counts, "not_solid");
    merger->clashes->exempt += count_of(counts, "exempt");
    merger->clashes->crowded += count_of(counts, "crowded");
}

static void add_repairs(v3d_merger *merger)
{
    v3d_json counts = member(merger, "repair");
    v3d_repair_tally *all = &merger->tally->repair;
    all->is_kept |= v3d_json_kind_of(counts) == V3D_JSON_OBJECT;
    all->invalid_before += count_of(counts, "invalid_before");
    all->repaired += count_of(counts, "repaired");
    all->made_solid += count_of(counts, "made_solid");
    double moved = 0, added = 0, cut = 0;
    v3d_json_number(v3d_json_member(counts, "moved"), &moved);
    v3d_json_number(v3d_json_member(counts, "added"), &added);
    v3d_json_number(v3d_json_member(counts, "cut"), &cut);
    all->moved = fmax(all->moved, moved);
    all->added += added;
    all->cut += cut;
    for (int code = 0; code <= V3D_LAST_REPAIRED; code++)
        all->by_code[code] +=
            v3d_code_find(code) ? count_of(v3d_json_member(counts, "fixed"), v3d_fixed(code, 0).text) : 0;
}

static void close_report(v3d_merger *merger)
{
    v3d_json_outline_free(merger->outline);
    v3d_json_parser_free(merger->parser);
    v3d_input_close(merger->input);
    v3d_arena_clear(&merger->scratch);
    *merger = (v3d_merger){merger->tally, merger->options, merger->count, .scratch = merger->scratch,
                           .clashes = merger->clashes};
}

static const char *open_report(v3d_merger *merger)
{
    static const v3d_json_plan plan = {"features"};
    merger->failure = V3D_INVALID_INPUT_FILE;
    v3d_span head = v3d_input_head(merger->input), text;
    if (*v3d_span_trimmed(head).at != '{' || !v3d_is_report(head.at, v3d_span_size(head)))
        return "it is no JSON report of Valid3D or val3dity";
    v3d_notices notices = {0};
    if (!v3d_json_read_document(&merger->scratch, &notices, merger->input, &plan, &text, &merger->outline,
                                &merger->parser)) {
        merger->failure = notices.items->code;
        return notices.items->text;
    }
    if (v3d_json_kind_of(member(merger, "all_errors")) != V3D_JSON_ARRAY)
        return "it has no array 'all_errors'";
    v3d_options options = options_of(member(merger, "parameters"));
    const char *differing = merger->count > 0 ? differing_parameter(&merger->options, &options) : NULL;
    merger->failure = V3D_WRONG_INPUT_PARAMETERS;
    if (differing)
        return v3d_format(&merger->scratch, "it is left out, as its %s is not that of the first report", differing);
    merger->options = options;
    return NULL;
}

const char *v3d_merger_add(v3d_merger *merger, v3d_input *input, v3d_json_report *const *sinks)
{
    close_report(merger);
    merger->input = input;
    const char *cause = open_report(merger);
    if (cause)
        return cause;
    merger->count++;
    add_totals(merger, add_features(merger, sinks));
    add_notices(merger);
    add_clashes(merger);
    add_repairs(merger);
    const char *format = v3d_json_label(&merger->scratch, member(merger, "input_file_type"));
    merger->format = format ? format : "unknown";
    return NULL;
}

void v3d_merger_free(v3d_merger *merger)
{
    close_report(merger);
    v3d_arena_free(&merger->scratch);
}
