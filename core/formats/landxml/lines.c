/* LandXML's points, and the lines and arcs between them. */
#include "formats/landxml/landxml.h"

enum { MOST_HOPS = 16, MOST_ARC_SIDES = 1 << 16 };

void v3d_landxml_name(v3d_arena *arena, v3d_landxml_names *all, const char *name, v3d_xml_node *node)
{
    if (!name)
        return;
    v3d_names_add(arena, &all->names, name);
    V3D_PUSH(arena, all->nodes) = node;
}

v3d_xml_node *v3d_landxml_find(const v3d_landxml_names *all, const char *name)
{
    uint32_t number = v3d_names_find(&all->names, name);
    return number == V3D_NONE ? NULL : all->nodes.items[number];
}

const char *v3d_landxml_word(v3d_arena *arena, v3d_span *text)
{
    *text = v3d_span_trimmed(*text);
    const char *start = text->at;
    while (text->at < text->end && !v3d_is_space(*text->at))
        text->at++;
    return text->at > start ? v3d_arena_string(arena, start, (size_t)(text->at - start)) : NULL;
}

/* Northing, easting and perhaps a height. Returns how many numbers there were. */
static int take_point(v3d_landxml_reading *job, v3d_span *text, int most, v3d_vec *point)
{
    int count = 0;
    *point = v3d_vec_make(0, 0, NAN);
    for (*text = v3d_span_trimmed(*text); count < most && text->at < text->end; count++) {
        const char *end = v3d_parse_double(text->at, text->end, &point->c[count < 2 ? 1 - count : 2]);
        if (!end || (end < text->end && !v3d_is_space(*end))) {
            V3D_FAIL_ONCE(job, V3D_INVALID_INPUT_FILE, "a coordinate is no number, at '%.30s'", text->at);
            return 0;
        }
        *text = v3d_span_trimmed((v3d_span){end, text->end});
    }
    return count;
}

static const v3d_xml_node *named_point(v3d_landxml_reading *job, const char *name)
{
    const v3d_xml_node *node = v3d_landxml_find(&job->plan->points, name);
    if (!node)
        V3D_FAIL_ONCE(job, V3D_INVALID_INPUT_FILE, "there is no point '%.80s'", name);
    return node;
}

v3d_vec v3d_landxml_point(v3d_landxml_reading *job, const v3d_xml_node *node)
{
    for (int hops = 0; node && hops < MOST_HOPS && v3d_span_size(v3d_span_trimmed(node->text)) == 0 &&
                       v3d_xml_attribute(node, "pntRef");
         hops++)
        node = named_point(job, v3d_xml_attribute(node, "pntRef"));
    v3d_vec point;
    v3d_span text = node ? node->text : (v3d_span){0};
    if (take_point(job, &text, 3, &point) < 2 || v3d_span_size(v3d_span_trimmed(text)) > 0)
        V3D_FAIL_ONCE(job, V3D_INVALID_INPUT_FILE, "a point is missing, or has not two or three coordinates");
    return point;
}

static bool coincide(const v3d_landxml_reading *job, v3d_vec a, v3d_vec b)
{
    v3d_vec offset = v3d_vec_minus(a, b);
    offset.c[2] = isnan(offset.c[2]) ? 0 : offset.c[2];
    return v3d_vec_length(offset) == 0 || v3d_vec_length(offset) * V3D_TIE < job->snap_tol;
}

/*
 * Counterclockwise, with corners at whole fractions of a turn. Two parcels then get the same corners from an arc,
 * whichever way each runs along it, and even if one has only a part of it.
 */
static void add_arc(v3d_landxml_reading *job, v3d_vec from, v3d_vec centre, v3d_vec to, v3d_vecs *line)
{
    v3d_vec a = v3d_vec_minus(from, centre), b = v3d_vec_minus(to, centre);
    double start = atan2(a.c[1], a.c[0]), end = atan2(b.c[1], b.c[0]),
           radii[] = {hypot(a.c[0], a.c[1]), hypot(b.c[0], b.c[1])};
    end += end <= start ? 2 * V3D_PI : 0;
    int sides = 8;
    while (sides < MOST_ARC_SIDES && radii[0] * (1 - cos(1.1 * V3D_PI / sides)) > job->arc_tol)
        sides *= 2;
    double step = 2 * V3D_PI / sides, margin = fmax(0.05 * step, 2 * job->snap_tol / radii[0]);
    V3D_PUSH(job->scratch, *line) = from;
    for (int i = (int)ceil(fmin(start + margin, end) / step); i * step < end - margin; i++) {
        double share = (i * step - start) / (end - start), radius = radii[0] + share * (radii[1] - radii[0]);
        V3D_PUSH(job->scratch, *line) =
            v3d_vec_make(centre.c[0] + radius * cos(i * step), centre.c[1] + radius * sin(i * step),
                         from.c[2] + share * (to.c[2] - from.c[2]));
    }
    V3D_PUSH(job->scratch, *line) = to;
}

static void read_curve(v3d_landxml_reading *job, const v3d_xml_node *node, v3d_vec start, v3d_vec end, v3d_vecs *line)
{
    const char *turn = v3d_xml_attribute(node, "rot");
    v3d_vec centre = v3d_landxml_point(job, v3d_xml_child(node, "Center"));
    bool is_clockwise = turn && v3d_same_word(turn, "cw");
    if (!is_clockwise && !(turn && v3d_same_word(turn, "ccw")))
        V3D_FAIL_ONCE(job, V3D_INVALID_INPUT_FILE, "a Curve has no 'rot' of cw or ccw");
    if (job->cause)
        return;
    add_arc(job, is_clockwise ? end : start, centre, is_clockwise ? start : end, line);
    if (is_clockwise)
        v3d_vecs_reverse(line, 0);
}

