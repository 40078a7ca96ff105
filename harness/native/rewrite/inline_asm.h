/* Turns an inline assembly statement into C that the instrumentation can see. */
#pragma once

#include "native/rewrite/tokens.h"

bool is_asm_keyword(const Token *token);

/* `open` is the parenthesis after `asm` and its qualifiers, and `body` the brace that opens the
 * function around it. Appends one expression with no line break in it: the same effect in builtins,
 * or else a refusal that names the instruction. With no `body`, it appends functions that refuse.
 * False, with nothing appended, if there is no instruction and the statement can stay. */
bool inline_asm_translate(const Token *body, const Token *open, GString *out);
