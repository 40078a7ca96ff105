/* Deciding reads-from and coherence order, with constraint propagation.
 *
 * Where the model guarantees coherence, a thread's accesses to a cell see its writes in coherence
 * order; where it guarantees atomicity, nothing comes between an update and its source. Each
 * decision at once adds the edges of co that those two force. */
#include "litmus/explore/candidates/candidate.h"

void candidate_set(Candidate *candidate, uint64_t *place, uint64_t value)
{
    if (candidate->trail_length == candidate->trail_capacity) {
        candidate->trail_capacity = MAX(2 * candidate->trail_capacity, 60);
        candidate->trail = g_renew(TrailEntry, candidate->trail, candidate->trail_capacity);
    }
    candidate->trail[candidate->trail_length++] = (TrailEntry){place, *place};
    *place = value;
}

void candidate_take_back(Candidate *candidate, size_t trail_length)
{
    for (size_t at = candidate->trail_length; at > trail_length; at--)
        *candidate->trail[at - 1].place = candidate->trail[at - 1].old;
    candidate->trail_length = trail_length;
}

static bool put_before(Candidate *candidate, int write, int later)
{
    Universe universe = candidate->universe;
    if (is_before(candidate, write, later))
        return true;
    if (write == later || is_before(candidate, later, write))
        return false;
    Bits onward[ROW_WORD_LIMIT] = {0};
    for (int word = 0; word < universe.words; word++)
        onward[word] = ROW(universe, candidate->co, later)[word];
    bits_add(onward, later);
    FOR_EACH_BIT (earlier, candidate->cells[candidate->events[write].cell].ordered,
                  universe.words) {
        if (earlier != write && !is_before(candidate, earlier, write))
            continue;
        Bits *row = ROW(universe, candidate->co, earlier);
        for (int word = 0; word < universe.words; word++)
            if ((onward[word] & ~row[word]) != 0)
                candidate_set(candidate, &row[word], row[word] | onward[word]);
    }
    return true;
}

static bool put_no_later(Candidate *candidate, int write, int other)
{
    return write == other || put_before(candidate, write, other);
}

static bool keep_together(Candidate *candidate, const Cell *cell, int update)
{
    const CandidateEvent *event = &candidate->events[update];
    int source = source_of(candidate, event->paired_read);
    if (source == NONE)
        return true;
    FOR_EACH_BIT (other, cell->writes, candidate->universe.words) {
        if (other == source || candidate->events[other].thread == event->thread)
            continue;
        if ((is_before(candidate, source, other) && !put_before(candidate, update, other)) ||
            (is_before(candidate, other, update) && !put_before(candidate, other, source)))
            return false;
    }
    return true;
}

static bool keep_updates_atomic(Candidate *candidate, int cell_index)
{
    const Cell *cell = &candidate->cells[cell_index];
    Bits updates[ROW_WORD_LIMIT];
    int words = candidate->universe.words;
    if (!bits_intersection((size_t)words, updates, candidate->updates, cell->writes))
        return true;
    for (size_t before = SIZE_MAX; before != candidate->trail_length;) {
        before = candidate->trail_length;
        FOR_EACH_BIT (update, updates, words)
            if (!keep_together(candidate, cell, update))
                return false;
    }
    return true;
}

/* Pieces of one instruction that share a cell would be the same event, so the order of two events
 * of a thread and a cell is that of their numbers. */
static bool keep_coherent(Candidate *candidate, int read, int write)
{
    const CandidateEvent *event = &candidate->events[read];
    FOR_EACH_BIT (other, candidate->cells[event->cell].events, candidate->universe.words) {
        const CandidateEvent *near = &candidate->events[other];
        if (near->thread != event->thread)
            continue;
        int seen = other == read ? NONE : source_of(candidate, other);
        if (near->writes && !(other < read ? put_no_later(candidate, other, write)
                                           : put_before(candidate, write, other)))
            return false;
        if (seen != NONE && !(other < read ? put_no_later(candidate, seen, write)
                                           : put_no_later(candidate, write, seen)))
            return false;
    }
    return true;
}

bool candidate_begin(Candidate *candidate, const Bits *also_ordered)
{
    int words = candidate->universe.words;
    for (int i = 0; i < candidate->cell_count; i++) {
        Cell *cell = &candidate->cells[i];
        for (int word = 0; word < words; word++)
            cell->ordered[word] =
                cell->writes[word] | (also_ordered ? also_ordered[word] & cell->events[word] : 0);
        int previous = i;
        FOR_EACH_BIT (write, cell->ordered, words) {
            const CandidateEvent *event = &candidate->events[write];
            bool follows = candidate->guarantees.coherence && event->writes &&
                           candidate->events[previous].thread == event->thread;
            if (write != i && !put_before(candidate, follows ? previous : i, write))
                return false;
            previous = event->writes ? write : previous;
        }
    }
    return true;
}

static bool covers(const Candidate *candidate, int write, int cell)
{
    const PathAccess *access = candidate->events[write].access;
    return access == NULL ||
           candidate->cells[cell].address - access->address < (uint64_t)access->size;
}

/* Of two writes that both cover two pieces of a read, it cannot take a piece from each. herd makes
 * no such candidate, so its models do not say this. */
static bool is_torn(const Candidate *candidate, int read, int write)
{
    const CandidateEvent *events = candidate->events;
    int piece = read;
    while (events[piece - 1].access == events[read].access)
        piece--;
    for (; piece < candidate->universe.events && events[piece].access == events[read].access;
         piece++) {
        int other = source_of(candidate, piece);
        if (other != NONE && events[other].access != events[write].access &&
            covers(candidate, write, events[piece].cell) &&
            covers(candidate, other, events[read].cell))
            return true;
    }
    return false;
}

bool candidate_read_from(Candidate *candidate, int read, int write)
{
    const CandidateEvent *event = &candidate->events[read];
    if (event->access->size != candidate->cells[event->cell].size &&
        is_torn(candidate, read, write))
        return false;
    candidate_set(candidate, &candidate->events[read].source, (uint64_t)write + 1);
    if (!candidate->guarantees.coherence)
        return read != write;
    return keep_coherent(candidate, read, write) &&
           keep_updates_atomic(candidate, candidate->events[read].cell);
}

bool candidate_order(Candidate *candidate, int write, int later)
{
    return put_before(candidate, write, later) &&
           keep_updates_atomic(candidate, candidate->events[write].cell);
}

bool candidate_end_with(Candidate *candidate, int write)
{
    int index = candidate->events[write].cell;
    Cell *cell = &candidate->cells[index];
    FOR_EACH_BIT (other, cell->writes, candidate->universe.words)
        if (!put_no_later(candidate, other, write))
            return false;
    candidate_set(candidate, &cell->last, (uint64_t)write + 1);
    return keep_updates_atomic(candidate, index);
}
