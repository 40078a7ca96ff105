#include "reports/format/export.h"

#include <stdbool.h>

typedef struct {
    const char *from, *to;
} Escape;

typedef struct {
    const char *row_start, *separator, *row_end;
    const Escape *escapes; /* ended by a NULL `from` */
} Syntax;

static const Escape MARKDOWN_ESCAPES[] = {
    {"\\", "\\\\"}, {"|", "\\|"},   {"`", "\\`"}, {"*", "\\*"}, {"_", "\\_"},
    {"[", "\\["},   {"]", "\\]"},   {"~", "\\~"}, {"$", "\\$"}, {"<", "&lt;"},
    {">", "&gt;"},  {"&", "&amp;"}, {NULL, NULL},
};

/* '[' and '*' would be read as options of the line break before them. */
static const Escape LATEX_ESCAPES[] = {
    {"\\", "\\textbackslash{}"},
    {"{", "\\{"},
    {"}", "\\}"},
    {"$", "\\$"},
    {"&", "\\&"},
    {"#", "\\#"},
    {"%", "\\%"},
    {"_", "\\_"},
    {"^", "\\textasciicircum{}"},
    {"~", "\\textasciitilde{}"},
    {"<", "\\textless{}"},
    {">", "\\textgreater{}"},
    {"|", "\\textbar{}"},
    {"`", "\\textasciigrave{}"},
    {"\"", "\\texttt{\\char34}"},
    {"[", "{[}"},
    {"*", "{*}"},
    {"--", "-{}-"},
    {"–", "--"},
    {"×", "$\\times$"},
    {"µ", "$\\mu$"},
    {"≤", "$\\leq$"},
    {"≥", "$\\geq$"},
    {"→", "$\\to$"},
    {NULL, NULL},
};

static const Syntax MARKDOWN = {"| ", " | ", " |\n", MARKDOWN_ESCAPES};
static const Syntax LATEX = {"", " & ", " \\\\\n", LATEX_ESCAPES};

static bool right_aligned(const Table *table, guint column)
{
    return g_array_index(table->right_aligned, gboolean, column);
}

static void append_escaped(GString *out, const char *text, const Escape *escapes)
{
    while (*text) {
        const Escape *escape = escapes;
        while (escape->from && !g_str_has_prefix(text, escape->from))
            escape++;
        if (escape->from)
            g_string_append(out, escape->to);
        else
            g_string_append_c(out, g_ascii_iscntrl(*text) ? ' ' : *text);
        text += escape->from ? strlen(escape->from) : 1;
    }
}

/* Row 0 is the headings. */
static void append_rows(GString *out, const Table *table, guint first, guint last,
                        const Syntax *syntax)
{
    for (guint row = first; row <= last; row++) {
        for (guint column = 0; column < table->headings->len; column++) {
            g_string_append(out, column ? syntax->separator : syntax->row_start);
            append_escaped(out,
                           row ? table_cell(table, row - 1, column)->text
                               : table->headings->pdata[column],
                           syntax->escapes);
        }
        g_string_append(out, syntax->row_end);
    }
}

char *table_markdown(const Table *table)
{
    GString *out = g_string_new(NULL);
    append_rows(out, table, 0, 0, &MARKDOWN);
    for (guint column = 0; column < table->headings->len; column++)
        g_string_append(out, right_aligned(table, column) ? "|--:" : "|---");
    g_string_append(out, "|\n");
    append_rows(out, table, 1, table_rows(table), &MARKDOWN);
    return g_string_free(out, FALSE);
}

char *table_latex(const Table *table)
{
    GString *out = g_string_new("% Needs the booktabs package.\n\\begin{tabular}{");
    for (guint column = 0; column < table->headings->len; column++)
        g_string_append_c(out, right_aligned(table, column) ? 'r' : 'l');
    g_string_append(out, "}\n\\toprule\n");
    append_rows(out, table, 0, 0, &LATEX);
    g_string_append(out, "\\midrule\\relax\n");
    append_rows(out, table, 1, table_rows(table), &LATEX);
    g_string_append(out, "\\bottomrule\n\\end{tabular}\n");
    return g_string_free(out, FALSE);
}

static void append_html_cell(GString *out, const char *tag, Cell cell, bool number)
{
    enum { LONG_TEXT = 32 };
    static const char *const TONES[] = {
        [TONE_PLAIN] = "",   [TONE_GOOD] = " good",   [TONE_NOTABLE] = " notable",
        [TONE_BAD] = " bad", [TONE_FAINT] = " faint",
    };
    g_autofree char *text = g_markup_escape_text(cell.text, -1);
    g_autofree char *classes = g_strconcat(TONES[cell.tone], number ? " number" : "",
                                           strlen(cell.text) > LONG_TEXT ? " long" : "", NULL);
    g_string_append_printf(out, "<%s", tag);
    if (*classes)
        g_string_append_printf(out, " class=\"%s\"", classes + 1);
    g_string_append_printf(out, ">%s</%s>", text, tag);
}

char *table_html(const Table *table)
{
    GString *out = g_string_new("<table>\n<thead><tr>");
    for (guint column = 0; column < table->headings->len; column++)
        append_html_cell(out, "th", (Cell){table->headings->pdata[column], TONE_PLAIN},
                         right_aligned(table, column));
    g_string_append(out, "</tr></thead>\n<tbody>\n");
    for (guint row = 0; row < table_rows(table); row++) {
        g_string_append(out, "<tr>");
        for (guint column = 0; column < table->headings->len; column++)
            append_html_cell(out, "td", *table_cell(table, row, column),
                             right_aligned(table, column));
        g_string_append(out, "</tr>\n");
    }
    g_string_append(out, "</tbody>\n</table>\n");
    return g_string_free(out, FALSE);
}
