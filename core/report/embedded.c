/* Version 0.3.0 of the extension allows no keys of our own, so this is less than the JSON report. */
#include "formats/json/text.h"
#include "formats/tags.h"
#include "formats/writer.h"
#include "report/report.h"

#define REPORT_KEY "+val3dity-report"
#define EXTENSION_URL "https://cityjson.github.io/extensions/val3dity/0.3.0/val3dity.ext.json"

static void add_index(v3d_arena *arena, v3d_text *text, const char *key, int index)
{
    if (index >= 0)
        v3d_text_add(arena, text, v3d_format(arena, "%s\"%s\":%d", V3D_LAST(*text) == '{' ? "" : ",", key, index));
}

static void add_error(v3d_arena *arena, v3d_text *text, const v3d_row *row, const v3d_full_error *error)
{
    const v3d_error *base = &error->base;
    v3d_text_add(arena, text,
                 v3d_format(arena, "%s{\"code\":%d,\"description\":\"%s\",\"info\":", V3D_LAST(*text) == '[' ? "" : ",",
                            (int)base->code, v3d_code_find(base->code)->name));
    v3d_text_add_json_string(arena, text, error->detail);
    v3d_text_add(arena, text, ",\"sourceId\":");
    v3d_text_add_json_string(arena, text,
                             v3d_format(arena, "coid=%s|geom=%d%s%s%s", row->object->id, row->number,
                                        base->solid >= 0 && row->verdict.primitive > V3D_SOLID
                                            ? v3d_format(arena, "|solid=%d", base->solid)
                                            : "",
                                        base->shell >= 0 ? v3d_format(arena, "|shell=%d", base->shell) : "",
                                        base->face >= 0 ? v3d_format(arena, "|face=%d", base->face) : ""));
    v3d_text_add(arena, text, ",\"location\":{");
    add_index(arena, text, "shellIndex", base->shell);
    add_index(arena, text, "faceIndex", base->face);
    v3d_vec at =
        v3d_as_written(v3d_vec_make(base->location[0], base->location[1], base->location[2]), row->was_swapped);
    if (isfinite(at.c[0] + at.c[1] + at.c[2]))
        v3d_text_add(arena, text,
                     v3d_format(arena, "%s\"point\":{\"role\":\"reported\",\"coordinates\":[%s,%s,%s]}",
                                V3D_LAST(*text) == '{' ? "" : ",", v3d_exact(at.c[0]).text, v3d_exact(at.c[1]).text,
                                v3d_exact(at.c[2]).text));
    v3d_text_add(arena, text, "}}");
}

static bool is_of_feature(const v3d_row *row, const v3d_full_error *error)
{
    v3d_code code = error->base.code;
    return (!row->shape && row->verdict.primitive == V3D_AUTO) ||
           (code >= V3D_BUILDINGPARTS_OVERLAP && code <= V3D_PARTS_DISCONNECTED) || code == V3D_DUPLICATE_ID;
}

/* What is checked only in part is not valid. The extension has no attribute for the types of other extensions. */
const char *v3d_embedded_attribute(v3d_arena *arena, v3d_rows object)
{
    v3d_validity validity = v3d_rows_validity(object);
    v3d_text text = {0}, others = {0};
    v3d_text_add(arena, &text,
                 validity == V3D_VALID || (validity == V3D_UNCHECKED && v3d_rows_faces(object) == 0)
                     ? "\"" V3D_VALIDATION_KEY "\":{\"validity\":true,\"geometries\":["
                     : "\"" V3D_VALIDATION_KEY "\":{\"validity\":false,\"geometries\":[");
    v3d_text_add(arena, &others, "],\"features\":[");
    for (const v3d_row *row = object.items; row < object.items + object.count; row++) {
        bool is_open = false;
        for (const v3d_full_error *error = row->verdict.errors.items;
             error != row->verdict.errors.items + row->verdict.errors.count; error++) {
            if (!is_open && !is_of_feature(row, error))
                v3d_text_add(arena, &text,
                             v3d_format(arena, "%s{\"geometryIndex\":%d,\"errors\":[", V3D_LAST(text) == '[' ? "" : ",",
                                        row->number));
            is_open |= !is_of_feature(row, error);
            add_error(arena, is_of_feature(row, error) ? &others : &text, row, error);
        }
        v3d_text_add(arena, &text, is_open ? "]}" : "");
    }
    return *object.items->object->type == '+' ? NULL : v3d_format(arena, "%s%s]}", text.items, others.items);
}

