#include "cli/runs/reports.h"

#include <errno.h>

bool v3d_report_may_replace(const char *path)
{
    char head[256];
    FILE *file = v3d_open_file(path, "rb");
    size_t size = file ? fread(head, 1, sizeof head, file) : 0;
    if (file)
        fclose(file);
    return size == 0 || v3d_is_report(head, size);
}

static const char *open_file(v3d_report_file *report, const v3d_arguments *arguments)
{
    VSIStatBufL status;
    const char *path = report->path;
    if (strcmp(path, "-") == 0 || strcmp(path, "/dev/stdout") == 0) {
        report->file = stdout;
        return NULL;
    }
    bool is_device = VSIStatL(path, &status) == 0 && !VSI_ISREG(status.st_mode);
    if (!is_device && !v3d_has_suffix(path, ".json") && !report->is_html)
        return "its name must end in .json or .html";
    for (char **input = arguments->inputs; input && *input; input++)
        if (v3d_same_file(path, *input))
            return "it is also an input";
    if (arguments->output && v3d_same_file(path, arguments->output))
        return "it is also the output";
    if (!is_device && !arguments->overwrite && !v3d_report_may_replace(path))
        return "it exists and is no report; add --overwrite to replace it";
    const char *cause = is_device ? NULL : v3d_staging_begin(&report->staging, path);
    if (cause)
        return cause;
    report->file = v3d_open_file(is_device ? path : report->staging.path, "wb");
    return report->file ? NULL : CPLSPrintf("it cannot be written: %s", strerror(errno));
}

const char *v3d_report_file_open(v3d_report_file *report, const char *path, const v3d_arguments *arguments)
{
    *report = (v3d_report_file){.path = path, .is_html = v3d_has_suffix(path, ".html") || v3d_has_suffix(path, ".htm")};
    const char *cause = open_file(report, arguments);
    if (!cause)
        report->json = report->is_html ? v3d_html_report_begin(report->file)
                                       : v3d_json_report_begin(report->file, arguments->only_invalid);
    report->json.is_merged = arguments->merges || arguments->output_folder;
    return cause;
}

const char *v3d_report_file_commit(v3d_report_file *report)
{
    bool failed = ferror(report->file);
    failed |= (report->file == stdout ? fflush(stdout) : fclose(report->file)) != 0;
    report->file = NULL;
    if (failed)
        return CPLSPrintf("it cannot be written: %s", strerror(errno));
    return report->staging.folder ? v3d_staging_commit(&report->staging, true) : NULL;
}

void v3d_report_file_close(v3d_report_file *report)
{
    if (report->file && report->file != stdout)
        fclose(report->file);
    v3d_html_report_close(&report->json);
    v3d_staging_end(&report->staging);
}
