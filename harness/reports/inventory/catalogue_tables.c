#include "reports/inventory/catalogue_tables.h"

#include "reports/format/table.h"

#include <string.h>

static const struct {
    const char *heading;
    const char *field;
    const char *when_true;
    const char *when_false;
    Tone tone_when_false;
} LOCK_COLUMNS[] = {
    {"exclusion", "exclusion", "holds", "fails", TONE_BAD},
    {"deadlock", "deadlock_free", "never", "can", TONE_BAD},
    {"livelock", "livelock_free", "never", "can", TONE_BAD},
    {"starvation", "starvation_free", "never", "can", TONE_NOTABLE},
    {"lone entry", "lone_entry", "yes", "no", TONE_BAD},
    {"FIFO", "fifo", "yes", "no", TONE_PLAIN},
};

static const char *const MODELS[] = {"sc", "tso", "pso", "rc11"};

static Table *lock_table(void)
{
    Table *table = table_new("lock", ">threads", NULL);
    for (size_t i = 0; i < G_N_ELEMENTS(LOCK_COLUMNS); i++)
        table_add_column(table, LOCK_COLUMNS[i].heading);
    table_add_column(table, "unfenced");
    return table;
}

static void add_lock(Table *table, const json_t *lock)
{
    double threads = record_number(lock, "max_threads");
    table_add(table, TONE_PLAIN, "%s", record_text(lock, "name"));
    if (threads < LOCK_THREAD_LIMIT)
        table_add(table, TONE_PLAIN, "%.0f", threads);
    else
        table_add(table, TONE_PLAIN, "n");
    for (size_t i = 0; i < G_N_ELEMENTS(LOCK_COLUMNS); i++) {
        bool holds = record_flag(json_object_get(lock, "expected"), LOCK_COLUMNS[i].field);
        table_add(table, holds ? TONE_PLAIN : LOCK_COLUMNS[i].tone_when_false, "%s",
                  holds ? LOCK_COLUMNS[i].when_true : LOCK_COLUMNS[i].when_false);
    }
    table_add(table, record_is(lock, "unfenced", "holds") ? TONE_PLAIN : TONE_NOTABLE, "%s",
              record_text(lock, "unfenced"));
}

static Table *test_table(void)
{
    Table *table = table_new("test", ">threads", NULL);
    for (size_t i = 0; i < G_N_ELEMENTS(MODELS); i++)
        table_add_column(table, MODELS[i]);
    table_add_column(table, "about");
    return table;
}

static void add_test(Table *table, const json_t *test)
{
    table_add(table, TONE_PLAIN, "%s", record_text(test, "name"));
    table_add(table, TONE_PLAIN, "%.0f", record_number(test, "threads"));
    for (size_t i = 0; i < G_N_ELEMENTS(MODELS); i++) {
        bool never = record_is(json_object_get(test, "expected"), MODELS[i], "Never");
        table_add(table, never ? TONE_PLAIN : TONE_NOTABLE, "%s", never ? "never" : "can");
    }
    table_add(table, TONE_PLAIN, "%s", record_text(test, "summary"));
}

static Table *scenario_table(void)
{
    return table_new("scenario", "broken", "repaired", NULL);
}

static void add_variants(Table *table, const json_t *scenario, bool repaired)
{
    g_autoptr(GString) names = g_string_new(NULL);
    size_t index = 0;
    const json_t *variant = NULL;
    json_array_foreach (json_object_get(scenario, "variants"), index, variant)
        if (record_flag(variant, "repaired") == repaired)
            g_string_append_printf(names, "%s%s", names->len ? ", " : "",
                                   record_text(variant, "name"));
    table_add(table, TONE_PLAIN, "%s", names->str);
}

static void add_scenario(Table *table, const json_t *scenario)
{
    table_add(table, TONE_PLAIN, "%s", record_text(scenario, "name"));
    add_variants(table, scenario, false);
    add_variants(table, scenario, true);
}

typedef struct {
    const char *key; /* the section holds the records whose `key` is `value` */
    const char *value;
    const char *title;
    Table *(*start)(void);
    void (*add)(Table *table, const json_t *record);
} Section;

static const Section SECTIONS[] = {
    {"group", "textbook",
     "Textbook locks: what two threads can expect as written, and exclusion on x86 with no fences",
     lock_table, add_lock},
    {"group", "study", "Locks for performance studies", lock_table, add_lock},
    {"group", "library", "Locks from libraries, as baselines", lock_table, add_lock},
    {"subject", "test", "Litmus tests: whether each model allows the outcome with no fences",
     test_table, add_test},
    {"subject", "scenario", "Scenarios: a broken variant shows a fault, and a repaired one none",
     scenario_table, add_scenario},
};

static void print_description(const json_t *record)
{
    static const struct {
        const char *field;
        const char *label;
    } LINES[] = {{"lesson", ""},
                 {"condition", "Outcome: "},
                 {"paper", "Paper: "},
                 {"by", "By: "},
                 {"unchecked", "Not model-checked: "}};
    printf("\n%s: %s\n", record_text(record, "name"), record_text(record, "summary"));
    for (size_t i = 0; i < G_N_ELEMENTS(LINES); i++)
        if (*record_text(record, LINES[i].field))
            printf("  %s%s\n", LINES[i].label, record_text(record, LINES[i].field));
    size_t index = 0;
    const json_t *variant = NULL;
    json_array_foreach (json_object_get(record, "variants"), index, variant)
        printf("  %s: %s\n", record_text(variant, "name"), record_text(variant, "description"));
}

void catalogue_print(const json_t *records, bool in_full)
{
    size_t index = 0;
    const json_t *record = NULL;
    const char *gap = "";
    for (const Section *section = SECTIONS; section < SECTIONS + G_N_ELEMENTS(SECTIONS);
         section++) {
        g_autoptr(Table) table = section->start();
        json_array_foreach (records, index, record)
            if (record_is(record, section->key, section->value))
                section->add(table, record);
        if (table_rows(table) == 0)
            continue;
        printf("%s%s\n", gap, section->title);
        table_print(table, stdout);
        gap = "\n";
    }
    if (!in_full)
        return;
    json_array_foreach (records, index, record)
        print_description(record);
}
