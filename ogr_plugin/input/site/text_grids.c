/* A sound file may lack its last line break, so that alone proves nothing. It takes a second sign. */
#include "input/site/text_grids.h"

#include "base/text.h"

enum { TAIL = 4096, LONGEST_LINE = 256 };

static bool is_separator(char c)
{
    return v3d_is_space(c) || c == ',' || c == ';';
}

/* ---- The last number ---- */

/* Takes the last field off the text. */
static v3d_span last_field(v3d_span *text)
{
    while (text->end > text->at && is_separator(text->end[-1]))
        text->end--;
    const char *end = text->end;
    while (text->end > text->at && !is_separator(text->end[-1]))
        text->end--;
    return (v3d_span){text->end, end};
}

static size_t decimals_of(v3d_span number)
{
    const char *point = memchr(number.at, '.', v3d_span_size(number));
    return point ? (size_t)(number.end - point) - 1 : 0;
}

/*
 * Whether the heights before it are padded with zeros to a fixed number of decimals, and it has fewer. A mark for no
 * data, such as -9999, is often written without any.
 */
static bool lacks_decimals(v3d_span tail, int fields_per_height, double no_data)
{
    enum { WITNESSES = 32 };
    v3d_span last = last_field(&tail);
    double value = 0;
    if (v3d_parse_double(last.at, last.end, &value) == last.end && (value == no_data || value == 0 || value <= -99))
        return false;
    size_t decimals = 0;
    bool is_padded = false;
    for (int i = 1; i <= WITNESSES * fields_per_height; i++) {
        v3d_span height = last_field(&tail);
        if (i % fields_per_height != 0)
            continue;
        if (decimals_of(height) <= decimals_of(last) || (decimals > 0 && decimals_of(height) != decimals))
            return false;
        decimals = decimals_of(height);
        is_padded |= height.end[-1] == '0';
    }
    return is_padded;
}

/* ---- The last row of points ---- */

/* Of lines in a row that have the same x, or the same y. */
typedef struct runs {
    double value;
    uint64_t length, first_length;
    bool are_uneven;
} runs;

static void add_to_runs(runs *it, double value)
{
    if (it->length > 0 && value != it->value) {
        it->first_length = it->first_length ? it->first_length : it->length;
        it->are_uneven |= it->length != it->first_length;
        it->length = 0;
    }
    it->value = value;
    it->length++;
}

/* Passes over a heading. Between semicolons, a comma is a decimal one. */
static void add_line(runs axes[2], char *line, size_t length)
{
    const char *at = line, *end = line + length;
    for (char *comma; memchr(line, ';', length) && (comma = memchr(line, ',', length));)
        *comma = '.';
    for (int i = 0; i < 2; i++) {
        double value;
        while (at < end && is_separator(*at))
            at++;
        if (!(at = v3d_parse_double(at, end, &value)))
            return;
        add_to_runs(&axes[i], value);
    }
}

/* Whether every row is full but the last. A file that leaves out places without data has other short ones. */
static bool lacks_end_of_row(VSILFILE *file)
{
    runs axes[2] = {{0}};
    char chunk[TAIL], line[LONGEST_LINE];
    size_t length = 0;
    VSIFSeekL(file, 0, SEEK_SET);
    for (size_t size; (size = VSIFReadL(chunk, 1, sizeof chunk, file)) > 0;) {
        for (size_t i = 0; i < size; i++) {
            if (chunk[i] == '\n' || chunk[i] == '\r') {
                add_line(axes, line, length);
                length = 0;
            } else if (length < sizeof line)
                line[length++] = chunk[i];
        }
    }
    add_line(axes, line, length);
    return (!axes[0].are_uneven && axes[0].length < axes[0].first_length) ||
           (!axes[1].are_uneven && axes[1].length < axes[1].first_length);
}

/* ---- The file ---- */

static size_t read_tail(VSILFILE *file, char tail[TAIL])
{
    vsi_l_offset size = VSIFSeekL(file, 0, SEEK_END) == 0 ? VSIFTellL(file) : 0;
    return size > 0 && VSIFSeekL(file, size - V3D_MIN(size, TAIL), SEEK_SET) == 0 ? VSIFReadL(tail, 1, TAIL, file) : 0;
}

bool v3d_text_breaks_off(GDALDatasetH raster, bool has_points)
{
    const char *path = GDALGetDescription(raster);
    bool is_packed = v3d_has_suffix(path, ".gz") && !STARTS_WITH(path, "/vsigzip/");
    VSILFILE *file = VSIFOpenL(v3d_say("%s%s", is_packed ? "/vsigzip/" : "", path).text, "rb");
    if (!file)
        return false;
    char tail[TAIL];
    size_t size = read_tail(file, tail);
    int has_no_data = 0;
    double no_data = GDALGetRasterNoDataValue(GDALGetRasterBand(raster, 1), &has_no_data);
    bool breaks_off = size > 0 && tail[size - 1] != '\n' && tail[size - 1] != '\r' &&
                      (lacks_decimals((v3d_span){tail, tail + size}, has_points ? 3 : 1, has_no_data ? no_data : NAN) ||
                       (has_points && lacks_end_of_row(file)));
    VSIFCloseL(file);
    return breaks_off;
}
