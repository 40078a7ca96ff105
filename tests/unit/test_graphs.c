/* The graph engine against two independent searches, on random programs. GRAPHS_SEED chooses other
 * programs than the usual ones, and GRAPHS_PROGRAMS how many. */
#include "graphs.h"
#include "random_litmus.h"

static const Model MODELS[] = {MODEL_SC, MODEL_TSO, MODEL_PSO, MODEL_RC11};

static uint64_t setting(const char *name, uint64_t usual)
{
    const char *text = g_getenv(name);
    return text ? g_ascii_strtoull(text, NULL, 10) : usual;
}

static GPtrArray *random_programs(const char *body, uint32_t most_threads, uint64_t usual_count)
{
    GPtrArray *programs = g_ptr_array_new_with_free_func((GDestroyNotify)g_strfreev);
    uint64_t random = setting("GRAPHS_SEED", 1);

    for (uint64_t count = setting("GRAPHS_PROGRAMS", usual_count); count > 0; count--) {
        char **bodies = g_new0(char *, MOST_THREADS + 1);
        for (uint32_t thread = 2 + random_below(&random, most_threads - 1); thread-- > 0;) {
            GString *text = g_string_new(NULL);
            expand(body, &random, text);
            bodies[thread] =
                g_strdelimit(g_strdelimit(g_string_free(text, FALSE), "`", '{'), "'", '}');
        }
        g_ptr_array_add(programs, bodies);
    }
    return programs;
}

static void assert_all_among(json_t *some, const json_t *all, const char *finder, Model model,
                             char **bodies)
{
    const char *key = NULL;
    json_t *count = NULL;

    assert_non_null(some);
    assert_non_null(all);
    json_object_foreach (some, key, count) {
        if (json_object_get(all, key) != NULL && !g_str_equal(key, "no end"))
            continue;
        g_autofree char *text = g_strjoinv("--\n", bodies);
        print_error("under %s, only %s finds %s in\n%s", model_name(model), finder, key, text);
        assert_null(key);
    }
}

static json_t *litmus_outcomes(char **bodies, Model model)
{
    g_autoptr(GString) text = g_string_new("C random\n{}\n");
    g_autoptr(GString) shown = g_string_new("locations [x; y;");
    json_t *outcomes = json_object();

    for (int thread = 0; bodies[thread] != NULL; thread++) {
        g_string_append_printf(text, "P%d(atomic_int *x, atomic_int *y) {\nint a, b;\n%s}\n",
                               thread, bodies[thread]);
        g_string_append_printf(shown, " %d:a; %d:b;", thread, thread);
    }
    g_string_append_printf(text, "%s]\n", shown->str);
    g_autoptr(json_t) record = checked(text->str, FENCE_AS_WRITTEN, model);
    assert_string_equal(record_text(record, "undecided"), "");
    FOR_EACH (state, json_object_get(record, "states")) {
        uint64_t packed = 0;
        for (const char *at = text_of(state); (at = strchr(at, '=')) != NULL;)
            packed = packed << VALUE_BITS | (g_ascii_strtoull(++at, NULL, 10) & 63);
        g_autofree char *key = g_strdup_printf("%" PRIx64, packed);
        json_object_set_new(outcomes, key, json_true());
    }
    return outcomes;
}

#define FENCE "atomic_thread_fence(memory_order_{seq_cst~seq_cst~acquire~release~acq_rel});"
#define UPDATE                                                                                     \
    "{b = atomic_{exchange~fetch_add}_explicit(" PLACE ", 2, " ORDER(                              \
        "acq_rel~acquire~release") ");"                                                            \
                                   "~b = atomic_compare_exchange_{weak~strong}_explicit(" PLACE    \
                                   ", &a, 2, "                                                     \
                                   "memory_order_{seq_cst, memory_order_seq_cst~acq_rel, "         \
                                   "memory_order_relaxed~relaxed, memory_order_relaxed});}"
#define ANY "{" C_STORE "~" C_LOAD "~" UPDATE "~if (a {==~<} 1) " C_STORE "}"

static void programs_end_in_the_states_of_their_litmus_tests(G_GNUC_UNUSED void **state)
{
    g_autoptr(GPtrArray) programs = random_programs(
        "{" C_STORE "~" C_STORE "~" ANY "}\n{" FENCE "~" ANY "~~}\n{" C_LOAD "~" ANY "}\n", 3, 60);
    g_autofree char *library = build_programs(programs);
    size_t states[G_N_ELEMENTS(MODELS)] = {0};

    for (guint i = 0; i < programs->len; i++) {
        for (size_t m = 0; m < G_N_ELEMENTS(MODELS); m++) {
            g_autoptr(json_t) of_test = litmus_outcomes(programs->pdata[i], MODELS[m]);
            g_autoptr(json_t) of_program =
                outcomes_of((Query){library, i, MODELS[m], ANY_PREEMPTIONS, 1 + (int)i % 2});
            assert_all_among(of_test, of_program, "the test", MODELS[m], programs->pdata[i]);
            assert_all_among(of_program, of_test, "the program", MODELS[m], programs->pdata[i]);
            states[m] += json_object_size(of_program);
        }
    }
    assert_true(states[0] < states[1] && states[1] < states[2] && states[2] < states[3]);
}

