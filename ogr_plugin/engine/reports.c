#include "engine/reports.h"

bool v3d_report_may_replace(const char *path)
{
    char head[256];
    FILE *file = v3d_open_file(path, "rb");
    size_t size = file ? fread(head, 1, sizeof head, file) : 0;
    if (file)
        fclose(file);
    return size == 0 || v3d_is_report(head, size);
}

bool v3d_report_ends_with(v3d_input *report, const char *member)
{
    enum { TAIL = 96 };
    if (!report || report->stream.size <= TAIL)
        return false;
    v3d_span tail = v3d_input_view(report, report->stream.size - TAIL, TAIL);
    return v3d_find_text(tail.at, tail.end, member);
}

/* Those names were made harmless, so none has a quote. One that needed an escape is left out. */
v3d_strings v3d_report_outputs(const char *path)
{
    enum { TAIL = 1 << 16 };
    static const char key[] = "\n\"outputs\":[";
    v3d_strings names = {0};
    v3d_input *report = v3d_open_input(path);
    v3d_span tail = {0};
    if (report)
        tail = v3d_input_view(report, report->stream.size - V3D_MIN(report->stream.size, (uint64_t)TAIL), TAIL);
    const char *at = report ? v3d_find_text(tail.at, tail.end, key) : NULL;
    at = at ? at + strlen(key) : tail.end;
    for (const char *end; at < tail.end && *at == '"' && (end = memchr(at + 1, '"', (size_t)(tail.end - at - 1)));
         at = end + 2) {
        v3d_phrase name = v3d_say("%.*s", (int)(end - at - 1), at + 1);
        if (name.text[0] != '.' && name.text[0] && !strpbrk(name.text, "/\\"))
            v3d_strings_add(&names, name.text);
    }
    v3d_input_close(report);
    return names;
}

/* NULL, or why the report must not be written there. */
static const char *objection_to(const v3d_report_file *report, bool is_device, const v3d_job *job, v3d_backing *read)
{
    if (!is_device && !v3d_has_suffix(report->path, ".json") && !report->is_html)
        return "its name must end in .json or .html";
    if (!is_device && v3d_backing_has_file(read, report->path))
        return "it is also an input";
    if ((job->output && v3d_same_file(report->path, job->output)) ||
        (job->city_report && v3d_same_file(report->path, job->city_report)))
        return "it is also the output";
    if (!is_device && !job->overwrite && !v3d_report_may_replace(report->path))
        return "it exists and is no report; add --overwrite to replace it";
    return NULL;
}

static FILE *open_file(v3d_report_file *report, const v3d_job *job, v3d_backing *read)
{
    if (strcmp(report->path, "-") == 0 || strcmp(report->path, "/dev/stdout") == 0)
        return stdout;
    bool is_device = v3d_kind_of(report->path) > V3D_REGULAR_FILE;
    const char *objection = objection_to(report, is_device, job, read);
    if (objection)
        v3d_fail(&report->failure, V3D_WRONG_INPUT_PARAMETERS, "%s", objection);
    else if (!is_device)
        v3d_staging_begin(&report->staging, report->path, &report->failure);
    if (v3d_has_failed(&report->failure))
        return NULL;
    return v3d_create_file(is_device ? report->path : report->staging.path, &report->failure);
}

void v3d_report_file_begin(v3d_report_file *report, FILE *file, bool is_html, bool only_invalid)
{
    report->file = file;
    report->is_html = is_html;
    report->json = is_html ? v3d_html_report_begin(file) : v3d_json_report_begin(file, only_invalid);
}

void v3d_report_file_open(v3d_report_file *report, const char *path, const v3d_job *job, v3d_backing *read)
{
    *report = (v3d_report_file){path, .is_html = v3d_has_suffix(path, ".html") || v3d_has_suffix(path, ".htm")};
    FILE *file = open_file(report, job, read);
    if (file)
        v3d_report_file_begin(report, file, report->is_html, job->only_invalid);
    report->json.is_merged = job->merges || job->output_folder;
}

void v3d_report_file_end(v3d_report_file *report, const v3d_tally *tally, const v3d_options *options,
                         const char *inputs, const char *format)
{
    if (report->is_html)
        v3d_html_report_end(&report->json, tally, options, inputs, format);
    else
        v3d_json_report_end(&report->json, tally, options, inputs, format);
}

void v3d_report_file_commit(v3d_report_file *report, v3d_backing *read)
{
    bool has_failed = ferror(report->file);
    has_failed |= (report->file == stdout ? fflush(stdout) : fclose(report->file)) != 0;
    report->file = NULL;
    if (has_failed)
        v3d_fail_to_write(&report->failure, V3D_UNKNOWN_ERROR);
    else if (report->staging.folder)
        v3d_staging_commit(&report->staging, true, read, &report->failure);
}

void v3d_report_file_close(v3d_report_file *report)
{
    if (report->file && report->file != stdout)
        fclose(report->file);
    v3d_html_report_close(&report->json);
    v3d_staging_end(&report->staging);
}
