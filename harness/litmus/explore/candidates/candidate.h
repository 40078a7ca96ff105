/* A candidate execution: the events of one path of each thread, and as much of reads-from and of
 * coherence order as has been decided. Every decision can be taken back.
 *
 * Memory is cut into cells, so that each access covers whole ones, and an access makes an event for
 * each. Mixed sizes then need nothing more than the relation `si` between those events. */
#pragma once

#include "litmus/explore/candidates/paths.h"
#include "memory/cat/cat.h"

typedef struct {
    uint64_t address;
    int size;
    bool is_observed;
    Bits events[ROW_WORD_LIMIT], writes[ROW_WORD_LIMIT];
    Bits ordered[ROW_WORD_LIMIT]; /* by co: the writes, and any others that the model names */
    uint64_t last;                /* the final write plus one, or 0 */
} Cell;

/* Event number c is the initial write of cell number c. The rest come in program order. */
typedef struct {
    const PathAccess *access; /* NULL for an initial write */
    int thread;               /* or NONE */
    int cell;                 /* or NONE */
    int shift;                /* in bits, of the cell within the access */
    int paired_read; /* of the write of a read-modify-write, which may be itself; or NONE */
    bool reads, writes;
    uint64_t source; /* the write that it reads plus one, or 0 */
} CandidateEvent;

typedef struct {
    uint64_t *place;
    uint64_t old;
} TrailEntry;

typedef struct {
    const Test *test;
    CatGuarantees guarantees;
    Universe universe;
    const Path *paths[TEST_THREAD_LIMIT];
    int cell_count;
    Cell cells[CAT_EVENT_LIMIT];
    CandidateEvent events[CAT_EVENT_LIMIT];
    /* Where the events of each access start, and those of the next thread after the last. */
    int16_t starts[TEST_THREAD_LIMIT][ACCESS_LIMIT + 1];
    Bits updates[ROW_WORD_LIMIT]; /* the writes whose atomicity is kept while deciding */
    Tags tags;                    /* all that its events have */
    Bits co[CAT_EVENT_LIMIT * ROW_WORD_LIMIT]; /* always transitive */
    bool takes_thin_air;                       /* see values.c */
    TrailEntry *trail;
    size_t trail_length, trail_capacity;
} Candidate;

static inline int source_of(const Candidate *candidate, int read)
{
    return (int)candidate->events[read].source - 1;
}

static inline bool is_before(const Candidate *candidate, int write, int other)
{
    return relation_has(candidate->universe, candidate->co, write, other);
}

/* events.c. NULL when there are more cells than events can be. */
Candidate *candidate_new(const Paths *paths, CatGuarantees guarantees);
void candidate_free(Candidate *candidate);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Candidate, candidate_free)

/* Makes the events of `paths`, with nothing decided. False when there are too many. */
bool candidate_lay_out(Candidate *candidate);

/* decisions.c. Those that return a bool are false when the decision contradicts the others, or
 * what the model guarantees; the caller must then take it back. */
void candidate_set(Candidate *candidate, uint64_t *place, uint64_t value);
void candidate_take_back(Candidate *candidate, size_t trail_length);
bool candidate_begin(Candidate *candidate, const Bits *also_ordered);
bool candidate_read_from(Candidate *candidate, int read, int write);
bool candidate_order(Candidate *candidate, int write, int later);
bool candidate_end_with(Candidate *candidate, int write);

/* values.c. A value, or what must be decided before it can be known. */
typedef enum { VALUE_IS_KNOWN, VALUE_NEEDS_SOURCE, VALUE_NEEDS_LAST, VALUE_IS_CIRCULAR } Knowledge;

typedef struct {
    Knowledge knowledge;
    uint64_t value; /* or the read, or the cell */
} PartialValue;

PartialValue candidate_value(Candidate *candidate, Symbol symbol);
PartialValue candidate_written(Candidate *candidate, int write); /* the bytes of its cell */
PartialValue candidate_column(Candidate *candidate, const Column *column);

/* inputs.c */
const CatInput *candidate_inputs(void);
CatExecution candidate_execution(Candidate *candidate);
