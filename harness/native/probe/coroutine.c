/* Starts, suspends and resumes the lock's threads. */
#include "base/hash.h"
#include "native/probe/internal.h"

#include <signal.h>
#include <ucontext.h>

enum {
    TICK_BLOCKS = 1 << 12, /* basic blocks between two looks at a thread that makes no event */
    FIRST_PATIENCE = 32,   /* ticks before an EVENT_LONG_RUN */
    TICK_LIMIT = 1 << 18,
    CLEARED_BELOW = 4096, /* leftovers there would make equal threads look different */
    FAULT_STACK_SIZE = 1 << 18,
};

__attribute__((noinline)) static char *below_my_frame(void)
{
    __asm__ volatile("");
    return __builtin_frame_address(0);
}

__attribute__((noinline)) static void switch_to_checker(void)
{
    probe.running->stack_pointer = below_my_frame();
    if (probe.save(probe.running->registers) == 0)
        probe.jump(probe.checker, 1);
    __asm__ volatile("" ::: "memory"); /* no tail call: this frame is returned to */
}

__attribute__((noinline)) static void switch_to_thread(const ucontext_t *start)
{
    probe.blocks_to_tick = TICK_BLOCKS;
    if (probe.save(probe.checker) == 0) {
        if (start != NULL)
            setcontext(start);
        probe.jump(probe.running->registers, 1);
    }
    __asm__ volatile("" ::: "memory");
}

void probe_suspend(Event event)
{
    probe.running->event = event;
    switch_to_checker();
}

void probe_announce(Event event)
{
    probe_flush_store();
    probe_suspend(event);
}

void probe_end(EventKind kind, const char *text, const void *pc)
{
    probe_announce((Event){.kind = (uint16_t)kind, .text = text, .pc = pc});
    __builtin_trap();
}

static void on_fault(int number)
{
    if (probe.running == NULL) {
        signal(number, SIG_DFL);
        return;
    }
    const char *text = number == SIGFPE ? "divides by zero" : "crashes";
    probe.running->event = (Event){.kind = EVENT_CRASH, .text = text, .pc = probe.last_block};
    probe.running->stack_pointer = (char *)probe.running;
    probe.pending = (PendingStore){0};
    probe.jump(probe.checker, 1);
}

void probe_catch_faults(void)
{
    static const int FAULTS[] = {SIGSEGV, SIGBUS, SIGFPE, SIGILL};
    stack_t spare = {.ss_sp = g_malloc(FAULT_STACK_SIZE), .ss_size = FAULT_STACK_SIZE};
    struct sigaction action = {.sa_handler = on_fault, .sa_flags = SA_ONSTACK | SA_NODEFER};

    sigaltstack(&spare, NULL);
    for (size_t i = 0; i < G_N_ELEMENTS(FAULTS); i++)
        sigaction(FAULTS[i], &action, NULL);
}

/* Keeps the variables of unlock clear of any queue node that lock put on the stack. */
__attribute__((noinline)) static void unlock_deeper(void)
{
    char gap[PROBE_NODE_SIZE] = {0};
    __asm__ volatile("" : : "r"(gap) : "memory");
    probe.unlock(probe.thread);
    __asm__ volatile("" ::: "memory");
}

static void initialise(void)
{
    void (**constructors)(void) = (void (**)(void))probe.image.constructors.start;
    for (size_t i = 0; i < probe.image.constructors.size / sizeof *constructors; i++)
        constructors[i]();
    if (probe.lock_init != NULL)
        probe.lock_init(probe.threads);
}

static void thread_main(void)
{
    if (!probe.modelled)
        initialise();
    for (;;) {
        probe_announce((Event){.kind = EVENT_REQUEST});
        probe.lock(probe.thread);
        probe_announce((Event){.kind = EVENT_ENTER});
        probe_announce((Event){.kind = EVENT_LEAVE});
        unlock_deeper();
    }
}

