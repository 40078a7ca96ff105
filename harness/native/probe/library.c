/* Stand-ins for the C library functions that can be modelled. Any other is refused. */
#include "native/probe/internal.h"

#include <stdarg.h>
#include <string.h>
#include <sys/syscall.h>

/* Output and waiting change nothing that another thread can see. */
#define DOES_NOTHING(NAME)                                                                         \
    int HOOK(NAME)(void)                                                                           \
    {                                                                                              \
        return 0;                                                                                  \
    }

DOES_NOTHING(printf)
DOES_NOTHING(fprintf)
DOES_NOTHING(dprintf)
DOES_NOTHING(vprintf)
DOES_NOTHING(vfprintf)
DOES_NOTHING(puts)
DOES_NOTHING(fputs)
DOES_NOTHING(putchar)
DOES_NOTHING(putc)
DOES_NOTHING(fputc)
DOES_NOTHING(fwrite)
DOES_NOTHING(fflush)
DOES_NOTHING(perror)
DOES_NOTHING(setbuf)
DOES_NOTHING(setvbuf)
DOES_NOTHING(write)
DOES_NOTHING(sched_yield)
DOES_NOTHING(pthread_yield)
DOES_NOTHING(thrd_yield)
DOES_NOTHING(thrd_sleep)
DOES_NOTHING(sleep)
DOES_NOTHING(usleep)
DOES_NOTHING(nanosleep)
DOES_NOTHING(clock_nanosleep)
DOES_NOTHING(srand)
DOES_NOTHING(srandom)

#define CRASHES(NAME, TEXT)                                                                        \
    void HOOK(NAME)(void)                                                                          \
    {                                                                                              \
        probe_end(EVENT_CRASH, TEXT, CALLER);                                                      \
    }

CRASHES(__assert_fail, "fails an assertion")
CRASHES(abort, "calls abort")
CRASHES(exit, "calls exit")
CRASHES(_exit, "calls _exit")
CRASHES(fenceline_trap, "traps")
CRASHES(__ubsan_handle_out_of_bounds, "indexes outside an array")

static long any_random(const void *pc)
{
    static const long CHOICES[RANDOM_CHOICES] = {0, 1, INT32_MAX};

    if (!probe.modelled)
        return 1;
    probe_announce((Event){.kind = EVENT_RANDOM, .pc = pc});
    return CHOICES[probe.reply.value];
}

#define IS_RANDOM(NAME)                                                                            \
    long HOOK(NAME)(void)                                                                          \
    {                                                                                              \
        return any_random(CALLER);                                                                 \
    }

IS_RANDOM(rand)
IS_RANDOM(rand_r)
IS_RANDOM(random)
IS_RANDOM(lrand48)

/* Seeding a generator with the time is harmless; waiting for it is not. */
long HOOK(time)(const long *unused)
{
    if (probe.modelled || unused != NULL)
        probe_end(EVENT_REFUSED, "the call to time", CALLER);
    return 0;
}

#define GIVES(NAME, VALUE)                                                                         \
    long HOOK(NAME)(void)                                                                          \
    {                                                                                              \
        return VALUE;                                                                              \
    }

GIVES(pthread_self, probe.thread + 1)
GIVES(thrd_current, probe.thread + 1)
GIVES(gettid, probe.thread + 1)
GIVES(sched_getcpu, probe.thread)
GIVES(getpid, 1)
GIVES(getenv, 0)

int HOOK(abs)(int value)
{
    return value < 0 ? -value : value;
}

static void fill(char *to, int byte, size_t size, const void *pc)
{
    while (size > 0) {
        size_t piece = sizeof(uint64_t) - (uintptr_t)to % sizeof(uint64_t);
        piece = piece < size ? piece : size;
        probe_before_store(to, piece, ACCESS_PLAIN, pc);
        poke(to, piece, (unsigned char)byte * UINT64_C(0x0101010101010101));
        to += piece;
        size -= piece;
    }
}

static void put(char *to, const void *from, size_t size, const void *pc)
{
    probe_before_store(to, size, ACCESS_PLAIN, pc);
    memmove(to, from, size);
}

static void copy(char *to, const char *from, size_t size, const void *pc)
{
    probe_flush_store();
    probe_before_load(from, size, ACCESS_PLAIN, pc);
    put(to, from, size, pc);
}

