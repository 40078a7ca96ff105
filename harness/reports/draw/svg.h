/* Drawn figures, made fit to stand inside a page. */
#pragma once

/* The <svg> element of the file at `path`, with its ids made unique by `prefix`. NULL when the file
 * is missing or cut short. The caller frees it. */
char *svg_inline(const char *path, const char *prefix);
