/* The library that a program is linked with under `stress`. It stands in for the C library's
 * start-up, threads and waits, and receives the compiler's hooks before each shared access.
 *
 * Invariant: between two accesses of the program it executes no fence and no locked instruction,
 * unless the thread waits or gives up its CPU, where the kernel would have fenced too. */
#pragma once

#include "machine/arch.h"
#include "program/run/embedded/tally.h"

#include <dlfcn.h>
#include <pthread.h>
#include <setjmp.h>
#include <stddef.h>
#include <time.h>

#define EXPORTED __attribute__((visibility("default")))
#define APART __attribute__((aligned(ARCH_PADDING)))
#define CALLER __builtin_return_address(0)

/* The C library's own function of a name that this library also defines. */
#define REAL(name)                                                                                 \
    __extension__({                                                                                \
        static __typeof__(name) *volatile found;                                                   \
        if (!found)                                                                                \
            found = (__typeof__(name) *)dlsym(RTLD_NEXT, #name);                                   \
        found;                                                                                     \
    })

enum {
    STACK_SIZE = 64 << 20,
    CALL_DEPTH = 64,
    EXIT_HANDLER_LIMIT = 256,
    CLOG_LINES = 16,
    VISIT_BITS = 8
};

typedef struct Core Core;
typedef struct Thread Thread;

typedef struct {
    bool (*is_over)(const void *object); /* only reads; NULL while the thread is not waiting */
    const void *object;
    const char *call; /* NULL for the runtime's own waits, which the end of a run does not end */
    double deadline;  /* on clock_now(), or 0 */
} Wait;

typedef struct {
    struct {
        void (*function)(void *);
        void *argument;
    } entries[EXIT_HANDLER_LIMIT];
    int count;
} ExitHandlers;

typedef enum { THREAD_VACANT, THREAD_CLAIMED, THREAD_RUNNING, THREAD_FINISHED } ThreadState;

/* A kernel thread, bound to one CPU for good, that runs one of the program's after another. */
struct Thread { // NOLINT(clang-analyzer-optin.performance.Padding): it keeps CPUs apart
    /* Read by other CPUs. */
    volatile ThreadState state APART;
    volatile int joiners; /* 1 while it may yet be joined */
    const void *volatile sleeps_on;
    volatile uint64_t releases; /* threads that it holds back start when this changes */
    volatile bool has_timed_out;
    void *(*function)(void *);
    void *argument;
    void *result;
    const Thread *held_by;
    uint64_t held_at;
    int number;
    Core *core;
    pthread_t handle;

    Wait wait APART;
    int turn; /* a futex: 1 when its core is handed to it */

    uint64_t random APART;
    uint64_t steps;
    uint64_t meetings;         /* in this run, by all that it has run */
    volatile uint64_t changes; /* to memory off its stack, ever: a thread that spins makes none */
    uint64_t changes_before_slice;
    uint64_t slice_end;
    uint64_t calm_until; /* the step up to which it runs undisturbed, having just met another */
    const void *pc;
    unsigned depth;
    const void *callers[CALL_DEPTH];
    uint32_t visits[1 << VISIT_BITS]; /* in this run, by a hash of the place in the program */
    char *heap_start, *heap_next;
    char *thread_locals;
    const char *stack_top;
    jmp_buf leave;
    ExitHandlers exit_handlers;
    volatile uint64_t evicted_word APART;
};

/* One of the core's threads holds it at a time, and the rest sleep. */
struct Core {
    int cpu APART;
    int member_count;
    Thread *volatile members[STRESS_THREAD_LIMIT];
    volatile uint64_t idle_spell APART; /* odd while none of its threads can go on */
    volatile uint64_t idle_scans APART;
    volatile uint64_t arrived_at APART; /* in ticks, while its thread waits to meet another */
};

/* How one run is timed. Each `odds` is the n of "one step in n", or 0 for never. */
typedef struct {
    uint32_t host_odds;  /* to wait for a thread on another CPU */
    uint32_t guest_odds; /* to join one that waits */
    uint32_t pause_odds;
    uint32_t dawdle_odds; /* to idle briefly after a meeting, while its stores still wait */
    uint32_t slow_store_odds;
    uint32_t lead_ns;   /* from the last arrival to the common start */
    uint32_t spread_ns; /* the most that a thread starts after that */
    uint32_t pause_ns;
    uint32_t clogged; /* stores to contended lines, queued ahead of the program's own */
    uint32_t evicted; /* the same, each waiting for memory */
    uint32_t calm;    /* the most steps that it runs undisturbed after a meeting */
    uint32_t slice;   /* steps after which a thread offers its CPU */
    bool skips_loops; /* to line up what comes after them */
    bool holds_new_threads;
    bool alternates_cores;
} Tactic;

typedef struct {
    Tally *tally APART;
    StressPlan plan;
    Tactic tactic;
    const char *base, *end;           /* of the program in memory */
    volatile bool is_ending;          /* every thread is to leave the program at its next step */
    volatile bool is_decided APART;   /* the run has failed or exited, and is_ending will follow */
    volatile double clock_skew APART; /* seconds of sleep that were skipped */
    int created APART;                /* in this run */
    int thread_count;
    Thread *volatile threads[STRESS_THREAD_LIMIT];
    Core cores[STRESS_CORE_LIMIT];
    struct {
        volatile uint64_t word APART;
    } clog[CLOG_LINES];
} Runtime;

/* Global, because the hooks and the C library's functions are handed no context. */
extern Runtime runtime;
extern __thread Thread *self; /* NULL outside the program's threads */

static inline bool is_in_program(const void *pc)
{
    return self && (const char *)pc >= runtime.base && (const char *)pc < runtime.end;
}

static inline void count_change(const volatile void *address)
{
    if (self && (uintptr_t)self->stack_top - (uintptr_t)address >= STACK_SIZE / 2)
        self->changes++;
}

/* xorshift64* */
static inline uint32_t draw_below(uint32_t bound)
{
    uint64_t x = self->random;
    x ^= x >> 12;
    x ^= x << 25;
    self->random = x ^= x >> 27;
    return (uint32_t)(((x * 0x2545f4914f6cdd1dU >> 32) * bound) >> 32);
}

/* cores.c */
void core_await_turn(void);
bool core_offer(void);     /* false if no other thread here could use it */
bool core_wait(Wait wait); /* false when the deadline ended it */

/* provoke.c */
Tactic tactic_draw(void);
void step(const void *pc, bool stores);

/* threads.c */
Thread *thread_spawn(Core *core, void *(*body)(void *));
void *thread_serve(void *thread);
void thread_prepare(Thread *thread);
void thread_run(void *(*function)(void *), void *argument);
_Noreturn void thread_leave(void);

/* exits.c */
void exits_of_thread(void);
void exits_of_program(void);
void exits_reset(void);

/* heap.c */
void heap_open(void);
void heap_check(const volatile void *address);
void heap_reset(void);

/* clocks.c */
double clock_real(void);
double clock_now(void); /* with the sleep that was skipped */
double deadline_at(const struct timespec *time);
double deadline_after(const struct timespec *span);
void clock_skip_to(double deadline);

/* image.c */
void image_save(void);
void image_restore(void);
void image_reset_thread_locals(void);
void image_construct(int argc, char **argv);

/* faults.c. The first fault of a run ends it, and the rest are ignored. */
void fault_note(FaultKind kind, const char *text);
_Noreturn void fault_raise(FaultKind kind, const char *text);
void faults_catch_signals(void);
void faults_prepare_thread(void);

/* locks.c */
int mutex_take(pthread_mutex_t *mutex, double deadline);
int c11_result(int error);

/* runs.c */
_Noreturn void runs_end_process(void);