/* The list should repeat the ends, but need not. One without heights takes them from the ends. */
static void read_irregular(v3d_landxml_reading *job, const v3d_xml_node *node, v3d_vec start, v3d_vec end,
                           v3d_vecs *line)
{
    const v3d_xml_node *flat = v3d_xml_child(node, "PntList2D"), *list = flat ? flat : v3d_xml_child(node, "PntList3D");
    v3d_span text = list ? list->text : (v3d_span){0};
    v3d_vec point;
    V3D_PUSH(job->scratch, *line) = start;
    for (int size = flat ? 2 : 3, count; (count = take_point(job, &text, size, &point)) > 0;) {
        if (count < size)
            V3D_FAIL_ONCE(job, V3D_INVALID_INPUT_FILE, "a list of points ends in the middle of one");
        if (line->count > 1 || !coincide(job, point, start))
            V3D_PUSH(job->scratch, *line) = point;
    }
    line->count -= line->count > 1 && coincide(job, V3D_LAST(*line), end);
    for (size_t i = 1; i < line->count && flat; i++)
        line->items[i].c[2] = v3d_vec_between(start, end, (double)i / (double)line->count).c[2];
    V3D_PUSH(job->scratch, *line) = end;
}

static v3d_vecs read_line(v3d_landxml_reading *job, const v3d_xml_node *node)
{
    v3d_vecs line = {0};
    if (v3d_landxml_is(node, "Chain")) {
        v3d_span text = node->text;
        for (const char *name; (name = v3d_landxml_word(job->scratch, &text));) {
            v3d_vec point = v3d_landxml_point(job, named_point(job, name));
            V3D_PUSH(job->scratch, line) = point;
        }
        return line;
    }
    v3d_vec start = v3d_landxml_point(job, v3d_xml_child(node, "Start")),
            end = v3d_landxml_point(job, v3d_xml_child(node, "End"));
    if (v3d_landxml_is(node, "Curve")) {
        read_curve(job, node, start, end, &line);
    } else if (v3d_landxml_is(node, "IrregularLine")) {
        read_irregular(job, node, start, end, &line);
    } else {
        V3D_PUSH(job->scratch, line) = start;
        V3D_PUSH(job->scratch, line) = end;
    }
    return line;
}

/* Lines are mostly in order and head to tail, but neither is promised. A line that is taken is emptied. */
static bool extend(v3d_landxml_reading *job, v3d_vecs *ring, v3d_vecs *lines, const v3d_vecs *end)
{
    for (v3d_vecs *line = lines; line < end && job->budget > 0; line++, job->budget--) {
        if (line->count > 0 && !coincide(job, V3D_LAST(*ring), line->items[0]) &&
            coincide(job, V3D_LAST(*ring), V3D_LAST(*line)))
            v3d_vecs_reverse(line, 0);
        if (line->count == 0 || !coincide(job, V3D_LAST(*ring), line->items[0]))
            continue;
        for (size_t i = 1; i < line->count; i++)
            V3D_PUSH(job->scratch, *ring) = line->items[i];
        line->count = 0;
        return true;
    }
    return false;
}

static v3d_vecs join_ring(v3d_landxml_reading *job, v3d_vecs *first, const v3d_vecs *end)
{
    v3d_vecs ring = *first;
    for (int turns = 0; turns < 2;) {
        while (first + 1 < end && first[1].count == 0)
            first++;
        if (ring.count > 2 && coincide(job, ring.items[0], V3D_LAST(ring))) {
            V3D_LAST(ring) = ring.items[0];
            break;
        }
        if (!extend(job, &ring, first + 1, end)) {
            v3d_vecs_reverse(&ring, 0);
            turns++;
        }
    }
    return ring;
}

v3d_landxml_rings v3d_landxml_read_rings(v3d_landxml_reading *job, const v3d_xml_node *geometry)
{
    v3d_landxml_rings lines = {0}, rings = {0};
    for (const v3d_xml_node *node = geometry->child; node && !job->cause; node = node->next) {
        if (!v3d_landxml_is(node, "Line") && !v3d_landxml_is(node, "Curve") && !v3d_landxml_is(node, "IrregularLine") &&
            !v3d_landxml_is(node, "Chain")) {
            V3D_FAIL_ONCE(job, V3D_FORMAT_NOT_SUPPORTED, "a boundary has a %.40s, which is not read",
                          node->name->local);
            break;
        }
        v3d_vecs line = read_line(job, node);
        V3D_PUSH(job->scratch, lines) = line;
        job->budget -= line.count < job->budget ? line.count : job->budget;
        if (job->budget == 0)
            break;
    }
    for (size_t i = 0; i < lines.count && !job->cause; i++) {
        if (lines.items[i].count > 0) {
            v3d_vecs ring = join_ring(job, &lines.items[i], lines.items + lines.count);
            V3D_PUSH(job->scratch, rings) = ring;
        }
    }
    if (job->budget == 0)
        V3D_FAIL_ONCE(job, V3D_LIMIT_EXCEEDED, "its boundary has too many points");
    return rings;
}
