/* Graphviz's language. */
#pragma once

/* `text` as a quoted string in which it stays text. The caller frees it. */
char *dot_quote(const char *text);
