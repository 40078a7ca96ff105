/* Failures of a build that are the machine's fault and not the source's: no compiler, a full disk,
 * no memory. They say nothing about the subject, so a resumed run tries it again. */
#pragma once

#include "base/error.h"

bool is_machine_fault(const GError *error);

/* Marks *error as the machine's fault, and returns false. */
bool blame_machine(GError **error);

/* The same, if the compiler's message in *error names such a cause. */
void blame_machine_if_named(GError **error);

/* Puts "<label> does not compile:" before *error, or words that clear the source if it is the
 * machine's fault. Returns false. */
bool blame_build(const char *label, GError **error);
