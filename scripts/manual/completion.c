#include "manual.h"

#include "cli/inventory/catalogue.h"

#include <string.h>

/* What may be typed as a command's operands. */
typedef struct {
    GString *names;    /* separated by spaces */
    GString *patterns; /* of files, separated by '|' */
} Operands;

static void operands_clear(Operands *operands)
{
    g_string_free(operands->names, TRUE);
    g_string_free(operands->patterns, TRUE);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Operands, operands_clear)

static void append_item(GString *list, const char *separator, const char *item)
{
    if (item)
        g_string_append_printf(list, "%s%s", list->len > 0 ? separator : "", item);
}

static Operands operands_of(const Command *command)
{
    static const struct {
        const char *word; /* in the command's usage */
        const char *subject;
        const char *name;
        const char *pattern;
    } OFFERS[] = {
        {"LOCK", "lock", NULL, "*.c|*.h|*.cc|*.cpp|*.hpp"},
        {"PROGRAM", "", NULL, "*.c|*.cc|*.cpp"},
        {"TEST", "test", NULL, "*.litmus|@*"},
        {"NAME", "scenario", NULL, NULL},
        {"DIR", "", NULL, "*.jsonl"},
        {"locks", "lock", "locks", NULL},
        {"tests", "test", "tests", NULL},
        {"scenarios", "", "scenarios", NULL},
    };
    g_autoptr(json_t) records = catalogue_records(NULL);
    Operands operands = {g_string_new(NULL), g_string_new(NULL)};
    for (size_t i = 0; i < G_N_ELEMENTS(OFFERS); i++) {
        if (!command_takes(command, OFFERS[i].word))
            continue;
        append_item(operands.names, " ", OFFERS[i].name);
        append_item(operands.patterns, "|", OFFERS[i].pattern);
        size_t index = 0;
        const json_t *record = NULL;
        json_array_foreach (records, index, record)
            if (record_is(record, "subject", OFFERS[i].subject))
                append_item(operands.names, " ", record_text(record, "name"));
    }
    return operands;
}

static const char BASH_HELPERS[] =
    "# Completion of fenceline for bash.\n\n"
    "# Offers the words of $1 after the last comma, in either letter case.\n"
    "_fenceline_words() {\n"
    "    local typed=${current##*,} word\n"
    "    for word in $1; do\n"
    "        [[ ${word,,} != \"${typed,,}\"* ]] || COMPREPLY+=(\"${current%\"$typed\"}$word\")\n"
    "    done\n"
    "}\n\n"
    "# Offers folders, and the files whose names match a pattern in $1.\n"
    "_fenceline_files() {\n"
    "    local path\n"
    "    compopt -o filenames 2>/dev/null\n"
    "    while IFS= read -r path; do\n"
    "        [[ ! -d ${path/#\\~/$HOME} && ${path##*/} != @($1) ]] || COMPREPLY+=(\"$path\")\n"
    "    done < <(compgen -f -- \"$current\")\n"
    "}\n\n"
    "_fenceline() {\n"
    "    local current=${COMP_WORDS[COMP_CWORD]} previous=${COMP_WORDS[COMP_CWORD - 1]}\n"
    "    COMPREPLY=()\n"
    "    [[ $previous != = ]] || previous=${COMP_WORDS[COMP_CWORD - 2]}\n"
    "    [[ $current != = ]] || current=\n"
    "    case $COMP_CWORD:${COMP_WORDS[1]}:$previous:$current in\n";

static void print_bash_value(const Command *command, const Flag *flag)
{
    printf("    *:%s:%s%s:*) ", command->name, flag_dashes(flag->name), flag->name);
    if (flag->choices) {
        g_autofree char *choices = flag_choices(command, flag, " ");
        printf("_fenceline_words '%s' ", choices);
    } else if (strcmp(flag->value, "DIR") == 0 || strcmp(flag->value, "FILE") == 0) {
        printf("_fenceline_files '%s' ", strcmp(flag->value, "FILE") == 0 ? "*" : "");
    }
    puts(";;");
}

