#include "lock/app/run/app_record.h"

#include "base/units.h"
#include "lock/app/run/ranking.h"

#include <string.h>
#include <sys/wait.h>

enum { LAST_WORDS = 600 };

static const char *const TIMES[] = {"seconds",        "cpu_seconds",        "user_seconds",
                                    "system_seconds", "voluntary_switches", "involuntary_switches"};

static void set_null(json_t *record, const char *const *fields, size_t count)
{
    for (size_t i = 0; i < count; i++)
        json_object_set_new(record, fields[i], json_null());
}

json_t *app_record_new(const InterposerBuild *build, const AppSettings *settings)
{
    static const char *const OTHERS[] = {
        "status", "reason",          "violations",   "exit_code", "signal",    "counters",
        "passes", "counter_sources", "acquisitions", "tries",     "processes", "yields",
        "kept",   "mutexes",         "last_output"};
    json_t *record = record_new("app", build->source->name, build->source->file);
    json_t *words = json_array();
    json_t *cpus = json_array();
    for (char *const *word = settings->words; *word; word++)
        json_array_append_new(words, json_text(*word));
    for (int i = 0; i < settings->topology->count; i++)
        json_array_append_new(cpus, json_integer(settings->topology->cpus[i].id));
    json_object_set_new(record, "command", words);
    json_object_set_new(record, "cpus", cpus);
    record_set_text(record, "spin", WAITING_NAMES[build->waiting]);
    record_set_flag(record, "profiled", settings->profiles);
    set_null(record, TIMES, G_N_ELEMENTS(TIMES));
    set_null(record, OTHERS, G_N_ELEMENTS(OTHERS));
    return record;
}

G_GNUC_PRINTF(3, 4)
static void conclude(json_t *record, const char *status, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *reason = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    record_set_text(record, "status", status);
    record_set_text(record, "reason", reason);
}

/* False if the program ended well. */
static bool judge_failure(json_t *record, const AppTrial *trial, const AppSettings *settings)
{
    int status = trial->outcome->wait_status;
    if (app_trial_totals(trial).violations > 0)
        conclude(record, "violated", "the lock let a thread in while another held the mutex");
    else if (trial->end == APP_STALLED)
        conclude(record, "stalled",
                 "it hung: for %s (--stall) no mutex was taken and no work was done; threads "
                 "waiting for a mutex: %u",
                 format_duration(settings->stall_seconds).text, trial->waiters);
    else if (trial->end == APP_TIMED_OUT)
        conclude(record, "stalled", "it was still running after %s (--timeout)",
                 format_duration(settings->timeout_seconds).text);
    else if (trial->tally->gave_up == GAVE_UP_IDS)
        conclude(record, "failed", "it had more threads than the lock has ids (--ids)");
    else if (trial->tally->gave_up != GAVE_UP_NEVER)
        conclude(record, "failed", "there was no memory for another lock");
    else if (!trial->outcome->is_complete)
        conclude(record, "crashed", "the process that timed it was killed");
    else if (WIFSIGNALED(status))
        conclude(record, "crashed", "it was ended by signal %d (%s)", WTERMSIG(status),
                 strsignal(WTERMSIG(status)));
    else if (WEXITSTATUS(status) != 0)
        conclude(record, "failed", "it exited with %d", WEXITSTATUS(status));
    else
        return false;
    return true;
}

static void judge_use(json_t *record, const AppTrial *trial)
{
    ThreadCounts totals = app_trial_totals(trial);
    uint64_t kept = totals.kept_acquisitions + totals.kept_rwlock_acquisitions;
    bool is_baseline = record_is(record, "name", LIBRARY_LOCK) && !*record_text(record, "file");
    if (totals.acquisitions > 0 || (is_baseline && kept > 0))
        record_set_text(record, "status", "ok");
    else if (trial->tally->processes == 0)
        conclude(record, "no-mutex",
                 "it took no mutex that app could see, since it did not load the lock: a static, "
                 "32-bit or set-user-ID program cannot");
    else if (kept == 0)
        conclude(record, "no-mutex", "it took no mutex");
    else
        conclude(record, "not-swapped",
                 "every mutex and rwlock that it took stays the C library's");
}

static void add_last_output(json_t *record, const AppTrial *trial)
{
    const GString *text = trial->errors.size > 0 ? trial->errors.kept : trial->output.kept;
    size_t length = MIN(text->len, LAST_WORDS);
    g_autofree char *valid = g_utf8_make_valid(text->str + text->len - length, (gssize)length);
    const char *line = length < text->len ? strchr(g_strchomp(valid), '\n') : NULL;
    record_set_text(record, "last_output",
                    length == 0 ? NULL
                    : line      ? line + 1
                                : g_strchomp(valid));
}

