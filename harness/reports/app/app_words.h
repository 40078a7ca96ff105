/* A program's command line, as a shell would take it. */
#pragma once

#include "records/record.h"

/* Quoted only where it must be. */
void append_shell_word(GString *command, const char *word);

/* The `command` of a record. The caller frees it. */
char *app_command_text(const json_t *record);
