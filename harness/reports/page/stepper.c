#include "reports/page/stepper.h"

#include "reports/analysis/select.h"
#include "reports/checker/execution_text.h"

#include <math.h>

enum { STEPS_SHOWN = 400 };

const json_t *execution_of(const json_t *check)
{
    const json_t *execution = json_object_get(check, "counterexample");
    if (!json_is_object(execution))
        execution = json_object_get(check, "witness");
    return json_array_size(json_object_get(execution, "steps")) ? execution : NULL;
}

/* Locks and tests name the same things differently. */
static const char *either(const json_t *step, const char *lock_key, const char *test_key)
{
    return record_text(step, json_object_get(step, lock_key) ? lock_key : test_key);
}

/* A list for each thread of texts such as "x=1". */
static json_t *pending_values(const json_t *step)
{
    const json_t *views = json_object_get(step, "views");
    json_t *threads = json_array();
    FOR_EACH (entries, json_is_array(views) ? views : json_object_get(step, "buffers")) {
        json_t *texts = json_array();
        FOR_EACH (entry, entries)
            json_array_append_new(texts, json_is_string(entry)
                                             ? json_incref(entry)
                                             : json_sprintf("%s=%s", record_text(entry, "variable"),
                                                            record_text(entry, "value")));
        json_array_append_new(threads, texts);
    }
    return threads;
}

static void add_step(Page *page, const json_t *step, size_t index, bool repeats)
{
    bool drains = record_is(step, "kind", "flush") || json_is_null(json_object_get(step, "index"));
    g_autoptr(json_t) state =
        json_pack("{sosbsO?sO?}", "pending", pending_values(step), "drains", drains, "memory",
                  json_object_get(step, "memory"), "phases", json_object_get(step, "phases"));
    char *json = json_dumps(state, JSON_COMPACT);
    g_autofree char *place = step_place(step);
    page_html(page, "<tr class=\"%s\" data-state=\"%s\"><td class=\"number\">%zu</td>",
              repeats ? "cycle" : "", json, index + 1);
    free(json);
    page_html(page,
              "<td>%s</td><td class=\"long%s\">%s</td><td class=\"number\">%s</td>"
              "<td class=\"long\"><code>%s</code></td></tr>\n",
              show_count(record_number(step, "thread")).text,
              record_flag(step, "stale") ? " notable" : "", either(step, "action", "effect"), place,
              either(step, "source", "text"));
}

/* What lies between a thread and memory in these steps. */
static const char *holder_name(const json_t *steps)
{
    if (json_is_array(json_object_get(json_array_get(steps, 0), "views")))
        return "older values it may still read";
    FOR_EACH (step, steps)
        FOR_EACH (buffer, json_object_get(step, "buffers"))
            if (json_array_size(buffer) > 0)
                return "buffered stores, oldest first";
    return "";
}

void page_stepper(Page *page, const json_t *check, bool open)
{
    const json_t *execution = execution_of(check);
    const json_t *steps = json_object_get(execution, "steps");
    const char *state = record_text(execution, "state");
    page_html(page, "<details%s><summary><b>%s</b>, fence %s, under %s: %s%s</summary>\n",
              open ? " open" : "", record_subject(check), record_text(check, "fence"),
              record_text(check, "model"), *state ? "ends with " : "",
              *state ? state : record_text(execution, "summary"));
    if (record_number(execution, "after_entries") >= 0)
        page_paragraph(page, "This starts late in a run, after %s entries.",
                       show_count(record_number(execution, "after_entries")).text);
    char *memory = json_dumps(json_object_get(execution, "memory"), JSON_COMPACT);
    page_html(
        page,
        "<div class=\"stepper\" data-holder=\"%s\" data-memory=\"%s\">\n"
        "<div class=\"steps\"><table><thead><tr><th class=\"number\">step</th><th>thread</th>"
        "<th>what happens</th><th class=\"number\">line</th><th>source</th></tr></thead><tbody>\n",
        holder_name(steps), memory ? memory : "{}");
    free(memory);
    double cycle_start = record_number(execution, "cycle_start");
    FOR_EACH (step, steps)
        if (step_index < STEPS_SHOWN)
            add_step(page, step, step_index, (double)step_index >= cycle_start);
    page_html(page, "</tbody></table></div></div>\n");
    if (json_array_size(steps) > STEPS_SHOWN)
        page_paragraph(page, "These are the first %d of %zu steps.", STEPS_SHOWN,
                       json_array_size(steps));
    if (!isnan(cycle_start))
        page_paragraph(page, "From step %s on, the steps repeat for ever.",
                       show_count(cycle_start + 1).text);
    page_html(page, "</details>\n");
}
