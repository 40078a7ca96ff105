#include "litmus/generate/thread_text.h"

#include <string.h>

/* The registers below x5 belong to the calling convention. */
enum { FIRST = 5 };

static int scratch(ThreadText *thread, Role role)
{
    return FIRST + thread_register(thread, role);
}

/* Returns a register that is 0, though the processor must wait for the latest read to know it. */
static int write_zero(ThreadText *thread)
{
    int zero = scratch(thread, FOR_ZERO);
    thread_line(thread, "xor x%d,x%d,x%d", zero, thread->last_read, thread->last_read);
    return zero;
}

static void write_branch(ThreadText *thread, const Dependency *dependency)
{
    int label = thread->labels++;
    thread_line(thread, "bne x%d,x0,LC%d%d", thread->last_read, thread->number, label);
    thread_line(thread, "LC%d%d:", thread->number, label);
    if (dependency->then)
        thread_line(thread, "%s", dependency->then);
}

static int write_address(ThreadText *thread, const Step *step)
{
    int base = FIRST + thread_address(thread, step->location, "x", FIRST);
    if (!step_depends(step, FEEDS_ADDRESS))
        return base;
    int zero = write_zero(thread);
    int address = scratch(thread, FOR_ADDRESS);
    thread_line(thread, "add x%d,x%d,x%d", address, base, zero);
    return address;
}

static int write_value(ThreadText *thread, const Step *step)
{
    int zero = step_depends(step, FEEDS_DATA) ? write_zero(thread) : 0;
    int value = scratch(thread, FOR_VALUE);
    thread_line(thread, "ori x%d,x%d,%d", value, zero, step->operand);
    return value;
}

static void write_reserved(ThreadText *thread, const Step *step, int result, int value, int address)
{
    int status = scratch(thread, FOR_STATUS);
    int label = thread->labels++;
    thread_line(thread, "Loop%d%d:", thread->number, label);
    thread_line(thread, "lr.w%s x%d,0(x%d)", step->read_mark, result, address);
    thread_line(thread, "sc.w%s x%d,x%d,0(x%d)", step->write_mark, status,
                step->writes ? value : result, address);
    thread_line(thread, "bne x%d,x0,Loop%d%d", status, thread->number, label);
}

static const char *joint_mark(const Step *step)
{
    static const char *const MARKS[2][2] = {{"", ".rl"}, {".aq", ".aqrl"}};
    bool acquires = strstr(step->read_mark, "aq") || strstr(step->write_mark, "aq");
    bool releases = strstr(step->read_mark, "rl") || strstr(step->write_mark, "rl");
    return MARKS[acquires][releases];
}

static void write_read(ThreadText *thread, const Step *step, int value, int address)
{
    int result = thread->last_read = FIRST + thread->registers++;
    thread_expect(thread, step->value_read, "x%d", result);
    if (step->is_atomic || (step->update && step->update->form == UPDATE_EXCLUSIVE))
        write_reserved(thread, step, result, value, address);
    else if (step->update)
        thread_line(thread, "%s.w%s x%d,x%d,(x%d)", step->update->code, joint_mark(step), result,
                    value, address);
    else
        thread_line(thread, "lw%s x%d,0(x%d)", step->read_mark, result, address);
}

static const char *write_step(ThreadText *thread, const Step *step)
{
    thread_barrier(thread, step->opening);
    if (step_depends(step, FEEDS_BRANCH))
        write_branch(thread, step->dependency);
    thread_barrier(thread, step->barrier);
    int address = write_address(thread, step);
    int value = step->writes ? write_value(thread, step) : 0;
    thread_barrier(thread, step->closing);
    if (step->reads || step->is_atomic)
        write_read(thread, step, value, address);
    else
        thread_line(thread, "sw%s x%d,0(x%d)", step->write_mark, value, address);
    return NULL;
}

static const NamedBarrier BARRIERS[] = {
    {"Fence.rw.rw", "fence rw,rw", true, false},
    {"Fence.r.rw", "fence r,rw", true, false},
    {"Fence.rw.w", "fence rw,w", true, false},
    {"Fence.r.r", "fence r,r", false, true},
    {"Fence.w.w", "fence w,w", false, true},
    {"Fence.r.w", "fence r,w", false, false},
    {"Fence.w.r", "fence w,r", false, false},
    {"Fence.w.rw", "fence w,rw", false, false},
    {"Fence.rw.r", "fence rw,r", false, false},
    {"Fence.tso", "fence.tso", true, false},
    {"Fence.i", "fence.i", false, false},
    {"Fence.iorw.iorw", "fence iorw,iorw", false, false},
    {0},
};

static const Dependency DEPENDENCIES[] = {
    {"Addr", FEEDS_ADDRESS, true, false, NULL},
    {"Data", FEEDS_DATA, true, false, NULL},
    {"Ctrl", FEEDS_BRANCH, true, false, NULL},
    {"CtrlFenceI", FEEDS_BRANCH, false, false, "fence.i"},
    {0},
};

static const NamedUpdate UPDATES[] = {
    {"Rmw", "amoswap", COMBINE_REPLACE, UPDATE_SINGLE, true},
    {"LxSx", "", COMBINE_REPLACE, UPDATE_EXCLUSIVE, false},
    {0},
};

static const Mark MARKS[] = {
    {"Aq", ".aq", NULL, true, false},         {"Rl", NULL, ".rl", true, false},
    {"AR", ".aqrl", ".aqrl", false, false},   {"X", "", "", false, true},
    {"XPAq", "", ".aq", false, true},         {"XPRl", "", ".rl", false, true},
    {"XPAR", "", ".aqrl", false, true},       {"XAqP", ".aq", "", false, true},
    {"XAqAq", ".aq", ".aq", false, true},     {"XAqRl", ".aq", ".rl", false, true},
    {"XAqAR", ".aq", ".aqrl", false, true},   {"XRlP", ".rl", "", false, true},
    {"XRlAq", ".rl", ".aq", false, true},     {"XRlRl", ".rl", ".rl", false, true},
    {"XRlAR", ".rl", ".aqrl", false, true},   {"XARP", ".aqrl", "", false, true},
    {"XARAq", ".aqrl", ".aq", false, true},   {"XARRl", ".aqrl", ".rl", false, true},
    {"XARAR", ".aqrl", ".aqrl", false, true}, {0},
};

static const Synonym SYNONYMS[] = {
    {"Exch", "Rmw"},
    {"Fenced", "Fence.rw.rwd"},
    {"Fences", "Fence.rw.rws"},
    {"CtrldR", "DpCtrlFenceIdR"},
    {"CtrlsR", "DpCtrlFenceIsR"},
    {0},
};

const Target TARGET_RISCV = {
    .name = "riscv",
    .machine = "riscv64",
    .dialect = "RISCV",
    .unmarked = "P",
    .barriers = BARRIERS,
    .dependencies = DEPENDENCIES,
    .updates = UPDATES,
    .marks = MARKS,
    .synonyms = SYNONYMS,
    .registers = 24,
    .write_step = write_step,
};
