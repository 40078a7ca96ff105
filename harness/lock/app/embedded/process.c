/* Starting, forking, and threads that come and go. */
#include "runtime.h"

#include "machine/arch.h"

#include <dlfcn.h>
#include <fcntl.h>
#include <sched.h>
#include <signal.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <unistd.h>

enum { FEWEST_SPINS = 8, MOST_SPINS = 4096, SWITCH_NANOSECONDS = 1500, COUNTS_TRIED = 8 };

/* Until the start, no mutex has the plain state. */
uint16_t fenceline_plain_state = UINT16_MAX;
Process process;
__thread Thread *fenceline_self;
__thread bool fenceline_in_lock;
__thread unsigned fenceline_rounds;

static __thread bool is_starting;
static pthread_once_t start_once = PTHREAD_ONCE_INIT;
static pthread_key_t farewell;

typedef int AtFork(void (*prepare)(void), void (*parent)(void), void (*child)(void), void *module);
static AtFork *register_at_fork;

void give_up(GaveUp reason)
{
    if (process.tally)
        process.tally->gave_up = reason;
    kill(getpid(), SIGKILL);
    _exit(EXIT_FAILURE);
}

static void claim_counts(Thread *thread)
{
    int task = (int)syscall(SYS_gettid);
    for (int tried = 0; tried < COUNTS_TRIED; tried++) {
        if (!thread->counts || tried > 0)
            thread->counts = &process.tally->threads[process.tally->thread_count++ % TALLY_THREADS];
        if (__sync_bool_compare_and_swap(&thread->counts->task, 0, task))
            return;
    }
}

static void begin_generation(void)
{
    process.generation = process.generation % UINT8_MAX + 1;
    fenceline_plain_state = process.profiles ? UINT16_MAX : (uint16_t)(process.generation << 8);
    process.tally->processes++;
}

static void after_fork_in_child(void)
{
    pool_after_fork();
    begin_generation();
    conditions_after_fork();
    profile_after_fork();
    if (fenceline_self) {
        fenceline_self->counts = NULL;
        fenceline_self->spare_uses = fenceline_self->spare_uses_end = NULL;
        memset(fenceline_self->recent_uses, 0, sizeof fenceline_self->recent_uses);
        claim_counts(fenceline_self);
        rwlocks_after_fork(fenceline_self);
    }
}

static void thread_depart(void *value)
{
    Thread *thread = value;
    if (thread->rwlocks)
        return;
    fenceline_self = NULL;
    STORE(thread->counts->task, 0, RELEASE);
    thread_retire(thread);
}

/* A process that cannot reach Fenceline's still runs with the lock, uncounted. */
static Tally *map_tally(void)
{
    const char *path = getenv(TALLY_VARIABLE);
    int file = path ? (int)syscall(SYS_openat, AT_FDCWD, path, O_RDWR | O_CLOEXEC) : -1;
    void *tally = mmap(NULL, sizeof(Tally), PROT_READ | PROT_WRITE, MAP_SHARED, file, 0);
    if (file >= 0)
        syscall(SYS_close, file);
    return tally == MAP_FAILED ? pages_new(sizeof(Tally)) : tally;
}

static void *library_function(const char *name)
{
    /* On x86-64 the older version of a condition variable's function is found first. */
    void *newer = dlvsym(RTLD_NEXT, name, "GLIBC_2.3.2");
    return newer ? newer : dlsym(RTLD_NEXT, name);
}

static void start(void)
{
    is_starting = true;
    process.tally = map_tally();
    process.profiles = process.tally->profiles;
#define FIND(function) *(void **)&process.library.function = library_function(#function);
    LIBRARY_FUNCTIONS(FIND)
    *(void **)&register_at_fork = dlsym(RTLD_NEXT, "__register_atfork");
    register_at_fork(pool_lock, pool_unlock, after_fork_in_child, NULL);
    pthread_key_create(&farewell, thread_depart);
    gates_start();
    profile_start();
    begin_generation();
    is_starting = false;
}

__attribute__((constructor)) static void ensure_started(void)
{
    int saved = errno;
    pthread_once(&start_once, start);
    errno = saved;
}

/* Ours must be registered first: it is then the last to run before a fork and the first after. */
EXPORTED int __register_atfork(void (*prepare)(void), void (*parent)(void), void (*child)(void),
                               void *module)
{
    if (!is_starting)
        ensure_started();
    AtFork *next = register_at_fork;
    if (!next)
        *(void **)&next = dlsym(RTLD_NEXT, "__register_atfork");
    return next(prepare, parent, child, module);
}

RARELY Thread *thread_arrive(void)
{
    if (is_starting || fenceline_in_lock)
        return NULL;
    ensure_started();
    Thread *thread = thread_new();
    if ((unsigned)thread->id >= (fenceline_form.id_limit ? fenceline_form.id_limit : UINT16_MAX))
        give_up(GAVE_UP_IDS);
    thread->error_number = &errno;
    thread->spins_a_yield = FEWEST_SPINS << 4;
    thread->next_yield = thread->spins + thread->spins_a_yield;
    claim_counts(thread);
    fenceline_self = thread;
    pthread_setspecific(farewell, thread);
    return thread;
}

static int64_t nanoseconds_now(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return now.tv_sec * 1000000000 + now.tv_nsec;
}

/* A fair lock stops dead while the next in line has no CPU. A yield that returns at once shows that
 * nobody wanted this one, and makes yields rarer, so a thread with a CPU to itself just spins. */
static RARELY void yield_cpu(Thread *thread)
{
    int64_t before = nanoseconds_now();
    sched_yield();
    if (nanoseconds_now() - before > SWITCH_NANOSECONDS) {
        thread->counts->yields++;
        thread->spins_a_yield = thread->spins_a_yield / 8 + FEWEST_SPINS;
    } else if (thread->spins_a_yield < MOST_SPINS) {
        thread->spins_a_yield *= 2;
    }
    thread->next_yield = thread->spins + thread->spins_a_yield;
}

void fenceline_count_spin(void)
{
    Thread *thread = fenceline_self;
    if (thread && ++thread->spins == thread->next_yield)
        yield_cpu(thread);
}

void fenceline_spin(void)
{
    arch_spin_hint();
    fenceline_count_spin();
}

/* For the built-in locks, none of which reads errno: their uncontended path need not guard it. */
long fenceline_syscall(long number, ...)
{
    enum { MOST_ARGUMENTS = 6 };
    long words[MOST_ARGUMENTS];
    va_list arguments;
    va_start(arguments, number);
    for (int i = 0; i < MOST_ARGUMENTS; i++)
        words[i] = va_arg(arguments, long);
    va_end(arguments);
    int saved = errno;
    long result = syscall(number, words[0], words[1], words[2], words[3], words[4], words[5]);
    errno = saved;
    return result;
}
