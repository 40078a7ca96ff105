#include "reports/draw/figure.h"

#include "base/assets.h"
#include "base/tool.h"
#include "reports/format/files.h"

#include <glib/gstdio.h>
#include <math.h>

enum { DRAWING_SECONDS = 120 };

struct Figure {
    char *name;
    char *title;
    char *script; /* NULL for a graph */
    GString *variables;
    GString *data; /* a plot's rows, or a graph's source */
    GString *notice;
};

static const struct {
    FigureFormat format;
    const char *extension;
} FORMATS[] = {{FIGURE_SVG, "svg"}, {FIGURE_PDF, "pdf"}, {FIGURE_PNG, "png"}};

static Figure *figure_new(const char *name, const char *title, const char *data)
{
    Figure *figure = g_new0(Figure, 1);
    figure->name = file_stem(name);
    figure->title = g_strdup(title);
    figure->variables = g_string_new(NULL);
    figure->data = g_string_new(data);
    figure->notice = g_string_new(NULL);
    return figure;
}

Figure *figure_plot(const char *name, const char *script, const char *title)
{
    Figure *figure = figure_new(name, title, "");
    figure->script = g_strdup_printf("plots/%s.gp", script);
    figure_set_text(figure, "heading", title);
    return figure;
}

Figure *figure_graph(const char *name, const char *dot, const char *title)
{
    return figure_new(name, title, dot);
}

void figure_free(Figure *figure)
{
    if (!figure)
        return;
    g_free(figure->name);
    g_free(figure->title);
    g_free(figure->script);
    g_string_free(figure->variables, TRUE);
    g_string_free(figure->data, TRUE);
    g_string_free(figure->notice, TRUE);
    g_free(figure);
}

const char *figure_name(const Figure *figure)
{
    return figure->name;
}

const char *figure_title(const Figure *figure)
{
    return figure->title;
}

void figure_rename(Figure *figure, const char *name)
{
    char *stem = file_stem(name);
    g_free(figure->name);
    figure->name = stem;
}

static void append_number(GString *out, double value)
{
    char digits[G_ASCII_DTOSTR_BUF_SIZE];
    g_string_append(out, isfinite(value) ? g_ascii_formatd(digits, sizeof digits, "%.9g", value)
                                         : "NaN");
}

/* Scripts and data files both read octal escapes, of four digits when the first is 0. Escaped, a
 * quote cannot end the string, a backtick run a command, nor '@' expand a macro. */
static void append_string(GString *out, const char *text)
{
    g_autofree char *valid = g_utf8_make_valid(text, -1);
    g_string_append_c(out, '"');
    for (const char *at = valid; *at; at++) {
        if (strchr("\"\\`@", *at))
            g_string_append_printf(out, "\\0%03o", (unsigned)*at);
        else
            g_string_append_c(out, g_ascii_iscntrl(*at) ? ' ' : *at);
        /* gnuplot would pass "&#x" into SVG as markup, and read "\U+" as a code point. */
        if (g_str_has_prefix(at, "&#") || g_str_has_prefix(at, "\\U+"))
            g_string_append(out, "\u200b");
    }
    g_string_append_c(out, '"');
}

void figure_set_number(Figure *figure, const char *variable, double value)
{
    g_string_append_printf(figure->variables, "%s = ", variable);
    append_number(figure->variables, value);
    g_string_append_c(figure->variables, '\n');
}

void figure_set_text(Figure *figure, const char *variable, const char *text)
{
    g_string_append_printf(figure->variables, "%s = ", variable);
    append_string(figure->variables, text);
    g_string_append_c(figure->variables, '\n');
}

void figure_set_area(Figure *figure, FigureArea area, double below)
{
    figure_set_number(figure, "plot_left", area.left);
    figure_set_number(figure, "plot_top", area.top);
    figure_set_number(figure, "plot_width", area.width);
    figure_set_number(figure, "plot_height", area.height);
    figure_set_number(figure, "height", area.top + area.height + below);
}

