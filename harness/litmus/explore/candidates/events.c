#include "litmus/explore/candidates/candidate.h"

enum { PLACE_WORDS = LOCATION_SIZE_LIMIT / 64 + 1 };

/* A location's bytes. */
typedef struct {
    Bits used[PLACE_WORDS], cuts[PLACE_WORDS];
} Usage;

static void note_access(const Test *test, const PathAccess *access, Usage *usages)
{
    int location = address_location(access->address);
    int offset = address_offset(access->address);
    int size = access->size;
    if (access->op->action == DO_MARK)
        size = test->locations[location].type.size - offset % test->locations[location].type.size;
    usages[location].used[offset / 64] |= (bit(size) - 1) << offset % 64;
    bits_add(usages[location].cuts, offset);
    bits_add(usages[location].cuts, offset + size);
}

static bool overlap(const Cell *cell, uint64_t address, int size)
{
    return cell->address < address + (uint64_t)size &&
           address < cell->address + (uint64_t)cell->size;
}

static bool add_cell(Candidate *candidate, uint64_t address, int size)
{
    const Test *test = candidate->test;
    if (candidate->cell_count == CAT_EVENT_LIMIT)
        return false;
    int index = candidate->cell_count++;
    Cell *cell = &candidate->cells[index];
    *cell = (Cell){address, .size = size};
    for (const Column *at = test->columns; at < test->columns + test->column_count; at++)
        cell->is_observed |= at->thread == NONE && overlap(cell, column_address(at), at->type.size);
    candidate->events[index] =
        (CandidateEvent){.thread = NONE, .cell = index, .paired_read = NONE, .writes = true};
    return true;
}

static bool cut_cells(Candidate *candidate, const Paths *paths)
{
    const Test *test = paths->test;
    Usage usages[LOCATION_LIMIT];
    memset(usages, 0, sizeof(Usage) * (size_t)test->location_count);
    for (guint i = 0; i < paths->all->len; i++) {
        const Path *path = path_at(paths, (int)i);
        for (const PathAccess *at = path->accesses; at < path->accesses + path->access_count; at++)
            if (at->address != 0)
                note_access(test, at, usages);
    }
    for (int i = 0; i < test->location_count; i++)
        FOR_EACH_BIT (start, usages[i].cuts, PLACE_WORDS)
            if (bits_has(usages[i].used, start) &&
                !add_cell(candidate, location_address(i) + (uint64_t)start,
                          bits_next(usages[i].cuts, PLACE_WORDS, start + 1) - start))
                return false;
    return true;
}

Candidate *candidate_new(const Paths *paths, CatGuarantees guarantees)
{
    /* Most of it is arrays that a small test barely touches, so it is not cleared. */
    g_autoptr(Candidate) candidate = g_new(Candidate, 1);
    candidate->test = paths->test;
    candidate->guarantees = guarantees;
    candidate->cell_count = 0;
    candidate->takes_thin_air = false;
    candidate->trail = NULL;
    candidate->trail_length = candidate->trail_capacity = 0;
    return cut_cells(candidate, paths) ? g_steal_pointer(&candidate) : NULL;
}

void candidate_free(Candidate *candidate)
{
    g_free(candidate->trail);
    g_free(candidate);
}

static int find_paired_read(const Candidate *candidate, const CandidateEvent *write)
{
    int access = write->access->paired_read;
    if (write->reads && write->writes)
        return (int)(write - candidate->events);
    const int16_t *starts = candidate->starts[write->thread];
    for (int read = access == NONE ? 0 : starts[access];
         access != NONE && read < starts[access + 1]; read++)
        if (candidate->events[read].cell == write->cell)
            return read;
    return NONE;
}

static bool add_event(Candidate *candidate, int thread, const PathAccess *access, int cell)
{
    int index = candidate->universe.events;
    if (index == CAT_EVENT_LIMIT)
        return false;
    candidate->universe.events++;
    CandidateEvent *event = &candidate->events[index];
    *event = (CandidateEvent){access,
                              thread,
                              cell,
                              .paired_read = NONE,
                              .reads = access->reads,
                              .writes = access->writes};
    candidate->tags |= access->tags;
    if (cell == NONE)
        return true;
    event->shift = 8 * (int)(candidate->cells[cell].address - access->address);
    event->paired_read = find_paired_read(candidate, event);
    bits_add(candidate->cells[cell].events, index);
    if (event->writes)
        bits_add(candidate->cells[cell].writes, index);
    if (event->paired_read != NONE && candidate->guarantees.coherence &&
        (event->reads || candidate->guarantees.atomicity))
        bits_add(candidate->updates, index);
    return true;
}

static bool add_events(Candidate *candidate, int thread, const PathAccess *access)
{
    if (access->address == 0)
        return add_event(candidate, thread, access, NONE);
    int size = access->op->action == DO_MARK ? 1 : access->size;
    for (int cell = 0; cell < candidate->cell_count; cell++)
        if (overlap(&candidate->cells[cell], access->address, size) &&
            !add_event(candidate, thread, access, cell))
            return false;
    return true;
}

bool candidate_lay_out(Candidate *candidate)
{
    g_assert(candidate->trail_length == 0);
    memset(candidate->updates, 0, sizeof candidate->updates);
    candidate->tags = 0;
    for (int i = 0; i < candidate->cell_count; i++) {
        Cell *cell = &candidate->cells[i];
        *cell = (Cell){cell->address, cell->size, .is_observed = cell->is_observed};
        bits_add(cell->events, i);
        bits_add(cell->writes, i);
    }
    candidate->universe.events = candidate->cell_count;
    for (int thread = 0; thread < candidate->test->thread_count; thread++) {
        const Path *path = candidate->paths[thread];
        for (int i = 0; i <= path->access_count; i++) {
            candidate->starts[thread][i] = (int16_t)candidate->universe.events;
            if (i < path->access_count && !add_events(candidate, thread, &path->accesses[i]))
                return false;
        }
    }
    candidate->universe = universe_of(candidate->universe.events);
    memset(candidate->co, 0, sizeof(Bits) * shape_words(candidate->universe, SHAPE_RELATION));
    return true;
}
