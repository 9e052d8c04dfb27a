#include "input/families.h"

/* Far above the numbers that a first check gives to the objects of a building. */
enum { FIRST_NEW_PART = 1000000 };

/* Of parts in parts. A longer chain is taken to run in a circle. */
enum { DEEPEST = 64 };

/* Names are held as hashes, of which none is 0. */
typedef struct v3d_relative {
    uint64_t id, parent; /* the second only of a part */
    uint64_t whole;      /* as its layout has it, until it is settled */
    uint64_t family;     /* at first only its level of detail; 0 if it can be in none */
    uint32_t object;     /* the first row with its id */
    bool is_barred;      /* on that row: it is no building, or others have its id too, as after tiles were merged */
    bool is_certain;     /* of its family, as the building's own row is there */
    bool is_new;         /* it has no layout */
    bool was_part;       /* by its layout */
    bool is_changed;
} relative;

static const char *text_of(const v3d_record *record, int field)
{
    return field < 0 ? "" : OGR_F_GetFieldAsString(record->source, field);
}

static uint64_t hash_of(const char *name)
{
    return *name ? v3d_hash_text(1, name) | 1 : 0;
}

/* Rows that the first check had reason to leave alone stay so, as do groups and cells. */
static bool may_be_tied(const v3d_record *record, const v3d_layout *layout)
{
    if (layout->ties.is_cell || (layout->ties.is_pooled && !layout->ties.is_skin))
        return false;
    if (!layout->is_given || layout->ties.whole)
        return true;
    if (layout->rings == 0)
        return *text_of(record, record->layer->lod_field);
    return !layout->arrangement.is_guessed &&
           v3d_primitive_is_solid(v3d_primitive_named(text_of(record, record->layer->type_field)));
}

static relative relative_of(const v3d_record *record)
{
    const v3d_layer *layer = record->layer;
    v3d_layout layout = v3d_earlier_layout(&(v3d_ogr_feature){layer, record->source}, 0);
    relative own = {.id = hash_of(text_of(record, layer->id_field)), .whole = layout.ties.whole};
    own.is_new = !layout.is_given;
    own.was_part = layout.ties.part > 0;
    const char *type = text_of(record, layer->earlier.city_type);
    bool is_part = !*type || v3d_type_is_part(type), is_root = !is_part && v3d_type_may_have_parts(type);
    own.parent = is_part ? hash_of(text_of(record, layer->earlier.parent)) : 0;
    if (!own.parent && !(is_root && own.id))
        return (relative){.id = own.id, .is_barred = true};
    if (!may_be_tied(record, &layout))
        return own;
    const char *lod = text_of(record, layer->lod_field);
    if (*lod || !own.whole) /* a level that was cleared takes no row from its whole */
        own.family = (uint64_t)llround(1000 * fmin(fabs(v3d_leading_number(lod)), 1e6)) + (*lod ? 2 : 1);
    return own;
}

/* The slot that has the id, or that is free for it. */
static uint32_t *slot_of(const v3d_families *all, const v3d_table *objects, uint64_t id)
{
    size_t slot = v3d_table_first(objects, id);
    while (objects->slots[slot] != V3D_NONE && all->rows.items[objects->slots[slot]].id != id)
        slot = v3d_table_next(objects, slot);
    return &objects->slots[slot];
}

static v3d_table index_objects(v3d_families *all)
{
    v3d_table objects = v3d_table_new(&all->arena, all->rows.count);
    for (uint32_t i = 0; i < all->rows.count; i++) {
        relative *own = &all->rows.items[i];
        uint32_t *slot = own->id ? slot_of(all, &objects, own->id) : &own->object;
        if (!own->id || *slot == V3D_NONE)
            *slot = i;
        own->object = *slot;
        bool is_second_root = *slot != i && !own->parent && !own->is_new && own[-1].id != own->id;
        all->rows.items[*slot].is_barred |= is_second_root || all->rows.items[*slot].parent != own->parent;
    }
    return objects;
}

/* Follows the parents up to the building, or to one that has no row. */
static void find_family(v3d_families *all, const v3d_table *objects, relative *own)
{
    const relative *at = own->parent ? own : &all->rows.items[own->object];
    for (int depth = 0; at->parent && depth < DEEPEST; depth++) {
        uint32_t above = *slot_of(all, objects, at->parent);
        if (above == V3D_NONE)
            break;
        at = &all->rows.items[above];
        if (at->is_barred)
            break;
    }
    own->is_certain = !at->parent;
    all->may_differ |= !own->is_certain || own->is_new || (own->was_part && !own->parent);
    uint64_t building = own->is_certain ? at->id : at->parent;
    bool is_unclear = at->is_barred && (at != own || !own->parent);
    own->family = is_unclear ? 0 : (building + 2 * own->family) * UINT64_C(0x9E3779B97F4A7C15);
}

