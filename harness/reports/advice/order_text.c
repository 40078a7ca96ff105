#include "reports/advice/order_text.h"

#include "reports/advice/measured.h"
#include "reports/analysis/select.h"

static void append_finding(GString *text, const json_t *record)
{
    size_t changes = json_array_size(json_object_get(record, "changes"));
    size_t kept = json_array_size(json_object_get(record, "kept"));
    if (record_is(record, "verdict", "fails") && json_array_size(json_object_get(record, "left"))) {
        g_string_append_printf(text, "fails, and some of its orders could not be raised: %s\n",
                               record_text(record, "reason"));
        return;
    }
    if (record_is(record, "verdict", "fails")) {
        g_string_append_printf(text,
                               "fails even with every order seq_cst: %s\nIf it shares variables "
                               "that are not atomic, make them so, or try `fenceline fences`.\n",
                               record_text(record, "reason"));
        return;
    }
    if (!record_is(record, "verdict", "holds")) {
        g_string_append_printf(text, "is undecided: %s%s\n", record_text(record, "reason"),
                               *record_text(record, "reason") ? "" : record_text(record, "error"));
        return;
    }
    if (record_is(record, "as_written", "fails"))
        g_string_append_printf(text, "fails as written: %s\nIt ",
                               record_text(record, "failure_as_written"));
    if (record_number(record, "sites") == 0)
        g_string_append(text, "holds, and has no memory order to change.\n");
    else if (changes == 0)
        g_string_append(text, "holds as written, and no order can be weakened.\n");
    else
        g_string_append_printf(
            text, "holds with %zu of its %.0f orders changed; %zu %s above relaxed.\n", changes,
            record_number(record, "sites"), kept, kept == 1 ? "stays" : "stay");
}

char *orders_summary(const json_t *record)
{
    GString *text = g_string_new(NULL);
    const json_t *unconfirmed = json_object_get(record, "unconfirmed");
    const char *bounds = record_text(json_object_get(record, "bounds"), "text");
    g_string_append_printf(text, "Under %s, %s ", record_text(record, "model"),
                           record_subject(record));
    if (!record_is(record, "subject", "program"))
        g_string_append_printf(text, "(%.0f threads) ", record_number(record, "threads"));
    append_finding(text, record);
    if (!record_is(record, "verdict", "holds"))
        return g_string_free(text, FALSE);
    if (*bounds)
        g_string_append_printf(text, "Bounded: %s.\n", bounds);
    if (json_is_object(unconfirmed))
        g_string_append_printf(
            text, "With %.0f threads %s: %s\n", record_number(unconfirmed, "threads"),
            record_flag(unconfirmed, "fails_with_any_orders") ? "it fails whatever its orders"
            : record_is(unconfirmed, "verdict", "fails") ? "these orders FAIL, so raise --threads"
                                                         : "these orders are undecided",
            record_text(unconfirmed, "reason"));
    if (record_is(record, "subject", "program") &&
        json_array_size(json_object_get(record, "changes")))
        g_string_append(text,
                        "These orders are enough for this main; other callers may need more.\n");
    /* A lock's bounds say so where it matters. */
    if (record_is(record, "subject", "program") && record_is(record, "model", "rc11") &&
        !strstr(bounds, "load buffering") && json_array_size(json_object_get(record, "changes")))
        g_string_append(text,
                        "rc11 leaves out load buffering, which Arm and RISC-V allow between a "
                        "relaxed load and a later store that does not depend on it.\n");
    return g_string_free(text, FALSE);
}

static void add_row(Table *table, const json_t *record, const json_t *site, const char *why)
{
    g_autofree char *label = site ? place_label(record, site) : NULL;
    table_add(table, TONE_PLAIN, "%s", label ? label : "");
    table_add(table, TONE_PLAIN, "%s", record_text(site, "operation"));
    table_add(table, TONE_NOTABLE, "%s", record_text(site, "order"));
    table_add(table, TONE_PLAIN, "%s", why);
}

Table *orders_kept_table(const json_t *record)
{
    Table *table = table_new(">line", "operation", "order", "one step weaker", NULL);
    FOR_EACH (site, json_object_get(record, "kept")) {
        const json_t *steps = json_object_get(site, "weaker");
        if (json_array_size(steps) == 0)
            add_row(table, record, site, "may not be weaker than its order on failure");
        FOR_EACH (step, steps) {
            g_autofree char *why =
                g_strdup_printf("%s: %s%s", record_text(step, "order"),
                                record_is(step, "verdict", "fails") ? "" : "undecided, ",
                                record_text(step, "summary"));
            add_row(table, record, step_index == 0 ? site : NULL, why);
        }
    }
    FOR_EACH (site, json_object_get(record, "left")) {
        g_autofree char *why = g_strconcat("not tried: ", record_text(site, "reason"), NULL);
        add_row(table, record, site, why);
    }
    return table;
}

static void print_lines(const char *text, bool is_diff, FILE *stream)
{
    g_auto(GStrv) lines = g_strsplit(text, "\n", -1);
    for (char **line = lines; line[0] && line[1]; line++) {
        g_auto(GStrv) parts = g_strsplit(*line, "\t", -1);
        Tone tone = !is_diff        ? TONE_PLAIN
                    : **line == '+' ? TONE_GOOD
                    : **line == '-' ? TONE_BAD
                                    : TONE_FAINT;
        for (char **part = parts; *part; part++) {
            print_toned(stream, tone, *part);
            fputs(part[1] ? "\t" : "", stream);
        }
        fputc('\n', stream);
    }
}

void print_orders(const json_t *record, FILE *stream)
{
    g_autofree char *summary = orders_summary(record);
    g_autofree char *written = texts_joined(json_object_get(record, "written"), ", ");
    g_autoptr(Table) kept = orders_kept_table(record);
    if (*record_text(record, "error") != '\0')
        return;
    print_lines(summary, false, stream);
    if (*record_text(record, "diff"))
        fputc('\n', stream);
    print_lines(record_text(record, "diff"), true, stream);
    if (table_rows(kept) > 0) {
        fputc('\n', stream);
        table_print(kept, stream);
    }
    print_measured(record, stream);
    if (*written) {
        fputs("\nWritten: ", stream);
        print_toned(stream, TONE_PLAIN, written);
        fputc('\n', stream);
    }
}
