#include "base/units.h"
#include "cli/options/shard.h"
#include "fuzz.h"

#include <math.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    g_autofree char *text = g_strndup((const char *)data, size);
    GError *error = NULL;
    double seconds = 0;
    uint64_t count = 0;
    Shard shard = {0};
    check_outcome(parse_duration(text, &seconds, &error), &error);
    g_assert(isfinite(seconds) && seconds >= 0);
    check_outcome(parse_count(text, &count, &error), &error);
    check_outcome(shard_parse(text, &shard, &error), &error);
    g_autoptr(GArray) numbers = parse_number_list(text, &error);
    check_outcome(numbers != NULL, &error);
    for (guint i = 0; numbers != NULL && i < numbers->len; i++)
        g_assert(g_array_index(numbers, int, i) >= 0 && g_array_index(numbers, int, i) < CPU_LIMIT);
    return 0;
}
