#include "lock/app/run/ranking.h"

#include "lock/app/run/places.h"
#include "machine/ticks.h"

#include <math.h>

enum { MUTEXES_RECORDED = 100 };

/* A thread with less than this part of the busiest one's entries only visits, as main often does.
 */
static const double REGULAR_SHARE = 0.1;

typedef struct {
    const ProfiledMutex *mutex;
    MutexUse sum;
    uint64_t busiest; /* the most acquisitions by one thread */
    unsigned threads;
    double outside, gaps; /* between one entry of a regular thread and its next */
} Total;

static void add_use(Total *total, const MutexUse *use)
{
    MutexUse *sum = &total->sum;
    sum->acquisitions += use->acquisitions;
    sum->contended += use->contended;
    sum->waited += use->waited;
    sum->holds_timed += use->holds_timed;
    sum->held += use->held;
    sum->longest_wait = MAX(sum->longest_wait, use->longest_wait);
    sum->longest_hold = MAX(sum->longest_hold, use->longest_hold);
    total->busiest = MAX(total->busiest, use->acquisitions);
}

static double mean_hold(const MutexUse *use)
{
    return use->holds_timed > 0 ? (double)use->held / (double)use->holds_timed : NAN;
}

static void add_gaps(Total *total, const MutexUse *use)
{
    double entries = (double)use->acquisitions;
    if (entries < REGULAR_SHARE * (double)total->busiest)
        return;
    total->threads++;
    if (use->entries_by_last < 2 || use->holds_timed == 0)
        return;
    double spanned = (double)use->entries_by_last;
    double inside = (mean_hold(use) + (double)use->waited / entries) * spanned;
    total->outside += fmax((double)use->last - (double)use->first - inside, 0);
    total->gaps += spanned - 1;
}

static void for_each_use(const Tally *tally, Total *totals, size_t count,
                         void (*add)(Total *total, const MutexUse *use))
{
    unsigned claimed = tally->use_count;
    for (const MutexUse *use = tally->uses; use < tally->uses + MIN(claimed, TALLY_USES); use++)
        if (use->acquisitions > 0 && use->mutex < count)
            add(&totals[use->mutex], use);
}

static int most_waited_first(const void *left, const void *right)
{
    const MutexUse *one = &((const Total *)left)->sum;
    const MutexUse *other = &((const Total *)right)->sum;
    if (one->waited != other->waited)
        return one->waited < other->waited ? 1 : -1;
    return (one->acquisitions < other->acquisitions) - (one->acquisitions > other->acquisitions);
}

static json_t *entry_for(const Total *total, Places *places, double ticks_a_second)
{
    const MutexUse *sum = &total->sum;
    double tick_ns = 1e9 / ticks_a_second;
    double entries = (double)sum->acquisitions;
    json_t *entry = json_object();
    record_set_text(entry, "type", total->mutex->is_rwlock ? "rwlock" : "mutex");
    places_describe(places, total->mutex, entry);
    record_set_count(entry, "acquisitions", sum->acquisitions);
    record_set_count(entry, "contended", sum->contended);
    record_set_number(entry, "contended_share", (double)sum->contended / entries);
    record_set_number(entry, "wait_seconds", (double)sum->waited / ticks_a_second);
    record_set_number(entry, "longest_wait_ns", (double)sum->longest_wait * tick_ns);
    record_set_number(entry, "hold_seconds", mean_hold(sum) * entries / ticks_a_second);
    record_set_number(entry, "mean_hold_ns", mean_hold(sum) * tick_ns);
    record_set_number(entry, "longest_hold_ns",
                      sum->holds_timed > 0 ? (double)sum->longest_hold * tick_ns : NAN);
    record_set_number(entry, "mean_outside_ns",
                      total->gaps > 0 ? total->outside / total->gaps * tick_ns : NAN);
    record_set_count(entry, "threads", total->threads);
    return entry;
}

void ranking_add_to(json_t *record, const Tally *tally)
{
    unsigned claimed = tally->mutex_count;
    size_t count = MIN(claimed, TALLY_MUTEXES);
    g_autofree Total *totals = g_new0(Total, count + 1);
    for (size_t i = 0; i < count; i++)
        totals[i].mutex = &tally->mutexes[i];
    for_each_use(tally, totals, count, add_use);
    for_each_use(tally, totals, count, add_gaps);
    qsort(totals, count, sizeof *totals, most_waited_first);

    g_autoptr(Places) places = places_new(tally);
    double ticks_a_second = clock_ticks_per_second();
    double unprofiled = record_number(record, "acquisitions");
    json_t *entries = json_array();
    size_t used = 0;
    for (; used < count && totals[used].sum.acquisitions > 0; used++) {
        unprofiled -= (double)totals[used].sum.acquisitions;
        if (used < MUTEXES_RECORDED)
            json_array_append_new(entries, entry_for(&totals[used], places, ticks_a_second));
    }
    json_object_set_new(record, "mutexes", entries);
    record_set_count(record, "mutex_count", used);
    record_set_count(record, "unprofiled_acquisitions", (uint64_t)fmax(unprofiled, 0));
}
