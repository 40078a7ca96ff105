/* Thread-specific keys, and the handlers that run when a thread or the process ends. */
#include "native/probe/library/library.h"

enum { DESTRUCTOR_ROUNDS = 4 }; /* PTHREAD_DESTRUCTOR_ITERATIONS */

_Noreturn static void refuse_handlers(Call call)
{
    probe_end(EVENT_REFUSED, "so many objects with destructors, or exit handlers", call.pc);
}

/* A lock's threads never end. */
int HOOK(__cxa_thread_atexit)(void (*function)(void *), void *argument)
{
    uint8_t *count = &own_state()->handler_count;

    if (*count == THREAD_HANDLER_LIMIT)
        refuse_handlers(THIS_CALL);
    if (probe.is_program)
        probe_write(THIS_CALL, &library_memory()->thread_handlers[probe.thread][(*count)++],
                    &(Handler){function, argument}, sizeof(Handler));
    return 0;
}

void thread_handlers_run(Call call)
{
    for (uint8_t *count = &own_state()->handler_count; *count > 0;) {
        Handler handler;
        probe_read(call, &library_memory()->thread_handlers[probe.thread][--*count], &handler,
                   sizeof handler, false);
        handler.function(handler.argument);
    }
}

static int add_exit_handler(Call call, void (*function)(void *), void *argument)
{
    if (!probe.is_program)
        return 0;
    uint32_t index =
        word_update(call, &library_memory()->exit_handler_count, UPDATE_ADD, 1, ORDER_RELAXED);
    if (index >= EXIT_HANDLER_LIMIT)
        refuse_handlers(call);
    Handler *handler = &library_memory()->exit_handlers[index];
    write_pointer(call, &handler->argument, argument);
    pointer_exchange(call, &handler->function, (void *)function, ORDER_RELEASE);
    return 0;
}

void exit_handlers_run(Call call)
{
    uint32_t count = probe.has_exit_handlers
                         ? word_load(call, &library_memory()->exit_handler_count, ORDER_RELAXED)
                         : 0;

    for (Handler *handler = library_memory()->exit_handlers + MIN(count, EXIT_HANDLER_LIMIT);
         handler-- > library_memory()->exit_handlers;) {
        void (*function)(void *) =
            (void (*)(void *))pointer_exchange(call, &handler->function, NULL, ORDER_ACQUIRE);
        if (function != NULL)
            function(read_pointer(call, &handler->argument));
    }
}

int HOOK(atexit)(void (*function)(void *))
{
    return add_exit_handler(THIS_CALL, function, NULL);
}

int HOOK(__cxa_atexit)(void (*function)(void *), void *argument)
{
    return add_exit_handler(THIS_CALL, function, argument);
}

static void **own_value(Call call, unsigned key)
{
    if (key >= KEY_LIMIT)
        probe_crash(CRASH_MEMORY, "uses a key that was not created", call.pc);
    return &library_memory()->key_values[probe.thread][key];
}

int HOOK(pthread_key_create)(unsigned *key, void (*destructor)(void *))
{
    Call call = THIS_CALL;
    uint32_t made = word_update(call, &library_memory()->key_count, UPDATE_ADD, 1, ORDER_RELAXED);

    if (made >= KEY_LIMIT)
        probe_end(EVENT_REFUSED, "creating more than 32 keys", call.pc);
    write_pointer(call, &library_memory()->key_destructors[made], (void *)destructor);
    write_int(call, key, (int)made);
    return 0;
}

int HOOK(pthread_key_delete)(unsigned key)
{
    own_value(THIS_CALL, key);
    write_pointer(THIS_CALL, &library_memory()->key_destructors[key], NULL);
    return 0;
}

int HOOK(pthread_setspecific)(unsigned key, const void *value)
{
    write_pointer(THIS_CALL, own_value(THIS_CALL, key), value);
    own_state()->keys_set |= probe.is_program ? 1U << key : 0;
    return 0;
}

void *HOOK(pthread_getspecific)(unsigned key)
{
    return read_pointer(THIS_CALL, own_value(THIS_CALL, key));
}

SAME_HOOK(tss_create, pthread_key_create)
SAME_HOOK(tss_delete, pthread_key_delete)
SAME_HOOK(tss_set, pthread_setspecific)
SAME_HOOK(tss_get, pthread_getspecific)

static void destroy_value(Call call, unsigned key)
{
    void *value = read_pointer(call, own_value(call, key));
    if (value == NULL)
        return;
    void (*destructor)(void *) =
        (void (*)(void *))read_pointer(call, &library_memory()->key_destructors[key]);
    write_pointer(call, own_value(call, key), NULL);
    if (destructor != NULL)
        destructor(value);
}

void keys_destroy(Call call)
{
    for (int round = 0; round < DESTRUCTOR_ROUNDS; round++) {
        uint32_t keys = own_state()->keys_set;
        for (own_state()->keys_set = 0; keys != 0; keys &= keys - 1)
            destroy_value(call, (unsigned)__builtin_ctz(keys));
    }
}
