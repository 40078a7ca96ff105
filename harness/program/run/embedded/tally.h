/* The memory that `stress` shares with the process that runs a program. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

/* Names the descriptor of the shared memory. */
#define TALLY_VARIABLE "FENCELINE_TALLY"

enum {
    STRESS_CORE_LIMIT = 8,
    STRESS_THREAD_LIMIT = 1024,
    FAULT_THREAD_LIMIT = 16,
    PLACE_DEPTH = 12,
    FAULT_TEXT_SIZE = 256,
    COMPILER_ORDERS = __ATOMIC_SEQ_CST + 1,
};

typedef enum { ATOMIC_LOAD, ATOMIC_STORE, ATOMIC_UPDATE, ATOMIC_FENCE, ATOMIC_KINDS } AtomicKind;

typedef enum {
    FAULT_ASSERTION,
    FAULT_MEMORY,
    FAULT_DEADLOCK, /* every thread waits in a call that only another can end */
    FAULT_SPINNING, /* a run changed nothing for far longer than those before it took */
    FAULT_OVERDUE,  /* a run that kept changing things took as long, or all the time allowed */
    FAULT_REFUSED,
    FAULT_KINDS
} FaultKind;

/* Where a thread was. */
typedef struct {
    int thread;                    /* 0 is main; the rest count in order of creation */
    char call[32];                 /* what it waits in, or "" */
    uint64_t returns[PLACE_DEPTH]; /* return addresses in the file, innermost first, then 0 */
} Place;

typedef struct {
    uint64_t count;
    /* The rest describes the first. */
    uint64_t run;
    double seconds;
    char text[FAULT_TEXT_SIZE];
    int place_count;
    Place places[FAULT_THREAD_LIMIT];
} Fault;

typedef struct {
    int cpus[STRESS_CORE_LIMIT];
    int cpu_count;
    uint64_t seed;
    double ticks_per_ns;
    double start, stop;   /* on CLOCK_MONOTONIC: no run begins after `stop` */
    double give_up;       /* a run that is still going then is overdue */
    double give_up_first; /* the same for the first run, as long as it changes something */
    uint8_t orders[ATOMIC_KINDS][COMPILER_ORDERS]; /* what --fence makes of each order */
    bool is_undisturbed;
    bool uses_full_fence_instruction;
} StressPlan;

typedef struct {
    StressPlan plan;
    uint64_t runs;
    uint64_t concurrent_runs; /* in which two threads were seen running at the same instant */
    uint64_t meetings;        /* times that a thread left an access in step with another */
    double run_seconds;       /* summed over `runs` */
    int threads;              /* the most in one run, with main */
    bool has_started;
    Fault faults[FAULT_KINDS];
} Tally;
