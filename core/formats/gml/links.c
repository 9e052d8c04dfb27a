/*
 * XLinks. Nearly all stay within their object. At the first that does not, two more passes over the file find where
 * the targets of such links lie, and each is then read again when it is needed. Memory follows the number of those
 * links.
 */
#include "formats/gml/gml.h"

enum { PASS_BYTES = 1 << 20, BATCH_BYTES = 1 << 19, STEP_BYTES = 1 << 14, BATCH_WEIGHT = 1 << 18 };

/* The trees that have an id which others link to. */
typedef struct homes {
    V3D_LIST(v3d_cursor) places; /* before each, in order */
    uint64_t first_use;          /* the number of the first tree that links to it */
} homes;

struct v3d_gml_links {
    v3d_source *source;
    v3d_xml_reader *reader;
    const v3d_xml_file *file;
    bool is_indexed, has_far_appearances;
    v3d_names wanted; /* the ids that are linked to from another tree */
    V3D_LIST(homes) homes;
    uint64_t counted, expanded; /* how many trees, and the points and elements that their links stand for */
    bool is_too_large;          /* with the tree after those */
};

typedef V3D_LIST(v3d_xml_node *) node_list;

/* The elements of one tree by id, and its links. An id that repeats is also listed under each element around it. */
typedef struct contents {
    v3d_names ids;
    node_list nodes, links;
    v3d_xml_node *root;
    bool has_repeats;
    uint64_t number; /* of the tree in the file */
} contents;

v3d_gml_links *v3d_gml_links_new(v3d_source *source, v3d_xml_file *file)
{
    v3d_gml_links links = {source, .reader = v3d_xml_reader_new(file), .file = file};
    return v3d_arena_copy(&source->arena, &links, 1, sizeof links);
}

const char *v3d_gml_link_id(const v3d_xml_node *node)
{
    const char *href = node->attributes && !node->child ? v3d_xml_attribute(node, "href") : NULL;
    if (href && *href != '#' && (strstr(href, "/codelist") || strstr(href, "/codeList")))
        return NULL;
    return href && *href == '#' ? href + 1 : href;
}

const char *v3d_gml_link_cause(v3d_arena *arena, const v3d_xml_node *node)
{
    const char *id = v3d_gml_link_id(node);
    return v3d_format(arena, "the link to '%.200s' %s", id,
                      strpbrk(id, "#/") ? "leaves the file, and is not followed" : "leads nowhere");
}

/* Of elements under one name, a surface or solid is meant before a ring or a feature, and the first before the rest. */
static bool add_id(v3d_arena *arena, contents *found, v3d_xml_node *node, const char *id)
{
    uint32_t earlier = v3d_names_find(&found->ids, id);
    if (earlier >= found->nodes.count) {
        v3d_names_add(arena, &found->ids, id);
        V3D_PUSH(arena, found->nodes) = node;
    } else if (v3d_gml_kind_of(found->nodes.items[earlier]) < V3D_GML_POLYGON &&
               v3d_gml_kind_of(node) >= V3D_GML_POLYGON) {
        found->nodes.items[earlier] = node;
    }
    return earlier >= found->nodes.count;
}

static const char *name_under(v3d_arena *arena, const v3d_xml_node *holder, const char *id)
{
    return v3d_format(arena, "%p %s", (const void *)holder, id);
}

static v3d_xml_node *find_named(const contents *found, const char *name)
{
    uint32_t number = v3d_names_find(&found->ids, name);
    return number < found->nodes.count ? found->nodes.items[number] : NULL;
}

static void list_under_holders(v3d_arena *arena, contents *found, v3d_xml_node *node, const char *id)
{
    for (const v3d_xml_node *holder = node->parent; holder && v3d_gml_kind_of(node) >= V3D_GML_POLYGON;
         holder = holder->parent)
        if (!add_id(arena, found, node, name_under(arena, holder, id)))
            return;
}

