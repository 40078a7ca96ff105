/* The sets and relations of a candidate that a model may name. */
#include "litmus/explore/candidates/candidate.h"

typedef struct {
    Candidate *candidate;
    Universe universe;
    int argument;
    bool upper;
    Bits *out;
} Request;

typedef enum {
    CLASS_READ,
    CLASS_WRITE,
    CLASS_MEMORY,
    CLASS_FENCE,
    CLASS_INITIAL,
    CLASS_UPDATE,
    CLASS_NON_ATOMIC,
} EventClass;

static bool is_c11_atomic(const Test *test, const CandidateEvent *event)
{
    return test_has_c11_events(test) && event->access && event->cell != NONE &&
           event->access->order != ORDER_PLAIN;
}

/* C's read-modify-writes are locked instructions, even when they fail. */
static Tags tags_of(const Test *test, const CandidateEvent *event)
{
    const PathAccess *access = event->access;
    if (!is_c11_atomic(test, event))
        return access ? access->tags : 0;
    return access->tags | TAG(A) | (op_event_kind(access->op) == EVENT_UPDATE ? TAG(X) : 0);
}

static void fill_class(const Request *request)
{
    const Test *test = request->candidate->test;
    for (int i = 0; i < request->universe.events; i++) {
        const CandidateEvent *event = &request->candidate->events[i];
        const bool classes[] = {
            [CLASS_READ] = event->reads,
            [CLASS_WRITE] = event->writes,
            [CLASS_MEMORY] = event->reads || event->writes,
            [CLASS_FENCE] = event->cell == NONE,
            [CLASS_INITIAL] = event->access == NULL,
            [CLASS_UPDATE] = (event->reads && event->writes) ||
                             (test->macros && event->access && (event->access->tags & TAG(X))),
            [CLASS_NON_ATOMIC] =
                request->argument == CLASS_NON_ATOMIC && !is_c11_atomic(test, event),
        };
        if (classes[request->argument])
            bits_add(request->out, i);
    }
}

static void fill_order(const Request *request)
{
    const Candidate *candidate = request->candidate;
    for (int i = candidate->cell_count; i < request->universe.events; i++)
        if (candidate->events[i].access->order == (Order)request->argument)
            bits_add(request->out, i);
}

static void fill_tagged(const Request *request)
{
    const Candidate *candidate = request->candidate;
    if (((candidate->tags | TAG(A) | TAG(X)) & bit(request->argument)) == 0)
        return;
    for (int i = candidate->cell_count; i < request->universe.events; i++)
        if (tags_of(candidate->test, &candidate->events[i]) & bit(request->argument))
            bits_add(request->out, i);
}

static void add_range(Bits *row, int first, int end)
{
    for (; first < end; first = (first | 63) + 1) {
        Bits from_first = ~(Bits)0 << first % 64;
        row[first / 64] |=
            end - first / 64 * 64 >= 64 ? from_first : from_first & (bit(end % 64) - 1);
    }
}

typedef enum { SPAN_LATER, SPAN_THREAD, SPAN_OTHERS, SPAN_ACCESS, SPAN_INSTRUCTION } Span;

/* Relates the events of one access to a range of events. */
static void add_span(const Request *request, int thread, int access)
{
    const Path *path = request->candidate->paths[thread];
    const int16_t *starts = request->candidate->starts[thread];
    int first = access;
    int end = access + 1;
    while (first > 0 && path->accesses[first].same_instruction)
        first--;
    while (end < path->access_count && path->accesses[end].same_instruction)
        end++;
    /* The two halves of an exclusive pair are one access. */
    bool is_whole = path->accesses[access].op->link != 0;
    const int ranges[][2] = {
        [SPAN_LATER] = {starts[end], starts[path->access_count]},
        [SPAN_THREAD] = {starts[0], starts[path->access_count]},
        [SPAN_OTHERS] = {0, starts[0]},
        [SPAN_ACCESS] = {starts[is_whole ? first : access], starts[is_whole ? end : access + 1]},
        [SPAN_INSTRUCTION] = {starts[first], starts[end]},
    };
    for (int event = starts[access]; event < starts[access + 1]; event++) {
        Bits *row = ROW(request->universe, request->out, event);
        add_range(row, ranges[request->argument][0], ranges[request->argument][1]);
        if (request->argument == SPAN_OTHERS)
            add_range(row, starts[path->access_count], request->universe.events);
    }
}

static void fill_span(const Request *request)
{
    const Candidate *candidate = request->candidate;
    for (int i = 0; i < candidate->cell_count; i++) {
        Bits *row = ROW(request->universe, request->out, i);
        if (request->argument == SPAN_OTHERS)
            add_range(row, candidate->cell_count, request->universe.events);
        else if (request->argument != SPAN_LATER)
            bits_add(row, i);
    }
    for (int thread = 0; thread < candidate->test->thread_count; thread++)
        for (int access = 0; access < candidate->paths[thread]->access_count; access++)
            add_span(request, thread, access);
}

