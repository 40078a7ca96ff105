#include "reports/report.h"

#include "reports/analysis/machines.h"
#include "reports/analysis/select.h"
#include "reports/analysis/verdicts.h"
#include "reports/page/prose.h"
#include "reports/sections/sections.h"
#include "reports/study/finding.h"

enum { CONTRADICTIONS_SHOWN = 20, TERMINAL_COLUMNS = 80 };

// clang-format off
static void (*const SECTIONS[])(Page *, const json_t *) = {
    section_story,
    section_violations,
    section_verdicts,
    section_programs,
    section_stress,
    section_fence_sets,
    section_litmus,
    section_survey,
    section_counterexamples,
    section_throughput,
    section_waiting,
    section_counters,
    section_apps,
    section_hardware,
    section_scenarios,
};
// clang-format on

static GPtrArray *sentences_new(void)
{
    return g_ptr_array_new_with_free_func(g_free);
}

static char **sentences_finish(GPtrArray *sentences)
{
    g_ptr_array_add(sentences, NULL);
    return (char **)g_ptr_array_free(sentences, FALSE);
}

/* The first few, and then how many more there are. */
static void add_contradictions(const Machine *machine, GPtrArray *sentences)
{
    GPtrArray *found = sentences_new();
    find_contradictions(machine->records, found);
    if (found->len > CONTRADICTIONS_SHOWN) {
        Formatted others = show_count(found->len - CONTRADICTIONS_SHOWN);
        g_ptr_array_set_size(found, CONTRADICTIONS_SHOWN);
        g_ptr_array_add(found, prose("more-contradictions", "count", others.text));
    }
    g_ptr_array_extend_and_steal(sentences, found);
}

static void show_all(Page *page, const char *class, const GPtrArray *sentences)
{
    for (guint i = 0; i < sentences->len; i++)
        page_html(page, "<p class=\"%s\">%s</p>\n", class, (const char *)sentences->pdata[i]);
}

static void show_summary(Page *page, const Machine *machine, GPtrArray *warnings)
{
    g_autoptr(GPtrArray) errors = sentences_new();
    g_autoptr(GPtrArray) overview = sentences_new();
    GPtrArray *notices = sentences_new();
    add_contradictions(machine, errors);
    machine_check_shards(machine, notices);
    finding_overview(machine->records, overview);
    show_all(page, "error", errors);
    show_all(page, "notice", notices);
    show_all(page, "overview", overview);
    g_ptr_array_extend_and_steal(warnings, notices);
}

static void show_byline(Page *page, const Machine *machine)
{
    const json_t *run = records_first(machine->records, "kind", "machine");
    g_autoptr(GDateTime) started = g_date_time_new_from_iso8601(record_text(run, "started"), NULL);
    g_autofree char *date = started ? g_date_time_format(started, "%Y-%m-%d %H:%M %Z") : NULL;
    if (run)
        page_html(page, "<p class=\"byline\">%s · %s · %s</p>\n", record_text(run, "cpu"),
                  machine->label, date ? date : "undated");
}

static void show_sections(Page *page, const Machine *machine)
{
    for (size_t i = 0; i < G_N_ELEMENTS(SECTIONS); i++)
        SECTIONS[i](page, machine->records);
}

static void show_one_machine(Page *page, const Machine *machine, GPtrArray *warnings)
{
    g_autofree char *headline = finding_headline(machine->records);
    page_html(page, "<h1>%s</h1>\n", headline);
    show_byline(page, machine);
    show_summary(page, machine, warnings);
    show_sections(page, machine);
}

static void show_machines(Page *page, const GPtrArray *machines, GPtrArray *warnings)
{
    page_html(page, "<h1>Results from %u machines</h1>\n", machines->len);
    for (guint i = 0; i < machines->len; i++) {
        const Machine *machine = machines->pdata[i];
        g_autofree char *headline = finding_headline(machine->records);
        page_html(page, "<p><b>%s</b>: %s.</p>\n", machine->label, headline);
        show_summary(page, machine, warnings);
    }
    section_side_by_side(page, machines);
    section_setting(page, machines);
    for (guint i = 0; i < machines->len; i++) {
        const Machine *machine = machines->pdata[i];
        page_set_machine(page, machine->label);
        page_section(page, "Summary");
        show_byline(page, machine);
        show_sections(page, machine);
    }
}

char **report_write(const json_t *records, const char *folder, unsigned formats, GError **error)
{
    g_autoptr(GPtrArray) machines = machines_split(records);
    g_autoptr(GPtrArray) warnings = sentences_new();
    g_autoptr(Page) page = page_new();
    if (machines->len > 1) {
        show_machines(page, machines, warnings);
    } else {
        show_one_machine(page, machines->pdata[0], warnings);
        section_setting(page, machines);
    }
    if (!page_save(page, folder, formats, warnings, error))
        return NULL;
    return sentences_finish(g_steal_pointer(&warnings));
}

char *report_finding(const json_t *records)
{
    g_autoptr(GPtrArray) machines = machines_split(records);
    GPtrArray *paragraphs = sentences_new();
    for (guint i = 0; i < machines->len; i++) {
        const Machine *machine = machines->pdata[i];
        g_autofree char *headline = finding_headline(machine->records);
        if (machines->len > 1) {
            g_ptr_array_add(paragraphs, g_strdup_printf("%s: %s.", machine->label, headline));
        } else {
            g_ptr_array_add(paragraphs, g_strconcat(headline, ".", NULL));
            finding_story(machine->records, paragraphs);
        }
        finding_overview(machine->records, paragraphs);
        add_contradictions(machine, paragraphs);
    }
    g_auto(GStrv) lines = sentences_finish(paragraphs);
    return g_strjoinv("\n", lines);
}

static void print_wrapped(const char *paragraph)
{
    g_auto(GStrv) words = g_strsplit(paragraph, " ", -1);
    glong column = 0;
    for (char **word = words; *word; word++) {
        glong length = g_utf8_strlen(*word, -1);
        if (column > 0) {
            column = column + length < TERMINAL_COLUMNS ? column + 1 : 0;
            putchar(column > 0 ? ' ' : '\n');
        }
        print_toned(stdout, TONE_PLAIN, *word);
        column += length;
    }
    fputs("\n\n", stdout);
}

void report_print_finding(const char *finding)
{
    g_auto(GStrv) paragraphs = g_strsplit(finding, "\n", -1);
    for (char **paragraph = paragraphs; *paragraph; paragraph++)
        print_wrapped(*paragraph);
}

char **report_contradictions(const json_t *records)
{
    g_autoptr(GPtrArray) machines = machines_split(records);
    GPtrArray *sentences = sentences_new();
    for (guint i = 0; i < machines->len; i++)
        add_contradictions(machines->pdata[i], sentences);
    return sentences_finish(sentences);
}

json_t *report_merged_records(const json_t *records)
{
    g_autoptr(GPtrArray) machines = machines_split(records);
    json_t *merged = json_array();
    for (guint i = 0; i < machines->len; i++) {
        const Machine *machine = machines->pdata[i];
        FOR_EACH (record, machine->records) {
            json_t *row =
                machines->len > 1 ? json_pack("{ss}", "machine", machine->label) : json_object();
            json_object_update_missing(row, record);
            json_array_append_new(merged, row);
        }
    }
    return merged;
}
