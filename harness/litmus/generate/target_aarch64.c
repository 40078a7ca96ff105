#include "litmus/generate/thread_text.h"

#include <string.h>

/* Returns a register that is 0, though the processor must wait for the latest read to know it. */
static int write_zero(ThreadText *thread, const Dependency *dependency)
{
    int zero = thread_register(thread, FOR_ZERO);
    if (dependency->selects) {
        thread_line(thread, "MOV W%d,#0", zero);
        thread_line(thread, "CMP W%d,#0", thread->last_read);
        thread_line(thread, "CSEL W%d,W%d,WZR,EQ", zero, zero);
    } else {
        thread_line(thread, "EOR W%d,W%d,W%d", zero, thread->last_read, thread->last_read);
    }
    return zero;
}

static void write_branch(ThreadText *thread, const Dependency *dependency)
{
    int tested = dependency->selects ? write_zero(thread, dependency) : thread->last_read;
    int label = thread->labels++;
    thread_line(thread, "CBNZ W%d,LC%d%d", tested, thread->number, label);
    thread_line(thread, "LC%d%d:", thread->number, label);
    if (dependency->then)
        thread_line(thread, "%s", dependency->then);
}

static int write_address(ThreadText *thread, const Step *step)
{
    int base = thread_address(thread, step->location, "X", 0);
    if (!step_depends(step, FEEDS_ADDRESS))
        return base;
    int zero = write_zero(thread, step->dependency);
    int address = thread_register(thread, FOR_ADDRESS);
    thread_line(thread, "ADD X%d,X%d,W%d,SXTW", address, base, zero);
    return address;
}

static int write_value(ThreadText *thread, const Step *step)
{
    int value = thread_register(thread, FOR_VALUE);
    if (step_depends(step, FEEDS_DATA))
        thread_line(thread, "ADD W%d,W%d,#%d", value, write_zero(thread, step->dependency),
                    step->operand);
    else
        thread_line(thread, "MOV W%d,#%d", value, step->operand);
    return value;
}

static void write_exclusive(ThreadText *thread, const Step *step, int result, int value,
                            int address)
{
    int status = thread_register(thread, FOR_STATUS);
    int label = thread->labels++;
    thread_line(thread, "Loop%d%d:", thread->number, label);
    thread_line(thread, "LD%sXR W%d,[X%d]", step->read_mark, result, address);
    thread_line(thread, "ST%sXR W%d,W%d,[X%d]", step->write_mark, status,
                step->writes ? value : result, address);
    thread_line(thread, "CBNZ W%d,Loop%d%d", status, thread->number, label);
}

static void write_read(ThreadText *thread, const Step *step, int value, int address)
{
    const NamedUpdate *update = step->update;
    int result = thread->last_read = thread->registers++;
    thread_expect(thread, step->value_read, "X%d", result);
    if (step->is_atomic || (update && update->form == UPDATE_EXCLUSIVE)) {
        write_exclusive(thread, step, result, value, address);
    } else if (update) {
        bool compares = update->form == UPDATE_COMPARING;
        if (compares)
            thread_line(thread, "MOV W%d,#%d", result, step->value_read);
        thread_line(thread, "%s%s%s W%d,W%d,[X%d]", update->code, step->read_mark, step->write_mark,
                    compares ? result : value, compares ? value : result, address);
    } else {
        thread_line(thread, "LD%sR W%d,[X%d]", step->read_mark, result, address);
    }
}

static const char *write_step(ThreadText *thread, const Step *step)
{
    bool is_unread = step->update && step->update->form == UPDATE_UNREAD;
    if (step->update && *step->read_mark && (is_unread || strcmp(step->read_mark, "A") != 0))
        return "no instruction gives that read-modify-write that kind of acquire";
    thread_barrier(thread, step->opening);
    if (step_depends(step, FEEDS_BRANCH))
        write_branch(thread, step->dependency);
    thread_barrier(thread, step->barrier);
    int address = write_address(thread, step);
    int value = step->writes ? write_value(thread, step) : 0;
    thread_barrier(thread, step->closing);
    if (is_unread)
        thread_line(thread, "%s%s W%d,[X%d]", step->update->code, step->write_mark, value, address);
    else if (step->reads || step->is_atomic)
        write_read(thread, step, value, address);
    else
        thread_line(thread, "ST%sR W%d,[X%d]", step->write_mark, value, address);
    return NULL;
}

