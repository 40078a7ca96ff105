#include "reports/study/finding.h"

#include "base/strings.h"
#include "reports/analysis/machines.h"
#include "reports/analysis/verdicts.h"
#include "reports/page/prose.h"
#include "reports/study/story.h"

enum { NAMES_SHOWN = 8 };

static void add_counted(GPtrArray *parts, size_t count, const char *thing)
{
    if (count > 0)
        g_ptr_array_add(parts, g_strdup_printf("%s %s%s", show_count((double)count).text, thing,
                                               count == 1 ? "" : "s"));
}

static size_t subjects_in(const json_t *records, const char *kind, json_t *checks)
{
    g_autoptr(json_t) all = records_where(records, "kind", kind);
    json_array_extend(all, checks);
    return records_variety(all, "name", "file");
}

static char *headline_of(const json_t *records)
{
    if (story_applies(records)) {
        Story story = story_read(records);
        return story_headline(&story);
    }
    g_autoptr(json_t) locks = lock_checks(records);
    g_autoptr(json_t) tests = test_checks(records);
    g_autoptr(GPtrArray) parts = g_ptr_array_new_with_free_func(g_free);
    add_counted(parts, subjects_in(records, "lock", locks), "lock");
    g_autoptr(json_t) apps = records_where(records, "kind", "app");
    add_counted(parts, records_variety(apps, "command"), "application");
    add_counted(parts, subjects_in(records, "litmus", tests), "litmus test");
    add_counted(parts, subjects_in(records, "survey-test", NULL), "generated test");
    add_counted(parts, subjects_in(records, "scenario", NULL), "scenario");
    g_autofree char *list = prose_list(parts, parts->len);
    g_autoptr(json_t) runs = records_where(records, "kind", "machine");
    if (parts->len > 0)
        return prose("headline-other", "subjects", list);
    return prose(json_array_size(runs) < json_array_size(records) ? "headline-machine"
                                                                  : "headline-empty");
}

char *finding_headline(const json_t *records)
{
    g_autofree char *headline = headline_of(records);
    return records_are_unfinished(records) ? prose("headline-interrupted", "headline", headline)
                                           : g_steal_pointer(&headline);
}

void finding_story(const json_t *records, GPtrArray *paragraphs)
{
    static char *(*const PASSAGES[])(const Story *) = {
        story_reordering, story_failure, story_repair, story_fewest_fences, story_price};
    if (!story_applies(records))
        return;
    Story story = story_read(records);
    story.brief = true;
    for (size_t i = 0; i < G_N_ELEMENTS(PASSAGES); i++) {
        char *passage = PASSAGES[i](&story);
        if (passage)
            g_ptr_array_add(paragraphs, passage);
    }
}

static void add_test_overview(const json_t *records, GPtrArray *paragraphs)
{
    g_autoptr(json_t) runs = records_where(records, "kind", "litmus");
    g_autoptr(json_t) allowed = json_array();
    g_autoptr(json_t) seen = json_array();
    FOR_EACH (run, runs) {
        if (record_flag(run, "weak_allowed"))
            json_array_append(allowed, run);
        if (record_flag(run, "weak_allowed") && record_number(run, "weak") > 0)
            json_array_append(seen, run);
    }
    if (json_array_size(allowed) > 0)
        g_ptr_array_add(
            paragraphs,
            prose("overview-tests", "all",
                  show_count((double)records_variety(runs, "name", "file")).text, "allowed",
                  show_count((double)records_variety(allowed, "name", "file")).text, "seen",
                  show_count((double)records_variety(seen, "name", "file")).text));
}

static void add_unexpected(const json_t *records, GPtrArray *paragraphs)
{
    g_autoptr(GPtrArray) names = g_ptr_array_new();
    FOR_EACH (record, records) {
        char *name = (char *)record_subject(record);
        if (record_flag(record, "unexpected") && !strings_contain(names, name))
            g_ptr_array_add(names, name);
    }
    g_autofree char *list = prose_list(names, NAMES_SHOWN);
    if (names->len > 0)
        g_ptr_array_add(paragraphs, prose("overview-unexpected", "names", list));
}

void finding_overview(const json_t *records, GPtrArray *paragraphs)
{
    if (records_are_unfinished(records))
        g_ptr_array_add(paragraphs, prose("interrupted"));
    if (!story_applies(records))
        add_test_overview(records, paragraphs);
    add_unexpected(records, paragraphs);
}
