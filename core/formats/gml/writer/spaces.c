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

/* Of a namespace such as http://www.opengis.net/citygml/building/2.0; 0 for any other. */
static int version_of(v3d_span space)
{
    const char *at = v3d_find_text(space.at, space.end, CITYGML);
    if (!at)
        return 0;
    for (at += strlen(CITYGML); at < space.end && ((*at >= 'a' && *at <= 'z') || *at == '/');)
        at++;
    return space.end - at == 3 && *at >= '1' && *at <= '3' && memcmp(at + 1, ".0", 2) == 0 ? *at - '0' : 0;
}

/* The namespace that the tag itself declares for a prefix, which is empty or has its colon. All NULL if none. */
static v3d_span declared_in(const v3d_markup *tag, v3d_span prefix)
{
    v3d_phrase wanted =
        prefix.at == prefix.end ? v3d_say("xmlns") : v3d_say("xmlns:%.*s", (int)v3d_span_size(prefix) - 1, prefix.at);
    v3d_span name, value;
    for (v3d_span rest = {tag->name.end, tag->whole.end}; v3d_markup_next_attribute(&rest, &name, &value);)
        if (v3d_span_is(name, wanted.text))
            return v3d_span_trimmed(value);
    return (v3d_span){0};
}

static int first_version_declared(const v3d_markup *tag)
{
    v3d_span name, value;
    for (v3d_span rest = {tag->name.end, tag->whole.end}; v3d_markup_next_attribute(&rest, &name, &value);)
        if (v3d_span_size(name) >= 5 && memcmp(name.at, "xmlns", 5) == 0 && version_of(v3d_span_trimmed(value)))
            return version_of(v3d_span_trimmed(value));
    return 0;
}

/*
 * That of the first element in a namespace of CityGML. A file may declare those of other versions and never use them,
 * so a mere declaration decides only where the head has no such element.
 */
static int version_in(v3d_span head, const v3d_markup *root)
{
    int declared = 0;
    head.at = root->whole.at;
    for (v3d_markup tag; v3d_markup_next(&head, &tag);) {
        if (tag.kind != V3D_OPENS && tag.kind != V3D_IS_EMPTY)
            continue;
        v3d_span space = declared_in(&tag, tag.prefix);
        space = space.at ? space : declared_in(root, tag.prefix);
        if (space.at && version_of(space))
            return version_of(space);
        declared = declared ? declared : first_version_declared(&tag);
    }
    return declared;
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
    int version = spaces->version = version_in(head, root);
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
