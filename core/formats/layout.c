#include "formats/layout.h"

#include "crs/crs.h"
#include "crs/units.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

static const char *const treatments[] = {"", " strips", " rings", " triangles"};
static const char *const windings[] = {"", " clockwise", " either-way", " undirected"};

/* Returns whether it fits into a shapefile's field. If not, nothing is added. */
static bool add(v3d_brief *text, const char *word)
{
    size_t length = strlen(word);
    if (text->length + length > V3D_MESSAGE_BYTES)
        return false;
    memcpy(text->text + text->length, word, length + 1);
    text->length += length;
    return true;
}

static void add_number(v3d_brief *text, const char *before, uint64_t number)
{
    char digits[24], *at = digits + sizeof digits - 1;
    for (*at = '\0'; number > 0 || !*at; number /= 10)
        *--at = (char)('0' + number % 10);
    add(text, before);
    add(text, at);
}

/* Solids that are alike in a row are written once, as "6*40". */
static bool is_same_solid(const v3d_arrangement *of, size_t a, size_t b)
{
    v3d_range first = v3d_range_at(&of->solid_ends, a), second = v3d_range_at(&of->solid_ends, b);
    return v3d_range_size(first) == 1 && v3d_range_size(second) == 1 &&
           v3d_range_size(v3d_range_at(&of->shell_ends, first.first)) ==
               v3d_range_size(v3d_range_at(&of->shell_ends, second.first));
}

/* The faces of each shell: + leads to a cavity, and ; to the next solid. Returns whether all of it fits. */
static bool add_shells(v3d_brief *text, const v3d_arrangement *of)
{
    enum { LONGEST_ITEM = 24 };
    v3d_brief with = *text;
    add(&with, " shells=");
    for (size_t solid = 0, alike; solid < of->solid_ends.count; solid += alike) {
        v3d_range shells = v3d_range_at(&of->solid_ends, solid);
        add(&with, solid > 0 ? ";" : "");
        for (uint32_t shell = shells.first; shell < shells.end; shell++)
            add_number(&with, shell > shells.first ? "+" : "", v3d_range_size(v3d_range_at(&of->shell_ends, shell)));
        for (alike = 1; solid + alike < of->solid_ends.count && is_same_solid(of, solid, solid + alike);)
            alike++;
        if (alike > 1)
            add_number(&with, "*", alike);
        if (with.length + LONGEST_ITEM > V3D_MESSAGE_BYTES)
            return false;
    }
    *text = with;
    return true;
}

static void add_ties(v3d_brief *text, const v3d_ties *ties, v3d_primitive primitive)
{
    if (ties->whole) {
        char word[32];
        snprintf(word, sizeof word, " whole=%" PRIx64, ties->whole);
        add(text, word);
        add_number(text, " part=", ties->part);
        add(text, ties->was_surface && v3d_primitive_is_solid(primitive) ? " surface" : "");
    }
    add(text, ties->is_cell ? " cell" : "");
    add(text, ties->is_skin ? " skin" : "");
    add(text, ties->is_pooled ? " pooled" : "");
}

/* PostGIS and others may keep only the horizontal part of a CRS. */
static void add_heights(v3d_brief *text, const v3d_crs *crs)
{
    double implied = crs->units.semi_major_axis > 0 ? 1 : crs->units.horizontal;
    double stated = crs->directions[2] == 'd' ? -crs->units.vertical : crs->units.vertical;
    if (crs->directions[2] && stated != implied)
        add(text, v3d_say(" heights=%s", v3d_exact(stated).text).text);
}

static void add_layout(v3d_brief *text, const v3d_row *row)
{
    const v3d_shape *shape = v3d_row_own_shape(row);
    const v3d_verdict *verdict = v3d_row_verdict(row);
    const v3d_arrangement *taken = &verdict->arrangement;
    add_number(text, "", shape ? shape->ring_ends.count : 0);
    add_ties(text, &row->ties, verdict->primitive);
    if (shape && shape->corners.count > 0 && !(row->crs && row->crs->definition) &&
        !v3d_shape_looks_like_degrees(shape) &&
        fabs(v3d_shape_corner(shape, 0).c[0]) <= 360) { /* else it can pass for no longitude */
        add(text, " local=");
        add(text, v3d_fixed(v3d_shape_corner(shape, 0).c[0], 3).text);
    }
    if (shape && row->crs)
        add_heights(text, row->crs);
    add(text, treatments[row->treatment]);
    add(text, windings[taken->winding]);
    add(text, taken->is_guessed ? " guessed" : "");
    add(text, taken->must_close ? " closes" : "");
    if (!row->ties.is_pooled && (taken->is_shuffled || (taken->solid_ends.count > 0 && !add_shells(text, taken))))
        add(text, " unsorted");
}

