/* Runs a compiled lock or program one event at a time. Each thread is a coroutine that can be saved
 * as bytes and resumed any number of times, with any reply, while real memory stays as the set-up
 * left it. So a thread is a function of the replies that it has been given.
 * The compiler's hooks take no context, so a process has one probe, and never closes it: use a
 * child process. Any OS thread may call it, but only one at a time. */
#pragma once

#include "base/error.h"
#include "memory/event.h"

enum {
    PROBE_THREAD_LIMIT = 63, /* a program's threads have numbers below this; main has 0 */
    PROBE_CALL_DEPTH = 16,
    PROBE_NODES = 4, /* blocks that one thread of a lock may have allocated after lock_init */
    PROBE_NODE_SIZE = 4096,
};

typedef struct {
    char *start;
    size_t size;
} Block;

typedef enum {
    REGION_STACK,
    REGION_IMAGE,
    REGION_HEAP,
    REGION_THREAD_LOCAL,
    REGION_NODES,
    REGION_LIBRARY, /* what the kernel and the C library would keep, such as a futex's waiters */
    REGION_STREAMS, /* stdout, std::cout, argv: nothing here is an event */
    REGION_KIND_COUNT,
} RegionKind;

typedef struct {
    Block bytes;
    RegionKind kind;
    int owner; /* of a stack or of thread-local storage */
} Region;

typedef struct {
    uint64_t value;
    uint64_t size; /* how much of a plain access was taken, at most eight bytes */
    bool wrote;    /* of an update; false makes a weak compare-and-swap fail for no reason */
    uint64_t high; /* the upper half of a 16-byte atomic's value */
} Reply;

/* How a thread goes for the lock. An EVENT_REQUEST's operand has a bit for each way that the lock
 * offers, its reply picks one, and EVENT_ENTER and EVENT_LEAVE have that as their operand. */
typedef enum { WAY_LOCK, WAY_READ_LOCK, WAY_TRYLOCK, WAY_COUNT } Way;

/* The calls that a thread is in, innermost first. Equal paths are one object, never freed. */
typedef struct CallPath {
    const struct CallPath *outer;
    const void *return_address;
    unsigned depth;
    unsigned descents; /* of a lock: recursive calls on the path that came after an event */
} CallPath;

/* Valid until the next call that runs a thread. */
typedef struct {
    Block bytes; /* all that is needed to resume it */
    const Event *event;
    const void *const *callers; /* of a lock: the outermost PROBE_CALL_DEPTH calls, then NULLs */
    unsigned nodes_in_use; /* of a lock: stands for the blocks and mutexes that the thread holds */
    const CallPath *calls; /* NULL outside every function */
} Suspended;

/* Loads a lock, whose errors are blamed on `label`. Its threads make no event about threads or the
 * heap: the probe itself finds a misuse of their heap. */
bool probe_open(const char *library, const char *label, int threads, GError **error);

/* Runs constructors and lock_init. All went well if the event is EVENT_REQUEST. */
Suspended probe_initialise(void);

Suspended probe_start(int thread);

/* Calls the library's `int name(void)` as `thread`, up to an EVENT_FINISH with the result. */
Suspended probe_start_function(int thread, const char *name);

/* Loads a whole program. Its threads make no EVENT_LONG_RUN, and none that marks a phase. */
bool probe_open_program(const char *library, const char *label, GError **error);

/* Starts thread 0, which runs the constructors and then main. Until it first needs an engine, as to
 * spawn a thread, it makes no events and what it writes becomes the initial values. */
Suspended probe_start_main(void);

/* Starts the thread that an EVENT_SPAWN asks for, under the number given in its reply. The number
 * decides where its stack, thread-local variables and heap blocks lie. */
Suspended probe_start_spawned(int thread, const Event *spawn);

/* From an EVENT_LONG_RUN, it runs to the end of the loop. `saved` may be the bytes of the thread's
 * latest Suspended, which are then not copied. */
Suspended probe_resume(int thread, Block saved, Reply reply);

/* Equal for two suspensions of one thread that hold the same event, registers and stack. */
uint64_t probe_state_hash(const Suspended *suspended);

/* What `size` bytes, at most 16, hold before any event writes them. */
WideValue probe_initial_value(const char *address, size_t size);

/* Whether these bytes are in a block that the set-up allocated, and it wrote none of them. */
bool probe_initially_unset(const char *address, size_t size);

/* Makes a call of the function at `offset` in the library an EVENT_REFUSED. Keeps `what`. */
void probe_refuse_function(uint64_t offset, size_t size, const char *what);

/* The region that holds all of these bytes, or NULL. */
const Region *probe_region(const char *address, size_t size);

/* From now on these bytes of a stack yield events for its owner too, so every thread saved before
 * is void. This is the answer to an EVENT_ESCAPE. False when there are too many. */
bool probe_share_stack(Block bytes);

/* Whether some of these bytes are on a stack whose owner still uses them with no event. */
bool probe_is_private_stack(Block bytes);

/* Whether it is the store that marks a shared variable as gone, when its function returns. */
bool probe_marks_return(const Event *event);

/* Whether it is a reading of a lock's clock that can give only one of two times. */
static inline bool probe_limits_clock(const Event *event)
{
    return event->kind == EVENT_CHOICE && event->operand == 1;
}

/* False once the code has written to memory without calling a hook. */
bool probe_saw_every_write(void);