static void list_id(v3d_arena *arena, contents *found, v3d_xml_node *node, const char *id)
{
    v3d_xml_node *earlier = find_named(found, id);
    add_id(arena, found, node, id);
    if (!earlier)
        return;
    found->has_repeats = true;
    list_under_holders(arena, found, earlier, id);
    list_under_holders(arena, found, node, id);
}

static contents list_contents(v3d_arena *arena, const v3d_xml_tree *tree, bool wants_ids)
{
    contents found = {.root = tree->root, .number = tree->before.count};
    node_list others = {0};
    for (v3d_xml_node *node = tree->root; node; node = v3d_xml_next(node, tree->root, false)) {
        if (v3d_gml_is(node, V3D_GML_LINKED) && v3d_gml_link_id(node))
            V3D_PUSH(arena, found.links) = node;
        else if (node->attributes)
            V3D_PUSH(arena, others) = node;
    }
    for (size_t i = 0; i < others.count && (wants_ids || found.links.count > 0); i++) {
        const char *id = v3d_xml_attribute(others.items[i], "id");
        if (id)
            list_id(arena, &found, others.items[i], id);
    }
    return found;
}

/* The nearest with the id: the one that shares the innermost element with the link, which may be NULL. */
static v3d_xml_node *find_in(v3d_arena *arena, const contents *found, const v3d_xml_node *link, const char *id)
{
    v3d_xml_node *target = NULL;
    for (const v3d_xml_node *holder = link; holder && found->has_repeats && !target; holder = holder->parent)
        target = find_named(found, name_under(arena, holder, id));
    return target ? target : find_named(found, id);
}

/* As a group has them for its members. */
static bool has_only_appearances(const v3d_xml_node *root)
{
    bool has_any = false;
    for (const v3d_xml_node *node = root; node; node = v3d_xml_next(node, root, false)) {
        if (v3d_gml_kind_of(node) == V3D_GML_POLYGON)
            return false;
        has_any |= strcmp(node->name->local, "appearance") == 0;
    }
    return has_any;
}

static void note_wanted(v3d_gml_links *links, v3d_arena *arena, const v3d_xml_tree *tree)
{
    contents found = list_contents(arena, tree, false);
    links->has_far_appearances |= has_only_appearances(tree->root);
    for (size_t i = 0; i < found.links.count; i++) {
        const char *id = v3d_gml_link_id(found.links.items[i]);
        if (!find_named(&found, id) &&
            v3d_names_intern(&links->source->arena, &links->wanted, id) == links->homes.count)
            V3D_PUSH(&links->source->arena, links->homes) = (homes){.first_use = tree->before.count};
    }
}

static void note_places(v3d_gml_links *links, v3d_arena *arena, const v3d_xml_tree *tree)
{
    (void)arena;
    for (const v3d_xml_node *node = tree->root; node; node = v3d_xml_next(node, tree->root, false)) {
        const char *id = v3d_xml_attribute(node, "id");
        uint32_t number = id ? v3d_names_find(&links->wanted, id) : V3D_NONE;
        homes *own = number == V3D_NONE ? NULL : &links->homes.items[number];
        if (own && (own->places.count == 0 || V3D_LAST(own->places).count != tree->before.count))
            V3D_PUSH(&links->source->arena, own->places) = tree->before;
    }
}

/* An error in the file ends the pass, and is left for the main one to report. */
static void pass_over_file(v3d_gml_links *links, v3d_arena *arena,
                           void (*visit)(v3d_gml_links *links, v3d_arena *arena, const v3d_xml_tree *tree))
{
    v3d_cursor cursor = {0};
    for (bool has_more = true; has_more;) {
        v3d_mark mark = v3d_arena_mark(arena);
        v3d_xml_trees trees = {0};
        has_more = v3d_xml_read(links->reader, &cursor, PASS_BYTES, arena, &trees, &(v3d_notices){0});
        for (size_t i = 0; i < trees.count; i++)
            visit(links, arena, &trees.items[i]);
        v3d_arena_rewind(arena, mark);
    }
}

