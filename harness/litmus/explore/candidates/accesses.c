/* The events that an op makes, shaped as herd makes them, so that its models read them alike. */
#include "litmus/explore/candidates/walker.h"

static const Isa *isa_of(const Test *test)
{
    return test->target ? test->target : DIALECTS[test->dialect].isa;
}

/* Elsewhere it is a read and a write, joined by `rmw`. */
static bool update_is_one_event(const Test *test)
{
    return test_has_c11_events(test) || isa_of(test) == &ISA_RISCV;
}

static Taint taint_of(const Walker *walker, const PathAccess *access)
{
    AccessSet only = (AccessSet)1 << (access - walker->walk->accesses);
    return (Taint){only, only, only};
}

static Symbol apply(Walker *walker, Operator operation, Symbol left, Symbol right, IntType type)
{
    return symbol_apply(&walker->walk->paths->arena, EXPRESSION_VALUE, operation, left, right,
                        type);
}

static PathAccess *add_access(Walker *walker, const Op *op, uint64_t address)
{
    PathAccess *access = &walker->walk->accesses[walker->access_count++];
    Taint through = walker_value(walker, op->address).taint;
    Taint control = walker->control ? walker->control->taint : (Taint){0};
    *access = (PathAccess){op,
                           .same_instruction = op->same_instruction,
                           .order = op->order,
                           .tags = op->tags,
                           .annotation = op->annotation,
                           .address = address,
                           .size = op->type.size,
                           .paired_read = NONE,
                           .after = {[DEPENDENCY_ADDRESS] = through.plain,
                                     [DEPENDENCY_PICK_ADDRESS] = through.picked,
                                     [DEPENDENCY_CONTROL] = control.steered,
                                     [DEPENDENCY_PICK_CONTROL] = control.steered | control.picked}};
    return access;
}

static void make_write(Walker *walker, PathAccess *access, Symbol value)
{
    Taint taint = walker_value(walker, access->op->right).taint;
    access->writes = true;
    access->written = value;
    access->after[DEPENDENCY_DATA] = taint.plain;
    access->after[DEPENDENCY_PICK_DATA] = taint.picked;
    walker->idle_jump = NONE;
}

static void add_write_half(Walker *walker, PathAccess *read, Symbol value)
{
    const Op *op = read->op;
    const Test *test = walker->walk->paths->test;
    PathAccess *write = update_is_one_event(test) ? read : add_access(walker, op, read->address);
    make_write(walker, write, value);
    if (op->action == DO_COMPARE_SWAP)
        write->after[DEPENDENCY_PICK_DATA] |= walker_value(walker, op->left).taint.picked;
    if (write == read)
        return;
    write->tags = op->write_tags;
    write->annotation = op->write_annotation;
    write->paired_read = (int)(read - walker->walk->accesses);
    if (test->macros != NULL && op->operation != OPERATOR_RIGHT)
        write->after[DEPENDENCY_DATA] |= taint_of(walker, read).plain;
}

static void go_on(Walker *walker)
{
    walker->position++;
    walker_run(walker);
}

typedef enum { SWAP_FAILS, SWAP_WRITES_BACK, SWAP_SUCCEEDS } SwapEnding;

static void end_compare_swap(Walker *walker, const PathAccess *before, SwapEnding ending)
{
    const Op *op = before->op;
    PathAccess *read = &walker->walk->accesses[walker->access_count - 1];
    *read = *before;
    Symbol equal =
        apply(walker, OPERATOR_EQUAL, read->read, walker_value(walker, op->left).symbol, op->type);
    if ((ending == SWAP_SUCCEEDS || !op->weak) &&
        !walker_assume(walker, ending == SWAP_SUCCEEDS ? CONDITION_IS_NOT : CONDITION_IS, equal, 0))
        return;
    if (ending == SWAP_FAILS)
        read->order = op->failure_order;
    else
        add_write_half(walker, read,
                       ending == SWAP_SUCCEEDS ? walker_value(walker, op->right).symbol
                                               : read->read);
    Taint compared = taint_union(taint_of(walker, read), walker_value(walker, op->left).taint);
    walker_assign(walker, op->result, (Tainted){read->read, taint_of(walker, read)});
    walker_assign(walker, op->swapped, (Tainted){symbol_of(ending == SWAP_SUCCEEDS), compared});
    go_on(walker);
}

