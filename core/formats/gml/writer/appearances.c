/* The targets of materials and textures follow their polygons. This works on text, as appearances are never read. */
#include "formats/gml/writer/editing.h"

void v3d_gml_add_legacy(v3d_gml_legacies *all, const v3d_gml_legacy *legacy)
{
    legacy = v3d_arena_copy(all->arena, legacy, 1, sizeof *legacy);
    for (size_t i = 0; i <= legacy->was.rings.count; i++) {
        const char *id = i == 0 ? legacy->was.id : legacy->was.rings.items[i - 1].id;
        if (!id)
            continue;
        v3d_names_add(all->arena, &all->ids, id);
        V3D_PUSH(all->arena, all->of_ids) = legacy;
    }
}

typedef struct mapping {
    const char *ring;
    v3d_span coordinates;
} mapping;

/* A `target`, or in version 3 a `textureParameterization`, with all in it. */
typedef struct association {
    FILE *file;
    v3d_arena *arena;
    const v3d_gml_legacies *legacies;
    v3d_markup tag;
    v3d_span whole, blank; /* the latter comes before it */
    const char *prefix, *target;
    V3D_LIST(mapping) mappings;
    v3d_span list, matrix; /* the start tag of a TexCoordList, and the whole of a worldToTexture */
} association;

static const char *id_in(association *job, v3d_span reference)
{
    reference = v3d_span_trimmed(reference);
    reference.at += reference.at < reference.end && *reference.at == '#';
    return v3d_arena_string(job->arena, reference.at, v3d_span_size(reference));
}

static const v3d_gml_legacy *legacy_of(const association *job, const char *id)
{
    uint32_t number = id ? v3d_names_find(&job->legacies->ids, id) : V3D_NONE;
    return number == V3D_NONE ? NULL : job->legacies->of_ids.items[number];
}

/* Version 3 lists the rings after their coordinates. */
static void read_association(association *job)
{
    v3d_span rest = job->whole;
    size_t rings = 0;
    for (v3d_markup tag; v3d_markup_next(&rest, &tag);) {
        if (tag.kind != V3D_OPENS && tag.kind != V3D_IS_EMPTY)
            continue;
        const char *next = memchr(rest.at, '<', v3d_span_size(rest));
        v3d_span content = {rest.at, next && tag.kind == V3D_OPENS ? next : rest.at};
        v3d_span named = v3d_markup_attribute(&tag, v3d_span_is(tag.local, "target") ? "uri" : "ring");
        if (v3d_span_is(tag.local, "target"))
            job->target = id_in(job, named.at ? named : content);
        else if (v3d_span_is(tag.local, "TexCoordList"))
            job->list = tag.whole;
        else if (v3d_span_is(tag.local, "textureCoordinates"))
            V3D_PUSH(job->arena, job->mappings) = (mapping){named.at ? id_in(job, named) : "", content};
        else if (v3d_span_is(tag.local, "ring") && rings < job->mappings.count)
            job->mappings.items[rings++].ring = id_in(job, content);
        else if (v3d_span_is(tag.local, "worldToTexture") && v3d_markup_skip(&rest, &tag))
            job->matrix = (v3d_span){tag.whole.at, rest.at};
    }
}

/* Two numbers for each point of the old rings. A point that has none, such as the last, gets those of the first. */
static const double *old_coordinates(const association *job, const v3d_gml_legacy *legacy)
{
    V3D_LIST(double) all = {0};
    for (const v3d_gml_ring *ring = legacy->was.rings.items; ring != legacy->was.rings.items + legacy->was.rings.count;
         ring++) {
        size_t start = all.count, size = 2 * (size_t)ring->count;
        V3D_RESERVE(job->arena, all, size + 2);
        int found = 0;
        for (size_t i = 0; i < job->mappings.count && ring->id && found <= 0; i++)
            if (strcmp(job->mappings.items[i].ring, ring->id) == 0)
                found = v3d_gml_read_numbers(v3d_span_trimmed(job->mappings.items[i].coordinates), all.items + start,
                                             (int)size);
        if (found < 2 && start == 0)
            return NULL;
        for (size_t i = found < 2 ? 0 : (size_t)found; all.items && i < size; i++)
            all.items[start + i] = all.items[(found < 2 ? 0 : start) + i % 2];
        all.count += size;
    }
    return all.items;
}

static void add_mappings(association *job, const double *old, const v3d_gml_heir *heir, association *to)
{
    for (const v3d_gml_ring *ring = heir->rings.items; ring != heir->rings.items + heir->rings.count && old; ring++) {
        v3d_text text = {0};
        for (uint32_t i = 0; ring->blends && i < 2 * ring->count; i++) {
            const v3d_blend *blend = &ring->blends[i / 2];
            double value = 0;
            for (int k = 0; k < 3; k++)
                value += blend->weights[k] * old[2 * blend->corners[k] + i % 2];
            v3d_text_add(job->arena, &text, i ? " " : "");
            v3d_text_add(job->arena, &text, (blend->weights[0] == 1 ? v3d_exact(value) : v3d_fixed(value, 7)).text);
        }
        if (text.count > 0)
            V3D_PUSH(job->arena, to->mappings) = (mapping){ring->id, {text.items, text.items + text.count}};
    }
}

