/* Real programs under each lock. */
#include "reports/analysis/select.h"
#include "reports/app/app_tables.h"
#include "reports/app/app_words.h"
#include "reports/format/labels.h"
#include "reports/page/exhibit.h"
#include "reports/sections/sections.h"

enum { MUTEXES_SHOWN = 20 };

static char *program_of(const json_t *run)
{
    return g_path_get_basename(text_of(json_array_get(json_object_get(run, "command"), 0)));
}

/* `stem` tells one command's figures and tables from another's. */
static void draw_times(Page *page, const GPtrArray *locks, const char *stem, const char *cpu)
{
    static const char *const MEASURES[][2] = {{"seconds", "wall time"},
                                              {"cpu_seconds", "CPU time"}};
    g_autofree char *program = program_of(((const LockSummary *)locks->pdata[0])->first);
    g_autofree char *title = g_strdup_printf("%s under each lock", program);
    g_autoptr(Chart) chart = chart_new((ChartStyle){.kind = CHART_BARS,
                                                    .name = stem,
                                                    .title = title,
                                                    .subtitle = cpu,
                                                    .value_axis = "time for one run (s)"});
    for (guint i = 0; i < locks->len; i++) {
        const LockSummary *lock = locks->pdata[i];
        g_autofree char *name = app_lock_name(lock);
        for (size_t m = 0; m < G_N_ELEMENTS(MEASURES) && !lock_summary_has_failed(lock); m++) {
            Estimate time = lock_summary_median(lock, MEASURES[m][0], NULL);
            chart_add(chart, (ChartPoint){.label = name,
                                          .series = MEASURES[m][1],
                                          .note = show_duration(time.value).text,
                                          .value = time.value,
                                          .low = time.low,
                                          .high = time.high});
        }
    }
    exhibit_chart(page, chart, prose("app-times"));
}

static void show_profile(Page *page, const LockSummary *lock, const char *stem)
{
    const json_t *run = app_typical_profile(lock);
    if (!run)
        return;
    g_autofree char *name = app_lock_name(lock);
    g_autofree char *table_name = g_strdup_printf("%s-mutexes-%s", stem, name);
    g_autofree char *scope = app_profile_scope(run, MUTEXES_SHOWN);
    g_autoptr(Table) table = app_profile_table(run, MUTEXES_SHOWN);
    exhibit_table(page, table_name, table, prose("app-mutexes", "lock", name, "scope", scope));
    if (*record_text(run, "imitation"))
        page_html(page, "<p>To imitate the hottest:</p>\n<pre>%s</pre>\n",
                  record_text(run, "imitation"));
}

static void show_notes(Page *page, const GPtrArray *locks)
{
    g_autoptr(GPtrArray) notes = app_notes(locks);
    for (guint i = 0; i < notes->len; i++) {
        g_auto(GStrv) parts = g_strsplit(notes->pdata[i], "\n", 2);
        page_paragraph(page, "%s", parts[0]);
        if (parts[1])
            page_html(page, "<pre>%s</pre>\n", parts[1]);
    }
}

static void show_command(Page *page, const json_t *runs, const char *stem, const char *cpu)
{
    g_autoptr(GPtrArray) locks = lock_summaries_of_kind(runs, "app");
    g_autofree char *command = app_command_text(json_array_get(runs, 0));
    g_autofree char *counters_name = g_strconcat(stem, "-counters", NULL);
    g_autoptr(Table) times = app_times_table(locks);
    g_autoptr(Table) counters = app_counters_table(locks);
    g_autofree char *program = program_of(json_array_get(runs, 0));
    page_heading(page, program);
    page_html(page, "<pre>%s</pre>\n", command);
    if (record_flag(json_array_get(runs, 0), "profiled"))
        page_prose(page, "app-profiled");
    draw_times(page, locks, stem, cpu);
    exhibit_table(page, stem, times, prose("app-table"));
    show_notes(page, locks);
    exhibit_table(page, counters_name, counters, prose("app-counters"));
    for (guint i = 0; i < locks->len; i++)
        show_profile(page, locks->pdata[i], stem);
}

void section_apps(Page *page, const json_t *records)
{
    g_autoptr(json_t) commands = apps_by_command(records);
    if (json_array_size(commands) == 0)
        return;
    page_section(page, "Applications");
    page_prose(page, "app-intro");
    FOR_EACH (runs, commands) {
        g_autofree char *stem = g_strdup_printf("app-%zu", runs_index + 1);
        show_command(page, runs, stem, cpu_label(records));
    }
}