static int compare(uint64_t a, uint64_t b, const relative *first, const relative *second)
{
    return a != b ? (a > b) - (a < b) : (first > second) - (first < second);
}

static int by_whole(const void *left, const void *right)
{
    const relative *a = *(relative *const *)left, *b = *(relative *const *)right;
    return compare(a->whole, b->whole, a, b);
}

static int by_family(const void *left, const void *right)
{
    const relative *a = *(relative *const *)left, *b = *(relative *const *)right;
    return compare(a->family, b->family, a, b);
}

/* A whole whose rows are now in two families is dissolved. */
static void dissolve(relative **rows, size_t count)
{
    uint64_t family = 0;
    bool is_split = false;
    for (size_t i = 0; i < count; i++) {
        is_split |= rows[i]->is_certain && family && rows[i]->family != family;
        family = rows[i]->is_certain ? rows[i]->family : family;
    }
    for (size_t i = 0; i < count && is_split; i++) {
        rows[i]->whole = 0;
        rows[i]->is_changed = true;
    }
}

/* A family with parts becomes one whole. Without its building's row, two wholes in it may be those of two buildings. */
static void unite(relative **rows, size_t count)
{
    uint64_t whole = 0;
    bool has_parts = false;
    for (size_t i = 0; i < count; i++) {
        whole = whole ? whole : rows[i]->whole;
        has_parts |= rows[i]->parent != 0;
    }
    whole = whole ? whole : rows[0]->family;
    for (size_t i = 0; i < count; i++) {
        bool is_free = !rows[i]->whole || rows[i]->is_certain;
        rows[i]->is_changed |= count > 1 && has_parts && is_free && rows[i]->whole != whole;
        rows[i]->whole = rows[i]->is_changed ? whole : rows[i]->whole;
    }
}

void v3d_families_settle(v3d_families *families)
{
    v3d_mark mark = v3d_arena_mark(&families->arena);
    v3d_table objects = index_objects(families);
    relative **rows = V3D_NEW(&families->arena, relative *, families->rows.count + 1);
    size_t count = 0;
    for (size_t i = 0; i < families->rows.count; i++) {
        rows[count] = &families->rows.items[i];
        if (rows[count]->family)
            find_family(families, &objects, rows[count]);
        count += rows[count]->family != 0;
    }
    qsort(rows, count, sizeof(relative *), by_whole);
    for (size_t first = 0, end = 0; first < count; first = end) {
        while (end < count && rows[end]->whole == rows[first]->whole)
            end++;
        dissolve(rows + first, rows[first]->whole ? end - first : 0);
    }
    qsort(rows, count, sizeof(relative *), by_family);
    for (size_t first = 0, end = 0; first < count; first = end) {
        while (end < count && rows[end]->family == rows[first]->family)
            end++;
        unite(rows + first, end - first);
    }
    for (size_t i = 0; i < count; i++)
        families->may_differ |= rows[i]->is_changed;
    v3d_arena_rewind(&families->arena, mark);
}

/* Whether the row has to do with any of those in hand. The last one usually tells. */
static bool is_related(const v3d_families *all, const relative *own)
{
    for (size_t i = all->rows.count; i-- > 0;) {
        const relative *other = &all->rows.items[i];
        if ((own->id && (own->id == other->id || own->id == other->parent)) ||
            (own->parent && (own->parent == other->id || own->parent == other->parent)) ||
            (own->whole && own->whole == other->whole))
            return true;
    }
    return false;
}

void v3d_families_add(v3d_families *families, const v3d_record *record)
{
    if (families->may_differ && !families->holds_all)
        return;
    relative own = relative_of(record);
    if (!families->holds_all && families->rows.count > 0 && !is_related(families, &own)) {
        v3d_families_settle(families);
        families->rows.count = 0;
    }
    V3D_PUSH(&families->arena, families->rows) = own;
}

v3d_ties v3d_families_new_ties(const v3d_families *families, size_t number)
{
    const relative *own = families->holds_all && number < families->rows.count ? &families->rows.items[number] : NULL;
    return own && own->is_changed ? (v3d_ties){own->whole, FIRST_NEW_PART + own->object} : (v3d_ties){0};
}
