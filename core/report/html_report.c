/* The page's own files are in page/. All data goes in as JSON, which its script only ever shows as text. */
#include "crs/units.h"
#include "formats/json/text.h"
#include "report/report.h"

#include <stdlib.h>

/* About 6 MB, which can still be mailed. */
enum { MOST_CORNERS = 400000 };

extern const char v3d_report_html[], v3d_style_css[], v3d_three_min_js[], v3d_orbitcontrols_js[], v3d_viewer_js[],
    v3d_map_js[], v3d_report_js[];

/* Metres from a corner of the feature, which WebGL's single precision resolves. */
typedef struct frame {
    v3d_vec origin, unit;
    double turn; /* a whole one, where x and y are angles; else 0 */
} frame;

/* In metres. Angles take the short way round. */
static double offset_in(const frame *local, const double *point, int axis)
{
    double offset = point[axis] - local->origin.c[axis];
    return (local->turn && axis < 2 ? remainder(offset, local->turn) : offset) * local->unit.c[axis];
}

static void write_point(FILE *file, const char *before, const frame *local, const double *point)
{
    for (int i = 0; i < 3; i++)
        fprintf(file, "%s%s", i ? "," : before, v3d_fixed(offset_in(local, point, i), 4).text);
}

static void write_faces(FILE *file, const frame *local, const v3d_shape *shape)
{
    for (uint32_t face = 0; face < shape->face_ends.count; face++) {
        fputs(face ? ",[" : "[", file);
        v3d_range rings = v3d_range_at(&shape->face_ends, face);
        for (uint32_t ring = rings.first; ring < rings.end; ring++) {
            fputs(ring > rings.first ? ",[" : "[", file);
            v3d_range corners = v3d_range_at(&shape->ring_ends, ring);
            for (uint32_t corner = corners.first; corner < corners.end; corner++)
                write_point(file, corner > corners.first ? "," : "", local, v3d_shape_corner(shape, corner).c);
            fputc(']', file);
        }
        fputc(']', file);
    }
}

static void write_mark(FILE *file, const frame *local, size_t row, const v3d_full_error *error)
{
    fprintf(file, "{\"shape\":%zu,\"faces\":[", row);
    bool blames_faces = error->base.code != V3D_SHELL_NOT_CLOSED; /* its face only borders on the hole */
    for (int i = 0, written = 0; i < 2 && blames_faces; i++)
        if (error->faces[i] != V3D_NONE)
            fprintf(file, written++ ? ",%u" : "%u", error->faces[i]);
    fputs("],\"outline\":[", file);
    for (size_t i = 0; i < error->base.outline_count; i++)
        write_point(file, i ? "," : "", local, error->base.outline + 3 * i);
    fputs("],\"at\":[", file);
    if (!isnan(error->base.location[0]))
        write_point(file, "", local, error->base.location);
    fputs("]}", file);
}

/* One for each error, in the order of the report. */
static void write_marks(FILE *file, const frame *local, const v3d_feature *feature, v3d_rows rows)
{
    for (size_t row = 0, written = 0; row < rows.count; row++) {
        const v3d_verdict *verdict = &rows.items[row].verdict;
        for (size_t i = 0; i < verdict->errors.count; i++) {
            if (v3d_feature_lists(feature, &rows.items[row], &verdict->errors.items[i])) {
                fputs(written++ ? "," : "", file);
                write_mark(file, local, row, &verdict->errors.items[i]);
            }
        }
    }
}

/* The levels of detail that have or had an error are shown whole. */
static bool is_shown(v3d_rows rows, const v3d_row *row)
{
    for (const v3d_row *other = rows.items; other < rows.items + rows.count && v3d_row_has_coordinates(row); other++)
        if ((v3d_verdict_validity(&other->verdict) != V3D_VALID || other->fix) && other->shape &&
            v3d_same_lod(other->lod, row->lod))
            return true;
    return false;
}

/* The rows of a pool have their lineage apart from the shape that is shown. */
static void write_descents(FILE *file, const v3d_row *row)
{
    if (!row->fix || !row->fix->lineage || row->ties.is_pooled)
        return;
    fputs(",\"descents\":\"", file);
    for (size_t face = 0; face < row->shape->face_ends.count; face++)
        fputc(v3d_is_patch(&row->fix->lineage[face])           ? 'p'
              : row->fix->lineage[face].descent == V3D_CHANGED ? 'c'
                                                               : '-',
              file);
    fputc('"', file);
}

static void write_view(FILE *file, const v3d_feature *feature, v3d_rows rows, const v3d_row *first)
{
    frame local = {v3d_shape_corner(first->shape, 0)};
    local.unit = v3d_units_at(&first->units, local.origin);
    local.turn = first->units.semi_major_axis > 0 ? 2 * V3D_PI / first->units.horizontal : 0;
    fputs(",\"view\":{\"shapes\":[", file);
    for (const v3d_row *row = rows.items; row < rows.items + rows.count; row++) {
        v3d_write_json_string(file, row > rows.items ? ",{\"lod\":" : "{\"lod\":", row->lod ? row->lod : "");
        fputs(",\"faces\":[", file);
        if (is_shown(rows, row))
            write_faces(file, &local, row->shape);
        fputc(']', file);
        if (is_shown(rows, row))
            write_descents(file, row);
        fputc('}', file);
    }
    fputs("],\"marks\":[", file);
    write_marks(file, &local, feature, rows);
    for (int i = 0; i < 6; i++)
        v3d_write_json_number(file, i ? "," : "],\"frame\":[", (i < 3 ? local.origin : local.unit).c[i % 3]);
    fputs("]}", file);
}

