/* The namespaces of new elements are declared once, on the root. */
#include "formats/gml/writer/editing.h"

#define CITYGML "opengis.net/citygml/"

const char *v3d_gml_prefix_of(v3d_arena *arena, v3d_span root, const char *space)
{
    v3d_span name, value;
    while (root.at < root.end && !v3d_is_space(*root.at))
        root.at++;
    while (v3d_markup_next_attribute(&root, &name, &value))
        if (v3d_span_size(name) > 6 && memcmp(name.at, "xmlns:", 6) == 0 && v3d_span_is(value, space))
            return v3d_arena_string(arena, name.at + 6, v3d_span_size(name) - 6);
    return NULL;
}

static int version_in(v3d_span head)
{
    while ((head.at = v3d_find_text(head.at, head.end, CITYGML))) {
        head.at += strlen(CITYGML);
        while (head.at < head.end && ((*head.at >= 'a' && *head.at <= 'z') || *head.at == '/'))
            head.at++;
        if (v3d_span_size(head) > 3 && *head.at >= '1' && *head.at <= '3' && memcmp(head.at + 1, ".0", 2) == 0)
            return *head.at - '0';
    }
    return 0;
}

typedef struct declaring {
    v3d_arena *arena;
    const v3d_markup *root;
    v3d_text added, locations;
} declaring;

static const char *declare(declaring *job, const char *space, const char *usual)
{
    v3d_span root = job->root->whole;
    const char *prefix = v3d_gml_prefix_of(job->arena, root, space);
    if (prefix)
        return prefix;
    for (prefix = usual; v3d_find_text(root.at, root.end, v3d_format(job->arena, "xmlns:%s", prefix));)
        prefix = v3d_format(job->arena, "%s_", prefix);
    v3d_text_add(job->arena, &job->added, v3d_format(job->arena, " xmlns:%s=\"%s\"", prefix, space));
    return prefix;
}

/* A file that lists its schemas must list this one too, unless it names a profile, which has all. */
static const char *declare_module(declaring *job, const char *module, int version, const char *usual)
{
    const char *space = v3d_format(job->arena, "http://www." CITYGML "%s/%d.0", module, version);
    v3d_span listed = v3d_markup_attribute(job->root, "schemaLocation");
    if (listed.at && !v3d_find_text(listed.at, listed.end, space) &&
        !v3d_find_text(listed.at, listed.end, "/profiles/"))
        v3d_text_add(
            job->arena, &job->locations,
            v3d_format(job->arena, " %s http://schemas." CITYGML "%s/%d.0/%s.xsd", space, module, version, module));
    return declare(job, space, usual);
}

const char *v3d_gml_declare_spaces(v3d_arena *arena, v3d_span head, const v3d_markup *root, bool for_repair,
                                   v3d_gml_spaces *spaces)
{
    declaring job = {arena, root};
    int version = spaces->version = version_in(head);
    if (version == 0)
        return NULL;
    v3d_text_add(arena, &job.added, "");
    v3d_text_add(arena, &job.locations, "");
    spaces->generics = declare_module(&job, "generics", version, "gen");
    spaces->core = version < 3 ? NULL : declare(&job, "http://www." CITYGML "3.0", "core");
    if (for_repair) {
        spaces->gml =
            declare(&job, version < 3 ? "http://www.opengis.net/gml" : "http://www.opengis.net/gml/3.2", "gml");
        spaces->xlink = declare(&job, "http://www.w3.org/1999/xlink", "xlink");
        spaces->construction = version < 3 ? NULL : declare_module(&job, "construction", version, "con");
    }
    const char *end = root->whole.end - 1 - (root->kind == V3D_IS_EMPTY);
    const char *listed = job.locations.count ? v3d_markup_attribute(root, "schemaLocation").end : end;
    const char *tag =
        v3d_format(arena, "%.*s%s%.*s%s%.*s", (int)(listed - root->whole.at), root->whole.at, job.locations.items,
                   (int)(end - listed), listed, job.added.items, (int)(root->whole.end - end), end);
    spaces->root = (v3d_span){tag, strchr(tag, '\0')};
    return tag;
}
