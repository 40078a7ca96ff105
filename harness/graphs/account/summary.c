#include "graphs/account/summary.h"

#include "graphs/search/waiting.h"

#include <string.h>

/* In a pattern, $1 is the event at fault and $2 the other one. */
static const struct {
    const char *failure;
    const char *pattern;
} FAULTS[FAULT_COUNT] = {
    [FAULT_DEADLOCK] = {"deadlock", NULL},
    [FAULT_RACE] = {"race", "Data race: $2 and $1, and neither happens before the other."},
    [FAULT_USE_AFTER_FREE] = {"memory",
                              "Use after free: $2, and $1, which is not ordered before that."},
    [FAULT_USE_AFTER_RETURN] = {"memory", "$1, a variable of a function that has returned."},
    [FAULT_USE_AFTER_FINISH] = {"memory", "$1, a thread-local variable whose thread has ended."},
    [FAULT_DOUBLE_FREE] = {"memory", "Double free: $2, and $1."},
    [FAULT_BAD_FREE] = {"memory", "$1, which is not a block that was allocated."},
    [FAULT_BAD_JOIN] = {"memory", NULL},
    [FAULT_OUTSIDE_BLOCK] = {"memory", "$1, which is outside every allocated block."},
    [FAULT_UNSET_READ] = {"memory", "Unset memory: $1, and sees no store since $2."},
    [FAULT_EXCLUSION] = {"exclusion", "Two threads are in the critical section at once."},
    [FAULT_LOST_UPDATE] = {"lost update", "A critical section misses what an earlier one wrote."},
};

const char *crash_name(const Event *crash)
{
    return crash->operand == CRASH_MEMORY ? "memory" : "assertion";
}

const char *failure_name(const Graph *graph, const Fault *fault)
{
    return fault->kind == FAULT_CRASH ? crash_name(&graph->next[fault->thread]->event)
                                      : FAULTS[fault->kind].failure;
}

char *crash_summary(const Wording *wording, int thread, const Event *crash, const CallPath *calls)
{
    g_autofree char *who = thread_name(wording, thread);
    g_autofree char *where = line_name(wording, crash, calls);
    const char *source = line_text(wording, line_of(wording, crash, calls));
    const char *claim = crash->kind == EVENT_CRASH ? crash->address : NULL;

    /* The line may hold only a part of the assertion, or a macro that stands for it. */
    if (claim != NULL &&
        (source == NULL || !g_str_has_prefix(source, "assert(") || strchr(source, ';') == NULL))
        return g_strdup_printf("%s %s at %s: assert(%s);", who, crash->text, where, claim);
    return g_strdup_printf("%s %s at %s%s%s", who, crash->text, where, source ? ": " : ".",
                           source ? source : "");
}

/* "T1 (worker) writes x at line 5" */
static char *deed(const Wording *wording, const GraphEvent *event)
{
    g_autofree char *who = thread_name(wording, event->thread);
    g_autofree char *where = line_name(wording, &event->at->event, event->at->calls);

    if (event->cell == NULL || event_marks_phase(&event->at->event)) {
        g_auto(EventWords) words = event_words(wording, (TimedEvent){.event = event});
        return g_strdup_printf("%s %s%s%s", who, words.action, event->cell ? "" : " at ",
                               event->cell ? "" : where);
    }
    g_autofree char *name = variable_name(wording, event->at);
    return g_strdup_printf("%s %s %s at %s", who, event->kind == EVENT_STORE ? "writes" : "reads",
                           name, where);
}

/* The last thing that a waiting thread read, and that it did not write itself in that round. */
static const GraphEvent *awaited_read(const Graph *graph, int thread)
{
    const GraphEvent *start = round_start(graph, thread), *found = NULL;

    for (const GraphEvent *event = start; event != NULL; event = event->po_after)
        if (event->kind == EVENT_LOAD &&
            (found == NULL || event->source->thread != thread || event->source->id < start->id))
            found = event;
    return found;
}

static const GraphEvent *latest_wake_up(const Graph *graph, int sleeper)
{
    const GraphEvent *joining = graph->last[sleeper];

    while (joining != NULL && !(joining->is_update && joining->at->event.update == UPDATE_OR))
        joining = joining->po_before;
    for (const GraphEvent *event = graph->events->older; joining != NULL && event != graph->events;
         event = event->older)
        if (event->cell == joining->cell && event->at->event.text != NULL &&
            g_regex_match_simple("signal|broadcast|notify", event->at->event.text, 0, 0))
            return event;
    return NULL;
}