static void write_report(FILE *file, const v3d_tally *tally, const v3d_options *options)
{
    fprintf(file, ",\"" REPORT_KEY "\":{\"val3dity_version\":\"2.7.0\",\"validity\":%s",
            v3d_code_set_next(&tally->codes, 0) || tally->totals.incomplete ? "false" : "true");
    v3d_write_json_number(
        file, ",\"parameters\":{\"generator\":\"Valid3D " V3D_VERSION "\",\"snap_tol\":", options->checks.snap_tol);
    v3d_write_json_number(file,
                          ",\"overlap_tol\":", options->checks.overlap_tol > 0 ? options->checks.overlap_tol : -1);
    v3d_write_json_number(file, ",\"planarity_d2p_tol\":", options->checks.planarity_d2p_tol);
    v3d_write_json_number(file, ",\"planarity_n_tol\":", options->checks.planarity_n_tol);
    if (options->rules.profile)
        v3d_write_json_string(file, ",\"profile\":", options->rules.profile);
    fputs("},", file);
    v3d_json_report_overviews(file, tally);
    fputs(",\"error_code_summary\":[", file);
    for (int code = 0, written = 0; (code = v3d_code_set_next(&tally->codes, code));)
        fprintf(file, "%s{\"code\":%d,\"count\":%llu}", written++ ? "," : "", code,
                (unsigned long long)tally->by_code[code].errors);
    fputs("],\"dataset_errors\":[", file);
    for (size_t i = 0, written = 0; i < tally->notices.count; i++) {
        const v3d_notice *notice = &tally->notices.items[i].notice;
        if (notice->severity == V3D_WARNING)
            continue;
        fprintf(file, "%s{\"code\":%d,\"description\":\"%s\"", written++ ? "," : "", (int)notice->code,
                v3d_code_find(notice->code)->name);
        v3d_write_json_string(file, ",\"info\":", notice->text);
        fputc('}', file);
    }
    fputs("]}", file);
}

/* Returns how many it has written. */
static size_t copy_members(FILE *file, v3d_span object, const char *but, const char *nor)
{
    v3d_span rest;
    size_t count = 0;
    v3d_raw_object(object, &rest);
    fputc('{', file);
    for (v3d_raw_member member; v3d_raw_next(&rest, &member);) {
        if (v3d_span_is(member.key, but) || v3d_span_is(member.key, nor))
            continue;
        fputs(count++ ? "," : "", file);
        v3d_write_span(file, (v3d_span){member.start, member.value.end});
    }
    return count;
}

/* Before CityJSON 2.0, the version of an extension may have only two numbers. */
static const char *extension_version(v3d_span root)
{
    v3d_span version = v3d_raw_find(root, "version");
    return v3d_span_size(version) > 3 && memcmp(version.at, "\"1.", 3) == 0 ? "0.3" : "0.3.0";
}

void v3d_embedded_write_root(FILE *file, v3d_span root, const v3d_tally *tally, const v3d_options *options)
{
    copy_members(file, root, "extensions", REPORT_KEY);
    fputs(",\"extensions\":", file);
    size_t others = copy_members(file, v3d_raw_find(root, "extensions"), "val3dity", "val3dity");
    fprintf(file, "%s\"val3dity\":{\"url\":\"" EXTENSION_URL "\",\"version\":\"%s\"}}", others ? "," : "",
            extension_version(root));
    write_report(file, tally, options);
    fputs("}\n", file);
}
