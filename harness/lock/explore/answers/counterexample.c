/* Writes a witness as the steps of a record, each with the memory and buffers that it leaves. */
#include "lock/explore/answers/counterexample.h"

#include "lock/explore/answers/repeats.h"
#include "lock/explore/answers/wording.h"
#include "lock/explore/search/buffers.h"
#include "lock/explore/search/views.h"

/* The search tracks only whether the protected counter is read fresh, so its values are worked out
 * here. */
typedef struct {
    bool shown;
    int in_memory;
    int read[MODEL_THREAD_LIMIT];
    GQueue buffered[MODEL_THREAD_LIMIT];
} Data;

typedef struct {
    const LoadedLock *lock;
    Wording wording;
    int threads;
    GArray *slots;
    Data data;
} TraceWriter;

static json_t *take_text(char *text)
{
    json_t *value = json_text(text);
    g_free(text);
    return value;
}

static json_t *pair(char *variable, char *value)
{
    return json_pack("{soso}", "variable", take_text(variable), "value", take_text(value));
}

static json_t *memory_of(const TraceWriter *writer, const State *state)
{
    json_t *memory = json_object();

    for (guint i = 0; i < writer->slots->len; i++) {
        int slot = g_array_index(writer->slots, int, i);
        int value = machine_value(writer->wording.machine, state, slot);
        g_autofree char *first_name = slot_name(writer->wording, slot);
        g_autoptr(GString) name = g_string_new(first_name);
        while (json_object_get(memory, name->str) != NULL) /* statics of two functions */
            g_string_append_c(name, '\'');
        json_object_set_new(memory, name->str, take_text(slot_value(writer->wording, slot, value)));
    }
    if (writer->data.shown)
        json_object_set_new(memory, DATA_NAME, json_sprintf("%d", writer->data.in_memory));
    return memory;
}

static json_t *buffer_of(const TraceWriter *writer, const State *state, int thread)
{
    json_t *buffer = json_array();
    const GList *data = writer->data.buffered[thread].head;
    unsigned write = 0;

    for (int i = 0; (write = buffer_write(writer->wording.machine, state, thread, i)); i++) {
        bool is_data = write == WRITE_OF_DATA && data != NULL;
        char *value = is_data ? g_strdup_printf("%d", GPOINTER_TO_INT(data->data))
                              : write_value(writer->wording, write);
        json_array_append_new(buffer, pair(write_name(writer->wording, write), value));
        data = is_data ? data->next : data;
    }
    return buffer;
}

static json_t *view_of(const TraceWriter *writer, const State *state, int thread)
{
    const Machine *machine = writer->wording.machine;
    json_t *view = json_array();

    for (guint i = 0; i < writer->slots->len; i++) {
        int slot = g_array_index(writer->slots, int, i);
        int values[HISTORY_LIMIT];
        int count = slot < machine->tables->shared_count
                        ? views_older_values(machine, state, thread, slot, values)
                        : 0;
        for (int older = 0; older < count; older++)
            json_array_append_new(view, pair(slot_name(writer->wording, slot),
                                             slot_value(writer->wording, slot, values[older])));
    }
    return view;
}

static json_t *phase_of(const TraceWriter *writer, const State *state, int thread)
{
    static const char *const PHASES[] = {"outside", "trying", "inside", "leaving"};
    return json_string(PHASES[machine_at(writer->wording.machine, state, thread)->phase]);
}

static json_t *for_each_thread(const TraceWriter *writer, const State *state,
                               json_t *(*describe)(const TraceWriter *, const State *, int))
{
    json_t *all = json_array();
    for (int thread = 0; thread < writer->threads; thread++)
        json_array_append_new(all, describe(writer, state, thread));
    return all;
}

static void retell(StepText *told, int value, const char *before, const char *after)
{
    const char *kind = told->kind;
    step_text_clear(told);
    *told = (StepText){kind, g_strdup_printf("%s" DATA_NAME " = %d%s", before, value, after),
                       g_strdup(DATA_NAME), g_strdup_printf("%d", value)};
}