/* In the same frame. */
static void write_before(FILE *file, const v3d_feature *feature, v3d_rows rows, const v3d_row *first)
{
    v3d_row *earlier = malloc(rows.count * sizeof *earlier);
    for (size_t i = 0; earlier && i < rows.count; i++) {
        const v3d_fix *fix = (earlier[i] = rows.items[i]).fix;
        earlier[i].ties.is_pooled = true; /* so that it shows no descents */
        earlier[i].verdict = fix ? fix->verdict : earlier[i].verdict;
        earlier[i].shape = fix && earlier[i].shape ? fix->checked : earlier[i].shape;
    }
    if (!earlier)
        return;
    fputs(",\"before\":{\"errors\":[", file);
    v3d_json_report_errors(file, feature, (v3d_rows){earlier, rows.count});
    fputc(']', file);
    write_view(file, feature, (v3d_rows){earlier, rows.count}, first);
    fputc('}', file);
    free(earlier);
}

static void add_view(v3d_json_report *report, const v3d_feature *feature, v3d_rows rows)
{
    size_t corners = 0;
    const v3d_row *first = NULL;
    for (const v3d_row *row = rows.items; row < rows.items + rows.count; row++) {
        if (is_shown(rows, row)) {
            corners += row->shape->corners.count;
            first = first ? first : row;
        }
    }
    bool has_changed = v3d_rows_fixes(rows).is_rewritten;
    corners *= has_changed ? 2 : 1;
    if (report->corners + corners > MOST_CORNERS) {
        report->without_view++;
        fputs(",\"over_cap\":true", report->file);
    } else if (first) {
        report->corners += corners;
        write_view(report->file, feature, rows, first);
        if (has_changed)
            write_before(report->file, feature, rows, first);
    }
}

v3d_json_report v3d_html_report_begin(FILE *file)
{
    fprintf(file, "<!DOCTYPE html>" V3D_HTML_MARK "\n%s<style>\n%s</style>\n", v3d_report_html, v3d_style_css);
    fputs("<script id=\"report\" type=\"application/json\">", file);
    v3d_json_report report = v3d_json_report_begin(file, true);
    report.add_keys = add_view;
    report.add_place = v3d_map_add;
    return report;
}

static void write_totals(const v3d_json_report *report, const v3d_tally *tally)
{
    FILE *file = report->file;
    fprintf(file, "{\"cap\":%d,\"over_cap\":%zu,\"codes\":[", MOST_CORNERS, report->without_view);
    v3d_code_set codes = tally->codes;
    for (int code = 0; code <= V3D_LAST_REPAIRED; code++)
        if (tally->repair.by_code[code] > 0)
            v3d_code_set_add(&codes, code);
    for (int code = 0, written = 0; (code = v3d_code_set_next(&codes, code));) {
        const v3d_code_info *info = v3d_code_find(code);
        v3d_write_json_number(file, written++ ? ",{\"code\":" : "{\"code\":", code);
        v3d_write_json_number(file, ",\"features\":", (double)tally->by_code[code].features);
        v3d_write_json_number(file, ",\"errors\":", (double)tally->by_code[code].errors);
        v3d_write_json_string(file, ",\"title\":", info->title);
        v3d_write_json_string(file, ",\"meaning\":", info->meaning);
        v3d_write_json_string(file, ",\"cause\":", info->cause);
        v3d_write_json_string(file, ",\"fix\":", info->fix);
        fputc('}', file);
    }
    fputc(']', file);
    v3d_map_write(report);
    fputc('}', file);
}

void v3d_html_report_close(v3d_json_report *report)
{
    if (report->places)
        fclose(report->places);
    report->places = NULL;
}

void v3d_html_report_end(v3d_json_report *report, const v3d_tally *tally, const v3d_options *options,
                         const char *input_file, const char *input_type)
{
    const char *const scripts[] = {v3d_three_min_js, v3d_orbitcontrols_js, v3d_viewer_js, v3d_map_js, v3d_report_js};
    v3d_json_report_end(report, tally, options, input_file, input_type);
    fputs("</script>\n<script id=\"totals\" type=\"application/json\">", report->file);
    write_totals(report, tally);
    v3d_html_report_close(report);
    fputs("</script>\n<!-- The next two scripts are from three.js: copyright the three.js authors, MIT licence. -->\n",
          report->file);
    for (size_t i = 0; i < V3D_COUNT(scripts); i++)
        fprintf(report->file, "<script>\n%s\n</script>\n", scripts[i]);
}
