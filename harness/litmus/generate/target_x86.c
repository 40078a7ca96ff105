#include "litmus/generate/thread_text.h"

static const struct {
    const char *whole, *low;
} REGISTERS[] = {
    {"rax", "eax"},  {"rbx", "ebx"},  {"rcx", "ecx"},  {"rdx", "edx"},
    {"rsi", "esi"},  {"rdi", "edi"},  {"r8", "r8d"},   {"r9", "r9d"},
    {"r10", "r10d"}, {"r11", "r11d"}, {"r12", "r12d"}, {"r13", "r13d"},
};

static const char *write_step(ThreadText *thread, const Step *step)
{
    LocationName location = location_name(step->location);
    bool exchanges = step->update || step->is_atomic;
    thread_barrier(thread, step->opening);
    thread_barrier(thread, step->barrier);
    thread_barrier(thread, step->closing);
    if (step->writes && !exchanges && !*step->write_mark) {
        thread_line(thread, "movl $%d,(%s)", step->operand, location.text);
        return NULL;
    }
    size_t number = (size_t)thread->registers++ % G_N_ELEMENTS(REGISTERS);
    const char *name = REGISTERS[number].low;
    if (step->writes)
        thread_line(thread, "movl $%d,%%%s", step->operand, name);
    if (exchanges || step->writes)
        thread_line(thread, "%sl %%%s,(%s)", exchanges ? "xchg" : step->write_mark, name,
                    location.text);
    else
        thread_line(thread, "movl (%s),%%%s", location.text, name);
    if (step->reads || exchanges)
        thread_expect(thread, step->value_read, "%s", REGISTERS[number].whole);
    return step->update && *step->write_mark ? "an exchange cannot be non-temporal" : NULL;
}

const Target TARGET_X86_64 = {
    .name = "x86_64",
    .machine = "x86_64",
    .dialect = "X86_64",
    .unmarked = "Na",
    .barriers = (const NamedBarrier[]){{"MFence", "mfence", true, false},
                                       {"SFence", "sfence", false, true},
                                       {"LFence", "lfence", false, true},
                                       {0}},
    .dependencies = (const Dependency[]){{0}},
    .updates = (const NamedUpdate[]){{"Rmw", "xchg", COMBINE_REPLACE, UPDATE_SINGLE, true}, {0}},
    .marks =
        (const Mark[]){{"A", NULL, "", false, true}, {"NT", NULL, "movnti", false, false}, {0}},
    .synonyms =
        (const Synonym[]){{"Fenced", "MFenced"}, {"Fences", "MFences"}, {"Exch", "Rmw"}, {0}},
    .ordering_marks = {"", "A", "xchg"},
    .registers = G_N_ELEMENTS(REGISTERS),
    .write_step = write_step,
};
