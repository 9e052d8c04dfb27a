#include "formats/json/text.h"
#include "report/report.h"

#include <time.h>

static void write_index(FILE *file, const char *before, int index)
{
    if (index >= 0)
        fprintf(file, "%s%d", before, index);
}

static void write_code(FILE *file, v3d_code code)
{
    fprintf(file, "{\"code\":%d,\"description\":\"%s\"", (int)code, v3d_code_find((int)code)->name);
}

static void write_error(FILE *file, const v3d_row *row, const v3d_full_error *error)
{
    const v3d_error *base = &error->base;
    write_code(file, base->code);
    fputs(",\"id\":\"coid=", file);
    v3d_write_json_escaped(file, row->object->id);
    write_index(file, "|geom=", row->verdict.primitive != V3D_AUTO ? row->number : -1);
    write_index(file, "|solid=", row->verdict.primitive > V3D_SOLID ? base->solid : -1);
    write_index(file, "|shell=", base->shell);
    write_index(file, "|face=", base->face);
    if (error->partner) {
        fputs("&&coid=", file);
        v3d_write_json_escaped(file, error->partner);
        write_index(file, "|geom=", error->partner_number);
    }
    v3d_write_json_string(file, "\",\"info\":", error->detail);
    if (!isnan(base->location[0])) {
        for (int i = 0; i < 3; i++)
            v3d_write_json_number(file, i ? "," : ",\"location\":[", base->location[i]);
        fputc(']', file);
    }
    if (!isnan(base->value))
        v3d_write_json_number(file, ",\"value\":", base->value);
    if (!isnan(base->tolerance))
        v3d_write_json_number(file, ",\"tolerance\":", base->tolerance);
    if (!isnan(error->thickness))
        v3d_write_json_number(file, ",\"thickness\":", error->thickness);
    write_index(file, ",\"other_solid\":", base->other_solid);
    write_index(file, ",\"other_shell\":", base->other_shell);
    write_index(file, ",\"other_face\":", base->other_face);
    if (error->other_feature)
        v3d_write_json_string(file, ",\"other_feature\":", error->other_feature);
    if (error->face_id)
        v3d_write_json_string(file, ",\"face_id\":", error->face_id);
    if (row->lod)
        v3d_write_json_string(file, ",\"lod\":", row->lod);
    fputc('}', file);
}

void v3d_json_report_errors(FILE *file, const v3d_feature *feature, v3d_rows rows)
{
    const char *separator = "";
    for (const v3d_row *row = rows.items; row < rows.items + rows.count; row++) {
        for (size_t i = 0; i < row->verdict.errors.count; i++) {
            if (!v3d_feature_lists(feature, row, &row->verdict.errors.items[i]))
                continue;
            fputs(separator, file);
            write_error(file, row, &row->verdict.errors.items[i]);
            separator = ",";
        }
    }
}

static void write_counted(FILE *file, const v3d_feature *feature, v3d_rows rows, v3d_origin origin)
{
    size_t faces = v3d_rows_faces(rows);
    v3d_validity validity = v3d_rows_validity(rows);
    v3d_write_json_string(file, "{\"id\":", rows.items->object->id);
    v3d_write_json_string(file, ",\"type\":", rows.items->object->type);
    if (origin.file)
        v3d_write_json_string(file, ",\"file\":", origin.file);
    if (origin.layer)
        v3d_write_json_string(file, ",\"layer\":", origin.layer);
    fprintf(file, ",\"validity\":%s,\"faces\":%zu",
            validity == V3D_INVALID               ? "false"
            : validity == V3D_VALID || faces == 0 ? "true"
                                                  : "null",
            faces);
    for (size_t i = 0; i < rows.count && validity != V3D_VALID; i++) {
        if (rows.items[i].verdict.unchecked) {
            v3d_write_json_string(file, ",\"unchecked\":", rows.items[i].verdict.unchecked);
            break;
        }
    }
    fputs(",\"errors\":[", file);
    v3d_json_report_errors(file, feature, rows);
    fputc(']', file);
}

v3d_json_report v3d_json_report_begin(FILE *file, bool omits_valid)
{
    fputs("{\"type\":\"val3dity_report\",\"val3dity_version\":\"2.6.0\",\"generator\":\"Valid3D " V3D_VERSION "\",\n"
          "\"features\":[",
          file);
    return (v3d_json_report){file, omits_valid};
}

