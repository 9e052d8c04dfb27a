/* Makes a file fit for GDAL, whose drivers take less than people have, and pass over more. */
#include "input/files/csv.h"
#include "input/opening/opening.h"

#include <errno.h>

v3d_input *v3d_dataset_spool(v3d_dataset *dataset, v3d_input *input, uint64_t offset, const char *name)
{
    char *copy = v3d_spool(input, offset, name);
    int cause = errno;
    v3d_input_close(input);
    v3d_spool_remove(dataset->spool);
    dataset->spool = copy;
    if (copy)
        return v3d_open_input(dataset->place = copy);
    dataset->place = dataset->given;
    V3D_DATASET_FAIL(dataset, V3D_INVALID_INPUT_FILE, "it cannot be copied to a temporary file: %s", strerror(cause));
    return NULL;
}

static void use_only(v3d_dataset *dataset, const char *driver)
{
    v3d_strings_add(&dataset->drivers, driver);
}

static void copy_sidecar(const char *from, const char *to, const char *extension)
{
    v3d_phrase source = v3d_path_with_extension(from, extension);
    if (v3d_exists(source.text))
        CPLCopyFile(v3d_path_with_extension(to, extension).text, source.text);
}

/* What the user has set stands. */
static void add_source_options(v3d_dataset *dataset, char **options)
{
    bool has_own_geometry = v3d_strings_value(&dataset->source_options, "X_POSSIBLE_NAMES");
    for (char **option = options; option && *option && !has_own_geometry; option++) {
        const char *name = *option + (**option == '@');
        if (!v3d_strings_value(&dataset->source_options, v3d_say("%.*s", (int)strcspn(name, "="), name).text))
            v3d_strings_add(&dataset->source_options, *option);
    }
    CSLDestroy(options);
}

/* GDAL reads tables and JSON only in UTF-8, and a table only from its header on and under the name of one. */
v3d_input *v3d_prepare_for_gdal(v3d_dataset *dataset, v3d_input *input)
{
    const char *from = dataset->place;
    const char *name =
        v3d_format(&dataset->arena, "%s", v3d_has_suffix(from, ".gz") ? v3d_path_stem(from).text : v3d_path_name(from));
    char first = *v3d_span_trimmed(v3d_input_head(input)).at;
    bool is_named_csv = v3d_has_suffix(name, ".csv") || v3d_has_suffix(name, ".tsv") || v3d_has_suffix(name, ".psv");
    v3d_register_drivers();
    if (v3d_kml_has_model_in_collection(&dataset->arena, input))
        use_only(dataset, "KML");
    bool may_be_csv =
        is_named_csv || (first != '{' && first != '<' && !GDALIdentifyDriverEx(from, GDAL_OF_VECTOR, NULL, NULL));
    v3d_csv_layout table = may_be_csv ? v3d_csv_inspect(input) : (v3d_csv_layout){0};
    bool is_csv = is_named_csv || table.has_geometry;
    add_source_options(dataset, table.options);
    if (is_csv)
        use_only(dataset, "CSV");
    bool is_fit = is_csv ? is_named_csv && table.start == 0 && input->encoding == V3D_BYTES
                         : first != '{' || input->encoding == V3D_BYTES;
    if (is_fit)
        return input;
    from = v3d_format(&dataset->arena, "%s", from);
    input = v3d_dataset_spool(dataset, input, table.start,
                              is_csv && !is_named_csv ? v3d_format(&dataset->arena, "%s.csv", v3d_dataset_stem(dataset))
                                                      : name);
    if (input && is_csv) {
        copy_sidecar(from, dataset->place, "prj");
        copy_sidecar(from, dataset->place, "csvt");
    }
    return input;
}

/* GDAL has no limit on unpacking, and some of its drivers take a damaged archive's end for that of the data. */
bool v3d_is_fit_for_gdal(v3d_dataset *dataset, v3d_input *input)
{
    if (input->stream.packed_size > 0 && !dataset->native_only)
        v3d_read_through(input);
    return !v3d_input_failed(input, &dataset->arena, &dataset->notices);
}

/* GDAL reads what there is of a GeoJSON sequence's last line as a feature, or passes over it. */
void v3d_check_ending(v3d_dataset *dataset, v3d_input *input)
{
    enum { TAIL = 256 };
    if (!input || strcmp(dataset->format, "GeoJSONSeq") != 0 || input->encoding != V3D_BYTES)
        return;
    uint64_t size = input->stream.size ? input->stream.size : input->stream_offset;
    v3d_span tail = v3d_span_trimmed(v3d_input_view(input, size > TAIL ? size - TAIL : 0, TAIL));
    if (tail.at < tail.end && tail.end[-1] != '}' && tail.end[-1] != '\x1E')
        V3D_DATASET_FAIL(dataset, V3D_INVALID_INPUT_FILE, "its last line is cut off");
}
