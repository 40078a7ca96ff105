/* report.html as it is put together. Every text is escaped, except where it is called `html`. */
#pragma once

#include "reports/draw/figure.h"
#include "reports/format/table.h"

typedef struct Page Page;

Page *page_new(void);
void page_free(Page *page);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Page, page_free)

/* Marks the sections, figures and tables that follow as those of one machine among several. */
void page_set_machine(Page *page, const char *machine);

/* Starts a section, which the table of contents lists; page_heading starts a part of one. */
void page_section(Page *page, const char *title);
void page_heading(Page *page, const char *title);

void page_paragraph(Page *page, const char *format, ...) G_GNUC_PRINTF(2, 3);

/* The format is markup, and the arguments are escaped. */
void page_html(Page *page, const char *html, ...) G_GNUC_PRINTF(2, 3);

/* Takes the figure, and does nothing with NULL. `caption` may be NULL. */
void page_figure(Page *page, Figure *figure, const char *caption);

/* Shows the table, with a search box when it is long, and exports it as tables/<name>.md and .tex.
 * Does nothing with a table that has no rows. `caption` may be NULL. */
void page_table(Page *page, const char *name, const Table *table, const char *caption);

/* Draws the figures and writes everything into `folder`. What only cost a figure is added to
 * `warnings`, an array that frees its strings. */
bool page_save(Page *page, const char *folder, unsigned formats, GPtrArray *warnings,
               GError **error);
