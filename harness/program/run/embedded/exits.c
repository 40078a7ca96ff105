/* What runs when a thread or the program ends: the destructors of keys, of thread-local and static
 * objects, and atexit's functions. The kernel's threads and process do not end, so it is run here.
 */
#include "program/run/embedded/runtime.h"

#include <limits.h>
#include <threads.h>

typedef struct {
    bool is_taken;
    void (*destructor)(void *);
} Key;

static struct {
    ExitHandlers handlers;
    Key keys[PTHREAD_KEYS_MAX];
    unsigned key_end;
} exits;

static int add_handler(ExitHandlers *handlers, void (*function)(void *), void *argument)
{
    int index = __atomic_fetch_add(&handlers->count, 1, __ATOMIC_RELAXED);
    if (index >= EXIT_HANDLER_LIMIT)
        fault_raise(FAULT_REFUSED, "it has more than 256 functions to run at an exit");
    handlers->entries[index].function = function;
    handlers->entries[index].argument = argument;
    return 0;
}

static void run_handlers(ExitHandlers *handlers)
{
    while (handlers->count > 0) {
        int last = --handlers->count;
        handlers->entries[last].function(handlers->entries[last].argument);
    }
}

/* Those of libraries are dropped: the process ends with _exit. */
EXPORTED int __cxa_atexit(void (*function)(void *), void *argument, const void *owner)
{
    return is_in_program(owner) ? add_handler(&exits.handlers, function, argument) : 0;
}

EXPORTED int __cxa_thread_atexit(void (*function)(void *), void *argument, const void *owner)
{
    return is_in_program(owner) ? add_handler(&self->exit_handlers, function, argument) : 0;
}

static int create_key(const void *pc, pthread_key_t *key, void (*destructor)(void *))
{
    int error = REAL(pthread_key_create)(key, NULL);
    if (error != 0)
        return error;
    exits.keys[*key] = (Key){is_in_program(pc), destructor};
    for (unsigned end = exits.key_end; end <= *key;)
        __atomic_compare_exchange_n(&exits.key_end, &end, *key + 1, false, __ATOMIC_SEQ_CST,
                                    __ATOMIC_SEQ_CST);
    return 0;
}

EXPORTED int pthread_key_create(pthread_key_t *key, void (*destr_function)(void *))
{
    return create_key(CALLER, key, destr_function);
}

EXPORTED int tss_create(tss_t *tss_id, tss_dtor_t destructor)
{
    return c11_result(create_key(CALLER, tss_id, destructor));
}

void exits_of_thread(void)
{
    run_handlers(&self->exit_handlers);
    for (int round = 0; round < PTHREAD_DESTRUCTOR_ITERATIONS; round++) {
        for (pthread_key_t key = 0; key < exits.key_end; key++) {
            void *value = pthread_getspecific(key);
            pthread_setspecific(key, NULL);
            if (value && exits.keys[key].destructor)
                exits.keys[key].destructor(value);
        }
    }
}

void exits_of_program(void)
{
    run_handlers(&self->exit_handlers);
    run_handlers(&exits.handlers);
}

void exits_reset(void)
{
    exits.handlers.count = 0;
    for (pthread_key_t key = 0; key < exits.key_end; key++) {
        if (exits.keys[key].is_taken)
            pthread_key_delete(key);
        exits.keys[key].is_taken = false;
    }
}
