#include "reports/litmus/run_text.h"

#include "base/statistics.h"
#include "reports/analysis/tally.h"
#include "reports/litmus/common.h"

#include <string.h>

static const struct {
    const char *class, *words;
    Tone tone;
} CLASSES[] = {
    {"sc", "sequentially consistent", TONE_PLAIN},
    {"weak", "weak, but allowed", TONE_NOTABLE},
    {"forbidden", "FORBIDDEN", TONE_BAD},
    {"beyond-model", "outside the model", TONE_NOTABLE},
    {"", "undecided", TONE_FAINT},
};

static size_t count_of(const json_t *record, const char *key)
{
    return json_array_size(json_object_get(record, key));
}

/* What weakens this run's zeros, or "". */
static const char *caveat_of(const json_t *record)
{
    g_autoptr(json_t) runs = json_pack("[O]", record);
    Tally tally = tally_test(runs);
    tally.hits = 0;
    tally.failed = false;
    return record_number(record, "threads") > 1 ? tally_caveat(tally) : "";
}

/* "0 (one CPU)". */
static void add_count(Table *table, Tone tone, double count, const json_t *record)
{
    const char *caveat = count == 0 ? caveat_of(record) : "";
    table_add(table, tone, "%s%s%s%s", show_count(count).text, *caveat ? " (" : "", caveat,
              *caveat ? ")" : "");
}

static void print_states(const json_t *record, FILE *stream)
{
    g_autofree char *heading = g_strconcat("under ", record_text(record, "model"), NULL);
    g_autoptr(Table) table = table_new("final state", ">seen", heading, "formula", NULL);
    g_autoptr(GHashTable) satisfying = states_as_set(json_object_get(record, "satisfying"));
    const char *state = NULL;
    json_t *count = NULL;
    json_object_foreach (json_object_get(record, "histogram"), state, count) {
        size_t class = 0;
        while (class + 1 < G_N_ELEMENTS(CLASSES) &&
               !record_is(json_object_get(record, "classes"), state, CLASSES[class].class))
            class ++;
        table_add(table, TONE_PLAIN, "%s", state_label(state));
        table_add(table, TONE_PLAIN, "%s", show_count(number_of(count)).text);
        table_add(table, CLASSES[class].tone, "%s", CLASSES[class].words);
        table_add(table, TONE_PLAIN, "%s",
                  g_hash_table_contains(satisfying, state) ? "satisfied" : "");
    }
    FOR_EACH (unseen, json_object_get(record, "unseen")) {
        table_add(table, TONE_FAINT, "%s", state_label(text_of(unseen)));
        add_count(table, TONE_FAINT, 0, record);
        table_add(table, TONE_FAINT, "allowed, but not seen");
        table_add(table, TONE_FAINT, "%s", "");
    }
    table_print(table, stream);
}

static void print_finding(const json_t *record, FILE *stream)
{
    double iterations = record_number(record, "iterations");
    double positive = record_number(record, "positive");
    g_autoptr(GString) text = g_string_new(NULL);
    g_string_printf(text, "\n%s of %s iterations satisfied the formula", show_count(positive).text,
                    show_count(iterations).text);
    if (record_number(record, "seconds") > 0)
        g_string_append_printf(text, " in %s",
                               show_duration(record_number(record, "seconds")).text);
    if (positive == 0 && *caveat_of(record))
        g_string_append_printf(text, " (%s)", caveat_of(record));
    else if (positive == 0 && iterations > 0)
        g_string_append_printf(text, " (95%% bound: %s)",
                               show_share(rate_bound_for_zero(iterations), 1).text);
    if (record_number(record, "filtered") > 0)
        g_string_append_printf(text, "; the filter dropped %s more",
                               show_count(record_number(record, "filtered")).text);
    print_line(stream, TONE_PLAIN, "%s.", text->str);
}

