/* The lives of threads and of the process. */
#include "native/probe/library/library.h"

#include <errno.h>
#include <pthread.h>

/* Ids need not be consecutive, so these agree in their low 16 bits and modulo 3. */
enum { FIRST_THREAD_ID = 70001, THREAD_ID_STEP = 3 << 16, HANDLE_OFFSET = 0x6c0 };

/* As in the C library, a handle is an aligned address at the top of the thread's stack. */
uintptr_t thread_handle(int thread)
{
    return (uintptr_t)region_start(REGION_STACK, thread) + probe.stack_size + HANDLE_OFFSET;
}

uint32_t thread_id(int thread)
{
    return (uint32_t)(FIRST_THREAD_ID + thread * THREAD_ID_STEP);
}

static void need_program(Call call)
{
    if (!probe.is_program)
        probe_end(EVENT_REFUSED, "starting, joining or ending a thread in a lock", call.pc);
}

uintptr_t thread_spawn(Call call, void *(*function)(void *), void *argument)
{
    need_program(call);
    uint64_t thread = probe_announce((Event){.kind = EVENT_SPAWN,
                                             .operand = (uintptr_t)argument,
                                             .expected = (uintptr_t)function,
                                             .text = call.name,
                                             .pc = call.pc});
    g_assert(thread < PROBE_THREAD_LIMIT);
    return thread_handle((int)thread);
}

static int thread_of(Call call, uintptr_t handle)
{
    const Region *stack = probe_region((const char *)handle, 0);

    need_program(call);
    if (stack == NULL || stack->kind != REGION_STACK || handle != thread_handle(stack->owner))
        probe_crash(CRASH_MEMORY, "joins or detaches something that is not a thread", call.pc);
    return stack->owner;
}

/* A thread can be joined or detached, and only once. */
static void claim_thread(Call call, int thread)
{
    if (probe.detaches && word_update(call, &library_memory()->detached[thread], UPDATE_EXCHANGE, 1,
                                      ORDER_RELAXED) != 0)
        probe_crash(CRASH_MEMORY, "joins or detaches a thread that was joined or detached",
                    call.pc);
}

int thread_join(Call call, uintptr_t handle, void **result)
{
    int thread = thread_of(call, handle);

    if (thread == probe.thread)
        return EDEADLK;
    claim_thread(call, thread);
    *result = (void *)probe_announce(
        (Event){.kind = EVENT_JOIN, .operand = (uint64_t)thread, .text = call.name, .pc = call.pc});
    return 0;
}

int thread_detach(Call call, uintptr_t handle)
{
    claim_thread(call, thread_of(call, handle));
    return 0;
}

void thread_finish(Call call, void *result)
{
    need_program(call);
    thread_handlers_run(call);
    keys_destroy(call);
    stack_leave_all(result, call.pc);
    probe_announce((Event){
        .kind = EVENT_FINISH, .operand = (uintptr_t)result, .text = call.name, .pc = call.pc});
    g_assert_not_reached();
}

void run_constructors(void)
{
    Block list = probe.image.constructors;
    void (**constructors)(void) = (void (**)(void))list.start;
    for (size_t i = 0; i < list.size / sizeof *constructors; i++)
        constructors[i]();
}

static void run_destructors(void)
{
    Block list = probe.image.destructors;
    void (**destructors)(void) = (void (**)(void))list.start;
    for (size_t i = list.size / sizeof *destructors; i-- > 0;)
        destructors[i]();
}

/* Many programs test their result and say so by their exit status, in place of an assertion. */
static void check_status(Call call, int status, const char *in_lock)
{
    if (!probe.is_program)
        probe_crash(CRASH_ASSERTION, in_lock, call.pc);
    if (status != 0)
        probe_crash(CRASH_ASSERTION, "exits with a status other than 0", call.pc);
}

void process_exit(Call call, int status)
{
    check_status(call, status, "calls exit");
    thread_handlers_run(call);
    exit_handlers_run(call);
    run_destructors();
    probe_end(EVENT_EXIT, call.name, call.pc);
}

void HOOK(exit)(int status)
{
    process_exit(THIS_CALL, status);
}

void HOOK(_exit)(int status)
{
    check_status(THIS_CALL, status, "calls _exit");
    probe_end(EVENT_EXIT, "_exit", CALLER);
}

SAME_HOOK(_Exit, _exit)

#define CRASHES(NAME, CRASH, TEXT)                                                                 \
    void HOOK(NAME)(void)                                                                          \
    {                                                                                              \
        probe_crash(CRASH, TEXT, CALLER);                                                          \
    }

