#include "graphs/account/wording.h"

#include "base/text.h"

#include <inttypes.h>
#include <string.h>

static GPtrArray *lines_in(const char *text)
{
    GPtrArray *lines = g_ptr_array_new_with_free_func(g_free);

    for (const char *end; text != NULL && *text != '\0'; text = end + (*end != '\0')) {
        end = strchrnul(text, '\n');
        g_ptr_array_add(lines, g_strstrip(g_strndup(text, (size_t)(end - text))));
    }
    return lines;
}

Wording wording_new(const Graph *graph, const Symbols *symbols)
{
    const GraphTask *task = graph->histories->task;
    GHashTable *files =
        g_hash_table_new_full(g_str_hash, g_str_equal, NULL, (GDestroyNotify)g_ptr_array_unref);

    if (task->text != NULL)
        g_hash_table_insert(files, (char *)task->label, lines_in(task->text));
    return (Wording){graph, symbols, files};
}

void wording_clear(Wording *wording)
{
    g_hash_table_unref(wording->files);
}

SourceLine line_of(const Wording *wording, const Event *event, const CallPath *calls)
{
    if (event->pc == NULL)
        return (SourceLine){0};
    SourceLine line = symbols_source(wording->symbols, event->pc, calls);
    g_autofree char *own = g_canonicalize_filename(wording->graph->histories->task->label, NULL);
    g_autofree char *file = line.file != NULL ? g_canonicalize_filename(line.file, NULL) : NULL;

    line.file = g_strcmp0(file, own) == 0 ? NULL : line.file;
    return line;
}

char *line_name(const Wording *wording, const Event *event, const CallPath *calls)
{
    SourceLine line = line_of(wording, event, calls);

    if (line.line == 0)
        return g_strdup("a line of a library");
    return line.file != NULL ? g_strdup_printf("%s:%d", line.file, line.line)
                             : g_strdup_printf("line %d", line.line);
}

const char *line_text(const Wording *wording, SourceLine line)
{
    const char *file = line.file != NULL ? line.file : wording->graph->histories->task->label;
    GPtrArray *lines = g_hash_table_lookup(wording->files, file);

    if (lines == NULL) {
        g_autofree char *text = text_read(file, NULL);
        g_hash_table_insert(wording->files, (char *)file, lines = lines_in(text));
    }
    return line.line > 0 && (guint)line.line <= lines->len ? lines->pdata[line.line - 1] : NULL;
}

char *thread_name(const Wording *wording, int thread)
{
    const Graph *graph = wording->graph;
    const GraphEvent *spawn = graph->last[thread];

    if (thread == 0 && graph->histories->task->threads == 0)
        return g_strdup("T0 (main)");
    while (spawn != NULL && spawn->thread == thread)
        spawn = spawn->po_before;
    Block code = {spawn != NULL ? (char *)spawn->at->event.expected : NULL, 1};
    g_autofree char *function =
        probe_region(code.start, code.size) != NULL ? symbols_name(wording->symbols, code) : NULL;
    return function != NULL && g_regex_match_simple("^[A-Za-z]\\w*$", function, 0, 0)
               ? g_strdup_printf("T%d (%s)", thread, function)
               : g_strdup_printf("T%d", thread);
}

static Block bytes_of(const History *access)
{
    return (Block){access->event.address, access->size};
}

char *variable_name(const Wording *wording, const History *access)
{
    if (access->cell->bytes.start == NULL)
        return g_strdup("(data)");
    char *name = symbols_name(wording->symbols, bytes_of(access));
    /* The fields of the C library's types mean nothing to their users. */
    char *hidden = is_inside_call(access) ? strstr(name, ".__") : NULL;
    hidden = hidden != NULL ? hidden : strstr(name, "._M_");
    if (hidden != NULL)
        *hidden = '\0';
    return name;
}

char *value_text(const Wording *wording, const History *access, WideValue value)
{
    WideValue part = history_part(access, value);

    if (access->size > sizeof(uint64_t))
        return g_strdup_printf("{%#" PRIx64 ", %#" PRIx64 "}", (uint64_t)part,
                               (uint64_t)(part >> 64));
    return symbols_value(wording->symbols, bytes_of(access), (uint64_t)part);
}

bool is_inside_call(const History *at)
{
    const char *call = at->event.text;
    return call != NULL &&
           (at->event.internal || at->kind == EVENT_CHOICE ||
            (at->cell != NULL && g_regex_match_simple("^(pthread|sem|mtx|cnd)_", call, 0, 0)));
}

static char *order_remark(const GraphEvent *event)
{
    const char *name = ORDER_NAMES[event->order];
    return name != NULL ? g_strdup_printf(" (%s)", name + strlen("memory_order_")) : g_strdup("");
}

static char *missed_remark(const Wording *wording, TimedEvent timed)
{
    const GraphEvent *missed = timed.missed;
    bool is_buffered = wording->graph->stores != STORES_BY_HAPPENS_BEFORE;

    if (missed == NULL)
        return g_strdup("");
    if (timed.write != NULL)
        return g_strdup_printf(", ordered before T%d's store", missed->thread);
    g_autofree char *value = value_text(wording, timed.event->at, missed->value);
    return g_strdup_printf(", missing T%d's %sstore of %s", missed->thread,
                           is_buffered ? "buffered " : "", value);
}

