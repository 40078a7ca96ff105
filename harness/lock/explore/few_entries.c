#include "lock/explore/few_entries.h"

#include "base/clock.h"
#include "graphs/verdict.h"
#include "lock/explore/answers/bounds.h"

enum {
    MOST_ENTRIES = 3,
    CONFIRMED_ENTRIES = 2,
    GROWTH = 100, /* a further entry each is tried if it could take this many times as long */
};

/* Of --timeout, and at most in seconds. */
static const double CONFIRMING_SHARE = 0.25;
static const double CONFIRMING_SECONDS = 3;

static const struct {
    const char *failure;
    Property broken;
} FAILURES[] = {
    {"exclusion", PROPERTY_EXCLUSION}, {"lost update", PROPERTY_PROTECTS_DATA},
    {"race", PROPERTY_PROTECTS_DATA},  {"assertion", PROPERTY_CRASH_FREE},
    {"memory", PROPERTY_CRASH_FREE},   {"deadlock", PROPERTY_DEADLOCK_FREE},
};

static json_t *explore(const Task *task, int threads, int entries, double deadline)
{
    GraphTask graphs = {.library = task->library,
                        .label = task->source->label,
                        .text = task->source->text,
                        .model = task->model,
                        .fence = task->fence,
                        .threads = threads,
                        .entries = entries,
                        .seconds = deadline - clock_seconds(),
                        .megabytes = task->limits.megabytes};
    json_t *result = json_pack("{sisi}", "threads", threads, "entries", entries);

    if (graphs.seconds > 0)
        graph_verdict(&graphs, result);
    return result;
}

/* The largest exploration that gave a verdict, or NULL. Threads are added first, and then entries,
 * as each costs many times the one before. */
static json_t *explore_growing(const Task *task, int most_entries, double deadline)
{
    json_t *best = NULL;
    int threads = MIN(2, task->threads);

    for (int entries = 1; entries <= most_entries;) {
        g_autoptr(json_t) result = explore(task, threads, entries, deadline);
        bool fails = record_is(result, "verdict", "fails");
        if (!fails && !record_is(result, "verdict", "holds"))
            break;
        json_decref(best);
        best = json_incref(result);
        if (threads < task->threads)
            threads++;
        else if (!fails && GROWTH * record_number(result, "seconds") < deadline - clock_seconds())
            entries++;
        else
            break;
    }
    return best;
}

static char *entries_text(const json_t *result)
{
    int entries = (int)record_number(result, "entries");
    return entries == 1 ? g_strdup("once") : g_strdup_printf("%d times", entries);
}

static bool reached(const json_t *record, const char *bound)
{
    return record_flag(json_object_get(json_object_get(record, "bounds"), bound), "reached");
}

static void take_verdict(const json_t *result, json_t *record)
{
    bool holds = record_is(result, "verdict", "holds");
    json_t *counterexample = json_object_get(result, "counterexample");

    record_set_text(record, "undecided", NULL);
    record_set_text(record, "verdict", record_text(result, "verdict"));
    json_object_set(record, "executions", json_object_get(result, "executions"));
    json_object_set(record, "counterexample", counterexample);
    for (size_t i = 0; i < G_N_ELEMENTS(FAILURES); i++) {
        const char *field = PROPERTIES[FAILURES[i].broken].field;
        if (holds || record_is(result, "failure", FAILURES[i].failure))
            record_set_flag(record, field, holds);
        if (record_is(result, "failure", FAILURES[i].failure) && json_is_object(counterexample))
            record_set_text(counterexample, "property", field);
    }
}

static json_t *bounds_of(const Task *task, const json_t *result, const json_t *record)
{
    json_t *bounds = json_pack("{sbss}", "reached", true, "text", "");
    const char *own = record_text(json_object_get(result, "bounds"), "text");
    const json_t *by_states = json_object_get(json_object_get(record, "bounds"), "load_buffering");
    g_autofree char *times = entries_text(result);
    g_autofree char *text =
        g_strdup_printf("each thread entered %s (more is undecided: %s)%s%s", times,
                        record_text(record, "undecided"), *own ? "; " : "", own);

    bounds_add(bounds, "entries", (uint64_t)record_number(result, "entries"), text);
    /* A search that never began cannot tell whether the lock could show it. */
    if (model_row(task->model)->stores == STORES_BY_HAPPENS_BEFORE &&
        (record_flag(by_states, "reached") || !(record_number(record, "explored") > 0)))
        bounds_add(bounds, "load_buffering", 0, LOAD_BUFFERING_TEXT);
    bounds_add_assembly(bounds, task);
    return bounds;
}

void decide_for_few_entries(const Task *task, double seconds, json_t *record)
{
    g_autoptr(json_t) result = explore_growing(task, MOST_ENTRIES, clock_seconds() + seconds);

    if (result == NULL)
        return;
    if (record_number(result, "threads") == task->threads) {
        json_object_set_new(record, "bounds", bounds_of(task, result, record));
        take_verdict(result, record);
        return;
    }
    g_autofree char *reason = g_strdup_printf(
        "%s. With %.0f threads that enter once each, it %s", record_text(record, "undecided"),
        record_number(result, "threads"), record_text(result, "verdict"));
    record_set_text(record, "undecided", reason);
}

static void withdraw_properties(json_t *record)
{
    for (Property property = 0; property < PROPERTY_COUNT; property++)
        if (record_flag(record, PROPERTIES[property].field))
            json_object_set_new(record, PROPERTIES[property].field, json_null());
}

void confirm_seq_cst_order(const Task *task, json_t *record)
{
    double seconds = MIN(CONFIRMING_SHARE * task->limits.seconds, CONFIRMING_SECONDS);

    if (!reached(record, "seq_cst_order"))
        return;
    g_autoptr(json_t) result = explore_growing(task, CONFIRMED_ENTRIES, clock_seconds() + seconds);
    if (result == NULL)
        return;
    if (record_is(result, "verdict", "fails")) {
        withdraw_properties(record);
        take_verdict(result, record);
        return;
    }
    g_autofree char *times = entries_text(result);
    g_autofree char *text = g_strdup_printf(
        "every order of seq_cst operations was tried with %.0f threads that enter %s each",
        record_number(result, "threads"), times);
    bounds_add(json_object_get(record, "bounds"), "entries_in_every_order",
               (uint64_t)record_number(result, "entries"), text);
}