static void follow_data(TraceWriter *writer, const Step *step, StepText *told)
{
    Data *data = &writer->data;
    GQueue *buffered = &data->buffered[step->thread];
    int *read = &data->read[step->thread];
    const Machine *machine = writer->wording.machine;

    if (step->instruction == NULL && step->write == WRITE_OF_DATA) {
        data->in_memory = GPOINTER_TO_INT(g_queue_pop_head(buffered));
        retell(told, data->in_memory, "", " reaches memory");
    } else if (step->instruction != NULL && step->instruction->event.kind == EVENT_ENTER) {
        *read = buffered->tail != NULL ? GPOINTER_TO_INT(buffered->tail->data) : data->in_memory;
        *read -= step->stale && machine->views != NULL && *read > 0;
        retell(told, *read,
               step->instruction->way == WAY_READ_LOCK ? "enters as a reader of "
                                                       : "enters, and reads ",
               step->stale ? " (not the newest value)" : "");
    } else if (step->instruction != NULL && step->instruction->event.kind == EVENT_LEAVE &&
               step->instruction->way != WAY_READ_LOCK) {
        if (machine->buffer_size > 0)
            g_queue_push_tail(buffered, GINT_TO_POINTER(*read + 1));
        else
            data->in_memory = *read + 1;
        retell(told, *read + 1, "leaves, writing ", machine->buffer_size > 0 ? " (buffered)" : "");
    }
}

static json_t *step_record(TraceWriter *writer, const Step *step)
{
    const Instruction *at = step->instruction;
    int line = at != NULL && !event_marks_phase(&at->event) ? at->line : 0;
    g_auto(StepText) told = tell_step(writer->wording, step);
    json_t *record = json_pack("{siss}", "thread", step->thread, "kind", told.kind);

    if (writer->data.shown)
        follow_data(writer, step, &told);
    json_object_set_new(record, "line", line > 0 ? json_integer(line) : json_null());
    json_object_set_new(record, "source",
                        line > 0 ? site_text(writer->lock, at->site) : json_null());
    if (line > 0 && at->site->file != NULL)
        record_set_text(record, "file", at->site->file);
    record_set_text(record, "action", told.action);
    record_set_text(record, "variable", told.variable);
    record_set_text(record, "value", told.value);
    record_set_flag(record, "stale", step->stale && at != NULL && at->event.kind != EVENT_STORE);
    json_object_set_new(record, "phases", for_each_thread(writer, &step->after, phase_of));
    json_object_set_new(record, "memory", memory_of(writer, &step->after));
    json_object_set_new(record, "buffers", for_each_thread(writer, &step->after, buffer_of));
    if (writer->wording.machine->views != NULL)
        json_object_set_new(record, "views", for_each_thread(writer, &step->after, view_of));
    return record;
}

/* A thread that is inside, and may not be there together with the one that took the step; or -1. */
static int rival_inside(const TraceWriter *writer, const Step *last)
{
    for (int thread = 0; thread < writer->threads; thread++) {
        const Instruction *other = machine_at(writer->wording.machine, &last->after, thread);
        if (thread != last->thread && other->phase == PHASE_INSIDE &&
            (other->way != WAY_READ_LOCK || last->instruction->way != WAY_READ_LOCK))
            return thread;
    }
    return -1;
}

static char *summary_of_break(const TraceWriter *writer, const Step *last, Property property)
{
    const Instruction *at = last->instruction;
    bool has_readers = writer->wording.machine->tables->has_readers;

    if (property == PROPERTY_CRASH_FREE)
        return g_strdup_printf("Thread %d %s at line %d%s%s.", last->thread, at->event.text,
                               at->line, at->site->file != NULL ? " of " : "",
                               at->site->file != NULL ? at->site->file : "");
    int other = rival_inside(writer, last);
    if (other >= 0)
        return g_strdup_printf("Threads %d and %d are both inside the critical section%s.",
                               MIN(last->thread, other), MAX(last->thread, other),
                               has_readers ? ", and not both as readers" : "");
    if (has_readers && at->way != WAY_READ_LOCK)
        return g_strdup_printf("Thread %d enters to write, but an earlier section does not happen "
                               "before its own: a data race.",
                               last->thread);
    return g_strdup_printf(PROPERTIES[property].summary, last->thread);
}

