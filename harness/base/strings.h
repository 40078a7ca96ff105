/* Small operations on strings and lists of them. The caller frees each string returned. */
#pragma once

#include <glib.h>
#include <stdbool.h>

bool strings_contain(const GPtrArray *strings, const char *string);

/* Append unless an equal one is there. The first adds a copy; the second adds or frees `string`. */
void strings_add_once(GPtrArray *strings, const char *string);
void strings_take_once(GPtrArray *strings, char *string);

/* Line `number` of `text`, from 1, without the space around it. NULL with no text or no such line.
 */
char *stripped_line(const char *text, int number);

/* `text`, taken as bytes, with every match replaced. ^ and $ match at each line. */
char *regex_replaced(const char *text, const char *pattern, const char *replacement);

/* A C++ symbol as its source spells it. Any other, or any without a C++ library, stays as it is. */
char *demangled(const char *symbol);