static Block running_bytes(void)
{
    char *start = probe.running->stack_pointer;
    return (Block){start, (size_t)((char *)(probe.running + 1) - start)};
}

/* A thread that looks the same at two ticks loops for ever (Brent's cycle test). */
static Suspended run_to_event(const ucontext_t *start, bool to_the_end)
{
    Coroutine *thread = probe.running;
    uint64_t earlier = 0;
    unsigned ticks = 1;

    switch_to_thread(start);
    for (; thread->event.kind == EVENT_LONG_RUN; ticks++) {
        uint64_t now = hash_bytes(running_bytes().start, running_bytes().size);
        if (now == earlier) {
            thread->event.kind = EVENT_IDLE;
        } else if (ticks == TICK_LIMIT) {
            thread->event.kind = EVENT_REFUSED;
            thread->event.text = "a loop of a billion steps that touches nothing shared";
        } else if (ticks >= FIRST_PATIENCE + probe.patience && !to_the_end) {
            break;
        } else {
            earlier = (ticks & (ticks - 1)) == 0 ? now : earlier;
            switch_to_thread(NULL);
        }
    }
    if (to_the_end && probe.modelled)
        probe.patience += ticks;
    probe_undo();
    Suspended suspended = {running_bytes(), &thread->event, thread->callers, thread->nodes_in_use};
    probe.running = NULL;
    return suspended;
}

static void select_thread(int thread, size_t bytes_in_use)
{
    probe.thread = thread;
    probe.running = probe.coroutines[thread];
    image_use_thread_locals(&probe.image, probe.thread_locals[thread]);
    size_t cleared = MIN(CLEARED_BELOW, PROBE_STACK_SIZE + sizeof(Coroutine) - bytes_in_use);
    memset((char *)(probe.running + 1) - bytes_in_use - cleared, 0, cleared);
}

Suspended probe_start(int thread)
{
    ucontext_t context;

    select_thread(thread, sizeof(Coroutine));
    memset(probe.running, 0, sizeof(Coroutine));
    getcontext(&context);
    context.uc_stack.ss_sp = (char *)probe.running - PROBE_STACK_SIZE;
    context.uc_stack.ss_size = PROBE_STACK_SIZE;
    context.uc_link = NULL;
    makecontext(&context, thread_main, 0);
    return run_to_event(&context, !probe.modelled);
}

Suspended probe_initialise(void)
{
    Suspended suspended = probe_start(probe.threads);
    probe.modelled = true;
    probe.pristine = probe_memory_hash();
    return suspended;
}

Suspended probe_resume(int thread, Block saved, Reply reply)
{
    select_thread(thread, saved.size);
    memmove((char *)(probe.running + 1) - saved.size, saved.start, saved.size);
    probe.reply = reply;
    return run_to_event(NULL, probe.running->event.kind == EVENT_LONG_RUN);
}

/* The compiler calls this in every basic block, so that no loop can keep the checker waiting. */
void HOOK(__sanitizer_cov_trace_pc)(void)
{
    if (probe.pending.bytes.size > 0)
        probe_flush_store();
    probe.last_block = CALLER;
    if (--probe.blocks_to_tick <= 0)
        probe_suspend((Event){.kind = EVENT_LONG_RUN, .pc = CALLER});
}

void HOOK(__tsan_init)(void)
{
}

void HOOK(__tsan_func_entry)(const void *caller)
{
    probe_flush_store();
    if (probe.running->depth == PROBE_CALL_DEPTH)
        probe_end(EVENT_REFUSED, "calls nested more than 16 deep", CALLER);
    for (guint i = 0; probe.modelled && i < probe.refused_count; i++)
        if ((uintptr_t)CALLER - (uintptr_t)probe.refused[i].code.start < probe.refused[i].code.size)
            probe_end(EVENT_REFUSED, probe.refused[i].what, caller);
    probe.running->callers[probe.running->depth++] = caller;
}

void HOOK(__tsan_func_exit)(void)
{
    probe_flush_store();
    probe.running->callers[--probe.running->depth] = NULL;
}