static Wait sleep_of(const Wording *wording, const GraphEvent *read)
{
    const GraphEvent *last = latest_wake_up(wording->graph, read->thread);
    const char *call = read->at->event.text;

    if (last == NULL)
        return (Wait){read->at, g_strdup_printf("sleeps in %s, and nobody wakes it", call), -1,
                      NULL};
    g_autofree char *where = line_name(wording, &last->at->event, last->at->calls);
    return (Wait){read->at,
                  g_strdup_printf("sleeps in %s, having missed the last wake-up, by T%d at %s",
                                  call, last->thread, where),
                  last->thread, last};
}

static const char *hold_of(const GraphEvent *holder)
{
    const char *call = holder->at->event.text != NULL ? holder->at->event.text : "";

    if (strstr(call, "destroy") != NULL)
        return "destroyed";
    return strstr(call, "sem_") != NULL ? "took last" : "holds";
}

static Wait wait_on(const Wording *wording, const GraphEvent *read)
{
    const History *at = read->at;
    const GraphEvent *holder = is_initial(read->source) ? NULL : read->source;
    g_autofree char *name = variable_name(wording, at);
    g_autofree char *value = value_text(wording, at, read->source->value);
    GString *text = g_string_new(NULL);

    if (!is_inside_call(at)) {
        g_string_printf(text, "spins for ever on %s = %s", name, value);
        if (holder != NULL)
            g_string_append_printf(text, ", which T%d wrote", holder->thread);
    } else {
        g_string_printf(text, "waits in %s for %s", at->event.text, name);
        bool is_semaphore = strstr(at->event.text, "sem_") != NULL;
        if (strstr(at->event.text, "barrier") != NULL ||
            (is_semaphore && holder != NULL &&
             (!holder->is_update || holder->thread == read->thread)))
            holder = NULL;
        if (holder != NULL)
            g_string_append_printf(text, ", which T%d %s", holder->thread, hold_of(holder));
        else if (is_semaphore)
            g_string_append(text, ", which no thread can post");
    }
    return (Wait){at, g_string_free(text, FALSE), holder != NULL ? holder->thread : -1, holder};
}

Wait wait_of(const Wording *wording, int thread)
{
    const Graph *graph = wording->graph;
    const History *next = graph->next[thread];

    if (next->kind == EVENT_JOIN) {
        int other = (int)next->event.operand;
        return (Wait){next, g_strdup_printf("waits to join T%d", other), other, NULL};
    }
    const GraphEvent *read = next->repeat != REPEAT_NONE ? awaited_read(graph, thread) : NULL;
    if (read == NULL)
        return (Wait){next, g_strdup("loops for ever"), -1, NULL};
    const Region *region = probe_region(read->cell->bytes.start, 0);
    bool sleeps = region != NULL && region->kind == REGION_LIBRARY && is_inside_call(read->at);
    return sleeps ? sleep_of(wording, read) : wait_on(wording, read);
}

static char *deadlock_summary(const Wording *wording)
{
    GString *text = g_string_new("Deadlock:");

    for (ThreadSet rest = wording->graph->unfinished; rest != 0;) {
        int thread = take_thread(&rest);
        Wait wait = wait_of(wording, thread);
        g_autofree char *who = thread_name(wording, thread);
        g_autofree char *where = line_name(wording, &wait.at->event, wait.at->calls);
        g_string_append_printf(text, " %s, at %s, %s.", who, where, wait.text);
        g_free(wait.text);
    }
    return g_string_free(text, FALSE);
}

static char *refusal(const Wording *wording, const History *at)
{
    SourceLine line = line_of(wording, &at->event, at->calls);
    g_autofree char *number = line.line > 0 ? g_strdup_printf(":%d", line.line) : g_strdup("");

    return g_strdup_printf("%s%s: the checker cannot model %s",
                           line.file != NULL ? line.file : wording->graph->histories->task->label,
                           number, at->event.text);
}

char *fault_summary(const Wording *wording, const Fault *fault)
{
    const History *next = wording->graph->next[fault->thread];
    Event crash = next->event;

    if (fault->kind == FAULT_DEADLOCK)
        return deadlock_summary(wording);
    if (fault->kind == FAULT_REFUSED)
        return refusal(wording, next);
    if (fault->kind == FAULT_BAD_JOIN)
        crash.text = "joins a thread that is not there to be joined";
    if (fault->event == NULL)
        return crash_summary(wording, fault->thread, &crash, next->calls);
    GString *text = g_string_new(NULL);
    for (const char *at = FAULTS[fault->kind].pattern; *at != '\0'; at++) {
        g_autofree char *part = *at != '$'
                                    ? g_strndup(at, 1)
                                    : deed(wording, *++at == '1' ? fault->event : fault->other);
        g_string_append(text, part);
    }
    return g_string_free(text, FALSE);
}