/* Text is only ever printed, so it is left empty. */
#define FORMATS(NAME)                                                                              \
    int HOOK(NAME)(char *text)                                                                     \
    {                                                                                              \
        fill(text, 0, text != NULL, CALLER);                                                       \
        return 0;                                                                                  \
    }

FORMATS(sprintf)
FORMATS(snprintf)
FORMATS(vsnprintf)

// NOLINTBEGIN(bugprone-macro-parentheses): the star belongs to the return type
#define FILLS(NAME)                                                                                \
    void *HOOK(NAME)(void *to, int byte, size_t size)                                              \
    {                                                                                              \
        fill(to, byte, size, CALLER);                                                              \
        return to;                                                                                 \
    }

#define COPIES(NAME)                                                                               \
    void *HOOK(NAME)(void *to, const void *from, size_t size)                                      \
    {                                                                                              \
        copy(to, from, size, CALLER);                                                              \
        return to;                                                                                 \
    }

// NOLINTEND(bugprone-macro-parentheses)

FILLS(memset)
FILLS(__tsan_memset)
FILLS(fenceline_memset)
COPIES(memcpy)
COPIES(memmove)
COPIES(__tsan_memcpy)
COPIES(__tsan_memmove)
COPIES(fenceline_memmove)

static void *allocate_at_start(size_t alignment, size_t size, const void *pc)
{
    alignment = alignment < 128 ? 128 : alignment;
    size_t skip = alignment - (uintptr_t)(probe.heap + probe.heap_used) % alignment;
    size_t room = PROBE_HEAP_SIZE - probe.heap_used;

    if (skip > room || size > room - skip || probe.block_count == PROBE_HEAP_BLOCKS)
        probe_end(EVENT_REFUSED, "allocating more than 64 MB, or 8,192 blocks", pc);
    char *start = probe.heap + probe.heap_used + skip;
    probe.heap_used += skip + size;
    probe.blocks[probe.block_count++] = (Block){start, size};
    return start;
}

/* Each thread has nodes of its own, so that an address does not depend on the schedule. */
static char *own_node(unsigned node)
{
    return probe.nodes + ((size_t)probe.thread * PROBE_NODES + node) * PROBE_NODE_SIZE;
}

static void *allocate(size_t alignment, size_t size, const void *pc)
{
    if (!probe.modelled)
        return allocate_at_start(alignment, size, pc);
    if (size > PROBE_NODE_SIZE || alignment > PROBE_NODE_SIZE)
        probe_end(EVENT_REFUSED, "allocating more than 512 bytes outside lock_init", pc);
    for (unsigned node = 0; node < PROBE_NODES; node++) {
        if ((probe.running->nodes_in_use & 1U << node) == 0) {
            probe.running->nodes_in_use |= (uint16_t)(1U << node);
            return own_node(node);
        }
    }
    probe_end(EVENT_OUT_OF_NODES, NULL, pc);
}

void *HOOK(malloc)(size_t size)
{
    return allocate(1, size, CALLER);
}

void *HOOK(calloc)(size_t count, size_t size)
{
    void *block = allocate(1, count * size, CALLER);
    fill(block, 0, count * size, CALLER);
    return block;
}

void *HOOK(aligned_alloc)(size_t alignment, size_t size)
{
    return allocate(alignment, size, CALLER);
}

int HOOK(posix_memalign)(void **block, size_t alignment, size_t size)
{
    void *start = allocate(alignment, size, CALLER);
    put((char *)block, &start, sizeof start, CALLER);
    return 0;
}

/* A block freed by another thread than its owner is not used again. */
void HOOK(free)(const void *block)
{
    for (unsigned node = 0; probe.modelled && node < PROBE_NODES; node++)
        if (block == own_node(node))
            probe.running->nodes_in_use &= (uint16_t) ~(1U << node);
}

/* For getcpu(2), there is a CPU a thread, and two CPUs a node. */
long HOOK(syscall)(long number, ...)
{
    if (number == SYS_gettid)
        return probe.thread + 1;
    if (number != SYS_getcpu)
        probe_end(EVENT_REFUSED, "the call to syscall", CALLER);

    va_list arguments;
    va_start(arguments, number);
    const int answers[] = {probe.thread, probe.thread / 2};
    for (int i = 0; i < 2; i++) {
        char *answer = va_arg(arguments, char *);
        if (answer != NULL)
            put(answer, &answers[i], sizeof answers[i], CALLER);
    }
    va_end(arguments);
    return 0;
}
