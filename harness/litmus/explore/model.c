#include "litmus/explore/model.h"

#include "litmus/explore/buffer_search.h"
#include "litmus/explore/rc11_search.h"

void verdict_clear(Verdict *verdict)
{
    row_set_clear(&verdict->states);
    g_free(verdict->undecided);
    *verdict = (Verdict){0};
}

void verdict_give_up(Verdict *verdict, char *reason)
{
    if (verdict->undecided == NULL)
        verdict->undecided = reason;
    else
        g_free(reason);
}

void verdict_add(Verdict *verdict, const Test *test, const uint64_t *row)
{
    if (row_set_add(&verdict->states, row, test->shown_count) == FINAL_STATE_LIMIT)
        verdict_give_up(verdict, g_strdup_printf("it has more final states than the limit of %d",
                                                 FINAL_STATE_LIMIT));
}

Verdict test_decide(const Test *test, Model model)
{
    return model == MODEL_RC11 ? rc11_decide(test) : buffers_decide(test, model);
}

/* Whether an access may overtake a buffered store: under tso only a load can, and under pso any. */
static bool may_reorder(const ThreadCode *program, Model model)
{
    bool stored = program->loops;
    bool pending = false;
    for (const Op *op = program->ops; op < program->ops + program->op_count; op++) {
        bool buffered = op->action == DO_STORE && op->order != ORDER_SEQ_CST;
        if (pending && (op->action == DO_LOAD || (buffered && model == MODEL_PSO)))
            return true;
        stored |= buffered;
        if (op->action == DO_LABEL)
            pending = stored;
        else if (op_writes(op) || (op->action == DO_FENCE && op->order == ORDER_SEQ_CST))
            pending = buffered;
    }
    return false;
}

static bool is_as_sc(const Test *test, Model model)
{
    for (int i = 0; i < test->thread_count; i++)
        if (may_reorder(&test->threads[i], model))
            return false;
    return true;
}

const Verdict *test_verdict(TestVerdicts *verdicts, Model model)
{
    Verdict *verdict = &verdicts->by_model[model];
    if (verdicts->known[model])
        return verdict;
    if ((model == MODEL_TSO || model == MODEL_PSO) && is_as_sc(verdicts->test, model))
        return test_verdict(verdicts, MODEL_SC);
    verdicts->known[model] = true;
    /* Store buffers only add executions, so a search that failed without them is not repeated. */
    for (Model stronger = 0; stronger < model && model != MODEL_RC11; stronger++)
        if (stronger == MODEL_SC || verdicts->known[stronger])
            verdict_give_up(verdict, g_strdup(test_verdict(verdicts, stronger)->undecided));
    if (verdict->undecided == NULL)
        *verdict = test_decide(verdicts->test, model);
    return verdict;
}

void test_verdicts_clear(TestVerdicts *verdicts)
{
    for (Model model = 0; model < MODEL_COUNT; model++)
        verdict_clear(&verdicts->by_model[model]);
}

json_t *test_steps_to(const Test *test, Model model, const uint64_t *goal)
{
    return model == MODEL_RC11 ? rc11_steps_to(test, goal) : buffers_steps_to(test, model, goal);
}