static void add_ending(json_t *record, const AppTrial *trial, const AppSettings *settings)
{
    int status = trial->outcome->wait_status;
    bool ended_itself = trial->end == APP_ENDED && trial->outcome->is_complete;
    json_object_set_new(record, "exit_code",
                        ended_itself && WIFEXITED(status) ? json_integer(WEXITSTATUS(status))
                                                          : json_null());
    if (ended_itself && WIFSIGNALED(status))
        record_set_count(record, "signal", (uint64_t)WTERMSIG(status));
    if (!judge_failure(record, trial, settings)) {
        judge_use(record, trial);
        return;
    }
    record_set_flag(record, "unexpected", true);
    add_last_output(record, trial);
}

static void add_counts(json_t *record, const AppTrial *trial)
{
    const Tally *tally = trial->tally;
    ThreadCounts totals = app_trial_totals(trial);
    if (tally->processes == 0)
        return;
    record_set_count(record, "acquisitions", totals.acquisitions);
    record_set_count(record, "violations", totals.violations);
    record_set_count(record, "tries", totals.tries);
    record_set_count(record, "yields", totals.yields);
    record_set_count(record, "processes", tally->processes);
    json_t *kept = json_object();
    record_set_count(kept, "process_shared", tally->kept[KEPT_SHARED]);
    record_set_count(kept, "robust", tally->kept[KEPT_ROBUST]);
    record_set_count(kept, "priority", tally->kept[KEPT_PRIORITY]);
    record_set_count(kept, "acquisitions", totals.kept_acquisitions);
    record_set_count(kept, "rwlock_acquisitions", totals.kept_rwlock_acquisitions);
    json_object_set_new(record, "kept", kept);
}

static double seconds_of(struct timeval time)
{
    return (double)time.tv_sec + (double)time.tv_usec / 1e6;
}

static void add_times(json_t *record, const AppOutcome *outcome)
{
    double user = seconds_of(outcome->usage.ru_utime);
    double system = seconds_of(outcome->usage.ru_stime);
    record_set_number(record, "seconds", outcome->seconds);
    record_set_number(record, "cpu_seconds", user + system);
    record_set_number(record, "user_seconds", user);
    record_set_number(record, "system_seconds", system);
    record_set_count(record, "voluntary_switches", (uint64_t)outcome->usage.ru_nvcsw);
    record_set_count(record, "involuntary_switches", (uint64_t)outcome->usage.ru_nivcsw);
}

/* Returns the events that need another pass. */
static EventList add_counters(json_t *record, const EventList *events, const AppOutcome *outcome)
{
    EventList later = {.per_pass = events->per_pass};
    for (int i = 0; i < events->count; i++) {
        const CounterReading *reading = &outcome->readings[i];
        const char *source = counter_source_name(reading->source);
        json_object_set_new(json_object_get(record, "counters"), events->names[i],
                            source ? json_integer(reading->value) : json_null());
        record_set_text(json_object_get(record, "counter_sources"), events->names[i], source);
        if (reading->source == COUNTED_LATER)
            later.names[later.count++] = events->names[i];
    }
    return later.count < events->count ? later : (EventList){0};
}

static void forget_measures(json_t *record, const EventList *events)
{
    set_null(record, TIMES, G_N_ELEMENTS(TIMES));
    json_object_set_new(record, "counters", json_object());
    json_object_set_new(record, "counter_sources", json_object());
    add_counters(record, events, &(AppOutcome){0});
}

AppTrial *app_measure(json_t *record, const AppSettings *settings, const char *interposer,
                      EventList events, GError **error)
{
    g_autoptr(AppTrial) first = NULL;
    EventList left = events;
    forget_measures(record, &events);
    for (uint64_t pass = 1; !first || left.count > 0; pass++) {
        g_autoptr(AppTrial) trial = app_trial_run(settings, interposer, &left, error);
        if (!trial)
            return NULL;
        record_set_count(record, "passes", pass);
        add_ending(record, trial, settings);
        if (!record_is(record, "status", "ok")) {
            forget_measures(record, &events);
            add_counts(record, trial);
            return g_steal_pointer(&trial);
        }
        left = add_counters(record, &left, trial->outcome);
        first = first ? first : g_steal_pointer(&trial);
    }
    add_times(record, first->outcome);
    add_counts(record, first);
    if (settings->profiles)
        ranking_add_to(record, first->tally);
    return g_steal_pointer(&first);
}
