#include "reports/litmus/check_text.h"

#include "reports/litmus/common.h"

#include <string.h>

enum { MODELS = 32 };

/* The records of one test under one fence, by the place of their model's name in `names`. */
typedef struct {
    const json_t *first;
    const json_t *by_model[MODELS];
} Group;

static int place_of_model(const char **names, const char *name)
{
    int place = 0;
    while (place < MODELS - 1 && names[place] != NULL && strcmp(names[place], name) != 0)
        place++;
    names[place] = name;
    return place;
}

static GArray *group_records(const json_t *records, const char **names)
{
    GArray *groups = g_array_new(FALSE, FALSE, sizeof(Group));
    Group *group = NULL;
    for (size_t i = 0; i < json_array_size(records); i++) {
        const json_t *record = json_array_get(records, i);
        if (!group || strcmp(record_subject(group->first), record_subject(record)) != 0 ||
            !record_is(record, "fence", record_text(group->first, "fence"))) {
            g_array_append_vals(groups, &(Group){.first = record}, 1);
            group = &g_array_index(groups, Group, groups->len - 1);
        }
        group->by_model[place_of_model(names, record_text(record, "model"))] = record;
    }
    return groups;
}

static const json_t *states_of(const json_t *record, const char *key)
{
    return json_object_get(record, key);
}

static void add_model_column(Table *table, const json_t *record, GHashTable **allowed,
                             GHashTable **weak)
{
    table_add_column(table, record_text(record, "model"));
    *allowed = states_as_set(states_of(record, "states"));
    *weak = states_as_set(states_of(record, "weak_states"));
}

static void print_states(const Group *group, FILE *stream)
{
    g_autoptr(Table) table = table_new("final state", NULL);
    g_autoptr(json_t) rows = json_object(); /* state → whether it satisfies the formula */
    GHashTable *allowed[MODELS];
    GHashTable *weak[MODELS];
    int columns = 0;
    for (int model = MODELS - 1; model >= 0; model--) {
        const json_t *states = states_of(group->by_model[model], "states");
        g_autoptr(GHashTable) satisfying =
            states_as_set(states_of(group->by_model[model], "satisfying"));
        for (size_t i = 0; i < json_array_size(states); i++) {
            const char *state = json_string_value(json_array_get(states, i));
            record_set_flag(rows, state, g_hash_table_contains(satisfying, state));
        }
    }
    for (int model = 0; model < MODELS; model++) {
        if (json_is_array(states_of(group->by_model[model], "states"))) {
            add_model_column(table, group->by_model[model], &allowed[columns], &weak[columns]);
            columns++;
        }
    }
    table_add_column(table, "formula");
    const char *state = NULL;
    json_t *satisfies = NULL;
    json_object_foreach (rows, state, satisfies) {
        table_add(table, TONE_PLAIN, "%s", state_label(state));
        for (int i = 0; i < columns; i++) {
            if (g_hash_table_contains(weak[i], state))
                table_add(table, TONE_NOTABLE, "weak");
            else
                table_add(table, TONE_PLAIN,
                          g_hash_table_contains(allowed[i], state) ? "yes" : "-");
        }
        table_add(table, TONE_PLAIN, "%s", json_is_true(satisfies) ? "satisfied" : "");
    }
    for (int i = 0; i < columns; i++) {
        g_hash_table_unref(allowed[i]);
        g_hash_table_unref(weak[i]);
    }
    print_test_heading(group->first, stream);
    if (table_rows(table) > 0)
        table_print(table, stream);
    else if (columns > 0)
        print_line(stream, TONE_NOTABLE,
                   "No execution ends in a state that passes the filter: each deadlocks, or is "
                   "filtered out.");
    fputc('\n', stream);
}

void abridge_test_check(json_t *record)
{
    static const char *const LISTS[] = {"states", "satisfying", "weak_states"};
    for (size_t i = 0; i < G_N_ELEMENTS(LISTS); i++)
        record_set_count(record, LISTS[i], json_array_size(states_of(record, LISTS[i])));
    json_object_del(record, "program");
    json_object_del(record, "condition");
    json_object_del(record, "summary");
}

static size_t count_of(const json_t *record, const char *key)
{
    const json_t *states = states_of(record, key);
    return json_is_integer(states) ? (size_t)json_integer_value(states) : json_array_size(states);
}

static void add_verdict(Table *table, const json_t *record)
{
    if (record == NULL || *record_text(record, "undecided")) {
        table_add(table, record ? TONE_NOTABLE : TONE_FAINT, record ? "undecided" : "n/a");
        return;
    }
    bool racy = record_flag(record, "racy");
    bool weak = count_of(record, "weak_states") > 0;
    g_autoptr(GString) text = g_string_new(record_text(record, "observation"));
    const json_t *flags = states_of(record, "flags");
    if (*record_text(record, "unlisted"))
        g_string_append(text, " (too many states to list)");
    else
        g_string_append_printf(text, " (%zu of %zu)", count_of(record, "satisfying"),
                               count_of(record, "states"));
    g_string_append(text, racy ? ", data race" : "");
    for (size_t i = 0; i < json_array_size(flags); i++)
        if (strcmp(json_string_value(json_array_get(flags, i)), "data-race") != 0)
            g_string_append_printf(text, ", flag %s", json_string_value(json_array_get(flags, i)));
    g_string_append(text, record_flag(record, "bounded") ? ", loops bounded" : "");
    Tone tone = racy || weak || json_array_size(flags) > 0 ? TONE_NOTABLE : TONE_PLAIN;
    if (record_flag(record, "unexpected")) {
        g_string_append_printf(text, ", but its comment says %s", record_text(record, "expected"));
        tone = TONE_BAD;
    }
    table_add(table, tone, "%s", text->str);
}

static void print_summary(const GArray *groups, const char *const *names, FILE *stream)
{
    g_autoptr(Table) table = table_new("test", "fence", NULL);
    bool used[MODELS] = {false};
    for (int model = 0; model < MODELS; model++) {
        for (guint i = 0; i < groups->len; i++)
            used[model] |= g_array_index(groups, Group, i).by_model[model] != NULL;
        if (used[model])
            table_add_column(table, names[model]);
    }
    for (guint i = 0; i < groups->len; i++) {
        const Group *group = &g_array_index(groups, Group, i);
        table_add(table, TONE_PLAIN, "%s", record_subject(group->first));
        table_add(table, TONE_PLAIN, "%s", record_text(group->first, "fence"));
        for (int model = 0; model < MODELS; model++)
            if (used[model])
                add_verdict(table, group->by_model[model]);
    }
    table_print(table, stream);
    print_line(stream, TONE_FAINT,
               "In brackets: how many of the allowed states satisfy the formula.%s",
               groups->len > DETAILED_TEST_LIMIT ? " --format herd7 lists them." : "");
}

void print_test_checks(const json_t *records, FILE *stream)
{
    const char *names[MODELS] = {NULL};
    g_autoptr(GArray) groups = group_records(records, names);
    for (guint i = 0; i < groups->len && groups->len <= DETAILED_TEST_LIMIT; i++)
        print_states(&g_array_index(groups, Group, i), stream);
    if (groups->len > 0)
        print_summary(groups, names, stream);
}
