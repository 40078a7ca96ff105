#include "memory/execution.h"

json_t *execution_new(void)
{
    return json_pack("{s[]s[]s[]}", "threads", "events", "edges");
}

void execution_name_thread(json_t *execution, const char *name)
{
    json_array_append_new(json_object_get(execution, "threads"), json_text(name));
}

static const char *kind_name(EventKind kind)
{
    static const char *const NAMES[EVENT_KIND_COUNT] = {
        [EVENT_LOAD] = "load",
        [EVENT_STORE] = "store",
        [EVENT_UPDATE] = "update",
        [EVENT_FENCE] = "fence",
    };
    return NAMES[kind] ? NAMES[kind] : "other";
}

int execution_add_event(json_t *execution, ExecutionEvent event)
{
    json_t *events = json_object_get(execution, "events");
    json_t *added = json_object();
    json_object_set_new(added, "thread",
                        event.thread == INITIAL_THREAD ? json_null() : json_integer(event.thread));
    record_set_text(added, "kind", kind_name(event.kind));
    record_set_text(added, "text", event.text);
    record_set_text(added, "file", event.file);
    json_object_set_new(added, "line", event.line > 0 ? json_integer(event.line) : json_null());
    record_set_text(added, "source", event.source);
    record_set_flag(added, "marked", event.marked);
    json_array_append_new(events, added);
    return (int)json_array_size(events) - 1;
}

void execution_add_edge(json_t *execution, int from, int to, const char *relation, bool marked)
{
    size_t events = json_array_size(json_object_get(execution, "events"));
    g_assert(from >= 0 && (size_t)from < events && to >= 0 && (size_t)to < events);
    json_t *edges = json_object_get(execution, "edges");
    for (size_t i = 0; i < json_array_size(edges); i++) {
        json_t *edge = json_array_get(edges, i);
        if (record_number(edge, "from") == from && record_number(edge, "to") == to &&
            record_is(edge, "relation", relation)) {
            record_set_flag(edge, "marked", marked || record_flag(edge, "marked"));
            return;
        }
    }
    json_array_append_new(edges, json_pack("{sisisosb}", "from", from, "to", to, "relation",
                                           json_text(relation), "marked", marked));
}
