#include "reports/analysis/marks.h"

#include "reports/analysis/select.h"

#include <string.h>

const Fault LOCK_FAULTS[] = {
    {"exclusion", "no exclusion", "overlap", false},
    {"protects_data", "loses updates", "loses data", false},
    {"crash_free", "crashes", "crash", false},
    {"invariant", "breaks invariant", "broken invariant", false},
    {"deadlock_free", "deadlocks", "deadlock", true},
    {"livelock_free", "livelocks", "livelock", true},
    {"lone_entry", "blocks alone", "no lone entry", true},
    {0},
};

static const Fault PROGRAM_FAULTS[] = {
    {"assertion", "fails an assertion", "assertion", false},
    {"race", "has a data race", "data race", false},
    {"deadlock", "deadlocks", "deadlock", true},
    {"memory", "misuses memory", "memory error", false},
    {0},
};

const Fault *check_fault(const json_t *check)
{
    for (const Fault *fault = LOCK_FAULTS; fault->property != NULL; fault++)
        if (json_is_false(json_object_get(check, fault->property)))
            return fault;
    for (const Fault *fault = PROGRAM_FAULTS; fault->property != NULL; fault++)
        if (record_is(check, "failure", fault->property))
            return fault;
    return NULL;
}

const char *check_outcome(const json_t *check)
{
    if (check_fault(check) != NULL)
        return check_fault(check)->verb;
    if (*record_text(check, "verdict") != '\0')
        return record_text(check, "verdict");
    if (*record_text(check, "error") != '\0')
        return "error";
    /* A record needs no "verdict": the properties say as much. */
    return record_flag(check, "exclusion") && record_flag(check, "protects_data") ? "holds"
                                                                                  : "undecided";
}

bool check_holds(const json_t *check)
{
    return strcmp(check_outcome(check), "holds") == 0;
}

static bool does_not_compile(const json_t *check)
{
    return !record_flag(check, "retry") &&
           strstr(record_text(check, "error"), "does not compile") != NULL;
}

Cell mark_of(const json_t *checks)
{
    bool all_hold = true;

    FOR_EACH (check, checks) {
        if (record_flag(check, "advisory"))
            continue;
        if (check_fault(check) != NULL || record_is(check, "verdict", "fails") ||
            does_not_compile(check))
            return (Cell){"fail", *record_text(check, "file") != '\0' ? TONE_BAD : TONE_NOTABLE};
        all_hold &= check_holds(check);
    }
    return all_hold ? (Cell){"pass", TONE_GOOD} : (Cell){"undecided", TONE_NOTABLE};
}

const json_t *check_with_service(const json_t *checks)
{
    const json_t *sequential = records_first(checks, "model", "sc");

    if (sequential != NULL)
        return sequential;
    FOR_EACH (check, checks)
        if (json_is_boolean(json_object_get(check, "fifo")))
            return check;
    return json_array_get(checks, 0);
}

char *overtaking_text(const json_t *check)
{
    double least = record_number(check, "overtaking_at_least");

    if (least >= 0)
        return g_strdup_printf("at least %s", show_count(least).text);
    if (*record_text(check, "overtaking") != '\0')
        return g_strdup(record_text(check, "overtaking"));
    return g_strdup(show_count(record_number(check, "overtaking")).text);
}

const char *subjects_heading(const json_t *checks)
{
    if (records_first(checks, "subject", "program") == NULL)
        return "lock";
    return records_variety(checks, "subject") == 1 ? "program" : "file";
}
