/* Thread-specific keys, and the handlers that run when a thread or the process ends. A thread that
 * calls exit runs the handlers that it registered itself. */
#include "native/probe/library/library.h"

enum { DESTRUCTOR_ROUNDS = 4 }; /* PTHREAD_DESTRUCTOR_ITERATIONS */

static Handler *own_handlers(HandlerList list)
{
    return library_memory()->handlers[probe.thread][list];
}

/* A lock's threads never end. */
void handler_add(Call call, HandlerList list, Handler handler)
{
    uint8_t *count = &own_state()->handler_count[list];

    if (!probe.is_program)
        return;
    if (*count == HANDLER_LIMIT)
        probe_end(EVENT_REFUSED, "having more than 64 static objects or exit handlers", call.pc);
    probe_write(call, &own_handlers(list)[(*count)++], &handler, sizeof handler);
}

void handlers_run(Call call, HandlerList list)
{
    for (uint8_t *count = &own_state()->handler_count[list]; *count > 0;) {
        Handler handler;
        probe_read(call, &own_handlers(list)[--*count], &handler, sizeof handler, false);
        handler.function(handler.argument);
    }
}

int HOOK(atexit)(void (*function)(void *))
{
    handler_add(THIS_CALL, AT_PROCESS_EXIT, (Handler){function, NULL});
    return 0;
}

int HOOK(__cxa_atexit)(void (*function)(void *), void *argument)
{
    handler_add(THIS_CALL, AT_PROCESS_EXIT, (Handler){function, argument});
    return 0;
}

int HOOK(__cxa_thread_atexit)(void (*function)(void *), void *argument)
{
    handler_add(THIS_CALL, AT_THREAD_EXIT, (Handler){function, argument});
    return 0;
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