void figure_block(Figure *figure, const char *columns)
{
    g_string_append_printf(figure->data, "%s# %s\n", figure->data->len ? "\n\n" : "", columns);
}

void figure_row(Figure *figure, const char *types, ...)
{
    va_list values;
    va_start(values, types);
    for (const char *type = types; *type; type++) {
        if (*type == 's')
            append_string(figure->data, va_arg(values, const char *));
        else
            append_number(figure->data, va_arg(values, double));
        g_string_append_c(figure->data, type[1] ? '\t' : '\n');
    }
    va_end(values);
}

static bool save_sources(Figure *figure, const char *folder, GError **error)
{
    const char *name = figure->name;
    if (!figure->script)
        return file_save_editable(folder, name, "dot", figure->data->str, figure->notice, error);
    const char *body = asset_text(figure->script);
    if (!body)
        return fail(error, "%s is not built in", figure->script);
    g_autofree char *script = g_strdup_printf(
        "# In this folder, run:  gnuplot %s.gp\n"
        "# or, for PDF or PNG:   gnuplot -e \"format='pdf'\" %s.gp\n"
        "name = \"%s\"\ndata = \"%s.dat\"\n%s\n%s\n%s",
        name, name, name, name, figure->variables->str, asset_text("plots/style.gp"), body);
    return file_save_editable(folder, name, "dat", figure->data->str, figure->notice, error) &&
           file_save_editable(folder, name, "gp", script, figure->notice, error);
}

static bool draw(const Figure *figure, const char *folder, const char *extension, GError **error)
{
    g_autofree char *source = g_strconcat(figure->name, figure->script ? ".gp" : ".dot", NULL);
    g_autofree char *output = g_strconcat(figure->name, ".", extension, NULL);
    g_autofree char *format = figure->script ? g_strdup_printf("format='%s'", extension)
                                             : g_strconcat("-T", extension, NULL);
    const char *gnuplot[] = {"gnuplot", "-d", "-e", format, source, NULL};
    const char *dot[] = {"dot", format, "-o", output, source, NULL};
    const char **command = figure->script ? gnuplot : dot;

    g_autofree char *program = g_find_program_in_path(command[0]);
    g_autoptr(GError) complaint = NULL;
    if (program && tool_run(command, folder, DRAWING_SECONDS, NULL, &complaint))
        return true;
    g_autofree char *path = g_build_filename(folder, output, NULL);
    g_unlink(path); /* half drawn, or left from other data */
    if (complaint)
        return fail(error, "%s could not draw %s: %s", command[0], path, complaint->message);
    return fail(error,
                "%s is not installed, so its figures were not drawn. Their sources are kept in %s: "
                "install it, then run `fenceline report` on the results, or `%s` in that folder",
                figure->script ? "gnuplot" : "Graphviz", folder,
                figure->script ? "for f in *.gp; do gnuplot $f; done" : "dot -Tsvg -O *.dot");
}

bool figure_save(Figure *figure, const char *folder, unsigned formats, GError **error)
{
    g_autofree char *source = g_strconcat(figure->name, figure->script ? ".gp" : ".dot", NULL);
    for (size_t i = 0; i < G_N_ELEMENTS(FORMATS); i++) {
        g_autofree char *output = g_strconcat(figure->name, ".", FORMATS[i].extension, NULL);
        if (!file_set_aside_unless_drawn(folder, output, source, figure->notice, error))
            return false;
    }
    if (!save_sources(figure, folder, error))
        return false;
    for (size_t i = 0; i < G_N_ELEMENTS(FORMATS); i++)
        if ((formats & FORMATS[i].format) && !draw(figure, folder, FORMATS[i].extension, error))
            return false;
    return true;
}

const char *figure_notice(const Figure *figure)
{
    return figure->notice->len ? figure->notice->str : NULL;
}
