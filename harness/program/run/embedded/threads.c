/* The program's threads, run on kernel threads that outlast it: starting one costs a store. */
#include "program/run/embedded/runtime.h"

#include <errno.h>
#include <sched.h>
#include <stdlib.h>
#include <string.h>
#include <threads.h>

enum { STACK_GAP = 64 << 10 };

__thread Thread *self;

static bool has_work(const void *object)
{
    const Thread *thread = object;
    return thread->state == THREAD_RUNNING &&
           (!thread->held_by || thread->held_by->releases != thread->held_at || runtime.is_ending);
}

Thread *thread_spawn(Core *core, void *(*body)(void *))
{
    int index = __atomic_fetch_add(&runtime.thread_count, 1, __ATOMIC_SEQ_CST);
    if (index >= STRESS_THREAD_LIMIT - STRESS_CORE_LIMIT)
        fault_raise(FAULT_REFUSED, "it has more than 1,000 threads at once");
    Thread *thread = memset(aligned_alloc(ARCH_PADDING, sizeof *thread), 0, sizeof *thread);
    int member = __atomic_fetch_add(&core->member_count, 1, __ATOMIC_SEQ_CST);
    thread->state = THREAD_CLAIMED;
    thread->core = core;
    thread->turn = member == 0;
    thread->wait = (Wait){has_work, thread, NULL, 0};
    thread->random = (runtime.plan.seed + (uint64_t)index + 1) * 0x9e3779b97f4a7c15U | 1;

    cpu_set_t *cpus = CPU_ALLOC((size_t)core->cpu + 1);
    size_t size = CPU_ALLOC_SIZE((size_t)core->cpu + 1);
    pthread_attr_t attributes;
    CPU_ZERO_S(size, cpus);
    CPU_SET_S((size_t)core->cpu, size, cpus);
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, STACK_SIZE);
    pthread_attr_setaffinity_np(&attributes, size, cpus);
    if (REAL(pthread_create)(&thread->handle, &attributes, body, thread) != 0)
        fault_raise(FAULT_REFUSED, "the system would start no more threads");
    pthread_attr_destroy(&attributes);
    CPU_FREE(cpus);
    __atomic_store_n(&runtime.threads[index], thread, __ATOMIC_SEQ_CST);
    __atomic_store_n(&core->members[member], thread, __ATOMIC_SEQ_CST);
    return thread;
}

void thread_prepare(Thread *thread)
{
    self = thread;
    self->stack_top = __builtin_frame_address(0);
    /* A thread of this class does not preempt the one that wakes it, which is about to sleep. */
    sched_setscheduler(0, SCHED_BATCH, &(struct sched_param){0});
    faults_prepare_thread();
    core_await_turn();
}

/* The gap keeps the runtime's later calls off frames that other threads may still point into. */
static __attribute__((noinline)) void *call_below_gap(void *(*function)(void *), void *argument)
{
    char gap[STACK_GAP];
    __asm__ volatile("" : : "r"(gap) : "memory");
    void *result = function(argument);
    __asm__ volatile("" : : "r"(gap) : "memory");
    return result;
}

void thread_run(void *(*function)(void *), void *argument)
{
    self->steps = self->calm_until = self->depth = 0;
    self->slice_end = draw_below(2 * runtime.tactic.slice);
    self->pc = NULL;
    memset(self->visits, 0, sizeof self->visits);
    self->exit_handlers.count = 0;
    image_reset_thread_locals();
    errno = 0;
    if (_setjmp(self->leave) == 0)
        self->result = call_below_gap(function, argument);
    self->sleeps_on = NULL;
}

void thread_leave(void)
{
    _longjmp(self->leave, 1);
}

static void *run_to_the_end(void *unused)
{
    (void)unused;
    step(NULL, false);
    void *result = self->function(self->argument);
    exits_of_thread();
    return result;
}

void *thread_serve(void *thread)
{
    thread_prepare(thread);
    for (;;) {
        core_wait((Wait){has_work, self, NULL, 0});
        thread_run(run_to_the_end, NULL);
        bool is_detached = __atomic_fetch_sub(&self->joiners, 1, __ATOMIC_SEQ_CST) == 0;
        __atomic_store_n(&self->state, is_detached ? THREAD_VACANT : THREAD_FINISHED,
                         __ATOMIC_SEQ_CST);
    }
}

static Thread *claim_thread(int number)
{
    uint32_t cores = (uint32_t)runtime.plan.cpu_count;
    Core *core =
        &runtime
             .cores[runtime.tactic.alternates_cores && draw_below(8) > 0 ? (uint32_t)number % cores
                                                                         : draw_below(cores)];
    for (int i = 0; i < core->member_count; i++) {
        Thread *thread = core->members[i];
        ThreadState vacant = THREAD_VACANT;
        if (thread && thread->state == vacant &&
            __atomic_compare_exchange_n(&thread->state, &vacant, THREAD_CLAIMED, false,
                                        __ATOMIC_SEQ_CST, __ATOMIC_SEQ_CST))
            return thread;
    }
    return thread_spawn(core, thread_serve);
}