void HOOK(__assert_fail)(char *expression)
{
    bool is_constant =
        block_holds(probe.image.mapped, expression, 1) && expression < probe.image.writable.start;
    probe_announce((Event){.kind = EVENT_CRASH,
                           .address = is_constant ? expression : NULL,
                           .operand = CRASH_ASSERTION,
                           .text = "fails an assertion",
                           .pc = CALLER});
}

CRASHES(__assert_perror_fail, CRASH_ASSERTION, "fails an assertion")
CRASHES(abort, CRASH_ASSERTION, "calls abort")
CRASHES(err, CRASH_ASSERTION, "calls err")
CRASHES(errx, CRASH_ASSERTION, "calls errx")
CRASHES(fenceline_trap, CRASH_ASSERTION, "traps")
CRASHES(__ubsan_handle_out_of_bounds, CRASH_MEMORY, "indexes outside an array")
CRASHES(__ubsan_handle_builtin_unreachable, CRASH_ASSERTION, "reaches code marked unreachable")
CRASHES(_ZSt21__glibcxx_assert_failPKciS0_S0_, CRASH_ASSERTION, "fails an assertion")
CRASHES(_ZSt9terminatev, CRASH_ASSERTION, "calls std::terminate")
CRASHES(__cxa_pure_virtual, CRASH_MEMORY, "calls a pure virtual function")

long HOOK(fenceline_refuse)(const char *what)
{
    probe_end(EVENT_REFUSED, what, CALLER);
}

int HOOK(pthread_create)(void *handle, const void *attributes, void *(*function)(void *),
                         void *argument)
{
    Call call = THIS_CALL;
    bool detached = attributes != NULL && read_int(call, attributes) == PTHREAD_CREATE_DETACHED;
    uintptr_t thread = thread_spawn(call, function, argument);

    write_pointer(call, handle, (void *)thread);
    return detached ? thread_detach(call, thread) : 0;
}

int HOOK(pthread_attr_setdetachstate)(void *attributes, int state)
{
    write_int(THIS_CALL, attributes, state);
    return 0;
}

int HOOK(pthread_attr_init)(void *attributes)
{
    write_int(THIS_CALL, attributes, PTHREAD_CREATE_JOINABLE);
    return 0;
}

int HOOK(pthread_attr_getdetachstate)(const void *attributes, int *state)
{
    write_int(THIS_CALL, state, read_int(THIS_CALL, attributes));
    return 0;
}

/* Every thread has the same stack, whatever was asked for. */
int HOOK(pthread_attr_getstacksize)(const void *attributes, size_t *size)
{
    (void)attributes;
    probe_write(THIS_CALL, size, &probe.stack_size, sizeof *size);
    return 0;
}

int HOOK(pthread_detach)(uintptr_t handle)
{
    return thread_detach(THIS_CALL, handle);
}

SAME_HOOK(thrd_detach, pthread_detach)

int HOOK(pthread_join)(uintptr_t handle, void **result)
{
    void *returned = NULL;
    int failure = thread_join(THIS_CALL, handle, &returned);
    if (failure == 0 && result != NULL)
        write_pointer(THIS_CALL, result, returned);
    return failure;
}

void HOOK(pthread_exit)(void *result)
{
    thread_unwind(THIS_CALL, result);
}

typedef struct {
    Handler handler;
    int is_due;
} CleanUp;

/* What the end of a pthread_cleanup_push's block calls, however the block is left. */
void HOOK(__pthread_cleanup_routine)(const CleanUp *pushed)
{
    CleanUp copy;

    probe_read(THIS_CALL, pushed, &copy, sizeof copy, true);
    if (copy.is_due)
        copy.handler.function(copy.handler.argument);
}

uintptr_t HOOK(pthread_self)(void)
{
    return thread_handle(probe.thread);
}

int HOOK(pthread_equal)(uintptr_t one, uintptr_t other)
{
    return one == other;
}

SAME_HOOK(thrd_current, pthread_self)
SAME_HOOK(thrd_equal, pthread_equal)

int HOOK(gettid)(void)
{
    return (int)thread_id(probe.thread);
}

int HOOK(getpid)(void)
{
    return FIRST_THREAD_ID;
}

int *HOOK(__errno_location)(void)
{
    return &own_state()->error_number;
}

typedef struct {
    uintptr_t module;
    uintptr_t offset;
} ThreadLocalIndex;

void *HOOK(__tls_get_addr)(const ThreadLocalIndex *index)
{
    return probe.slots[probe.thread].thread_locals + index->offset;
}
