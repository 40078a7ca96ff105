/* What each lock did on the hardware. */
#include "reports/analysis/tally.h"
#include "reports/format/labels.h"
#include "reports/page/exhibit.h"
#include "reports/sections/sections.h"
#include "reports/study/story.h"

enum { LOCKS_DRAWN = 60 };

typedef enum { NEEDS_FENCES, FAILS_ANYWAY, NEVER_FAILED, OUTCOMES } Outcome;

/* `name` is also the key of its caption. */
typedef struct {
    const char *name, *title;
} Drawing;

static const Drawing DRAWINGS[OUTCOMES] = {
    [NEEDS_FENCES] = {"violations", "Without their fences, these locks let two threads in at once"},
    [FAILS_ANYWAY] = {"violations-as-written", "These locks fail as they are written"},
    [NEVER_FAILED] = {"violations-none-seen",
                      "These locks were not seen to let two threads in at once"},
};

static const Drawing BY_FENCE = {"violations-by-fence", "Violations under each kind of fence"};

static Tally tally_under(const json_t *lock, const char *fence)
{
    g_autoptr(json_t) runs = records_where(lock, "fence", fence);
    return tally_lock(runs);
}

static Outcome outcome_of(const json_t *lock)
{
    Tally fenced = tally_under(lock, "as-written");
    if (fenced.failed || fenced.stalled || fenced.crashed)
        return FAILS_ANYWAY;
    bool weakened_failed = records_first(lock, "fence", "none") ? tally_under(lock, "none").failed
                                                                : tally_lock(lock).failed;
    return weakened_failed ? NEEDS_FENCES : NEVER_FAILED;
}

/* An array of each such lock's runs, with Peterson's first. */
static json_t *locks_with(const json_t *records, Outcome outcome)
{
    g_autoptr(json_t) runs = records_where(records, "kind", "lock");
    g_autoptr(json_t) locks = records_by_subject(runs);
    json_t *chosen = json_array();
    FOR_EACH (lock, locks) {
        bool leads = records_first(lock, "name", "peterson", "file", "");
        if (tally_lock(lock).runs > 0 && outcome_of(lock) == outcome)
            json_array_insert(chosen, leads ? 0 : json_array_size(chosen), lock);
    }
    return chosen;
}

static bool any_lock_with(const json_t *records, Outcome outcome)
{
    g_autoptr(json_t) locks = locks_with(records, outcome);
    return json_array_size(locks) > 0;
}

/* The outcome whose figure is plots/violations. */
static Outcome headline_outcome(const json_t *records)
{
    g_autoptr(json_t) peterson =
        records_where(records, "kind", "lock", "name", "peterson", "file", "");
    if (any_lock_with(records, NEEDS_FENCES))
        return NEEDS_FENCES;
    if (tally_lock(peterson).runs > 0)
        return outcome_of(peterson);
    return any_lock_with(records, FAILS_ANYWAY) ? FAILS_ANYWAY : NEVER_FAILED;
}

static void chart_lock(Chart *chart, const json_t *lock, const Drawing *drawing)
{
    g_autoptr(json_t) fences = fence_groups(lock);
    bool every_fence = drawing == &BY_FENCE || !records_first(lock, "fence", "none");
    FOR_EACH (runs, fences) {
        const json_t *first = json_array_get(runs, 0);
        const char *fence = record_text(first, "fence");
        bool repairs = drawing == &DRAWINGS[NEEDS_FENCES] && g_str_equal(fence, "as-written");
        if (every_fence || fence_is_default(fence))
            tally_chart(tally_lock(runs), chart, record_subject(first),
                        repairs ? "with fences" : fence_label(fence), fence_colour(fence));
    }
}

static void draw_locks(Page *page, const json_t *records, Outcome outcome, const Drawing *drawing,
                       const char *name)
{
    g_autoptr(json_t) locks = locks_with(records, outcome);
    g_autoptr(Chart) chart =
        chart_new((ChartStyle){.kind = CHART_LOG_BARS,
                               .name = name,
                               .title = drawing->title,
                               .subtitle = cpu_label(records),
                               .value_axis = "violations per million entries (log scale)"});
    FOR_EACH (lock, locks)
        if (lock_index < LOCKS_DRAWN)
            chart_lock(chart, lock, drawing);
    exhibit_chart(page, chart, prose(drawing->name));
}

void draw_headline_violations(Page *page, const json_t *records)
{
    Outcome outcome = headline_outcome(records);
    draw_locks(page, records, outcome, &DRAWINGS[outcome], "violations");
}

static void draw_violations(Page *page, const json_t *records, const json_t *runs)
{
    if (!story_applies(records))
        draw_headline_violations(page, records);
    if (records_variety(runs, "fence") > 2 && records_first(runs, "fence", "none"))
        draw_locks(page, records, NEEDS_FENCES, &BY_FENCE, BY_FENCE.name);
    if (headline_outcome(records) != FAILS_ANYWAY)
        draw_locks(page, records, FAILS_ANYWAY, &DRAWINGS[FAILS_ANYWAY],
                   DRAWINGS[FAILS_ANYWAY].name);
}

static void add_row(Table *table, const json_t *runs)
{
    const json_t *first = json_array_get(runs, 0);
    Tally tally = tally_lock(runs);
    if (tally.runs == 0)
        return;
    table_add_text(table, record_subject(first));
    table_add_text(table, record_text(first, "fence"));
    table_add_cell(table, tally_outcome(tally));
    table_add_text(table, tally.hunted ? "yes" : "no");
    table_add_text(table, show_count(tally.tries).text);
    table_add_text(table, show_count(tally.hits).text);
    table_add_text(table, tally_rate(tally).text);
    table_add_text(table, show_count(tally.lost_updates).text);
    table_add_text(table, show_duration(tally.first_seconds).text);
}

static void list_errors(Page *page, const json_t *locks)
{
    g_autoptr(Table) table = table_new("lock", "fence", "what went wrong", NULL);
    g_autoptr(json_t) runs = fences_in_order(locks);
    g_autoptr(json_t) groups = records_grouped(runs, "name", "file", "error", "cause");
    FOR_EACH (group, groups) {
        const json_t *run = json_array_get(group, 0);
        const char *why = record_text(run, *record_text(run, "error") ? "error" : "cause");
        if (!*why)
            continue;
        g_autoptr(GPtrArray) fences = records_values(group, "fence");
        g_autofree char *list = prose_list(fences, fences->len);
        table_add_text(table, record_subject(run));
        table_add_text(table, list);
        table_add_text(table, why);
    }
    exhibit_table(page, "lock-errors", table, prose("lock-errors"));
}

void section_violations(Page *page, const json_t *records)
{
    g_autoptr(json_t) runs = records_where(records, "kind", "lock");
    g_autoptr(Table) table =
        table_new("lock", "fence", "result", "hunted", ">entries", ">violations", ">per million",
                  ">lost updates", ">first after", NULL);
    g_autoptr(json_t) locks = records_by_subject(runs);
    FOR_EACH (lock, locks) {
        g_autoptr(json_t) fences = fence_groups(lock);
        FOR_EACH (group, fences)
            add_row(table, group);
    }
    g_autoptr(json_t) loaded = records_where(runs, "error", "", "cause", "");
    if (table_rows(table) == 0 && json_array_size(loaded) == json_array_size(runs))
        return;
    page_section(page, "Locks on the hardware");
    page_prose(page, "violations-intro");
    draw_violations(page, records, runs);
    exhibit_table(page, "violations", table, prose("violations-table"));
    list_errors(page, locks);
}
