/* The threads on one memory model: the form of a state, and the moves that leave it. */
#pragma once

#include "lock/explore/property.h"
#include "lock/explore/threads/tables.h"

#include <string.h>

enum { STATE_WORDS = 512, HISTORY_LIMIT = 6, BUFFER_LIMIT = 16 };

/* Only Machine.word_count words are in use. First come each thread's instruction and buffer, then
 * the newest value of each slot, and under rc11 the histories and views. */
typedef union {
    uint64_t words[STATE_WORDS];
    uint16_t halves[STATE_WORDS * 4];
    uint8_t bytes[STATE_WORDS * 8];
} State;

/* What a move does, in bits above the number of its thread. */
enum {
    MOVE_THREAD = MODEL_THREAD_LIMIT - 1,
    MOVE_STEPS = 1 << 3,
    MOVE_FLUSHES = 1 << 4,
    MOVE_FLUSHES_OLDEST = 1 << 5,
    MOVE_REQUESTS = 1 << 6,
    MOVE_ENTERS = 1 << 7,
    MOVE_JOINS_READER = 1 << 8, /* a reader enters while another is inside */
    MOVE_CHANGES_MEMORY = 1 << 9,
    MOVE_SPURIOUS = 1 << 10, /* a weak compare-and-swap fails for no reason */
    /* Under rc11, where a move makes at most one shared access, to the slot in MOVE_SLOT. */
    MOVE_STALE = 1 << 11,   /* it reads or follows a store that is not the newest */
    MOVE_APPENDS = 1 << 12, /* it makes the newest store */
    MOVE_SLOT_SHIFT = 13,
    MOVE_SLOT = 31 << MOVE_SLOT_SHIFT,
    MOVE_UNFAIR = 1 << 18, /* a mark, while fair cycles are looked for */
    MOVE_BREAKS = 1 << 19, /* shifted left by the safety Property that it breaks */
    BREAKS_ANYTHING = MOVE_BREAKS * ((1 << SAFETY_COUNT) - 1),
};

typedef enum {
    BOUND_VALUES,
    BOUND_STORE_BUFFER,
    BOUND_HISTORY,
    BOUND_LOOP_ROUNDS,
    BOUND_ALLOCATIONS,
    BOUND_RANDOM,
    BOUND_CLOCK,
    BOUND_LIBRARY,
    BOUND_SEQ_CST_ORDER,
    BOUND_LOAD_BUFFERING,
    BOUND_MIXED_SIZES,
    BOUND_COUNT
} Bound;

typedef struct {
    Model model;
    int values;
    int buffer;
    int history;
    int entries; /* 0 for any number; or the most threads that call lock, once each */
    /* Otherwise a move runs on through every step that no other thread could notice. */
    bool single_steps;
    bool keeps_outside;   /* whether staying outside is a state, as liveness needs */
    bool keeps_variables; /* even those that nothing depends on, as an invariant needs */
} MachineConfig;

/* A value that a move would write, and that the tables do not have. */
typedef struct {
    SharedVariable *variable;
    WideValue value;
} MissingValue;

/* One step of a move, for telling the story afterwards. */
typedef struct {
    int thread;
    const Instruction *instruction; /* NULL for a flush */
    unsigned write;                 /* what was flushed */
    int read;                       /* the value, for a step that reads */
    int written;                    /* the value or VALUE_KEPT, for an update */
    bool stale;
    State after;
} Step;

typedef struct Views Views;

typedef struct {
    const ThreadTables *tables;
    MachineConfig config;
    StoreVisibility stores;
    int buffer_size; /* 0 in a model without buffers */
    size_t values_at;
    size_t word_count;
    size_t packed_size;
    Views *views; /* under rc11 */

    void (*visit)(void *context, State *next, unsigned move); /* may change `next` */
    void *context;
    GArray *steps; /* if not NULL, holds the Steps of the move being visited */

    /* What came up while making moves, which change nothing else: copies may run in parallel. */
    bool cut;        /* a move was left out, so the state's future is not all known */
    GArray *missing; /* if not NULL, gathers MissingValues */
    bool reached[BOUND_COUNT];
    const Instruction *long_run;      /* one that a thread got to, and that is not yet run out */
    const Instruction *library_bound; /* an EVENT_BOUND that a thread got to */
    const Instruction *refusal;
} Machine;

/* False when a state would be too large. */
bool machine_init(Machine *machine, const ThreadTables *tables, MachineConfig config);
void machine_clear(Machine *machine);

void machine_start(const Machine *machine, State *state);

/* Calls machine->visit for each move. */
void machine_moves(Machine *machine, const State *from);

/* `packed` has room for a State, of which packed_size bytes are the result. */
void machine_pack(const Machine *machine, const State *state, uint8_t *packed);
void machine_unpack(const Machine *machine, const uint8_t *packed, State *state);

/* Works on a packed state too. */
static inline const Instruction *machine_at(const Machine *machine, const void *state, int thread)
{
    uint16_t index = 0;
    memcpy(&index, (const char *)state + sizeof index * (size_t)thread, sizeof index);
    return &machine->tables->instructions[index];
}

static inline int machine_value(const Machine *machine, const State *state, int slot)
{
    return state->bytes[machine->values_at + (size_t)slot];
}

/* The rest is for the files that implement the models. */

/* A move in the making. */
typedef struct {
    int thread;
    unsigned effects; /* MOVE_ bits */
    State state;
} PendingMove;

void move_begin(const Machine *machine, PendingMove *pending, const State *from, int thread);
void move_set_value(const Machine *machine, PendingMove *pending, int slot, int value);

/* Logs the step and sends the thread to `next`, its instruction after it. */
void move_advance(Machine *machine, PendingMove *pending, uint32_t next, int read, int written,
                  bool stale);

/* Runs on through steps that no other thread could notice, and visits the result. */
void move_finish(Machine *machine, PendingMove *pending, bool after_shared_access);

/* The value that `write` makes of `old`, or that the update does; VALUE_UNKNOWN cuts the move. */
int machine_apply(Machine *machine, const Write *write, int old);
int machine_update(Machine *machine, const Instruction *update, int old);

static inline uint32_t machine_edge(const Machine *machine, const Instruction *at, int value)
{
    return machine->tables->first_edge[at - machine->tables->instructions] + (uint32_t)value;
}

static inline uint32_t machine_next(const Machine *machine, const Instruction *at, int value)
{
    return machine->tables->targets[machine_edge(machine, at, value)];
}
