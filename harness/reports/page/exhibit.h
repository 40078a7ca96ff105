/* Figures and tables whose captions are passages of embedded/prose/. */
#pragma once

#include "reports/draw/chart.h"
#include "reports/page/prose.h"

/* Each takes the caption, as prose() returns it. */
void exhibit_figure(Page *page, Figure *figure, char *caption);
void exhibit_chart(Page *page, const Chart *chart, char *caption);
void exhibit_table(Page *page, const char *name, const Table *table, char *caption);

void table_add_text(Table *table, const char *text);
void table_add_cell(Table *table, Cell cell);

/* A left-aligned column whose heading may be any text. */
void table_add_named_column(Table *table, const char *name);

/* Adds the column "<group>: <heading>". Either may be any text. */
void table_add_grouped_column(Table *table, const char *group, const char *heading, bool numeric);
