#include "litmus/run/log.h"

#include "base/text.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

typedef struct {
    Log *log;
    int line;
    LogEntry *entry; /* the one being read, or NULL */
    bool has_histogram, is_in_histogram, is_damaged;
    uint64_t promised; /* states */
} Reader;

static void entry_clear(void *entry)
{
    g_array_unref(((LogEntry *)entry)->states);
}

static void free_error(void *error)
{
    g_error_free(error);
}

void log_free(Log *log)
{
    g_array_unref(log->entries);
    g_ptr_array_unref(log->faults);
    g_free(log->text);
    g_free(log->label);
    g_free(log);
}

static void add_fault(Reader *reader, int line, const char *cause)
{
    GError *error = NULL;
    if (reader->is_damaged)
        return;
    if (reader->entry)
        fail_at(&error, reader->log->label, line, "the entry of %s %s", reader->entry->name, cause);
    else
        fail_at(&error, reader->log->label, line, "a histogram %s", cause);
    g_ptr_array_add(reader->log->faults, error);
    reader->is_damaged = true;
}

/* What follows `start` at the beginning of the line, or NULL. */
static char *after(char *line, const char *start)
{
    return g_str_has_prefix(line, start) ? g_strchug(line + strlen(start)) : NULL;
}

/* Ends the first word of `text`, and returns the rest. */
static char *cut_word(char *text)
{
    char *end = text + strcspn(text, " ");
    return *end ? (*end = '\0', g_strchug(end + 1)) : end;
}

static void end_entry(Reader *reader)
{
    if (reader->entry && !reader->entry->failure && !reader->has_histogram)
        add_fault(reader, reader->entry->line, "has no histogram");
    else if (reader->is_in_histogram)
        add_fault(reader, reader->line, "is cut short");
    *reader = (Reader){.log = reader->log, .line = reader->line};
}

static void begin_entry(Reader *reader, const char *name, const char *failure)
{
    end_entry(reader);
    GArray *entries = reader->log->entries;
    LogEntry entry = {.name = name,
                      .line = reader->line,
                      .states = g_array_new(FALSE, FALSE, sizeof(LoggedState)),
                      .failure = failure,
                      .seconds = NAN};
    g_array_append_val(entries, entry);
    reader->entry = &g_array_index(entries, LogEntry, entries->len - 1);
}

/* "1234 *>0:x5=0; y=1;" */
static bool read_state(char *line, LoggedState *state)
{
    char *end = line;
    if (!g_ascii_isdigit(*line))
        return false;
    state->count = g_ascii_strtoull(line, &end, 10);
    end += strspn(end, " ");
    state->text = end + 2;
    return (end[0] == ':' || end[0] == '*') && end[1] == '>';
}

static bool ends_histogram(char *line)
{
    static const char *const VERDICTS[] = {"Ok",    "No",        "Loop Ok", "Loop No",
                                           "Undef", "Witnesses", NULL};
    return g_strv_contains(VERDICTS, line);
}

static void read_fact(LogEntry *entry, char *line)
{
    char *value = NULL;
    if ((value = after(line, "Condition ")))
        entry->condition = value;
    else if ((value = after(line, "Digest=")))
        entry->digest = value;
    else if ((value = after(line, "Architecture=")))
        entry->architecture = value;
    else if ((value = after(line, "Alone=")))
        entry->alone = value;
    else if ((value = after(line, "Filtered=")))
        entry->filtered = g_ascii_strtoull(value, NULL, 10);
    else if ((value = after(line, "Cpus=")))
        entry->cpus = (int)MIN(g_ascii_strtoull(value, NULL, 10), LOG_CPU_LIMIT);
    else if ((value = after(line, "Time ")) && g_ascii_isdigit(*(value = cut_word(value))))
        entry->seconds = g_ascii_strtod(value, NULL);
}

static void read_entry_line(Reader *reader, char *line)
{
    LoggedState state = {.line = reader->line};
    char *value = after(line, "Histogram (");
    if (value && reader->has_histogram)
        end_entry(reader);
    if (reader->entry == NULL) {
        if (value || read_state(line, &state))
            add_fault(reader, reader->line, "has lost the line that names its test");
    } else if (value) {
        reader->has_histogram = reader->is_in_histogram = true;
        reader->promised = g_ascii_strtoull(value, NULL, 10);
    } else if (read_state(line, &state)) {
        g_array_append_val(reader->entry->states, state);
    } else if (!reader->has_histogram && after(line, "States ")) {
        add_fault(reader, reader->line, "lists a model's states, as herd7 does, and counts no run");
    } else if (!reader->is_in_histogram) {
        read_fact(reader->entry, line);
    } else if (ends_histogram(line)) {
        reader->is_in_histogram = false;
        if (reader->entry->states->len < reader->promised)
            add_fault(reader, reader->line, "has fewer states than its histogram says");
    } else if (*line) {
        add_fault(reader, reader->line, "has a line in its histogram that is no state");
    }
}

static bool is_kind_of_test(const char *word)
{
    return g_str_has_prefix(word, "Allow") || g_str_has_prefix(word, "Forbid") ||
           g_str_has_prefix(word, "Require");
}

static void read_line(Reader *reader, char *line)
{
    char *name = after(line, "Test ");
    char *failed = after(line, "Unfinished ");
    char *rest = name || failed ? cut_word(name ? name : failed) : NULL;
    if (name && (is_kind_of_test(rest) || *rest == '\0'))
        begin_entry(reader, name, NULL);
    else if (failed && !reader->is_in_histogram)
        begin_entry(reader, failed, rest);
    else
        read_entry_line(reader, line);
}

Log *log_parse(const char *label, const char *text, GError **error)
{
    g_autoptr(Log) log = g_new(Log, 1);
    *log = (Log){g_strdup(label), g_strdup(text), g_array_new(FALSE, FALSE, sizeof(LogEntry)),
                 g_ptr_array_new_with_free_func(free_error)};
    g_array_set_clear_func(log->entries, entry_clear);
    Reader reader = {.log = log};
    for (char *rest = log->text; rest != NULL && *rest;) {
        reader.line++;
        char *line = strsep(&rest, "\n");
        read_line(&reader, g_strstrip(g_strdelimit(line, "\t", ' ')));
    }
    end_entry(&reader);
    if (log->entries->len > 0)
        return g_steal_pointer(&log);
    fail(error, "%s is not a litmus7 log: no line begins an entry, as 'Test SB Allowed' does",
         label);
    return NULL;
}

Log *log_read(const char *path, GError **error)
{
    g_autofree char *text = text_read_up_to(path, LOG_SIZE_LIMIT, error);
    return text ? log_parse(path, text, error) : NULL;
}
