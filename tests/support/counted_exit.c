/* A child that checks a tile ends with _exit, which would drop its counts. A build for coverage links this in between.
 */
#include <gcov.h>

void exit_at_once(int status) __asm__("__real__exit");
void exit_with_counts(int status) __asm__("__wrap__exit");

void exit_with_counts(int status)
{
    __gcov_dump();
    exit_at_once(status);
}
