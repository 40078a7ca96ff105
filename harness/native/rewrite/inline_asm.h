/* Turns an inline assembly statement into C that the instrumentation can see. */
#pragma once

#include "native/rewrite/tokens.h"

/* `open` is the parenthesis after `asm` and its qualifiers. Appends one expression with no line
 * break in it: the same effect in builtins, or else a refusal that names the instruction. False,
 * with nothing appended, if there is no instruction and the statement can stay. */
bool inline_asm_translate(const Token *open, GString *out);
