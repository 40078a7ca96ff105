/* The threads of a whole program. main runs alone, on real memory, until it first needs an engine.
 * That set-up happens once, and every exploration starts from the thread as it was saved there. */
#include "native/probe/library/library.h"

static struct {
    int (*main)(int count, char **arguments, char **environment);
    const char *label;
    Block after_set_up;
    Event spawn; /* of the thread that is being started */
} program;

bool probe_open_program(const char *library, const char *label, GError **error)
{
    probe.is_program = true;
    if (!probe_load(library, PROBE_THREAD_LIMIT, error))
        return false;
    heap_prepare();
    program.label = label;
    program.main = (int (*)(int, char **, char **))image_function(&probe.image, "main");
    return program.main != NULL || fail(error, "%s does not define main", label);
}

static void run_main(void)
{
    char **arguments = constant_arguments(program.label);

    run_constructors();
    int status = program.main(1, arguments, arguments + 1);
    process_exit((Call){"main", probe.last_block}, status);
}

void program_end_set_up(void)
{
    g_assert(probe.thread == 0 && probe.pending.bytes.size == 0);
    probe_freeze_memory();
    probe_suspend(&(Event){.kind = EVENT_LONG_RUN});
    heap_announce_set_up();
}

Suspended probe_start_main(void)
{
    if (program.after_set_up.start == NULL) {
        Block bytes = coroutine_start(0, run_main).bytes;
        program.after_set_up = (Block){g_memdup2(bytes.start, bytes.size), bytes.size};
    }
    return coroutine_restart(0, program.after_set_up);
}

static void run_spawned(void)
{
    void *(*function)(void *) = (void *(*)(void *))program.spawn.expected;
    void *result = function((void *)program.spawn.operand);
    thread_finish((Call){NULL, probe.last_block}, result);
}

Suspended probe_start_spawned(int thread, const Event *spawn)
{
    g_assert(spawn->kind == EVENT_SPAWN && thread > 0);
    program.spawn = *spawn;
    probe.last_block = spawn->pc;
    return coroutine_start(thread, run_spawned);
}
