#include "cli/app/imitation.h"

#include "cli/options/source_flags.h"
#include "reports/app/app_words.h"

#include <math.h>

/* As `lock` takes it: at most a second, and here to three digits. */
static void append_work(GString *command, const char *flag, double nanoseconds)
{
    double bounded = fmin(fmax(nanoseconds, 0), 1e9);
    double step = pow(10, fmax(floor(log10(bounded + 1)) - 2, 0));
    g_string_append_printf(command, " --%s %.0fns", flag, round(bounded / step) * step);
}

static void append_source_flags(GString *command, const Args *args)
{
    static const Flag FLAGS[] = {SOURCE_FLAGS, FUNCTIONS_FLAG};
    for (const Flag *flag = FLAGS; flag < FLAGS + G_N_ELEMENTS(FLAGS); flag++) {
        g_auto(GStrv) values = args_values(args, flag->name);
        for (char **value = values; *value; value++) {
            g_string_append_printf(command, " %s%s ", flag_dashes(flag->name), flag->name);
            append_shell_word(command, *value);
        }
    }
}

char *imitation_of_hottest(const json_t *record, const Args *args)
{
    const json_t *hottest = json_array_get(json_object_get(record, "mutexes"), 0);
    if (isnan(record_number(hottest, "mean_hold_ns")))
        return NULL;
    GString *command = g_string_new("fenceline lock ");
    append_shell_word(command, record_subject(record));
    append_work(command, "cs", record_number(hottest, "mean_hold_ns"));
    append_work(command, "ncs", record_number(hottest, "mean_outside_ns"));
    g_string_append_printf(command, " --threads %.0f --fence as-written",
                           fmin(record_number(hottest, "threads"), LOCK_THREAD_LIMIT));
    if (*record_text(record, "file"))
        append_source_flags(command, args);
    return g_string_free(command, FALSE);
}