static void fill_location(const Request *request)
{
    for (int i = 0; i < request->universe.events; i++) {
        int cell = request->candidate->events[i].cell;
        for (int word = 0; cell != NONE && word < request->universe.words; word++)
            ROW(request->universe, request->out, i)
        [word] = request->candidate->cells[cell].events[word];
    }
}

static void fill_dependency(const Request *request)
{
    const Candidate *candidate = request->candidate;
    for (int to = candidate->cell_count; to < request->universe.events; to++) {
        const CandidateEvent *event = &candidate->events[to];
        const int16_t *starts = candidate->starts[event->thread];
        for (AccessSet rest = event->access->after[request->argument]; rest; rest >>= 1, starts++)
            for (int from = starts[0]; (rest & 1) != 0 && from < starts[1]; from++)
                relation_add(request->universe, request->out, from, to);
    }
}

typedef enum { PAIR_ANY, PAIR_ONE_INSTRUCTION, PAIR_COMPUTED, PAIR_COMPARED } PairKind;

static void fill_pairs(const Request *request)
{
    const Candidate *candidate = request->candidate;
    for (int write = candidate->cell_count; write < request->universe.events; write++) {
        const CandidateEvent *event = &candidate->events[write];
        if (event->paired_read == NONE || event->reads)
            continue;
        const Op *op = event->access->op;
        bool is_whole = op_reads(op) || (event->access->tags & TAG(AMO)) != 0;
        const bool kinds[] = {
            [PAIR_ANY] = true,
            [PAIR_ONE_INSTRUCTION] = is_whole,
            [PAIR_COMPUTED] = op->action == DO_UPDATE && op->operation != OPERATOR_RIGHT,
            [PAIR_COMPARED] = is_whole && op->action != DO_UPDATE,
        };
        if (kinds[request->argument])
            relation_add(request->universe, request->out, event->paired_read, write);
    }
}

static void fill_reads_from(const Request *request)
{
    const Candidate *candidate = request->candidate;
    for (int read = candidate->cell_count; read < request->universe.events; read++) {
        const CandidateEvent *event = &candidate->events[read];
        if (event->source != 0)
            relation_add(request->universe, request->out, source_of(candidate, read), read);
        else if (request->upper && event->reads)
            FOR_EACH_BIT (write, candidate->cells[event->cell].writes, request->universe.words)
                relation_add(request->universe, request->out, write, read);
    }
}

static void fill_coherence(const Request *request)
{
    const Candidate *candidate = request->candidate;
    Universe universe = request->universe;
    memcpy(request->out, candidate->co, sizeof(Bits) * shape_words(universe, SHAPE_RELATION));
    for (int cell = 0; request->upper && cell < candidate->cell_count; cell++)
        FOR_EACH_BIT (write, candidate->cells[cell].ordered, universe.words)
            FOR_EACH_BIT (other, candidate->cells[cell].ordered, universe.words)
                if (write != other && !is_before(candidate, other, write))
                    relation_add(universe, request->out, write, other);
}

static bool may_be_last(const Request *request, const Cell *cell, int write)
{
    return cell->last == (uint64_t)write + 1 ||
           (request->upper && cell->is_observed && cell->last == 0);
}

static void fill_final_writes(const Request *request)
{
    const Candidate *candidate = request->candidate;
    for (const Cell *cell = candidate->cells; cell < candidate->cells + candidate->cell_count;
         cell++)
        FOR_EACH_BIT (write, cell->writes, request->universe.words)
            if (may_be_last(request, cell, write))
                bits_add(request->out, write);
}

/* What any coherence order has: the initial write is first, and the final one last. */
static void fill_coherence_base(const Request *request)
{
    const Candidate *candidate = request->candidate;
    for (int i = 0; i < candidate->cell_count; i++)
        FOR_EACH_BIT (write, candidate->cells[i].writes, request->universe.words)
            FOR_EACH_BIT (other, candidate->cells[i].writes, request->universe.words)
                if (write != other &&
                    (write == i || may_be_last(request, &candidate->cells[i], other)))
                    relation_add(request->universe, request->out, write, other);
}

static void fill_unequal_values(const Request *request)
{
    Candidate *candidate = request->candidate;
    PartialValue values[CAT_EVENT_LIMIT];
    for (int i = 0; i < request->universe.events; i++) {
        const PathAccess *access = candidate->events[i].access;
        values[i] = access
                        ? candidate_value(candidate, access->reads ? access->read : access->written)
                        : candidate_written(candidate, i);
        for (int j = 0; j < i; j++) {
            bool are_known =
                values[i].knowledge == VALUE_IS_KNOWN && values[j].knowledge == VALUE_IS_KNOWN;
            if (are_known ? values[i].value != values[j].value : request->upper) {
                relation_add(request->universe, request->out, i, j);
                relation_add(request->universe, request->out, j, i);
            }
        }
    }
}

