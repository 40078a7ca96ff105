#include "reports/litmus/logs.h"

#include "reports/litmus/common.h"

#include <inttypes.h>
#include <string.h>

typedef struct {
    char *name;
    uint64_t satisfying, others;
    bool holds;
} Entry;

static bool is_name_character(char c)
{
    return g_ascii_isalnum(c) || strchr("_/.-+[]", c) != NULL;
}

char *log_name_of(const char *test, const char *fence)
{
    bool changed = strcmp(fence, "as-written") != 0;
    char *name = g_strconcat(test, changed ? "+fence-" : NULL, fence, NULL);
    for (char *at = name; *at; at++)
        if (!is_name_character(*at))
            *at = '_';
    return name;
}

char *log_name_take(const char *test, const char *fence, json_t *names)
{
    g_autofree char *name = log_name_of(test, fence);
    json_int_t uses = json_integer_value(json_object_get(names, name)) + 1;
    json_object_set_new(names, name, json_integer(uses));
    return uses > 1 ? g_strdup_printf("%s" LOG_NAME_REPEAT "%d", name, (int)uses)
                    : g_steal_pointer(&name);
}

static Entry begin_entry(const json_t *record, json_t *names, uint64_t satisfying, uint64_t total,
                         FILE *stream)
{
    Entry entry = {log_name_take(record_text(record, "name"), record_text(record, "fence"), names),
                   satisfying, total - satisfying, satisfying > 0};
    const char *kind = "Allowed";
    if (record_is(record, "quantifier", "forall")) {
        kind = "Required";
        entry.holds = satisfying == total;
    } else if (record_is(record, "quantifier", "~exists")) {
        kind = "Forbidden";
        entry.holds = satisfying == 0;
    }
    fprintf(stream, "Test %s %s\n", entry.name, kind);
    return entry;
}

/* Witnesses are for or against the whole condition; the observation is of its formula. */
static void print_witnesses(const json_t *record, const Entry *entry, const char *separator,
                            FILE *stream)
{
    bool negated = record_is(record, "quantifier", "~exists");
    fprintf(stream, "Witnesses\nPositive: %" PRIu64 "%sNegative: %" PRIu64 "\n",
            negated ? entry->others : entry->satisfying, separator,
            negated ? entry->satisfying : entry->others);
}

/* msum7 insists on a hash of the test. This value is the one that mcompare7 does not compare. */
static void print_observation(const json_t *record, const Entry *entry, FILE *stream)
{
    fprintf(stream, "Hash=NOHASH\nObservation %s %s %" PRIu64 " %" PRIu64 "\n", entry->name,
            record_text(record, "observation"), entry->satisfying, entry->others);
}

void print_herd7_entry(const json_t *record, json_t *names, FILE *stream)
{
    const json_t *states = json_object_get(record, "states");
    if (!json_is_array(states))
        return;
    Entry entry = begin_entry(record, names, json_array_size(json_object_get(record, "satisfying")),
                              json_array_size(states), stream);
    const json_t *flags = json_object_get(record, "flags");
    /* To C a race is undefined behaviour; to the kernel's model it is a flag like any other. */
    bool racy = record_flag(record, "racy") && !record_is(record, "model", "linux-kernel");
    fprintf(stream, "States %zu\n", json_array_size(states));
    for (size_t i = 0; i < json_array_size(states); i++) {
        fputs(json_string_value(json_array_get(states, i)), stream);
        fputc('\n', stream);
    }
    const char *verdict = entry.holds ? "Ok" : "No";
    fprintf(stream, "%s%s\n", record_flag(record, "bounded") ? "Loop " : "",
            racy ? "Undef" : verdict);
    print_witnesses(record, &entry, " ", stream);
    for (size_t i = 0; !racy && i < json_array_size(flags); i++)
        fprintf(stream, "Flag %s\n", json_string_value(json_array_get(flags, i)));
    fprintf(stream, "%sCondition %s\n", racy ? "Flag *undef*\n" : "",
            record_text(record, "condition"));
    print_observation(record, &entry, stream);
    fputc('\n', stream);
    g_free(entry.name);
}

void print_litmus7_entry(const json_t *record, json_t *names, FILE *stream)
{
    json_t *histogram = json_object_get(record, "histogram");
    if (!json_is_object(histogram))
        return;
    Entry entry = begin_entry(record, names, (uint64_t)record_number(record, "positive"),
                              (uint64_t)record_number(record, "iterations"), stream);
    g_autoptr(GHashTable) satisfying = states_as_set(json_object_get(record, "satisfying"));
    bool required = record_is(record, "quantifier", "forall");
    fprintf(stream, "Histogram (%zu states)\n", json_object_size(histogram));
    const char *state = NULL;
    json_t *count = NULL;
    json_object_foreach (histogram, state, count) {
        bool marked = (bool)g_hash_table_contains(satisfying, state) != required;
        fprintf(stream, "%-6" JSON_INTEGER_FORMAT "%c>%s\n", json_integer_value(count),
                marked ? '*' : ':', state);
    }
    fprintf(stream, "%s\n\n", entry.holds ? "Ok" : "No");
    print_witnesses(record, &entry, ", ", stream);
    fprintf(stream, "Condition %s is %svalidated\n", record_text(record, "condition"),
            entry.holds ? "" : "NOT ");
    print_observation(record, &entry, stream);
    fprintf(stream, "Time %s %.2f\n\n", entry.name, record_number(record, "seconds"));
    g_free(entry.name);
}
