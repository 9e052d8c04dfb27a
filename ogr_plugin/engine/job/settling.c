/* What follows from the settings of a job as a whole, and which of them do not go together. */
#include "engine/job/job.h"

enum { LONGEST_PROFILE = 1 << 16 };

static void refuse(v3d_job *job, const char *cause)
{
    v3d_fail(&job->failure, V3D_WRONG_INPUT_PARAMETERS, "%s", cause);
}

/* NULL unless it is a small text file. */
static char *read_profile(v3d_job *job, const char *path)
{
    v3d_input *input = v3d_is_standard_input(path) ? NULL : v3d_open_input(path);
    v3d_span text = input ? v3d_input_view(input, 0, LONGEST_PROFILE) : (v3d_span){0};
    char *kept = NULL;
    if (input && input->at_end && !input->failure && !memchr(text.at, '\0', v3d_span_size(text))) {
        char *copy = memcpy(v3d_heap_zeroed(v3d_span_size(text) + 1, 1), text.at, v3d_span_size(text));
        kept = v3d_strings_add(&job->texts, copy);
        v3d_strings_add(&job->decisive, copy);
        free(copy);
    }
    v3d_input_close(input);
    return kept;
}

static void apply_profile(v3d_job *job, const char *name)
{
    char message[V3D_MESSAGE_SIZE];
    const char *built_in = v3d_profile_named(name);
    char *text = built_in ? v3d_strings_add(&job->texts, built_in) : read_profile(job, name);
    if (!text)
        refuse(job, v3d_say("PROFILE is '%.300s', but must be plateau, simulation, or a small text file", name).text);
    else if (!v3d_profile_apply(text, &job->options, message))
        refuse(job, message);
}

void v3d_settle_options(v3d_job *job)
{
    if (job->options.rules.profile)
        apply_profile(job, job->options.rules.profile);
    v3d_options_settle(&job->options);
}

/* As val3dity does, for a name without an extension that is no device or pipe. */
static void complete_report_names(v3d_job *job)
{
    for (size_t i = 0; i < job->reports.count; i++) {
        char *name = job->reports.items[i];
        if (strcmp(name, "-") == 0 || *v3d_path_extension(name) || STARTS_WITH(name, "/dev/") ||
            v3d_kind_of(name) > V3D_REGULAR_FILE)
            continue;
        job->reports.items[i] = v3d_heap_text(v3d_say("%s.json", name).text);
        free(name);
    }
}

static void read_shard(v3d_job *job)
{
    int64_t number = 0, count = 0;
    const char *end = strchr(job->shard, '\0'), *slash = v3d_parse_integer(job->shard, end, &number);
    bool is_fraction = slash && *slash == '/' && v3d_parse_integer(slash + 1, end, &count) == end;
    if (!is_fraction || number < 1 || number > count || count > INT_MAX)
        refuse(job, v3d_say("--shard is '%.80s', but must be I/N with I from 1 to N, such as 2/8", job->shard).text);
    job->shard_number = (int)number;
    job->shard_count = (int)count;
}

static void check_tiling(v3d_job *job)
{
    if (job->shard)
        read_shard(job);
    if (job->shard && !job->output_folder)
        refuse(job, "--shard needs --output-dir");
    if (!job->output_folder)
        return;
    if (job->output || job->off_folder || job->city_report || job->inner_shells.count > 0 ||
        job->options.topology.verb || job->answers_lines)
        refuse(job,
               "--output-dir goes with neither -o, --output-off, --report-in-cityjson, --inner-shell nor a topology");
    for (size_t i = 0; i < job->inputs.count; i++)
        if (v3d_is_standard_input(job->inputs.items[i]))
            refuse(job, "--output-dir needs files, not standard input");
}

static void check_combination(v3d_job *job)
{
    const v3d_options *options = &job->options;
    bool compares = options->between.clash || options->between.cadastre, has_several = job->inputs.count > 1;
    if (job->inputs.count == 0)
        refuse(job,
               job->merges ? "name the reports, or their folder" : "name a file, a folder, or - for standard input");
    check_tiling(job);
    if (!job->output && !job->output_folder &&
        (job->format || job->layer_options.count > 0 || options->output.error_layer))
        refuse(job, "--format, --lco and --error-layer need an output: add -o FILE");
    if (options->between.exempt && !compares)
        refuse(job, "--exempt needs 'valid3d clash' or 'valid3d cadastre'");
    if (v3d_makes_tables(job) && !job->output)
        refuse(job, "name the output: add -o FILE.gpkg");
    if (options->topology.verb > V3D_TOPOLOGY_BUILD && (has_several || compares))
        refuse(job, "a topology is checked or exported by itself");
    if (job->answers_lines && has_several)
        refuse(job, "'valid3d stdin' takes no other input");
    if (job->inner_shells.count > 0 && (has_several || compares))
        refuse(job, "--inner-shell needs a single input, and 'valid3d check'");
}

void v3d_settle_job(v3d_job *job)
{
    v3d_settle_options(job);
    complete_report_names(job);
    check_combination(job);
    bool lists_features = job->reports.count > 0 || job->listener.on_feature;
    if (job->options.topology.verb == V3D_TOPOLOGY_BUILD && lists_features)
        job->options.between.clash = true; /* a first pass, so that each feature is listed with its clashes */
}