static void write_parameters(const association *made, bool is_third)
{
    const char *app = made->prefix;
    if (made->matrix.at) {
        fprintf(made->file, "<%sTexCoordGen>%.*s</%sTexCoordGen>", app, (int)v3d_span_size(made->matrix),
                made->matrix.at, app);
        return;
    }
    v3d_write_span(made->file, made->list);
    if (!made->list.at)
        fprintf(made->file, "<%sTexCoordList>", app);
    for (const mapping *at = made->mappings.items; at != made->mappings.items + made->mappings.count; at++) {
        fprintf(made->file, is_third ? "<%stextureCoordinates>" : "<%stextureCoordinates ring=\"#%s\">", app, at->ring);
        v3d_write_span(made->file, at->coordinates);
        fprintf(made->file, "</%stextureCoordinates>", app);
    }
    for (size_t i = 0; i < made->mappings.count && is_third; i++)
        fprintf(made->file, "<%sring>#%s</%sring>", app, made->mappings.items[i].ring, app);
    fprintf(made->file, "</%sTexCoordList>", app);
}

/* Only declarations of namespaces are carried over from its start tag. */
static void write_association(const association *made, bool has_parameters)
{
    const char *app = made->prefix;
    bool is_third = !v3d_span_is(made->tag.local, "target");
    if (has_parameters && !made->matrix.at && made->mappings.count == 0)
        return;
    v3d_write_span(made->file, made->blank);
    v3d_write_span(made->file, (v3d_span){made->tag.whole.at, made->tag.name.end});
    for (v3d_span rest = {made->tag.name.end, made->tag.whole.end}, name, value;
         v3d_markup_next_attribute(&rest, &name, &value);)
        if (strncmp(name.at, "xmlns", 5) == 0)
            fprintf(made->file, " %.*s", (int)(rest.at - name.at), name.at);
    if (is_third)
        fprintf(made->file, "><%sTextureAssociation><%starget>#%s</%starget><%stextureParameterization>", app, app,
                made->target, app, app);
    else
        fprintf(made->file, has_parameters ? " uri=\"#%s\">" : ">#%s", made->target);
    if (has_parameters)
        write_parameters(made, is_third);
    if (is_third)
        fprintf(made->file, "</%stextureParameterization></%sTextureAssociation>", app, app);
    fprintf(made->file, "</%.*s>", (int)v3d_span_size(made->tag.name), made->tag.name.at);
}

static void write_for_heirs(association *job, const v3d_gml_legacy *legacy)
{
    const double *old = old_coordinates(job, legacy);
    bool has_parameters = v3d_markup_attribute(&job->tag, "uri").at || !v3d_span_is(job->tag.local, "target");
    for (size_t i = 0; i < legacy->heirs.count; i++) {
        association made = *job;
        memset(&made.mappings, 0, sizeof made.mappings);
        made.list = i == 0 ? made.list : (v3d_span){0};
        add_mappings(job, old, &legacy->heirs.items[i], &made);
        if ((made.target = legacy->heirs.items[i].id))
            write_association(&made, has_parameters);
    }
}

/* The target is a surface round the polygons. Returns whether one of those has changed. */
static bool write_for_rings(association *job)
{
    association made = *job;
    memset(&made.mappings, 0, sizeof made.mappings);
    bool has_changed = false;
    for (const mapping *at = job->mappings.items; at != job->mappings.items + job->mappings.count; at++) {
        const v3d_gml_legacy *legacy = legacy_of(job, at->ring);
        has_changed |= legacy != NULL;
        if (!legacy)
            V3D_PUSH(job->arena, made.mappings) = *at;
        bool is_outer = legacy && legacy->was.rings.count > 0 && legacy->was.rings.items->id &&
                        strcmp(legacy->was.rings.items->id, at->ring) == 0;
        for (size_t i = 0; is_outer && i < legacy->heirs.count && !legacy->heirs.items[i].is_patch; i++)
            add_mappings(job, old_coordinates(job, legacy), &legacy->heirs.items[i], &made);
    }
    if (has_changed)
        write_association(&made, true);
    return has_changed;
}

static void edit_association(association *job)
{
    job->prefix = v3d_arena_string(job->arena, job->tag.prefix.at, v3d_span_size(job->tag.prefix));
    read_association(job);
    const v3d_gml_legacy *legacy = legacy_of(job, job->target);
    if (legacy)
        write_for_heirs(job, legacy);
    else if (!job->target || !write_for_rings(job))
        v3d_write_span(job->file, (v3d_span){job->blank.at, job->whole.end});
}

v3d_span v3d_gml_write_appearances(FILE *file, v3d_arena *scratch, const v3d_gml_legacies *all, v3d_span text)
{
    v3d_span rest = text;
    for (v3d_markup tag; v3d_markup_next(&rest, &tag);) {
        if (tag.kind != V3D_OPENS ||
            !(v3d_span_is(tag.local, "target") || v3d_span_is(tag.local, "textureParameterization")))
            continue;
        v3d_span blank = {tag.whole.at, tag.whole.at};
        while (blank.at > text.at && v3d_is_space(blank.at[-1]))
            blank.at--;
        v3d_write_span(file, (v3d_span){text.at, blank.at});
        if (!v3d_markup_skip(&rest, &tag))
            return (v3d_span){blank.at, text.end};
        v3d_mark mark = v3d_arena_mark(scratch);
        edit_association(&(association){file, scratch, all, tag, {tag.whole.at, rest.at}, blank});
        v3d_arena_rewind(scratch, mark);
        text.at = rest.at;
    }
    v3d_write_span(file, (v3d_span){text.at, rest.at});
    return rest;
}
