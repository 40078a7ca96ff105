/* Tables as markup, in which every cell stays text. The caller frees each result. */
#pragma once

#include "reports/format/table.h"

char *table_html(const Table *table);
char *table_markdown(const Table *table);

/* A tabular that needs the booktabs package. */
char *table_latex(const Table *table);
