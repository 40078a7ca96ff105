/* What a reader needs to make the same measurements again. */
#include "reports/analysis/machines.h"
#include "reports/analysis/select.h"
#include "reports/page/exhibit.h"
#include "reports/sections/sections.h"

static const struct {
    const char *field, *label;
} FACTS[] = {
    {"host", "host"},
    {"cpu", "CPU"},
    {"architecture", "architecture"},
    {"topology", "CPUs in use"},
    {"virtualisation", "virtualisation"},
    {"governor", "frequency governor"},
    {"kernel", "kernel"},
    {"compiler", "compiler"},
    {"compiler_flags", "compiler flags"},
    {"counter_source", "CPU counters"},
    {"noise", "sources of noise"},
    {"version", "Fenceline"},
};

static char *fact_text(const json_t *value)
{
    if (json_is_array(value))
        return json_array_size(value) ? texts_joined(value, " ") : g_strdup("none found");
    if (!json_is_object(value))
        return g_strdup(text_of(value));
    GString *text = g_string_new(NULL);
    g_autoptr(json_t) keys = keys_of(value);
    FOR_EACH (key, keys)
        g_string_append_printf(text, "%s%s %s", key_index ? ", " : "", text_of(key),
                               show_count(record_number(value, text_of(key))).text);
    g_strdelimit(text->str, "_", ' ');
    return g_string_free(text, FALSE);
}

/* Every value that the machine's runs have for it. */
static void add_fact(Table *table, const Machine *machine, const char *field)
{
    enum { VALUES_SHOWN = 8 };
    g_autoptr(json_t) runs = records_where(machine->records, "kind", "machine");
    g_autoptr(json_t) groups = records_grouped(runs, field);
    g_autoptr(GPtrArray) values = g_ptr_array_new_with_free_func(g_free);
    FOR_EACH (group, groups) {
        g_autofree char *text = fact_text(json_object_get(json_array_get(group, 0), field));
        if (*text)
            g_ptr_array_add(values, g_steal_pointer(&text));
    }
    g_autofree char *list = prose_list(values, VALUES_SHOWN);
    table_add(table, *list ? TONE_PLAIN : TONE_FAINT, "%s", *list ? list : "unavailable");
}

static char *command_text(const json_t *run)
{
    GString *text = g_string_new(NULL);
    FOR_EACH (word, json_object_get(run, "command_line")) {
        const char *typed = text_of(word);
        bool plain =
            *typed && !typed[strspn(typed, G_CSET_a_2_z G_CSET_A_2_Z G_CSET_DIGITS "_-+=@%:,./")];
        g_autofree char *quoted = plain ? g_strdup(typed) : g_shell_quote(typed);
        g_string_append_printf(text, "%s%s", word_index ? " " : "", quoted);
    }
    return g_string_free(text, FALSE);
}

static void add_runs(Table *table, const Machine *machine)
{
    g_autoptr(json_t) runs = records_where(machine->records, "kind", "machine");
    FOR_EACH (run, runs) {
        g_autofree char *command = command_text(run);
        const json_t *seed = json_object_get(run, "seed");
        table_add_text(table, record_text(run, "host"));
        table_add_text(table, record_text(run, "started"));
        table_add(table, TONE_PLAIN, json_is_integer(seed) ? "%" JSON_INTEGER_FORMAT : NOT_MEASURED,
                  json_integer_value(seed));
        table_add_text(table, command);
    }
}

void section_setting(Page *page, const GPtrArray *machines)
{
    g_autoptr(Table) facts = table_new("machine", NULL);
    g_autoptr(Table) runs = table_new("host", "started", ">seed", "command", NULL);
    for (guint i = 0; i < machines->len; i++) {
        const Machine *machine = machines->pdata[i];
        table_add_named_column(facts, machine->label);
        add_runs(runs, machine);
    }
    for (size_t fact = 0; fact < G_N_ELEMENTS(FACTS); fact++) {
        table_add(facts, TONE_FAINT, "%s", FACTS[fact].label);
        for (guint i = 0; i < machines->len; i++)
            add_fact(facts, machines->pdata[i], FACTS[fact].field);
    }
    page_section(page, "How this was measured");
    exhibit_table(page, "machines", facts, prose("machines-table"));
    exhibit_table(page, "runs", runs, prose("runs-table"));
}
