#include "reports/advice/fence_text.h"

#include "reports/advice/measured.h"
#include "reports/analysis/select.h"
#include "reports/checker/execution_text.h"

char *fence_lines_text(const json_t *record, const json_t *lines, const json_t *places)
{
    GString *text = g_string_new(NULL);
    FOR_EACH (line, lines) {
        const json_t *place = json_array_get(places, line_index);
        g_autofree char *label =
            place ? place_label(record, place) : g_strdup_printf("%.0f", number_of(line));
        g_string_append_printf(text, "%s%5s  %s", line_index ? "\n" : "", label,
                               place ? record_text(place, "source")
                                     : record_text(json_object_get(record, "lines"), label));
    }
    return g_string_free(text, FALSE);
}

static void print_lines(const json_t *record, const json_t *lines, const json_t *places,
                        FILE *stream)
{
    g_autofree char *text = fence_lines_text(record, lines, places);
    g_auto(GStrv) rows = g_strsplit(text, "\n", -1);
    for (char **row = rows; *row; row++)
        print_plainly(stream, "%s\n", *row);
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
        print_lines(record, set, json_array_get(json_object_get(record, "places"), set_index),
                    stream);
    }
    if (record_flag(record, "has_more_sets"))
        fputs("There may be more sets of that size.\n", stream);
}

void print_fence_sets(const json_t *record, FILE *stream)
{
    const json_t *sets = json_object_get(record, "sets");
    const json_t *unneeded = json_object_get(record, "unneeded");
    const char *bounds = record_text(json_object_get(record, "bounds"), "text");

    if (*record_text(record, "error") != '\0')
        return;
    print_plainly(stream, "Under %s, %s (fence %s", record_text(record, "model"),
                  record_subject(record), record_text(record, "fence"));
    if (!record_is(record, "subject", "program"))
        fprintf(stream, ", %.0f threads", record_number(record, "threads"));
    fputs(") ", stream);
    if (json_array_size(sets) > 0)
        print_sets(record, sets, stream);
    else
        print_plainly(stream, "%s %s.\n",
                      json_is_array(sets) ? "cannot be mended by fences:" : "is undecided, because",
                      record_text(record, "reason"));
    if (json_array_size(unneeded) > 0) {
        fprintf(stream, "Not needed under %s%s:\n", record_text(record, "model"),
                json_array_size(json_array_get(sets, 0)) > 0 ? ", once the first set is added"
                                                             : "");
        print_lines(record, unneeded, json_object_get(record, "unneeded_places"), stream);
    }
    if (json_array_size(sets) > 0 && *bounds != '\0')
        fprintf(stream, "Bounded: %s.\n", bounds);
    print_measured(record, stream);
}
