/* The litmus-test halves of `check` and `explain`. Both read the flags "model", "fence" and (for
 * `check`) "format" as text, with no default, expect session_begin to have been called, and print
 * their own tables. A bad file goes to session_bad_input; false means the command must stop. */
#pragma once

#include "cli/session/session.h"

/* `operands` (char *) are built-in names, files, folders and @ lists, as typed. NULL stands for
 * every built-in test. A folder without .litmus files is an error only if it has no .c file. */
bool check_tests(Session *session, const Args *args, const GPtrArray *operands, GError **error);

bool explain_test(Session *session, const Args *args, const char *operand, GError **error);