static void build_index(v3d_gml_links *links, v3d_arena *arena)
{
    pass_over_file(links, arena, note_wanted);
    if (links->homes.count > 0)
        pass_over_file(links, arena, note_places);
    links->is_indexed = true;
}

bool v3d_gml_has_far_appearances(const v3d_gml_links *links)
{
    return links->is_indexed && (links->has_far_appearances || v3d_xml_has_skipped_outside(links->file));
}

/* Repair must not change what a later object is made of. */
static void mark_shared(v3d_gml_links *links, v3d_arena *arena, v3d_xml_node *root)
{
    if (!links->is_indexed)
        build_index(links, arena);
    for (v3d_xml_node *node = root; node && links->homes.count > 0; node = v3d_xml_next(node, root, false)) {
        const char *id = v3d_gml_kind_of(node) == V3D_GML_OTHER ? NULL : v3d_xml_attribute(node, "id");
        node->flags |= id && v3d_names_find(&links->wanted, id) != V3D_NONE ? V3D_GML_SHARED : 0;
    }
}

/* The trees that were read for the links of one batch. The stamp of each root is its number there. */
typedef struct resolving {
    v3d_gml_links *links;
    v3d_arena *arena;
    v3d_notices *notices;
    V3D_LIST(contents) trees;
} resolving;

/* Where two are as near, the link goes the way that the first link to this id went. */
static v3d_cursor nearest_home(const homes *all, uint64_t from)
{
    const v3d_cursor *places = all->places.items;
    size_t low = 0;
    for (size_t high = all->places.count - 1; low < high;) {
        size_t middle = low + (high - low) / 2;
        if (places[middle].count < from)
            low = middle + 1;
        else
            high = middle;
    }
    if (low == 0 || places[low].count < from)
        return places[low];
    uint64_t back = from - places[low - 1].count, ahead = places[low].count - from;
    return places[low - (back < ahead || (back == ahead && places[0].count < all->first_use))];
}

/* `from` is the number of the link's own tree. */
static v3d_xml_node *find_elsewhere(resolving *job, uint64_t from, const char *id)
{
    static const char repeated[] = "links lead to ids that several other objects have; the nearest one is taken";
    v3d_gml_links *links = job->links;
    if (strchr(id, '#'))
        return NULL;
    if (!links->is_indexed)
        build_index(links, job->arena);
    uint32_t number = v3d_names_find(&links->wanted, id);
    if (number == V3D_NONE || links->homes.items[number].places.count == 0)
        return NULL;
    if (links->homes.items[number].places.count > 1 &&
        (job->notices->count == 0 || V3D_LAST(*job->notices).text != repeated))
        V3D_PUSH(job->arena, *job->notices) = (v3d_notice){V3D_WARNING, 0, repeated};
    v3d_cursor cursor = nearest_home(&links->homes.items[number], from);
    for (size_t i = 0; i < job->trees.count; i++)
        if (job->trees.items[i].number == cursor.count)
            return find_named(&job->trees.items[i], id);
    v3d_xml_trees read = {0};
    v3d_xml_read(links->reader, &cursor, 1, job->arena, &read, &(v3d_notices){0});
    if (read.count == 0)
        return NULL;
    contents found = list_contents(job->arena, read.items, true);
    read.items->root->stamp = (uint32_t)job->trees.count;
    V3D_PUSH(job->arena, job->trees) = found;
    return find_named(&found, id);
}

/* Of a tree that was read for a link, only the links under its target are followed. Else one would drag in the next. */
static void resolve_under(resolving *job, v3d_xml_node *target, node_list *pending)
{
    const v3d_xml_node *root = target;
    while (root->parent)
        root = root->parent;
    size_t tree = root->stamp;
    for (v3d_xml_node *node = target; node; node = v3d_xml_next(node, target, false)) {
        const char *id = v3d_gml_is(node, V3D_GML_LINKED) && !node->target ? v3d_gml_link_id(node) : NULL;
        if (!id)
            continue;
        node->target = find_in(job->arena, &job->trees.items[tree], node, id);
        if (!node->target)
            node->target = find_elsewhere(job, job->trees.items[tree].number, id);
        if (node->target)
            V3D_PUSH(job->arena, *pending) = node->target;
    }
}

