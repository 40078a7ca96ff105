#include "reports/study/story.h"

#include "reports/analysis/timings.h"
#include "reports/page/prose.h"

#include <math.h>

/* Timings closer than this are called about the same. */
static const double NOTICEABLE = 1.15;

static json_t *built_in(const json_t *records, const char *kind, const char *name,
                        const char *fence)
{
    /* Counts from a log are another machine's. */
    return records_where(records, "kind", kind, "name", name, "file", "", "log", "", "fence",
                         fence);
}

bool story_applies(const json_t *records)
{
    g_autoptr(json_t) test = built_in(records, "litmus", "SB", "none");
    g_autoptr(json_t) lock = built_in(records, "lock", "peterson", "none");
    return json_array_size(test) > 0 || tally_lock(lock).runs > 0;
}

static Price price_at(const json_t *timings, double threads)
{
    g_autoptr(json_t) at = records_at(timings, "threads", threads);
    const char *workload = record_text(json_array_get(timings, 0), "workload");
    const json_t *bare = records_first(at, "fence", "none", "workload", workload);
    const json_t *fenced = records_first(at, "fence", "as-written", "workload", workload);
    return (Price){
        record_number(bare, "entry_ns"), record_number(fenced, "entry_ns"),
        !timings_comparable(bare, fenced),
        record_number(bare, "entry_ns_high") >= record_number(fenced, "entry_ns_low") &&
            record_number(fenced, "entry_ns_high") >= record_number(bare, "entry_ns_low"),
        fmin(record_number(bare, "fewest_entries"), record_number(fenced, "fewest_entries"))};
}

static bool ran_on_one_cpu(const json_t *runs)
{
    FOR_EACH (run, runs)
        if (record_number(run, "threads") > 1 && !record_flag(run, "oversubscribed"))
            return false;
    return true;
}

Story story_read(const json_t *records)
{
    g_autoptr(json_t) test_bare = built_in(records, "litmus", "SB", "none");
    g_autoptr(json_t) test_fenced = built_in(records, "litmus", "SB", "full");
    g_autoptr(json_t) lock_bare = built_in(records, "lock", "peterson", "none");
    g_autoptr(json_t) lock_fenced = built_in(records, "lock", "peterson", "as-written");
    g_autoptr(json_t) peterson = records_where(records, "name", "peterson", "file", "");
    g_autoptr(json_t) all_timings = timings_of(records);
    g_autoptr(json_t) timings = records_where(all_timings, "name", "peterson", "file", "");
    return (Story){
        .test_bare = tally_test(test_bare),
        .test_fenced = tally_test(test_fenced),
        .lock_bare = tally_lock(lock_bare),
        .lock_fenced = tally_lock(lock_fenced),
        .one_cpu = ran_on_one_cpu(test_bare) && ran_on_one_cpu(lock_bare),
        .search = records_first(peterson, "kind", "fences", "fence", "none"),
        .alone = price_at(timings, 1),
        .contended = price_at(timings, 2),
    };
}

static bool held(Tally tally)
{
    return tally.tries > 0 && !tally.inconclusive && !tally.failed && !tally.stalled &&
           !tally.crashed;
}

char *story_headline(const Story *story)
{
    if (story->lock_fenced.failed)
        return prose("headline-fenced-failed");
    if (story->lock_bare.failed)
        return prose(held(story->lock_fenced) ? "headline-repaired" : "headline-failed");
    if (story->test_bare.failed)
        return prose(story->lock_bare.tries > 0 ? "headline-reorders-only" : "headline-reorders");
    return prose(story->one_cpu ? "headline-one-cpu" : "headline-nothing");
}

/* Takes both, either of which may be NULL. */
static char *then(char *first, char *second)
{
    if (!first || !second)
        return first ? first : second;
    char *both = g_strconcat(first, " ", second, NULL);
    g_free(first);
    g_free(second);
    return both;
}

/* The passage "<topic>-seen", "<topic>-unseen" or "<topic>-broken", with the tally's numbers. */
static char *tell(const char *topic, Tally tally)
{
    if (tally.runs == 0)
        return NULL;
    const char *ending = tally.failed ? "-seen" : held(tally) ? "-unseen" : "-broken";
    g_autofree char *key = g_strconcat(topic, ending, NULL);
    char *text =
        prose(key, "hits", show_count(tally.hits).text, "tries", show_count(tally.tries).text,
              "share", show_share(tally.hits, tally.tries).text, "bound", tally_bound(tally).text,
              "lost", show_count(tally.lost_updates).text, "outcome", tally_outcome(tally).text,
              "hunted", tally.hunted ? "hunted " : "");
    return held(tally) && tally.noisy && !tally.one_cpu ? then(text, prose("zero-when-busy"))
                                                        : text;
}

