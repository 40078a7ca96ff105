#include "reports/page/prose.h"

#include "base/assets.h"

static const char *value_at(const char *brace, const char *const *values)
{
    for (; *brace == '{' && *values; values += 2)
        if (g_str_has_prefix(brace + 1, values[0]) && brace[1 + strlen(values[0])] == '}')
            return values[1];
    return NULL;
}

char *template_fill(const char *template, const char *const *values)
{
    GString *text = g_string_new(NULL);
    for (const char *at = template; *at; at++) {
        const char *value = value_at(at, values);
        if (value) {
            g_string_append(text, value);
            at = strchr(at, '}');
        } else {
            g_string_append_c(text, *at);
        }
    }
    return g_string_free(text, FALSE);
}

/* What follows the heading, which has a line break at each end; or NULL. */
static const char *find_passage(const char *heading)
{
    for (const Asset *asset = ASSETS; asset->path; asset++) {
        if (!g_str_has_prefix(asset->path, "harness/reports/embedded/prose/"))
            continue;
        if (g_str_has_prefix(asset->text, heading + 1))
            return asset->text + strlen(heading + 1);
        const char *found = strstr(asset->text, heading);
        if (found)
            return found + strlen(heading);
    }
    return NULL;
}

char *prose_fill(const char *key, const char *const *values)
{
    g_autofree char *heading = g_strdup_printf("\n[%s]\n", key);
    const char *start = find_passage(heading);
    g_return_val_if_fail(start, g_strdup(key));
    const char *end = strstr(start, "\n[");
    g_autofree char *passage = end ? g_strndup(start, (size_t)(end - start)) : g_strdup(start);
    return template_fill(g_strchomp(g_strdelimit(passage, "\n", ' ')), values);
}

void page_take_paragraph(Page *page, char *text)
{
    page_paragraph(page, "%s", text);
    g_free(text);
}

char *prose_list(const GPtrArray *words, guint limit)
{
    GString *list = g_string_new(NULL);
    guint shown = MIN(words->len, limit);
    for (guint i = 0; i < shown; i++) {
        if (i > 0)
            g_string_append(list, i + 1 == words->len ? " and " : ", ");
        g_string_append(list, words->pdata[i]);
    }
    if (shown < words->len)
        g_string_append_printf(list, " and %u more", words->len - shown);
    return g_string_free(list, FALSE);
}
