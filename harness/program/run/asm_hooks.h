/* The compiler puts no hook before the accesses that inline assembly makes. */
#pragma once

/* Preprocessed text with a call of the runtime before each assembly statement that has operands or
 * clobbers. The instructions stay as they are. The caller frees it. */
char *with_asm_hooks(const char *preprocessed);
