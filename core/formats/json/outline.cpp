/*
 * simdjson indexes all of a text before it reads any, and the index is larger than the text. So a large object or array
 * is shown to it through a window: the stretch between two commas, which are turned into brackets for the time being.
 */
#include "formats/json/json.h"

#include <simdjson.h>

#include <cstdlib>
#include <cstring>
#include <deque>
#include <memory>
#include <string>
#include <utility>
#include <vector>

namespace ondemand = simdjson::ondemand;

namespace
{

constexpr size_t narrowest = 64, usual = 1 << 18;

/* What a container is to the plan. The last two are only stepped over, and the first of them a child at a time. */
enum class Role { root, elements, points, member, inner };

class Window
{
public:
    Window(char *from, char *to, char opener) : m_from(from), m_to(to), m_saved{from[0], to[0], to[1]}
    {
        from[0] = opener;
        to[0] = opener == '{' ? '}' : ']';
        to[1] = ' ';
    }
    Window(const Window &) = delete;
    Window &operator=(const Window &) = delete;
    ~Window()
    {
        m_to[1] = m_saved[2];
        m_to[0] = m_saved[1];
        m_from[0] = m_saved[0];
    }

private:
    char *m_from, *m_to;
    char m_saved[3];
};

/* How far the reading of a container has come. */
struct Walk {
    Role role;
    char opener;
    const char *at;              /* the opener, or what follows the last child that was taken */
    const char *limit = nullptr; /* a child that reaches this far may be cut off by the window */
    const char *large = nullptr; /* the next child, if it needs a walk of its own */
    const char *key = nullptr;   /* of the child in hand */
};

[[noreturn]] void give_up()
{
    throw simdjson::simdjson_error(simdjson::TAPE_ERROR);
}

const char *skip_space(const char *at)
{
    return at + std::strspn(at, " \t\r\n");
}

struct Outline : v3d_json_outline {
    const v3d_json_plan *plan = nullptr;
    const char *last = nullptr; /* the brace that closes the text */
    ondemand::parser parser;
    std::vector<v3d_json_slice> member_list, element_list;
    std::vector<v3d_json_note> note_list;
    size_t point_room = 0;
    std::deque<std::string> strings;
    const char *misfit = "it does not start with a JSON object"; /* what a value of the wrong kind would mean here */
    const char *reached = nullptr;

    Outline() : v3d_json_outline() {}
    Outline(const Outline &) = delete;
    Outline &operator=(const Outline &) = delete;
    ~Outline() { std::free(xyz); }

    const char *keep(std::string_view text) { return strings.emplace_back(text).c_str(); }

    void add_notes(uint32_t key, ondemand::value value)
    {
        std::string_view text;
        if (value.type() == ondemand::json_type::array) {
            for (ondemand::value item : value.get_array())
                if (!item.get(text))
                    note_list.push_back({static_cast<uint32_t>(element_list.size()), key, keep(text)});
        } else if (!value.get(text)) {
            note_list.push_back({static_cast<uint32_t>(element_list.size()), key, keep(text)});
        }
    }

    void read_element(ondemand::object element)
    {
        for (ondemand::field field : element)
            for (uint32_t i = 0; plan->note_keys && plan->note_keys[i]; i++)
                if (field.key() == plan->note_keys[i])
                    add_notes(i, field.value());
    }

    /* realloc moves pages, where a vector would hold two copies. */
    void read_point(ondemand::array point)
    {
        if (point_count == point_room) {
            point_room += point_room / 2 + 1024;
            void *moved = std::realloc(xyz, point_room * 3 * sizeof(double));
            if (!moved)
                throw std::bad_alloc();
            xyz = static_cast<double *>(moved);
        }
        size_t count = 0;
        for (double coordinate : point)
            xyz[3 * point_count + count++ % 3] = coordinate;
        if (count != 3)
            give_up();
    }

    void take(Walk &walk, const char *start, const char *end)
    {
        v3d_json_slice slice = {walk.key, start, static_cast<size_t>(end - start)};
        if (walk.role == Role::elements)
            element_list.push_back(slice);
        else if (walk.role == Role::root && role_of(walk.key) == Role::member)
            member_list.push_back(slice);
        point_count += walk.role == Role::points;
        note_count = note_list.size();
        walk.at = end;
    }

    Role role_of(const char *key) const
    {
        return std::strcmp(key, plan->elements_key) == 0                     ? Role::elements
               : plan->points_key && std::strcmp(key, plan->points_key) == 0 ? Role::points
                                                                             : Role::member;
    }

