#include "reports/analysis/select.h"
#include "reports/litmus/survey.h"
#include "reports/page/prose.h"
#include "reports/report.h"

#include <math.h>

char *survey_count(const json_t *probe)
{
    const char *caveat = record_text(probe, "caveat");
    if (isnan(record_number(probe, "tries")))
        return g_strconcat("not run", *caveat ? ": " : "", caveat, NULL);
    return g_strdup_printf("%s of %s%s%s%s", show_rounded(record_number(probe, "seen")).text,
                           show_rounded(record_number(probe, "tries")).text, *caveat ? " (" : "",
                           caveat, *caveat ? ")" : "");
}

char *survey_cost(const json_t *remedy)
{
    double cost = record_number(remedy, "cost_ns");
    char digits[G_ASCII_DTOSTR_BUF_SIZE];
    return isnan(cost)
               ? g_strdup("cost not measured")
               : g_strdup_printf("+%s ns", g_ascii_formatd(digits, sizeof digits, "%.1f", cost));
}

static void add_row(Table *table, const json_t *reordering)
{
    const json_t *allowed = json_object_get(reordering, "allowed");
    const json_t *cure = records_first(json_object_get(reordering, "remedies"), "remedy",
                                       record_text(reordering, "ended_by"));
    bool seen = record_number(reordering, "seen") > 0;
    g_autofree char *count = survey_count(reordering);
    g_autofree char *cost = survey_cost(cure);
    table_add(table, TONE_PLAIN, "%s", record_text(reordering, "reordering"));
    table_add(table, TONE_FAINT, "%s", record_text(reordering, "test"));
    if (json_is_boolean(allowed))
        table_add(table, TONE_PLAIN, json_is_true(allowed) ? "allowed" : "forbidden");
    else
        table_add(table, TONE_FAINT, "undecided");
    Tone if_seen = json_is_false(allowed) ? TONE_BAD : TONE_NOTABLE;
    table_add(table, seen ? if_seen : TONE_PLAIN, "%s", count);
    table_add(table, TONE_PLAIN, "%s%s%s", record_text(cure, "remedy"), cure ? ", " : "",
              cure ? cost : "");
}

Table *survey_table(const json_t *finding)
{
    g_autofree char *model =
        g_strconcat("under ", record_text(finding, "architecture_model"), NULL);
    Table *table = table_new("reordering", "test", model, "seen", "cheapest cure", NULL);
    FOR_EACH (reordering, json_object_get(finding, "reorderings"))
        add_row(table, reordering);
    return table;
}

static char *model_sentence(const json_t *model, const json_t *best)
{
    const char *name = record_text(model, "name");
    if (*record_text(model, "refuted_by"))
        return prose("survey-refuted", "model", name, "test", record_text(model, "refuted_by"));
    if (!record_flag(model, "fits"))
        return prose("survey-undecided", "model", name, "reason", record_text(model, "undecided"));
    double more = record_number(model, "allowed_states");
    double fewest = record_number(best, "allowed_states");
    return prose(more > fewest ? "survey-weaker" : "survey-equal", "model", name, "more",
                 show_count(more).text, "fewest", show_count(fewest).text);
}

char *survey_conclusion(const json_t *finding)
{
    const json_t *models = json_object_get(finding, "models");
    const json_t *best = records_first(models, "name", record_text(finding, "model"));
    if (!(record_number(finding, "tries") > 0))
        return prose("survey-no-evidence");
    g_autofree char *opening =
        prose(best ? "survey-strongest" : "survey-none-fits", "model", record_text(best, "name"),
              "tries", show_rounded(record_number(finding, "tries")).text, "tests",
              show_count(record_number(finding, "tests")).text);
    GString *text = g_string_new(opening);
    FOR_EACH (model, models) {
        g_autofree char *sentence = model == best ? NULL : model_sentence(model, best);
        if (sentence != NULL)
            g_string_append_printf(text, " %s", sentence);
    }
    g_autofree char *caution = prose("survey-caution");
    g_string_append_printf(text, " %s", caution);
    return g_string_free(text, FALSE);
}

void print_survey(const json_t *finding)
{
    g_autoptr(Table) table = survey_table(finding);
    g_autofree char *conclusion = survey_conclusion(finding);
    table_print(table, stdout);
    putchar('\n');
    report_print_finding(conclusion);
}
