#include "cli/options/experiment.h"

#include "base/files.h"
#include "base/text.h"
#include "records/store.h"

#include <string.h>

static const char *const DELIVERY_FLAGS[] = {"out", "json", "resume", "shard", "experiment", NULL};
static const char *const SUBJECT_KEYS[] = {"subject", "lock", "test", "scenario", NULL};
static const char BLANKS[] = " \t\f\v";
static const char *const YES[] = {"yes", "true", "on", "1", "", NULL};
static const char *const NO[] = {"no", "false", "off", "0", NULL};

static json_t *experiment_new(const Command *command)
{
    return json_pack("{s:s, s:[], s:{}}", "command", command->name, "operands", "flags");
}

/* The words after `--`. An experiment without any has no such field. */
static void add_program_word(json_t *experiment, const char *word)
{
    if (!json_object_get(experiment, "program"))
        json_object_set_new(experiment, "program", json_array());
    json_array_append_new(json_object_get(experiment, "program"), json_text(word));
}

json_t *experiment_from_args(const Args *args)
{
    json_t *experiment = experiment_new(args->command);
    for (guint i = 0; i < args->operands->len; i++)
        json_array_append_new(json_object_get(experiment, "operands"),
                              json_text(args->operands->pdata[i]));
    for (guint i = 0; i < args->program->len; i++)
        add_program_word(experiment, args->program->pdata[i]);
    g_autoptr(GPtrArray) flags = command_flags(args->command);
    for (guint i = 0; i < flags->len; i++) {
        const char *name = ((const Flag *)flags->pdata[i])->name;
        if (args_given(args, name) && !g_strv_contains(DELIVERY_FLAGS, name))
            record_set_text(json_object_get(experiment, "flags"), name, args_text(args, name));
    }
    return experiment;
}

static void append_setting(GString *text, const char *key, const json_t *setting)
{
    const char *value = json_string_value(setting);
    bool bare = g_regex_match_simple("^[^\\s\"'#]([^\\n\\r#]*[^\\s#])?\\z", value, 0, 0);
    g_autofree char *quoted = text_c_literal(value);
    bool is_switch = !*value && strcmp(key, "program-word") != 0;
    g_string_append_printf(text, "%s = %s\n", key, is_switch ? "yes" : bare ? value : quoted);
}

char *experiment_text(const json_t *experiment)
{
    GString *text = g_string_new(NULL);
    g_string_append_printf(text, "# Run it again: fenceline %s --experiment THIS-FILE\n",
                           record_text(experiment, "command"));
    append_setting(text, "command", json_object_get(experiment, "command"));
    size_t index = 0;
    const char *key = NULL;
    json_t *value = NULL;
    json_array_foreach (json_object_get(experiment, "operands"), index, value)
        append_setting(text, "subject", value);
    json_object_foreach (json_object_get(experiment, "flags"), key, value)
        append_setting(text, key, value);
    json_array_foreach (json_object_get(experiment, "program"), index, value)
        append_setting(text, "program-word", value);
    return g_string_free(text, FALSE);
}

/* A relative subject that is not in the current folder is looked for beside the file. */
static json_t *locate_subject(const char *path, const char *subject)
{
    g_autofree char *folder = g_path_get_dirname(path);
    g_autofree char *beside = g_build_filename(folder, subject, NULL);
    bool moved = strpbrk(subject, "./@") && !g_file_test(subject, G_FILE_TEST_EXISTS) &&
                 g_file_test(beside, G_FILE_TEST_EXISTS);
    return json_text(moved ? beside : subject);
}

static bool add_flag(json_t *flags, const Command *command, const char *key, const char *value,
                     GError **error)
{
    const Flag *flag = command_flag(command, key, error);
    if (!flag)
        return false;
    if (g_strv_contains(DELIVERY_FLAGS, flag->name))
        return fail(error, "--%s belongs on the command line, not in an experiment", flag->name);
    if (json_object_get(flags, flag->name))
        return fail(error, "'%s' is set twice", flag->name);
    g_autofree char *answer = g_ascii_strdown(value, -1);
    if (flag->value && !*value)
        return fail(error, "'%s' has no value", flag->name);
    if (flag->value && !flag_accepts(flag, value, error))
        return false;
    if (flag->value || g_strv_contains(YES, answer))
        record_set_text(flags, flag->name, flag->value ? value : "");
    else if (!g_strv_contains(NO, answer))
        return fail(error, "'%s' is yes or no, not '%s'", flag->name, value);
    return true;
}

/* Where a comment starts: at a '#' that begins a word. */
static const char *comment_in(const char *text)
{
    const char *cursor = text;
    while (*cursor && !(*cursor == '#' && (cursor == text || g_ascii_isspace(cursor[-1]))))
        cursor++;
    return cursor;
}

/* The value that `text` starts with: bare, in single quotes, or a C string literal. */
static char *read_value(const char *text, GError **error)
{
    char quote = *text;
    if (quote != '"' && quote != '\'')
        return g_strchomp(g_strndup(text, (size_t)(comment_in(text) - text)));
    const char *end = text + 1;
    for (; *end && *end != quote; end++)
        end += quote == '"' && *end == '\\' && end[1];
    const char *rest = *end ? end + 1 + strspn(end + 1, BLANKS) : NULL;
    if (!rest || (*rest && *rest != '#')) {
        fail(error, "a value that starts with %c must end with it", quote);
        return NULL;
    }
    g_autofree char *inside = g_strndup(text + 1, (size_t)(end - text) - 1);
    return quote == '"' ? g_strcompress(inside) : g_steal_pointer(&inside);
}

