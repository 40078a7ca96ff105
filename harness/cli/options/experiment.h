/* An experiment is a command's operands and flags, without those that only say where output goes.
 * It is kept in the machine record, and as `key = value` lines in a file. */
#pragma once

#include "cli/options/args.h"
#include "records/record.h"

json_t *experiment_from_args(const Args *args);

/* The experiment as a file's text. The caller frees it. */
char *experiment_text(const json_t *experiment);

/* Reads a file's decoded text; errors name `path`. NULL on failure. */
json_t *experiment_parse(const Command *command, const char *path, const char *text,
                         GError **error);

/* Fills in what was not typed from --experiment, and under --resume from the run in --out. Fails if
 * what was typed contradicts the run being resumed. */
bool experiment_complete_args(Args *args, GError **error);
