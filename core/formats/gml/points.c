/* GML's ways to write coordinates. */
#include "formats/gml/gml.h"

bool v3d_gml_may_go_on(v3d_gml_decoding *job, size_t steps)
{
    job->steps += steps;
    if (job->steps > v3d_gml_most_steps(job->tree))
        V3D_FAIL_ONCE(job, V3D_LIMIT_EXCEEDED, "its links expand to over ten million points and elements");
    return !job->cause;
}

static const char *skip_separators(const char *at, const char *end)
{
    while (at < end && (v3d_is_space(*at) || *at == ','))
        at++;
    return at;
}

static const char *read_number(const char *at, const char *end, double *number)
{
    at = v3d_parse_double(at, end, number);
    if (!at || (at < end && !v3d_is_space(*at)))
        return NULL;
    while (at < end && v3d_is_space(*at))
        at++;
    return at;
}

int v3d_gml_read_numbers(v3d_span text, double *numbers, int most)
{
    int count = 0;
    for (double number; text.at < text.end && count < INT32_MAX; count++) {
        text.at = read_number(text.at, text.end, count < most ? &numbers[count] : &number);
        if (!text.at)
            return -1;
    }
    return count;
}

static void fail_on_text(v3d_gml_decoding *job, const v3d_xml_node *node)
{
    char start[64];
    size_t size = v3d_span_size(node->text) < sizeof start ? v3d_span_size(node->text) : sizeof start - 1;
    memcpy(start, node->text.at, size);
    start[size] = '\0';
    v3d_utf8_shorten(start, 48);
    V3D_FAIL_ONCE(job, V3D_INVALID_INPUT_FILE, "the %s '%s' is not made of finite coordinates", node->name->local,
                  start);
}

/* 0 if neither the element nor any around it says. */
static int stated_dimension(const v3d_xml_node *node)
{
    for (; node; node = node->parent) {
        const char *stated = node->attributes ? v3d_xml_attribute(node, "srsDimension") : NULL;
        if (!stated && node->attributes)
            stated = v3d_xml_attribute(node, "dimension");
        if (stated)
            return stated[0] == '2' ? 2 : stated[0] == '4' ? 4 : 3;
    }
    return 0;
}

static void read_list(v3d_gml_decoding *job, const v3d_xml_node *node)
{
    size_t most = v3d_span_size(node->text) / 2 + 1, dimension = (size_t)stated_dimension(node);
    V3D_RESERVE(job->scratch, job->numbers, most);
    const double *numbers = job->numbers.items;
    int count = v3d_gml_read_numbers(node->text, job->numbers.items, most > INT32_MAX ? INT32_MAX : (int)most);
    if (count < 0) {
        fail_on_text(job, node);
        return;
    }
    if (dimension == 0)
        dimension = job->dimension == 2 ? 2 : 3;
    if ((size_t)count % dimension != 0)
        V3D_FAIL_ONCE(job, V3D_INVALID_INPUT_FILE, "a posList has %d numbers, which is no multiple of %zu", count,
                      dimension);
    for (size_t i = 0; i + dimension <= (size_t)count; i += dimension)
        V3D_PUSH(job->scratch, job->vertices) =
            v3d_vec_make(numbers[i], numbers[i + 1], dimension > 2 ? numbers[i + 2] : 0);
}

/* Some writers put a whole list in one pos. */
static void read_pos(v3d_gml_decoding *job, const v3d_xml_node *node)
{
    v3d_vec point = {{0}};
    int count = v3d_gml_read_numbers(node->text, point.c, 3);
    if (count > 4)
        read_list(job, node);
    else if (count < 2)
        fail_on_text(job, node);
    else
        V3D_PUSH(job->scratch, job->vertices) = point;
}

static char mark_of(const v3d_xml_node *node, const char *name, char usual)
{
    const char *stated = v3d_xml_attribute(node, name);
    return (char)(stated && *stated ? *stated : usual);
}

/* Rewrites the text with commas within points, spaces between them, and decimal points. */
static v3d_span with_usual_marks(v3d_gml_decoding *job, const v3d_xml_node *node)
{
    char within = mark_of(node, "cs", ','), between = mark_of(node, "ts", ' '), decimal = mark_of(node, "decimal", '.');
    char *copy = V3D_NEW(job->scratch, char, v3d_span_size(node->text)), *to = copy;
    for (const char *at = node->text.at; at < node->text.end; at++) {
        bool pads = v3d_is_space(*at) && (at[1] == within || at[1] == between || (to > copy && strchr(", ", to[-1])));
        if (!pads)
            *to++ = (char)(*at == between ? ' ' : *at == within ? ',' : *at == decimal ? '.' : *at);
    }
    return (v3d_span){copy, to};
}

