#include "litmus/run/embedded/entry.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

static bool is_sought(const ExportedTest *test, const uint64_t *row)
{
    return test->satisfies(row) != (test->question == ASKS_FOR_ALL);
}

static bool is_goal(void *context, const uint64_t *row)
{
    const ExportedTest *test = context;
    size_t width = (size_t)test->shown_count;
    for (size_t i = 0; i < test->ordinary_count; i++)
        if (memcmp(test->ordinary_states + i * width, row, 8 * width) == 0)
            return false;
    return test->passes_filter(row) && (!test->aims_at_condition || is_sought(test, row));
}

static void print_value(const ExportedTest *test, uint64_t value, bool is_signed)
{
    uint64_t location = (value - STATE_FIRST_ADDRESS) / STATE_ADDRESS_SPAN;
    if (!test->shape.has_pointers || location >= (uint64_t)test->shape.location_count) {
        printf(is_signed ? "%" PRId64 : "%" PRIu64, value);
        return;
    }
    fputs(test->location_names[location], stdout);
    if (value % STATE_ADDRESS_SPAN != 0)
        printf("+%" PRIu64, value % STATE_ADDRESS_SPAN);
}

static void print_histogram(const ExportedTest *test, const Histogram *shown)
{
    printf("Histogram (%" PRIu32 " states)\n", shown->count);
    for (uint32_t i = 0; i < shown->count; i++) {
        const uint64_t *row = histogram_row(shown, i);
        printf("%-6" PRIu64 "%c>", shown->bins[i].count, is_sought(test, row) ? '*' : ':');
        for (int k = 0; k < test->shown_count; k++) {
            fputs(test->texts[k], stdout);
            print_value(test, row[k], test->shape.columns[k].is_signed);
        }
        puts(test->texts[test->shown_count]);
    }
}

static void print_verdict(const ExportedTest *test, const Histogram *shown)
{
    uint64_t counts[2] = {0}; /* of the iterations that fail the formula, and that satisfy it */
    for (uint32_t i = 0; i < shown->count; i++)
        counts[test->satisfies(histogram_row(shown, i))] += shown->bins[i].count;
    bool negated = test->question == ASKS_NOT_EXISTS;
    bool holds = test->question == ASKS_EXISTS ? counts[true] > 0 : counts[negated] == 0;
    const char *observation = counts[false] == 0 ? "Always" : "Sometimes";
    printf("%s\n\nWitnesses\nPositive: %" PRIu64 ", Negative: %" PRIu64 "\n", holds ? "Ok" : "No",
           counts[!negated], counts[negated]);
    printf("Condition %s is %svalidated\nHash=NOHASH\n", test->condition, holds ? "" : "NOT ");
    printf("Observation %s %s %" PRIu64 " %" PRIu64 "\n", test->name,
           counts[true] == 0 ? "Never" : observation, counts[true], counts[false]);
}

/* Lines that litmus7 does not have, and that the readers of its logs pass over. */
static void print_facts(const ExportedTest *test, const RunPlan *plan, const RunFacts *facts,
                        uint64_t filtered)
{
    printf("Digest=%s\nArchitecture=%s\nCpus=%d\n", test->digest, ARCH_NAME, plan->cpu_count);
    if (filtered > 0)
        printf("Filtered=%" PRIu64 "\n", filtered);
    for (int i = 0; facts->timed_threads && i < test->shape.thread_count; i++)
        printf("%s%.2f%c", i == 0 ? "Alone=" : "", facts->nanoseconds_alone[i],
               i + 1 < test->shape.thread_count ? ' ' : '\n');
}

void run_and_log(const ExportedTest *test, RunPlan plan)
{
    static const char *const KINDS[] = {
        [ASKS_EXISTS] = "Allowed", [ASKS_NOT_EXISTS] = "Forbidden", [ASKS_FOR_ALL] = "Required"};
    plan.is_goal = is_goal;
    plan.context = (void *)test;
    Histogram *all = histogram_new(test->shape.column_count, NULL, NULL);
    Histogram *shown = histogram_new(test->shown_count, NULL, NULL);
    RunFacts facts = run_instances(&plan, all);
    uint64_t filtered = 0;
    for (uint32_t i = 0; i < all->count; i++) {
        if (test->passes_filter(histogram_row(all, i)))
            histogram_add(shown, histogram_row(all, i), all->bins[i]);
        else
            filtered += all->bins[i].count;
    }
    printf("Test %s %s\n", test->name, KINDS[test->question]);
    print_histogram(test, shown);
    print_verdict(test, shown);
    print_facts(test, &plan, &facts, filtered);
    printf("Time %s %.2f\n\n", test->name, facts.seconds);
    histogram_free(all);
    histogram_free(shown);
}
