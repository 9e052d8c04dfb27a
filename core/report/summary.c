/* The summary that ends a run of the command. */
#include "report/report.h"

void v3d_write_errors(FILE *file, const v3d_feature *feature)
{
    for (const v3d_row *row = feature->rows.items; row < feature->rows.items + feature->rows.count; row++) {
        for (size_t i = 0; i < row->verdict.errors.count; i++) {
            v3d_write_plain(file, row->object->id);
            fputs(": ", file);
            v3d_write_plain(file, row->verdict.errors.items[i].base.message);
            fputc('\n', file);
        }
    }
}

/* Never rounds to 0 or 100 unless it is so. */
static v3d_number percentage(uint64_t count, uint64_t total)
{
    double share = 100 * (double)count / (double)total;
    return v3d_fixed(count == 0 || count == total ? share : fmin(99.9, fmax(0.1, share)), 1);
}

static void write_count(FILE *file, const char *label, const char *colour, uint64_t count, uint64_t total)
{
    bool coloured = colour && count > 0;
    fprintf(file, "  %s%-9s %11s%s", coloured ? colour : "", label, v3d_grouped(count).text, coloured ? "\033[0m" : "");
    if (count > 0)
        fprintf(file, " %5s%%", percentage(count, total).text);
}

static void write_counts(FILE *file, const v3d_tally *tally, bool colour)
{
    uint64_t total = v3d_totals_features(&tally->totals);
    write_count(file, "valid", colour ? "\033[1;34m" : NULL, tally->totals.valid, total);
    fputc('\n', file);
    write_count(file, "invalid", colour ? "\033[1;31m" : NULL, tally->totals.invalid, total);
    fputc('\n', file);
    write_count(file, "unchecked", NULL, tally->totals.empty + tally->totals.incomplete, total);
    if (tally->totals.empty)
        fprintf(file, "  %s with nothing to check", v3d_grouped(tally->totals.empty).text);
    if (tally->totals.incomplete)
        fprintf(file, "%s %s checked only in part", tally->totals.empty ? "," : " ",
                v3d_grouped(tally->totals.incomplete).text);
    fputc('\n', file);
}

static void write_codes(FILE *file, const v3d_tally *tally)
{
    for (int code = 0, written = 0; (code = v3d_code_set_next(&tally->codes, code));) {
        const v3d_code_tally *counts = &tally->by_code[code];
        if (counts->errors == 0)
            continue;
        fprintf(file, "%s  %d %s: %s error%s", written++ ? "" : "\n", code, v3d_code_find(code)->name,
                v3d_grouped(counts->errors).text, v3d_plural(counts->errors));
        fprintf(file, " in %s feature%s\n      ", v3d_grouped(counts->features).text, v3d_plural(counts->features));
        v3d_write_plain(file, counts->example_id);
        fputs(": ", file);
        v3d_write_plain(file, counts->example);
        fputc('\n', file);
    }
}

static void write_settings(FILE *file, const v3d_tally *tally, const v3d_options *options)
{
    fprintf(file, "\nTolerances: snap %s m, planarity %s m and %s°, overlap %s m\n",
            v3d_exact(options->checks.snap_tol).text, v3d_exact(options->checks.planarity_d2p_tol).text,
            v3d_exact(options->checks.planarity_n_tol).text, v3d_exact(options->checks.overlap_tol).text);
    for (int code = 0, written = 0; (code = v3d_code_set_next(&options->checks.ignored, code));)
        fprintf(file, "%s%d%s", written++ ? ", " : "Ignored: ", code,
                v3d_code_set_next(&options->checks.ignored, code) ? "" : "\n");
    if (options->input.lod[0])
        fprintf(file, "Only LoD %s: %s of other levels left out\n", options->input.lod,
                v3d_grouped(tally->totals.other_lods).text);
}

/* Names the least tolerance that would accept nine in ten of the slivers. */
static void write_sliver_hint(FILE *file, const v3d_tally *tally, const v3d_options *options)
{
    uint64_t slivers = 0, accepted = tally->slivers[0];
    for (size_t i = 0; i < V3D_SLIVER_CLASSES; i++)
        slivers += tally->slivers[i];
    size_t class = 0;
    while (10 * accepted < 9 * slivers)
        accepted += tally->slivers[++class];
    double tolerance = v3d_sliver_tolerances[class];
    if (2 * slivers > tally->overlaps && tolerance > options->checks.overlap_tol)
        fprintf(file, "Slivers: %s of %s overlap%s at most %s m thick; --overlap-tol %s accepts such overlaps\n",
                v3d_grouped(accepted).text, v3d_grouped(tally->overlaps).text, tally->overlaps == 1 ? " is" : "s are",
                v3d_exact(2 * tolerance).text, v3d_exact(tolerance).text);
}

static void write_hints(FILE *file, const v3d_tally *tally)
{
    enum { MOST_HINTS = 5 };
    uint64_t stopped = tally->totals.stopped_at_faces, count = 0;
    if (stopped > 0)
        fprintf(file, "More may follow: in %s feature%s, errors in faces kept the shell checks from running\n",
                v3d_grouped(stopped).text, v3d_plural(stopped));
    for (const v3d_file_notice *at = tally->notices.items; at < tally->notices.items + tally->notices.count; at++) {
        if (!at->notice.is_hint || count++ >= MOST_HINTS)
            continue;
        fputs("Hint: ", file);
        v3d_write_plain(file, at->file ? at->file : "");
        fputs(at->file ? ": " : "", file);
        v3d_write_plain(file, at->notice.text);
        fputc('\n', file);
    }
    if (count > MOST_HINTS)
        fprintf(file, "Hint: a report lists %s more\n", v3d_grouped(count - MOST_HINTS).text);
}

static int commonest_code(const v3d_tally *tally)
{
    int commonest = 0;
    for (int code = 0; (code = v3d_code_set_next(&tally->codes, code));)
        if (tally->by_code[code].features > tally->by_code[commonest].features)
            commonest = code;
    return commonest;
}

void v3d_summary_write(FILE *file, const v3d_tally *tally, const v3d_options *options, const char *title, bool colour)
{
    uint64_t total = v3d_totals_features(&tally->totals), unread = v3d_tally_input_errors(tally);
    v3d_write_plain(file, title);
    fprintf(file, ": %s feature%s, %s face%s\n\n", v3d_grouped(total).text, v3d_plural(total),
            v3d_grouped(tally->totals.faces).text, v3d_plural(tally->totals.faces));
    write_counts(file, tally, colour);
    write_codes(file, tally);
    if (tally->findings)
        v3d_findings_write(file, tally->findings);
    if (tally->repair.is_kept)
        v3d_repairs_write(file, tally);
    write_settings(file, tally, options);
    write_sliver_hint(file, tally, options);
    write_hints(file, tally);
    if (commonest_code(tally))
        fprintf(file, "What a code means, and how to fix it: valid3d explain %d\n", commonest_code(tally));
    if (unread)
        fprintf(file, "Incomplete: %s error%s in the input or output\n", v3d_grouped(unread).text, v3d_plural(unread));
}
