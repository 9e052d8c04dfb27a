#include "formats/json.h"

#include <simdjson.h>

#include <cmath>
#include <cstring>
#include <deque>
#include <memory>
#include <string>
#include <vector>

namespace dom = simdjson::dom;
namespace ondemand = simdjson::ondemand;
using simdjson::error_code;

static_assert(simdjson::SIMDJSON_PADDING <= 64, "V3D_PADDING is too small");

struct v3d_json_parser {
    dom::parser tree;
    std::string text;
};

namespace
{

constexpr int deepest = 256;

template <typename Handle> v3d_json wrap(const Handle &handle)
{
    static_assert(sizeof(Handle) == sizeof(v3d_json) && std::is_trivially_copyable_v<Handle>);
    v3d_json value;
    std::memcpy(&value, &handle, sizeof value);
    return value;
}

template <typename Handle> Handle unwrap(const v3d_json &value)
{
    Handle handle;
    std::memcpy(static_cast<void *>(&handle), &value, sizeof value);
    return handle;
}

template <typename Kind> bool get(const v3d_json &value, Kind &result)
{
    return value.words[0] && !unwrap<dom::element>(value).get(result);
}

template <typename Container> bool start_walk(v3d_json value, v3d_json_walk *walk)
{
    Container container;
    bool fits = get(value, container);
    *walk = fits ? v3d_json_walk{wrap(container.begin()), wrap(container.end())} : v3d_json_walk{};
    return fits;
}

bool is_over(const v3d_json_walk *walk)
{
    return std::memcmp(&walk->next, &walk->end, sizeof walk->end) == 0;
}

const char *describe(error_code code)
{
    switch (code) {
    case simdjson::MEMALLOC:
        return "there is not enough memory to read it";
    case simdjson::DEPTH_ERROR:
        return "the JSON is nested over 256 deep";
    case simdjson::UTF8_ERROR:
        return "the text is not UTF-8; save the file in that encoding";
    case simdjson::UNCLOSED_STRING:
    case simdjson::INCOMPLETE_ARRAY_OR_OBJECT:
    case simdjson::EMPTY:
        return "the JSON is cut off, or a bracket or quote is not closed";
    case simdjson::UNESCAPED_CHARS:
    case simdjson::STRING_ERROR:
        return "a string is malformed, or its quote is not closed";
    case simdjson::NUMBER_ERROR:
    case simdjson::NUMBER_OUT_OF_RANGE:
        return "a number is malformed or out of range";
    case simdjson::INCORRECT_TYPE:
        return "a value is not of the kind expected there";
    case simdjson::TRAILING_CONTENT:
        return "more follows the end of the JSON";
    default:
        return "the JSON is malformed";
    }
}

size_t first_bad_byte(const char *text, size_t size)
{
    size_t good = 0;
    for (size_t step = size; step > 0; step /= 2) {
        for (size_t end = good + step; end <= size; end = good + step) {
            for (int i = 0; i < 3 && end < size && (text[end] & 0xC0) == 0x80; i++)
                end++;
            if (!simdjson::validate_utf8(text + good, end - good))
                break;
            good = end;
        }
    }
    return good;
}

/* Runs `visit` on the text, on demand, and says where it failed. That is the end unless simdjson knows better. */
template <typename Visit> bool explore(const char *text, size_t size, v3d_json_error *error, Visit visit)
{
    ondemand::parser parser;
    ondemand::document document;
    const char *at = text + size, *reached = nullptr;
    error_code code = parser.iterate(text, size, size + simdjson::SIMDJSON_PADDING).get(document);
    if (!code) {
        try {
            visit(document);
            code = document.current_location().error() ? simdjson::SUCCESS : simdjson::TRAILING_CONTENT;
        } catch (const simdjson::simdjson_error &failure) {
            code = failure.error();
        } catch (const std::bad_alloc &) {
            code = simdjson::MEMALLOC;
        }
        if (code != simdjson::INCOMPLETE_ARRAY_OR_OBJECT && !document.current_location().get(reached))
            at = std::min(reached, at);
    }
    size_t offset = code == simdjson::UTF8_ERROR ? first_bad_byte(text, size) : static_cast<size_t>(at - text);
    bool is_nan = reached && (!std::strncmp(at, "NaN", 3) || !std::strncmp(at + (*at == '-'), "Infinity", 8));
    *error = {is_nan ? "NaN and Infinity are not numbers in JSON" : describe(code), offset,
              code == simdjson::MEMALLOC || code == simdjson::DEPTH_ERROR};
    return !code;
}

void visit_all(ondemand::value value, int depth)
{
    if (depth > deepest)
        throw simdjson::simdjson_error(simdjson::DEPTH_ERROR);
    ondemand::json_type type = value.type();
    if (type == ondemand::json_type::object) {
        for (ondemand::field field : value.get_object())
            visit_all(field.value(), depth + 1);
    } else if (type == ondemand::json_type::array) {
        for (ondemand::value item : value.get_array())
            visit_all(item, depth + 1);
    } else if (type == ondemand::json_type::string) {
        value.get_string().value();
    } else if (type == ondemand::json_type::boolean) {
        value.get_bool().value();
    } else if (type != ondemand::json_type::null) {
        value.get_double().value();
    }
}

struct Outline : v3d_json_outline {
    const v3d_json_plan *plan = nullptr;
    std::vector<v3d_json_piece> member_list, entry_list;
    std::vector<v3d_json_tag> tag_list;
    std::vector<double> coordinates;
    std::deque<std::string> strings;
    const char *misfit = "it does not start with a JSON object"; /* what a value of the wrong kind would mean here */

