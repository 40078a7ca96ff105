/* Pairs each entry of a log with the test that it counts, and judges it. Names repeat across
 * folders, so an entry must also fit the test's columns, and its digest or condition decides. */
#include "cli/litmus/litmus_jobs.h"
#include "litmus/load/parse.h"
#include "reports/litmus/logs.h"

#include <string.h>

static const char EMULATION_NOTE[] = "the counts come from a log; if an emulator wrote it, they "
                                     "show nothing of a real CPU's ordering";

typedef struct {
    const TestSource *source;
    Test *test;
    char *digest;
    GPtrArray *entries; /* const LogEntry, once they are dealt */
} Subject;

typedef struct {
    const LitmusRequest *request;
    const Log *log;
    GPtrArray *subjects;
    GHashTable *namesakes; /* each name in the log, to the Subjects that have it */
    guint loaded;          /* sources that hold a test */
} LogMatcher;

static void subject_free(void *element)
{
    Subject *subject = element;
    test_free(subject->test);
    g_free(subject->digest);
    g_ptr_array_unref(subject->entries);
    g_free(subject);
}

static void free_array(void *array)
{
    g_ptr_array_unref(array);
}

static char *entry_name(const LogEntry *entry)
{
    char *name = log_name_of(entry->name, FENCE_NAMES[FENCE_AS_WRITTEN]);
    char *repeat = strstr(name, LOG_NAME_REPEAT);
    if (repeat != NULL)
        *repeat = '\0';
    return name;
}

static bool is_wanted(const GArray *fences, Fence fence)
{
    for (guint i = 0; i < fences->len; i++)
        if (g_array_index(fences, int, i) == (int)fence)
            return true;
    return fences->len == 0;
}

/* Under each value of --fence that the log has it with. */
static void add_subjects(LogMatcher *matcher, const TestSource *source)
{
    g_autoptr(GArray) as_written = g_array_new(FALSE, FALSE, sizeof(int));
    g_auto(TestVariants) variants = test_variants_load(source, as_written);
    test_variants_report(&variants, matcher->request->session);
    for (Fence fence = 0; fence < FENCE_COUNT && variants.tests->len > 0; fence++) {
        const Test *written = variants.tests->pdata[0];
        g_autofree char *name = log_name_of(written->name, FENCE_NAMES[fence]);
        GPtrArray *namesakes = g_hash_table_lookup(matcher->namesakes, name);
        Test *test = namesakes && is_wanted(matcher->request->fences, fence)
                         ? test_parse(written->label, written->text, fence, NULL)
                         : NULL;
        if (test == NULL)
            continue;
        Subject subject = {source, test, test_digest(test), g_ptr_array_new()};
        g_ptr_array_add(matcher->subjects, g_memdup2(&subject, sizeof subject));
        g_ptr_array_add(namesakes, matcher->subjects->pdata[matcher->subjects->len - 1]);
    }
    matcher->loaded += variants.tests->len > 0;
}

/* What is left of a condition when the ways of spelling it are set aside. */
static char *condition_outline(const char *condition)
{
    GString *outline = g_string_new(NULL);
    const char *end = strstr(condition, " is ");
    for (const char *at = condition; *at && at != end; at++)
        if (strchr(" \t()[]", *at) == NULL)
            g_string_append_c(outline, g_ascii_tolower(*at));
    return g_string_free(outline, FALSE);
}

typedef enum { FIT_NONE, FIT_NAME, FIT_COLUMNS, FIT_CONDITION, FIT_DIGEST } Fit;

static Fit fit_of(const LogEntry *entry, const Subject *subject)
{
    uint64_t row[COLUMN_LIMIT];
    if (entry->digest)
        return strcmp(entry->digest, subject->digest) == 0 ? FIT_DIGEST : FIT_NONE;
    if (entry->states->len > 0 &&
        !log_state_read(subject->test, g_array_index(entry->states, LoggedState, 0).text, row,
                        NULL))
        return FIT_NAME;
    g_autofree char *logged = condition_outline(entry->condition ? entry->condition : "");
    g_autofree char *own = condition_outline(subject->test->condition);
    return strcmp(logged, own) == 0 ? FIT_CONDITION : FIT_COLUMNS;
}

/* Two tests that fit alike and differ cannot be told apart, and the wrong one could forbid a state
 * that the right one allows, or allow one that it forbids. */
static bool deal_entry(const Log *log, const LogEntry *entry, const GPtrArray *namesakes,
                       GError **error)
{
    Subject *best = namesakes->pdata[0];
    const Subject *rival = NULL;
    int best_fit = (int)fit_of(entry, best);
    for (guint i = 1; i < namesakes->len; i++) {
        Subject *subject = namesakes->pdata[i];
        int fit = (int)fit_of(entry, subject);
        if (fit > best_fit) {
            best = subject;
            best_fit = fit;
            rival = NULL;
        } else if (fit == best_fit && strcmp(subject->digest, best->digest) != 0) {
            rival = subject;
        } else if (fit == best_fit && subject->entries->len < best->entries->len) {
            best = subject; /* copies of one test take its entries in turn */
        }
    }
    if (best_fit == FIT_NONE)
        return fail_at(error, log->label, entry->line,
                       "%s was exported from another test than %s now is", entry->name,
                       best->test->label);
    if (rival != NULL && best_fit != FIT_NAME)
        return fail_at(error, log->label, entry->line, "%s could be %s or %s; name only one",
                       entry->name, best->test->label, rival->test->label);
    g_ptr_array_add(best->entries, (void *)entry);
    return true;
}

