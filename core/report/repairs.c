/* What a repair has done, for the summary and the JSON report. */
#include "formats/json/text.h"
#include "report/report.h"

void v3d_repairs_write(FILE *file, const v3d_tally *tally)
{
    const v3d_repair_tally *all = &tally->repair;
    fprintf(file, "\nRepaired: %s of the %s feature%s that %s invalid before; %s left\n",
            v3d_grouped(all->repaired).text, v3d_grouped(all->invalid_before).text, v3d_plural(all->invalid_before),
            all->invalid_before == 1 ? "was" : "were", v3d_grouped(all->invalid_before - all->repaired).text);
    for (int code = 0; code <= V3D_LAST_REPAIRED; code++)
        if (all->by_code[code] > 0)
            fprintf(file, "  %d %s: in %s feature%s\n", code, v3d_code_find(code)->name,
                    v3d_grouped(all->by_code[code]).text, v3d_plural(all->by_code[code]));
    if (all->made_solid > 0)
        fprintf(file, "Made solid: %s whose surfaces were closed already\n", v3d_grouped(all->made_solid).text);
    fprintf(file, "Change: moved at most %s m, added %s m², cut %s m²\n", v3d_fixed(all->moved, 4).text,
            v3d_fixed(all->added, 2).text, v3d_fixed(all->cut, 2).text);
    if (!all->refusal)
        return;
    fputs("Left, for example: ", file);
    v3d_write_plain(file, all->refused_id);
    fputs(", as ", file);
    v3d_write_plain(file, all->refusal);
    fputc('\n', file);
}

static void write_measures(FILE *file, double moved, double added, double cut)
{
    fprintf(file, ",\"moved\":%s,\"added\":%s,\"cut\":%s", v3d_fixed(moved, 6).text, v3d_fixed(added, 6).text,
            v3d_fixed(cut, 6).text);
}

void v3d_repairs_write_json(FILE *file, const v3d_tally *tally)
{
    const v3d_repair_tally *all = &tally->repair;
    v3d_write_json_number(file, ",\n\"repair\":{\"invalid_before\":", (double)all->invalid_before);
    v3d_write_json_number(file, ",\"invalid_after\":", (double)(all->invalid_before - all->repaired));
    v3d_write_json_number(file, ",\"repaired\":", (double)all->repaired);
    v3d_write_json_number(file, ",\"made_solid\":", (double)all->made_solid);
    write_measures(file, all->moved, all->added, all->cut);
    fputs(",\"fixed\":{", file);
    for (int code = 0, written = 0; code <= V3D_LAST_REPAIRED; code++)
        if (all->by_code[code] > 0)
            fprintf(file, "%s\"%d\":%llu", written++ ? "," : "", code, (unsigned long long)all->by_code[code]);
    fputs("}}", file);
}

void v3d_fixes_write_json(FILE *file, const v3d_fixes *fixes)
{
    if (!fixes->refusal && !fixes->is_rewritten && !v3d_code_set_next(&fixes->codes, 0))
        return;
    v3d_write_json_codes(file, ",\"repair\":{\"fixed\":", &fixes->codes);
    write_measures(file, fixes->moved, fixes->added, fixes->cut);
    if (fixes->refusal)
        v3d_write_json_string(file, ",\"refusal\":", fixes->refusal);
    fputc('}', file);
}
