#pragma once

#include "cli/options/args.h"

#include <stdio.h>

/* A word that stands for an operand or a flag's value in a usage line. */
typedef struct {
    const char *word;
    const char *meaning;
} Placeholder;

/* Ended by a NULL word. */
extern const Placeholder PLACEHOLDERS[];

/* Whether `word` is in the command's operands, as LOCK is in "[LOCK...]". */
bool command_takes(const Command *command, const char *word);

/* "fenceline lock LOCK... [FLAG...]" and "--time DURATION". The caller frees them. */
char *command_usage(const Command *command);
char *flag_usage(const Flag *flag);

/* Those of its choices that this command does not refuse. The caller frees them. */
char *flag_choices(const Command *command, const Flag *flag, const char *separator);

/* The flag's help with its choices and default. The caller frees it. */
char *flag_description(const Command *command, const Flag *flag);

void help_overview(FILE *stream);
void help_command(const Command *command);
