#include "cli/outputs/outputs.h"

static void prepend(v3d_output **outputs, v3d_output *added)
{
    added->next = *outputs;
    *outputs = added;
}

static v3d_output *through_gdal(const v3d_arguments *arguments, v3d_output *(*open)(const v3d_arguments *arguments))
{
    if (!v3d_gdal_problem())
        return open(arguments);
    v3d_output *output = CPLCalloc(1, sizeof *output);
    output->path = arguments->output;
    v3d_output_fail(output, V3D_FORMAT_NOT_SUPPORTED, CPLSPrintf("its format needs GDAL, but %s", v3d_gdal_problem()));
    return output;
}

v3d_output *v3d_outputs_open(const v3d_arguments *arguments)
{
    if (v3d_makes_tables(arguments))
        return through_gdal(arguments, v3d_topology_output);
    v3d_output *outputs = NULL, *native = arguments->output ? v3d_native_output(arguments) : NULL;
    if (arguments->output)
        prepend(&outputs, native ? native : through_gdal(arguments, v3d_ogr_output));
    if (arguments->listener && arguments->listener->new_output)
        prepend(&outputs, arguments->listener->new_output(arguments));
    if (arguments->city_report)
        prepend(&outputs, v3d_embedded_output(arguments));
    if (arguments->off_folder)
        prepend(&outputs, v3d_off_output(arguments));
    if (arguments->answers_lines)
        prepend(&outputs, v3d_line_output(arguments));
    return outputs;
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
