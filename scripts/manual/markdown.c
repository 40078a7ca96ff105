#include "manual.h"

#include "records/record.h"

#include <string.h>

static void print_escaped(const char *text, const char *special)
{
    for (; *text; text++)
        printf("%s%c", strchr(special, *text) ? "\\" : "", *text);
}

static void print_row(const char *term, const char *meaning)
{
    fputs("| `", stdout);
    print_escaped(term, "|");
    fputs("` | ", stdout);
    print_escaped(meaning, "|*<~\\");
    puts(" |");
}

/* The flag's row, which is the same text for the commands that share it. The caller frees it. */
static char *row_of(const Command *command, const Flag *flag)
{
    g_autofree char *term = flag_usage(flag);
    g_autofree char *description = flag_description(command, flag);
    return g_strconcat(term, "\n", description, NULL);
}

/* Each row, with the names of the commands that have it. */
static json_t *commands_by_row(void)
{
    json_t *rows = json_object();
    for (const Command *const *command = COMMANDS; *command; command++) {
        g_autoptr(GPtrArray) flags = command_flags(*command);
        for (guint i = 0; i < flags->len; i++) {
            g_autofree char *row = row_of(*command, flags->pdata[i]);
            const char *earlier = record_text(rows, row);
            g_autofree char *names =
                g_strconcat(earlier, *earlier ? ", " : "", (*command)->name, NULL);
            record_set_text(rows, row, names);
        }
    }
    return rows;
}

static void print_flag(const char *row)
{
    g_auto(GStrv) parts = g_strsplit(row, "\n", 2);
    print_row(parts[0], parts[1]);
}

/* The flags that exactly these commands have. */
static void print_flags_of(json_t *rows, const char *commands)
{
    const char *row = NULL;
    json_t *names = NULL;
    const char *heading = "\n| flag | meaning |\n|---|---|\n";
    json_object_foreach (rows, row, names) {
        if (!g_str_equal(json_string_value(names), commands))
            continue;
        fputs(heading, stdout);
        heading = "";
        print_flag(row);
    }
}

static void print_shared_flags(json_t *rows)
{
    g_autoptr(GHashTable) printed = g_hash_table_new(g_str_hash, g_str_equal);
    const char *row = NULL;
    json_t *names = NULL;
    puts("\n## Shared flags");
    json_object_foreach (rows, row, names) {
        const char *commands = json_string_value(names);
        if (!strchr(commands, ',') || !g_hash_table_add(printed, (void *)commands))
            continue;
        printf("\nFor %s:\n", commands);
        print_flags_of(rows, commands);
    }
}

static void print_command(json_t *rows, const Command *command)
{
    g_autofree char *usage = command_usage(command);
    printf("\n## %s\n\n`%s`\n\n%s.\n", command->name, usage, command->summary);
    print_flags_of(rows, command->name);
}

void write_markdown(void)
{
    g_autoptr(json_t) rows = commands_by_row();
    printf("<!-- Written by `make docs` from the Command tables in harness/cli. -->\n"
           "# Commands\n\n%s\n`fenceline COMMAND --help` lists all of a command's flags, with "
           "examples.\n",
           INTRODUCTION);
    for (const Command *const *command = COMMANDS; *command; command++)
        print_command(rows, *command);
    print_shared_flags(rows);
    for (const Glossary *glossary = GLOSSARIES; glossary->title; glossary++) {
        printf("\n## %s\n\n| %s | meaning |\n|---|---|\n", glossary->title, glossary->term);
        for (const Placeholder *entry = glossary->entries; entry->word; entry++)
            print_row(entry->word, entry->meaning);
    }
}