char *story_reordering(const Story *story)
{
    char *text = tell("test-bare", story->test_bare);
    if (text && story->one_cpu && !story->test_bare.failed)
        text = then(text, prose("one-cpu"));
    if (story->brief && held(story->test_fenced))
        return text;
    return then(text, tell("test-fenced", story->test_fenced));
}

char *story_failure(const Story *story)
{
    Tally tally = story->lock_bare;
    char *text = tell("lock-bare", tally);
    if (tally.failed && !story->brief && !isnan(tally.first_seconds))
        return then(text, prose("lock-first", "time", show_duration(tally.first_seconds).text));
    if (!held(tally))
        return text;
    if (story->one_cpu)
        return then(text, prose(story->test_bare.runs ? "lock-one-cpu" : "one-cpu"));
    return then(text, prose(tally.hunted ? "lock-not-proof" : "lock-not-hunted"));
}

char *story_repair(const Story *story)
{
    return tell("lock-fenced", story->lock_fenced);
}

static const json_t *fewest_set(const Story *story)
{
    return json_array_get(json_object_get(story->search, "sets"), 0);
}

/* The hardware run with just the fences of that set; NULL if there was none. */
static const json_t *fewest_trial(const Story *story)
{
    FOR_EACH (trial, json_object_get(story->search, "measured"))
        if (json_equal(json_object_get(trial, "lines"), fewest_set(story)))
            return trial;
    return NULL;
}

char *story_fewest_fences(const Story *story)
{
    const json_t *set = fewest_set(story);
    if (json_array_size(set) == 0)
        return NULL;
    Formatted line = {{0}};
    g_snprintf(line.text, sizeof line.text, "%.0f", number_of(json_array_get(set, 0)));
    const char *code = record_text(json_object_get(story->search, "lines"), line.text);
    g_autofree char *source =
        story->brief || !*code ? g_strdup("") : g_strdup_printf(", \"%s\"", code);
    char *text = prose(json_array_size(set) == 1 ? "fewest-one" : "fewest-several", "model",
                       record_text(story->search, "model"), "line", line.text, "source", source,
                       "count", show_count((double)json_array_size(set)).text);
    const json_t *trial = fewest_trial(story);
    if (!trial || (story->brief && held(tally_trial(trial))))
        return text;
    return then(text, tell("fewest", tally_trial(trial)));
}

static char *tell_price(const char *key, Price price)
{
    double ratio = price.fenced / price.bare;
    if (!isfinite(ratio))
        return NULL;
    if (price.fewest_entries < ENTRIES_FOR_A_PRICE)
        return prose("price-too-few", "entries", show_count(price.fewest_entries).text);
    if (price.apart)
        return prose("price-apart");
    const char *verdict = ratio > NOTICEABLE       ? "price-more"
                          : ratio < 1 / NOTICEABLE ? "price-less"
                                                   : NULL;
    g_autofree char *change = prose(!verdict        ? "price-same"
                                    : price.overlap ? "price-unclear"
                                                    : verdict,
                                    "ratio", show_rounded(ratio).text);
    return prose(key, "bare", show_duration(price.bare / 1e9).text, "fenced",
                 show_duration(price.fenced / 1e9).text, "change", change);
}

static char *tell_fewest_price(const Story *story)
{
    const json_t *unfenced = json_array_get(json_object_get(story->search, "measured"), 0);
    double bare = 1 / record_number(unfenced, "entries_per_second_alone");
    double fenced = 1 / record_number(fewest_trial(story), "entries_per_second_alone");
    if (story->brief || !isfinite(bare + fenced) || json_array_size(fewest_set(story)) == 0)
        return NULL;
    return prose(json_array_size(fewest_set(story)) == 1 ? "price-one-fence" : "price-fewest",
                 "bare", show_duration(bare).text, "fenced", show_duration(fenced).text);
}

char *story_price(const Story *story)
{
    char *text = then(tell_price("price-alone", story->alone), tell_fewest_price(story));
    if (story->one_cpu)
        return text;
    text = then(text, tell_price("price-contended", story->contended));
    double ratio_alone = story->alone.fenced / story->alone.bare;
    bool hidden =
        !story->brief && !story->contended.apart &&
        story->contended.fewest_entries >= ENTRIES_FOR_A_PRICE &&
        ratio_alone > NOTICEABLE * fmax(1, story->contended.fenced / story->contended.bare) &&
        story->contended.fenced > 2 * story->alone.fenced && story->contended.bare > 0;
    return hidden ? then(text, prose("price-hidden")) : text;
}
