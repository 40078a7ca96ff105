#include "litmus/explore/candidates/walker.h"

enum { PATH_MEGABYTE_LIMIT = 32 };

void walker_give_up(Walker *walker, const char *what, int limit)
{
    Walk *walk = walker->walk;
    if (walk->failure == NULL)
        walk->failure =
            g_strdup_printf("P%d has more %s than the limit of %d", walk->thread, what, limit);
}

static void *copy_of(Walker *walker, const void *items, int count, size_t item_size)
{
    size_t size = item_size * (size_t)count;
    return memcpy(arena_take(&walker->walk->paths->arena, size), items, size);
}

static Tainted *copy_variables(Walker *walker)
{
    return copy_of(walker, walker->variables, walker->walk->code->variable_count, sizeof(Tainted));
}

void walker_finish(Walker *walker, PathEnd end)
{
    Walk *walk = walker->walk;
    Paths *paths = walk->paths;
    if ((int)paths->all->len - paths->starts[walk->thread] == PATH_LIMIT) {
        walker_give_up(walker, "paths", PATH_LIMIT);
        return;
    }
    Symbol *variables = ARENA_ARRAY(&paths->arena, Symbol, walk->code->variable_count);
    for (int i = 0; i < walk->code->variable_count; i++)
        variables[i] = walker->variables[i].symbol;
    Path path = {end,
                 &walk->code->ops[walker->position],
                 walker->access_count,
                 walker->condition_count,
                 copy_of(walker, walk->accesses, walker->access_count, sizeof(PathAccess)),
                 copy_of(walker, walk->conditions, walker->condition_count, sizeof(PathCondition)),
                 variables};
    g_array_append_val(paths->all, path);
}

bool walker_fork(Walker *walker, Walker *copy)
{
    if (++walker->forks >= CONDITION_LIMIT)
        walker_give_up(walker, "branches on a path", CONDITION_LIMIT);
    *copy = *walker;
    copy->variables = copy_variables(walker);
    return walker->walk->failure == NULL;
}

bool walker_assume(Walker *walker, ConditionKind kind, Symbol symbol, uint64_t number)
{
    PathCondition *conditions = walker->walk->conditions;
    if (symbol.expression == NULL && kind != CONDITION_INACCESSIBLE)
        return (symbol.constant == number) == (kind == CONDITION_IS);
    for (const PathCondition *at = conditions; at < conditions + walker->condition_count; at++) {
        if (kind == CONDITION_INACCESSIBLE || !symbols_match(at->symbol, symbol))
            continue;
        if (at->kind == CONDITION_IS)
            return (at->number == number) == (kind == CONDITION_IS);
        if (at->number == number)
            return kind == CONDITION_IS_NOT;
    }
    if (walker->condition_count == CONDITION_LIMIT) {
        walker_give_up(walker, "branches on a path", CONDITION_LIMIT);
        return false;
    }
    conditions[walker->condition_count++] = (PathCondition){kind, symbol, number};
    return true;
}

void walker_assign(Walker *walker, int variable, Tainted value)
{
    if (walker->control != NULL && walker->control->join != NONE)
        value.taint.steered |= walker->control->taint.steered;
    if (value.symbol.expression && value.symbol.expression->depth > EXPRESSION_DEPTH_LIMIT)
        walker_give_up(walker, "operations on one value", EXPRESSION_DEPTH_LIMIT);
    walker->variables[variable] = value;
}

static bool same_live_variables(const Walker *walker, uint64_t live)
{
    for (; live != 0; live &= live - 1)
        if (!symbols_match(walker->variables[__builtin_ctzll(live)].symbol,
                           walker->variables_at_jump[__builtin_ctzll(live)].symbol))
            return false;
    return true;
}

/* A pass through a loop that writes nothing and changes nothing adds no behaviour. One that goes
 * round whatever it reads is not held to the bound. Returns whether the path goes on. */
static bool jump(Walker *walker, const Op *op)
{
    const ThreadCode *code = walker->walk->code;
    bool chose = walker->forks > walker->forks_at_jump;
    if (op->target > walker->position) {
        walker->position = op->target;
        return true;
    }
    if (walker->idle_jump == walker->position &&
        same_live_variables(walker, code->ops[op->target].live)) {
        walker_finish(walker, PATH_WAITS);
        return false;
    }
    if (chose && walker->jumps_back++ == walker->walk->loop_bound) {
        walker_finish(walker, PATH_IS_CUT);
        return false;
    }
    walker->idle_jump = walker->position;
    walker->forks_at_jump = walker->forks;
    walker->variables_at_jump = copy_variables(walker);
    walker->position = op->target;
    return true;
}

static bool run_branch(Walker *walker, const Op *op)
{
    Tainted condition = walker_value(walker, op->left);
    if (op->control != CONTROL_NONE && (condition.taint.picked | condition.taint.steered) != 0) {
        const Control *outer = walker->control;
        walker->control =
            ARENA_NEW(&walker->walk->paths->arena, Control,
                      outer ? taint_union(outer->taint, condition.taint) : condition.taint,
                      op->control == CONTROL_TO_JOIN ? op->join : NONE, outer);
    }
    bool goes_nowhere = op->target == walker->position + 1;
    Walker taken;
    if (goes_nowhere || condition.symbol.expression == NULL) {
        if (!goes_nowhere && condition.symbol.constant != 0)
            return jump(walker, op);
    } else if (walker_fork(walker, &taken) &&
               walker_assume(&taken, CONDITION_IS_NOT, condition.symbol, 0) && jump(&taken, op)) {
        walker_run(&taken);
    }
    walker->position++;
    return goes_nowhere || walker_assume(walker, CONDITION_IS, condition.symbol, 0);
}

