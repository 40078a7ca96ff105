/* The program halves of `check` and `explain`. Both expect session_begin to have been called. */
#pragma once

#include "cli/session/session.h"

/* Emits a record for each file (char *), model and --fence value. */
bool check_programs(Session *session, const Args *args, const GPtrArray *paths, GError **error);

bool explain_program(Session *session, const Args *args, const char *path, GError **error);
