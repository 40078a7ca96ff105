#include "cli/options/args.h"

#include "base/text.h"
#include "base/units.h"
#include "memory/model.h"
#include "records/store.h"

#include <inttypes.h>
#include <string.h>

static const struct {
    CommandKind from;
    Flag flag;
} COMMON_FLAGS[] = {
    {COMMAND_MEASURES,
     {"cpus", "LIST", "CPUs to use, in this order, as taskset spells them", NULL, NULL}},
    {COMMAND_MEASURES, {"seed", "N", "Seed of every random choice", NULL, NULL}},
    {COMMAND_DECIDES,
     {"experiment", "FILE", "Take settings from an experiment file or a run's folder", NULL, NULL}},
    {COMMAND_DECIDES, {"out", "DIR", "Folder for the results; it must not hold a run", NULL, NULL}},
    {COMMAND_DECIDES, {"shard", "I/N", "Do only part I of N, counting from 1", NULL, NULL}},
    {COMMAND_DECIDES, {"resume", NULL, "Finish the interrupted run in --out", NULL, NULL}},
    {COMMAND_READS, {"json", NULL, "Print records as JSON Lines, and nothing else", NULL, NULL}},
};

const char *flag_dashes(const char *name)
{
    return strlen(name) == 1 ? "-" : "--";
}

GPtrArray *command_flags(const Command *command)
{
    GPtrArray *flags = g_ptr_array_new();
    for (const Flag *flag = command->flags; flag && flag->name; flag++)
        g_ptr_array_add(flags, (void *)flag);
    for (size_t i = 0; i < G_N_ELEMENTS(COMMON_FLAGS); i++)
        if (command->kind >= COMMON_FLAGS[i].from)
            g_ptr_array_add(flags, (void *)&COMMON_FLAGS[i].flag);
    return flags;
}

/* One letter is taken for what it means in other programs, or else for an initial. */
static const char *flag_meant(const char *typed, const char *const *names)
{
    static const char *const HABITS[][2] = {{"j", "jobs"},    {"j", "json"},   {"o", "out"},
                                            {"t", "threads"}, {"n", "repeat"}, {"m", "model"}};
    if (strlen(typed) != 1)
        return text_nearest(typed, names);
    for (size_t i = 0; i < G_N_ELEMENTS(HABITS); i++)
        if (*HABITS[i][0] == *typed && g_strv_contains(names, HABITS[i][1]))
            return HABITS[i][1];
    while (*names && **names != *typed)
        names++;
    return *names;
}

const Flag *command_flag(const Command *command, const char *name, GError **error)
{
    g_autoptr(GPtrArray) flags = command_flags(command);
    g_autofree const char **names = g_new0(const char *, flags->len + 1);
    for (guint i = 0; i < flags->len; i++) {
        const Flag *flag = flags->pdata[i];
        if (g_ascii_strcasecmp(flag->name, name) == 0)
            return flag;
        names[i] = flag->name;
    }
    const char *nearest = flag_meant(name, names);
    g_autofree char *advice =
        nearest ? g_strdup_printf(" (did you mean '%s%s'?)", flag_dashes(nearest), nearest)
                : g_strdup("; --help lists those it has");
    fail(error, "%s has no flag %s%s%s", command->name, flag_dashes(name), name, advice);
    return NULL;
}

bool args_set(Args *args, const char *name, const char *value, GError **error)
{
    const Flag *flag = command_flag(args->command, name, error);
    if (!flag)
        return false;
    if (flag->value && (!value || !*value))
        return fail(error, "%s%s needs a value: %s%s %s", flag_dashes(flag->name), flag->name,
                    flag_dashes(flag->name), flag->name, flag->value);
    if (!flag->value && value)
        return fail(error, "--%s takes no value", flag->name);
    g_hash_table_insert(args->given, (void *)flag->name, g_strdup(value ? value : ""));
    return true;
}

/* The length of the name in "--name=value", "-name", "-Dvalue" or "-j4". */
static size_t name_length(const Command *command, const char *typed)
{
    const char *word = typed + strspn(typed, "-");
    const char initial[] = {*word, '\0'};
    bool joined =
        word == typed + 1 && (g_ascii_isdigit(word[1]) ||
                              (g_ascii_isupper(*word) && command_flag(command, initial, NULL)));
    return joined ? 1 : strcspn(word, "=");
}

/* A repeated list grows, where a later value would silently drop the earlier one. */
static const char *separator_of(const Flag *flag)
{
    if (g_strcmp0(flag->value, "LIST") == 0)
        return ",";
    return flag->value && g_str_has_suffix(flag->value, "...") ? "\n" : NULL;
}

/* Reads the flag at **words, and leaves *words at the last word it took. */
static bool parse_flag(Args *args, const char *const **words, GError **error)
{
    const char *word = **words + strspn(**words, "-");
    const char *next = (*words)[1];
    g_autofree char *name = g_strndup(word, name_length(args->command, **words));
    const char *rest = word + strlen(name);
    const char *value = *rest ? rest + (*rest == '=') : NULL;
    const Flag *flag = command_flag(args->command, name, error);
    if (!flag)
        return false;
    if (!value && next && flag->value &&
        (!g_str_has_prefix(next, "--") || g_str_has_prefix(flag->value, "TEXT")))
        value = *++*words;
    const char *earlier = g_hash_table_lookup(args->given, flag->name);
    const char *separator = separator_of(flag);
    g_autofree char *joined =
        earlier && value && separator ? g_strconcat(earlier, separator, value, NULL) : NULL;
    if (!args_set(args, name, joined ? joined : value, error))
        return false;
    if (strcmp(flag->name, "resume") == 0 && next && !args_given(args, "out") && store_exists(next))
        return args_set(args, "out", *++*words, error);
    return true;
}

