#include "scenario/timeline.h"

/* A step is logged just after it is taken, so the other half of a race may arrive a little late. */
enum { STEPS_AFTER = 2 };

/* How many steps of each thread are shown before a fault, and of all before a hand-over. */
enum { FEWEST_BEFORE_FAULT = 2, MOST_BEFORE_FAULT = 4, BEFORE_HANDOVER = 6 };

enum { EARLY_HANDOVERS = 24 };

/* What one step adds to `log`. The open stretches are counted below it. */
enum { ONE_STEP = 256 };

/* The position of a step that the thread took `back` steps before its last. */
static long earlier_position(const Timeline *timeline, int thread, int back)
{
    long index = MAX(timeline->taken[thread] - 1 - back, 0);
    return timeline->kept[thread][index % STEPS_KEPT].position;
}

static void close_after(Timeline *timeline, long position, long shown_from)
{
    long still_open = 0;
    if (atomic_compare_exchange_strong(&timeline->closes_at, &still_open,
                                       position + STEPS_AFTER + 1))
        timeline->shown_from = shown_from;
}

/* A step that opens no stretch was taken at some time since its thread's last, so the log proves it
 * inside one only if nothing was logged between the two. */
static bool is_shown_inside(const Timeline *timeline, int thread, Step step, long log)
{
    return log % ONE_STEP > 0 &&
           (step.stretch > 0 || earlier_position(timeline, thread, 0) == log / ONE_STEP - 1);
}

void timeline_add(Timeline *timeline, int thread, const char *who, Step step)
{
    if (timeline->closed)
        return;
    long log = atomic_fetch_add(&timeline->log, ONE_STEP + step.stretch);
    long position = log / ONE_STEP;
    if (timeline->closes_at && position >= timeline->closes_at) {
        timeline->closed = true;
        return;
    }
    if (step.if_inside && is_shown_inside(timeline, thread, step, log))
        step = (Step){.wrong = true, .text = step.if_inside, .value = step.value};
    timeline->kept[thread][timeline->taken[thread]++ % STEPS_KEPT] =
        (LoggedStep){step, who, thread, position, clock_seconds()};
    if (atomic_exchange(&timeline->last_who, who) != who)
        timeline->handovers++;
    if (step.wrong)
        close_after(timeline, position, earlier_position(timeline, thread, FEWEST_BEFORE_FAULT));
    else if (timeline->closes_early && timeline->handovers >= EARLY_HANDOVERS)
        close_after(timeline, position, position - BEFORE_HANDOVER);
}

static int by_position(const void *left, const void *right)
{
    const LoggedStep *a = left;
    const LoggedStep *b = right;
    return (a->position > b->position) - (a->position < b->position);
}

/* Before a fault, a thread that had stopped is still shown where it stood. */
static void add_steps_of(GArray *steps, const Timeline *timeline, int thread)
{
    int fewest = timeline->closes_early ? 0 : FEWEST_BEFORE_FAULT;
    int most = timeline->closes_early ? BEFORE_HANDOVER : MOST_BEFORE_FAULT;
    long end =
        timeline->closes_at ? timeline->closes_at - STEPS_AFTER - 1 : timeline->log / ONE_STEP;
    long taken = timeline->taken[thread];
    int before = 0;
    for (long i = taken - 1; i >= MAX(taken - STEPS_KEPT, 0) && before < most; i--) {
        const LoggedStep *step = &timeline->kept[thread][i % STEPS_KEPT];
        if (!step->who || (before >= fewest && step->position < timeline->shown_from))
            continue;
        g_array_append_val(steps, *step);
        before += step->position < end;
    }
}

static GArray *steps_to_show(const Timeline *timeline)
{
    GArray *steps = g_array_new(FALSE, FALSE, sizeof(LoggedStep));
    for (int thread = 0; thread < SCENARIO_THREAD_LIMIT; thread++)
        add_steps_of(steps, timeline, thread);
    g_array_sort(steps, by_position);
    return steps;
}

static json_t *step_text(Step step)
{
    g_autoptr(GString) text = g_string_new(step.text);
    g_autofree char *value = g_strdup_printf("%ld", step.value);
    g_string_replace(text, "#", value, 1);
    return json_text(text->str);
}

json_t *timeline_json(const Timeline *timeline)
{
    g_autoptr(GArray) steps = steps_to_show(timeline);
    if (steps->len == 0)
        return json_null();
    const LoggedStep *first = &g_array_index(steps, LoggedStep, 0);
    json_t *list = json_array();
    double seconds = 0;
    for (const LoggedStep *at = first; at < first + steps->len; at++) {
        /* A thread can be delayed between taking its position and reading the clock. */
        seconds = MAX(seconds, at->time - first->time);
        json_int_t omitted = at == first ? 0 : at->position - at[-1].position - 1;
        json_array_append_new(list,
                              json_pack("{si ss sf so sb sI}", "thread", at->thread, "who", at->who,
                                        "seconds", seconds, "text", step_text(at->step), "fault",
                                        at->step.wrong, "omitted", omitted));
    }
    return list;
}
