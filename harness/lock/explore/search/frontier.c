/* Level-synchronous parallel breadth-first search. Workers take slices of the waiting states, make
 * their moves and look the results up; one thread then adds what was new, slice by slice.
 * Invariant: the table of states does not change while workers run, and states are numbered in the
 * order that one thread would give them, so no result depends on the number of CPUs. */
#include "lock/explore/search/frontier.h"

#include "base/parallel.h"

enum {
    SLICE_STATES = 128,
    SLICE_LIMIT = 64,
    PARALLEL_SLICES = 16, /* for fewer, starting threads costs more than it saves */
    LOOKUP_BATCH = 16,    /* results wait while their part of the hash table is fetched */
};

typedef struct {
    uint32_t from;
    uint32_t to; /* NO_KEY for a state that was new to the worker */
    uint32_t hash;
    uint32_t move;
    Renumbering renumbering;
} Successor;

typedef struct {
    const Search *search;
    Machine machine;
    uint32_t first;
    uint32_t count;
    uint32_t from;
    State unpacked;
    bool cut[SLICE_STATES];
    Successor *successors;
    uint8_t *keys; /* by successor, with room after the last for a whole State */
    size_t successor_count;
    size_t looked_up;
    size_t capacity;
} Slice;

struct Frontier {
    Search *search;
    Slice *slices[SLICE_LIMIT];
};

static uint8_t *key_of(const Slice *slice, size_t successor)
{
    return slice->keys + successor * slice->search->states.key_size;
}

static void look_up(Slice *slice)
{
    for (; slice->looked_up < slice->successor_count; slice->looked_up++) {
        Successor *successor = &slice->successors[slice->looked_up];
        if (successor->to == NO_KEY)
            successor->to = key_set_find(&slice->search->states, key_of(slice, slice->looked_up),
                                         successor->hash);
    }
}

static Successor *add_successor(Slice *slice, unsigned move)
{
    if (slice->successor_count == slice->capacity) {
        slice->capacity = MAX(2 * slice->capacity, 64);
        slice->successors = g_renew(Successor, slice->successors, slice->capacity);
        slice->keys = g_realloc(slice->keys,
                                slice->capacity * slice->search->states.key_size + sizeof(State));
    }
    Successor *successor = &slice->successors[slice->successor_count++];
    *successor = (Successor){slice->from, NO_KEY, 0, move, SAME_NUMBERS};
    return successor;
}

static void visit(void *context, State *next, unsigned move)
{
    Slice *slice = context;
    const Search *search = slice->search;
    Successor *successor = add_successor(slice, move);
    uint8_t *key = key_of(slice, slice->successor_count - 1);

    /* A spinning thread, and so a large share of all moves. */
    if (memcmp(next, &slice->unpacked, slice->machine.word_count * sizeof(uint64_t)) == 0) {
        successor->to = slice->from;
        return;
    }
    if (search->symmetry != NULL)
        successor->renumbering = symmetry_reduce(search->symmetry, &slice->machine, next);
    machine_pack(&slice->machine, next, key);
    successor->hash = key_set_prefetch(&search->states, key);
    if (slice->successor_count - slice->looked_up >= LOOKUP_BATCH)
        look_up(slice);
}

static void expand(void *frontier, size_t index)
{
    Slice *slice = ((Frontier *)frontier)->slices[index];

    slice->successor_count = slice->looked_up = 0;
    for (uint32_t i = 0; i < slice->count; i++) {
        slice->from = slice->first + i;
        machine_unpack(&slice->machine, key_set_at(&slice->search->states, slice->from),
                       &slice->unpacked);
        machine_moves(&slice->machine, &slice->unpacked);
        slice->cut[i] = slice->machine.cut;
    }
    look_up(slice);
}

static void note_effects(Search *search, const Successor *successor)
{
    unsigned newly_broken = successor->move & BREAKS_ANYTHING & ~search->broken;

    for (int property = 0; newly_broken != 0 && property < SAFETY_COUNT; property++)
        if (newly_broken & (unsigned)MOVE_BREAKS << property)
            search->first_break[property] = (Edge){successor->from, successor->to, successor->move};
    search->broken |= newly_broken;
    search->effects |= successor->move;
    if (successor->move & MOVE_ENTERS)
        search->entered |= 1U << (successor->move & MOVE_THREAD);
}

