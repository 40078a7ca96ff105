/* Shared by the probe's own files. */
#pragma once

#include "native/probe/image.h"

#include <setjmp.h>

/* The lock's import NAME is bound to the program's HOOK(NAME). */
#define HOOK(NAME) probe_hook_##NAME
#define HOOK_PREFIX "probe_hook_"
#define CALLER __builtin_return_address(0)

enum {
    PROBE_STACK_SIZE = 1 << 20,
    PROBE_COPY_LIMIT = 256, /* bytes in one struct assignment */
    PROBE_HEAP_SIZE = 1 << 26,
    PROBE_HEAP_BLOCKS = 1 << 13,
    PROBE_SHARED_STACK_LIMIT = 256,
    PROBE_UNKNOWN_IMPORTS = 64,
    PROBE_COROUTINES = MODEL_THREAD_LIMIT + 1, /* one more runs lock_init */
};

/* Lies just above a thread's stack, so that the two are saved and restored as one range. */
typedef struct {
    _Alignas(16) jmp_buf registers;
    Event event;
    char *stack_pointer;
    const void *callers[PROBE_CALL_DEPTH];
    uint32_t depth;
    uint16_t nodes_in_use; /* a bit a node */
} Coroutine;

typedef struct {
    Block bytes;
    const void *pc;
    Access access;
} PendingStore;

typedef struct {
    Block bytes;
    char old[PROBE_COPY_LIMIT];
} Undo;

typedef struct {
    Block code;
    const char *what;
} RefusedCode;

typedef struct {
    /* The C library's own _setjmp and _longjmp, which no sanitizer has wrapped. */
    int (*save)(jmp_buf);
    void (*jump)(jmp_buf, int);
    jmp_buf checker;

    Image image;
    void (*lock)(int);
    void (*unlock)(int);
    void (*lock_init)(int);
    char *unknown_imports[PROBE_UNKNOWN_IMPORTS];
    size_t unknown_count;

    int threads;
    int thread;
    Coroutine *coroutines[PROBE_COROUTINES];
    char *thread_locals[PROBE_COROUTINES];
    Coroutine *running; /* NULL while the checker runs */
    bool modelled;      /* false until lock_init returns: accesses then go straight to memory */
    int blocks_to_tick;
    unsigned patience; /* more ticks to wait, now that long runs are known to be wanted */
    RefusedCode *refused;
    size_t refused_count;
    const void *last_block;
    Reply reply;
    PendingStore pending;
    Undo loaded;
    Undo stored;

    Region regions[2 * PROBE_COROUTINES + 4];
    size_t region_count;
    Block shared_stack[PROBE_SHARED_STACK_LIMIT];
    size_t shared_stack_count;
    char *streams; /* what stdout and stderr are read from */
    char *nodes;
    char *heap;
    size_t heap_used;
    Block blocks[PROBE_HEAP_BLOCKS];
    size_t block_count;
    uint64_t pristine; /* a hash of memory as lock_init left it */
} Probe;

extern Probe fenceline_probe;
#define probe fenceline_probe

/* Suspends the thread at `event`, after announcing any store that is still pending. */
void probe_announce(Event event);

/* For the events that no thread comes back from. */
_Noreturn void probe_end(EventKind kind, const char *text, const void *pc);

/* Suspends the thread at `event` at once. */
void probe_suspend(Event event);

void probe_flush_store(void);

/* These two stand before a plain access, which the caller then makes itself. */
void probe_before_load(const void *address, size_t size, Access access, const void *pc);
void probe_before_store(void *address, size_t size, Access access, const void *pc);

/* Takes back what those accesses did to real memory. */
void probe_undo(void);

/* Makes a fault in a running thread its EVENT_CRASH. */
void probe_catch_faults(void);

uint64_t probe_memory_hash(void);

/* What the lock gets for an import: a hook, or a stub that refuses it by name. */
void *probe_bind(const char *name);

/* The refusal for the stub at `address`, or NULL if there is none there. */
const char *probe_import_at(const void *address);
