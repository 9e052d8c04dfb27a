/* Finds the datasets, or the earlier reports, in the folders that a job names. */
#include "engine/run.h"
#include "topology/partition.h"

static bool has_text(const char *path, const char *text)
{
    enum { STEP = 1 << 20 };
    v3d_input *input = v3d_open_input(path);
    v3d_span part = {0};
    bool is_found = false;
    for (uint64_t offset = 0;
         input && !is_found && v3d_span_size(part = v3d_input_view(input, offset, STEP + strlen(text))) > 0;
         offset += STEP)
        is_found = v3d_find_text(part.at, part.end, text);
    v3d_input_close(input);
    return is_found;
}

/* By the names of its fields or its tables. Anything else is data of the user's, and so an input. */
static bool is_earlier_output(const v3d_job *job)
{
    const char *mark =
        job->options.topology.verb == V3D_TOPOLOGY_BUILD ? v3d_table_layouts[V3D_TABLES - 1].name : "v3d_";
    v3d_backing output = {0};
    v3d_backing_add(&output, (v3d_named_dataset){job->output});
    bool is_ours = output.files.count == 0; /* a pipe */
    for (size_t i = 0; i < output.files.count && !is_ours; i++)
        is_ours = has_text(output.files.items[i].path, mark);
    v3d_backing_free(&output);
    return is_ours;
}

/* What an earlier run wrote may lie among the inputs. Once the job is interrupted, nothing more is looked into. */
static bool is_left_out(void *data, const char *path)
{
    const v3d_job *job = data;
    for (size_t i = 0; i < job->reports.count; i++)
        if (v3d_same_file(path, job->reports.items[i]))
            return v3d_facts_of(path).size == 0 || (!job->merges && v3d_report_may_replace(path));
    if (job->output && v3d_same_file(path, job->output))
        return is_earlier_output(job);
    return (job->output_folder && v3d_same_file(path, job->output_folder)) || v3d_is_interrupted(job);
}

/*
 * A merged report is left out, so that no feature counts twice. One that is named as a tile's counts even if it is
 * broken, so that it gets its error.
 */
static void visit_report(v3d_search *search, const char *file)
{
    v3d_input *input = v3d_has_suffix(file, ".json") ? v3d_open_input(file) : NULL;
    v3d_span head = input ? v3d_input_head(input) : (v3d_span){0};
    bool is_report = input && v3d_is_report(head.at, v3d_span_size(head));
    if (is_report ? !v3d_report_ends_with(input, "\"merged\":true") : v3d_has_suffix(file, ".report.json"))
        v3d_strings_add(&search->found, file);
    v3d_input_close(input);
}

static void search_input(v3d_search *search, const v3d_job *job, const char *path)
{
    bool is_tables = job->options.topology.verb > V3D_TOPOLOGY_BUILD; /* of which a folder may be one set */
    bool is_one_dataset = is_tables || job->table || job->listener.on_record;
    if (!is_one_dataset && v3d_is_folder(path))
        v3d_search_folder(search, path);
    else if (is_one_dataset || job->merges)
        v3d_strings_add(&search->found, path);
    else
        v3d_search_file(search, path);
}

v3d_strings v3d_run_find_inputs(v3d_run *run, v3d_indices *roots)
{
    const v3d_job *job = run->job;
    v3d_search search = {job->merges ? visit_report : NULL, is_left_out, (void *)job, job->native_only};
    for (uint32_t root = 0; root < job->inputs.count; root++) {
        size_t before = search.found.count;
        search_input(&search, job, job->inputs.items[root]);
        if (search.found.count == before)
            v3d_run_fail(run, job->inputs.items[root], V3D_INVALID_INPUT_FILE,
                         job->merges ? "the folder holds no report" : "the folder holds no dataset");
        for (size_t i = before; i < search.found.count; i++)
            v3d_run_spare_found(run, job->inputs.items[root], search.found.items[i]);
        while (roots && roots->count < search.found.count)
            V3D_PUSH(&run->tally.arena, *roots) = root;
    }
    for (size_t i = 0; i < search.passed_over.count && !job->merges; i++)
        v3d_run_tell(run, search.passed_over.items[i], &(v3d_notice){V3D_WARNING, 0, V3D_PASSED_OVER});
    v3d_strings_free(&search.passed_over);
    v3d_run_compare_outputs(run);
    return search.found;
}