void v3d_layouts_of(v3d_rows rows, bool lacks_geometry, v3d_brief *text)
{
    text->text[text->length = 0] = '\0';
    for (size_t i = 0; i < rows.count && (!lacks_geometry || rows.items->ties.whole); i++) {
        add(text, i > 0 ? "," : "");
        add_layout(text, &rows.items[i]);
    }
}

static bool is_word(v3d_span word, const char *wanted)
{
    return v3d_span_size(word) == strlen(wanted) && memcmp(word.at, wanted, strlen(wanted)) == 0;
}

/* Words that a later release adds are passed over. */
static void read_word(v3d_layout *layout, v3d_span word)
{
    if (strncmp(word.at, " whole=", 7) == 0)
        layout->ties.whole = strtoull(word.at + 7, NULL, 16);
    if (strncmp(word.at, " part=", 6) == 0)
        layout->ties.part = (uint32_t)strtoul(word.at + 6, NULL, 10);
    if (strncmp(word.at, " shells=", 8) == 0)
        layout->shells = (v3d_span){word.at + 8, word.end};
    for (size_t i = 1; i < V3D_COUNT(treatments); i++)
        layout->treatment = is_word(word, treatments[i]) ? (v3d_treatment)i : layout->treatment;
    for (size_t i = 1; i < V3D_COUNT(windings); i++)
        layout->arrangement.winding = is_word(word, windings[i]) ? (v3d_winding)i : layout->arrangement.winding;
    if (strncmp(word.at, " local=", 7) == 0)
        v3d_parse_double(word.at + 7, word.end, &layout->local_x);
    if (strncmp(word.at, " heights=", 9) == 0)
        v3d_parse_double(word.at + 9, word.end, &layout->heights);

    layout->ties.was_surface |= is_word(word, " surface");
    layout->ties.is_cell |= is_word(word, " cell");
    layout->ties.is_skin |= is_word(word, " skin");
    layout->ties.is_pooled |= is_word(word, " pooled");
    layout->arrangement.is_guessed |= is_word(word, " guessed");
    layout->arrangement.must_close |= is_word(word, " closes");
    layout->arrangement.is_shuffled |= is_word(word, " unsorted");
}

v3d_layout v3d_layout_read(const char *text, int number)
{
    for (; number > 0 && *text; text++)
        number -= *text == ',';
    v3d_layout layout = {v3d_is_digit(*text), .local_x = NAN};
    layout.rings = layout.is_given ? strtoull(text, NULL, 10) : 0;
    for (text += strcspn(text, " ,"); layout.is_given && *text == ' ';) {
        v3d_span word = {text, text + 1 + strcspn(text + 1, " ,")};
        read_word(&layout, word);
        text = word.end;
    }
    return layout;
}

/* Returns whether the shells have all the faces of the shape, and no more. */
static bool read_shells(v3d_arena *arena, v3d_span text, v3d_shape *shape)
{
    int64_t total = 0, all = (int64_t)shape->face_ends.count;
    for (const char *at = text.at; at <= text.end; at++) {
        int64_t faces = -1, times = 1;
        if (at < text.end && v3d_is_digit(*at))
            at = v3d_parse_integer(at, text.end, &faces);
        if (at && at < text.end && *at == '*')
            at = v3d_parse_integer(at + 1, text.end, &times);
        if (!at || faces > all || times < 1 || times > all + V3D_MESSAGE_BYTES || total + faces * times > all)
            return false;
        for (; times > 0; times--) {
            if (faces >= 0)
                V3D_PUSH(arena, shape->shell_ends) = (uint32_t)(total += faces);
            if (times > 1 || at == text.end || *at != '+')
                v3d_shape_end_solid(arena, shape);
        }
    }
    return total == all;
}

void v3d_layout_apply(v3d_arena *arena, const v3d_layout *layout, v3d_primitive type, v3d_shape *shape)
{
    const v3d_arrangement *taken = &layout->arrangement;
    bool asks_anew = taken->is_guessed && !v3d_primitive_is_solid(type); /* an edit or AS_SOLID may close it */
    bool is_unsorted = taken->is_shuffled || layout->ties.is_pooled || asks_anew || type == V3D_AUTO;
    shape->winding = taken->winding;
    shape->must_close = taken->must_close;
    shape->connected = type == V3D_AUTO ? shape->connected : type == V3D_COMPOSITE_SURFACE;
    shape->primitive = is_unsorted && taken->is_guessed ? V3D_AUTO : type;
    v3d_shape sorted = *shape;
    sorted.shell_ends = sorted.solid_ends = (v3d_indices){0};
    sorted.is_sorted = true;
    sorted.collection = false;
    if (!layout->shells.at) {
        v3d_shape_end_shell(arena, &sorted);
        v3d_shape_end_solid(arena, &sorted);
    }
    bool fits = !is_unsorted && (!layout->shells.at || read_shells(arena, layout->shells, &sorted));
    if (fits && (sorted.solid_ends.count == 1 || type > V3D_SOLID) &&
        (sorted.shell_ends.count == 1 || v3d_primitive_is_solid(type)))
        *shape = sorted;
}