/* The step of a safety witness that broke the property: the last that enters or crashes. */
static const Step *breaking_step(const GArray *steps, Property property)
{
    EventKind kind = property == PROPERTY_CRASH_FREE ? EVENT_CRASH : EVENT_ENTER;
    const Step *step = &g_array_index(steps, Step, steps->len - 1);

    while (step->instruction == NULL || step->instruction->event.kind != kind) {
        g_assert(step != (const Step *)steps->data);
        step--;
    }
    return step;
}

static bool someone_stays_outside(const TraceWriter *writer, const GArray *steps, int cycle_start)
{
    unsigned running = 0;

    for (guint i = (guint)cycle_start; i < steps->len; i++)
        running |= 1U << g_array_index(steps, Step, i).thread;
    return running != (1U << writer->threads) - 1;
}

static char *summary_of(const TraceWriter *writer, const GArray *steps, int cycle_start, int victim,
                        Property property)
{
    if (PROPERTIES[property].group == GROUP_SAFETY)
        return summary_of_break(writer, breaking_step(steps, property), property);
    if (property == PROPERTY_INVARIANT)
        return g_strdup_printf("The invariant is not true %s: %s",
                               steps->len ? "here" : "at the start", writer->lock->task->invariant);
    if (property == PROPERTY_DEADLOCK_FREE && cycle_start < 0)
        return g_strdup("Deadlock: from here on a counter grows, and nobody entered in a run of "
                        "millions of steps.");
    if ((property == PROPERTY_DEADLOCK_FREE || property == PROPERTY_LIVELOCK_FREE) &&
        someone_stays_outside(writer, steps, cycle_start))
        return g_strdup_printf("%s: the threads that want the lock hold each other up for ever.",
                               property == PROPERTY_DEADLOCK_FREE ? "Deadlock" : "Livelock");
    return g_strdup_printf(PROPERTIES[property].summary, victim);
}

/* Shows the variables that the steps touch, and the data where buffers or the property need it. */
static void choose_what_to_show(TraceWriter *writer, const GArray *steps, Property property)
{
    const ThreadTables *tables = writer->wording.machine->tables;
    g_autofree bool *touched = g_new0(bool, (size_t)tables->slot_count + 1);

    writer->data.shown = property == PROPERTY_PROTECTS_DATA;
    for (guint i = 0; i < steps->len; i++) {
        const Instruction *at = g_array_index(steps, Step, i).instruction;
        if (at != NULL && event_accesses(&at->event))
            touched[at->slot] = true;
        if (at != NULL && at->event.kind == EVENT_LEAVE)
            writer->data.shown |= writer->wording.machine->buffer_size > 0;
    }
    for (guint i = writer->slots->len; i-- > 0;)
        if (property != PROPERTY_INVARIANT && !touched[g_array_index(writer->slots, int, i)])
            g_array_remove_index(writer->slots, i);
}

json_t *counterexample_of(const LoadedLock *lock, const Search *search, const Witness *witness,
                          Property property)
{
    int cycle_start = -1;
    g_autoptr(GArray) steps = witness_steps(search, witness, &cycle_start);
    g_autoptr(GArray) slots = followed_slots(search->tables);
    const Origin *origin = search->automaton->origin;
    TraceWriter writer = {lock,
                          {lock->automaton->symbols, &search->machine},
                          search->tables->threads,
                          .slots = slots};
    json_t *told = json_array();
    bool skips_rounds = false;
    State start;

    choose_what_to_show(&writer, steps, property);
    machine_start(&search->machine, &start);
    json_t *execution =
        json_pack("{sssosososn}", "property", PROPERTIES[property].field, "summary",
                  take_text(summary_of(&writer, steps, cycle_start, witness->thread, property)),
                  "memory", memory_of(&writer, &start), "steps", told, "cycle_start");
    for (guint i = 0; i < steps->len; i++) {
        const Step *step = &g_array_index(steps, Step, i);
        json_array_append_new(told, step_record(&writer, step));
        skips_rounds |= step->instruction != NULL && step->instruction->folded;
    }
    guint length = cycle_start >= 0 ? (guint)cycle_start : steps->len;
    size_t before_cycle = shorten_repeats(told, length, skips_rounds);
    if (cycle_start >= 0)
        record_set_count(execution, "cycle_start", before_cycle);
    if (origin != NULL) {
        record_set_count(execution, "after_entries", origin->entries);
        json_object_set_new(execution, "phases", for_each_thread(&writer, &start, phase_of));
    }
    return execution;
}
