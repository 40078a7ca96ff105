#pragma once

#include "cli/options/args.h"

/* In the order that help lists them, ended by NULL. */
extern const Command *const COMMANDS[];

/* The command of that name; or NULL, with the nearest name in the error. */
const Command *command_named(const char *name, GError **error);

extern const Command COMMAND_STUDY;
extern const Command COMMAND_LOCK;
extern const Command COMMAND_APP;
extern const Command COMMAND_LITMUS;
extern const Command COMMAND_SURVEY;
extern const Command COMMAND_GENERATE;
extern const Command COMMAND_EXPORT;
extern const Command COMMAND_CHECK;
extern const Command COMMAND_FENCES;
extern const Command COMMAND_ORDERS;
extern const Command COMMAND_EXPLAIN;
extern const Command COMMAND_STRESS;
extern const Command COMMAND_SCENARIO;
extern const Command COMMAND_MACHINE;
extern const Command COMMAND_REPORT;
extern const Command COMMAND_COMPARE;
extern const Command COMMAND_LIST;
