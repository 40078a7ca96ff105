#include "fuzz.h"
#include "litmus/load/parse.h"
#include "litmus/run/judge.h"
#include "litmus/run/log.h"

static const char TEST[] = "RISCV T\n{ int t[2]; 0:x6=x; 1:x6=x; 1:x7=t; }\nP0 | P1 ;\n"
                           "sw x5,0(x6) | lw x5,0(x6) ;\n"
                           "locations [t; 1:x7;] exists (1:x5=1 /\\ x=0)\n";

static void judge_entries(const Log *log, const Test *test)
{
    g_auto(TestOutcome) outcome = {.end = CHILD_FINISHED};
    for (guint i = 0; i < log->entries->len; i++) {
        GError *error = NULL;
        check_outcome(
            log_entry_count(log, &g_array_index(log->entries, LogEntry, i), test, &outcome, &error),
            &error);
    }
    g_auto(Judge) judge = judge_new(test, MODEL_SC);
    json_decref(judge_record(&judge, NULL, &outcome, NULL));
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    g_autofree char *text = decoded(data, size);
    if (text == NULL)
        return 0;
    GError *error = NULL;
    g_autoptr(Log) log = log_parse("input", text, &error);
    check_outcome(log != NULL, &error);
    g_autoptr(Test) test = test_parse("test", TEST, FENCE_AS_WRITTEN, NULL);
    g_assert(test != NULL);
    if (log != NULL)
        judge_entries(log, test);
    return 0;
}
