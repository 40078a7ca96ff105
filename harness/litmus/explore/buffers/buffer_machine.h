/* The machine behind sc, tso and pso: threads that reach one memory through store buffers.
 *
 * A state is an array of words: the memory, and then for each thread its position, the length of
 * its buffer, its variables, and a tag and a value for each buffered store. */
#pragma once

#include "litmus/explore/model.h"

/* How many stores a loop may buffer beyond one for each that the thread's code has. */
enum { LOOP_BUFFER_ROOM = 4 };

/* Choices from MOVE_FLUSH on send that entry of the buffer to memory. */
enum { MOVE_RUN, MOVE_FAIL_SPURIOUSLY, MOVE_FLUSH };

typedef struct {
    uint16_t thread, choice;
} Move;

typedef struct {
    int thread;
    const Op *op;
    uint64_t address;
    uint64_t read, written;
    bool writes, buffered, forwarded, flushed;
} MachineStep;

typedef struct BufferMachine BufferMachine;

struct BufferMachine {
    const Test *test;
    Model model;
    int starts[TEST_THREAD_LIMIT]; /* of each thread's part of a state */
    int capacities[TEST_THREAD_LIMIT];
    int words, move_limit;
    Verdict *verdict; /* hears of faults and bounds */
    /* Optional: called after each access, fence and flush. */
    void (*observe)(const BufferMachine *machine, const uint64_t *state, const MachineStep *step);
    void *context;
};

BufferMachine buffer_machine_new(const Test *test, Model model, Verdict *verdict);

void buffer_machine_start(const BufferMachine *machine, uint64_t *state);
void buffer_machine_step(const BufferMachine *machine, uint64_t *state, Move move);
void buffer_machine_final_row(const BufferMachine *machine, const uint64_t *state, uint64_t *row);

/* A buffered store, as the step that would flush it. */
MachineStep buffer_machine_entry(const BufferMachine *machine, const uint64_t *state, int thread,
                                 int index);