/* ` and ' stand for braces. */
#define READ(place) "atomic_load_explicit(" place ", " ORDER("acquire") ")"
#define WRITE(place, value) "atomic_store_explicit(" place ", " value ", " ORDER("release") ");"
#define SIMPLE "{" C_STORE "~" C_LOAD "~b = atomic_fetch_add(" PLACE ", 1);~" WRITE(PLACE, "0") "}"
#define LOOP                                                                                                                                                             \
    "{while (" READ(                                                                                                                                                     \
        PLACE) " {==~!=~>} {0~1});"                                                                                                                                      \
               "~while (" READ("x") " {==~!=} 0 {&&~||} " READ(                                                                                                          \
                   "y") " == {0~1});"                                                                                                                                    \
                        "~do a = " READ("x") "; while (a != " READ(                                                                                                      \
                            "x") ");"                                                                                                                                    \
                                 "~e = " READ(                                                                                                                           \
                                     "x") "; while (!atomic_compare_exchange_{weak~strong}(x, "                                                                          \
                                          "&e, e + 1));"                                                                                                                 \
                                          "~a = " READ("x") "; do b = " READ(                                                                                            \
                                              "y") "; while "                                                                                                            \
                                                   "(!atomic_compare_exchange_weak_explicit(x, "                                                                         \
                                                   "&a, b + 1, memory_order_acq_rel, "                                                                                   \
                                                   "memory_order_{acquire~relaxed}));"                                                                                   \
                                                   "~while (" READ(                                                                                                      \
                                                       PLACE) " == 0) atomic_fetch_add(cells + "                                                                         \
                                                              "3, 1);"                                                                                                   \
                                                              "~do e = 0; while "                                                                                        \
                                                              "(!atomic_compare_exchange_{weak~"                                                                         \
                                                              "strong}(z, &e, 1)); " SIMPLE WRITE("z", "0") "~while (atomic_exchange(z, 1)) {;~while (" READ(            \
                                                                  "z") ");} " SIMPLE                                                                                     \
                                                                       "{~" WRITE("z", "0") "~" WRITE(                                                                   \
                                                                           "z",                                                                                          \
                                                                           "0") "}"                                                                                      \
                                                                                "~while "                                                                                \
                                                                                "(atomic_fetch_"                                                                         \
                                                                                "add(z, 1) != 0) "                                                                       \
                                                                                "atomic_fetch_"                                                                          \
                                                                                "sub(z, "                                                                                \
                                                                                "1); " SIMPLE                                                                            \
                                                                                "atomic_fetch_"                                                                          \
                                                                                "sub(z, 1);"                                                                             \
                                                                                "~for (;;) "                                                                             \
                                                                                "`" WRITE("x", "1") "if (" READ("y") " != 1) break;" WRITE(                              \
                                                                                    "x",                                                                                 \
                                                                                    "0") "'"                                                                             \
                                                                                         "~pthrea"                                                                       \
                                                                                         "d_"                                                                            \
                                                                                         "mutex_"                                                                        \
                                                                                         "lock(&"                                                                        \
                                                                                         "m)"                                                                            \
                                                                                         ";" SIMPLE                                                                      \
                                                                                         "pthread"                                                                       \
                                                                                         "_mutex_"                                                                       \
                                                                                         "unlock("                                                                       \
                                                                                         "&m);"                                                                          \
                                                                                         "~do "                                                                          \
                                                                                         "`pthrea"                                                                       \
                                                                                         "d_"                                                                            \
                                                                                         "mutex_"                                                                        \
                                                                                         "lock(&"                                                                        \
                                                                                         "m); a "                                                                        \
                                                                                         "="                                                                             \
                                                                                         " " READ(                                                                       \
                                                                                             "y") "; pthread_mutex_unlock(&m);' while (a == 0);"                         \
                                                                                                  "~while (pthread_mutex_trylock(&m));" SIMPLE                           \
                                                                                                  "pthread_mutex_unlock(&m);"                                            \
                                                                                                  "~pthread_mutex_lock(&m); {if~while} (" READ(                          \
                                                                                                      "y") " == 0) pthread_cond_wait(&c, &m); pthread_mutex_unlock(&m);" \
                                                                                                           "~" WRITE(                                                    \
                                                                                                               "y",                                                      \
                                                                                                               "1") "pthread_cond_{signal~broadcast}(&c);"               \
                                                                                                                    "~sem_{wait~post~post}(&s);}"

/* The search by preemptions makes no revisits, and leaves out no graph for being futile. */
static void waiting_loops_hide_no_final_state_and_no_deadlock(G_GNUC_UNUSED void **state)
{
    g_autoptr(GPtrArray) programs =
        random_programs("{" SIMPLE "~}\n{" LOOP "~" LOOP "~" SIMPLE "}\n{" SIMPLE "~}\n", 3, 40);
    g_autofree char *library = build_programs(programs);
    guint deadlocks = 0;

    for (guint i = 0; i < programs->len; i++) {
        Model model = MODELS[i % G_N_ELEMENTS(MODELS)];
        g_autoptr(json_t) all = outcomes_of((Query){library, i, model, ANY_PREEMPTIONS, 1});
        g_autoptr(json_t) some = outcomes_of((Query){library, i, model, 3, 1});
        assert_all_among(some, all, "the search by preemptions", model, programs->pdata[i]);
        deadlocks += json_object_get(some, "deadlock") != NULL;
    }
    assert_in_range(deadlocks, 1, programs->len - 1);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(programs_end_in_the_states_of_their_litmus_tests),
        cmocka_unit_test(waiting_loops_hide_no_final_state_and_no_deadlock),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
