/* The modelled C, POSIX and C++ libraries, for locks and programs alike. Each function is ordinary
 * C over the events of memory/event.h, so no engine needs to know a mutex from a semaphore. What
 * threads share lies in the subject's own object, or in REGION_LIBRARY. */
#pragma once

#include "native/probe/internal.h"

#include <time.h>

enum {
    KEY_LIMIT = 32,
    THREAD_HANDLER_LIMIT = 64,
    EXIT_HANDLER_LIMIT = 1024,
    HIDDEN_WORD_LIMIT = 1 << 14
};

typedef struct {
    void (*function)(void *);
    void *argument;
} Handler;

/* The layout of REGION_LIBRARY. It is only ever touched through events. */
typedef struct {
    uint32_t woken[PROBE_SLOTS];
    uint32_t detached[PROBE_SLOTS];
    uint32_t ignored_futex_bits[PROBE_SLOTS];
    uint64_t *requeued_to[PROBE_SLOTS];
    char *rest_for_strtok;
    uint32_t key_count;
    void (*key_destructors[KEY_LIMIT])(void *);
    void *key_values[PROBE_SLOTS][KEY_LIMIT];
    Handler thread_handlers[PROBE_SLOTS][THREAD_HANDLER_LIMIT];
    uint32_t exit_handler_count;
    Handler exit_handlers[EXIT_HANDLER_LIMIT];
    uint64_t hidden[HIDDEN_WORD_LIMIT];
} LibraryMemory;

static inline LibraryMemory *library_memory(void)
{
    return (LibraryMemory *)region_start(REGION_LIBRARY, 0);
}

enum { CHARACTERS_BELOW_ZERO = 128 };

typedef struct {
    long offset_to_whole;
    const void *type;
    void *functions[3];
} VirtualTable;

/* The layout of REGION_STREAMS, which holds nothing that a thread's behaviour could change. */
typedef struct {
    const void *stream[64]; /* stdout, std::cout and the rest */
    char zeros[128];
    char *arguments[2];
    char program[256];
    char error_text[16];
    VirtualTable exception_tables[2];
    const unsigned short *class_table;
    unsigned short classes[CHARACTERS_BELOW_ZERO + UCHAR_MAX + 1];
} Constants;

G_STATIC_ASSERT(sizeof(Constants) <= PROBE_STREAMS_SIZE);

static inline Constants *constants(void)
{
    return (Constants *)region_start(REGION_STREAMS, 0);
}

static inline ThreadState *own_state(void)
{
    return &probe.running->state;
}

/* Sets errno, and returns -1. */
static inline int fail_with(int error_number)
{
    own_state()->error_number = error_number;
    return -1;
}

/* words.c: the few accesses that all the rest is written in. */

typedef enum { WORD_WAITERS, WORD_GUARD, WORD_FREED, WORD_SEMAPHORE, WORD_USE_COUNT } WordUse;

/* A word, zero at first, that the library keeps about the subject's `address`. */
uint64_t *library_word_for(const void *address, WordUse use, Call call);

/* Makes `event` as the library's own atomic access, over again while it blocks. */
uint64_t word_access(Call call, Event event);

uint32_t word_load(Call call, uint32_t *word, Order order);
void word_store(Call call, uint32_t *word, uint32_t value, Order order);
uint32_t word_update(Call call, uint32_t *word, Update update, uint32_t operand, Order order);

void *pointer_exchange(Call call, void *word, void *value, Order order);

/* Changes the word from 0 to `owner`, and says whether it did. */
bool word_acquire(Call call, uint32_t *word, uint32_t owner, bool blocks);

/* Plain accesses. */
int read_int(Call call, const void *address);
void write_int(Call call, void *address, int value);
void *read_pointer(Call call, const void *address);
void write_pointer(Call call, void *address, const void *value);

/* Any number below `count`: the engine tries each. During a lock's set-up it is 0. */
unsigned choose(Call call, unsigned count);

/* mutexes.c. These return 0 or an error number. */

