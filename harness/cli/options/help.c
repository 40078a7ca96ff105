#include "cli/options/help.h"

#include "cli/commands.h"
#include "memory/fence.h"
#include "memory/model.h"

#include <string.h>

enum { TERM_WIDTH = 20, LINE_WIDTH = 80 };

const Placeholder PLACEHOLDERS[] = {
    {"LOCK", "A built-in name, or a C or C++ file or header"},
    {"PROGRAM", "A C or C++ file with main"},
    {"TEST", "A built-in name, a .litmus file, a folder of them, or a list file whose name "
             "starts with @"},
    {"LIST", "Comma-separated values; numbers may be ranges, as in 0,2-5 or 0-14:2"},
    {"DURATION", "A number and a unit (ns, us, ms, s, min or h), as in 250ms, 1.5s or 1m30s"},
    {NULL, NULL},
};

bool command_takes(const Command *command, const char *word)
{
    return command->operands && strstr(command->operands, word);
}

char *command_usage(const Command *command)
{
    const char *operands = command->operands ? command->operands : "";
    return g_strconcat("fenceline ", command->name, " ", operands, *operands ? " " : "",
                       "[FLAG...]", NULL);
}

char *flag_usage(const Flag *flag)
{
    return g_strconcat(flag_dashes(flag->name), flag->name, flag->value ? " " : NULL, flag->value,
                       NULL);
}

static bool choice_applies(const Command *command, const Flag *flag, int index)
{
    bool runs_code = command_takes(command, "LOCK") || command_takes(command, "PROGRAM");
    bool takes_tests = command_takes(command, "TEST") || !runs_code;
    if (flag->choices == FENCE_NAMES)
        return (runs_code && fence_applies((Fence)index, FENCED_LOCK, NULL)) ||
               (takes_tests && fence_applies((Fence)index, FENCED_C_TEST, NULL));
    return flag->choices != MODEL_NAMES || takes_tests || model_runs_code((Model)index);
}

char *flag_choices(const Command *command, const Flag *flag, const char *separator)
{
    GString *text = g_string_new(NULL);
    for (int i = 0; flag->choices[i]; i++)
        if (choice_applies(command, flag, i))
            g_string_append_printf(text, "%s%s", text->len ? separator : "", flag->choices[i]);
    return g_string_free(text, FALSE);
}

char *flag_description(const Command *command, const Flag *flag)
{
    GString *text = g_string_new(flag->help);
    if (flag->choices) {
        g_autofree char *choices = flag_choices(command, flag, ", ");
        g_string_append_printf(text, ". Values: %s", choices);
    }
    if (flag->fallback)
        g_string_append_printf(text, " (default %s)", flag->fallback);
    return g_string_free(text, FALSE);
}

void help_overview(FILE *stream)
{
    fputs("Fenceline runs locks and memory-ordering tests on this CPU and in memory models.\n\n"
          "Usage: fenceline COMMAND [ARGUMENT...]\n\nCommands:\n",
          stream);
    for (const Command *const *command = COMMANDS; *command; command++)
        fprintf(stream, "  %-9s %s\n", (*command)->name, (*command)->summary);
    fputs("\nExamples:\n"
          "  fenceline study\n"
          "  fenceline lock peterson --hunt\n"
          "  fenceline explain peterson --model tso --fence none\n\n"
          "`fenceline COMMAND --help` gives a command's flags; --version gives the version.\n"
          "Exit codes: 0 as expected, 1 a result contradicts what is expected, 2 bad input.\n",
          stream);
}

/* Prints `term`, and beside it `text` wrapped into a column. */
static void print_entry(const char *term, const char *text)
{
    g_auto(GStrv) words = g_strsplit(text, " ", -1);
    int column = printf("  %-*s ", TERM_WIDTH, term);
    for (char **word = words; *word; word++) {
        if (word != words && column + 1 + (int)strlen(*word) > LINE_WIDTH)
            column = printf("\n  %-*s ", TERM_WIDTH, "") - 1;
        column += printf(" %s", *word);
    }
    putchar('\n');
}

static bool uses_placeholder(const Command *command, const GPtrArray *flags, const char *word)
{
    for (guint i = 0; i < flags->len; i++)
        if (g_strcmp0(((const Flag *)flags->pdata[i])->value, word) == 0)
            return true;
    return command_takes(command, word);
}

void help_command(const Command *command)
{
    g_autofree char *usage = command_usage(command);
    g_autoptr(GPtrArray) flags = command_flags(command);
    printf("%s\n\nUsage: %s\n", command->summary, usage);
    for (const Placeholder *placeholder = PLACEHOLDERS; placeholder->word; placeholder++)
        if (uses_placeholder(command, flags, placeholder->word))
            print_entry(placeholder->word, placeholder->meaning);
    puts("\nFlags:");
    for (guint i = 0; i < flags->len; i++) {
        g_autofree char *term = flag_usage(flags->pdata[i]);
        g_autofree char *description = flag_description(command, flags->pdata[i]);
        print_entry(term, description);
    }
    puts("\nExamples:");
    for (const char *const *example = command->examples; *example; example++)
        printf("  %s\n", *example);
}
