/* The conversions and sorting of <stdlib.h>. */
#include "native/probe/library/library.h"

#include <errno.h>
#include <stdlib.h>

enum { NUMBER_LENGTH = 80, PARSER_STACK = 1 << 13 };

/* The real function works on a copy. */
#define PARSES(TYPE, NAME, PARSE, ...)                                                             \
    static TYPE NAME(Call call, const char *text, char **end __VA_OPT__(, ) __VA_ARGS__)           \
    {                                                                                              \
        char copy[NUMBER_LENGTH] = {0};                                                            \
        char *stop = copy;                                                                         \
        string_read(call, text, copy, sizeof copy);                                                \
        calls_leave_litter(PARSER_STACK);                                                          \
        errno = own_state()->error_number;                                                         \
        TYPE value = PARSE;                                                                        \
        own_state()->error_number = errno;                                                         \
        if (end != NULL)                                                                           \
            write_pointer(call, end, text + (stop - copy));                                        \
        return value;                                                                              \
    }

PARSES(double, parse_real, g_ascii_strtod(copy, &stop))
PARSES(uint64_t, parse_number,
       is_signed ? (uint64_t)strtoll(copy, &stop, base) : strtoull(copy, &stop, base), int base,
       bool is_signed)

uint64_t HOOK(strtol)(const char *text, char **end, int base)
{
    return parse_number(THIS_CALL, text, end, base, true);
}

uint64_t HOOK(strtoul)(const char *text, char **end, int base)
{
    return parse_number(THIS_CALL, text, end, base, false);
}

uint64_t HOOK(atoi)(const char *text)
{
    return parse_number(THIS_CALL, text, NULL, 10, true);
}

SAME_HOOK(strtoll, strtol)
SAME_HOOK(__isoc23_strtol, strtol)
SAME_HOOK(strtoull, strtoul)
SAME_HOOK(__isoc23_strtoul, strtoul)
SAME_HOOK(atol, atoi)
SAME_HOOK(atoll, atoi)

double HOOK(strtod)(const char *text, char **end)
{
    return parse_real(THIS_CALL, text, end);
}

double HOOK(atof)(const char *text)
{
    return parse_real(THIS_CALL, text, NULL);
}

static void swap(Call call, char *one, char *other, size_t size)
{
    for (size_t done = 0; done < size; done += sizeof(uint64_t)) {
        size_t length = MIN(size - done, sizeof(uint64_t));
        uint64_t kept = 0;
        probe_read(call, one + done, &kept, length, true);
        bytes_move(call, one + done, other + done, length);
        probe_write(call, other + done, &kept, length);
    }
}

/* Shell's sort, which needs no memory of its own. */
void HOOK(qsort)(char *items, size_t count, size_t size, int (*compare)(const void *, const void *))
{
    for (size_t gap = count; gap > 1;) {
        gap = gap / 3 + 1;
        size_t step = gap * size;
        for (char *next = items + step; next < items + count * size; next += size)
            for (char *at = next; at >= items + step && compare(at - step, at) > 0; at -= step)
                swap(THIS_CALL, at - step, at, size);
    }
}
