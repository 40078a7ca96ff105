/* The threads as small tables, which is all that the search runs. Values are indices into their
 * SharedVariable's list. */
#pragma once

#include "lock/explore/threads/quotient.h"

enum {
    INSTRUCTION_LIMIT = 32000, /* so that an instruction or a write is numbered in 15 bits */
    WRITE_OF_DATA = 1,         /* the increment of the protected counter; 0 is no write */
};

/* A variable that some thread writes. */
typedef struct {
    SharedVariable *variable;
    Usage usage;
    int value_count; /* when the tables were made */
} Slot;

typedef struct {
    WideValue mask; /* of the bits written */
    WideValue bits;
    int slot;
    int value; /* VALUE_UNKNOWN when it is new, or depends on the bits not written */
} Write;

typedef struct Instruction {
    Event event;
    bool *reached; /* its node's, until the automaton next grows */
    const Site *site;
    int line;
    int depth; /* of calls */
    int thread;
    Phase phase;
    Way way;
    int slot;    /* of an access */
    bool shared; /* an access to a slot that another thread touches too */
    bool waits;  /* where the doorway has ended: a read in a loop of lock(), or its return */
    bool folded;
    uint16_t write;    /* of a store */
    uint16_t spurious; /* where a weak compare-and-swap goes when it fails for no reason */
    /* Of an access to another thread's stack: whose, and the crash that it is between their calls.
     */
    int stack_owner;
    struct Instruction *dangling; /* or NULL */
} Instruction;

typedef struct {
    int threads;
    uint16_t starts[MODEL_THREAD_LIMIT];
    uint32_t count;
    Instruction *instructions;
    /* The edges of instruction i start at first_edge[i], one for each value that it may read. */
    uint32_t *first_edge;
    uint32_t *targets;
    uint8_t *written; /* by edge of an update: a value, VALUE_KEPT or VALUE_UNKNOWN */
    int slot_count;
    int shared_count; /* the shared slots come first */
    Slot *slots;
    GArray *writes;
    bool has_readers;
    bool mixes_sizes; /* some access takes part of a shared slot */
} ThreadTables;

/* NULL when it would pass INSTRUCTION_LIMIT. */
ThreadTables *tables_new(const Automaton *automaton, const Variant *variant, int value_bound);

/* Makes each thread stay outside, at an EVENT_FINISH, once it has been round. */
void tables_end_after_one_entry(ThreadTables *tables);
void tables_free(ThreadTables *tables);

static inline const Write *tables_write(const ThreadTables *tables, unsigned index)
{
    return &g_array_index(tables->writes, Write, index);
}

static inline uint32_t tables_edge_count(const ThreadTables *tables, uint32_t instruction)
{
    return tables->first_edge[instruction + 1] - tables->first_edge[instruction];
}

/* The index of a raw value in a slot, or VALUE_UNKNOWN if the tables have no edges for it. */
int slot_find(const Slot *slot, WideValue value);
