/* Asking a compiled model about executions. */
#include "memory/cat/run.h"

enum { CHOICE_LIMIT = 1000000 };

CatRun *cat_run_new(const CatModel *model)
{
    CatRun *run = g_new0(CatRun, 1);
    run->model = model;
    run->results = g_new0(GateResult, model->circuit.gates->len);
    run->chosen = (const CatValue **)g_new0(void *, 2 * (size_t)model->choices->len + 1);
    run->unchosen = run->chosen + model->choices->len;
    return run;
}

void cat_run_free(CatRun *run)
{
    if (run == NULL)
        return;
    arena_clear(&run->results_arena);
    arena_clear(&run->choice_arena);
    arena_clear(&run->work_arena);
    g_clear_error(&run->error);
    g_free(run->results);
    g_free(run->chosen);
    g_free(run);
}

Interpreter cat_run_interpreter(CatRun *run, Arena *arena)
{
    return (Interpreter){arena, .run = run, .universe = run->execution.universe};
}

void cat_run_fail(CatRun *run, GError *error)
{
    if (run->error == NULL)
        run->error = error;
    else
        g_clear_error(&error);
}

const GError *cat_run_error(const CatRun *run)
{
    return run->error;
}

void cat_run_changed(CatRun *run)
{
    run->change_time++;
    if (run->work_arena.blocks != NULL)
        arena_rewind(&run->work_arena);
}

static void forget_everything(CatRun *run)
{
    run->events_time = run->change_time + 1;
    run->change_time += 2;
}

/* Takes the next option of one `with` statement. */
static bool take_option(CatRun *run, const Gate *choice, bool first)
{
    const CatValue *options = choice->detail;
    const CatValue **unchosen = &run->unchosen[choice->index];
    Interpreter interpreter =
        cat_run_interpreter(run, choice->varies ? &run->work_arena : &run->choice_arena);
    if (first)
        *unchosen = cat_force(&interpreter, options);
    const CatValue *option = *unchosen ? cat_take(&interpreter, options->syntax, unchosen) : NULL;
    cat_run_fail(run, interpreter.error);
    /* Nothing has read a choice before its first option, since the clocks last moved. */
    if (!first && option != NULL && choice->varies)
        run->change_time++;
    else if (!first && option != NULL)
        forget_everything(run);
    run->chosen[choice->index] = option;
    return option != NULL;
}

bool cat_choose(CatRun *run, bool varying, bool first)
{
    const GPtrArray *choices = run->model->choices;
    bool forwards = first;
    int at = first ? 0 : (int)choices->len - 1;
    for (; at >= 0 && at < (int)choices->len && !run->error; at += forwards ? 1 : -1) {
        const Gate *choice = choices->pdata[at];
        if (choice->varies == varying)
            forwards = take_option(run, choice, forwards);
    }
    return forwards && run->error == NULL;
}

bool cat_run_start(CatRun *run, CatExecution execution)
{
    size_t words = shape_words(execution.universe, SHAPE_RELATION);
    if (words > run->capacity) {
        if (run->capacity > 0)
            memset(run->results, 0, sizeof(GateResult) * run->model->circuit.gates->len);
        arena_rewind(&run->results_arena);
        run->capacity = words + words / 4;
    }
    run->execution = execution;
    arena_rewind(&run->choice_arena);
    forget_everything(run);
    return cat_choose(run, false, true);
}

bool cat_run_next(CatRun *run)
{
    return cat_choose(run, false, false);
}

const Bits *cat_ordered_events(CatRun *run)
{
    return run->model->ordered ? cat_gate_bits(run, run->model->ordered) : NULL;
}

bool cat_check_passes(CatRun *run, const CatCheck *check, const Gate *gate)
{
    const Bits *bits = cat_gate_bits(run, gate);
    bool found = bits != NULL;
    if (found && check->kind == CHECK_ACYCLIC)
        found = relation_has_cycle(run->execution.universe, bits);
    else if (found && check->kind == CHECK_IRREFLEXIVE)
        found = relation_has_loop(run->execution.universe, bits);
    return found == check->negated;
}

/* In a complete execution a bound is exact, and shares its work with the partial ones. */
static bool may_pass(CatRun *run, const CatCheck *check, bool is_complete)
{
    if (check->hopeful != NULL && !(is_complete && check->negated))
        return cat_check_passes(run, check, check->hopeful);
    return !is_complete || cat_check_passes(run, check, check->gate);
}

static bool axioms_may_pass(CatRun *run, bool is_complete)
{
    const GArray *axioms = run->model->axioms;
    for (guint i = 0; i < axioms->len; i++)
        if (!may_pass(run, &g_array_index(axioms, CatCheck, i), is_complete))
            return false;
    return true;
}

static uint64_t flags_that_may_pass(CatRun *run, uint64_t flags, bool is_complete)
{
    const GArray *checks = run->model->flag_checks;
    uint64_t found = 0;
    for (guint i = 0; i < checks->len && found != flags; i++) {
        const CatCheck *check = &g_array_index(checks, CatCheck, i);
        uint64_t flag = (uint64_t)1 << check->flag;
        if ((flags & ~found & flag) != 0 && may_pass(run, check, is_complete))
            found |= flag;
    }
    return found;
}

bool cat_may_allow(CatRun *run)
{
    return axioms_may_pass(run, false);
}

uint64_t cat_may_raise(CatRun *run, uint64_t flags)
{
    return flags_that_may_pass(run, flags, false);
}

bool cat_allows(CatRun *run, uint64_t flags, uint64_t *raised)
{
    bool allowed = false;
    int tried = 0;
    for (bool first = true; cat_choose(run, true, first); first = false) {
        if (++tried == CHOICE_LIMIT)
            fail(&run->error, "the model's `with` statements pass the limit of %d options",
                 CHOICE_LIMIT);
        if (!axioms_may_pass(run, true))
            continue;
        allowed = true;
        *raised |= flags_that_may_pass(run, flags & ~*raised, true);
        if ((flags & ~*raised) == 0)
            break;
    }
    return allowed;
}