static EventWords access_words(const Wording *wording, TimedEvent timed)
{
    const GraphEvent *event = timed.event;
    const History *at = event->at;
    g_autofree char *name = variable_name(wording, at);
    g_autofree char *order = order_remark(at->merges && timed.write ? timed.write : event);
    g_autofree char *missed = missed_remark(wording, timed);
    g_autofree char *old = event->source ? value_text(wording, at, event->source->value) : NULL;
    g_autofree char *new = timed.write ? value_text(wording, at, timed.write->value) : NULL;

    if (at->event.kind == EVENT_STORE && new != NULL)
        return (EventWords){"store",
                            g_strdup_printf("stores %s = %s%s%s", name, new, order, missed),
                            g_strdup_printf("W %s=%s%s", name, new, order)};
    if (new != NULL)
        return (EventWords){"update",
                            g_strdup_printf("updates %s from %s to %s%s", name, old, new, order),
                            g_strdup_printf("U %s=%s>%s%s", name, old, new, order)};
    char *label = g_strdup_printf("R %s=%s%s", name, old, order);
    if (at->event.kind != EVENT_UPDATE || event->after->updated)
        return (EventWords){"load", g_strdup_printf("loads %s = %s%s%s", name, old, order, missed),
                            label};
    const char *finds = event->after->spurious ? "for no reason (it is weak), though it finds"
                        : update_compares(at->event.update) ? "finding"
                                                            : "as it already holds";
    return (EventWords){
        "update", g_strdup_printf("fails to swap %s, %s %s%s", name, finds, old, missed), label};
}

static EventWords call_words(const Wording *wording, TimedEvent timed)
{
    const GraphEvent *event = timed.event;
    const char *call = event->at->event.text;
    const Region *region = event->cell ? probe_region(event->cell->bytes.start, 0) : NULL;
    bool is_named = region != NULL && region->kind != REGION_LIBRARY;
    g_autofree char *name = is_named ? variable_name(wording, event->at) : NULL;
    char *label = is_named ? g_strdup_printf("%s(%s)", call, name) : g_strdup(call);

    if (event->kind == EVENT_CHOICE && event->after->answer != 0 && strstr(call, "wait") != NULL)
        return (EventWords){"call", g_strdup_printf("wakes for no reason in %s", call), label};
    if (event->cell != NULL && !is_named && event->at->event.blocks && strstr(call, "wait") != NULL)
        return (EventWords){"call", g_strdup_printf("is woken in %s", call), label};
    return (EventWords){"call", g_strdup_printf("calls %s", label), label};
}

static EventWords same_words(const char *kind, char *text)
{
    return (EventWords){kind, text, g_strdup(text)};
}

static EventWords phase_words(const Event *event)
{
    bool reads = event->operand == WAY_READ_LOCK;

    if (event->kind == EVENT_REQUEST)
        return same_words("request", g_strdup("asks for the lock"));
    return same_words(event->kind == EVENT_ENTER ? "enter" : "leave",
                      g_strdup_printf("%s %s", event->kind == EVENT_ENTER ? "enters" : "leaves",
                                      reads ? "as a reader" : "the critical section"));
}

static EventWords heap_words(const Wording *wording, const GraphEvent *event)
{
    const Event *block = &(event->source != NULL ? event->source : event)->at->event;
    g_autofree char *name = symbols_name(wording->symbols, (Block){block->address, block->size});

    return event->kind == EVENT_FREE
               ? same_words("free", g_strdup_printf("frees %s", name))
               : same_words("allocate", g_strdup_printf("allocates %s", name));
}

EventWords event_words(const Wording *wording, TimedEvent timed)
{
    const GraphEvent *event = timed.event;

    if (event_marks_phase(&event->at->event))
        return phase_words(&event->at->event);
    if (is_inside_call(event->at))
        return call_words(wording, timed);
    if (event->cell != NULL)
        return access_words(wording, timed);
    if (event->kind == EVENT_ALLOCATE || event->kind == EVENT_FREE)
        return heap_words(wording, event);
    if (event->kind == EVENT_SPAWN && event->after->spawned != NULL) {
        g_autofree char *name = thread_name(wording, event->after->spawned->thread);
        return same_words("spawn", g_strdup_printf("starts %s", name));
    }
    if (event->kind == EVENT_JOIN)
        return same_words("join", g_strdup_printf("joins T%d", event->source->thread));
    if (event->kind != EVENT_FENCE && event->kind != EVENT_DRAIN)
        return (EventWords){0};
    g_autofree char *order = event->kind == EVENT_FENCE ? order_remark(event) : g_strdup("");
    return (EventWords){"fence", g_strdup_printf("passes a fence%s", order),
                        g_strdup_printf("F%s", order)};
}

void event_words_clear(EventWords *words)
{
    g_free(words->action);
    g_free(words->label);
}