static void add_states(Search *search, Slice *slice)
{
    for (size_t i = 0; i < slice->successor_count; i++) {
        Successor *successor = &slice->successors[i];
        if (i + LOOKUP_BATCH < slice->successor_count && successor[LOOKUP_BATCH].to == NO_KEY)
            key_set_prefetch_hashed(&search->states, successor[LOOKUP_BATCH].hash);
        if (successor->to == NO_KEY)
            successor->to = key_set_add_hashed(&search->states, key_of(slice, i), successor->hash);
        if (successor->to == search->parents->len)
            g_array_append_val(search->parents, successor->from);
        note_effects(search, successor);
    }
}

/* Makes room for `count` more elements, and returns the first of them. */
static uint32_t *extend(GArray *array, size_t count)
{
    guint before = array->len;
    return (uint32_t *)g_array_set_size(array, before + (guint)count)->data + before;
}

static void add_edges(Search *search, const Slice *slice)
{
    uint32_t first = search->targets->len;
    uint32_t *ends = extend(search->first_edge, slice->count);
    uint32_t edge = 0;

    g_array_append_vals(search->cut, slice->cut, slice->count);
    for (uint32_t i = 0; i < slice->count; i++) {
        while (edge < slice->successor_count && slice->successors[edge].from == slice->first + i)
            edge++;
        ends[i] = first + edge;
    }
    if (edge == 0)
        return;
    uint32_t *targets = extend(search->targets, edge);
    uint32_t *moves = extend(search->moves, edge);
    uint32_t *renumberings = search->symmetry ? extend(search->renumberings, edge) : NULL;
    for (uint32_t i = 0; i < edge; i++) {
        targets[i] = slice->successors[i].to;
        moves[i] = slice->successors[i].move;
        if (renumberings != NULL)
            renumberings[i] = slice->successors[i].renumbering;
    }
}

static void take_what_came_up(Search *search, const Machine *worker)
{
    Machine *machine = &search->machine;
    const MissingValue *missing = (const MissingValue *)worker->missing->data;

    for (guint i = 0; i < worker->missing->len; i++) {
        if (i > 0 && missing[i].variable == missing[i - 1].variable &&
            missing[i].value == missing[i - 1].value)
            continue;
        if (variable_admit(missing[i].variable, missing[i].value, machine->config.values))
            search->tables_are_old = true;
        else
            machine->reached[BOUND_VALUES] = true;
    }
    g_array_set_size(worker->missing, 0);
    for (Bound bound = 0; bound < BOUND_COUNT; bound++)
        machine->reached[bound] |= worker->reached[bound];
    if (worker->long_run != NULL)
        search->tables_are_old = *worker->long_run->reached = true;
    if (worker->library_bound != NULL) {
        machine->library_bound = worker->library_bound;
        machine->reached[BOUND_LIBRARY] = true;
    }
    if (machine->refusal == NULL)
        machine->refusal = worker->refusal;
}

static Slice *slice_new(const Search *search)
{
    Slice *slice = g_new0(Slice, 1);

    slice->search = search;
    slice->machine = search->machine;
    slice->machine.visit = visit;
    slice->machine.context = slice;
    slice->machine.missing = g_array_new(FALSE, FALSE, sizeof(MissingValue));
    return slice;
}

void frontier_advance(Frontier *frontier)
{
    Search *search = frontier->search;
    size_t count = 0;

    for (; count < SLICE_LIMIT && search->expanded < search->states.count; count++) {
        if (frontier->slices[count] == NULL)
            frontier->slices[count] = slice_new(search);
        frontier->slices[count]->first = search->expanded;
        frontier->slices[count]->count = MIN(SLICE_STATES, search->states.count - search->expanded);
        search->expanded += frontier->slices[count]->count;
    }
    if (count >= PARALLEL_SLICES)
        parallel_for(count, expand, frontier);
    for (size_t i = 0; i < count; i++) {
        if (count < PARALLEL_SLICES)
            expand(frontier, i);
        add_states(search, frontier->slices[i]);
        if (search->plan.keeps_edges)
            add_edges(search, frontier->slices[i]);
        take_what_came_up(search, &frontier->slices[i]->machine);
    }
}

Frontier *frontier_new(Search *search)
{
    Frontier *frontier = g_new0(Frontier, 1);
    frontier->search = search;
    return frontier;
}

void frontier_free(Frontier *frontier)
{
    for (size_t i = 0; i < SLICE_LIMIT && frontier->slices[i] != NULL; i++) {
        g_array_unref(frontier->slices[i]->machine.missing);
        g_free(frontier->slices[i]->successors);
        g_free(frontier->slices[i]->keys);
        g_free(frontier->slices[i]);
    }
    g_free(frontier);
}
