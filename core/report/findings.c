/* What the comparison between features found, in the summary and in the JSON report. */
#include "formats/json/text.h"
#include "report/report.h"

enum { MOST_PRINTED = 100 };

static const char *const rulings[] = {"passed", "failed", "not applicable"};
static const char *const roles[] = {[V3D_EXEMPT] = "exempt",
                                    [V3D_CREATED] = "created",
                                    [V3D_EXTINGUISHED] = "extinguished",
                                    [V3D_SECONDARY] = "secondary",
                                    [V3D_BYSTANDER] = "other"};

static void write_cell(FILE *file, const char *text, size_t width)
{
    size_t length = 0;
    for (const char *at = text; *at; at++)
        length += (*at & 0xC0) != 0x80;
    v3d_write_plain(file, text);
    fprintf(file, "%*s", length < width ? (int)(width - length) : 1, "");
}

static void write_parcel_row(FILE *file, const v3d_parcel *parcel)
{
    fputs("  ", file);
    write_cell(file, parcel->id, 16);
    write_cell(file, parcel->state, 14);
    write_cell(file, parcel->class_name, 18);
    fprintf(file, "%12s %9zu %6zu %6zu %6s\n", isnan(parcel->volume) ? "-" : v3d_fixed(parcel->volume, 3).text,
            parcel->topology.vertices, parcel->topology.edges, parcel->faces,
            isnan(parcel->volume) ? "-" : v3d_fixed((double)parcel->topology.genus, 0).text);
}

static void write_plan(FILE *file, const v3d_findings *plan)
{
    for (int i = 0; i < V3D_RULES; i++)
        fprintf(file, "Rule %d  %-15s %s%s%s\n", i + 1, rulings[plan->rules[i].ruling], plan->rules[i].name,
                *plan->rules[i].note ? ": " : "", plan->rules[i].note);
    size_t solids = 0;
    for (const v3d_parcel *at = plan->parcels.items; at < plan->parcels.items + plan->parcels.count; at++) {
        if (at->is_solid && solids == 0)
            fputs("\n  Parcel          State         Class                Volume m³  Vertices  Edges  Faces  Genus\n",
                  file);
        if (at->is_solid && solids++ < MOST_PRINTED)
            write_parcel_row(file, at);
    }
    size_t more = plan->parcels.count - (solids < MOST_PRINTED ? solids : MOST_PRINTED);
    if (more)
        fprintf(file, "  A report also lists the %s %sparcel%s\n", v3d_grouped(more).text,
                solids > MOST_PRINTED ? "other " : "2D or empty ", v3d_plural(more));
}

void v3d_findings_write(FILE *file, const v3d_findings *findings)
{
    fputc('\n', file);
    if (findings->crowded)
        fprintf(file,
                "Crowded: %s solids have over 100 neighbours each; all that clash are tagged, but not all pairs are "
                "listed\n",
                v3d_grouped(findings->crowded).text);
    if (findings->is_cadastre) {
        write_plan(file, findings);
        return;
    }
    fprintf(file, "Clashes: %s, among the %s valid solid%s compared\n", v3d_grouped(findings->clashes).text,
            v3d_grouped(findings->compared).text, v3d_plural(findings->compared));
    fprintf(file, "Not compared: %s invalid, %s not solid, %s exempt\n", v3d_grouped(findings->invalid).text,
            v3d_grouped(findings->not_solid).text, v3d_grouped(findings->exempt).text);
}

static void write_parcel_json(FILE *file, const v3d_parcel *parcel)
{
    v3d_write_json_string(file, "{\"id\":", parcel->id);
    v3d_write_json_string(file, ",\"state\":", parcel->state);
    v3d_write_json_string(file, ",\"class\":", parcel->class_name);
    v3d_write_json_string(file, ",\"role\":", roles[parcel->role]);
    v3d_write_json_number(file, ",\"volume\":", parcel->volume);
    fprintf(file, ",\"vertices\":%zu,\"edges\":%zu,\"faces\":%zu", parcel->topology.vertices, parcel->topology.edges,
            parcel->faces);
    v3d_write_json_number(file, ",\"genus\":", isnan(parcel->volume) ? NAN : (double)parcel->topology.genus);
    fputc('}', file);
}

void v3d_findings_write_json(FILE *file, const v3d_findings *findings)
{
    v3d_write_json_number(file, ",\n\"clash\":{\"pairs\":", (double)findings->clashes);
    v3d_write_json_number(file, ",\"compared\":", (double)findings->compared);
    v3d_write_json_number(file, ",\"invalid\":", (double)findings->invalid);
    v3d_write_json_number(file, ",\"not_solid\":", (double)findings->not_solid);
    v3d_write_json_number(file, ",\"exempt\":", (double)findings->exempt);
    if (findings->crowded)
        v3d_write_json_number(file, ",\"crowded\":", (double)findings->crowded);
    fputc('}', file);
    if (!findings->is_cadastre)
        return;
    for (int i = 0; i < V3D_RULES; i++) {
        v3d_write_json_number(file, i ? "},\n{\"rule\":" : ",\n\"cadastre\":{\"rules\":[{\"rule\":", i + 1);
        v3d_write_json_string(file, ",\"name\":", findings->rules[i].name);
        v3d_write_json_string(file, ",\"result\":", rulings[findings->rules[i].ruling]);
        v3d_write_json_string(file, ",\"note\":", findings->rules[i].note);
    }
    v3d_write_json_number(file, "}],\n\"created_volume\":", findings->created);
    v3d_write_json_number(file, ",\"extinguished_volume\":", findings->extinguished);
    v3d_write_json_number(file, ",\"volume_tol\":", findings->tolerance);
    v3d_write_json_number(file, ",\"set_aside\":{\"gaps\":", findings->thin_gaps);
    v3d_write_json_number(file, ",\"overlaps\":", findings->thin_overlaps);
    v3d_write_json_number(file, ",\"outside\":", findings->thin_outside);
    fputs("},\"parcels\":[", file);
    for (size_t i = 0; i < findings->parcels.count; i++) {
        fputs(i ? ",\n" : "\n", file);
        write_parcel_json(file, &findings->parcels.items[i]);
    }
    fputs("]}", file);
}
