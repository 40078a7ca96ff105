#include "lock/explore/few_entries.h"

#include "base/clock.h"
#include "graphs/verdict.h"
#include "lock/explore/answers/answers.h"

enum {
    MOST_ENTRIES = 3,
    CONFIRMED_ENTRIES = 2,
    GROWTH = 100, /* a further entry each is tried if it could take this many times as long */
};

/* Of the time that is left: for the graph engine's first try, and then for fewer entries. */
static const double FIRST_SHARE = 0.2;
static const double FEWER_ENTRIES_SHARE = 0.6;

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

static char *times_text(int entries)
{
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

static void add_entries_bound(json_t *bounds, const char *field, int entries, const char *covered,
                              const json_t *undecided)
{
    g_autofree char *text =
        g_strdup_printf("%s (more is undecided: %s)", covered, record_text(undecided, "undecided"));
    bounds_add(bounds, field, (uint64_t)entries, text);
}

static json_t *bounds_of(const Task *task, const json_t *result, const json_t *record)
{
    json_t *bounds = json_pack("{sbss}", "reached", true, "text",
                               record_text(json_object_get(result, "bounds"), "text"));
    int entries = (int)record_number(result, "entries");
    g_autofree char *times = times_text(entries);
    g_autofree char *covered = g_strconcat("each thread entered ", times, NULL);

    add_entries_bound(bounds, "entries", entries, covered, record);
    /* A search that never began cannot tell whether the lock could show it. */
    if (model_row(task->model)->stores == STORES_BY_HAPPENS_BEFORE &&
        (reached(record, "load_buffering") || !(record_number(record, "explored") > 0)))
        bounds_add(bounds, "load_buffering", 0, LOAD_BUFFERING_TEXT);
    bounds_add_assembly(bounds, task);
    return bounds;
}

static bool covers_every_thread(const Task *task, const json_t *result)
{
    return result != NULL && record_number(result, "threads") == task->threads;
}

static bool is_decided(const json_t *record)
{
    return record_is(record, "verdict", "holds") || record_is(record, "verdict", "fails");
}

/* Where threads poll many variables, as in the filter lock, even one entry each is too much. This
 * is the state search's record for as many entries in all as there is time for, or NULL. */
static json_t *search_fewer_entries(const Task *task, double deadline, const json_t *record)
{
    Task limited = *task;
    json_t *best = NULL;

    limited.verdict_only = true;
    limited.diagram = DIAGRAM_NONE;
    for (int entries = 2; entries < task->threads && !record_is(best, "verdict", "fails");
         entries++) {
        g_autoptr(json_t) answer = json_deep_copy(record);
        limited.limits.entries = entries;
        answer_within(&limited, (Answer){answer_check, NULL, "undecided"},
                      deadline - clock_seconds(), NULL, answer);
        json_object_del(answer, TOO_LARGE_FIELD);
        record_set_text(answer, "verdict", task_verdict(task, answer));
        if (!is_decided(answer))
            break;
        g_autofree char *covered =
            g_strdup_printf("any %d of the %d threads entered, once each", entries, task->threads);
        add_entries_bound(json_object_get(answer, "bounds"), "entries_in_all", entries, covered,
                          record);
        json_decref(best);
        best = json_incref(answer);
    }
    return best;
}

/* Too few of the threads say little of them all, so the lock then stays undecided. */
static void take_fewer_entries(const Task *task, json_t *fewer, json_t *record)
{
    const json_t *bound = json_object_get(json_object_get(fewer, "bounds"), "entries_in_all");
    int entries = (int)record_number(bound, "limit");

    if (record_is(fewer, "verdict", "fails") || entries >= MAX(3, task->threads - 1)) {
        json_object_update(record, fewer);
        return;
    }
    g_autofree char *reason =
        g_strdup_printf("%s. It holds when any %d of the %d threads enter, once each",
                        record_text(record, "undecided"), entries, task->threads);
    record_set_text(record, "undecided", reason);
}

void decide_for_few_entries(const Task *task, double seconds, json_t *record)
{
    double deadline = clock_seconds() + seconds;
    g_autoptr(json_t) result =
        explore_growing(task, MOST_ENTRIES, clock_seconds() + FIRST_SHARE * seconds);
    g_autoptr(json_t) fewer = NULL;

    if (!covers_every_thread(task, result)) {
        fewer = search_fewer_entries(task, clock_seconds() + FEWER_ENTRIES_SHARE * seconds, record);
        json_decref(result);
        result =
            record_is(fewer, "verdict", "fails") ? NULL : explore(task, task->threads, 1, deadline);
    }
    if (is_decided(result)) {
        json_object_set_new(record, "bounds", bounds_of(task, result, record));
        take_verdict(result, record);
    } else if (fewer != NULL) {
        take_fewer_entries(task, fewer, record);
    }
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
    g_autofree char *times = times_text((int)record_number(result, "entries"));
    g_autofree char *text = g_strdup_printf(
        "every order of seq_cst operations was tried with %.0f threads that enter %s each",
        record_number(result, "threads"), times);
    bounds_add(json_object_get(record, "bounds"), "entries_in_every_order",
               (uint64_t)record_number(result, "entries"), text);
}