static int create(pthread_t *handle, bool detached, void *(*function)(void *), void *argument)
{
    int number = __atomic_add_fetch(&runtime.created, 1, __ATOMIC_SEQ_CST);
    Thread *thread = claim_thread(number);
    thread->number = number;
    thread->function = function;
    thread->argument = argument;
    thread->joiners = !detached;
    thread->held_by = runtime.tactic.holds_new_threads ? self : NULL;
    thread->held_at = self->releases;
    *handle = thread->handle;
    __atomic_store_n(&thread->state, THREAD_RUNNING, __ATOMIC_SEQ_CST);
    return 0;
}

EXPORTED int pthread_create(pthread_t *newthread, const pthread_attr_t *attr,
                            void *(*start_routine)(void *), void *arg)
{
    int state = PTHREAD_CREATE_JOINABLE;
    if (!self)
        return REAL(pthread_create)(newthread, attr, start_routine, arg);
    if (attr)
        pthread_attr_getdetachstate(attr, &state);
    step(CALLER, false);
    return create(newthread, state == PTHREAD_CREATE_DETACHED, start_routine, arg);
}

static Thread *thread_of(pthread_t handle)
{
    for (int i = 0; i < runtime.thread_count; i++) {
        Thread *thread = runtime.threads[i];
        if (thread && thread->handle == handle && thread->state != THREAD_VACANT)
            return thread;
    }
    return NULL;
}

static bool has_finished(const void *thread)
{
    return ((const Thread *)thread)->state == THREAD_FINISHED;
}

static int join(const void *pc, pthread_t handle, void **result, double deadline)
{
    step(pc, false);
    Thread *thread = thread_of(handle);
    if (!thread || thread == self)
        return thread ? EDEADLK : ESRCH;
    if (!core_wait((Wait){has_finished, thread, "pthread_join", deadline}))
        return ETIMEDOUT;
    if (result)
        *result = thread->result;
    if (thread->number > 0)
        thread->state = THREAD_VACANT;
    return 0;
}

EXPORTED int pthread_join(pthread_t th, void **thread_return)
{
    return join(CALLER, th, thread_return, 0);
}

EXPORTED int pthread_timedjoin_np(pthread_t th, void **thread_return,
                                  const struct timespec *abstime)
{
    return join(CALLER, th, thread_return, deadline_at(abstime));
}

EXPORTED int pthread_tryjoin_np(pthread_t th, void **thread_return)
{
    int error = join(CALLER, th, thread_return, clock_now());
    return error == ETIMEDOUT ? EBUSY : error;
}

EXPORTED int pthread_detach(pthread_t th)
{
    Thread *thread = thread_of(th);
    ThreadState finished = THREAD_FINISHED;
    /* If it has ended but not yet said so, it stays taken until the end of the run. */
    if (thread && thread->number > 0 &&
        __atomic_fetch_sub(&thread->joiners, 1, __ATOMIC_SEQ_CST) == 0)
        __atomic_compare_exchange_n(&thread->state, &finished, THREAD_VACANT, false,
                                    __ATOMIC_SEQ_CST, __ATOMIC_SEQ_CST);
    return thread ? 0 : ESRCH;
}

EXPORTED void pthread_exit(void *retval)
{
    exits_of_thread();
    self->result = retval;
    thread_leave();
}

/* `stress` places the threads, so the program's wishes are granted and ignored. */
EXPORTED int pthread_setaffinity_np(pthread_t th, size_t cpusetsize, const cpu_set_t *cpuset)
{
    return (void)th, (void)cpusetsize, (void)cpuset, 0;
}

EXPORTED int sched_setaffinity(pid_t pid, size_t cpusetsize, const cpu_set_t *cpuset)
{
    return (void)pid, (void)cpusetsize, (void)cpuset, 0;
}

/* Every supported ABI returns an int in the low half of the register that returns a pointer. */
EXPORTED int thrd_create(thrd_t *thr, thrd_start_t func, void *arg)
{
    step(CALLER, false);
    return create(thr, false, (void *(*)(void *))(void (*)(void))func, arg);
}

EXPORTED int thrd_join(thrd_t thr, int *res)
{
    void *result = NULL;
    if (join(CALLER, thr, &result, 0) != 0)
        return thrd_error;
    if (res)
        *res = (int)(intptr_t)result;
    return thrd_success;
}

EXPORTED int thrd_detach(thrd_t thr)
{
    return pthread_detach(thr) == 0 ? thrd_success : thrd_error;
}

EXPORTED void thrd_exit(int res)
{
    pthread_exit((void *)(intptr_t)res);
}
