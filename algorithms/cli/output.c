#include "output.h"

void v3d_output_fail(v3d_output *output, v3d_code code, const char *cause)
{
    if (output->failure.text)
        return;
    snprintf(output->message, sizeof output->message, "output %s: %s", output->path, cause);
    output->failure = (v3d_notice){V3D_BROKEN_FILE, code, output->message};
}

void v3d_output_reserve(v3d_output *output, bool is_file)
{
    const char *cause = NULL;
    if (!output->arguments->overwrite && v3d_exists(output->path))
        cause = "it exists; add --overwrite to replace it";
    else if (is_file)
        cause = v3d_staging_begin(&output->staging, output->path);
    if (cause)
        v3d_output_fail(output, V3D_WRONG_INPUT_PARAMETERS, cause);
}

void v3d_make_harmless(char *name, const char *also)
{
    v3d_make_plain(name);
    for (char *c = name; *c; c++)
        if (strchr("/\\:*?\"<>|", *c) || strchr(also, *c) || (c == name && strchr(".-", *c)))
            *c = '_';
}

static void prepend(v3d_output **outputs, v3d_output *added)
{
    added->next = *outputs;
    *outputs = added;
}

v3d_output *v3d_outputs_open(const v3d_arguments *arguments)
{
    if (v3d_makes_tables(arguments))
        return v3d_topology_output(arguments);
    v3d_output *outputs = NULL, *city = arguments->output ? v3d_city_output(arguments) : NULL;
    if (arguments->output)
        prepend(&outputs, city ? city : v3d_ogr_output(arguments));
    if (arguments->off_folder)
        prepend(&outputs, v3d_off_output(arguments));
    if (arguments->answers_lines)
        prepend(&outputs, v3d_line_output(arguments));
    return outputs;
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

void v3d_outputs_close(v3d_output *outputs)
{
    for (v3d_output *next; outputs; outputs = next) {
        next = outputs->next;
        if (outputs->close)
            outputs->close(outputs);
        v3d_staging_end(&outputs->staging);
        CPLFree(outputs);
    }
}
