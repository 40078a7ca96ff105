#include "fuzz.h"
#include "litmus/explore/candidates/search.h"

#include <sanitizer/lsan_interface.h>

static const char TEST[] = "X86 R\n{}\nP0 | P1;\nMOV [x],$1 | XCHG [y],EBX;\nMFENCE | ;\n"
                           "MOV [y],$1 | MOV EAX,[x];\nexists y=0 /\\ 1:EAX=0";

static bool explain(G_GNUC_UNUSED void *context, const FoundExecution *found)
{
    CatViolation violation;
    if (cat_violation(found->run, &violation))
        g_array_unref(violation.edges);
    return true;
}

/* GLib leaks its table of interned strings whenever that grows, so the names go in unwatched. */
static void intern_names(const char *text)
{
    __lsan_disable();
    cat_model_free(cat_compile(&(CatSource){candidate_inputs(), "input.cat", .text = text}, NULL));
    __lsan_enable();
}

/* A model that compiles must also judge a test, or say why not, and explain a candidate. */
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    g_autofree char *text = decoded(data, size);
    g_autoptr(Test) test = test_parse("test", TEST, FENCE_AS_WRITTEN, NULL);
    if (text == NULL)
        return 0;
    intern_names(text);
    for (int explains = 0; explains <= 1; explains++) {
        GError *error = NULL;
        g_autoptr(CatModel) model =
            cat_compile(&(CatSource){candidate_inputs(), "input.cat", text, explains}, &error);
        check_outcome(model != NULL, &error);
        if (model == NULL)
            break;
        g_auto(Verdict) verdict = {0};
        CandidateQuery query = {model,
                                explains ? WANT_SATISFYING : WANT_EVERY_STATE,
                                .work_limit = QUICK_WORK,
                                .state_limit = FINAL_STATE_LIMIT,
                                .ignores_axioms = explains,
                                .found = explains ? explain : NULL};
        SearchEnd end = candidates_search(test, &query, &verdict);
        g_assert((end == SEARCH_IS_WHOLE) == (verdict.undecided == NULL));
    }
    return 0;
}