typedef enum { WAIT_FOR_EVER, WAIT_NEVER, WAIT_A_WHILE } Patience;

/* What the word of a destroyed mutex, lock or semaphore holds. */
static const uint32_t DESTROYED = UINT32_C(3) << 30;

/* Also for spin locks and read-write locks. */
int mutex_destroy(Call call, void *mutex);
int mutex_init(Call call, void *mutex, int type);
int mutex_lock(Call call, void *mutex, Patience patience);
int mutex_unlock(Call call, void *mutex);

/* conditions.c and futexes.c */

int condition_init(Call call, void *condition);
int condition_destroy(Call call, void *condition);

/* `deadline` may be NULL. */
int condition_wait(Call call, void *condition, void *mutex, const struct timespec *deadline);
int condition_wake(Call call, void *condition, bool all);

typedef struct {
    uint32_t *word, *second_word;
    long timeout_or_count;
    int operation;
    uint32_t value, third_value;
} FutexCall;

long futex_call(Call call, const FutexCall *futex);

/* barriers.c */

/* True for the one thread that is to run the initialiser, which must then call once_end, or
 * once_abandon to let another try. */
bool once_begin(Call call, void *flag);
void once_end(Call call, void *flag);
void once_abandon(Call call, void *flag);

/* threads.c */

uintptr_t thread_handle(int thread);
uint32_t thread_id(int thread);
uintptr_t thread_spawn(Call call, void *(*function)(void *), void *argument);

/* Returns 0 or an error number. */
int thread_join(Call call, uintptr_t handle, void **result);
_Noreturn void thread_finish(Call call, void *result);
int thread_detach(Call call, uintptr_t handle);
_Noreturn void process_exit(Call call, int status);
void run_constructors(void);

/* keys.c */

void thread_handlers_run(Call call);
void exit_handlers_run(Call call);
void keys_destroy(Call call);

/* heap.c */

void *heap_allocate(Call call, size_t alignment, size_t size, bool zeroed);
void heap_free(Call call, void *start);

/* The size of a block that is about to be freed. */
size_t heap_measure(Call call, void *start);

void heap_prepare(void);
size_t set_up_heap_used(void);

/* Tells a program's engine of the blocks that are live when the set-up ends. */
void heap_announce_set_up(void);

/* These end a thread that misuses a block, where no engine sees to that. The second takes any
 * address, and the bytes that were read from it. */
void heap_before_access(Block bytes, bool writes, const void *pc);
void heap_after_load(Block bytes, const char *value, const void *pc);

/* strings.c */

void bytes_fill(Call call, void *to, int byte, size_t size);
void bytes_move(Call call, void *to, const void *from, size_t size);

void bytes_read(Call call, const void *from, size_t size);
unsigned char byte_at(Call call, const void *address, size_t index);

/* These two look at no more than `limit` bytes. */
size_t string_length(Call call, const char *text, size_t limit);
char *string_duplicate(Call call, const char *text, size_t limit);

/* Copies a string into `text`, cutting it to `room` - 1 bytes. Returns that length. */
size_t string_read(Call call, const char *from, char *text, size_t room);

/* clocks.c */

void clock_reach(Call call, const struct timespec *deadline);

/* inert.c */

/* The argv of a program that is given no arguments. */
char **constant_arguments(const char *program);
const char *constant_error_text(void);

/* cxx/exceptions.c */

/* Runs the destructors and clean-up handlers of the thread's frames, and then thread_finish. */
_Noreturn void thread_unwind(Call call, void *result);

/* families.c */

typedef struct {
    const char *patterns; /* with `*` and `?`, and a space between two; NULL ends a list */
    void *model;
} Family;

bool name_is_among(const char *name, const char *patterns);

/* Each gives the model for an import, or NULL. The first asks the last four. */
void *library_shared_model(const char *name);
void *family_model(const Family *families, const char *name);
void *inert_model(const char *name);
void *stream_model(const char *name);
void *standard_exception_model(const char *name);
void *future_model(const char *name);
