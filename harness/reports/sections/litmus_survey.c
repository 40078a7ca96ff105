/* The survey: each kind of reordering, as the model has it and as the CPU showed it. */
#include "base/statistics.h"
#include "reports/analysis/select.h"
#include "reports/format/labels.h"
#include "reports/litmus/survey.h"
#include "reports/page/exhibit.h"
#include "reports/sections/litmus_tests.h"
#include "reports/sections/sections.h"

#include <math.h>

/* What was not run has no bar to take the model's colour, so its note gives the model's word. */
static char *probe_note(const json_t *probe, const char *verdict)
{
    const char *remedy = record_text(probe, "remedy");
    g_autofree char *count = survey_count(probe);
    g_autofree char *cost = survey_cost(probe);
    if (*remedy)
        return g_strdup_printf("%s, %s: %s", remedy, cost, count);
    return isnan(record_number(probe, "tries")) ? g_strdup_printf("%s; %s", verdict, count)
                                                : g_strconcat("no fence: ", count, NULL);
}

static void chart_probe(Chart *chart, const json_t *probe, const char *label, const char *model)
{
    double seen = record_number(probe, "seen");
    double tries = record_number(probe, "tries");
    const json_t *allowed = json_object_get(probe, "allowed");
    bool is_forbidden = json_is_false(allowed);
    g_autofree char *series = g_strdup_printf("%s %s", model,
                                              is_forbidden            ? "forbids it"
                                              : json_is_true(allowed) ? "allows it"
                                                                      : "is undecided");
    g_autofree char *note = probe_note(probe, series);
    bool is_bounded = seen == 0 && tries >= 1 && !*record_text(probe, "caveat");
    chart_add(chart, (ChartPoint){.label = label,
                                  .series = series,
                                  .note = note,
                                  .colour = fence_colour(is_forbidden ? "full" : "none"),
                                  .value = tries > 0 ? 1e6 * seen / tries : NAN,
                                  .high = is_bounded ? 1e6 * rate_bound_for_zero(tries) : 0});
}

static void draw_survey(Page *page, const json_t *finding, const char *origin)
{
    const char *model = record_text(finding, "architecture_model");
    g_autofree char *subtitle =
        *record_text(finding, "model")
            ? prose("survey-subtitle", "origin", origin, "model", record_text(finding, "model"),
                    "tries", show_rounded(record_number(finding, "tries")).text)
            : g_strdup(origin);
    g_autoptr(Chart) chart =
        chart_new((ChartStyle){.kind = CHART_LOG_BARS,
                               .name = "survey",
                               .title = "What this CPU reorders, and which fence ends it",
                               .subtitle = subtitle,
                               .notes_unmeasured = true,
                               .value_axis = "times per million runs (log scale)"});
    FOR_EACH (reordering, json_object_get(finding, "reorderings")) {
        const char *label = record_text(reordering, "reordering");
        chart_probe(chart, reordering, label, model);
        FOR_EACH (remedy, json_object_get(reordering, "remedies"))
            chart_probe(chart, remedy, label, model);
    }
    exhibit_chart(page, chart, prose("survey-figure"));
}

void section_survey(Page *page, const json_t *records)
{
    g_autoptr(json_t) finding = survey_finding(records);
    if (finding == NULL)
        return;
    g_autoptr(json_t) runs = records_where(records, "kind", "survey-test");
    g_autofree char *origin = runs_origin(runs, records);
    g_autoptr(Table) table = survey_table(finding);
    page_section(page, "What this CPU reorders");
    page_prose(page, "survey-intro");
    page_logged_runs(page, runs);
    page_take_paragraph(page, survey_conclusion(finding));
    draw_survey(page, finding, origin);
    exhibit_table(page, "survey", table, prose("survey-table"));
}
