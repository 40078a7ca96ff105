/* Tells an execution as steps. A weak one has no order in which every read sees the latest write,
 * so a step says what it missed. */
#include "litmus/explore/witness/drawing.h"
#include "litmus/explore/witness/steps.h"

typedef struct {
    Candidate *candidate;
    int next[TEST_THREAD_LIMIT]; /* each thread's first event that is not told */
    int latest[CAT_EVENT_LIMIT]; /* of each cell's told writes, the last in coherence order */
    Bits told[ROW_WORD_LIMIT];
} Narrative;

/* The lower, the better it is to tell the event now. */
static int awkwardness(const Narrative *narrative, int index)
{
    const Candidate *candidate = narrative->candidate;
    const CandidateEvent *event = &candidate->events[index];
    if (event->reads && !bits_has(narrative->told, source_of(candidate, index)))
        return 2;
    for (int other = 0; event->writes && other < candidate->universe.events; other++) {
        int seen = source_of(candidate, other);
        if (other != index && !bits_has(narrative->told, other) &&
            is_before(candidate, seen != NONE ? seen : other, index))
            return 1;
    }
    return 0;
}

static int next_event(Narrative *narrative)
{
    const Candidate *candidate = narrative->candidate;
    int best = NONE;
    for (int thread = 0; thread < candidate->test->thread_count; thread++) {
        int event = narrative->next[thread];
        if (event < candidate->starts[thread][candidate->paths[thread]->access_count] &&
            (best == NONE || awkwardness(narrative, event) < awkwardness(narrative, best)))
            best = event;
    }
    if (best != NONE)
        narrative->next[candidate->events[best].thread]++;
    return best;
}

static void describe_read(const Narrative *narrative, int index, GString *effect)
{
    Candidate *candidate = narrative->candidate;
    int source = source_of(candidate, index);
    int latest = narrative->latest[candidate->events[index].cell];
    g_autofree char *read = spell_write(candidate, source, " = ");
    g_autofree char *missed = spell_write(candidate, latest, " = ");
    if (source < candidate->cell_count)
        g_string_append_printf(effect, "reads the initial %s", read);
    else
        g_string_append_printf(effect, "reads %s from P%d", read, candidate->events[source].thread);
    if (!bits_has(narrative->told, source))
        g_string_append(effect, ", whose store is done ahead of its turn");
    else if (latest != source && !candidate->events[index].writes)
        g_string_append_printf(effect, "; nothing orders P%d's %s before this",
                               candidate->events[latest].thread, missed);
}

static void describe_write(Narrative *narrative, int index, GString *effect, uint64_t *memory)
{
    Candidate *candidate = narrative->candidate;
    const CandidateEvent *event = &candidate->events[index];
    const Cell *cell = &candidate->cells[event->cell];
    int *latest = &narrative->latest[event->cell];
    g_autofree char *written = spell_write(candidate, index, " = ");
    g_string_append_printf(effect, "%swrites %s", event->reads ? ", and " : "", written);
    if (is_before(candidate, index, *latest)) {
        g_autofree char *newer = spell_write(candidate, *latest, " = ");
        g_string_append_printf(effect, ", which counts as older than P%d's %s",
                               candidate->events[*latest].thread, newer);
        return;
    }
    *latest = index;
    memory_write(candidate->test, memory, cell->address, cell->size,
                 candidate_written(candidate, index).value);
}

static const char *describe_mark(const CandidateEvent *event)
{
    static const struct {
        Tags tag;
        const char *effect;
    } MARKS[] = {
        {TAG(LOCK_READ) | TAG(READ_UNLOCKED), "finds the lock free"},
        {TAG(LOCK_FAILED) | TAG(READ_LOCKED), "finds the lock taken"},
        {TAG(LOCK_WRITE), "takes the lock"},
        {TAG(UNLOCK), "releases the lock"},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(MARKS); i++)
        if ((event->access->tags & MARKS[i].tag) != 0)
            return MARKS[i].effect;
    return "passes the fence";
}

json_t *candidate_steps(Candidate *candidate, const CatEdge *race)
{
    const Test *test = candidate->test;
    Narrative narrative = {.candidate = candidate};
    for (int cell = 0; cell < candidate->cell_count; cell++)
        bits_add(narrative.told, narrative.latest[cell] = cell);
    for (int thread = 0; thread < test->thread_count; thread++)
        narrative.next[thread] = candidate->starts[thread][0];
    json_t *steps = json_array();
    g_autofree uint64_t *memory = g_memdup2(test->memory, 8 * ((size_t)test->words + 1));
    for (int index; (index = next_event(&narrative)) != NONE; bits_add(narrative.told, index)) {
        const CandidateEvent *event = &candidate->events[index];
        g_autoptr(GString) effect =
            g_string_new(event->reads || event->writes ? "" : describe_mark(event));
        if (event->reads)
            describe_read(&narrative, index, effect);
        if (event->writes)
            describe_write(&narrative, index, effect, memory);
        if (race != NULL && (race->from == index || race->to == index) &&
            bits_has(narrative.told, race->from + race->to - index))
            g_string_append(effect, " (a data race)");
        json_array_append_new(
            steps, step_new(test, event->thread, event->access->op, effect->str, memory));
    }
    return steps;
}
