#include "reports/sections/litmus_tests.h"

#include "base/text.h"
#include "reports/analysis/tally.h"
#include "reports/format/labels.h"
#include "reports/page/exhibit.h"

#include <math.h>

enum { STATES_DRAWN = 32, TESTS_DRAWN = 24 };

char *runs_origin(const json_t *runs, const json_t *records)
{
    const char *log = record_text(json_array_get(runs, 0), "log");
    return *log ? g_strconcat("From ", log, NULL) : g_strdup(cpu_label(records));
}

void page_logged_runs(Page *page, const json_t *runs)
{
    g_autoptr(GPtrArray) logs = records_values(runs, "log");
    for (guint i = 0; i < logs->len; i++)
        if (*(const char *)logs->pdata[i] != '\0')
            page_prose(page, "litmus-log", "log", logs->pdata[i]);
}

void page_test_program(Page *page, const json_t *record)
{
    const json_t *program = json_object_get(record, "program");
    if (json_array_size(program) == 0)
        return;
    page_html(page, "<div class=\"threads\">\n");
    FOR_EACH (thread, program) {
        g_autofree char *code = texts_joined(thread, "\n");
        page_html(page, "<pre><b>thread %zu</b>%s</pre>\n", thread_index, code);
    }
    page_html(page, "</div>\n<p>The question: <code>%s</code></p>\n",
              record_text(record, "condition"));
}

/* The tests that most often showed the outcome counted in `field`, each as its runs' `rate`, `runs`
 * and `name`. */
static json_t *most_seen(const json_t *tests, const char *field)
{
    g_autoptr(json_t) entries = json_array();
    FOR_EACH (test, tests) {
        double rate = 0;
        FOR_EACH (run, test)
            rate = fmax(rate, record_number(run, field) / record_number(run, "iterations"));
        json_array_append_new(entries,
                              json_pack("{sosOss}", "rate", json_measured(rate), "runs", test,
                                        "name", record_text(json_array_get(test, 0), "name")));
    }
    json_t *ranked = records_ranked(entries, "rate");
    while (json_array_size(ranked) > TESTS_DRAWN)
        json_array_remove(ranked, json_array_size(ranked) - 1);
    return ranked;
}

static void chart_test(Chart *chart, const json_t *test, const char *name, const char *field)
{
    g_autofree char *label = g_strconcat(name, tally_test(test).oversubscribed ? " †" : "", NULL);
    g_autoptr(json_t) fences = fence_groups(test);
    FOR_EACH (runs, fences) {
        const char *fence = record_text(json_array_get(runs, 0), "fence");
        Tally tally = tally_test(runs);
        tally.hits = records_sum(runs, field);
        tally.failed = tally.hits > 0;
        tally_chart(tally, chart, label, fence_label(fence), fence_colour(fence));
    }
}

void page_test_outcomes(Page *page, const json_t *tests, const char *cpu)
{
    /* In a corpus, the conditions met most often are those that any interleaving meets. */
    bool corpus = json_array_size(tests) > TESTS_DRAWN;
    const char *field = corpus ? "weak" : "positive";
    g_autoptr(json_t) entries = most_seen(tests, field);
    g_autoptr(Chart) chart = chart_new((ChartStyle){
        .kind = CHART_LOG_BARS,
        .name = "litmus",
        .title = corpus ? "The tests that most often showed a weak outcome"
                        : "How often each litmus test showed the outcome it asks about",
        .subtitle = cpu,
        .value_axis = "outcomes per million runs (log scale)"});
    FOR_EACH (entry, entries) {
        const json_t *test = json_object_get(entry, "runs");
        const char *name = record_text(entry, "name");
        g_autoptr(json_t) namesakes = records_where(entries, "name", name);
        chart_test(chart, test,
                   json_array_size(namesakes) > 1 ? record_subject(json_array_get(test, 0)) : name,
                   field);
    }
    exhibit_chart(page, chart,
                  prose(corpus ? "litmus-figure-some" : "litmus-figure", "drawn",
                        show_count(TESTS_DRAWN).text, "all",
                        show_count((double)json_array_size(tests)).text));
}

/* Every state that any run saw or its model allows, sorted. */
static GPtrArray *states_of(const json_t *runs)
{
    g_autoptr(GHashTable) states = g_hash_table_new(g_str_hash, g_str_equal);
    FOR_EACH (run, runs) {
        const char *state;
        json_t *count;
        json_object_foreach (json_object_get(run, "histogram"), state, count)
            g_hash_table_add(states, (char *)state);
        FOR_EACH (unseen, json_object_get(run, "unseen"))
            g_hash_table_add(states, (char *)text_of(unseen));
    }
    guint count = 0;
    g_autofree void **keys = g_hash_table_get_keys_as_array(states, &count);
    GPtrArray *sorted = g_ptr_array_sized_new(count);
    for (guint i = 0; i < count; i++)
        g_ptr_array_add(sorted, keys[i]);
    g_ptr_array_sort(sorted, compare_strings);
    return sorted;
}

static char *state_label(const json_t *runs, const char *state)
{
    FOR_EACH (run, runs) {
        const char *class = record_text(json_object_get(run, "classes"), state);
        if (*class && !g_str_equal(class, "sc"))
            return g_strdup_printf("%s: %s", class, state);
    }
    return g_strdup(state);
}

void page_test_states(Page *page, const json_t *runs)
{
    const char *test = record_text(json_array_get(runs, 0), "name");
    g_autofree char *name = g_strconcat("states-", test, NULL);
    g_autofree char *title = g_strdup_printf("Final states of %s", test);
    g_autoptr(Chart) chart =
        chart_new((ChartStyle){.kind = CHART_LOG_BARS,
                               .name = name,
                               .title = title,
                               .value_axis = "times per million runs (log scale)"});
    g_autoptr(GPtrArray) states = states_of(runs);
    g_autoptr(json_t) fences = fence_groups(runs);
    for (guint i = 0; states->len <= STATES_DRAWN && i < states->len; i++) {
        g_autofree char *label = state_label(runs, states->pdata[i]);
        FOR_EACH (group, fences) {
            const char *fence = record_text(json_array_get(group, 0), "fence");
            Tally tally = tally_test(group);
            tally.hits = 0;
            tally.failed = false;
            FOR_EACH (run, group)
                tally.hits +=
                    fmax(0, record_number(json_object_get(run, "histogram"), states->pdata[i]));
            tally_chart(tally, chart, label, fence_label(fence), fence_colour(fence));
        }
    }
    exhibit_chart(page, chart, prose("states"));
}
