/* Shared by the probe's own files. */
#pragma once

#include "native/probe/image.h"
#include "native/probe/origins.h"

#include <setjmp.h>

/* The subject's import NAME is bound to the program's HOOK(NAME). */
#define HOOK(NAME) probe_hook_##NAME
#define HOOK_PREFIX "probe_hook_"
#define CALLER __builtin_return_address(0)

/* For a hook that is called from where the compiler did not expect a call. */
#if defined(__x86_64__)
#define ALIGNS_STACK __attribute__((force_align_arg_pointer))
#else
#define ALIGNS_STACK
#endif

/* Binds the import NAME to the hook of OTHER, which is defined in the same file. */
#define SAME_HOOK(NAME, OTHER)                                                                     \
    extern __typeof__(HOOK(OTHER)) HOOK(NAME) __attribute__((alias(HOOK_PREFIX #OTHER)));

enum {
    PROBE_COPY_LIMIT = 1 << 16, /* bytes in one struct assignment */
    PROBE_HEAP_SIZE = 1 << 26,  /* for the set-up, and for each thread of a program */
    PROBE_LIBRARY_SIZE = 1 << 20,
    PROBE_STREAMS_SIZE = 1 << 12,
    PROBE_SHARED_STACK_LIMIT = 1 << 15, /* bytes of one stack */
    PROBE_SLOTS = PROBE_THREAD_LIMIT + 1,
    PROBE_HELD_LIMIT = 24,
    PROBE_UNWINDER_STACK = 1 << 14,
};

/* What the modelled library remembers about one thread, and no other thread can see. */
typedef struct {
    const void *held[PROBE_HELD_LIMIT]; /* mutexes and write locks, once for each time taken */
    uintptr_t caught[3];                /* the exception of each catch clause that it is in */
    uint64_t nanoseconds;
    uint32_t clock_place; /* of its last late reading */
    uint32_t heap_used;
    int error_number;
    uint32_t keys_set;     /* a bit a key */
    uint16_t nodes_in_use; /* a bit a node */
    uint8_t handler_count;
    uint8_t held_count;
    uint8_t caught_count;
    uint8_t exceptions_in_flight;
    uint8_t initialisers_running; /* for pthread_once */
    uint8_t clock_readings;
    uint8_t timeouts;
    bool clock_must_leap;
    bool woke_spuriously;
    bool next_swap_is_weak;
} ThreadState;

/* Lies just above a thread's stack, so that the two are saved and restored as one range. After it
 * comes the thread's record of its shared stack. */
typedef struct {
    _Alignas(16) jmp_buf registers;
    Event event;
    char *stack_pointer;
    const CallPath *calls;
    ThreadState state;
} Coroutine;

/* Part of a stack that another thread has touched. */
typedef struct {
    Block bytes;
    size_t record; /* where the owner's record of it lies, past the Coroutine */
    FrameOrigin origin;
    const void *origin_sought_at; /* the basic block that last looked for it */
    bool has_many_origins;
} SharedRange;

typedef struct {
    Coroutine *coroutine; /* NULL until the thread is first used */
    char *thread_locals;
    char *deepest;  /* the stack is all zeros below this */
    GArray *shared; /* of SharedRange, by address */
    size_t record_size;
} ThreadSlot;

/* Regions of one kind, one after another. */
typedef struct {
    char *start;
    size_t stride;
    size_t count;
    Region regions[PROBE_SLOTS];
} Area;

/* The function that a hook stands for, and the place of the subject's call. */
typedef struct {
    const char *name; /* NULL for the subject's own access */
    const void *pc;
} Call;

#define THIS_CALL ((Call){&__func__[sizeof HOOK_PREFIX - 1], CALLER})

typedef struct {
    Block bytes;
    const void *pc;
    uint64_t old; /* what the first eight bytes held, on the thread's own stack */
    Access access;
    int is_certain; /* its instruction has had a hook of its own */
} PendingStore;

typedef struct {
    Block code;
    const char *what;
} RefusedCode;

typedef struct {
    Coroutine *running; /* NULL while the engine runs */
    int thread;
    int blocks_to_tick;
    const void *last_block;
    char *litter; /* the lowest address that returned calls may have left data at, or NULL */
    PendingStore pending;
    Reply reply;

    bool is_program;
    bool has_exit_handlers;
    bool detaches; /* it can detach a thread, so a join must look whether it did */
    bool modelled; /* false during the set-up: accesses then go straight to memory */
    uint64_t set_up_writes;
    int threads; /* of a lock */
    size_t stack_size;
    Image image;
    Area areas[REGION_KIND_COUNT];
    ThreadSlot slots[PROBE_SLOTS];
    RefusedCode *refused;
    size_t refused_count;
} Probe;

extern Probe fenceline_probe;
#define probe fenceline_probe

static inline bool block_holds(Block block, const char *address, size_t size)
{
    uintptr_t offset = (uintptr_t)address - (uintptr_t)block.start;
    return offset < block.size && size <= block.size - offset;
}

static inline Block block_overlap(Block one, Block other)
{
    char *start = MAX(one.start, other.start);
    char *end = MIN(one.start + one.size, other.start + other.size);
    return (Block){start, end > start ? (size_t)(end - start) : 0};
}

static inline char *region_start(RegionKind kind, int index)
{
    return probe.areas[kind].regions[index].bytes.start;
}

/* regions.c */

/* Maps the library, and memory for threads with numbers below `slots`. */
bool probe_load(const char *library, int slots, GError **error);
ThreadSlot *probe_slot(int thread);

/* Ends the set-up: from now on real memory holds the initial values. */
void probe_freeze_memory(void);

/* coroutine.c */

bool coroutines_prepare(GError **error);
Suspended coroutine_start(int thread, void (*body)(void));

/* Runs a thread on from bytes that were saved before any of its stack was shared. */
Suspended coroutine_restart(int thread, Block saved);

/* Suspends the thread at `event` at once. */
void probe_suspend(const Event *event);

/* Hands control back to the engine's side, without saving the thread. */
_Noreturn void coroutine_abandon(void);

/* Suspends the thread at `event`, after any store that is still pending. Returns the reply. */
uint64_t probe_announce(Event event);

/* For the events that no thread comes back from. */
_Noreturn void probe_end(EventKind kind, const char *text, const void *pc);
_Noreturn void probe_crash(Crash crash, const char *text, const void *pc);

/* faults.c */

/* Makes a fault in a running thread its EVENT_CRASH. Each OS thread must call it. */
void probe_catch_faults(void);

/* calls.c */

/* Brings the suspended thread's `calls` up to date. */
void calls_settle(Coroutine *thread);

/* Stands for `pc` and the calls that led the running thread there. */
uint32_t calls_hash(const void *pc);

/* Notes that the stack may hold leftovers down to `depth` bytes below the caller's frame. */
void calls_leave_litter(size_t depth);

/* Zeroes those leftovers now, and not at the next basic block. */
void calls_wipe_litter(void);

/* plain.c */

/* Whether the access may go straight to real memory. A stray one ends the thread. */
bool probe_is_direct(Block bytes, bool writes, const void *pc);

void probe_flush_store(void);

/* The subject makes the access itself, once these return. `how` is as in unhooked.h. */
void plain_before_load(Block bytes, Access access, bool copies, const void *pc);
void plain_before_store(Block bytes, Access access, const void *pc);
void plain_before_instruction(Block bytes, int how, const void *pc);

/* Announces a plain load into `copy`, or a store from it, as many bytes at a time as the engine
 * takes. */
void probe_announce_pieces(Event event, char *copy);

/* Plain accesses that a hook makes for the subject. `copies` is as in an Event. */
void probe_read(Call call, const void *address, void *value, size_t size, bool copies);
void probe_write(Call call, void *address, const void *value, size_t size);

/* Takes back what the subject's own plain accesses did to real memory. */
void probe_undo(void);

/* atomics.c */

/* Makes an atomic access. Returns what it read, and sets probe.reply.wrote. */
WideValue probe_atomically(Event event);

/* shared_stack.c */

/* The first part of `bytes`, which are on a stack, that is shared. Its size is 0 if none is. */
Block stack_first_shared(int owner, Block bytes);
bool stack_all_shared(int owner, Block bytes);

/* These four keep the running thread's record. They do nothing for a lock. */
void stack_before_access(Block bytes, bool overwrites, const void *pc);
void stack_after_access(Block bytes);
void stack_before_event(const Event *event);
void stack_leave_frame(const char *bottom, const void *return_address, const void *pc);

/* The thread ends, and all its frames with it. */
void stack_leave_all(const void *result, const void *pc);

/* Ends a thread that has read this value from a frame of another's that is gone. */
void stack_after_load(Block bytes, const char *value, const void *pc);

/* program_threads.c */

/* Called by main when it first needs an engine. */
void program_end_set_up(void);

/* imports.c */

/* What the subject gets for an import: a hook, or an address at which it is refused by name. */
void *probe_bind(const char *name);

/* The refusal for the import at `address`, or NULL if there is none there. */
const char *probe_import_at(const void *address);

/* That address, whether or not there is a hook. Keeps `name`. */
void *probe_refused_import(const char *name);

/* The name of the refused import that `address` lies in, or NULL. */
const char *probe_import_name(const void *address);
