/* What can be told of an SQL statement without parsing it. */
#ifndef V3D_INPUT_GDAL_STATEMENTS_H
#define V3D_INPUT_GDAL_STATEMENTS_H

#include <stdbool.h>

/* As against a command such as DELETE. */
bool v3d_sql_only_reads(const char *statement);

/* As a whole word, in any case. */
bool v3d_sql_mentions(const char *statement, const char *name);

#endif
