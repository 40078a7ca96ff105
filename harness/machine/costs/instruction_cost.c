#include "machine/costs/instruction_cost.h"

#include "base/child.h"
#include "base/clock.h"
#include "base/statistics.h"
#include "machine/arch.h"
#include "machine/embedded/burn.h"
#include "machine/pinning.h"

#include <math.h>
#include <stdatomic.h>
#include <string.h>

/* The first stores wait for memory. The rest walk an area larger than a first-level cache, in steps
 * that no prefetcher follows. */
enum {
    STORES = 16,
    SLOW_STORES = 2,
    AREA = 1 << 20,
    STEP = 4096 + ARCH_LINE_SIZE,
    ROUNDS = 300,
    SAMPLES = 31
};

/* Work that starts with a load follows them. It hides their draining, unless a fence makes it wait.
 */
enum { SHADOW_ROUNDS = 1000 };

typedef void TimedLoop(volatile char *area, int stores, atomic_int *word);

#define TIMED_LOOP(name, statement)                                                                \
    static void name(volatile char *area, int stores, G_GNUC_UNUSED atomic_int *word)              \
    {                                                                                              \
        size_t at = 0;                                                                             \
        _Alignas(ARCH_PADDING) volatile uint64_t slow_word = 0;                                    \
        unsigned long chain = 1;                                                                   \
        for (int round = 0; round < ROUNDS; round++) {                                             \
            for (int store = 0; store < MIN(stores, SLOW_STORES); store++)                         \
                arch_slow_store(&slow_word, SLOW_STORE_EVICTING);                                  \
            for (int store = SLOW_STORES; store < stores; store++, at += STEP)                     \
                area[at % AREA] = 1;                                                               \
            statement;                                                                             \
            arch_compiler_barrier();                                                               \
            if (stores > 0)                                                                        \
                chain = fenceline_burn(SHADOW_ROUNDS, chain + (unsigned long)area[AREA]);          \
        }                                                                                          \
    }

static inline void exchange_once(atomic_int *word)
{
    /* Using the old value stops the compiler from making this a store. */
    __asm__ volatile("" : : "r"(atomic_exchange(word, 0)));
}

TIMED_LOOP(nothing, (void)0)
TIMED_LOOP(full_fence, arch_full_fence())
TIMED_LOOP(load_fence, __asm__ volatile(ARCH_LOAD_FENCE))
TIMED_LOOP(store_fence, __asm__ volatile(ARCH_STORE_FENCE))
TIMED_LOOP(seq_cst_fence, atomic_thread_fence(memory_order_seq_cst))
TIMED_LOOP(acq_rel_fence, atomic_thread_fence(memory_order_acq_rel))
TIMED_LOOP(release_store, atomic_store_explicit(word, 0, memory_order_release))
TIMED_LOOP(seq_cst_store, atomic_store(word, 0))
TIMED_LOOP(exchange, exchange_once(word))
TIMED_LOOP(fetch_add, atomic_fetch_add(word, 1))
TIMED_LOOP(compare_exchange, atomic_compare_exchange_strong(word, &(int){0}, 0))
TIMED_LOOP(spin_hint, arch_spin_hint())

static const struct {
    const char *name;
    TimedLoop *loop;
} INSTRUCTIONS[] = {
    {ARCH_FULL_FENCE, full_fence},    {ARCH_LOAD_FENCE, load_fence},
    {ARCH_STORE_FENCE, store_fence},  {"seq_cst fence", seq_cst_fence},
    {"acq_rel fence", acq_rel_fence}, {"release store", release_store},
    {"seq_cst store", seq_cst_store}, {"exchange", exchange},
    {"fetch-add", fetch_add},         {"compare-exchange", compare_exchange},
    {"spin hint", spin_hint},
};

size_t instruction_count(void)
{
    return G_N_ELEMENTS(INSTRUCTIONS);
}

const char *instruction_name(size_t instruction)
{
    return INSTRUCTIONS[instruction].name;
}

typedef struct {
    TimedLoop *loop;
    int stores;
    int cpu;
} Probe;

static double nanoseconds_a_round(TimedLoop *volatile loop, char *area, int stores)
{
    _Alignas(ARCH_PADDING) atomic_int word = 0;
    double start = clock_seconds();
    loop(area, stores, &word);
    return (clock_seconds() - start) * 1e9 / ROUNDS;
}

static void time_loops(void *context, GString *reply)
{
    const Probe *probe = context;
    g_autofree char *area = memset(g_malloc(AREA + 1), 1, AREA + 1);
    double added[SAMPLES];
    pin_to_cpu(probe->cpu);
    for (int i = 0; i < SAMPLES; i++)
        added[i] = nanoseconds_a_round(probe->loop, area, probe->stores) -
                   nanoseconds_a_round(nothing, area, probe->stores);
    Estimate cost = estimate_median(added, SAMPLES);
    g_string_append_len(reply, (const char *)&cost, sizeof cost);
}

json_t *instruction_measure(size_t instruction, bool full_buffer, int cpu, GError **error)
{
    Probe probe = {INSTRUCTIONS[instruction].loop, full_buffer ? STORES : 0, cpu};
    ChildJob job = {.body = time_loops, .context = &probe, .deadline_seconds = 30};
    g_auto(ChildResult) result = {0};
    if (!child_run(&job, &result, error))
        return NULL;
    Estimate cost = {NAN, NAN, NAN};
    memcpy(&cost, result.reply->str, MIN(result.reply->len, sizeof cost));
    json_t *record = record_new("instruction", instruction_name(instruction), NULL);
    record_set_text(record, "buffer", full_buffer ? "full" : "empty");
    record_set_count(record, "stores", (uint64_t)probe.stores);
    record_set_number(record, "nanoseconds", cost.value);
    record_set_number(record, "low", cost.low);
    record_set_number(record, "high", cost.high);
    return record;
}
