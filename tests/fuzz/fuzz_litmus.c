#include "fuzz.h"
#include "litmus/explore/test_record.h"
#include "litmus/load/parse.h"
#include "litmus/run/emit.h"

static bool is_quick_to_decide(const Test *test)
{
    enum { ACCESSES = 8 };
    int accesses = 0;
    for (const ThreadCode *at = test->threads; at < test->threads + test->thread_count; at++) {
        accesses += at->loops ? ACCESSES + 1 : 0;
        for (int i = 0; i < at->op_count; i++)
            accesses += op_reads(&at->ops[i]) || op_writes(&at->ops[i]);
    }
    return accesses <= ACCESSES;
}

static void decide(const Test *test)
{
    g_auto(TestVerdicts) verdicts = {.test = test};
    for (Model model = 0; model < MODEL_COUNT && model_applies(model, test); model++)
        json_decref(test_check_record(&verdicts, NULL, model, DETAIL_REFUTATION));
}

static void emit(const Test *test)
{
    g_autoptr(GString) code = g_string_new(NULL);
    static const char *const MACHINES[] = {"x86_64", "aarch64", "riscv64"};
    for (size_t i = 0; i < G_N_ELEMENTS(MACHINES); i++)
        if (test_can_run_on(test, MACHINES[i], NULL))
            emit_tests(&test, 1, code, code);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    g_autofree char *text = decoded(data, size);
    if (text == NULL)
        return 0;
    GError *error = NULL;
    g_autoptr(Test) test = test_parse("input", text, (Fence)(size % FENCE_COUNT), &error);
    check_outcome(test != NULL, &error);
    if (test != NULL)
        emit(test);
    if (test != NULL && is_quick_to_decide(test))
        decide(test);
    return 0;
}
