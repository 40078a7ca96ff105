#include "reports/analysis/tally.h"

#include "base/statistics.h"

#include <math.h>

static bool ran_on_one_cpu(const json_t *run)
{
    const json_t *cpus = json_object_get(run, "cpus");
    FOR_EACH (cpu, cpus)
        if (!json_equal(cpu, json_array_get(cpus, 0)))
            return false;
    return json_array_size(cpus) > 0 && record_flag(run, "oversubscribed");
}

static bool lost_cpu_time(const json_t *run)
{
    FOR_EACH (flag, json_object_get(run, "noise"))
        if (g_str_equal(text_of(flag), "preempted") || g_str_equal(text_of(flag), "steal"))
            return true;
    return false;
}

static void note_caveats(Tally *sum, const json_t *runs)
{
    size_t count = json_array_size(runs);
    size_t noisy = 0;
    sum->inconclusive = sum->one_cpu = count > 0;
    FOR_EACH (run, runs) {
        sum->inconclusive &= record_is(run, "status", "inconclusive");
        sum->one_cpu &= ran_on_one_cpu(run);
        noisy += lost_cpu_time(run);
    }
    sum->noisy = 2 * noisy > count;
}

static Tally tally(const json_t *runs, const char *first_key)
{
    Tally sum = {.runs = json_array_size(runs), .first_seconds = NAN};
    FOR_EACH (run, runs) {
        sum.first_seconds = fmin(sum.first_seconds, record_number(run, first_key));
        sum.stalled |= record_is(run, "status", "stalled");
        sum.crashed |= record_is(run, "status", "crashed");
        sum.oversubscribed |= record_flag(run, "oversubscribed");
        sum.unexpected |= record_flag(run, "unexpected");
    }
    note_caveats(&sum, runs);
    return sum;
}

Tally tally_lock(const json_t *runs)
{
    g_autoptr(json_t) contended = json_array();
    g_autoptr(json_t) hunts = json_array();
    FOR_EACH (run, runs) {
        if (record_number(run, "threads") < 2 || *record_text(run, "error"))
            continue;
        json_array_append(contended, run);
        if (record_flag(run, "hunt"))
            json_array_append(hunts, run);
    }
    Tally sum = tally(contended, "first_violation_seconds");
    sum.unit = "entries";
    sum.hunted = json_array_size(hunts) > 0;
    /* A failure outside the hunts must not be shown as a zero. */
    if (records_sum(contended, "violations") > 0 && !(records_sum(hunts, "violations") > 0))
        sum.hunted = false;
    const json_t *counted = sum.hunted ? hunts : contended;
    note_caveats(&sum, counted);
    sum.hits = records_sum(counted, "violations");
    sum.tries = records_sum(counted, "acquisitions");
    sum.lost_updates = records_sum(counted, "lost_updates");
    sum.failed = sum.hits > 0 || records_sum(contended, "lost_updates") > 0 ||
                 records_first(contended, "status", "violated");
    return sum;
}

Tally tally_test(const json_t *runs)
{
    Tally sum = tally(runs, "first_positive_seconds");
    sum.unit = "runs";
    sum.hits = records_sum(runs, "positive");
    sum.tries = records_sum(runs, "iterations");
    sum.failed = sum.hits > 0;
    return sum;
}

Tally tally_trial(const json_t *trial)
{
    g_autoptr(json_t) runs = json_pack("[O]", trial);
    Tally sum = tally(runs, "first_violation_seconds");
    sum.unit = "entries";
    sum.hits = record_number(trial, "violations");
    sum.tries = record_number(trial, "hunted_entries");
    sum.lost_updates = NAN;
    sum.hunted = true;
    sum.failed = sum.hits > 0 || record_is(trial, "status", "violated");
    return sum;
}

const char *tally_caveat(Tally tally)
{
    if (tally.hits != 0 || tally.failed)
        return "";
    if (tally.one_cpu)
        return "one CPU";
    if (tally.inconclusive)
        return "inconclusive";
    if (tally.oversubscribed)
        return "shared CPUs";
    return tally.noisy ? "busy machine" : "";
}

Formatted tally_count(Tally tally)
{
    Formatted shown = {NOT_MEASURED};
    const char *caveat = tally_caveat(tally);
    if (!isnan(tally.hits + tally.tries))
        g_snprintf(shown.text, sizeof shown.text,
                   *caveat ? "%.12s of %.12s (%s)" : "%.12s of %.12s%s",
                   show_rounded(tally.hits).text, show_rounded(tally.tries).text, caveat);
    return shown;
}

Formatted tally_bound(Tally tally)
{
    return show_rounded(tally.tries >= 1 ? 1e6 * rate_bound_for_zero(tally.tries) : NAN);
}

Formatted tally_rate(Tally tally)
{
    Formatted shown = show_rounded(1e6 * tally.hits / tally.tries);
    if (tally.hits == 0 && tally.tries >= 1)
        g_snprintf(shown.text, sizeof shown.text, "< %.30s", tally_bound(tally).text);
    return shown;
}

Cell tally_outcome(Tally tally)
{
    Tone tone = tally.unexpected ? TONE_BAD : TONE_NOTABLE;
    if (tally.crashed)
        return (Cell){"crashed", tone};
    if (tally.failed)
        return (Cell){tally.stalled ? "failed, stalled" : "failed", tone};
    if (tally.stalled)
        return (Cell){"stalled", tone};
    if (tally.inconclusive)
        return (Cell){"inconclusive", TONE_NOTABLE};
    if (tally.tries > 0 && tally.one_cpu)
        return (Cell){"none seen on one CPU", TONE_PLAIN};
    return tally.tries > 0 ? (Cell){"none seen", TONE_GOOD} : (Cell){"not run", TONE_FAINT};
}

void tally_chart(Tally tally, Chart *chart, const char *label, const char *series, int colour)
{
    bool common = tally.hits >= tally.tries / 1000;
    const char *caveat = tally_caveat(tally);
    bool bounded = tally.hits == 0 && tally_outcome(tally).tone == TONE_GOOD;
    g_autofree char *note = g_strdup_printf(
        "%s of %s %s%s%s%s%s",
        common ? show_share(tally.hits, tally.tries).text : show_count(tally.hits).text,
        show_rounded(tally.tries).text, tally.unit,
        tally.failed && tally.hits == 0 ? ", yet it failed" : "",
        tally.crashed   ? ", crashed"
        : tally.stalled ? ", stalled"
                        : "",
        *caveat ? ", " : "", caveat);
    chart_add(chart, (ChartPoint){.label = label,
                                  .series = series,
                                  .colour = colour,
                                  .note = note,
                                  .value = 1e6 * tally.hits / tally.tries,
                                  .high = bounded ? 1e6 * rate_bound_for_zero(tally.tries) : 0});
}
