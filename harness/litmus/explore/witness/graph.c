#include "litmus/explore/witness/drawing.h"
#include "litmus/explore/witness/steps.h"
#include "litmus/load/state.h"
#include "memory/execution.h"

typedef struct {
    Candidate *candidate;
    json_t *graph;
    int numbers[CAT_EVENT_LIMIT]; /* in the graph; NONE for an initial write that is left out */
} Drawing;

char *spell_write(Candidate *candidate, int write, const char *separator)
{
    const Cell *cell = &candidate->cells[candidate->events[write].cell];
    PartialValue written = candidate_written(candidate, write);
    if (written.knowledge == VALUE_IS_KNOWN)
        return spell_access(candidate->test, cell->address, separator, written.value,
                            (IntType){cell->size, false});
    GString *text = g_string_new(NULL);
    spell_address(candidate->test, cell->address, text);
    return g_string_free(g_string_append(g_string_append(text, separator), "?"), FALSE);
}

/* Its orders and tags, by the names that a model knows them by. */
static char *spell_marks(const Test *test, const PathAccess *access)
{
    GString *text = g_string_new(access->annotation);
    for (int tag = 0; tag < TAG_COUNT; tag++)
        if ((access->tags & bit(tag)) != 0 && !(tag == TAG_X && (access->tags & TAG(AMO))))
            g_string_append_printf(text, "%s%s", text->len > 0 ? ", " : "", TAG_NAMES[tag]);
    if (text->len == 0 && test_has_c11_events(test) && access->order != ORDER_RELAXED)
        g_string_append(text, access->order == ORDER_PLAIN
                                  ? "plain"
                                  : ORDER_NAMES[access->order] + strlen("memory_order_"));
    return g_string_free(text, FALSE);
}

static char *spell_event(Candidate *candidate, int index)
{
    const CandidateEvent *event = &candidate->events[index];
    g_autofree char *marks = event->access ? spell_marks(candidate->test, event->access) : NULL;
    GString *text = g_string_new(NULL);
    if (event->reads) {
        g_autofree char *read = spell_write(candidate, source_of(candidate, index), "=");
        g_string_append_printf(text, "R %s", read);
    }
    if (event->writes) {
        g_autofree char *written = spell_write(candidate, index, "=");
        g_string_append_printf(text, "%sW %s", event->reads ? " " : "", written);
    }
    if (event->cell == NONE) {
        g_string_append_printf(text, "F %s", marks);
    } else if (text->len == 0) {
        g_string_append_printf(text, "%s ", marks);
        spell_address(candidate->test, candidate->cells[event->cell].address, text);
    } else if (marks != NULL && *marks != '\0') {
        g_string_append_printf(text, " (%s)", marks);
    }
    return g_strchomp(g_string_free(text, FALSE));
}

static int add_event(Drawing *drawing, int index)
{
    const CandidateEvent *event = &drawing->candidate->events[index];
    g_autofree char *text = spell_event(drawing->candidate, index);
    ExecutionEvent drawn = {INITIAL_THREAD, EVENT_STORE, .text = text};
    if (event->access != NULL) {
        const Statement *statement = &drawing->candidate->test->threads[event->thread]
                                          .statements[event->access->op->statement];
        drawn.thread = event->thread;
        drawn.kind = event->reads    ? (event->writes ? EVENT_UPDATE : EVENT_LOAD)
                     : event->writes ? EVENT_STORE
                                     : EVENT_FENCE;
        drawn.line = statement->line;
        drawn.source = statement->text;
    }
    return execution_add_event(drawing->graph, drawn);
}

static bool is_needed(const Candidate *candidate, int event, const GArray *cycle)
{
    for (int read = candidate->cell_count; read < candidate->universe.events; read++)
        if (source_of(candidate, read) == event)
            return true;
    for (guint i = 0; cycle != NULL && i < cycle->len; i++)
        if (g_array_index(cycle, CatEdge, i).from == event ||
            g_array_index(cycle, CatEdge, i).to == event)
            return true;
    return event >= candidate->cell_count;
}

static void add_edge(Drawing *drawing, CatEdge edge, bool marked)
{
    if (edge.from != NONE && edge.to != NONE && (marked || edge.from != edge.to) &&
        drawing->numbers[edge.from] != NONE)
        execution_add_edge(drawing->graph, drawing->numbers[edge.from], drawing->numbers[edge.to],
                           edge.relation, marked);
}

static int next_write(const Candidate *candidate, int write)
{
    int next = NONE;
    FOR_EACH_BIT (later, ROW(candidate->universe, candidate->co, write), candidate->universe.words)
        if (next == NONE || is_before(candidate, later, next))
            next = later;
    return next;
}

/* Every event after a branch has a control dependency on it; only the first gets an edge. */
static void add_dependencies(Drawing *drawing, int to)
{
    static const char *const NAMES[] = {
        [DEPENDENCY_ADDRESS] = "addr", [DEPENDENCY_DATA] = "data", [DEPENDENCY_CONTROL] = "ctrl"};
    const CandidateEvent *event = &drawing->candidate->events[to];
    const int16_t *starts = drawing->candidate->starts[event->thread];
    for (size_t kind = 0; kind < G_N_ELEMENTS(NAMES); kind++) {
        AccessSet after = event->access->after[kind];
        if (kind == DEPENDENCY_CONTROL && to > starts[0] && !event->writes)
            after &= ~event[-1].access->after[kind];
        for (int access = 0; after != 0; after >>= 1, access++)
            if ((after & 1) != 0 && starts[access] != event->paired_read)
                add_edge(drawing, (CatEdge){starts[access], to, NAMES[kind]}, false);
    }
    add_edge(drawing, (CatEdge){event->paired_read, to, "rmw"}, false);
}

json_t *candidate_graph(Candidate *candidate, const GArray *cycle)
{
    Drawing drawing = {candidate, .graph = execution_new()};
    int events = candidate->universe.events;
    for (int i = 0; i < events; i++)
        drawing.numbers[i] = is_needed(candidate, i, cycle) ? add_event(&drawing, i) : NONE;
    /* First, so that the marked edges are listed in their order round the cycle. */
    for (guint i = 0; cycle != NULL && i < cycle->len; i++)
        add_edge(&drawing, g_array_index(cycle, CatEdge, i), true);
    for (int i = 0; i < events; i++) {
        int source = source_of(candidate, i);
        add_edge(&drawing, (CatEdge){source, i, "rf"}, false);
        add_edge(&drawing, (CatEdge){i, next_write(candidate, i), "co"}, false);
        if (source != NONE)
            add_edge(&drawing, (CatEdge){i, next_write(candidate, source), "fr"}, false);
        if (i >= candidate->cell_count)
            add_dependencies(&drawing, i);
    }
    return drawing.graph;
}
