/* The report on a layer as one string, since the driver writes no files. */
#include "output/tagged.h"
#include "report/report.h"

typedef struct reporting {
    const v3d_layer *layer;
    const char *title;
    bool as_html;
    FILE *file;
    v3d_tally tally;
    v3d_json_report report;
    v3d_pass *pass;
    v3d_chosen chosen;
} reporting;

static void on_notice(void *data, const v3d_notice *notice)
{
    v3d_tally_add_notice(&((reporting *)data)->tally, NULL, notice);
}

static void on_feature(void *data, const v3d_layer *layer, const v3d_feature *feature)
{
    reporting *job = data;
    v3d_tally_add_feature(&job->tally, feature);
    v3d_json_report_add(&job->report, feature, (v3d_origin){NULL, layer->source ? layer->name : NULL});
}

int v3d_compare_fids(const void *a, const void *b)
{
    return (*(const GIntBig *)a > *(const GIntBig *)b) - (*(const GIntBig *)a < *(const GIntBig *)b);
}

bool v3d_has_chosen(v3d_chosen chosen, GIntBig fid)
{
    return !chosen.fids || bsearch(&fid, chosen.fids, chosen.count, sizeof fid, v3d_compare_fids);
}

bool v3d_is_chosen(v3d_chosen chosen, const v3d_record *record)
{
    bool is_chosen = false;
    for (size_t i = 0; !is_chosen && i < (record->source ? 1 : record->feature->rows.count); i++)
        is_chosen = v3d_has_chosen(chosen, record->fid + (GIntBig)i);
    return is_chosen;
}

static void write_report(void *data)
{
    reporting *job = data;
    v3d_dataset *dataset = job->layer->dataset;
    job->tally.findings = dataset->comparison ? v3d_comparison_findings(dataset->comparison) : NULL;
    job->tally.repair.is_kept = dataset->options.repair.is_wanted;
    job->report = job->as_html ? v3d_html_report_begin(job->file) : v3d_json_report_begin(job->file, false);
    for (size_t i = 0; i < dataset->notices.count; i++)
        on_notice(job, &dataset->notices.items[i]);
    v3d_pass_plan plan = v3d_pass_plan_for(dataset, job->layer->index);
    plan.request.attributes = false;
    plan.on_notice = on_notice;
    plan.is_filtered = job->chosen.is_filtered;

    plan.data = job;
    job->pass = v3d_pass_start(&plan);
    if (!job->pass)
        v3d_arena_abandon(&job->tally.arena, V3D_OUT_OF_MEMORY);
    for (const v3d_record *record; (record = v3d_pass_next(job->pass));) {
        if (record->rows.items == record->feature->rows.items && v3d_is_chosen(job->chosen, record))
            on_feature(job, record->layer, record->feature);
    }
    v3d_each_lost_feature(dataset, &job->tally.arena, on_feature, job);
    (job->as_html ? v3d_html_report_end : v3d_json_report_end)(&job->report, &job->tally, &dataset->options, job->title,
                                                               dataset->format);
}

static char *read_back(FILE *file)
{
    long size = fflush(file) == 0 && !ferror(file) ? ftell(file) : -1;
    char *text = size >= 0 && fseek(file, 0, SEEK_SET) == 0 ? VSICalloc((size_t)size + 1, 1) : NULL;
    if (text && fread(text, 1, (size_t)size, file) == (size_t)size)
        return text;
    VSIFree(text);
    return NULL;
}

char *v3d_layer_report(const v3d_layer *layer, const char *title, bool as_html, v3d_chosen chosen)
{
    reporting *job = CPLCalloc(1, sizeof *job);
    job->layer = layer;
    job->title = title ? title : layer->dataset->path;
    job->as_html = as_html;
    job->chosen = chosen;
    job->file = v3d_temporary_file();
    char *text =
        job->file && v3d_arena_try(&job->tally.arena, NULL, write_report, job) == V3D_OK ? read_back(job->file) : NULL;
    v3d_pass_stop(job->pass);
    v3d_html_report_close(&job->report);
    if (job->file)
        fclose(job->file);
    v3d_arena_free(&job->tally.arena);
    CPLFree(job);
    return text;
}