static void print_bash_command(const Command *command)
{
    g_autoptr(GPtrArray) flags = command_flags(command);
    g_autoptr(GString) names = g_string_new("--help");
    for (guint i = 0; i < flags->len; i++) {
        const Flag *flag = flags->pdata[i];
        g_string_append_printf(names, " %s%s", flag_dashes(flag->name), flag->name);
        if (flag->value)
            print_bash_value(command, flag);
    }
    printf("    *:%s:*:-*) _fenceline_words '%s' ;;\n", command->name, names->str);
    g_auto(Operands) operands = operands_of(command);
    printf("    *:%s:*) _fenceline_words '%s'", command->name, operands.names->str);
    if (operands.patterns->len > 0)
        printf("; _fenceline_files '%s'", operands.patterns->str);
    puts(" ;;");
}

void write_bash_completion(void)
{
    fputs(BASH_HELPERS, stdout);
    fputs("    1:* | 2:help:*) _fenceline_words '--help --version", stdout);
    for (const Command *const *command = COMMANDS; *command; command++)
        printf(" %s", (*command)->name);
    puts("' ;;");
    for (const Command *const *command = COMMANDS; *command; command++)
        print_bash_command(*command);
    puts("    esac\n}\n\ncomplete -F _fenceline fenceline");
}

static void print_zsh_word(const char *word)
{
    g_autofree char *quoted = g_shell_quote(word);
    printf(" \\\n            %s", quoted);
}

static void print_zsh_flag(const Command *command, const Flag *flag)
{
    bool list = g_strcmp0(flag->value, "LIST") == 0;
    g_autoptr(GString) help = g_string_new(flag->help);
    g_string_replace(help, "]", "\\]", 0);
    g_autoptr(GString) form = g_string_new(list ? "*" : "");
    const char *joiner = flag->name[1] ? "=" : "+";
    g_string_append_printf(form, "%s%s%s[%s]", flag_dashes(flag->name), flag->name,
                           flag->value ? joiner : "", help->str);
    if (flag->value)
        g_string_append_printf(form, ":%s:", flag->value);
    if (flag->choices) {
        g_autofree char *choices = flag_choices(command, flag, " ");
        g_string_append_printf(form, list ? "_sequence compadd - %s" : "(%s)", choices);
    } else if (g_strcmp0(flag->value, "DIR") == 0) {
        g_string_append(form, "_files -/");
    } else if (g_strcmp0(flag->value, "FILE") == 0) {
        g_string_append(form, "_files");
    }
    print_zsh_word(form->str);
}

static void print_zsh_command(const Command *command)
{
    printf("    %s)\n        _arguments -S '--help[Show the flags and examples]'", command->name);
    g_autoptr(GPtrArray) flags = command_flags(command);
    for (guint i = 0; i < flags->len; i++)
        print_zsh_flag(command, flags->pdata[i]);
    g_auto(Operands) operands = operands_of(command);
    if (operands.names->len > 0 || operands.patterns->len > 0) {
        g_autofree char *form = g_strdup_printf("*:operand:{_fenceline_operands '%s' %s}",
                                                operands.patterns->str, operands.names->str);
        print_zsh_word(form);
    }
    puts(" ;;");
}

void write_zsh_completion(void)
{
    fputs("#compdef fenceline\n\n"
          "# Offers the files that match a pattern in $1, and the other words in either case.\n"
          "_fenceline_operands() {\n"
          "    local missed=1\n"
          "    compadd -M 'm:{a-zA-Z}={A-Za-z}' -- \"${@:2}\" && missed=0\n"
          "    [[ -n $1 ]] && _files -g \"($1)(-.)\" && missed=0\n"
          "    return missed\n"
          "}\n\n"
          "if ((CURRENT == 2)) || [[ $words[2] == help ]]; then\n"
          "    local -a subcommands=(",
          stdout);
    for (const Command *const *command = COMMANDS; *command; command++) {
        g_autofree char *entry = g_strconcat((*command)->name, ":", (*command)->summary, NULL);
        print_zsh_word(entry);
    }
    puts(")\n"
         "    [[ $PREFIX != -* ]] || subcommands=('--help:List the commands' "
         "'--version:Print the version')\n"
         "    _describe command subcommands\n"
         "    return\n"
         "fi\n\n"
         "shift words\n((CURRENT--))\ncase $words[1] in");
    for (const Command *const *command = COMMANDS; *command; command++)
        print_zsh_command(*command);
    puts("esac");
}
