#include "litmus/explore/rc11_steps.h"

#include "litmus/explore/steps.h"

static char *spell_write(const Test *test, const GraphEvent *write)
{
    IntType type = test->locations[address_location(write->address)].type;
    return spell_access(test, write->address, " = ", write->value, type);
}

static void describe_read(const Graph *graph, const Test *test, int index, GString *effect)
{
    const GraphEvent *event = &graph->events[index];
    const GraphEvent *source = &graph->events[event->source];
    g_autofree char *read = spell_write(test, source);
    if (source->thread == NONE)
        g_string_append_printf(effect, "reads the initial %s", read);
    else
        g_string_append_printf(effect, "reads %s from P%d", read, source->thread);
    const GraphEvent *latest = graph_final_write(graph, event->cell, index);
    if (latest != source && !event->writes) {
        g_autofree char *missed = spell_write(test, latest);
        g_string_append_printf(effect, "; nothing orders P%d's %s before this", latest->thread,
                               missed);
    }
}

static void describe_write(const Graph *graph, const Test *test, int index, GString *effect)
{
    const GraphEvent *event = &graph->events[index];
    g_autofree char *written = spell_write(test, event);
    g_string_append_printf(effect, "%swrites %s", event->reads ? ", and " : "", written);
    const GraphEvent *latest = graph_final_write(graph, event->cell, index + 1);
    if (latest != event) {
        g_autofree char *newer = spell_write(test, latest);
        g_string_append_printf(effect, ", which counts as older than P%d's %s", latest->thread,
                               newer);
    }
}

static void describe_event(const Graph *graph, const Test *test, int index, GString *effect)
{
    const GraphEvent *event = &graph->events[index];
    if (event->cell == NONE)
        g_string_append(effect, "passes the fence");
    if (event->reads)
        describe_read(graph, test, index, effect);
    if (event->writes)
        describe_write(graph, test, index, effect);
    if (event->racy && !event[-1].racy)
        g_string_append(effect, " (a data race)");
}

json_t *graph_steps(const Graph *graph, const Test *test)
{
    json_t *steps = json_array();
    g_autofree uint64_t *memory = g_memdup2(test->memory, 8 * ((size_t)test->words + 1));
    for (int i = 0; i < graph->count; i++) {
        const GraphEvent *event = &graph->events[i];
        if (event->thread == NONE)
            continue;
        if (event->writes)
            memory_write(test, memory, event->address, event->op->type.size,
                         graph_final_write(graph, event->cell, i + 1)->value);
        g_autoptr(GString) effect = g_string_new(NULL);
        describe_event(graph, test, i, effect);
        json_array_append_new(steps, step_new(test, event->thread, event->op, effect->str, memory));
    }
    return steps;
}
