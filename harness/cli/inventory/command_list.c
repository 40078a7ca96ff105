#include "base/assets.h"
#include "base/text.h"
#include "cli/commands.h"
#include "cli/inventory/catalogue.h"
#include "cli/session/session.h"
#include "reports/inventory/catalogue_tables.h"

#include <stdio.h>
#include <string.h>

static const struct {
    const char *word;
    const char *subject;
} SORTS[] = {{"locks", "lock"},  {"lock", "lock"},          {"tests", "test"},
             {"litmus", "test"}, {"scenarios", "scenario"}, {"scenario", "scenario"}};

/* "" when `word` is not the name of a sort of subject. */
static const char *subject_meant(const char *word)
{
    for (size_t i = 0; i < G_N_ELEMENTS(SORTS); i++)
        if (g_ascii_strcasecmp(SORTS[i].word, word) == 0)
            return SORTS[i].subject;
    return "";
}

static bool choose(const json_t *all, const char *word, json_t *chosen, GError **error)
{
    g_autoptr(GPtrArray) names = g_ptr_array_new();
    for (size_t i = 0; i < G_N_ELEMENTS(SORTS); i++)
        g_ptr_array_add(names, (void *)SORTS[i].word);
    size_t before = json_array_size(chosen);
    size_t index = 0;
    json_t *record = NULL;
    json_array_foreach (all, index, record) {
        const char *name = record_text(record, "name");
        g_ptr_array_add(names, (void *)name);
        if (g_ascii_strcasecmp(name, word) == 0 ||
            record_is(record, "subject", subject_meant(word)))
            json_array_append(chosen, record);
    }
    if (json_array_size(chosen) > before)
        return true;
    g_ptr_array_add(names, NULL);
    g_autofree char *suggestion = text_suggestion(word, (const char *const *)names->pdata);
    return fail(error, "nothing built in is called '%s'%s", word, suggestion);
}

static bool print_source(const Args *args, const json_t *chosen, GError **error)
{
    if (args_given(args, "json"))
        return fail(error, "--source prints a file, so it does not go with --json");
    const json_t *record = json_array_get(chosen, 0);
    const char *name = record_text(record, "name");
    g_autofree char *path = record_is(record, "subject", "lock")
                                ? g_strdup_printf("locks/%s.c", name)
                                : g_strdup_printf("litmus/%s.litmus", name);
    if (json_array_size(chosen) != 1 || !asset_text(path))
        return fail(error, "--source needs the name of one lock or litmus test");
    fputs(asset_text(path), stdout);
    return true;
}

static bool run_list(Session *session, const Args *args, GError **error)
{
    g_autoptr(json_t) all = catalogue_records(error);
    if (!all)
        return false;
    g_autoptr(json_t) chosen = args->operands->len > 0 ? json_array() : json_incref(all);
    bool in_full = args->operands->len > 0;
    for (guint i = 0; i < args->operands->len; i++) {
        if (!choose(all, args->operands->pdata[i], chosen, error))
            return false;
        in_full = in_full && !*subject_meant(args->operands->pdata[i]);
    }
    if (args_given(args, "source"))
        return print_source(args, chosen, error);
    size_t index = 0;
    json_t *record = NULL;
    json_array_foreach (chosen, index, record)
        if (!session_emit(session, NULL, json_incref(record), error))
            return false;
    if (session_prints(session))
        catalogue_print(chosen, in_full);
    return true;
}

const Command COMMAND_LIST = {
    .name = "list",
    .operands = "[locks|tests|scenarios|NAME...]",
    .summary = "Show everything built in, with what is expected of it",
    .kind = COMMAND_READS,
    .flags =
        (const Flag[]){
            {"source", NULL, "Print the file of the one lock or litmus test named", NULL, NULL},
            {0},
        },
    .examples = (const char *const[]){"fenceline list", "fenceline list locks --json",
                                      "fenceline list bakery",
                                      "fenceline list peterson --source > mine.c", NULL},
    .run = run_list,
};
