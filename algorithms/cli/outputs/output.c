#include "cli/outputs/output.h"

#include <errno.h>

void v3d_output_fail(v3d_output *output, v3d_code code, const char *cause)
{
    if (output->failure.text)
        return;
    snprintf(output->message, sizeof output->message, "output %s: %s", output->path, cause);
    output->failure = (v3d_notice){V3D_BROKEN_FILE, code, output->message};
}

void v3d_output_flush(v3d_output *output, FILE *file)
{
    if (fflush(file) != 0 || ferror(file))
        v3d_output_fail(output, V3D_UNKNOWN_ERROR, CPLSPrintf("it cannot be written: %s", strerror(errno)));
}

void v3d_output_reserve(v3d_output *output, bool is_file)
{
    const char *cause = NULL;
    for (char **input = output->arguments->inputs; output->arguments->options.repair.is_wanted && *input; input++)
        cause =
            is_file && v3d_same_file(*input, output->path) ? "it is the input, which a repair never replaces" : cause;
    if (!cause && !output->arguments->overwrite && v3d_exists(output->path))
        cause = "it exists; add --overwrite to replace it";
    if (!cause && is_file)
        cause = v3d_staging_begin(&output->staging, output->path);
    if (cause)
        v3d_output_fail(output, V3D_WRONG_INPUT_PARAMETERS, cause);
}

void v3d_output_commit(v3d_output *output)
{
    if (output->finish)
        output->finish(output);
    const char *cause = output->staging.folder && !output->failure.text
                            ? v3d_staging_commit(&output->staging, output->replaces || output->arguments->overwrite)
                            : NULL;
    if (cause)
        v3d_output_fail(output, V3D_WRONG_INPUT_PARAMETERS, cause);
}
