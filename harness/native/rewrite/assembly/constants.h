/* The assembler's constant expressions, such as (1<<8) or ~0x100. */
#pragma once

#include <stdint.h>

/* Reads as long an expression of numbers as `text` starts with. Returns what follows, or NULL. */
const char *asm_read_constant(const char *text, int64_t *value);
