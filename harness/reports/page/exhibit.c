#include "reports/page/exhibit.h"

void exhibit_figure(Page *page, Figure *figure, char *caption)
{
    page_figure(page, figure, caption);
    g_free(caption);
}

void exhibit_chart(Page *page, const Chart *chart, char *caption)
{
    exhibit_figure(page, chart_figure(chart), caption);
}

void exhibit_table(Page *page, const char *name, const Table *table, char *caption)
{
    page_table(page, name, table, caption);
    g_free(caption);
}

void table_add_text(Table *table, const char *text)
{
    table_add(table, TONE_PLAIN, "%s", text);
}

void table_add_cell(Table *table, Cell cell)
{
    table_add(table, cell.tone, "%s", cell.text);
}

void table_add_named_column(Table *table, const char *name)
{
    g_autofree char *spaced = g_strconcat(*name == '>' ? " " : "", name, NULL);
    table_add_column(table, spaced);
}

void table_add_grouped_column(Table *table, const char *group, const char *heading, bool numeric)
{
    g_autofree char *both = g_strconcat(numeric ? ">" : "", group, ": ", heading, NULL);
    table_add_column(table, both);
}