    Outline() : v3d_json_outline() {}

    const char *keep(std::string_view text) { return strings.emplace_back(text).c_str(); }

    void add_tags(uint32_t key, ondemand::value value)
    {
        std::string_view text;
        if (value.type() == ondemand::json_type::array) {
            for (ondemand::value item : value.get_array())
                if (!item.get(text))
                    tag_list.push_back({static_cast<uint32_t>(entry_list.size()), key, keep(text)});
        } else if (!value.get(text)) {
            tag_list.push_back({static_cast<uint32_t>(entry_list.size()), key, keep(text)});
        }
    }

    void add_entry(const char *key, ondemand::value value, ondemand::document &document)
    {
        std::string_view token = value.raw_json_token();
        if (value.type() == ondemand::json_type::object) {
            for (ondemand::field field : value.get_object())
                for (uint32_t i = 0; plan->tag_keys[i]; i++)
                    if (field.key() == plan->tag_keys[i])
                        add_tags(i, field.value());
            token = {token.data(), static_cast<size_t>(document.current_location().value() - token.data())};
        } else {
            token = simdjson::to_json_string(value);
        }
        entry_list.push_back({key, token.data(), token.size()});
    }

    void add_entries(ondemand::value value, ondemand::document &document)
    {
        has_entries = true;
        if (value.type() == ondemand::json_type::array) {
            for (ondemand::value item : value.get_array())
                add_entry(nullptr, item, document);
            return;
        }
        for (ondemand::field field : value.get_object()) {
            const char *key = keep(field.unescaped_key());
            add_entry(key, field.value(), document);
        }
    }

    void add_points(ondemand::array array)
    {
        has_points = true;
        coordinates.clear();
        coordinates.reserve(3 * array.count_elements().value());
        for (ondemand::array point : array) {
            size_t before = coordinates.size();
            for (double coordinate : point)
                coordinates.push_back(coordinate);
            if (coordinates.size() != before + 3)
                throw simdjson::simdjson_error(simdjson::INCORRECT_TYPE);
        }
    }

    void build(ondemand::document &document)
    {
        for (ondemand::field field : document.get_object()) {
            const char *key = keep(field.unescaped_key());
            if (std::strcmp(key, plan->entries_key) == 0) {
                misfit = "expected a list of objects";
                add_entries(field.value(), document);
            } else if (plan->points_key && std::strcmp(key, plan->points_key) == 0) {
                misfit = "a vertex is not three numbers";
                add_points(field.value());
            } else {
                std::string_view text = simdjson::to_json_string(field.value());
                member_list.push_back({key, text.data(), text.size()});
            }
        }
        members = member_list.data();
        member_count = member_list.size();
        entries = entry_list.data();
        entry_count = entry_list.size();
        tags = tag_list.data();
        tag_count = tag_list.size();
        xyz = coordinates.data();
        point_count = coordinates.size() / 3;
    }
};

} // namespace

v3d_json_parser *v3d_json_parser_new(void)
{
    std::unique_ptr<v3d_json_parser> parser(new (std::nothrow) v3d_json_parser);
    return parser && !parser->tree.allocate(0, deepest) ? parser.release() : nullptr;
}

void v3d_json_parser_free(void *parser)
{
    delete static_cast<v3d_json_parser *>(parser);
}

bool v3d_json_parse(v3d_json_parser *parser, const char *text, size_t size, v3d_json *root, v3d_json_error *error)
{
    dom::element element;
    error_code code = parser->tree.parse(text, size, false).get(element);
    *root = code ? v3d_json{} : wrap(element);
    /* The tree parser does not say where it failed, so a second, slower reading finds the place. */
    if (code && explore(text, size, error, [](ondemand::document &document) { visit_all(document.get_value(), 1); }))
        *error = {describe(code), 0, code == simdjson::MEMALLOC || code == simdjson::DEPTH_ERROR};
    return !code;
}

