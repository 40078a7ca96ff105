#include "litmus/generate/test_text.h"

#include "litmus/generate/accesses.h"
#include "litmus/generate/thread_text.h"

#include <string.h>

static void thread_free(void *element)
{
    ThreadText *thread = element;
    g_ptr_array_unref(thread->lines);
    g_string_free(thread->initial, TRUE);
    g_string_free(thread->condition, TRUE);
    g_free(thread);
}

static ThreadText *add_thread(GPtrArray *threads)
{
    ThreadText *thread = g_new(ThreadText, 1);
    *thread = (ThreadText){.number = (int)threads->len,
                           .lines = g_ptr_array_new_with_free_func(g_free),
                           .initial = g_string_new(NULL),
                           .condition = g_string_new(NULL)};
    g_ptr_array_add(threads, thread);
    return thread;
}

/* The step that begins with the access that edge `index` leaves. */
static Step step_at(const Cycle *cycle, const CycleValues *values, int index)
{
    const Target *target = cycle->target;
    const Edge *incoming = cycle_edge(cycle, index - 1);
    const Edge *edge = &cycle->edges[index];
    int last = index + (edge->kind == EDGE_UPDATE);
    const Mark *last_mark = cycle->edges[last].mark;
    return (Step){
        .location = values->accesses[index].location,
        .reads = edge->from == ACCESS_READ,
        .writes = cycle->edges[last].from == ACCESS_WRITE,
        .is_atomic = (edge->mark && edge->mark->is_atomic) || (last_mark && last_mark->is_atomic),
        .update = last > index ? &target->updates[edge->row] : NULL,
        .value_read = values->accesses[index].before,
        .operand = values->accesses[last].operand,
        .read_mark = edge->mark && edge->mark->on_read ? edge->mark->on_read : "",
        .write_mark = last_mark && last_mark->on_write ? last_mark->on_write : "",
        .opening = incoming->opening,
        .dependency =
            incoming->kind == EDGE_DEPENDENCY ? &target->dependencies[incoming->row] : NULL,
        .barrier = incoming->kind == EDGE_FENCED ? &target->barriers[incoming->row] : NULL,
        .closing = incoming->closing,
    };
}

static bool write_step(const Target *target, ThreadText *thread, const Step *step, GError **error)
{
    const char *fault = target->write_step(thread, step);
    if (step->is_atomic && step->update && step->update->combination != COMBINE_REPLACE)
        fault = "an exclusive pair only replaces a value";
    if (thread->registers > target->registers)
        fault = "it needs more registers than a thread has";
    return fault == NULL ||
           fail(error, "P%d cannot be written for %s: %s", thread->number, target->name, fault);
}

/* A thread that sees the writes in their order. Fences keep its own reads in theirs. */
static bool write_observer(const Target *target, GPtrArray *threads, const CycleValues *values,
                           int location, GError **error)
{
    ThreadText *thread = add_thread(threads);
    for (int i = 0; i + 1 < values->locations[location].writes; i++) {
        Step step = {.location = location,
                     .reads = true,
                     .value_read = values->locations[location].values[i],
                     .read_mark = "",
                     .write_mark = "",
                     .barrier = i > 0 ? target->barriers : NULL};
        if (!write_step(target, thread, &step, error))
            return false;
    }
    return true;
}

static bool write_threads(const Cycle *cycle, const CycleValues *values, GPtrArray *threads,
                          GError **error)
{
    g_assert(cycle_edge(cycle, -1)->changes_thread);
    ThreadText *thread = NULL;
    for (int i = 0; i < cycle->length; i += cycle->edges[i].kind == EDGE_UPDATE ? 2 : 1) {
        if (thread == NULL || cycle_edge(cycle, i - 1)->changes_thread)
            thread = add_thread(threads);
        Step step = step_at(cycle, values, i);
        if (!write_step(cycle->target, thread, &step, error))
            return false;
    }
    for (int i = 0; i < values->location_count; i++)
        if (values->locations[i].needs_observer &&
            !write_observer(cycle->target, threads, values, i, error))
            return false;
    return true;
}

static void append_functions(const GPtrArray *threads, GString *text)
{
    g_string_append(text, "{}\n\n");
    for (guint i = 0; i < threads->len; i++) {
        ThreadText *thread = threads->pdata[i];
        const char *separator = "";
        g_string_append_printf(text, "P%u(", i);
        for (int location = 0; location < CYCLE_LIMIT; location++) {
            if (thread->by_location[location] == 0)
                continue;
            g_string_append_printf(text, "%satomic_int *%s", separator,
                                   location_name(location).text);
            separator = ", ";
        }
        g_string_append(text, ") {\n");
        while (thread->depth-- > 0)
            thread_line(thread, "}");
        for (guint k = 0; k < thread->lines->len; k++)
            g_string_append_printf(text, "  %s\n", (const char *)thread->lines->pdata[k]);
        g_string_append(text, "}\n\n");
    }
}

static void append_columns(const GPtrArray *threads, GString *text)
{
    g_autofree int *widths = g_new0(int, threads->len);
    guint rows = 0;
    g_string_append(text, "{\n");
    for (guint i = 0; i < threads->len; i++) {
        ThreadText *thread = threads->pdata[i];
        if (thread->initial->len > 0)
            g_string_append_printf(text, "%s\n", g_strchomp(thread->initial->str));
        g_ptr_array_insert(thread->lines, 0, g_strdup_printf("P%u", i));
        rows = MAX(rows, thread->lines->len);
        for (guint k = 0; k < thread->lines->len; k++)
            widths[i] = MAX(widths[i], (int)strlen(thread->lines->pdata[k]));
    }
    g_string_append(text, "}\n");
    for (guint row = 0; row < rows; row++) {
        for (guint i = 0; i < threads->len; i++) {
            const GPtrArray *lines = ((const ThreadText *)threads->pdata[i])->lines;
            g_string_append_printf(text, " %-*s %s", widths[i],
                                   row < lines->len ? (const char *)lines->pdata[row] : "",
                                   i + 1 < threads->len ? "|" : ";\n");
        }
    }
}

static void append_condition(const CycleValues *values, const GPtrArray *threads, GString *text)
{
    static const char AND[] = " /\\ ";
    g_autoptr(GString) terms = g_string_new(NULL);
    for (int i = 0; i < values->location_count; i++) {
        const LocationValues *location = &values->locations[i];
        if (location->writes > 1)
            g_string_append_printf(terms, "%s%s=%d", AND, location_name(i).text,
                                   location->values[location->writes - 1]);
    }
    for (guint i = 0; i < threads->len; i++)
        g_string_append(terms, ((const ThreadText *)threads->pdata[i])->condition->str);
    g_string_append_printf(text, "exists (%s)\n", terms->len ? terms->str + strlen(AND) : "true");
}

char *cycle_test_text(const Cycle *cycle, const char *name, GError **error)
{
    CycleValues values;
    cycle_values(cycle, &values);
    g_autoptr(GPtrArray) threads = g_ptr_array_new_with_free_func(thread_free);
    if (!write_threads(cycle, &values, threads, error))
        return NULL;
    g_autofree char *edges = cycle_spell(cycle);
    GString *text = g_string_new(NULL);
    g_string_printf(text, "%s %s\n\"%s\"\nCycle=%s\n" GENERATOR_LINE "\n", cycle->target->dialect,
                    name, edges, edges);
    (cycle->target->has_functions ? append_functions : append_columns)(threads, text);
    append_condition(&values, threads, text);
    return g_string_free(text, FALSE);
}
