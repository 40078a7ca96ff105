#include "reports/lock/comparison_text.h"

#include "reports/analysis/select.h"
#include "reports/format/table.h"

static void add_subject(Table *table, const json_t *record)
{
    const char *baseline = record_text(record, "baseline");
    table_add(table, TONE_PLAIN, *baseline ? "%s (against %s)" : "%s%s", record_subject(record),
              baseline);
}

static void add_outcome(Table *table, const json_t *record, Formatted (*show)(double figure))
{
    table_add(table, TONE_PLAIN, "%s", record_text(record, "variant"));
    table_add(table, TONE_PLAIN, "%s", show(record_number(record, "before")).text);
    table_add(table, TONE_PLAIN, "%s", show(record_number(record, "after")).text);
    table_add(table, TONE_PLAIN, "%s", show_rounded(record_number(record, "ratio")).text);
    table_add(table, TONE_PLAIN, "%s",
              show_interval(record_number(record, "low"), record_number(record, "high")).text);
    Tone tone = record_flag(record, "unexpected")        ? TONE_BAD
                : record_is(record, "verdict", "slower") ? TONE_NOTABLE
                : record_is(record, "verdict", "faster") ? TONE_GOOD
                                                         : TONE_PLAIN;
    const char *reason = record_text(record, "reason");
    table_add(table, tone, "%s%s%s", record_text(record, "verdict"), *reason ? ": " : "", reason);
}

static void print_if_filled(const Table *table, FILE *stream)
{
    if (table_rows(table) == 0)
        return;
    table_print(table, stream);
    fputc('\n', stream);
}

static void print_ratios(const json_t *comparisons, FILE *stream)
{
    g_autoptr(Table) locks =
        table_new("lock", "fence", ">threads", "workload", ">before, entries/s", ">after", ">ratio",
                  ">95% interval", "verdict", NULL);
    g_autoptr(Table) apps = table_new("lock", "command", ">before, wall time", ">after",
                                      ">speed-up", ">95% interval", "verdict", NULL);
    FOR_EACH (record, comparisons) {
        if (record_is(record, "subject", "app")) {
            add_subject(apps, record);
            add_outcome(apps, record, show_duration);
            continue;
        }
        add_subject(locks, record);
        table_add(locks, TONE_PLAIN, "%s", record_text(record, "fence"));
        table_add(locks, TONE_PLAIN, "%g", record_number(record, "threads"));
        add_outcome(locks, record, show_rounded);
    }
    print_if_filled(locks, stream);
    print_if_filled(apps, stream);
}

static void add_value(Table *table, const json_t *value)
{
    char *spelled = json_dumps(value, JSON_COMPACT | JSON_ENCODE_ANY);
    table_add(table, TONE_PLAIN, "%s",
              json_is_null(value)     ? "unavailable"
              : json_is_string(value) ? text_of(value)
                                      : spelled);
    free(spelled);
}

void comparison_print(const json_t *comparisons, const json_t *differences, FILE *stream)
{
    g_autoptr(Table) table = table_new("the machines differ in", "before", "after", NULL);
    FOR_EACH (record, differences) {
        table_add(table, TONE_PLAIN, "%s", record_text(record, "name"));
        add_value(table, json_object_get(record, "before"));
        add_value(table, json_object_get(record, "after"));
    }
    print_ratios(comparisons, stream);
    if (table_rows(table) > 0)
        table_print(table, stream);
    else
        fputs("The two machine records agree.\n", stream);
}
