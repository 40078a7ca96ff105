/* <thread>, <mutex>, <condition_variable> and <future>, and the guards of static variables. */
#include "native/probe/library/cxx/cxx.h"

#include <errno.h>
#include <linux/futex.h>

/* The virtual functions of std::thread::_State. */
enum { DELETE_STATE = 1, RUN_STATE = 2 };

static void call_virtual(Call call, void *object, size_t index)
{
    void **table = read_pointer(call, object);
    ((void (*)(void *))read_pointer(call, &table[index]))(object);
}

static void *run_state(void *state)
{
    Call call = {"std::thread", probe.last_block};
    call_virtual(call, state, RUN_STATE);
    call_virtual(call, state, DELETE_STATE);
    return NULL;
}

void HOOK(_ZNSt6thread15_M_start_threadESt10unique_ptrINS_6_StateESt14default_deleteIS1_EEPFvvE)(
    void *thread, void **owner_of_state)
{
    Call call = CALL_OF("std::thread");
    void *state = read_pointer(call, owner_of_state);

    write_pointer(call, owner_of_state, NULL);
    write_pointer(call, thread, (void *)thread_spawn(call, run_state, state));
}

static uintptr_t take_handle(Call call, void *thread)
{
    void *handle = read_pointer(call, thread);
    if (handle == NULL)
        probe_crash(CRASH_ASSERTION, "joins or detaches a thread that is not joinable", call.pc);
    return (uintptr_t)handle;
}

void HOOK(_ZNSt6thread4joinEv)(void *thread)
{
    Call call = CALL_OF("std::thread::join");
    void *result = NULL;

    if (thread_join(call, take_handle(call, thread), &result) != 0)
        probe_crash(CRASH_ASSERTION, "joins itself", call.pc);
    write_pointer(call, thread, NULL);
}

void HOOK(_ZNSt6thread6detachEv)(void *thread)
{
    Call call = CALL_OF("std::thread::detach");
    take_handle(call, thread);
    write_pointer(call, thread, NULL);
}

void HOOK(_ZNSt18condition_variableC1Ev)(void *condition)
{
    condition_init(CALL_OF("std::condition_variable"), condition);
}

SAME_HOOK(_ZNSt18condition_variableC2Ev, _ZNSt18condition_variableC1Ev)

void HOOK(_ZNSt18condition_variableD1Ev)(void *condition)
{
    condition_destroy(CALL_OF("~condition_variable"), condition);
}

SAME_HOOK(_ZNSt18condition_variableD2Ev, _ZNSt18condition_variableD1Ev)

/* A std::unique_lock starts with the address of its mutex. */
void HOOK(_ZNSt18condition_variable4waitERSt11unique_lockISt5mutexE)(void *condition, void *lock)
{
    Call call = CALL_OF("std::condition_variable::wait");
    condition_wait(call, condition, read_pointer(call, lock), NULL);
}

void HOOK(_ZNSt18condition_variable10notify_oneEv)(void *condition)
{
    condition_wake(CALL_OF("std::condition_variable::notify_one"), condition, false);
}

void HOOK(_ZNSt18condition_variable10notify_allEv)(void *condition)
{
    condition_wake(CALL_OF("std::condition_variable::notify_all"), condition, true);
}

/* std::call_once gives this to pthread_once, with the real function in a thread-local variable. */
void HOOK(__once_proxy)(void)
{
    char *function = probe.slots[probe.thread].thread_locals +
                     image_thread_local_import(&probe.image, "_ZSt11__once_call");
    ((void (*)(void))read_pointer((Call){"std::call_once", probe.last_block}, function))();
}

int HOOK(__cxa_guard_acquire)(void *guard)
{
    return once_begin(CALL_OF("a static variable's guard"), guard);
}

void HOOK(__cxa_guard_release)(void *guard)
{
    once_end(CALL_OF("a static variable's guard"), guard);
}

void HOOK(__cxa_guard_abort)(void *guard)
{
    once_abandon(CALL_OF("a static variable's guard"), guard);
}

/* The atomic functions of std::shared_ptr all take one lock. */
static uint32_t *shared_pointer_lock(Call call)
{
    return (uint32_t *)library_word_for(library_memory(), WORD_GUARD, call);
}

void HOOK(_ZNSt10_Sp_lockerC1EPKv)(void)
{
    Call call = CALL_OF("an atomic std::shared_ptr");
    word_acquire(call, shared_pointer_lock(call), 1, true);
}

SAME_HOOK(_ZNSt10_Sp_lockerC1EPKvS1_, _ZNSt10_Sp_lockerC1EPKv)

void HOOK(_ZNSt10_Sp_lockerD1Ev)(void)
{
    Call call = CALL_OF("an atomic std::shared_ptr");
    word_store(call, shared_pointer_lock(call), 0, ORDER_RELEASE);
}

/* False when the time has run out. */
static bool await_future(const void *self, uint32_t *word, uint32_t value, bool timed, long seconds,
                         long nanoseconds)
{
    Call call = CALL_OF("std::future::wait");

    (void)self;
    if (futex_call(call, &(FutexCall){word, .operation = FUTEX_WAIT, .value = value,
                                      .timeout_or_count = timed}) == 0 ||
        own_state()->error_number != ETIMEDOUT)
        return true;
    clock_reach(call, &(struct timespec){seconds, nanoseconds});
    return false;
}

static void announce_future(uint32_t *word)
{
    futex_call(CALL_OF("std::promise"),
               &(FutexCall){word, .operation = FUTEX_WAKE, .value = INT_MAX});
}

/* After its virtual table, a result has a std::exception_ptr. */
static void construct_result(void **result)
{
    write_pointer(CALL_OF("std::promise"), &result[1], NULL);
}

void *future_model(const char *name)
{
    static const Family FAMILIES[] = {
        {"_ZNSt28__atomic_futex_unsigned_base*_M_futex_wait_until*", (void *)await_future},
        {"_ZNSt28__atomic_futex_unsigned_base*_M_futex_notify_all*", (void *)announce_future},
        {"_ZNSt13__future_base12_Result_baseC?Ev", (void *)construct_result},
        {0}};
    return family_model(FAMILIES, name);
}
