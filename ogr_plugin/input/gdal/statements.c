#include "input/gdal/statements.h"

#include "base/text.h"
#include "input/gdal/bound.h"

bool v3d_sql_only_reads(const char *statement)
{
    statement += strspn(statement, " \t\r\n(");
    return STARTS_WITH_CI(statement, "SELECT") || STARTS_WITH_CI(statement, "WITH");
}

static bool is_in_word(char c)
{
    return v3d_is_digit(c) || c == '_' || ((c | ' ') >= 'a' && (c | ' ') <= 'z');
}

bool v3d_sql_mentions(const char *statement, const char *name)
{
    for (const char *at = statement; *at; at++)
        if (STARTS_WITH_CI(at, name) && (at == statement || !is_in_word(at[-1])) && !is_in_word(at[strlen(name)]))
            return true;
    return false;
}