v3d_json_kind v3d_json_kind_of(v3d_json value)
{
    switch (value.words[0] ? unwrap<dom::element>(value).type() : dom::element_type::NULL_VALUE) {
    case dom::element_type::BOOL:
        return V3D_JSON_BOOLEAN;
    case dom::element_type::INT64:
        return V3D_JSON_INTEGER;
    case dom::element_type::UINT64:
    case dom::element_type::DOUBLE:
        return V3D_JSON_REAL;
    case dom::element_type::STRING:
        return V3D_JSON_STRING;
    case dom::element_type::ARRAY:
        return V3D_JSON_ARRAY;
    case dom::element_type::OBJECT:
        return V3D_JSON_OBJECT;
    default:
        return V3D_JSON_NULL;
    }
}

v3d_json v3d_json_member(v3d_json object, const char *key)
{
    dom::object members;
    dom::element found;
    return get(object, members) && !members.at_key(key).get(found) ? wrap(found) : v3d_json{};
}

const char *v3d_json_string(v3d_json value)
{
    const char *text = nullptr;
    return get(value, text) ? text : nullptr;
}

bool v3d_json_number(v3d_json value, double *number)
{
    return get(value, *number);
}

bool v3d_json_integer(v3d_json value, int64_t *integer)
{
    bool flag = false;
    double number = 0;
    if (get(value, *integer))
        return true;
    bool is_whole =
        get(value, flag) || (get(value, number) && std::fabs(number) < 0x1p53 && number == std::floor(number));
    *integer = is_whole ? static_cast<int64_t>(number) + flag : 0;
    return is_whole;
}

const char *v3d_json_text(v3d_json_parser *parser, v3d_json value)
{
    try {
        parser->text = value.words[0] ? simdjson::to_string(unwrap<dom::element>(value)) : "null";
        return parser->text.c_str();
    } catch (const std::bad_alloc &) {
        return nullptr;
    }
}

size_t v3d_json_size(v3d_json array)
{
    dom::array items;
    if (!get(array, items))
        return 0;
    if (items.size() < 0xFFFFFF) /* where the stored count stops */
        return items.size();
    size_t count = 0;
    for (auto at = items.begin(); at != items.end(); ++at)
        count++;
    return count;
}

bool v3d_json_items(v3d_json array, v3d_json_walk *walk)
{
    return start_walk<dom::array>(array, walk);
}

bool v3d_json_members(v3d_json object, v3d_json_walk *walk)
{
    return start_walk<dom::object>(object, walk);
}

bool v3d_json_next_item(v3d_json_walk *walk, v3d_json *item)
{
    if (is_over(walk))
        return false;
    auto at = unwrap<dom::array::iterator>(walk->next);
    *item = wrap(*at);
    walk->next = wrap(++at);
    return true;
}

bool v3d_json_next_member(v3d_json_walk *walk, const char **key, v3d_json *value)
{
    if (is_over(walk))
        return false;
    auto at = unwrap<dom::object::iterator>(walk->next);
    *key = at.key_c_str();
    *value = wrap(at.value());
    walk->next = wrap(++at);
    return true;
}

size_t v3d_json_copy_indices(v3d_json array, uint32_t limit, uint32_t *indices)
{
    dom::array items;
    size_t count = 0;
    if (!get(array, items))
        return 0;
    for (dom::element item : items) {
        int64_t index = 0;
        if ((item.get(index) && (item.is_bool() || !v3d_json_integer(wrap(item), &index))) || index < 0 ||
            index >= limit)
            break;
        indices[count++] = static_cast<uint32_t>(index);
    }
    return count;
}

size_t v3d_json_copy_numbers(v3d_json array, size_t most, double *numbers)
{
    dom::array items;
    size_t count = 0;
    if (!get(array, items))
        return 0;
    for (auto at = items.begin(); at != items.end() && count < most && !(*at).get(numbers[count]); ++at)
        count++;
    return count;
}

size_t v3d_json_copy_points(v3d_json array, double *xyz)
{
    dom::array items, point;
    size_t count = 0;
    if (!get(array, items))
        return 0;
    for (dom::element item : items) {
        if (item.get(point) || point.size() != 3 || v3d_json_copy_numbers(wrap(item), 3, xyz + 3 * count) != 3)
            break;
        count++;
    }
    return count;
}

v3d_json_outline *v3d_json_outline_new(const char *text, size_t size, const v3d_json_plan *plan, v3d_json_error *error)
{
    std::unique_ptr<Outline> outline;
    bool built = explore(text, size, error, [&](ondemand::document &document) {
        outline = std::make_unique<Outline>();
        outline->plan = plan;
        outline->build(document);
    });
    if (!built && outline && error->cause == describe(simdjson::INCORRECT_TYPE))
        error->cause = outline->misfit;
    return built ? outline.release() : nullptr;
}

void v3d_json_outline_free(v3d_json_outline *outline)
{
    delete static_cast<Outline *>(outline);
}
