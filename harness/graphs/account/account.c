/* Only what leads to the failure is told: the events that it comes after by po and rf. Those make
 * an execution of their own, which every model here allows if it allows the whole graph. */
#include "graphs/account/account.h"

#include "graphs/account/relevance.h"
#include "graphs/account/summary.h"
#include "graphs/threads/running.h"
#include "memory/execution.h"

#include <inttypes.h>

enum { FIRST_STEPS_KEPT = ACCOUNT_STEP_LIMIT / 4, NOT_TOLD = -1 };

typedef struct {
    _Alignas(16) EventId latest[PROBE_THREAD_LIMIT + 1];
} View;

typedef struct {
    const Wording *wording;
    View view;
    json_t *steps, *graph;
    json_t *first_values, *values; /* by name */
    GHashTable *numbers;           /* of each told event in `graph`, plus 1 */
    int last_number[PROBE_THREAD_LIMIT];
} Account;

static View view_of(const Graph *graph, const Fault *fault)
{
    View view = {{0}};

    for (int thread = 0; thread < graph->width; thread++)
        if (graph->last[thread] != NULL &&
            (fault->kind == FAULT_DEADLOCK || fault->kind == FAULT_CUT ||
             (fault->event == NULL && thread == fault->thread)))
            view_join(graph, view.latest, graph->last[thread]->prefix);
    if (fault->event != NULL)
        view_join(graph, view.latest, fault->event->prefix);
    if (fault->other != NULL)
        view_join(graph, view.latest, fault->other->prefix);
    return view;
}

size_t account_size(const Graph *graph, const Fault *fault)
{
    View view = view_of(graph, fault);
    size_t size = 1;

    for (const GraphEvent *event = graph->events->newer; event != graph->events;
         event = event->newer)
        size += in_view(view.latest, event);
    return size;
}

static int number_of(const Account *account, const GraphEvent *event)
{
    return GPOINTER_TO_INT(g_hash_table_lookup(account->numbers, event)) - 1;
}

static void set_number(Account *account, const GraphEvent *event, int number)
{
    if (event != NULL)
        g_hash_table_insert(account->numbers, (void *)event, GINT_TO_POINTER(number + 1));
}

static json_t *add_step(Account *account, int thread, SourceLine line, const EventWords *words,
                        bool marked)
{
    json_t *step = json_pack("{siss}", "thread", thread, "kind", words->kind);
    const char *source = line_text(account->wording, line);

    record_set_text(step, "file", line.file);
    json_object_set_new(step, "line", line.line > 0 ? json_integer(line.line) : json_null());
    record_set_text(step, "source", source);
    record_set_text(step, "action", words->action);
    record_set_flag(step, "marked", marked);
    json_object_set_new(step, "memory", json_copy(account->values));
    json_array_append_new(account->steps, step);
    if (words->label == NULL)
        return step;
    EventKind kind = g_str_equal(words->kind, "load")     ? EVENT_LOAD
                     : g_str_equal(words->kind, "store")  ? EVENT_STORE
                     : g_str_equal(words->kind, "update") ? EVENT_UPDATE
                     : g_str_equal(words->kind, "fence")  ? EVENT_FENCE
                                                          : EVENT_CHOICE;
    account->last_number[thread] =
        execution_add_event(account->graph, (ExecutionEvent){thread, kind, words->label, line.file,
                                                             line.line, source, marked});
    return step;
}

static bool is_of_variable(const GraphEvent *event)
{
    return event->cell != NULL && event->cell->bytes.start != NULL && !is_inside_call(event->at);
}

static void note_values(Account *account, TimedEvent timed, json_t *step)
{
    const GraphEvent *event = timed.event;
    const GraphEvent *write = timed.write != NULL ? timed.write : event->source;
    g_autofree char *name = variable_name(account->wording, event->at);
    g_autofree char *value = value_text(account->wording, event->at, write->value);

    record_set_text(step, "variable", name);
    record_set_text(step, "value", value);
    record_set_flag(step, "stale", timed.missed != NULL);
    if (json_object_get(account->first_values, name) == NULL && !event->cell->on_heap) {
        g_autofree char *first = value_text(account->wording, event->at, event->cell->initial);
        record_set_text(account->first_values, name, first);
    }
    if (timed.missed == NULL && (timed.write != NULL || event->cell->on_heap))
        record_set_text(account->values, name, value);
    json_object_set_new(step, "memory", json_copy(account->values));
}

/* The events of one call into the library are one step, until another thread comes between. */
static bool continues_call(const Account *account, const GraphEvent *event,
                           const GraphEvent *before)
{
    return before != NULL && before->thread == event->thread && is_inside_call(event->at) &&
           is_inside_call(before->at) && before->at->event.pc == event->at->event.pc &&
           before->at->calls == event->at->calls && number_of(account, before) != NOT_TOLD &&
           number_of(account, before) == account->last_number[event->thread];
}

