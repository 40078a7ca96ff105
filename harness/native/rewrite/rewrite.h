/* Rewrites what the instrumentation cannot see, inline assembly and machine intrinsics, into C
 * that it can, or into a refusal that takes effect only if a thread gets there. */
#pragma once

#include "base/error.h"

/* Takes preprocessed C and keeps its line numbers. The caller frees the result. */
char *rewrite_for_checking(const char *preprocessed);

/* The same text less its inline assembly: not fit to run, but any host can compile it. */
char *rewrite_without_assembly(const char *preprocessed);

/* Fails at the first bit-field outside the system's headers. A store to one also reads its
 * neighbours, and no hook shows that. */
bool refuse_bit_fields(const char *preprocessed, GError **error);
