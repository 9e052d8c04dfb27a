#include "formats/json/json.h"

#include "formats/json/grammar.h"

#include <simdjson.h>

#include <cctype>
#include <charconv>
#include <cmath>
#include <cstring>
#include <memory>
#include <string>

namespace dom = simdjson::dom;
namespace ondemand = simdjson::ondemand;
using simdjson::error_code;

static_assert(simdjson::SIMDJSON_PADDING <= 64, "V3D_PADDING is too small");

struct v3d_json_parser {
    dom::parser tree;
    std::string text;
    bool had_nan = false;
};

namespace
{

constexpr int deepest = V3D_JSON_DEEPEST;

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
        return V3D_JSON_TOO_DEEP;
    case simdjson::UTF8_ERROR:
        return "the text is not UTF-8; save the file in that encoding";
    case simdjson::UNCLOSED_STRING:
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

bool is_word_part(char c)
{
    return std::isalnum(static_cast<unsigned char>(c)) || c == '-' || c == '+' || c == '.';
}

/* What to write for a word that simdjson refuses, though Python and others write it; or the word itself. */
std::string relaxed_word(const std::string &word, bool &had_nan)
{
    size_t start = word[0] == '-', exponent = word.find_first_of("eE");
    bool is_whole = word.size() > start && word.find_first_not_of("0123456789", start) == std::string::npos;
    int64_t integer = 0;
    if (is_whole && std::from_chars(word.data(), word.data() + word.size(), integer).ec != std::errc())
        return '"' + word + '"'; /* as text, since a double would lose digits of what is mostly an id */
    bool overflows = std::isdigit(static_cast<unsigned char>(word[start])) && exponent != std::string::npos &&
                     std::strtol(word.c_str() + exponent + 1, nullptr, 10) > 308;
    bool is_nan = overflows || word.substr(start) == "NaN" || word.substr(start) == "Infinity";
    had_nan |= is_nan;
    return is_nan ? "null" : word;
}

std::string relaxed(std::string_view text, bool &had_nan)
{
    std::string result;
    for (size_t at = 0, end = 1; at < text.size(); at = end++) {
        if (text[at] == '"') {
            while (end < text.size() && text[end] != '"')
                end += text[end] == '\\' ? 2 : 1;
            end++;
        }
        while (is_word_part(text[at]) && end < text.size() && is_word_part(text[end]))
            end++;
        std::string token(text.substr(at, end - at));
        result += is_word_part(text[at]) ? relaxed_word(token, had_nan) : token;
    }
    return result;
}

error_code parse_relaxed(v3d_json_parser *parser, std::string_view text, dom::element &element)
{
    try {
        return parser->tree.parse(relaxed(text, parser->had_nan)).get(element);
    } catch (const std::bad_alloc &) {
        return simdjson::MEMALLOC;
    }
}

/* The place is the end unless simdjson knows better. */
bool ask_simdjson(const char *text, size_t size, v3d_json_error *error)
{
    ondemand::parser parser;
    ondemand::document document;
    const char *at = text + size, *reached = nullptr;
    error_code code = parser.iterate(text, size, size + simdjson::SIMDJSON_PADDING).get(document);
    if (!code) {
        try {
            visit_all(document.get_value(), 1);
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
    return code != simdjson::SUCCESS;
}

} // namespace

/*
 * simdjson judges the end of a text before its middle. So it blames a cut on whatever stands last, and a fault in the
 * middle on the end. The grammar tells those apart, and simdjson is left what that does not know, such as ranges.
 */
bool v3d_json_find_error(const char *text, size_t size, v3d_json_error *error)
{
    return v3d_json_breaks_grammar(text, size, error) || ask_simdjson(text, size, error);
}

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
    parser->had_nan = false;
    if (code && code != simdjson::MEMALLOC)
        code = parse_relaxed(parser, {text, size}, element) ? code : simdjson::SUCCESS;
    *root = code ? v3d_json{} : wrap(element);
    /* The tree parser does not say where it failed, so a second, slower reading finds the place. */
    if (code && !v3d_json_find_error(text, size, error))
        *error = {describe(code), 0, code == simdjson::MEMALLOC || code == simdjson::DEPTH_ERROR};
    return !code;
}

bool v3d_json_had_nan(const v3d_json_parser *parser)
{
    return parser->had_nan;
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