static bool parse_line(json_t *experiment, const Command *command, const char *path,
                       const char *line, GError **error)
{
    line += strspn(line, BLANKS);
    if (!*line || *line == '#')
        return true;
    line += strspn(line, "-");
    size_t length = strspn(line, G_CSET_a_2_z G_CSET_A_2_Z G_CSET_DIGITS "-_");
    const char *rest = line + length + strspn(line + length, BLANKS);
    bool has_value = *rest == '=' || *rest == ':';
    if (length == 0 || !(has_value || !*rest || *rest == '#'))
        return fail(error, "expected `key = value`");
    g_autofree char *key = g_strdelimit(g_ascii_strdown(line, (gssize)length), "_", '-');
    g_autofree char *value =
        read_value(has_value ? rest + 1 + strspn(rest + 1, BLANKS) : "", error);
    if (!value)
        return false;
    if (strcmp(key, "command") == 0)
        return g_ascii_strcasecmp(value, command->name) == 0 ||
               fail(error, "this experiment is for `fenceline %s`", value);
    if (strcmp(key, "program-word") == 0 && command->operands &&
        strstr(command->operands, "-- COMMAND")) {
        add_program_word(experiment, value);
        return true;
    }
    if (!g_strv_contains(SUBJECT_KEYS, key))
        return add_flag(json_object_get(experiment, "flags"), command, key, value, error);
    if (!command->operands || !*command->operands)
        return fail(error, "%s takes no %s", command->name, key);
    if (!*value)
        return fail(error, "'%s' has no value", key);
    json_array_append_new(json_object_get(experiment, "operands"), locate_subject(path, value));
    return true;
}

json_t *experiment_parse(const Command *command, const char *path, const char *text, GError **error)
{
    g_autoptr(json_t) experiment = experiment_new(command);
    g_auto(GStrv) lines = g_strsplit_set(text, "\n", -1);
    for (int i = 0; lines[i]; i++) {
        if (!parse_line(experiment, command, path, lines[i], error)) {
            g_prefix_error(error, "%s:%d: ", path, i + 1);
            return NULL;
        }
    }
    return g_steal_pointer(&experiment);
}

static bool apply(const json_t *experiment, Args *args, GError **error)
{
    size_t index = 0;
    const char *key = NULL;
    json_t *value = NULL;
    bool has_operands = args->operands->len > 0;
    json_array_foreach (json_object_get(experiment, "operands"), index, value)
        if (!has_operands && json_is_string(value))
            g_ptr_array_add(args->operands, g_strdup(json_string_value(value)));
    bool has_program = args->program->len > 0;
    json_array_foreach (json_object_get(experiment, "program"), index, value)
        if (!has_program && json_is_string(value))
            g_ptr_array_add(args->program, g_strdup(json_string_value(value)));
    json_object_foreach (json_object_get(experiment, "flags"), key, value) {
        const char *text = json_string_value(value);
        if (!args_given(args, key) && !args_set(args, key, text && *text ? text : NULL, error))
            return false;
    }
    return true;
}

static bool apply_recorded(const json_t *machine, const char *path, Args *args, GError **error)
{
    const json_t *experiment = json_object_get(machine, "experiment");
    if (!experiment)
        return fail(error, "%s: does not start with a machine record that holds an experiment",
                    path);
    if (!record_is(experiment, "command", args->command->name))
        return fail(error, "%s: this run was made by `fenceline %s`", path,
                    record_text(experiment, "command"));
    return apply(experiment, args, error);
}

static bool apply_file(const char *path, Args *args, GError **error)
{
    if (g_file_test(path, G_FILE_TEST_IS_DIR) || has_suffix(path, ".jsonl")) {
        g_autoptr(json_t) records = store_read(path, NULL, error);
        return records && apply_recorded(json_array_get(records, 0), path, args, error);
    }
    g_autofree char *text = text_read(path, error);
    g_autoptr(json_t) experiment = text ? experiment_parse(args->command, path, text, error) : NULL;
    return experiment && apply(experiment, args, error);
}

static bool apply_resumed(const char *folder, Args *args, GError **error)
{
    g_autoptr(json_t) records = store_read(folder, NULL, error);
    const json_t *machine = json_array_get(records, 0);
    if (!machine)
        return records != NULL;
    if (!apply_recorded(machine, folder, args, error))
        return false;
    g_autoptr(json_t) asked = experiment_from_args(args);
    if (!json_equal(asked, json_object_get(machine, "experiment")))
        return fail(error,
                    "%s was started with other settings; leave them out to take them from "
                    "the run (its experiment.txt lists them)",
                    folder);
    return true;
}

bool experiment_complete_args(Args *args, GError **error)
{
    if (args_given(args, "experiment") && !apply_file(args_text(args, "experiment"), args, error))
        return false;
    if (!args_given(args, "resume"))
        return true;
    if (!args_given(args, "out"))
        return fail(error, "--resume needs the run's folder: --resume --out DIR");
    const char *folder = args_text(args, "out");
    return !store_exists(folder) || apply_resumed(folder, args, error);
}