/* An Arm CAS that fails may still write back what it read. */
static void run_compare_swap(Walker *walker, PathAccess read)
{
    Walker other;
    if (walker_fork(walker, &other))
        end_compare_swap(&other, &read, SWAP_FAILS);
    if (walker->walk->paths->test->dialect == DIALECT_AARCH64 && walker_fork(walker, &other))
        end_compare_swap(&other, &read, SWAP_WRITES_BACK);
    end_compare_swap(walker, &read, SWAP_SUCCEEDS);
}

static void run_at(Walker *walker, const Op *op, uint64_t address)
{
    Walk *walk = walker->walk;
    PathAccess *access = add_access(walker, op, address);
    Symbol right = walker_value(walker, op->right).symbol;
    Tainted result = walker_value(walker, op->left);
    if (op_reads(op)) {
        access->reads = true;
        access->read.expression = ARENA_NEW(&walk->paths->arena, Expression, EXPRESSION_READ,
                                            op->type, .thread = walk->thread,
                                            .access = walker->access_count - 1, .address = address);
        result = (Tainted){.symbol = access->read};
    }
    if (op->action == DO_COMPARE_SWAP) {
        run_compare_swap(walker, *access);
        return;
    }
    if (op->action == DO_UPDATE) {
        add_write_half(walker, access, apply(walker, op->operation, access->read, right, op->type));
    } else if (op->action == DO_STORE) {
        make_write(walker, access, right);
        access->paired_read = op->link ? walker->linked[op->link] : NONE;
    } else if (op->action == DO_MARK) {
        access->written = right;
        walker->idle_jump = op->tags & (TAG(LOCK_WRITE) | TAG(UNLOCK)) ? NONE : walker->idle_jump;
    } else if (op->action == DO_LOAD) {
        walker->linked[op->link] = walker->access_count - 1;
    }
    result.taint = taint_union(result.taint, taint_of(walker, access));
    if (op_has_result(op))
        walker_assign(walker, op->result, result);
    go_on(walker);
}

static int size_of(const Op *op)
{
    return op->action == DO_MARK ? 1 : op->type.size;
}

static void try_address(Walker *walker, const Op *op, Symbol address, uint64_t value)
{
    Walker other;
    if (test_can_access(walker->walk->paths->test, value, size_of(op)) &&
        walker_fork(walker, &other) && walker_assume(&other, CONDITION_IS, address, value))
        run_at(&other, op, value);
}

static void run_through_pointer(Walker *walker, const Op *op, Symbol address)
{
    Walk *walk = walker->walk;
    const Test *test = walk->paths->test;
    const ValueSet *possible = possible_values(&walk->stored, &walk->paths->arena, address);
    int forks = walker->forks;
    bool may_fault = possible->is_any;
    walk->follows_pointers = true;
    for (int i = 0; i < possible->count && !possible->is_any; i++, walker->forks = forks) {
        try_address(walker, op, address, possible->values[i]);
        may_fault |= !test_can_access(test, possible->values[i], size_of(op));
    }
    for (int i = 0; i < test->location_count && possible->is_any; i++)
        for (int offset = 0; offset < 8 * test->locations[i].words; offset++, walker->forks = forks)
            try_address(walker, op, address, location_address(i) + (uint64_t)offset);
    if (may_fault && walker_assume(walker, CONDITION_INACCESSIBLE, address, (uint64_t)size_of(op)))
        walker_finish(walker, PATH_FAULTS);
}

void walker_run_event(Walker *walker, const Op *op)
{
    Symbol address = walker_value(walker, op->address).symbol;
    if (walker->access_count + 2 > ACCESS_LIMIT)
        walker_give_up(walker, "events", ACCESS_LIMIT);
    else if (op->action == DO_FENCE)
        run_at(walker, op, 0);
    else if (address.expression != NULL)
        run_through_pointer(walker, op, address);
    else if (test_can_access(walker->walk->paths->test, address.constant, size_of(op)))
        run_at(walker, op, address.constant);
    else
        walker_finish(walker, PATH_FAULTS);
}