void v3d_json_report_next(v3d_json_report *report)
{
    fputs(report->has_features ? ",\n" : "\n", report->file);
    report->has_features = true;
    report->listed++;
}

void v3d_json_report_add(v3d_json_report *report, const v3d_feature *feature, v3d_origin origin)
{
    for (v3d_rows rows = {0}; v3d_feature_next_counted(feature, &rows);) {
        v3d_validity validity = v3d_rows_validity(rows);
        v3d_fixes fixes = v3d_rows_fixes(rows);
        bool is_listed = !report->omits_valid || fixes.was_invalid || validity == V3D_INVALID ||
                         (validity != V3D_VALID && v3d_rows_faces(rows) > 0);
        if (report->add_place)
            report->add_place(report, rows, is_listed);
        if (!is_listed)
            continue;
        v3d_json_report_next(report);
        write_counted(report->file, feature, rows, origin);
        v3d_fixes_write_json(report->file, &fixes);
        if (report->add_keys)
            report->add_keys(report, feature, rows);
        fputc('}', report->file);
    }
}

static void write_share(FILE *file, bool first, const char *type, v3d_share share)
{
    v3d_write_json_string(file, first ? "{\"type\":" : ",{\"type\":", type);
    fprintf(file, ",\"total\":%llu,\"valid\":%llu}", (unsigned long long)share.total, (unsigned long long)share.valid);
}

void v3d_json_report_overviews(FILE *file, const v3d_tally *tally)
{
    fputs("\"features_overview\":[", file);
    for (size_t i = 0; i < tally->by_type.count; i++)
        write_share(file, i == 0, tally->types.list.items[i], tally->by_type.items[i]);
    fputs("],\"primitives_overview\":[", file);
    for (int primitive = V3D_MULTI_SURFACE, written = 0; primitive <= V3D_COMPOSITE_SOLID; primitive++)
        if (tally->by_primitive[primitive].total)
            write_share(file, written++ == 0, v3d_primitive_name(primitive), tally->by_primitive[primitive]);
    fputc(']', file);
}

static void write_notice_text(FILE *file, const v3d_file_notice *at)
{
    fputc('"', file);
    v3d_write_json_escaped(file, at->file ? at->file : "");
    fputs(at->file ? ": " : "", file);
    v3d_write_json_escaped(file, at->notice.text);
    fputc('"', file);
}

static void write_dataset_errors(FILE *file, const v3d_tally *tally)
{
    fputs(",\n\"dataset_errors\":[", file);
    for (size_t i = 0, written = 0; i < tally->notices.count; i++) {
        const v3d_file_notice *at = &tally->notices.items[i];
        if (at->notice.severity == V3D_WARNING)
            continue;
        fputs(written++ ? ",\n" : "", file);
        write_code(file, at->notice.code);
        fputs(at->notice.severity == V3D_BROKEN_OBJECT ? ",\"tagged\":true,\"info\":" : ",\"info\":", file);
        write_notice_text(file, at);
        fputc('}', file);
    }
    fputc(']', file);
}

static void write_warnings(FILE *file, const v3d_tally *tally, bool are_hints)
{
    fputs(are_hints ? ",\n\"hints\":[" : ",\n\"warnings\":[", file);
    for (size_t i = 0, written = 0; i < tally->notices.count; i++) {
        const v3d_file_notice *at = &tally->notices.items[i];
        if (at->notice.severity == V3D_WARNING && (at->notice.is_hint || !are_hints)) {
            fputs(written++ ? ",\n" : "", file);
            write_notice_text(file, at);
        }
    }
    fputc(']', file);
}

/* Thresholds only where they are set. */
static void write_rules(FILE *file, const v3d_options *options)
{
    const v3d_option *option;
    if (v3d_code_set_next(&options->rules.wanted, 0))
        v3d_write_json_codes(file, ",\"rules\":", &options->rules.wanted);
    for (size_t i = 0; (option = v3d_option_at(i)); i++) {
        const void *value = (const char *)options + option->offset;
        if (option->group != V3D_FOR_RULES || !(options->given >> i & 1) || option->kind == V3D_OPTION_RULES)
            continue;
        fputs(",\"", file);
        for (const char *at = option->flag; *at; at++)
            fputc(*at == '-' ? '_' : *at, file);
        if (option->kind == V3D_OPTION_TEXT)
            v3d_write_json_string(file, "\":", *(const char *const *)value ? *(const char *const *)value : "");
        else if (option->kind == V3D_OPTION_SWITCH)
            fputs(*(const bool *)value ? "\":true" : "\":false", file);
        else
            v3d_write_json_number(file, "\":", *(const double *)value);
    }
}

