#include "lock/explore/threads/limits.h"

#include "base/text.h"

enum {
    SMALLEST_LITERAL = 8, /* a search gets this far by counting */
    LITERAL_LIMIT = 32,
};

static void insert_in_order(GArray *literals, uint64_t value)
{
    guint place = 0;

    while (place < literals->len && g_array_index(literals, uint64_t, place) < value)
        place++;
    if (place == literals->len || g_array_index(literals, uint64_t, place) != value)
        g_array_insert_val(literals, place, value);
}

static void add_literals(const char *text, GArray *literals)
{
    g_autoptr(GRegex) comment_or_number = g_regex_new(
        "/\\*.*?\\*/|//\\N*|\\b(0[xX][[:xdigit:]]+|\\d+)", G_REGEX_DOTALL | G_REGEX_RAW, 0, NULL);
    g_autoptr(GMatchInfo) match = NULL;

    for (g_regex_match(comment_or_number, text, 0, &match);
         g_match_info_matches(match) && literals->len < LITERAL_LIMIT;
         g_match_info_next(match, NULL)) {
        g_autofree char *number = g_match_info_fetch(match, 0);
        uint64_t value = g_ascii_strtoull(number, NULL, 0);
        if (value >= SMALLEST_LITERAL)
            insert_in_order(literals, value);
    }
}

GArray *literals_in(const LockSource *source)
{
    GArray *literals = g_array_new(FALSE, FALSE, sizeof(uint64_t));

    for (guint i = 0; i < source->options->flags->len; i++)
        add_literals(source->options->flags->pdata[i], literals);
    add_literals(source->text, literals);
    for (guint i = 0; i < source->files->len && literals->len < LITERAL_LIMIT; i++) {
        g_autofree char *text = text_read(source->files->pdata[i], NULL);
        add_literals(text != NULL ? text : "", literals);
    }
    return literals;
}

uint64_t next_likely_limit(const GArray *literals, uint64_t count)
{
    uint64_t power_of_two = 1;
    uint64_t unit = 1;

    while (power_of_two <= count)
        power_of_two *= 2;
    while (unit * 10 <= count)
        unit *= 10;
    uint64_t limit = MIN(power_of_two, (count / unit + 1) * unit);
    for (guint i = 0; i < literals->len; i++)
        if (g_array_index(literals, uint64_t, i) > count)
            return MIN(limit, g_array_index(literals, uint64_t, i));
    return limit;
}
