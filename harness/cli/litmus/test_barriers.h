/* The litmus-test half of `fences`. */
#pragma once

#include "cli/session/session.h"

/* Takes every operand for a test, a folder or a list. It reads the flags "model", "fence",
 * "timeout" and "measure", and begins the session. */
bool fence_tests(Session *session, const Args *args, GError **error);