/* Roughly the points and elements that a copy of it has. Counting stops at `most`. */
static uint64_t expansion_of(v3d_xml_node *target, int depth, uint64_t most)
{
    enum { BYTES_OF_A_POINT = 16 };
    if (!target || target->flags & V3D_GML_OPEN || depth > V3D_GML_DEEPEST_LINKS)
        return 0;
    uint64_t size = 0;
    target->flags |= V3D_GML_OPEN;
    for (const v3d_xml_node *node = target; node && size < most; node = v3d_xml_next(node, target, false)) {
        size += 1 + v3d_span_size(node->text) / BYTES_OF_A_POINT;
        if (node->target && size < most)
            size += expansion_of(node->target, depth + 1, most - size);
    }
    target->flags &= ~(uint32_t)V3D_GML_OPEN;
    return size;
}

/* Returns the size of what its links stand for, as far as decoding would follow them. */
static uint64_t resolve_tree(resolving *job, const v3d_xml_tree *tree)
{
    node_list pending = {0};
    if (job->links->source->is_repaired)
        mark_shared(job->links, job->arena, tree->root);
    contents found = list_contents(job->arena, tree, false);
    for (v3d_xml_node **link = found.links.items; link < found.links.items + found.links.count; link++) {
        (*link)->target = find_in(job->arena, &found, *link, v3d_gml_link_id(*link));
        if (!(*link)->target && ((*link)->target = find_elsewhere(job, found.number, v3d_gml_link_id(*link))))
            V3D_PUSH(job->arena, pending) = (*link)->target;
    }
    while (pending.count > 0)
        resolve_under(job, pending.items[--pending.count], &pending);
    uint64_t size = 0, most = v3d_gml_most_steps(tree);
    for (size_t i = 0; i < found.links.count && size < most; i++)
        size += expansion_of(found.links.items[i]->target, 1, most - size);
    return size < most ? size : most;
}

/* Each tree counts once, so that every pass stops at the same one. */
static bool may_expand(v3d_gml_links *links, const v3d_xml_tree *tree, uint64_t size)
{
    if (tree->before.count == links->counted && !links->is_too_large) {
        links->expanded += size;
        links->is_too_large = links->expanded > 50000000 + 100 * tree->before.offset;
        links->counted += !links->is_too_large;
    }
    return tree->before.count < links->counted || !links->is_too_large;
}

/* In steps, since a few bytes may stand for a copy of a large template. */
bool v3d_gml_read_batch(v3d_gml_links *links, v3d_xml_reader *reader, v3d_cursor *cursor, v3d_xml_trees *trees,
                        v3d_batch *batch)
{
    resolving job = {links, &batch->arena, &batch->notices};
    bool has_more = true;
    for (uint64_t weight = 0, resolved = 0, start = cursor->offset;
         has_more && weight < BATCH_WEIGHT && cursor->offset - start < BATCH_BYTES;) {
        has_more = v3d_xml_read(reader, cursor, STEP_BYTES, job.arena, trees, &batch->notices);
        for (; resolved < trees->count; resolved++) {
            uint64_t size = resolve_tree(&job, &trees->items[resolved]);
            weight += size;
            if (may_expand(links, &trees->items[resolved], size))
                continue;
            v3d_notify(
                job.arena, job.notices, V3D_BROKEN_FILE, V3D_LIMIT_EXCEEDED,
                "line %llu: the links so far expand to over 50 million points and elements, and 100 for each byte",
                (unsigned long long)trees->items[resolved].line);
            trees->count = resolved;
            has_more = false;
        }
    }
    for (size_t i = 0; i < job.trees.count; i++)
        job.trees.items[i].root->stamp = 0;
    return has_more;
}