static void write_parameters(FILE *file, const v3d_options *options)
{
    v3d_write_json_number(file, ",\n\"parameters\":{\"snap_tol\":", options->checks.snap_tol);
    v3d_write_json_number(file,
                          ",\"overlap_tol\":", options->checks.overlap_tol > 0 ? options->checks.overlap_tol : -1);
    v3d_write_json_number(file, ",\"planarity_d2p_tol\":", options->checks.planarity_d2p_tol);
    v3d_write_json_number(file, ",\"planarity_n_tol\":", options->checks.planarity_n_tol);
    if (v3d_code_set_next(&options->checks.ignored, 0))
        v3d_write_json_codes(file, ",\"ignore\":", &options->checks.ignored);
    if (options->repair.is_wanted)
        v3d_write_json_number(file, ",\"max_move\":", options->repair.max_move);
    write_rules(file, options);
    if (options->input.lod[0])
        v3d_write_json_string(file, ",\"lod\":", options->input.lod);
    if (options->input.axes != V3D_AXES_AUTO)
        v3d_write_json_string(file, ",\"axes\":", options->input.axes == V3D_EAST_NORTH ? "EAST_NORTH" : "NORTH_EAST");
    if (options->input.units)
        v3d_write_json_string(file, ",\"units\":", v3d_options_unit_name(options));
    if (options->checks.primitive != V3D_AUTO)
        v3d_write_json_string(file, ",\"primitive\":", v3d_primitive_name(options->checks.primitive));
    fputc('}', file);
}

/* These stay near the end, where they are found without parsing. */
static void write_bookkeeping(const v3d_json_report *report)
{
    FILE *file = report->file;
    for (const char *const *name = report->outputs; name && *name; name++) {
        v3d_write_json_string(file, name == report->outputs ? ",\n\"outputs\":[" : ",", *name);
        fputs(name[1] ? "" : "]", file);
    }
    if (report->is_merged)
        fputs(",\n\"merged\":true", file);
    if (report->fingerprint)
        v3d_write_json_string(file, ",\n\"fingerprint\":", report->fingerprint);
}

void v3d_json_report_end(v3d_json_report *report, const v3d_tally *tally, const v3d_options *options,
                         const char *input_file, const char *input_type)
{
    FILE *file = report->file;
    char stamp[32] = "";
    time_t now = time(NULL);
    struct tm parts;
    if (gmtime_r(&now, &parts))
        strftime(stamp, sizeof stamp, "%Y-%m-%dT%H:%M:%S (UTC)", &parts);
    v3d_write_json_string(file, "\n],\n\"input_file\":", input_file);
    v3d_write_json_string(file, ",\"input_file_type\":", input_type);
    v3d_write_json_string(file, ",\"time\":", stamp);
    write_parameters(file, options);
    for (size_t i = 0; i < V3D_TOTAL_KINDS; i++)
        fprintf(file, "%s\"%s\":%llu", i ? "," : ",\n\"totals\":{", v3d_total_names[i],
                (unsigned long long)tally->totals.all[i]);
    fputs("},\n", file);
    v3d_json_report_overviews(file, tally);
    if (tally->findings)
        v3d_findings_write_json(file, tally->findings);
    if (tally->repair.is_kept)
        v3d_repairs_write_json(file, tally);
    write_dataset_errors(file, tally);
    write_warnings(file, tally, false);
    write_warnings(file, tally, true);
    v3d_write_json_codes(file, ",\n\"all_errors\":", &tally->codes);
    write_bookkeeping(report);
    fprintf(file, ",\n\"validity\":%s}\n",
            v3d_code_set_next(&tally->codes, 0) ? "false"
            : tally->totals.incomplete          ? "null"
                                                : "true");
}

/* val3dity sorts its keys, so its own reports start with another. */
bool v3d_is_report(const char *head, size_t size)
{
    const char *end = head + (size < 64 ? size : 64);
    return v3d_find_text(head, end, "\"val3dity_report\"") || v3d_find_text(head, end, "\"all_errors\"") ||
           v3d_find_text(head, end, V3D_HTML_MARK);
}
