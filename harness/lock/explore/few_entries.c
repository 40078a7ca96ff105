#include "lock/explore/few_entries.h"

#include "base/clock.h"
#include "graphs/verdict.h"
#include "lock/explore/answers/bounds.h"

enum {
    MOST_ENTRIES = 3,
    GROWTH = 200, /* a further entry each is tried if it could take this many times as long */
};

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
static json_t *explore_growing(const Task *task, double deadline)
{
    json_t *best = NULL;
    int threads = MIN(2, task->threads);

    for (int entries = 1; entries <= MOST_ENTRIES;) {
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

static void take_verdict(const json_t *result, json_t *record)
{
    bool holds = record_is(result, "verdict", "holds");
    int entries = (int)record_number(result, "entries");
    json_t *bounds = json_pack("{sbss}", "reached", true, "text",
                               record_text(json_object_get(result, "bounds"), "text"));
    g_autofree char *times = entries == 1 ? g_strdup("once") : g_strdup_printf("%d times", entries);
    g_autofree char *text = g_strdup_printf("each thread entered %s; more is undecided, because %s",
                                            times, record_text(record, "undecided"));

    bounds_add(bounds, "entries", (uint64_t)entries, text);
    json_object_set_new(record, "bounds", bounds);
    record_set_text(record, "undecided", NULL);
    record_set_text(record, "verdict", record_text(result, "verdict"));
    json_object_set(record, "executions", json_object_get(result, "executions"));
    for (size_t i = 0; i < G_N_ELEMENTS(FAILURES); i++) {
        const char *field = PROPERTIES[FAILURES[i].broken].field;
        if (!holds && !record_is(result, "failure", FAILURES[i].failure))
            continue;
        record_set_flag(record, field, holds);
        json_object_set(record, "counterexample", json_object_get(result, "counterexample"));
        if (json_is_object(json_object_get(record, "counterexample")))
            record_set_text(json_object_get(record, "counterexample"), "property", field);
    }
}

void decide_for_few_entries(const Task *task, double seconds, json_t *record)
{
    g_autoptr(json_t) result = explore_growing(task, clock_seconds() + seconds);

    if (result == NULL)
        return;
    if (record_number(result, "threads") == task->threads) {
        take_verdict(result, record);
        return;
    }
    g_autofree char *reason = g_strdup_printf(
        "%s. With %.0f threads that enter once each, it %s", record_text(record, "undecided"),
        record_number(result, "threads"), record_text(result, "verdict"));
    record_set_text(record, "undecided", reason);
}
