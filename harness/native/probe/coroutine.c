/* Starts, suspends and resumes threads, as stack-copying coroutines.
 * Invariant: all that a suspended thread remembers lies in one range of bytes, from its stack
 * pointer up, and the stack below is zeros when it goes on. Equal bytes therefore behave alike. */
#include "base/hash.h"
#include "native/probe/internal.h"

#include <dlfcn.h>
#include <gnu/lib-names.h>
#include <ucontext.h>

enum {
    TICK_BLOCKS = 1 << 12, /* basic blocks between two looks at a thread that makes no event */
    FIRST_PATIENCE = 32,   /* ticks before an EVENT_LONG_RUN */
    TICK_LIMIT = 1 << 18,
    HOOK_FRAMES = 1024, /* how far the hooks' own frames reach below the deepest known one */
};

static struct {
    /* The C library's own _setjmp and _longjmp, which no sanitizer has wrapped. */
    int (*save)(jmp_buf);
    void (*jump)(jmp_buf, int);
    jmp_buf engine;
    unsigned patience; /* more ticks to wait, now that long runs are known to be wanted */
    const void *callers[PROBE_CALL_DEPTH];
} switcher;

bool coroutines_prepare(GError **error)
{
    void *c_library = dlopen(LIBC_SO, RTLD_LAZY | RTLD_NOLOAD);
    switcher.save = (int (*)(jmp_buf))dlsym(c_library, "_setjmp");
    switcher.jump = (void (*)(jmp_buf, int))dlsym(c_library, "_longjmp");
    return (switcher.save && switcher.jump) || fail(error, "the checker needs the GNU C library");
}

__attribute__((noinline)) static char *below_my_frame(void)
{
    __asm__ volatile("");
    return __builtin_frame_address(0);
}

void coroutine_abandon(void)
{
    switcher.jump(switcher.engine, 1);
    __builtin_unreachable();
}

__attribute__((noinline)) void probe_suspend(const Event *event)
{
    probe.running->event = *event;
    probe.running->stack_pointer = below_my_frame();
    if (switcher.save(probe.running->registers) == 0)
        coroutine_abandon();
    calls_leave_litter(0);
    __asm__ volatile("" ::: "memory"); /* no tail call: this frame is returned to */
}

__attribute__((noinline)) static void switch_to_thread(const ucontext_t *start)
{
    probe.blocks_to_tick = TICK_BLOCKS;
    if (switcher.save(switcher.engine) == 0) {
        if (start != NULL)
            setcontext(start);
        switcher.jump(probe.running->registers, 1);
    }
    calls_settle(probe.running);
}

uint64_t probe_announce(Event event)
{
    probe_flush_store();
    if (probe.is_program && !probe.modelled && !event_is_last(&event))
        program_end_set_up();
    stack_before_event(&event);
    probe_suspend(&event);
    return probe.reply.value;
}

void probe_end(EventKind kind, const char *text, const void *pc)
{
    probe_announce((Event){.kind = (uint16_t)kind, .text = text, .pc = pc});
    g_assert_not_reached();
}

void probe_crash(Crash crash, const char *text, const void *pc)
{
    probe_announce((Event){.kind = EVENT_CRASH, .operand = crash, .text = text, .pc = pc});
    g_assert_not_reached();
}

static char *saved_end(void)
{
    return (char *)(probe.running + 1) + probe.slots[probe.thread].record_size;
}

static Block running_bytes(void)
{
    char *start = probe.running->stack_pointer;
    return (Block){start, (size_t)(saved_end() - start)};
}

/* Runs on through ticks. A thread that looks the same at two of them, and has written nothing in
 * between, loops for ever (Brent's cycle test). Returns how many there were. */
static unsigned pass_ticks(unsigned pause_after)
{
    Event *event = &probe.running->event;
    bool was_modelled = probe.modelled;
    uint64_t earlier = 0;
    unsigned ticks = 1;

    for (; event->kind == EVENT_LONG_RUN && probe.modelled == was_modelled; ticks++) {
        Block bytes = running_bytes();
        bool looks = ticks % (bytes.size / TICK_BLOCKS + 1) == 0; /* large stacks hash slowly */
        uint64_t now =
            looks ? hash_mix(hash_bytes(bytes.start, bytes.size), probe.set_up_writes) : 0;
        if (looks && now == earlier) {
            event->kind = EVENT_IDLE;
        } else if (ticks == TICK_LIMIT) {
            event->kind = EVENT_REFUSED;
            event->text = "a loop of a billion steps that touches nothing shared";
        } else if (ticks >= pause_after) {
            break;
        } else {
            unsigned looks_so_far = ticks / (unsigned)(bytes.size / TICK_BLOCKS + 1);
            earlier = looks && (looks_so_far & (looks_so_far - 1)) == 0 ? now : earlier;
            switch_to_thread(NULL);
        }
    }
    return ticks;
}

