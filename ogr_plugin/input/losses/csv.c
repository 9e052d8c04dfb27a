/* What is lost of a table beyond what its pass finds in each row; see wkt.h. */
#include "input/files/csv.h"
#include "input/losses/losses.h"

/* GDAL takes a NUL for the end of its row. */
static void find_nul(v3d_audit *audit)
{
    unsigned long long line = 0;
    uint64_t offset = 0;
    for (v3d_span text; v3d_span_size(text = v3d_input_lines(audit->input, offset, 1 << 16)) > 0;) {
        offset += v3d_span_size(text);
        while (text.at < text.end) {
            v3d_span row = v3d_span_take_line(&text, audit->input->newline);
            line++;
            if (memchr(row.at, '\0', v3d_span_size(row))) {
                v3d_audit_add(audit, v3d_format(audit->arena, "line %llu", line), "GDAL drops what follows a NUL byte");
                return;
            }
        }
    }
}

/* The first cell with faces that a VRT does not deliver. */
typedef struct search {
    const v3d_audit *audit;
    GIntBig fid;
    v3d_phrase column;
    const char *cause;
} search;

static bool is_parsed_whole(const char *text)
{
    if (!v3d_starts_as_wkt((v3d_span){text, strchr(text, '\0')}))
        return true;
    char *rest = (char *)text;
    OGRGeometryH geometry = NULL;
    bool is_parsed = OGR_G_CreateFromWkt(&rest, NULL, &geometry) == OGRERR_NONE;
    OGR_G_DestroyGeometry(geometry);
    return is_parsed && rest[strspn(rest, " \t\r\n")] == '\0';
}

static void search_row(void *data, int layer, OGRFeatureH row)
{
    (void)layer;
    search *job = data;
    const char **chosen = job->audit->geometry_columns;
    for (int i = 0; i < OGR_F_GetFieldCount(row) && !job->cause; i++) {
        const char *name = OGR_Fld_GetNameRef(OGR_F_GetFieldDefnRef(row, i)), *text = OGR_F_GetFieldAsString(row, i);
        bool is_read =
            chosen && *chosen ? CSLFindString((char **)chosen, name) >= 0 : v3d_csv_is_geometry_column(row, name);
        if ((chosen && !is_read) || !v3d_holds_faces((v3d_span){text, strchr(text, '\0')}))
            continue;
        if (!is_read)
            job->cause = "the VRT does not deliver this geometry; name its column in a GeometryField";
        else if (!is_parsed_whole(text))
            job->cause = "its WKT is malformed, or in a form that a VRT does not read; check the CSV file itself";
        if (job->cause)
            *job = (search){job->audit, OGR_F_GetFID(row), v3d_say("%.200s", name), job->cause};
    }
}

void v3d_audit_csv(v3d_audit *audit)
{
    find_nul(audit);
    uint64_t row = v3d_csv_find_overflow(audit->input);
    if (row > 0)
        v3d_audit_add(audit, v3d_format(audit->arena, "row %s of the file", v3d_grouped(row).text),
                      "it has more cells than the header, and GDAL drops geometry among them; look for a lost line "
                      "break or a separator too many");
    search job = {audit};
    if (audit->is_behind_vrt)
        v3d_audit_features(audit, search_row, &job);
    if (job.cause)
        v3d_audit_add(audit, v3d_format(audit->arena, "row " CPL_FRMT_GIB ", column '%s'", job.fid, job.column.text),
                      "%s", job.cause);
}
