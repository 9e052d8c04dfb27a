/* Each feature is a rectangle, turned along its longest level edge: enough to know a street by, in forty bytes. */
#include "crs/units.h"
#include "formats/json/text.h"
#include "report/report.h"

enum { MOST_VALID = 200000 };

static v3d_vec place_of(const v3d_json_report *report, const v3d_row *row, uint32_t corner)
{
    v3d_vec place = v3d_as_written(v3d_shape_corner(row->shape, corner), row->units.is_north_first);
    return v3d_vec_scaled(v3d_vec_minus(place, report->origin), report->unit);
}

static double bearing_of(const v3d_json_report *report, const v3d_row *row)
{
    v3d_vec longest = {{1e-9}};
    for (uint32_t corner = 1, ring = 0; corner < row->shape->corners.count; corner++) {
        v3d_vec edge = v3d_vec_minus(place_of(report, row, corner), place_of(report, row, corner - 1));
        bool starts_ring = false;
        for (; row->shape->ring_ends.items[ring] <= corner; ring++)
            starts_ring = true;
        longest = !starts_ring && v3d_vec_dot(edge, edge) > v3d_vec_dot(longest, longest) ? edge : longest;
    }
    return atan2(longest.c[1], longest.c[0]);
}

/* [x, y, length, width, degrees, and its number in the list, or else its id] */
static void write_place(v3d_json_report *report, v3d_rows rows, const v3d_row *first, bool is_listed)
{
    double angle = round(bearing_of(report, first) * 180 / V3D_PI), c = cos(angle * V3D_PI / 180),
           s = sin(angle * V3D_PI / 180);
    double low[2] = {INFINITY, INFINITY}, high[2] = {-INFINITY, -INFINITY};
    for (const v3d_row *row = first; row < rows.items + rows.count; row++) {
        for (uint32_t corner = 0, count = v3d_row_has_coordinates(row) ? (uint32_t)row->shape->corners.count : 0;
             corner < count; corner++) {
            v3d_vec at = place_of(report, row, corner);
            double along[2] = {at.c[0] * c + at.c[1] * s, at.c[1] * c - at.c[0] * s};
            for (int i = 0; i < 2; i++)
                low[i] = fmin(low[i], along[i]), high[i] = fmax(high[i], along[i]);
        }
    }
    double u = (low[0] + high[0]) / 2, v = (low[1] + high[1]) / 2,
           numbers[] = {u * c - v * s, u * s + v * c, high[0] - low[0], high[1] - low[1], angle};
    for (size_t i = 0; i < V3D_COUNT(numbers); i++)
        fprintf(report->places, "%s%s",
                i                  ? ","
                : report->placed++ ? ",["
                                   : "[",
                isfinite(numbers[i]) ? v3d_fixed(numbers[i], numbers[2] < 3 ? 2 : 1).text : "0");
    if (is_listed)
        v3d_write_json_number(report->places, ",", (double)report->listed);
    else
        v3d_write_json_string(report->places, ",", rows.items->object->id);
    fputc(']', report->places);
}

void v3d_map_add(v3d_json_report *report, v3d_rows rows, bool is_listed)
{
    const v3d_row *first = rows.items;
    while (first < rows.items + rows.count && !v3d_row_has_coordinates(first))
        first++;
    if (first == rows.items + rows.count)
        return;
    if (report->placed == 0 && !report->places) {
        report->places = tmpfile();
        report->origin = v3d_as_written(v3d_shape_corner(first->shape, 0), first->units.is_north_first);
        report->unit =
            v3d_as_written(v3d_units_at(&first->units, v3d_shape_corner(first->shape, 0)), first->units.is_north_first);
        report->unit.c[2] = 0;
    }
    if (report->places && (is_listed || report->placed < MOST_VALID))
        write_place(report, rows, first, is_listed);
    else
        report->unplaced++;
}

void v3d_map_write(const v3d_json_report *report)
{
    char block[1 << 14];
    bool is_whole = report->places && fflush(report->places) == 0 && !ferror(report->places) &&
                    fseek(report->places, 0, SEEK_SET) == 0;
    fprintf(report->file, ",\"unplaced\":%zu,\"places\":[", report->unplaced);
    for (size_t size; is_whole && (size = fread(block, 1, sizeof block, report->places)) > 0;)
        fwrite(block, 1, size, report->file);
    fputc(']', report->file);
}
