/* An unmarked access is relaxed: a plain one, which Na asks for, would make nearly any test racy.
 */
#include "litmus/generate/thread_text.h"

#include <string.h>

static const char PLAIN[] = "plain";

/* No value of a test has this bit, which a compiler cannot know. */
#define ZERO_FROM "(r%d & 1024)"

static const char *order_of(const Step *step)
{
    const char *read = *step->read_mark && step->reads ? step->read_mark : "relaxed";
    const char *write = *step->write_mark && step->writes ? step->write_mark : "relaxed";
    if (strcmp(write, "relaxed") == 0 || strcmp(read, "seq_cst") == 0)
        return read;
    return strcmp(read, "relaxed") == 0 || strcmp(write, "seq_cst") == 0 ? write : "acq_rel";
}

/* A register that is set inside a block is declared outside it, for the condition to see. */
static void write_read(ThreadText *thread, const Step *step, const char *expression)
{
    int result = thread->last_read = thread->registers++;
    thread->last_value = step->value_read;
    thread_expect(thread, step->value_read, "r%d", result);
    if (thread->depth > 0)
        g_ptr_array_insert(thread->lines, 0, g_strdup_printf("int r%d = -1;", result));
    thread_line(thread, "%sr%d = %s;", thread->depth > 0 ? "" : "int ", result, expression);
}

static void write_access(ThreadText *thread, const Step *step, const char *address,
                         const char *value)
{
    const char *order = order_of(step);
    bool is_plain = strcmp(order, PLAIN) == 0;
    g_autoptr(GString) code = g_string_new(NULL);
    if (step->update)
        g_string_printf(code, "atomic_%s_explicit(%s, %s, memory_order_%s)", step->update->code,
                        address, value, order);
    else if (is_plain)
        g_string_printf(code, strchr(address, '+') ? "*(%s)" : "*%s", address);
    else if (step->reads)
        g_string_printf(code, "atomic_load_explicit(%s, memory_order_%s)", address, order);
    else
        g_string_printf(code, "atomic_store_explicit(%s, %s, memory_order_%s)", address, value,
                        order);
    if (step->reads)
        write_read(thread, step, code->str);
    else
        thread_line(thread, "%s%s%s;", code->str, is_plain ? " = " : "", is_plain ? value : "");
}

static const char *write_step(ThreadText *thread, const Step *step)
{
    if (step->update && (step->read_mark == PLAIN || step->write_mark == PLAIN))
        return "a read-modify-write cannot be a plain access";
    g_autoptr(GString) address = g_string_new(location_name(step->location).text);
    g_autoptr(GString) value = g_string_new(NULL);
    g_string_printf(value, "%d", step->operand);
    thread->by_location[step->location] = 1;
    thread_barrier(thread, step->opening);
    if (step_depends(step, FEEDS_BRANCH)) {
        thread_line(thread, "if (r%d == %d) {", thread->last_read, thread->last_value);
        thread->depth++;
    } else if (step->dependency) {
        g_string_append_printf(step_depends(step, FEEDS_DATA) ? value : address, " + " ZERO_FROM,
                               thread->last_read);
    }
    thread_barrier(thread, step->barrier);
    thread_barrier(thread, step->closing);
    write_access(thread, step, address->str, value->str);
    return NULL;
}

static const NamedBarrier BARRIERS[] = {
    {"FenceSc", "atomic_thread_fence(memory_order_seq_cst);", true, false},
    {"FenceAR", "atomic_thread_fence(memory_order_acq_rel);", false, false},
    {"FenceAcq", "atomic_thread_fence(memory_order_acquire);", true, false},
    {"FenceRel", "atomic_thread_fence(memory_order_release);", true, false},
    {"FenceCon", "atomic_thread_fence(memory_order_consume);", false, false},
    {"FenceRlx", "atomic_thread_fence(memory_order_relaxed);", false, false},
    {0},
};

static const Dependency DEPENDENCIES[] = {
    {"Addr", FEEDS_ADDRESS, false, false, NULL},
    {"Data", FEEDS_DATA, false, false, NULL},
    {"Ctrl", FEEDS_BRANCH, false, false, NULL},
    {0},
};

static const NamedUpdate UPDATES[] = {
    {"Rmw", "exchange", COMBINE_REPLACE, UPDATE_SINGLE, true},
    {"Fetch.Add", "fetch_add", COMBINE_ADD, UPDATE_SINGLE, false},
    {0},
};

static const Mark MARKS[] = {
    {"Acq", "acquire", NULL, true, false},
    {"Rel", NULL, "release", true, false},
    {"Sc", "seq_cst", "seq_cst", true, false},
    {"AR", "acquire", "release", false, false},
    {"Con", "consume", NULL, false, false},
    {"Na", PLAIN, PLAIN, false, false},
    {0},
};

const Target TARGET_C = {
    .name = "c",
    .dialect = "C",
    .unmarked = "Rlx",
    .barriers = BARRIERS,
    .dependencies = DEPENDENCIES,
    .updates = UPDATES,
    .marks = MARKS,
    .synonyms =
        (const Synonym[]){{"Exch", "Rmw"}, {"Fenced", "FenceScd"}, {"Fences", "FenceScs"}, {0}},
    .ordering_marks = {"Sc", "Sc", "seq_cst"},
    .registers = CYCLE_LIMIT,
    .has_functions = true,
    .write_step = write_step,
};
