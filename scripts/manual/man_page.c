#include "manual.h"

/* One line of roff that shows `text` as it is, so that examples can be pasted into a shell. */
static void print_line(const char *prefix, const char *text)
{
    static const char *const ESCAPES[128] = {
        ['\\'] = "\\e",  ['-'] = "\\-",   ['\''] = "\\(aq", ['"'] = "\\(dq",
        ['`'] = "\\(ga", ['~'] = "\\(ti", ['^'] = "\\(ha"};
    printf("%s\\&", prefix);
    for (; *text; text = g_utf8_next_char(text)) {
        gunichar character = g_utf8_get_char(text);
        if (character >= G_N_ELEMENTS(ESCAPES))
            printf("\\[u%04X]", character);
        else if (ESCAPES[character])
            fputs(ESCAPES[character], stdout);
        else
            putchar(*text);
    }
    putchar('\n');
}

static void print_entry(const char *term, const char *meaning)
{
    print_line(".TP\n.B ", term);
    print_line("", meaning);
}

static void print_command(const Command *command)
{
    g_autofree char *usage = command_usage(command);
    print_line(".SS ", usage);
    print_line("", command->summary);
    g_autoptr(GPtrArray) flags = command_flags(command);
    for (guint i = 0; i < flags->len; i++) {
        g_autofree char *term = flag_usage(flags->pdata[i]);
        g_autofree char *description = flag_description(command, flags->pdata[i]);
        print_entry(term, description);
    }
    puts(".PP\nExamples:\n.RS 2\n.EX");
    for (const char *const *example = command->examples; *example; example++)
        print_line("", *example);
    puts(".EE\n.RE");
}

void write_man_page(void)
{
    puts(".TH FENCELINE 1 \"\" \"Fenceline " FENCELINE_VERSION "\" \"User Commands\"\n"
         ".nh\n.ad l\n"
         ".SH NAME\nfenceline \\- run and model-check locks and memory-ordering tests\n"
         ".SH SYNOPSIS\n.B fenceline\n.I COMMAND\n.RI [ ARGUMENT ...]\n.br\n"
         ".B fenceline\n.RI [ COMMAND ]\n.B \\-\\-help\n.br\n.B fenceline \\-\\-version\n"
         ".SH DESCRIPTION");
    print_line("", INTRODUCTION);
    puts(".SH COMMANDS");
    for (const Command *const *command = COMMANDS; *command; command++)
        print_command(*command);
    for (const Glossary *glossary = GLOSSARIES; glossary->title; glossary++) {
        g_autofree char *title = g_ascii_strup(glossary->title, -1);
        print_line(".SH ", title);
        for (const Placeholder *entry = glossary->entries; entry->word; entry++)
            print_entry(entry->word, entry->meaning);
    }
    puts(".SH SEE ALSO\n.BR taskset (1),\n.BR gnuplot (1),\n.BR dot (1)\n"
         ".PP\nThe full manual is in\n.I share/doc/fenceline\nunder the installation's prefix.");
}