void print_test_run(const json_t *record, FILE *stream)
{
    print_test_heading(record, stream);
    if (record_is(record, "status", "ok")) {
        print_states(record, stream);
        print_finding(record, stream);
    } else {
        print_line(stream, TONE_BAD, "The test %s: %s.", record_text(record, "status"),
                   record_text(record, "reason"));
    }
    if (*record_text(record, "undecided"))
        print_line(stream, TONE_NOTABLE, "Not compared with %s, because %s.",
                   record_text(record, "model"), record_text(record, "undecided"));
    if (*record_text(record, "note"))
        print_line(stream, TONE_NOTABLE, "%s", record_text(record, "note"));
    fputc('\n', stream);
}

static bool went_beyond_model(const json_t *record)
{
    const char *state = NULL;
    json_t *class = NULL;
    json_object_foreach (json_object_get(record, "classes"), state, class)
        if (strcmp(text_of(class), "beyond-model") == 0)
            return true;
    return false;
}

static void add_remark(Table *table, const json_t *record)
{
    if (!record_is(record, "status", "ok"))
        table_add(table, TONE_BAD, "%s", record_text(record, "status"));
    else if (count_of(record, "forbidden") > 0)
        table_add(table, TONE_BAD, "FORBIDDEN STATE");
    else if (went_beyond_model(record))
        table_add(table, TONE_NOTABLE, "a state outside the model");
    else if (record_flag(record, "oversubscribed"))
        table_add(table, TONE_FAINT, "too few CPUs: weak outcomes unlikely");
    else
        table_add(table, TONE_FAINT, "%s", "");
}

static void add_row(Table *table, const json_t *record, bool names_model)
{
    bool compared = json_is_array(json_object_get(record, "unseen"));
    const char *expected = record_text(record, "expected");
    table_add(table, TONE_PLAIN, "%s", record_subject(record));
    table_add(table, TONE_PLAIN, "%s", record_text(record, "fence"));
    table_add(table, TONE_PLAIN, "%s", show_count(record_number(record, "iterations")).text);
    add_count(table, TONE_PLAIN, record_number(record, "positive"), record);
    table_add(table, record_number(record, "weak") > 0 ? TONE_NOTABLE : TONE_PLAIN, "%s",
              show_count(record_number(record, "weak")).text);
    table_add(table, TONE_PLAIN, "%s%s%s", names_model ? record_text(record, "model") : "",
              names_model ? ": " : "", *expected ? expected : "undecided");
    table_add(table, TONE_PLAIN, "%s",
              compared ? format_count(count_of(record, "unseen")).text : NOT_MEASURED);
    add_remark(table, record);
}

void print_test_runs_summary(const json_t *records, FILE *stream)
{
    bool several = records_variety(records, "model") > 1;
    g_autofree char *model = g_strconcat(
        "under ", several ? "its model" : record_text(json_array_get(records, 0), "model"), NULL);
    g_autoptr(Table) table = table_new("test", "fence", ">iterations", ">satisfied", ">weak", model,
                                       ">unseen states", "", NULL);
    size_t weak = 0;
    size_t forbidden = 0;
    size_t unjudged = 0;
    FOR_EACH (record, records) {
        add_row(table, record, several);
        unjudged += !json_is_array(json_object_get(record, "forbidden"));
        weak += record_number(record, "weak") > 0;
        forbidden += count_of(record, "forbidden") > 0;
    }
    table_print(table, stream);
    print_line(stream, forbidden > 0 ? TONE_BAD : TONE_PLAIN,
               "\nOf %zu runs, %zu showed a weak state and %zu a forbidden one.",
               json_array_size(records), weak, forbidden);
    if (unjudged > 0)
        print_line(stream, TONE_NOTABLE, "%zu could not be judged.", unjudged);
    g_autoptr(GPtrArray) notes = records_values(records, "note");
    for (guint i = 0; i < notes->len; i++)
        if (*(const char *)notes->pdata[i] != '\0')
            print_line(stream, TONE_FAINT, "%s", (const char *)notes->pdata[i]);
}
