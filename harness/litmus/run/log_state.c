/* Logged states as rows of a test. Tools differ in brackets, letter case, order and number base. */
#include "litmus/load/state.h"
#include "litmus/run/log.h"

#include <errno.h>
#include <math.h>
#include <string.h>

enum { DIGEST_LENGTH = 16 };

char *test_digest(const Test *test)
{
    g_autoptr(GString) text = g_string_new(DIALECTS[test->dialect].name);
    g_string_append_printf(text, " %s %s\n", FENCE_NAMES[test->fence], test->condition);
    for (const ThreadCode *code = test->threads; code < test->threads + test->thread_count;
         code++) {
        for (int i = 0; i < code->variable_count; i++)
            if (code->variables[i].initial != 0)
                g_string_append_printf(text, "%s=%" G_GUINT64_FORMAT ";", code->variables[i].name,
                                       code->variables[i].initial);
        for (int i = 0; i < code->statement_count; i++)
            g_string_append_printf(text, "%s\n", code->statements[i].text);
        g_string_append_c(text, '|');
    }
    g_string_append_len(text, (const char *)test->memory, 8 * (gssize)test->words);
    char *digest = g_compute_checksum_for_data(G_CHECKSUM_SHA256, (guchar *)text->str, text->len);
    digest[DIGEST_LENGTH] = '\0';
    return digest;
}

static bool names_register(const Test *test, const Column *column, const char *label)
{
    char *name = NULL;
    if (!g_ascii_isdigit(*label) || g_ascii_strtoll(label, &name, 10) != column->thread ||
        *name++ != ':')
        return false;
    const Isa *isa = DIALECTS[test->dialect].isa;
    const Register *variable = &test->threads[column->thread].variables[column->index];
    return strcmp(name, variable->name) == 0 ||
           (isa && variable->number != NONE && isa->register_named(name) == variable->number);
}

/* The first column that `label` names, or NONE. */
static int column_named(const Test *test, const char *label)
{
    size_t length = strlen(label);
    bool bracketed = length > 2 && label[0] == '[' && label[length - 1] == ']';
    g_autofree char *bare = g_strndup(label + bracketed, length - 2 * (size_t)bracketed);
    g_autoptr(GString) name = g_string_new(NULL);
    for (int i = 0; i < test->shown_count; i++) {
        const Column *column = &test->columns[i];
        spell_column(test, column, g_string_truncate(name, 0));
        if (column->thread != NONE ? names_register(test, column, label)
            : name->str[0] == '['  ? strcmp(test->locations[column->index].name, bare) == 0
                                   : strcmp(name->str, bare) == 0)
            return i;
    }
    return NONE;
}

static bool read_number(const char *text, uint64_t *number)
{
    bool negative = *text == '-';
    const char *digits = text + negative;
    char *end = NULL;
    errno = 0;
    *number = g_ascii_strtoull(digits, &end, g_ascii_strncasecmp(digits, "0x", 2) == 0 ? 16 : 10);
    *number = negative ? -*number : *number;
    return g_ascii_isdigit(*digits) && *end == '\0' && errno == 0;
}

/* A number, a location, or a location and an offset as in "x+8". */
static bool read_value(const Test *test, char *text, uint64_t *value)
{
    if (read_number(text, value))
        return true;
    uint64_t offset = 0;
    int location = test_find_location(test, strsep(&text, "+"));
    if (location == NONE || (text && !read_number(text, &offset)))
        return false;
    *value = location_address(location) + offset;
    return true;
}

/* Tools disagree on signs, so either extension will do; but a value that is too wide is kept as it
 * is, so that it cannot pass for an allowed one. */
static uint64_t as_column_value(uint64_t value, IntType type)
{
    bool fits = value == int_convert(value, (IntType){type.size, true}) ||
                value == int_convert(value, (IntType){type.size, false});
    return fits ? int_convert(value, type) : value;
}

static bool read_binding(const Test *test, char *text, uint64_t *row, bool *given, GError **error)
{
    const char *label = strsep(&text, "=");
    int first = text ? column_named(test, g_strchomp((char *)label)) : NONE;
    if (first == NONE)
        return fail(error, "the test does not observe '%.40s'", label);
    g_auto(GStrv) values = g_strsplit(g_strdelimit(text, "{}", ' '), ",", -1);
    for (int i = first; values[i - first]; i++) {
        const Column *column = i < test->shown_count ? &test->columns[i] : NULL;
        if (!column || given[i] || (i > first && (!column->whole_array || column->element == 0)))
            return fail(error, "%.40s has more than one value", label);
        if (!read_value(test, g_strstrip(values[i - first]), &row[i]))
            return fail(error, "the value of %.40s is neither a number nor a location", label);
        row[i] = as_column_value(row[i], column->type);
        given[i] = true;
    }
    return true;
}

bool log_state_read(const Test *test, const char *text, uint64_t *row, GError **error)
{
    bool given[COLUMN_LIMIT] = {0};
    g_auto(GStrv) bindings = g_strsplit(text, ";", -1);
    for (char **binding = bindings; *binding; binding++)
        if (*g_strstrip(*binding) && !read_binding(test, *binding, row, given, error))
            return false;
    for (int i = 0; i < test->shown_count; i++) {
        if (given[i])
            continue;
        g_autoptr(GString) name = g_string_new(NULL);
        spell_column(test, &test->columns[i], name);
        return fail(error, "the state has no value for %s", name->str);
    }
    return true;
}

static void read_times_alone(const char *text, int threads, RunFacts *facts)
{
    facts->timed_threads = true;
    for (int i = 0; i < threads; i++) {
        char *end = NULL;
        facts->nanoseconds_alone[i] = g_ascii_strtod(text, &end);
        facts->timed_threads &= end > text;
        text = end;
    }
}

bool log_entry_count(const Log *log, const LogEntry *entry, const Test *test, TestOutcome *outcome,
                     GError **error)
{
    if (entry->failure) {
        g_free(outcome->reason);
        outcome->reason = g_strdup(entry->failure);
        outcome->end = strstr(entry->failure, "stalled") ? CHILD_STALLED : CHILD_CRASHED;
        return true;
    }
    if (outcome->histogram == NULL)
        outcome->histogram = histogram_new(test->shown_count, NULL, NULL);
    uint64_t total = 0;
    for (uint32_t i = 0; i < outcome->histogram->count; i++)
        total += outcome->histogram->bins[i].count;
    for (guint i = 0; i < entry->states->len; i++) {
        const LoggedState *state = &g_array_index(entry->states, LoggedState, i);
        uint64_t row[COLUMN_LIMIT] = {0};
        g_autoptr(GError) cause = NULL;
        if (!log_state_read(test, state->text, row, &cause))
            return fail_at(error, log->label, state->line, "not a state of %s: %s", test->label,
                           cause->message);
        if (state->count > INT64_MAX - total)
            return fail_at(error, log->label, state->line, "the counts add up to more than 2^63");
        total += state->count;
        if (state->count > 0)
            histogram_add(outcome->histogram, row, (Bin){.count = state->count, .first_seen = NAN});
    }
    outcome->filtered += MIN(entry->filtered, INT64_MAX - outcome->filtered);
    outcome->facts.seconds += entry->seconds;
    outcome->cpu_count = MAX(outcome->cpu_count, entry->cpus);
    if (entry->alone)
        read_times_alone(entry->alone, test->thread_count, &outcome->facts);
    return true;
}