/* The subjects of one source lie together. */
static guint count_unlogged(const LogMatcher *matcher)
{
    guint unlogged = matcher->loaded;
    const TestSource *counted = NULL;
    for (guint i = 0; i < matcher->subjects->len; i++) {
        const Subject *subject = matcher->subjects->pdata[i];
        if (subject->entries->len > 0 && subject->source != counted) {
            counted = subject->source;
            unlogged--;
        }
    }
    return unlogged;
}

/* Returns how many entries are of a test that was named. */
static guint deal_entries(const LogMatcher *matcher)
{
    Session *session = matcher->request->session;
    const Log *log = matcher->log;
    const LogEntry *stray = NULL;
    guint named = 0;
    for (guint i = 0; i < log->entries->len; i++) {
        const LogEntry *entry = &g_array_index(log->entries, LogEntry, i);
        g_autofree char *name = entry_name(entry);
        const GPtrArray *namesakes = g_hash_table_lookup(matcher->namesakes, name);
        GError *error = NULL;
        named += namesakes->len > 0;
        if (namesakes->len == 0)
            stray = stray ? stray : entry;
        else if (!deal_entry(log, entry, namesakes, &error))
            session_bad_input(session, error);
    }
    if (stray != NULL && named > 0)
        session_warn(session,
                     "not judged: %u of the %u entries of %s, such as %s, are of no test given",
                     log->entries->len - named, log->entries->len, log->label, stray->name);
    guint unlogged = count_unlogged(matcher);
    if (unlogged > 0 && named > 0)
        session_warn(session, "%u of the tests given %s no entry in %s", unlogged,
                     unlogged == 1 ? "has" : "have", log->label);
    return named;
}

static bool judge_subject(const LogMatcher *matcher, const Subject *subject, GError **error)
{
    const LitmusRequest *request = matcher->request;
    const LogEntry *first = subject->entries->pdata[0];
    g_auto(TestOutcome) outcome = {.end = CHILD_FINISHED};
    for (guint i = 0; i < subject->entries->len; i++) {
        GError *cause = NULL;
        if (!log_entry_count(matcher->log, subject->entries->pdata[i], subject->test, &outcome,
                             &cause)) {
            session_bad_input(request->session, cause);
            return true;
        }
    }
    Model model = MODEL_SC;
    bool has_counts = outcome.histogram && (outcome.histogram->count > 0 || outcome.filtered > 0);
    if ((!has_counts && !outcome.reason) ||
        !litmus_model(request, subject->test, first->architecture, &model))
        return true;
    g_auto(Judge) judge = judge_new(subject->test, model);
    json_t *record = judge_record(&judge, source_file(subject->source), &outcome, NULL);
    record_set_text(record, "log", matcher->log->label);
    record_set_count(record, "log_line", (uint64_t)first->line);
    record_set_text(record, "architecture", first->architecture);
    return litmus_emit(request, subject->source, &judge, outcome.histogram, record, error);
}

bool litmus_log_judge(const LitmusRequest *request, const Log *log, GError **error)
{
    g_autoptr(GPtrArray) subjects = g_ptr_array_new_with_free_func(subject_free);
    g_autoptr(GHashTable) namesakes =
        g_hash_table_new_full(g_str_hash, g_str_equal, g_free, free_array);
    LogMatcher matcher = {request, log, subjects, namesakes, 0};
    for (guint i = 0; i < log->entries->len; i++)
        g_hash_table_insert(namesakes, entry_name(&g_array_index(log->entries, LogEntry, i)),
                            g_ptr_array_new());
    for (guint i = 0; i < log->faults->len; i++)
        session_bad_input(request->session, g_error_copy(log->faults->pdata[i]));
    for (guint i = 0; i < request->sources->len; i++)
        add_subjects(&matcher, &g_array_index(request->sources, TestSource, i));
    if (deal_entries(&matcher) == 0)
        return fail(error, "no entry of %s is of a test that was given; its first is %s",
                    log->label, g_array_index(log->entries, LogEntry, 0).name);
    if (!session_begin(request->session, error))
        return false;
    for (guint i = 0; i < subjects->len; i++) {
        const Subject *subject = subjects->pdata[i];
        g_autofree char *key = litmus_job_key(subject->source, subject->test);
        session_progress(request->session, i, subjects->len, subject->test->name);
        if (subject->entries->len > 0 && session_wants(request->session, key) &&
            !judge_subject(&matcher, subject, error))
            return false;
    }
    session_progress(request->session, 1, 1, NULL);
    session_warn(request->session, "%s", EMULATION_NOTE);
    return true;
}
