/* What a verdict must say about the assembly in a user's code. A mark is a string in the compiled
 * library, so assembly in an inline function that nothing calls leaves none. */
#pragma once

#include "memory/model.h"

enum {
    MARK_X86_ORDERING = 1, /* an x86 instruction or intrinsic accesses memory, or is a fence */
    /* C has no fence as weak as some barrier, and the one that stands for it orders more. */
    MARK_WIDENED_UNDER_RC11 = 2,
    MARK_WIDENED_UNDER_PSO = 4,
};

/* Appends the C statements that leave these marks. */
void write_marks(unsigned marks, GString *out);

/* Those that the library at this path has. */
unsigned assembly_marks(const char *library);

/* What a verdict under `model` does not cover, as one of its bounds; or NULL. */
const char *assembly_bound(unsigned marks, Model model);
