#include "driver/classes.h"

#include <algorithm>
#include <mutex>

namespace
{

/* GDAL's tools print a description, so a secret option stands in it only as its number in this list. */
constexpr const char *keptOption = "KEPT_OPTION_";

struct Secrets {
    std::mutex lock;
    std::vector<std::string> options;
};

Secrets &secrets()
{
    static Secrets all;
    return all;
}

size_t keepSecret(const char *option)
{
    std::lock_guard<std::mutex> held(secrets().lock);
    std::vector<std::string> &kept = secrets().options;
    auto number = static_cast<size_t>(std::find(kept.begin(), kept.end(), option) - kept.begin());
    if (number == kept.size())
        kept.emplace_back(option);
    return number;
}

void addKeptSecret(CPLStringList &options, const std::string &name)
{
    std::lock_guard<std::mutex> held(secrets().lock);
    size_t number = strtoul(name.c_str() + strlen(keptOption), nullptr, 10);
    if (number < secrets().options.size())
        options.AddString(secrets().options[number].c_str());
}

/* Within quotes, a quote is written twice. */
std::string takeValue(const char *&at)
{
    std::string value;
    for (bool isQuoted = false; *at && (isQuoted || (*at != ';' && *at != '}')); at++) {
        bool isDoubled = isQuoted && at[0] == '"' && at[1] == '"';
        isQuoted ^= *at == '"' && !isDoubled;
        if (*at != '"' || isDoubled)
            value += *at;
        at += isDoubled;
    }
    return value;
}

bool isKnown(const std::string &name)
{
    for (size_t i = 0; const v3d_option *option = v3d_option_at(i); i++)
        if (EQUAL(name.c_str(), option->name))
            return true;
    return STARTS_WITH_CI(name.c_str(), "SOURCE_");
}

/* A source may start with a brace too, if it is GeoJSON. */
bool startsWithOptions(const char *text)
{
    return text[0] == '{' && text[1 + strspn(text + 1, " \t\r\n")] != '"';
}

std::string quoted(const char *value)
{
    return strpbrk(value, ";}\"") ? '"' + CPLString(value).replaceAll("\"", "\"\"") + '"' : value;
}

} // namespace

bool Valid3DConnection::read(const char *text, CSLConstList openOptions)
{
    bool hasPrefix = STARTS_WITH_CI(text, V3D_PREFIX);
    const char *at = text + (hasPrefix ? strlen(V3D_PREFIX) : 0);
    for (bool hasMore = hasPrefix && startsWithOptions(at); hasMore;) {
        at += 1 + strspn(at + 1, " ");
        std::string name(at, strcspn(at, "=;}"));
        at += name.size();
        bool hasValue = *at == '=', isKept = STARTS_WITH(name.c_str(), keptOption);
        std::string value = hasValue ? takeValue(++at) : "";
        hasMore = *at == ';';
        if (!(name.empty() || isKept || (hasValue && isKnown(name))) || !(hasMore || STARTS_WITH(at, "}:"))) {
            std::string cause = "the connection string must be VALID3D:{NAME=value;NAME=value}:source, with the names "
                                "of open options, and is not at '" +
                                name.substr(0, 40) + "'";
            Valid3DRaise(nullptr, {V3D_BROKEN_FILE, V3D_WRONG_INPUT_PARAMETERS, cause.c_str()});
            return false;
        }
        if (isKept)
            addKeptSecret(options, name);
        else if (hasValue)
            options.SetNameValue(name.c_str(), value.c_str());
        at += hasMore ? 0 : 2;
    }
    source = at;
    options.Assign(CSLMerge(options.StealList(), openOptions));
    return true;
}

std::string Valid3DConnection::describe() const
{
    std::string list;
    for (int i = 0; i < options.size(); i++) {
        const char *option = options[i], *sign = strchr(option, '=');
        std::string name(option, sign ? sign : option);
        if (!sign || !isKnown(name))
            continue;
        list += list.empty() ? "" : ";";
        list += v3d_names_secret({option, sign}) ? keptOption + std::to_string(keepSecret(option))
                                                 : name + "=" + quoted(sign + 1);
    }
    return V3D_PREFIX + (list.empty() ? "" : "{" + list + "}:") + source;
}