Args *args_parse(const Command *command, const char *const *words, GError **error)
{
    g_autoptr(Args) args = g_new(Args, 1);
    *args = (Args){command, g_ptr_array_new_with_free_func(g_free),
                   g_ptr_array_new_with_free_func(g_free),
                   g_hash_table_new_full(g_str_hash, g_str_equal, NULL, g_free)};
    bool takes_program = command->operands && strstr(command->operands, "-- COMMAND");
    for (bool flags_ended = false; *words; words++) {
        if (!flags_ended && strcmp(*words, "--") == 0)
            flags_ended = true;
        else if (flags_ended && takes_program)
            g_ptr_array_add(args->program, g_strdup(*words));
        else if (flags_ended || (*words)[0] != '-' || !(*words)[1])
            g_ptr_array_add(args->operands, g_strdup(*words));
        else if (!parse_flag(args, &words, error))
            return NULL;
    }
    if (args->operands->len > 0 && (!command->operands || !*command->operands)) {
        fail(error, "%s takes only flags, not '%s'", command->name,
             (char *)args->operands->pdata[0]);
        return NULL;
    }
    return g_steal_pointer(&args);
}

void args_free(Args *args)
{
    g_ptr_array_unref(args->operands);
    g_ptr_array_unref(args->program);
    g_hash_table_unref(args->given);
    g_free(args);
}

bool args_given(const Args *args, const char *flag)
{
    return g_hash_table_contains(args->given, flag);
}

const char *args_text(const Args *args, const char *name)
{
    const char *given = g_hash_table_lookup(args->given, name);
    const Flag *flag = given ? NULL : command_flag(args->command, name, NULL);
    return flag ? flag->fallback : given;
}

GStrv args_values(const Args *args, const char *flag)
{
    const char *text = args_text(args, flag);
    return g_strsplit(text ? text : "", "\n", -1);
}

bool args_blame(const char *flag, GError **error)
{
    g_prefix_error(error, "--%s: ", flag);
    return false;
}

bool args_duration(const Args *args, const char *flag, double *seconds, GError **error)
{
    const char *text = args_text(args, flag);
    return !text || parse_duration(text, seconds, error) || args_blame(flag, error);
}

bool args_count(const Args *args, const char *flag, uint64_t least, uint64_t most, uint64_t *count,
                GError **error)
{
    const char *text = args_text(args, flag);
    if (!text)
        return true;
    if (!parse_count(text, count, error))
        return args_blame(flag, error);
    if (*count < least || *count > most)
        return fail(error, "--%s: %s is outside the limits, %" PRIu64 " to %" PRIu64, flag, text,
                    least, most);
    return true;
}

static bool find_choice(const Flag *flag, const char *typed, int *index, GError **error)
{
    for (*index = 0; flag->choices[*index]; ++*index)
        if (g_ascii_strcasecmp(flag->choices[*index], typed) == 0)
            return true;
    g_autofree char *suggestion = text_suggestion(typed, flag->choices);
    g_autofree char *all = g_strjoinv(", ", (char **)flag->choices);
    return fail(error, "--%s: '%s'%s is not one of %s", flag->name, typed, suggestion, all);
}

bool args_choice(const Args *args, const char *flag, int *index, GError **error)
{
    const char *text = args_text(args, flag);
    return !text || find_choice(command_flag(args->command, flag, NULL), text, index, error);
}

GArray *args_choices(const Args *args, const char *name, const char *fallback, GError **error)
{
    const Flag *flag = command_flag(args->command, name, NULL);
    const char *text = args_text(args, name);
    g_auto(GStrv) items = g_strsplit_set(text ? text : fallback, ", ", -1);
    g_autoptr(GArray) indices = g_array_new(FALSE, FALSE, sizeof(int));
    uint64_t taken = 0;
    for (char **item = items; *item; item++) {
        int index = 0;
        if (!**item)
            continue;
        if (!find_choice(flag, *item, &index, error))
            return NULL;
        if (!(taken >> index & 1))
            g_array_append_val(indices, index);
        taken |= UINT64_C(1) << index;
    }
    if (indices->len == 0) {
        fail(error, "--%s: the list is empty", name);
        return NULL;
    }
    return g_steal_pointer(&indices);
}

bool flag_accepts(const Flag *flag, const char *value, GError **error)
{
    double seconds = 0;
    if (strcmp(flag->value, "DURATION") == 0)
        return parse_duration(value, &seconds, error) || args_blame(flag->name, error);
    /* Aliases and files are models too; args_models checks them. */
    if (flag->choices == MODEL_NAMES)
        return true;
    g_auto(GStrv) items = g_strsplit_set(value, ", ", -1);
    int index = 0;
    for (char **item = items; *item && flag->choices; item++)
        if (**item && !find_choice(flag, *item, &index, error))
            return false;
    return true;
}
