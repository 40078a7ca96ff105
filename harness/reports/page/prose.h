/* The report's sentences, which are kept in embedded/prose/. */
#pragma once

#include "reports/page/page.h"

/* `template` with each {name} replaced by its value. `values` holds a name, its value, and so on
 * up to a NULL. The caller frees the result. */
char *template_fill(const char *template, const char *const *values);

/* The passage under "[key]", on one line, filled from the names and values that follow. */
#define prose(key, ...) prose_fill(key, (const char *const[]){__VA_ARGS__ __VA_OPT__(, ) NULL})
char *prose_fill(const char *key, const char *const *values);

/* The same as a paragraph of the page. */
#define page_prose(page, ...) page_take_paragraph(page, prose(__VA_ARGS__))
void page_take_paragraph(Page *page, char *text);

/* "a, b and c", or with more than `limit` words "a, b and 7 more". The caller frees it. */
char *prose_list(const GPtrArray *words, guint limit);
