#include "reports/analysis/verdicts.h"

#include "base/strings.h"
#include "reports/analysis/select.h"
#include "reports/format/labels.h"
#include "reports/page/prose.h"

enum { OF_LOCKS = 1, OF_PROGRAMS = 2, OF_TESTS = 4 };

static unsigned subject_of(const json_t *check)
{
    if (record_is(check, "subject", "test") || json_object_get(check, "observation"))
        return OF_TESTS;
    return record_is(check, "subject", "program") ? OF_PROGRAMS : OF_LOCKS;
}

static json_t *checks_of(const json_t *records, unsigned subjects)
{
    json_t *checks = json_array();
    FOR_EACH (record, records)
        if ((record_is(record, "kind", "check") || record_is(record, "kind", "explain")) &&
            (subject_of(record) & subjects))
            json_array_append(checks, record);
    return checks;
}

json_t *lock_checks(const json_t *records)
{
    return checks_of(records, OF_LOCKS);
}

json_t *code_checks(const json_t *records)
{
    return checks_of(records, OF_LOCKS | OF_PROGRAMS);
}

json_t *test_checks(const json_t *records)
{
    return checks_of(records, OF_TESTS);
}

json_t *runs_covered(const json_t *records, const json_t *check)
{
    g_autoptr(json_t) runs =
        records_where(records, "kind", "lock", "name", record_text(check, "name"), "file",
                      record_text(check, "file"), "fence", record_text(check, "fence"));
    json_t *covered = json_array();
    FOR_EACH (run, runs)
        if (!(record_number(run, "threads") > record_number(check, "threads")))
            json_array_append(covered, run);
    return covered;
}

bool check_contradicted(const json_t *records, const json_t *check)
{
    if (!record_is(check, "model", host_model(records)))
        return false;
    g_autoptr(json_t) runs = runs_covered(records, check);
    return (record_flag(check, "exclusion") && records_sum(runs, "violations") > 0) ||
           (record_flag(check, "protects_data") && records_sum(runs, "lost_updates") > 0);
}

void find_contradictions(const json_t *records, GPtrArray *sentences)
{
    g_autoptr(json_t) checks = lock_checks(records);
    FOR_EACH (check, checks)
        if (check_contradicted(records, check))
            strings_take_once(sentences,
                              prose("lock-contradiction", "lock", record_subject(check), "fence",
                                    record_text(check, "fence"), "model", host_model(records)));
    FOR_EACH (run, records) {
        const json_t *forbidden = json_object_get(run, "forbidden");
        if (json_array_size(forbidden) == 0)
            continue;
        g_autofree char *states = texts_joined(forbidden, " or ");
        strings_take_once(sentences, prose("test-contradiction", "test", record_subject(run),
                                           "fence", record_text(run, "fence"), "states", states));
    }
}
