#include "reports/program/stress_text.h"

#include "reports/analysis/select.h"

static Tone tone_of(const json_t *trial)
{
    if (record_flag(trial, "unexpected"))
        return TONE_BAD;
    return record_is(trial, "status", "ok") ? TONE_GOOD : TONE_NOTABLE;
}

static void add_model(Table *table, const json_t *trial)
{
    const char *failure = record_text(trial, "model_failure");
    if (*record_text(trial, "model") == '\0')
        table_add(table, TONE_FAINT, NOT_MEASURED);
    else if (*failure != '\0')
        table_add(table, TONE_NOTABLE, "%s: can fail (%s)", record_text(trial, "model"), failure);
    else
        table_add(table, record_flag(trial, "forbidden") ? TONE_BAD : TONE_PLAIN, "%s: %s",
                  record_text(trial, "model"), record_text(trial, "model_verdict"));
}

static const char *caveat_of(const json_t *trial)
{
    if (record_number(trial, "failures") > 0)
        return "";
    if (json_array_size(json_object_get(trial, "cpus")) == 1)
        return " (one CPU)";
    return json_array_size(json_object_get(trial, "noise")) > 0 ? " (busy machine)" : "";
}

Table *stress_table(const json_t *trials)
{
    Table *table =
        table_new("program", "fence", "status", ">failures", ">runs", ">concurrent", "model", NULL);
    FOR_EACH (trial, trials) {
        table_add(table, TONE_PLAIN, "%s", record_subject(trial));
        table_add(table, TONE_PLAIN, "%s", record_text(trial, "fence"));
        table_add(table, tone_of(trial), "%s", record_text(trial, "status"));
        table_add(table, TONE_PLAIN, "%s%s", show_count(record_number(trial, "failures")).text,
                  caveat_of(trial));
        table_add(table, TONE_PLAIN, "%s", show_count(record_number(trial, "runs")).text);
        table_add(table, TONE_PLAIN, "%s",
                  show_count(record_number(trial, "concurrent_runs")).text);
        add_model(table, trial);
    }
    return table;
}

static void append_threads(GString *text, const json_t *threads, bool are_stuck)
{
    FOR_EACH (place, threads) {
        const char *call = record_text(place, "waits_in");
        if (record_number(place, "thread") == 0)
            g_string_append(text, "  main");
        else
            g_string_append_printf(text, "  thread %.0f", record_number(place, "thread"));
        if (are_stuck)
            g_string_append_printf(text, " %s%s", *call ? "waits in " : "still runs", call);
        if (*record_text(place, "file"))
            g_string_append_printf(text, " at %s:%.0f:  %s", record_text(place, "file"),
                                   record_number(place, "line"), record_text(place, "source"));
        g_string_append_c(text, '\n');
    }
}

static void append_model(GString *text, const json_t *trial)
{
    const char *model = record_text(trial, "model");
    if (record_flag(trial, "forbidden"))
        g_string_append_printf(text,
                               "%s rules this out, so the program depends on something that the "
                               "model leaves out, or the compiler or the CPU is at fault.\n",
                               model);
    else if (*record_text(trial, "model_failure"))
        g_string_append_printf(text, "%s`fenceline explain %s --model %s --fence %s` shows how.\n",
                               record_number(trial, "failures") > 0
                                   ? ""
                                   : "Not seen here, but the model lets it fail: ",
                               record_subject(trial), model, record_text(trial, "fence"));
    else if (record_is(trial, "model_verdict", "undecided"))
        g_string_append_printf(text, "Undecided under %s: %s\n", model,
                               record_text(trial, "model_reason"));
}

char *stress_details(const json_t *trial)
{
    GString *text = g_string_new(NULL);
    FOR_EACH (fault, json_object_get(trial, "seen")) {
        g_string_append_printf(text, "In %s of %s runs, first after %s: %s\n",
                               show_count(record_number(fault, "count")).text,
                               show_count(record_number(trial, "runs")).text,
                               show_duration(record_number(fault, "first_seconds")).text,
                               record_text(fault, "text"));
        append_threads(text, json_object_get(fault, "threads"),
                       record_is(fault, "failure", "deadlock"));
    }
    if (*record_text(trial, "reason")) {
        g_string_append_printf(text, "Inconclusive: %s.\n", record_text(trial, "reason"));
        append_threads(text, json_object_get(trial, "unfinished"), true);
    }
    append_model(text, trial);
    return g_string_free(text, FALSE);
}

void print_stress(const json_t *records, FILE *stream)
{
    g_autoptr(json_t) trials = records_where(records, "kind", "stress");
    g_autoptr(Table) table = stress_table(trials);
    if (json_array_size(trials) == 0)
        return;
    table_print(table, stream);
    FOR_EACH (trial, trials) {
        g_autofree char *details = stress_details(trial);
        g_autofree char *all = g_strdup_printf("\n%s, fence %s\n%s", record_subject(trial),
                                               record_text(trial, "fence"), g_strchomp(details));
        g_auto(GStrv) lines = g_strsplit(*details ? all : "", "\n", -1);
        for (char **line = lines; *line; line++) {
            print_toned(stream, TONE_PLAIN, *line);
            fputc('\n', stream);
        }
    }
    if (records_first(trials, "status", "ok"))
        fputs(
            "\n`ok` means not seen in these runs, on this CPU. `fenceline check` decides what can "
            "happen.\n",
            stream);
}
