/* A table of plain text, escaped for whichever format it is written in. */
#pragma once

#include <glib.h>
#include <stdio.h>

typedef enum { TONE_PLAIN, TONE_GOOD, TONE_NOTABLE, TONE_BAD, TONE_FAINT } Tone;

typedef struct {
    char *text;
    Tone tone;
} Cell;

typedef struct {
    GPtrArray *headings;
    GArray *right_aligned; /* a gboolean a column */
    GArray *cells;         /* Cell, row by row */
} Table;

/* Headings up to a NULL. One that starts with '>' marks a right-aligned column. */
Table *table_new(const char *heading, ...) G_GNUC_NULL_TERMINATED;
void table_add_column(Table *table, const char *heading);
void table_free(Table *table);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Table, table_free)

/* Cells fill each row from the left. */
void table_add(Table *table, Tone tone, const char *format, ...) G_GNUC_PRINTF(3, 4);

guint table_rows(const Table *table);
const Cell *table_cell(const Table *table, guint row, guint column);

/* Aligned columns; coloured only on a terminal, and never under NO_COLOR. */
void table_print(const Table *table, FILE *stream);

/* One piece of text under the same colour rules, with control characters made visible. */
void print_toned(FILE *stream, Tone tone, const char *text);