static const struct {
    CatInput input;
    void (*fill)(const Request *request);
    int argument;
} INPUTS[] = {
    {{"R", SHAPE_SET, false}, fill_class, CLASS_READ},
    {{"W", SHAPE_SET, false}, fill_class, CLASS_WRITE},
    {{"M", SHAPE_SET, false}, fill_class, CLASS_MEMORY},
    {{"F", SHAPE_SET, false}, fill_class, CLASS_FENCE},
    {{"IW", SHAPE_SET, false}, fill_class, CLASS_INITIAL},
    {{"RMW", SHAPE_SET, false}, fill_class, CLASS_UPDATE},
    {{"NA", SHAPE_SET, false}, fill_class, CLASS_NON_ATOMIC},
    {{"RLX", SHAPE_SET, false}, fill_order, ORDER_RELAXED},
    {{"CON", SHAPE_SET, false}, fill_order, ORDER_CONSUME},
    {{"ACQ", SHAPE_SET, false}, fill_order, ORDER_ACQUIRE},
    {{"REL", SHAPE_SET, false}, fill_order, ORDER_RELEASE},
    {{"ACQ_REL", SHAPE_SET, false}, fill_order, ORDER_ACQ_REL},
    {{"SC", SHAPE_SET, false}, fill_order, ORDER_SEQ_CST},
    {{"FW", SHAPE_SET, true}, fill_final_writes, 0},
    {{"po", SHAPE_RELATION, false}, fill_span, SPAN_LATER},
    {{"int", SHAPE_RELATION, false}, fill_span, SPAN_THREAD},
    {{"ext", SHAPE_RELATION, false}, fill_span, SPAN_OTHERS},
    {{"si", SHAPE_RELATION, false}, fill_span, SPAN_ACCESS},
    {{"same-instance", SHAPE_RELATION, false}, fill_span, SPAN_INSTRUCTION},
    {{"loc", SHAPE_RELATION, false}, fill_location, 0},
    {{"addr", SHAPE_RELATION, false}, fill_dependency, DEPENDENCY_ADDRESS},
    {{"data", SHAPE_RELATION, false}, fill_dependency, DEPENDENCY_DATA},
    {{"ctrl", SHAPE_RELATION, false}, fill_dependency, DEPENDENCY_CONTROL},
    {{"pick-addr", SHAPE_RELATION, false}, fill_dependency, DEPENDENCY_PICK_ADDRESS},
    {{"pick-data", SHAPE_RELATION, false}, fill_dependency, DEPENDENCY_PICK_DATA},
    {{"pick-ctrl", SHAPE_RELATION, false}, fill_dependency, DEPENDENCY_PICK_CONTROL},
    {{"rmw", SHAPE_RELATION, false}, fill_pairs, PAIR_ANY},
    {{"amo", SHAPE_RELATION, false}, fill_pairs, PAIR_ONE_INSTRUCTION},
    {{"iico_data", SHAPE_RELATION, false}, fill_pairs, PAIR_COMPUTED},
    {{"iico_ctrl", SHAPE_RELATION, false}, fill_pairs, PAIR_COMPARED},
    {{"rf", SHAPE_RELATION, true}, fill_reads_from, 0},
    {{"co", SHAPE_RELATION, true}, fill_coherence, 0},
    {{"co0", SHAPE_RELATION, true}, fill_coherence_base, 0},
    {{"unequal-values", SHAPE_RELATION, true}, fill_unequal_values, 0},
};

enum { FIRST_TAG = G_N_ELEMENTS(INPUTS) };

/* After those of the table comes a set for each of the instructions' tags. */
const CatInput *candidate_inputs(void)
{
    static CatInput all[FIRST_TAG + TAG_COUNT + 1];
    static gsize made;
    if (g_once_init_enter(&made)) {
        for (int i = 0; i < FIRST_TAG + TAG_COUNT; i++)
            all[i] = i < FIRST_TAG ? INPUTS[i].input
                                   : (CatInput){TAG_NAMES[i - FIRST_TAG], SHAPE_SET, false};
        g_once_init_leave(&made, 1);
    }
    return all;
}

static void fill(void *context, int input, bool upper, Bits *out)
{
    Candidate *candidate = context;
    bool is_tag = input >= FIRST_TAG;
    Request request = {candidate, candidate->universe,
                       is_tag ? input - FIRST_TAG : INPUTS[input].argument, upper, out};
    (is_tag ? fill_tagged : INPUTS[input].fill)(&request);
}

static void fill_annotated(void *context, const char *annotation, Bits *out)
{
    const Candidate *candidate = context;
    for (int i = candidate->cell_count; i < candidate->universe.events; i++)
        if (candidate->events[i].access->annotation == annotation)
            bits_add(out, i);
}

CatExecution candidate_execution(Candidate *candidate)
{
    return (CatExecution){candidate->universe, fill, fill_annotated, candidate};
}
