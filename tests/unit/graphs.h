/* Runs many small programs through the graph engine, with one compilation for all of them. */
#pragma once

#include "base/child.h"
#include "graphs/search/search.h"
#include "litmus.h"
#include "program/load/source.h"

#include <inttypes.h>
#include <math.h>

enum { MOST_THREADS = 4, VALUE_BITS = 6 };

/* Each thread has the variables a and b, and shares *x, *y and *z. main picks a program by the
 * number in argv[0], and aborts with the final state in `outcome`. */
static const char PRELUDE[] =
    "#include <pthread.h>\n#include <semaphore.h>\n#include <stdatomic.h>\n#include <stdlib.h>\n"
    "atomic_int cells[4]; int results[8]; unsigned long outcome;\n"
    "pthread_mutex_t m = PTHREAD_MUTEX_INITIALIZER; pthread_cond_t c = PTHREAD_COND_INITIALIZER;\n"
    "sem_t s;\n"
    "#define x (cells + 0)\n#define y (cells + 1)\n#define z (cells + 2)\n"
    "extern void *(*const programs[][5])(void *);\n"
    "int main(int argc, char **argv) {\n"
    "  pthread_t threads[4]; int number = 0, count = 0; unsigned long state = 0;\n"
    "  for (char *digit = argv[0]; *digit; digit++) number = 10 * number + *digit - '0';\n"
    "  for (; programs[number][count]; count++)\n"
    "    pthread_create(&threads[count], 0, programs[number][count], 0);\n"
    "  for (int i = 0; i < count; i++) pthread_join(threads[i], 0);\n"
    "  for (int i = 0; i < 2 * count; i++) state = state << 6 | (results[i] & 63);\n"
    "  outcome = (state << 6 | (*(int *)x & 63)) << 6 | (*(int *)y & 63);\n"
    "  abort();\n}\n";

/* Each of `programs` is a NULL-ended list of the bodies of its threads. */
static inline char *build_programs(const GPtrArray *programs)
{
    g_autoptr(GString) text = g_string_new(PRELUDE);
    g_autoptr(GString) table = g_string_new("void *(*const programs[][5])(void *) = {\n");
    g_autoptr(BuildOptions) options = build_options_new();
    g_autoptr(GError) error = NULL;

    for (guint i = 0; i < programs->len; i++) {
        char **bodies = programs->pdata[i];
        g_string_append(table, "{");
        for (int thread = 0; bodies[thread] != NULL; thread++) {
            g_string_append_printf(text,
                                   "static void *p%u_%d(void *unused) { int a = 0, b = 0, e;\n%s"
                                   "results[%d] = a; results[%d] = b; return 0; }\n",
                                   i, thread, bodies[thread], 2 * thread, 2 * thread + 1);
            g_string_append_printf(table, "p%u_%d, ", i, thread);
        }
        g_string_append(table, "},\n");
    }
    g_string_append_printf(text, "%s};\n", table->str);
    char *library = program_build_for_checking(
        &(ProgramSource){"random", "random.c", text->str, .options = options}, NULL, &error);
    if (library == NULL)
        print_error("%s\n", error->message);
    assert_non_null(library);
    return library;
}

typedef struct {
    const char *library;
    guint program;
    Model model;
    int preemptions;
    int workers;
} Query;

static inline bool note_fault(void *found, const Graph *graph, const Fault *fault)
{
    g_autofree char *key = fault->kind == FAULT_CRASH
                               ? g_strdup_printf("%" PRIx64, (uint64_t)graph->last[0]->value)
                               : g_strdup(fault->kind == FAULT_DEADLOCK ? "deadlock" : "race");
    json_object_set_new(found, key,
                        json_integer(json_integer_value(json_object_get(found, key)) + 1));
    return true;
}

static inline void answer_query(void *context, GString *reply)
{
    const Query *query = context;
    g_autofree char *label = g_strdup_printf("%u", query->program);
    g_autoptr(json_t) found = json_object();
    GraphTask task = {query->library,        label,
                      .model = query->model, .fence = FENCE_AS_WRITTEN,
                      .megabytes = 1024,     .workers = MAX(query->workers, 1)};

    g_assert(probe_open_program(query->library, label, NULL));
    Histories *histories = histories_new(&task);
    g_auto(GraphSearch) search = {histories,
                                  {.steps = 1000, .preemptions = query->preemptions},
                                  .handler = {note_fault, found}};
    if (graph_search_run(&search, INFINITY, UINT64_MAX) != SEARCH_COMPLETE || search.tally.was_cut)
        json_object_set_new(found, "no end", json_true());
    histories_free(histories);
    g_autofree char *line = record_line(found);
    g_string_append(reply, line);
}

/* How often each final state, in hexadecimal, "deadlock" and "race" were met. NULL after 10 s. */
static inline json_t *outcomes_of(Query query)
{
    g_auto(ChildResult) result = {0};

    assert_true(child_run(&(ChildJob){answer_query, NULL, &query, INFINITY, 10}, &result, NULL));
    if (result.end == CHILD_CRASHED)
        print_error("program %u under %s: %s\n", query.program, model_name(query.model),
                    result.cause);
    assert_int_not_equal(result.end, CHILD_CRASHED);
    return json_loads(result.reply->str, 0, NULL);
}
