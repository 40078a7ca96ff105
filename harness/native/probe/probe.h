/* Runs the compiled lock one event at a time. Each thread is a coroutine that can be saved as bytes
 * and resumed any number of times, while real memory stays as lock_init left it.
 * The compiler's hooks take no context, so a process has one probe, and never closes it: use a
 * child process. */
#pragma once

#include "base/error.h"
#include "memory/event.h"

enum {
    PROBE_CALL_DEPTH = 16,
    PROBE_NODES = 4, /* blocks that one thread may have allocated after lock_init */
    PROBE_NODE_SIZE = 512,
};

typedef struct {
    char *start;
    size_t size;
} Block;

typedef enum {
    REGION_IMAGE,
    REGION_THREAD_LOCAL,
    REGION_STACK,
    REGION_HEAP,
    REGION_NODES,
    REGION_STREAMS,
} RegionKind;

typedef struct {
    Block bytes;
    RegionKind kind;
    int owner; /* of a stack or of thread-local storage */
} Region;

typedef struct {
    uint64_t value;
    uint64_t size; /* how much of a plain access was taken */
    bool wrote;
} Reply;

/* Valid until the next call that runs a thread. */
typedef struct {
    Block bytes; /* all that is needed to resume it */
    const Event *event;
    const void *const *callers; /* PROBE_CALL_DEPTH return addresses, outermost first, then NULLs */
    unsigned nodes_in_use;
} Suspended;

/* Loads the library, whose errors are blamed on `label`. */
bool probe_open(const char *library, const char *label, int threads, GError **error);

/* Runs constructors and lock_init. All went well if the event is EVENT_REQUEST. */
Suspended probe_initialise(void);

Suspended probe_start(int thread);

/* From an EVENT_LONG_RUN, it runs to the end of the loop. */
Suspended probe_resume(int thread, Block saved, Reply reply);

/* Makes a call of the function at `offset` in the library an EVENT_REFUSED. Keeps `what`. */
void probe_refuse_function(uint64_t offset, size_t size, const char *what);

/* The region that holds all of these bytes, or NULL. */
const Region *probe_region(const char *address, size_t size);

/* The 1-based number of the block from lock_init that holds `address`, and its start; or 0. */
size_t probe_heap_block(const char *address, const char **start);

/* From now on these bytes of a stack yield events for its owner too. False when there are too many.
 */
bool probe_share_stack(Block bytes);

/* False once the lock has written to memory without calling a hook. */
bool probe_saw_every_write(void);