static const void *const *outermost_callers(const CallPath *calls)
{
    memset(switcher.callers, 0, sizeof switcher.callers);
    for (; calls != NULL; calls = calls->outer)
        if (calls->depth <= PROBE_CALL_DEPTH)
            switcher.callers[calls->depth - 1] = calls->return_address;
    return switcher.callers;
}

static unsigned holdings(const ThreadState *state)
{
    uint64_t held = state->held_count > 0 ? hash_bytes(state->held, sizeof state->held) : 0;
    return state->nodes_in_use | (unsigned)(held << PROBE_NODES);
}

static Suspended suspended_thread(void)
{
    Coroutine *thread = probe.running;
    Suspended suspended = {running_bytes(), &thread->event, .calls = thread->calls};

    probe_undo();
    if (!probe.is_program) {
        suspended.callers = outermost_callers(thread->calls);
        suspended.nodes_in_use = holdings(&thread->state);
    }
    probe.running = NULL;
    return suspended;
}

static Suspended run_to_event(const ucontext_t *start, bool to_the_end)
{
    bool in_set_up = !probe.modelled;
    bool pauses = !to_the_end && !in_set_up && !probe.is_program;

    switch_to_thread(start);
    if (probe.running->event.kind == EVENT_LONG_RUN && in_set_up != probe.modelled) {
        unsigned ticks = pass_ticks(pauses ? FIRST_PATIENCE + switcher.patience : UINT_MAX);
        switcher.patience += to_the_end ? ticks : 0;
    }
    return suspended_thread();
}

static void select_thread(int thread)
{
    ThreadSlot *slot = probe_slot(thread);

    g_assert(probe.running == NULL);
    probe_catch_faults();
    probe.thread = thread;
    probe.running = slot->coroutine;
    probe.litter = NULL;
    image_use_thread_locals(&probe.image, slot->thread_locals);
}

/* Leftovers of other runs would make equal threads look different. */
static void clear_stack_below(char *stack_pointer)
{
    ThreadSlot *slot = &probe.slots[probe.thread];
    char *from = MAX(slot->deepest - HOOK_FRAMES, region_start(REGION_STACK, probe.thread));

    if (from < stack_pointer)
        memset(from, 0, (size_t)(stack_pointer - from));
    slot->deepest = stack_pointer;
}

Suspended coroutine_start(int thread, void (*body)(void))
{
    ucontext_t context;

    select_thread(thread);
    clear_stack_below(saved_end());
    probe.slots[thread].deepest = (char *)probe.running - HOOK_FRAMES;
    getcontext(&context);
    context.uc_stack.ss_sp = region_start(REGION_STACK, thread);
    context.uc_stack.ss_size = probe.stack_size;
    context.uc_link = NULL;
    makecontext(&context, body, 0);
    return run_to_event(&context, false);
}

static void restore(Block saved, char *end)
{
    char *start = end - saved.size;
    if (start != saved.start)
        memcpy(start, saved.start, saved.size);
    g_assert(probe.running->stack_pointer == start); /* or it was saved before a new sharing */
    clear_stack_below(start);
}

Suspended coroutine_restart(int thread, Block saved)
{
    select_thread(thread);
    restore(saved, (char *)(probe.running + 1));
    memset(probe.running + 1, 0, probe.slots[thread].record_size);
    return event_is_last(&probe.running->event) ? suspended_thread() : run_to_event(NULL, false);
}

Suspended probe_resume(int thread, Block saved, Reply reply)
{
    select_thread(thread);
    restore(saved, saved_end());
    g_assert(!event_is_last(&probe.running->event));
    probe.reply = reply;
    return run_to_event(NULL, probe.running->event.kind == EVENT_LONG_RUN);
}

uint64_t probe_state_hash(const Suspended *suspended)
{
    return hash_bytes(suspended->bytes.start, suspended->bytes.size);
}