static bool is_worth_telling(const GraphEvent *event)
{
    if (event->kind == EVENT_CHOICE)
        return event->after->answer != 0 || event->at->event.kind == EVENT_REQUEST;
    if (event->at->event.blocks && running_is_held(event->after))
        return false;
    return !is_inside_call(event->at) || event->at->event.internal;
}

static bool is_at_fault(TimedEvent timed, const Fault *fault)
{
    return timed.event == fault->event || timed.event == fault->other ||
           (timed.write != NULL && (timed.write == fault->event || timed.write == fault->other));
}

static void drop_incidental(const Wording *wording, const Fault *fault, GArray *sequence)
{
    enum { LONGEST_SIFTED = 20 * ACCOUNT_STEP_LIMIT };
    TimedEvent *all = (TimedEvent *)sequence->data;
    guint kept = 0;

    for (guint i = 0; i < sequence->len; i++)
        if (sequence->len > LONGEST_SIFTED || is_at_fault(all[i], fault) || all[i].missed != NULL ||
            !is_incidental(wording, all[i].event))
            all[kept++] = all[i];
    g_array_set_size(sequence, kept);
}

static void tell(Account *account, TimedEvent timed, const GraphEvent *before, const Fault *fault)
{
    const GraphEvent *event = timed.event;
    bool marked = is_at_fault(timed, fault);

    if (marked || !continues_call(account, event, before)) {
        g_auto(EventWords) words = event_words(account->wording, timed);
        if (words.action == NULL || !(marked || is_worth_telling(event)))
            return;
        json_t *step = add_step(account, event->thread,
                                line_of(account->wording, &event->at->event, event->at->calls),
                                &words, marked);
        if (is_of_variable(event))
            note_values(account, timed, step);
    }
    set_number(account, event, account->last_number[event->thread]);
    set_number(account, timed.write, account->last_number[event->thread]);
}

static void add_gap(Account *account, int thread, char *text)
{
    g_auto(EventWords) words = {"gap", text, NULL};
    add_step(account, thread, (SourceLine){0}, &words, false);
}

static void add_edge(Account *account, const GraphEvent *from, const GraphEvent *to,
                     const char *relation, bool marked)
{
    int source = number_of(account, from), target = number_of(account, to);

    if (source != NOT_TOLD && target != NOT_TOLD && source != target)
        execution_add_edge(account->graph, source, target, relation, marked);
}

static const GraphEvent *next_told_write(const Account *account, const GraphEvent *write)
{
    do
        write = write->co_after;
    while (!in_view(account->view.latest, write));
    return is_initial(write) ? NULL : write;
}

static void add_initial_value(Account *account, const GraphEvent *read)
{
    g_autofree char *name = variable_name(account->wording, read->at);
    g_autofree char *value = value_text(account->wording, read->at, read->source->value);
    g_autofree char *text = g_strdup_printf("W %s=%s", name, value);

    set_number(account, read->source,
               execution_add_event(account->graph,
                                   (ExecutionEvent){INITIAL_THREAD, EVENT_STORE, .text = text}));
}

static void add_edges(Account *account, TimedEvent timed)
{
    const GraphEvent *event = timed.event;

    if (event->cell == NULL || number_of(account, event) == NOT_TOLD)
        return;
    if (event->kind == EVENT_LOAD && !event->at->merges) {
        if (is_initial(event->source) && is_of_variable(event) &&
            number_of(account, event->source) == NOT_TOLD)
            add_initial_value(account, event);
        if (is_of_variable(event) || event->source->thread != event->thread)
            add_edge(account, event->source, event, "rf", false);
    }
    if (!is_of_variable(event))
        return;
    const GraphEvent *later = next_told_write(account, timed.write ? timed.write : event->source);
    if (later != NULL && timed.write != NULL)
        add_edge(account, event, later, "co", timed.missed != NULL);
    else if (later != NULL && later->thread != event->thread)
        add_edge(account, event, later, "fr", timed.missed != NULL);
}

