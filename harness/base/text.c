#include "base/text.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>

static bool starts_with(const char *bytes, size_t size, const char *mark, size_t mark_size)
{
    return size >= mark_size && memcmp(bytes, mark, mark_size) == 0;
}

/* Source text is mostly ASCII, so UTF-16 without a mark shows as a zero in every other byte. */
static const char *wide_encoding(const char *bytes, size_t size)
{
    if (starts_with(bytes, size, "\xff\xfe\0\0", 4))
        return "UTF-32LE";
    if (starts_with(bytes, size, "\0\0\xfe\xff", 4))
        return "UTF-32BE";
    if (starts_with(bytes, size, "\xff\xfe", 2))
        return "UTF-16LE";
    if (starts_with(bytes, size, "\xfe\xff", 2))
        return "UTF-16BE";
    if (size == 0 || !memchr(bytes, 0, size))
        return NULL;
    size_t zeros[2] = {0, 0};
    for (size_t i = 0; i < size; i++)
        zeros[i % 2] += bytes[i] == 0;
    if (zeros[1] > size / 4 && zeros[0] <= size / 16)
        return "UTF-16LE";
    if (zeros[0] > size / 4 && zeros[1] <= size / 16)
        return "UTF-16BE";
    return NULL;
}

/* Windows saves "Latin-1" with dashes and quotes where that code has control characters. */
static gunichar legacy_character(char byte)
{
    gunichar code = (unsigned char)byte;
    g_autofree char *converted =
        code < 0xa0 ? g_convert(&byte, 1, "UTF-8", "CP1252", NULL, NULL, NULL) : NULL;
    return converted ? g_utf8_get_char(converted) : code;
}

/* Bytes that are not UTF-8 are read as Latin-1, one by one, so a file may mix the two. */
static gunichar next_character(const char **cursor, const char *end)
{
    if ((unsigned char)**cursor < 0x80)
        return (gunichar) * (*cursor)++;
    gunichar character = g_utf8_get_char_validated(*cursor, end - *cursor);
    if (character >= (gunichar)-2)
        return legacy_character(*(*cursor)++);
    *cursor = g_utf8_next_char(*cursor);
    return character;
}

static char *normalise(const char *path, const char *cursor, const char *end, GError **error)
{
    enum { BYTE_ORDER_MARK = 0xfeff, NO_BREAK_SPACE = 0xa0, DOS_END_OF_FILE = 0x1a };
    g_autoptr(GString) text = g_string_sized_new((size_t)(end - cursor) + 1);
    int line = 1;
    while (cursor < end) {
        const char *run = cursor;
        for (; cursor < end && ((*cursor >= ' ' && *cursor <= '~') || *cursor == '\n'); cursor++)
            line += *cursor == '\n';
        g_string_append_len(text, run, cursor - run);
        if (cursor == end)
            break;
        gunichar character = next_character(&cursor, end);
        if (character == 0) {
            fail_at(error, path, line, "holds a zero byte, so it is not a text file");
            return NULL;
        }
        if (character == '\r') {
            /* A file converted twice ends its lines in CR CR LF. */
            const char *after = cursor + (cursor < end && *cursor == '\r');
            if (after < end && *after == '\n')
                continue;
            character = '\n';
        }
        if (character == BYTE_ORDER_MARK || (character == DOS_END_OF_FILE && cursor == end))
            continue;
        line += character == '\n';
        g_string_append_unichar(text, character == NO_BREAK_SPACE ? ' ' : character);
    }
    if (text->len == 0 || text->str[text->len - 1] != '\n')
        g_string_append_c(text, '\n');
    return g_string_free(g_steal_pointer(&text), FALSE);
}

char *text_decode(const char *path, const char *bytes, size_t size, GError **error)
{
    const char *encoding = wide_encoding(bytes, size);
    if (!encoding)
        return normalise(path, bytes, bytes + size, error);
    gsize converted_size = 0;
    g_autofree char *converted =
        g_convert(bytes, (gssize)size, "UTF-8", encoding, NULL, &converted_size, NULL);
    if (!converted) {
        fail(error, "%s: looks like %s but is cut short or damaged; save it as UTF-8", path,
             encoding);
        return NULL;
    }
    return normalise(path, converted, converted + converted_size, error);
}

char *text_read(const char *path, GError **error)
{
    return text_read_up_to(path, TEXT_FILE_LIMIT, error);
}

char *text_read_up_to(const char *path, size_t limit, GError **error)
{
    FILE *file = fopen(path, "rbe");
    if (!file) {
        fail(error, "%s: %s", path, g_strerror(errno));
        return NULL;
    }
    g_autoptr(GString) bytes = g_string_new(NULL);
    char chunk[1 << 14];
    while (bytes->len <= limit && !feof(file) && !ferror(file))
        g_string_append_len(bytes, chunk, (gssize)fread(chunk, 1, sizeof chunk, file));
    int cause = ferror(file) ? errno : 0;
    fclose(file);
    if (cause)
        fail(error, "%s: %s", path, g_strerror(cause));
    else if (bytes->len > limit)
        fail(error, "%s: larger than the limit of %zu MiB", path, limit >> 20);
    else
        return text_decode(path, bytes->str, bytes->len, error);
    return NULL;
}

char *text_c_literal(const char *text)
{
    g_autofree char *escaped = g_strescape(text, NULL);
    return g_strconcat("\"", escaped, "\"", NULL);
}

enum { LONGEST_COMPARED = 48 };

static bool alike(char left, char right)
{
    return g_ascii_tolower(left) == g_ascii_tolower(right);
}

/* Edits from one word to the other, ignoring case; swapping two neighbours is one edit. */
static size_t edit_distance(const char *from, const char *to)
{
    size_t rows = MIN(strlen(from), LONGEST_COMPARED);
    size_t columns = MIN(strlen(to), LONGEST_COMPARED);
    size_t cost[LONGEST_COMPARED + 1][LONGEST_COMPARED + 1];
    for (size_t i = 0; i <= rows; i++) {
        for (size_t j = 0; j <= columns; j++) {
            if (i == 0 || j == 0) {
                cost[i][j] = i + j;
                continue;
            }
            bool differ = !alike(from[i - 1], to[j - 1]);
            cost[i][j] = MIN(MIN(cost[i - 1][j], cost[i][j - 1]) + 1, cost[i - 1][j - 1] + differ);
            if (i > 1 && j > 1 && alike(from[i - 1], to[j - 2]) && alike(from[i - 2], to[j - 1]))
                cost[i][j] = MIN(cost[i][j], cost[i - 2][j - 2] + 1);
        }
    }
    return cost[rows][columns];
}

const char *text_nearest(const char *typed, const char *const *names)
{
    size_t length = MIN(strlen(typed), LONGEST_COMPARED);
    size_t best = MIN(length / 3 + 2, length);
    const char *nearest = NULL;
    for (; *names; names++) {
        size_t distance = edit_distance(typed, *names);
        if (length >= 3 && strcasestr(*names, typed))
            distance = MIN(distance, 2);
        if (distance < best) {
            best = distance;
            nearest = *names;
        }
    }
    return nearest;
}

char *text_suggestion(const char *typed, const char *const *names)
{
    const char *nearest = text_nearest(typed, names);
    return nearest ? g_strdup_printf(" (did you mean '%s'?)", nearest) : g_strdup("");
}

int compare_strings(const void *left, const void *right)
{
    return strcmp(*(char *const *)left, *(char *const *)right);
}
