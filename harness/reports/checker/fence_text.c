#include "reports/checker/fence_text.h"

#include "reports/analysis/select.h"
#include "reports/checker/execution_text.h"
#include "reports/format/table.h"

static void print_lines(const json_t *record, const json_t *lines, FILE *stream)
{
    FOR_EACH (line, lines) {
        g_autofree char *key = g_strdup_printf("%lld", json_integer_value(line));
        print_plainly(stream, "%5s  %s\n", key, record_text(json_object_get(record, "lines"), key));
    }
}

static void print_sets(const json_t *record, const json_t *sets, FILE *stream)
{
    size_t size = json_array_size(json_array_get(sets, 0));

    if (size == 0) {
        fputs("needs no more fences.\n", stream);
        return;
    }
    fprintf(stream, "needs %zu more full fence%s, after %s:\n", size, size > 1 ? "s" : "",
            json_array_size(sets) > 1 ? "the lines of any one set"
            : size > 1                ? "these lines"
                                      : "this line");
    FOR_EACH (set, sets) {
        if (json_array_size(sets) > 1)
            fprintf(stream, "Set %zu\n", set_index + 1);
        print_lines(record, set, stream);
    }
}

static void print_measured(const json_t *measured, FILE *stream)
{
    g_autoptr(Table) table = table_new("fences after", "hunt", ">violations", ">hunted entries",
                                       ">entries/s", ">entries/s alone", NULL);

    FOR_EACH (row, measured) {
        g_autoptr(GString) lines = g_string_new(NULL);
        FOR_EACH (line, json_object_get(row, "lines"))
            g_string_append_printf(lines, "%s%lld", lines->len ? ", " : "",
                                   json_integer_value(line));
        table_add(table, TONE_PLAIN, "%s", lines->len > 0 ? lines->str : "no line");
        table_add(table, record_is(row, "status", "ok") ? TONE_GOOD : TONE_NOTABLE, "%s",
                  record_text(row, "status"));
        table_add(table, TONE_PLAIN, "%s", show_count(record_number(row, "violations")).text);
        table_add(table, TONE_PLAIN, "%s", show_count(record_number(row, "hunted_entries")).text);
        table_add(table, TONE_PLAIN, "%s",
                  show_rounded(record_number(row, "entries_per_second")).text);
        table_add(table, TONE_PLAIN, "%s",
                  show_rounded(record_number(row, "entries_per_second_alone")).text);
    }
    fputs("\nOn this CPU:\n", stream);
    table_print(table, stream);
}

void print_fence_sets(const json_t *record, FILE *stream)
{
    const json_t *sets = json_object_get(record, "sets");
    const json_t *unneeded = json_object_get(record, "unneeded");
    const char *bounds = record_text(json_object_get(record, "bounds"), "text");

    if (*record_text(record, "error") != '\0')
        return;
    print_plainly(stream, "Under %s, %s (fence %s, %.0f threads) ", record_text(record, "model"),
                  record_subject(record), record_text(record, "fence"),
                  record_number(record, "threads"));
    if (json_array_size(sets) > 0)
        print_sets(record, sets, stream);
    else
        fprintf(stream, "%s %s.\n",
                json_is_array(sets) ? "cannot be mended by fences:" : "is undecided, because",
                record_text(record, "reason"));
    if (json_array_size(unneeded) > 0) {
        fprintf(stream, "Not needed under %s%s:\n", record_text(record, "model"),
                json_array_size(json_array_get(sets, 0)) > 0 ? ", once the first set is added"
                                                             : "");
        print_lines(record, unneeded, stream);
    }
    if (json_array_size(sets) > 0 && *bounds != '\0')
        fprintf(stream, "Bounded: %s.\n", bounds);
    if (json_is_array(json_object_get(record, "measured")))
        print_measured(json_object_get(record, "measured"), stream);
}
