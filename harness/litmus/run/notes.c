#include "litmus/run/notes.h"

#include "litmus/run/pointer_flow.h"

static bool has_nontemporal_store(const ThreadCode *program)
{
    for (const Op *op = program->ops; op < program->ops + program->op_count; op++)
        if (op->action == DO_STORE && op->weak)
            return true;
    return false;
}

/* Whether a load can be followed by a store with nothing between to hold the store back. */
static bool may_buffer_a_load(const ThreadCode *program)
{
    bool loading = false;
    for (int pass = 0; pass <= program->loops; pass++) {
        for (const Op *op = program->ops; op < program->ops + program->op_count; op++) {
            if (loading && op_writes(op) && !order_releases(op->order))
                return true;
            if (op->action == DO_FENCE && order_synchronises(op->order))
                loading = false;
            loading |=
                op_reads(op) && (!order_acquires(op->order) || op->action == DO_COMPARE_SWAP);
        }
    }
    return false;
}

static bool any_thread(const Test *test, bool (*holds)(const ThreadCode *))
{
    for (int i = 0; i < test->thread_count; i++)
        if (holds(&test->threads[i]))
            return true;
    return false;
}

const char *model_excuse(const Test *test, Model model, const Verdict *verdict)
{
    if (verdict->bounded)
        return "The model cut a loop at its bound, so it may allow states that it did not list.";
    if (verdict->racy)
        return "The test has a data race, so C allows it any outcome.";
    if (any_thread(test, has_nontemporal_store))
        return "Non-temporal stores are weaker than the model, which treats them as ordinary.";
    if (test_cuts_a_pointer_short(test))
        return "The test may keep only part of an address, which differs from run to run.";
    if (model == MODEL_RC11 && any_thread(test, may_buffer_a_load))
        return "RC11 rules out load buffering, which C11 allows and Arm and RISC-V processors may "
               "show; that is no fault.";
    return NULL;
}

const char *placement_note(const Test *test, int cpus, int cores)
{
    if (test->thread_count > 1 && cpus == 1)
        return "With one CPU no reordering can be seen: the threads take turns, and a CPU always "
               "sees its own accesses in order.";
    if (test->thread_count > cpus)
        return "With more threads than CPUs some take turns, so weak outcomes that need them all "
               "at once are unlikely.";
    if (test->thread_count > cores)
        return "With more threads than cores some share a core, so weak outcomes are unlikely.";
    return NULL;
}

void note_add(GString *note, const char *sentence)
{
    if (sentence != NULL)
        g_string_append_printf(note, "%s%s", note->len > 0 ? " " : "", sentence);
}