static const NamedBarrier BARRIERS[] = {
    {"DMB.SY", "DMB SY", true, false},
    {"DMB.ST", "DMB ST", true, false},
    {"DMB.LD", "DMB LD", true, false},
    {"DSB.SY", "DSB SY", false, false},
    {"DSB.ST", "DSB ST", false, false},
    {"DSB.LD", "DSB LD", false, false},
    {"DMB.ISH", "DMB ISH", false, false},
    {"DMB.ISHST", "DMB ISHST", false, false},
    {"DMB.ISHLD", "DMB ISHLD", false, false},
    {"ISB", "ISB", false, true},
    {0},
};

static const Dependency DEPENDENCIES[] = {
    {"Addr", FEEDS_ADDRESS, true, false, NULL},
    {"Data", FEEDS_DATA, true, false, NULL},
    {"Ctrl", FEEDS_BRANCH, true, false, NULL},
    {"CtrlIsb", FEEDS_BRANCH, true, false, "ISB"},
    {"AddrCsel", FEEDS_ADDRESS, false, true, NULL},
    {"DataCsel", FEEDS_DATA, false, true, NULL},
    {"CtrlCsel", FEEDS_BRANCH, false, true, NULL},
    {"CtrlIsbCsel", FEEDS_BRANCH, false, true, "ISB"},
    {0},
};

static const NamedUpdate UPDATES[] = {
    {"Rmw", "", COMBINE_REPLACE, UPDATE_EXCLUSIVE, false},
    {"Amo.Swp", "SWP", COMBINE_REPLACE, UPDATE_SINGLE, true},
    {"Amo.Cas", "CAS", COMBINE_REPLACE, UPDATE_COMPARING, false},
    {"Amo.LdAdd", "LDADD", COMBINE_ADD, UPDATE_SINGLE, false},
    {"Amo.LdEor", "LDEOR", COMBINE_XOR, UPDATE_SINGLE, false},
    {"Amo.LdSet", "LDSET", COMBINE_OR, UPDATE_SINGLE, false},
    {"Amo.LdClr", "LDCLR", COMBINE_CLEAR, UPDATE_SINGLE, false},
    {"Amo.StAdd", "STADD", COMBINE_ADD, UPDATE_UNREAD, false},
    {"Amo.StEor", "STEOR", COMBINE_XOR, UPDATE_UNREAD, false},
    {"Amo.StSet", "STSET", COMBINE_OR, UPDATE_UNREAD, false},
    {"Amo.StClr", "STCLR", COMBINE_CLEAR, UPDATE_UNREAD, false},
    {0},
};

static const Mark MARKS[] = {
    {"A", "A", NULL, true, false},  {"Q", "AP", NULL, false, false},
    {"L", NULL, "L", true, false},  {"X", "", "", false, true},
    {"XA", "A", "", false, true},   {"XL", "", "L", false, true},
    {"XAL", "A", "L", false, true}, {0},
};

static const Synonym SYNONYMS[] = {
    {"LxSx", "Rmw"},           {"Fenced", "DMB.SYd"},     {"Fences", "DMB.SYs"},
    {"CtrldR", "DpCtrlIsbdR"}, {"CtrlsR", "DpCtrlIsbsR"}, {0},
};

const Target TARGET_AARCH64 = {
    .name = "aarch64",
    .machine = "aarch64",
    .dialect = "AArch64",
    .unmarked = "P",
    .barriers = BARRIERS,
    .dependencies = DEPENDENCIES,
    .updates = UPDATES,
    .marks = MARKS,
    .synonyms = SYNONYMS,
    .ordering_marks = {"A", "L", "LDAR and STLR"},
    .registers = 26,
    .write_step = write_step,
};
