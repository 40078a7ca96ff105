/* What a file in scenarios/ declares, and what its threads may call. Every variant runs in a fresh
 * child process, so file-scope variables start from their initial values. For a proof the same file
 * is compiled with embedded/proof.c, which gives these calls their meaning under the checker. */
#pragma once

#include "base/clock.h"

#include <stdatomic.h>
#include <stdbool.h>
#include <stddef.h>

/* Users' locks are loaded into this program, and must not find these short names in it. */
#pragma GCC visibility push(hidden)

enum { SCENARIO_THREAD_LIMIT = 8 };

/* A size on the hardware, and the smaller one with which every execution can be explored. */
#ifdef PROVED_VARIANT
#define SCALED(on_hardware, in_proof) (in_proof)
#else
#define SCALED(on_hardware, in_proof) (on_hardware)
#endif

/* Deadlock needs all four. */
typedef enum { EXCLUSIVE_USE = 1, HOLD_AND_WAIT, NO_PREEMPTION, CIRCULAR_WAIT } DeadlockCondition;

typedef enum {
    SPREAD,   /* a CPU each, as far as they go */
    ONE_CPU,  /* all on the same CPU */
    TWO_CPUS, /* spread, and skipped where there is only one */
} CpuUse;

typedef struct {
    const char *name;
    const char *description;
    void (*threads[SCENARIO_THREAD_LIMIT])(void);
    void (*setup)(void); /* optional; runs before the threads start */
    bool repaired;
    DeadlockCondition removes;
    CpuUse cpus;
    int rounds[SCENARIO_THREAD_LIMIT]; /* optional: in place of the scenario's */
} Variant;

typedef struct {
    int chapter; /* its place in the teaching order */
    const char *name;
    const char *lesson;
    const char *unit; /* what completed() counts */
    const char *thread_names[SCENARIO_THREAD_LIMIT];
    int priorities[SCENARIO_THREAD_LIMIT]; /* SCHED_FIFO, when the first is not 0 */
    /* Optional. Runs once every thread has returned. Without it, threads may be left waiting. */
    void (*audit)(long completed);
    /* In a proof, how often running() is true for each thread; one with 0 is left out. A scenario
     * whose fault is not one of ordering has none. */
    int rounds[SCENARIO_THREAD_LIMIT];
    bool proves_semaphore;   /* the other proofs take a semaphore's operations as single steps */
    const Variant *variants; /* ended by {0} */
} Scenario;

static inline int variant_rounds(const Scenario *scenario, const Variant *variant, int thread)
{
    if (!variant->threads[thread])
        return 0;
    return variant->rounds[0] > 0 ? variant->rounds[thread] : scenario->rounds[thread];
}

/* Defines the file's scenario. The linker gathers them all into one section. */
#define SCENARIO                                                                                   \
    static const Scenario scenario;                                                                \
    __attribute__((used, section("scenarios"))) static const Scenario *const entry = &scenario;    \
    static const Scenario scenario

/* The calling thread's place in its variant's `threads`. */
int thread_number(void);

/* False once the time is up. */
bool running(void);

/* Counts one unit of work. */
void completed(void);

/* Both take a random time, so that threads meet in every possible order. */
void linger(void);         /* computes for up to a few hundred nanoseconds */
void doze(double longest); /* sleeps, as if for a device */

/* Times one wait of the calling thread. */
void wait_begins(void);
void wait_ends(void);

/* This machine cannot run the variant. Like every text here, `reason` must be a literal. */
void skip_variant(const char *reason);

/* step("loads #", value) logs a step for the timeline, and culprit() one that goes wrong. The log
 * closes just after the first culprit, or early in a repaired run, and then costs nothing. */
#define step(...) log_step((Step){.text = __VA_ARGS__})
#define culprit(...) log_step((Step){.wrong = true, .text = __VA_ARGS__})

/* fault("torn pair", "reads #", value) counts one fault of a kind, and logs its culprit. */
#define fault(kind, ...) (count_faults(kind, 1), culprit(__VA_ARGS__))

/* A stretch that nobody else may come into. Log its opening just after it opens and its closing
 * just before it closes, so that an overlap in the log is a real one. */
#define opening(...) log_step((Step){.stretch = +1, .text = __VA_ARGS__})
#define closing(...) log_step((Step){.stretch = -1, .text = __VA_ARGS__})

typedef struct {
    bool wrong;
    int stretch;
    const char *text;
    long value;
    /* Optional. Makes it the culprit, with this text, if the log shows it inside a stretch. */
    const char *if_inside;
} Step;

/* These three are safe in a signal handler. act_as() names who takes the calling thread's steps
 * from now on, and returns who did before. */
void log_step(Step step);
void count_faults(const char *kind, long count);
const char *act_as(const char *who);

#ifdef PROVED_VARIANT
#define log_step(...) ((void)(__VA_ARGS__).value)
#endif

typedef struct {
    const char *name;
    int instances;
} ResourceType;

/* Keep the resource-allocation graph, and end the run when it shows a deadlock. Note a request
 * before waiting, a grant after getting, and a release before giving back. */
void note_request(const ResourceType *type);
void note_grant(const ResourceType *type);
void note_release(const ResourceType *type);

#pragma GCC visibility pop