static bool run_compute(Walker *walker, const Op *op)
{
    Arena *arena = &walker->walk->paths->arena;
    Tainted left = walker_value(walker, op->left);
    Tainted right = walker_value(walker, op->right);
    if (op->operation == OPERATOR_DIVIDE || op->operation == OPERATOR_REMAINDER) {
        Symbol faults = symbol_apply(arena, EXPRESSION_FAULTS, op->operation, left.symbol,
                                     right.symbol, op->type);
        Walker faulting = *walker;
        if (walker_assume(&faulting, CONDITION_IS_NOT, faults, 0))
            walker_finish(&faulting, PATH_FAULTS);
        if (!walker_assume(walker, CONDITION_IS, faults, 0))
            return false;
    }
    Symbol result =
        symbol_apply(arena, op->action == DO_FLAGS ? EXPRESSION_FLAGS : EXPRESSION_VALUE,
                     op->operation, left.symbol, right.symbol, op->type);
    walker_assign(walker, op->result, (Tainted){result, taint_union(left.taint, right.taint)});
    return true;
}

static bool run_pick(Walker *walker, const Op *op)
{
    Tainted value = walker_value(walker, op->right);
    value.symbol = symbol_apply(&walker->walk->paths->arena, EXPRESSION_VALUE, OPERATOR_RIGHT,
                                symbol_of(0), value.symbol, op->type);
    value.taint.picked |= walker_value(walker, op->left).taint.picked;
    walker_assign(walker, op->result, value);
    return true;
}

static bool run_choose(Walker *walker, const Op *op)
{
    Walker other;
    if (walker_fork(walker, &other)) {
        walker_assign(&other, op->result, (Tainted){.symbol = symbol_of(1)});
        other.position++;
        walker_run(&other);
    }
    walker_assign(walker, op->result, (Tainted){.symbol = symbol_of(0)});
    return true;
}

static bool run_assume(Walker *walker, const Op *op)
{
    return walker_assume(walker, CONDITION_IS_NOT, walker_value(walker, op->left).symbol, 0);
}

/* Returns whether the path goes on. */
static bool run_op(Walker *walker, const Op *op)
{
    static bool (*const LOCAL_OPS[])(Walker *, const Op *) = {
        [DO_COMPUTE] = run_compute, [DO_FLAGS] = run_compute, [DO_PICK] = run_pick,
        [DO_CHOOSE] = run_choose,   [DO_ASSUME] = run_assume,
    };
    if (op->action == DO_BRANCH)
        return run_branch(walker, op);
    if (op->action != DO_LABEL && op->action != DO_ASSUME && !op_is_pure(op)) {
        walker_run_event(walker, op);
        return false;
    }
    bool goes_on = op->action == DO_LABEL || LOCAL_OPS[op->action](walker, op);
    walker->position++;
    return goes_on;
}

void walker_run(Walker *walker)
{
    Walk *walk = walker->walk;
    while (walk->failure == NULL) {
        while (walker->control != NULL && walker->control->join != NONE &&
               walker->control->join <= walker->position)
            walker->control = walker->control->outer;
        if (walker->position == walk->code->op_count) {
            walker_finish(walker, PATH_ENDS);
            return;
        }
        if (++walk->steps > PATH_STEP_LIMIT)
            walker_give_up(walker, "steps", PATH_STEP_LIMIT);
        else if (walk->paths->arena.bytes >> 20 >= PATH_MEGABYTE_LIMIT)
            walker_give_up(walker, "megabytes of paths", PATH_MEGABYTE_LIMIT);
        else if (!run_op(walker, &walk->code->ops[walker->position]))
            return;
    }
}

static void walk_threads(Walk *walk)
{
    Paths *paths = walk->paths;
    const Test *test = paths->test;
    g_array_set_size(paths->all, 0);
    arena_rewind(&paths->arena);
    for (int thread = 0; thread < test->thread_count; thread++) {
        const ThreadCode *code = walk->code = &test->threads[thread];
        Tainted variables[VARIABLE_LIMIT];
        for (int i = 0; i < code->variable_count; i++)
            variables[i] = (Tainted){.symbol = symbol_of(code->variables[i].initial)};
        walk->thread = thread;
        walk->steps = 0;
        walker_run(&(Walker){walk, .variables = variables, .idle_jump = NONE});
        paths->starts[thread + 1] = (int)paths->all->len;
    }
}

/* Returns whether memory may hold more than the paths took into account. */
static bool learn_stored_values(Walk *walk)
{
    Paths *paths = walk->paths;
    walk->stored.grew = false;
    for (guint i = 0; i < paths->all->len; i++) {
        const Path *path = path_at(paths, (int)i);
        for (const PathAccess *at = path->accesses; at < path->accesses + path->access_count; at++)
            if (at->writes)
                stored_values_add(&walk->stored, at->address, at->size,
                                  possible_values(&walk->stored, &paths->arena, at->written));
    }
    return walk->stored.grew;
}

char *paths_find(Paths *paths, const Test *test, int loop_bound)
{
    *paths = (Paths){test, .all = g_array_sized_new(FALSE, FALSE, sizeof(Path), 8)};
    g_autofree Walk *walk = g_new(Walk, 1);
    walk->paths = paths;
    walk->loop_bound = loop_bound;
    walk->stored = (StoredValues){.test = test};
    walk->follows_pointers = false;
    walk->failure = NULL;
    do
        walk_threads(walk);
    while (walk->follows_pointers && walk->failure == NULL && learn_stored_values(walk));
    stored_values_clear(&walk->stored);
    return walk->failure;
}

void paths_clear(Paths *paths)
{
    g_clear_pointer(&paths->all, g_array_unref);
    arena_clear(&paths->arena);
}