    /* Returns whether the window may hold another. */
    bool read_child(Walk &walk, ondemand::value value, ondemand::document &document)
    {
        std::string_view token = value.raw_json_token();
        bool is_container = token[0] == '{' || token[0] == '[';
        reached = token.data();
        if (walk.role == Role::root ? is_container || role_of(walk.key) != Role::member
                                    : is_container && walk.role == Role::member) {
            walk.large = token.data();
            return false;
        }
        if (walk.role == Role::points)
            read_point(value.get_array());
        else if (walk.role == Role::elements && token[0] == '{')
            read_element(value.get_object());
        else if (is_container)
            simdjson::to_json_string(value).value();
        const char *end = is_container ? document.current_location().value() : token.data() + token.size();
        if (end >= walk.limit)
            return false;
        take(walk, token.data(), end);
        return *end == ',';
    }

    /* An error may be only the window's doing. If not, the walk will make no headway however wide that gets. */
    void read_window(Walk &walk, const char *to)
    {
        const char *from = walk.at;
        Window window(const_cast<char *>(from), const_cast<char *>(to), walk.opener);
        auto size = static_cast<size_t>(to + 1 - from);
        walk.limit = to + (to == last && walk.role == Role::root);
        try {
            ondemand::document document = parser.iterate(from, size, size + simdjson::SIMDJSON_PADDING);
            if (walk.opener == '[') {
                for (ondemand::value item : document.get_array())
                    if (!read_child(walk, item, document))
                        break;
            } else {
                for (ondemand::field field : document.get_object()) {
                    walk.key = walk.role <= Role::elements ? keep(field.unescaped_key()) : nullptr;
                    if (!read_child(walk, field.value(), document))
                        break;
                }
            }
        } catch (const simdjson::simdjson_error &failure) {
            if (failure.error() == simdjson::MEMALLOC)
                throw std::bad_alloc();
        }
        note_list.resize(note_count);
    }

    void read_large(Walk &walk)
    {
        Role role = walk.role == Role::root ? role_of(walk.key) : Role::inner;
        if (role == Role::elements || role == Role::points)
            misfit = role == Role::points ? "a vertex is not three numbers" : "expected a list of objects";
        has_elements |= role == Role::elements;
        has_points |= role == Role::points;
        point_count = role == Role::points ? 0 : point_count;
        const char *start = std::exchange(walk.large, nullptr);
        take(walk, start, skip_space(read_container(role, start) + 1));
    }

    /* Returns its closing bracket. */
    const char *read_container(Role role, const char *start)
    {
        if (*start != (role == Role::root ? '{' : '[') && (*start != '{' || role == Role::points))
            give_up();
        Walk walk = {role, *start, start};
        char closer = *start == '{' ? '}' : ']';
        if (*skip_space(start + 1) == closer)
            return skip_space(start + 1);
        for (size_t width = narrowest; walk.at == start || *walk.at == ',';) {
            const char *from = walk.at, *least = from + std::min(width, static_cast<size_t>(last - from));
            const auto *comma = static_cast<const char *>(std::memchr(least, ',', static_cast<size_t>(last - least)));
            read_window(walk, comma ? comma : last);
            width = walk.large ? narrowest : walk.at == from ? 2 * width : std::min(2 * width, usual);
            if (walk.large)
                read_large(walk);
            if ((walk.at == from && !comma) || walk.at > last)
                give_up();
        }
        if (*walk.at != closer || (walk.at == last) != (role == Role::root))
            give_up();
        return walk.at;
    }

    void build(const char *text, size_t size)
    {
        reached = text;
        for (last = text + size; last > text && std::strchr(" \t\r\n", last[-1]) && last[-1];)
            last--;
        if (last == text || *--last != '}' || read_container(Role::root, skip_space(text)) != last)
            give_up();
        members = member_list.data();
        member_count = member_list.size();
        elements = element_list.data();
        element_count = element_list.size();
        notes = note_list.data();
        parser = ondemand::parser();
    }
};

} // namespace

v3d_json_outline *v3d_json_outline_new(char *text, size_t size, const v3d_json_plan *plan, v3d_json_error *error)
{
    std::unique_ptr<Outline> outline;
    try {
        outline = std::make_unique<Outline>();
        outline->plan = plan;
        outline->build(text, size);
        return outline.release();
    } catch (const std::bad_alloc &) {
        *error = {"there is not enough memory to read it", 0, true};
    } catch (const simdjson::simdjson_error &) {
        v3d_json_error misfit = {outline->misfit, static_cast<size_t>(outline->reached - text), false};
        outline.reset();
        if (!v3d_json_find_error(text, size, error))
            *error = misfit;
    }
    return nullptr;
}

void v3d_json_outline_free(v3d_json_outline *outline)
{
    delete static_cast<Outline *>(outline);
}
