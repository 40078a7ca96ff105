#include "reports/app/app_text.h"

#include "reports/analysis/select.h"
#include "reports/app/app_tables.h"

enum { MUTEXES_PRINTED = 10 };

/* Takes `text`, which may hold a program's own output. */
static void print_paragraph(FILE *stream, char *text)
{
    g_auto(GStrv) lines = g_strsplit(text, "\n", -1);
    for (char **line = lines; *line; line++) {
        fputs(line == lines ? "\n" : "  ", stream);
        print_toned(stream, TONE_PLAIN, *line);
        fputc('\n', stream);
    }
    g_free(text);
}

static void print_profile(const LockSummary *lock, FILE *stream)
{
    const json_t *run = app_typical_profile(lock);
    if (!run)
        return;
    g_autofree char *name = app_lock_name(lock);
    g_autofree char *scope = app_profile_scope(run, MUTEXES_PRINTED);
    g_autoptr(Table) table = app_profile_table(run, MUTEXES_PRINTED);
    print_paragraph(stream, g_strdup_printf("Mutexes under %s: %s", name, scope));
    table_print(table, stream);
    if (*record_text(run, "imitation"))
        print_paragraph(
            stream, g_strconcat("To imitate the hottest:\n", record_text(run, "imitation"), NULL));
}

void print_apps(const json_t *records, FILE *stream)
{
    g_autoptr(json_t) commands = apps_by_command(records);
    FOR_EACH (runs, commands) {
        g_autoptr(GPtrArray) locks = lock_summaries_of_kind(runs, "app");
        g_autoptr(Table) times = app_times_table(locks);
        g_autoptr(Table) counters = app_counters_table(locks);
        g_autoptr(GPtrArray) notes = app_notes(locks);
        table_print(times, stream);
        if (table_rows(counters) > 0) {
            fputc('\n', stream);
            table_print(counters, stream);
        }
        for (guint i = 0; i < notes->len; i++)
            print_paragraph(stream, g_strdup(notes->pdata[i]));
        for (guint i = 0; i < locks->len; i++)
            print_profile(locks->pdata[i], stream);
    }
}
