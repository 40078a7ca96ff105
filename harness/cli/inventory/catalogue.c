#include "cli/inventory/catalogue.h"

#include "base/assets.h"
#include "litmus/explore/builtins.h"
#include "lock/load/source.h"
#include "scenario/registry.h"

#include <string.h>

/* Each word of a "Holds:" line, and its field in `expected`, which is a check record's too. */
static const struct {
    const char *word;
    const char *field;
} PROPERTIES[] = {
    {"exclusion", "exclusion"},         {"deadlock-free", "deadlock_free"},
    {"livelock-free", "livelock_free"}, {"starvation-free", "starvation_free"},
    {"lone-entry", "lone_entry"},       {"fifo", "fifo"},
};

static json_t *add_record(json_t *records, const char *subject, const char *name)
{
    json_t *record = record_new("builtin", name, NULL);
    record_set_text(record, "subject", subject);
    json_array_append_new(records, record);
    return record;
}

/* The opening comment is a line of summary, a paragraph of lesson, and then the fields. */
static void describe_prose(json_t *record, const LockSource *source)
{
    static const char *const KEYS[] = {"summary", "lesson"};
    g_auto(GStrv) paragraphs = g_strsplit(source->text + strlen("/* "), "\n *\n * ", 3);
    for (size_t i = 0; i < G_N_ELEMENTS(KEYS) && paragraphs[i]; i++) {
        g_autoptr(GString) text = g_string_new(paragraphs[i]);
        g_string_replace(text, "\n * ", " ", 0);
        record_set_text(record, KEYS[i], text->str);
    }
}

static void describe_lock(json_t *record, const LockSource *source)
{
    static const char *const KEYS[] = {"Group", "Paper", "By", "Unfenced", "Unchecked"};
    describe_prose(record, source);
    for (size_t i = 0; i < G_N_ELEMENTS(KEYS); i++) {
        g_autofree char *field = g_ascii_strdown(KEYS[i], -1);
        g_autofree char *value = lock_source_field(source, KEYS[i]);
        record_set_text(record, field, value);
    }
    record_set_count(record, "max_threads", (uint64_t)source->max_threads);
    json_t *expected = json_object();
    for (size_t i = 0; i < G_N_ELEMENTS(PROPERTIES); i++)
        record_set_flag(expected, PROPERTIES[i].field,
                        lock_source_lists(source, "Holds", PROPERTIES[i].word));
    json_object_set_new(record, "expected", expected);
}

static bool add_locks(json_t *records, GError **error)
{
    g_auto(GStrv) names = asset_names("locks", ".c");
    for (char **name = names; *name; name++) {
        g_autoptr(LockSource) source = lock_source_load(*name, error);
        if (!source)
            return false;
        describe_lock(add_record(records, "lock", *name), source);
    }
    return true;
}

static bool add_tests(json_t *records, GError **error)
{
    g_autoptr(json_t) tests = builtin_tests_describe(error);
    size_t index = 0;
    json_t *test = NULL;
    json_array_foreach (tests, index, test)
        json_object_update_missing(add_record(records, "test", record_text(test, "name")), test);
    return tests != NULL;
}

static void add_scenario(json_t *records, const Scenario *scenario)
{
    json_t *record = add_record(records, "scenario", scenario->name);
    json_t *variants = json_array();
    for (const Variant *variant = scenario->variants; variant->name; variant++)
        json_array_append_new(variants,
                              json_pack("{s:s, s:s, s:b}", "name", variant->name, "description",
                                        variant->description, "repaired", variant->repaired));
    record_set_text(record, "summary", scenario->lesson);
    json_object_set_new(record, "variants", variants);
}

json_t *catalogue_records(GError **error)
{
    g_autoptr(json_t) records = json_array();
    if (!add_locks(records, error) || !add_tests(records, error))
        return NULL;
    g_autoptr(GPtrArray) scenarios = scenarios_all();
    for (guint i = 0; i < scenarios->len; i++)
        add_scenario(records, scenarios->pdata[i]);
    return g_steal_pointer(&records);
}