static void read_tuples(v3d_gml_decoding *job, const v3d_xml_node *node)
{
    for (v3d_span text = with_usual_marks(job, node); text.at < text.end;
         text.at = skip_separators(text.at, text.end)) {
        v3d_vec point = {{0}};
        int count = 0;
        do
            text.at = count < 3 ? v3d_parse_double(text.at + (count > 0), text.end, &point.c[count]) : NULL;
        while (++count, text.at && text.at < text.end && *text.at == ',');
        if (!text.at || count < 2 || (text.at < text.end && !v3d_is_space(*text.at))) {
            fail_on_text(job, node);
            return;
        }
        V3D_PUSH(job->scratch, job->vertices) = point;
    }
}

static void read_coord(v3d_gml_decoding *job, const v3d_xml_node *node)
{
    v3d_vec point = {{0}};
    for (const v3d_xml_node *child = node->child; child; child = child->next) {
        int axis = child->name->local[0] - 'X';
        if (axis < 0 || axis > 2 || v3d_gml_read_numbers(child->text, &point.c[axis], 1) != 1)
            fail_on_text(job, child);
    }
    V3D_PUSH(job->scratch, job->vertices) = point;
}

static void read_any(v3d_gml_decoding *job, v3d_xml_node *node, int depth);

/* Each curve of a ring starts where the last one ended, and that point counts once. */
static void read_curve(v3d_gml_decoding *job, v3d_xml_node *node, int depth)
{
    size_t first = job->vertices.count;
    for (v3d_xml_node *child = node->child; child; child = child->next) {
        size_t joint = job->vertices.count;
        read_any(job, child, depth + 1);
        v3d_vec *points = job->vertices.items;
        if (joint > first && job->vertices.count > joint + 1 && v3d_gml_kind_of(child) != V3D_GML_POS &&
            v3d_vec_length(v3d_vec_minus(points[joint - 1], points[joint])) == 0)
            memmove(points + joint, points + joint + 1, (--job->vertices.count - joint) * sizeof *points);
    }
    if (node->attributes && mark_of(node, "orientation", '+') == '-')
        v3d_vecs_reverse(&job->vertices, first);
}

static void read_any(v3d_gml_decoding *job, v3d_xml_node *node, int depth)
{
    static void (*const readers[])(v3d_gml_decoding *, const v3d_xml_node *) = {[V3D_GML_POS] = read_pos,
                                                                                [V3D_GML_POS_LIST] = read_list,
                                                                                [V3D_GML_COORDINATES] = read_tuples,
                                                                                [V3D_GML_COORD] = read_coord};
    v3d_gml_kind kind = v3d_gml_kind_of(node);
    if (!v3d_gml_may_go_on(job, 1))
        return;
    if (v3d_gml_is(node, V3D_GML_NOTE))
        return;
    v3d_gml_refuse_loose_text(job, node);
    bool is_link = v3d_gml_is(node, V3D_GML_LINKED) && v3d_gml_link_id(node);
    if (kind >= V3D_GML_FOREIGN || (kind == V3D_GML_OTHER && !node->child && !is_link && depth > 0) ||
        (kind >= V3D_GML_POS && kind < V3D_GML_COORD && node->child))
        V3D_FAIL_ONCE(job, V3D_INVALID_INPUT_FILE, "there is a '%.60s' where points are needed", node->name->local);
    else if (kind >= V3D_GML_POS && kind <= V3D_GML_COORD)
        readers[kind](job, node);
    else if (kind == V3D_GML_ARC)
        V3D_FAIL_ONCE(job, V3D_FORMAT_NOT_SUPPORTED, "a ring has a curved segment (%s), which cannot be checked",
                      node->name->local);
    else if (depth > V3D_GML_DEEPEST_LINKS)
        V3D_FAIL_ONCE(job, V3D_INVALID_INPUT_FILE, "the links in a ring form a loop");
    else if (node->target)
        read_any(job, node->target, depth + 1);
    else if (is_link)
        V3D_FAIL_ONCE(job, V3D_INVALID_INPUT_FILE, "%s", v3d_gml_link_cause(job->scratch, node));
    else
        read_curve(job, node, depth);
}

void v3d_gml_read_points(v3d_gml_decoding *job, v3d_xml_node *node)
{
    size_t before = job->vertices.count;
    read_any(job, node, 0);
    /* What a tree spells out itself is never too much. */
    if (job->links_open > 0)
        v3d_gml_may_go_on(job, job->vertices.count - before);
}

static bool is_closed(const v3d_gml_decoding *job, size_t first)
{
    return !job->cause && job->vertices.count >= first + 4 &&
           v3d_vec_length(v3d_vec_minus(job->vertices.items[first], V3D_LAST(job->vertices))) == 0;
}

/* If neither reading closes, the first stands. */
void v3d_gml_read_ring(v3d_gml_decoding *job, v3d_xml_node *node)
{
    static const int dimensions[] = {3, 2, 3};
    size_t first = job->vertices.count;
    for (size_t i = 0; i < V3D_COUNT(dimensions) && (i > 0 || !job->cause); i++) {
        job->vertices.count = first;
        job->cause = NULL;
        job->dimension = dimensions[i];
        v3d_gml_read_points(job, node);
        if (is_closed(job, first))
            break;
    }
    job->dimension = 0;
}
