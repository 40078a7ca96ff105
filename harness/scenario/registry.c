#include "scenario/registry.h"

#include "base/text.h"

/* The linker marks the ends of the section that SCENARIO fills. */
extern const Scenario *const FIRST_ENTRY[] __asm__("__start_scenarios");
extern const Scenario *const END_OF_ENTRIES[] __asm__("__stop_scenarios");

static int by_chapter(const void *left, const void *right)
{
    const Scenario *a = *(const Scenario *const *)left;
    const Scenario *b = *(const Scenario *const *)right;
    return a->chapter != b->chapter ? a->chapter - b->chapter : strcmp(a->name, b->name);
}

GPtrArray *scenarios_all(void)
{
    GPtrArray *all = g_ptr_array_new();
    for (const Scenario *const *entry = FIRST_ENTRY; entry != END_OF_ENTRIES; entry++)
        g_ptr_array_add(all, (void *)*entry);
    g_ptr_array_sort(all, by_chapter);
    return all;
}

static char **scenario_names(void)
{
    g_autoptr(GPtrArray) all = scenarios_all();
    char **names = g_new0(char *, all->len + 1);
    for (guint i = 0; i < all->len; i++)
        names[i] = g_strdup(((const Scenario *)all->pdata[i])->name);
    return names;
}

const Scenario *scenario_find(const char *typed, GError **error)
{
    for (const Scenario *const *entry = FIRST_ENTRY; entry != END_OF_ENTRIES; entry++)
        if (g_ascii_strcasecmp((*entry)->name, typed) == 0)
            return *entry;
    g_auto(GStrv) names = scenario_names();
    g_autofree char *suggestion = text_suggestion(typed, (const char *const *)names);
    fail(error, "no scenario is called '%s'%s; `fenceline list` names them", typed, suggestion);
    return NULL;
}
