#include "reports/execution/naming.h"

#include <math.h>

enum { LETTERS = 26, MOST_THREADS = 4096 };

Formatted event_letter(size_t number)
{
    Formatted letter = {0};
    size_t length = 0;
    for (size_t rest = number + 1; rest > 0; rest = (rest - 1) / LETTERS)
        letter.text[length++] = (char)('a' + (rest - 1) % LETTERS);
    g_strreverse(letter.text);
    return letter;
}

const json_t *event_at(const json_t *graph, size_t number)
{
    return json_array_get(json_object_get(graph, "events"), number);
}

size_t edge_end(const json_t *graph, const json_t *edge, const char *end)
{
    size_t count = json_array_size(json_object_get(graph, "events"));
    double number = record_number(edge, end);
    return number >= 0 && number < (double)count ? (size_t)number : count;
}

char *event_caption(const json_t *graph, size_t number)
{
    return g_strdup_printf("%s: %s", event_letter(number).text,
                           record_text(event_at(graph, number), "text"));
}

char *event_place(const json_t *event)
{
    double line = record_number(event, "line");
    if (isnan(line))
        return g_strdup("");
    if (!*record_text(event, "file"))
        return g_strdup_printf("line %.0f", line);
    g_autofree char *name = g_path_get_basename(record_text(event, "file"));
    return g_strdup_printf("%s:%.0f", name, line);
}

char *thread_caption(const json_t *graph, int thread)
{
    const char *name = text_of(json_array_get(json_object_get(graph, "threads"), (size_t)thread));
    return *name ? g_strdup(name) : g_strdup_printf("P%d", thread);
}

json_t *events_by_thread(const json_t *graph, json_t **initial)
{
    g_autoptr(json_t) all = json_array();
    *initial = json_array();
    FOR_EACH (event, json_object_get(graph, "events")) {
        double thread = record_number(event, "thread");
        bool has_thread = thread >= 0 && thread < MOST_THREADS;
        while (has_thread && json_array_size(all) <= (size_t)thread)
            json_array_append_new(all, json_array());
        json_array_append_new(has_thread ? json_array_get(all, (size_t)thread) : *initial,
                              json_integer((json_int_t)event_index));
    }
    json_t *columns = json_array();
    FOR_EACH (column, all)
        if (json_array_size(column) > 0)
            json_array_append(columns, column);
    return columns;
}

int column_thread(const json_t *graph, const json_t *column)
{
    size_t first = (size_t)json_integer_value(json_array_get(column, 0));
    return (int)record_number(event_at(graph, first), "thread");
}
