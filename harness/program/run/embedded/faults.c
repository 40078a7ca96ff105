/* Notes how a run failed, and where its threads were. */
#include "program/run/embedded/runtime.h"

#include <assert.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { SIGNAL_STACK_SIZE = 128 << 10 };

static void add_place(Fault *fault, const Thread *thread)
{
    if (!thread || thread->state != THREAD_RUNNING || fault->place_count == FAULT_THREAD_LIMIT)
        return;
    Place *place = &fault->places[fault->place_count++];
    const char *call = thread->wait.call;
    const char *pc = thread->pc;
    unsigned depth = thread->depth;
    place->thread = thread->number;
    snprintf(place->call, sizeof place->call, "%s", call ? call : "");
    for (int count = 0; count < PLACE_DEPTH; pc = thread->callers[--depth % CALL_DEPTH]) {
        if (pc >= runtime.base && pc < runtime.end)
            place->returns[count++] = (uint64_t)(pc - runtime.base);
        if (depth == 0)
            break;
    }
}

static void describe(Fault *fault, FaultKind kind, const char *text)
{
    bool is_stuck = kind == FAULT_DEADLOCK || kind == FAULT_SPINNING || kind == FAULT_OVERDUE;
    fault->run = runtime.tally->runs + 1;
    fault->seconds = clock_real() - runtime.plan.start;
    snprintf(fault->text, sizeof fault->text, "%s", text);
    for (int i = 0; i < runtime.thread_count && is_stuck; i++)
        add_place(fault, runtime.threads[i]);
    if (!is_stuck)
        add_place(fault, self);
}

/* The others are told only afterwards, so that they are still where they were. */
static bool note(FaultKind kind, const char *text)
{
    Fault *fault = &runtime.tally->faults[kind];
    if (__atomic_exchange_n(&runtime.is_decided, true, __ATOMIC_SEQ_CST))
        return false;
    if (fault->count == 0)
        describe(fault, kind, text);
    fault->count++;
    return true;
}

void fault_note(FaultKind kind, const char *text)
{
    bool is_first = note(kind, text);
    if (kind == FAULT_REFUSED || kind == FAULT_SPINNING || kind == FAULT_OVERDUE)
        runs_end_process();
    if (is_first)
        __atomic_store_n(&runtime.is_ending, true, __ATOMIC_SEQ_CST);
}

void fault_raise(FaultKind kind, const char *text)
{
    fault_note(kind, text);
    thread_leave();
}

/* The thread may hold one of the C library's locks, so the next run needs a new process. */
static void on_signal(int number)
{
    bool is_memory = number == SIGSEGV || number == SIGBUS;
    if (note(is_memory ? FAULT_MEMORY : FAULT_ASSERTION, sigdescr_np(number)))
        runs_end_process();
    /* Another thread's fault came first, and is given time to be written down. */
    for (double until = clock_real() + 1; !runtime.is_ending && clock_real() < until;)
        continue;
    runs_end_process();
}

void faults_catch_signals(void)
{
    static const int FATAL[] = {SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGABRT, SIGTRAP};
    struct sigaction action = {.sa_handler = on_signal, .sa_flags = SA_ONSTACK};
    for (size_t i = 0; i < sizeof FATAL / sizeof *FATAL; i++)
        sigaction(FATAL[i], &action, NULL);
}

void faults_prepare_thread(void)
{
    sigaltstack(&(stack_t){.ss_sp = malloc(SIGNAL_STACK_SIZE), .ss_size = SIGNAL_STACK_SIZE}, NULL);
}

static _Noreturn void raise_at(const void *pc, FaultKind kind, const char *text)
{
    if (is_in_program(pc))
        self->pc = pc;
    fault_raise(kind, text);
}

EXPORTED void __assert_fail(const char *assertion, const char *file, unsigned line,
                            const char *function)
{
    char text[FAULT_TEXT_SIZE];
    (void)file, (void)line, (void)function;
    snprintf(text, sizeof text, "assert(%s) failed", assertion);
    raise_at(CALLER, FAULT_ASSERTION, text);
}

EXPORTED void abort(void)
{
    if (!is_in_program(CALLER))
        REAL(abort)();
    raise_at(CALLER, FAULT_ASSERTION, "abort() was called");
}

#define REFUSED(name, why)                                                                         \
    EXPORTED void refused_##name(void) __asm__(#name);                                             \
    void refused_##name(void)                                                                      \
    {                                                                                              \
        raise_at(CALLER, FAULT_REFUSED, "it calls " #name ", " why);                               \
    }
#define LASTING(name) REFUSED(name, "which cannot be undone after a run")
#define BLOCKING(name)                                                                             \
    REFUSED(name, "and a thread that waited on that would keep others off its CPU")

LASTING(fork)
LASTING(vfork)
LASTING(system)
LASTING(popen)
LASTING(alarm)
LASTING(setitimer)
LASTING(timer_create)
LASTING(pthread_cancel)
LASTING(pthread_kill)
BLOCKING(pipe)
BLOCKING(pipe2)
BLOCKING(socketpair)
BLOCKING(eventfd)
BLOCKING(sigwait)