static Account account_begin(const Wording *wording, const Fault *fault)
{
    const Graph *graph = wording->graph;
    Account account = {wording,
                       view_of(graph, fault),
                       json_array(),
                       execution_new(),
                       json_object(),
                       json_object(),
                       .numbers = g_hash_table_new(NULL, NULL)};
    g_autoptr(GArray) sequence = sequence_of(
        graph, account.view.latest,
        fault->kind == FAULT_USE_AFTER_FREE || fault->kind == FAULT_USE_AFTER_FINISH ? fault->event
                                                                                     : NULL);
    drop_incidental(wording, fault, sequence);
    const TimedEvent *all = (const TimedEvent *)sequence->data;
    guint resumed = sequence->len - MIN(sequence->len, ACCOUNT_STEP_LIMIT - FIRST_STEPS_KEPT);

    for (int thread = 0; thread < graph->histories->threads; thread++) {
        g_autofree char *name = thread_name(wording, thread);
        execution_name_thread(account.graph, name);
    }
    for (guint i = 0; i < sequence->len; i++) {
        if (i == FIRST_STEPS_KEPT && i < resumed) {
            add_gap(&account, all[i].event->thread,
                    g_strdup_printf("(%u steps are left out)", resumed - i));
            i = resumed;
        }
        tell(&account, all[i], i > 0 ? all[i - 1].event : NULL, fault);
        if (all[i].event->after->rounds_skipped > 0 && all[i].event->kind != EVENT_FINISH)
            add_gap(&account, all[i].event->thread,
                    g_strdup_printf("(T%d goes round this loop %d more times)",
                                    all[i].event->thread, all[i].event->after->rounds_skipped));
    }
    for (guint i = 0; i < sequence->len; i++)
        add_edges(&account, all[i]);
    return account;
}

/* Takes `summary`. */
static json_t *account_end(Account *account, const char *failure, char *summary, json_t *waits)
{
    for (size_t i = 0; i < json_array_size(account->steps); i++)
        json_object_update_missing(json_object_get(json_array_get(account->steps, i), "memory"),
                                   account->first_values);
    json_t *told =
        json_pack("{soso sososo so? sn}", "failure", json_text(failure), "summary",
                  json_text(summary), "memory", account->first_values, "steps", account->steps,
                  "graph", account->graph, "waits", waits, "cycle_start");

    json_decref(account->values);
    g_hash_table_unref(account->numbers);
    g_free(summary);
    return told;
}

static void add_last_step(Account *account, int thread, const Event *event, const CallPath *calls,
                          const char *kind, const char *action)
{
    EventWords words = {kind, (char *)action, g_str_equal(kind, "wait") ? "waits" : (char *)action};
    add_step(account, thread, line_of(account->wording, event, calls), &words, true);
}

static json_t *add_waits(Account *account)
{
    ThreadSet stuck = account->wording->graph->unfinished;
    json_t *list = json_array();
    Wait waits[PROBE_THREAD_LIMIT];

    for (ThreadSet rest = stuck; rest != 0;) {
        int thread = take_thread(&rest);
        Wait wait = waits[thread] = wait_of(account->wording, thread);
        add_last_step(account, thread, &wait.at->event, wait.at->calls, "wait", wait.text);
        json_array_append_new(
            list, json_pack("{sisoso}", "thread", thread, "for",
                            wait.for_thread < 0 ? json_null() : json_integer(wait.for_thread),
                            "text", json_text(wait.text)));
        g_free(wait.text);
    }
    for (ThreadSet rest = stuck; rest != 0;) {
        int thread = take_thread(&rest);
        Wait wait = waits[thread];
        int target = wait.holder != NULL    ? number_of(account, wait.holder)
                     : wait.for_thread >= 0 ? account->last_number[wait.for_thread]
                                            : NOT_TOLD;
        if (target != NOT_TOLD)
            execution_add_edge(account->graph, account->last_number[thread], target, "waits", true);
    }
    return list;
}

json_t *account_of_fault(const Graph *graph, const Fault *fault, const Symbols *symbols)
{
    g_auto(Wording) wording = wording_new(graph, symbols);
    Account account = account_begin(&wording, fault);
    const History *next = graph->next[fault->thread];
    json_t *waits = NULL;

    if (fault->kind == FAULT_DEADLOCK)
        waits = add_waits(&account);
    else if (fault->event == NULL)
        add_last_step(&account, fault->thread, &next->event, next->calls, "crash",
                      next->event.text);
    else if (fault->other != NULL)
        add_edge(&account, fault->other, fault->event, "race", true);
    return account_end(&account, failure_name(graph, fault), fault_summary(&wording, fault), waits);
}

json_t *account_of_ending(const Graph *graph, const Ending *ending, const Symbols *symbols)
{
    g_auto(Wording) wording = wording_new(graph, symbols);
    Account account = account_begin(&wording, &(Fault){.kind = FAULT_CUT});
    Event last = ending->event;
    bool crashes = ending->kind == ENDING_CRASH;

    last.text = crashes ? last.text : "waits for ever, as every other thread does,";
    add_gap(&account, ending->thread,
            g_strdup_printf("(the threads take turns for %" PRIu64 " more steps%s)", ending->steps,
                            ending->was_buffered ? ", buffering their stores" : ""));
    add_last_step(&account, ending->thread, &last, ending->calls, crashes ? "crash" : "wait",
                  crashes ? last.text : "waits for ever");
    return account_end(&account, crashes ? crash_name(&last) : "deadlock",
                       crash_summary(&wording, ending->thread, &last, ending->calls), NULL);
}
