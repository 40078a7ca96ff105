#include "cli/options/shard.h"

#include "base/random.h"

enum { SHARD_LIMIT = 10000 };

bool shard_parse(const char *text, Shard *shard, GError **error)
{
    g_auto(GStrv) parts = g_strsplit(text, "/", -1);
    guint64 index = 0;
    guint64 count = 0;
    if (g_strv_length(parts) != 2 ||
        !g_ascii_string_to_unsigned(g_strstrip(parts[1]), 10, 1, SHARD_LIMIT, &count, NULL) ||
        !g_ascii_string_to_unsigned(g_strstrip(parts[0]), 10, 1, count, &index, NULL))
        return fail(error, "--shard: '%s' is not I/N with 1 <= I <= N <= %d", text, SHARD_LIMIT);
    *shard = (Shard){(unsigned)index, (unsigned)count};
    return true;
}

bool shard_holds(Shard shard, const char *job)
{
    if (shard.count == 0)
        return true;
    uint64_t hash = 0;
    for (; *job && *job != '|'; job++) {
        hash ^= (unsigned char)*job;
        hash = random_next(&hash);
    }
    return hash % shard.count == shard.index - 1;
}
