#include "reports/page/page.h"

#include "base/assets.h"
#include "base/parallel.h"
#include "base/strings.h"
#include "reports/draw/svg.h"
#include "reports/format/export.h"
#include "reports/format/files.h"
#include "reports/page/prose.h"

/* A figure, and the place in the body where it stands. */
typedef struct {
    size_t offset;
    Figure *figure;
    GError *error;
} PlacedFigure;

typedef struct {
    char *name, *markdown, *latex;
} Export;

struct Page {
    GString *body;
    GString *contents;
    char *machine;     /* or NULL */
    GHashTable *names; /* those of sections, figures and tables so far */
    GArray *figures;   /* PlacedFigure */
    GArray *exports;   /* Export */
};

static void clear_figure(void *element)
{
    PlacedFigure *placed = element;
    figure_free(placed->figure);
    g_clear_error(&placed->error);
}

static void clear_export(void *element)
{
    Export *export = element;
    g_free(export->name);
    g_free(export->markdown);
    g_free(export->latex);
}

Page *page_new(void)
{
    Page *page = g_new0(Page, 1);
    page->body = g_string_new(NULL);
    page->contents = g_string_new(NULL);
    page->names = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    page->figures = g_array_new(FALSE, FALSE, sizeof(PlacedFigure));
    page->exports = g_array_new(FALSE, FALSE, sizeof(Export));
    g_array_set_clear_func(page->figures, clear_figure);
    g_array_set_clear_func(page->exports, clear_export);
    return page;
}

void page_free(Page *page)
{
    if (!page)
        return;
    g_string_free(page->body, TRUE);
    g_string_free(page->contents, TRUE);
    g_free(page->machine);
    g_hash_table_unref(page->names);
    g_array_unref(page->figures);
    g_array_unref(page->exports);
    g_free(page);
}

void page_html(Page *page, const char *html, ...)
{
    va_list values;
    va_start(values, html);
    g_autofree char *markup = g_markup_vprintf_escaped(html, values);
    va_end(values);
    g_string_append(page->body, markup);
}

void page_paragraph(Page *page, const char *format, ...)
{
    va_list values;
    va_start(values, format);
    g_autofree char *text = g_strdup_vprintf(format, values);
    va_end(values);
    page_html(page, "<p>%s</p>\n", text);
}

/* A stem that nothing else of this `kind` has. The page owns it. */
static const char *unique_name(Page *page, const char *kind, const char *wanted)
{
    g_autofree char *scoped = g_strconcat(page->machine ? page->machine : "", " ", wanted, NULL);
    g_autofree char *stem = file_stem(scoped);
    char *name = g_strconcat(kind, stem, NULL);
    for (int copy = 2; g_hash_table_contains(page->names, name); copy++) {
        g_free(name);
        name = g_strdup_printf("%s%s-%d", kind, stem, copy);
    }
    g_hash_table_add(page->names, name);
    return name + strlen(kind);
}

void page_set_machine(Page *page, const char *machine)
{
    g_free(page->machine);
    page->machine = g_strdup(machine);
    g_autofree char *entry = g_markup_printf_escaped("<b>%s</b>\n", machine);
    g_string_append(page->contents, entry);
}

void page_section(Page *page, const char *title)
{
    const char *id = unique_name(page, "section-", title);
    g_autofree char *entry = g_markup_printf_escaped("<a href=\"#%s\">%s</a>\n", id, title);
    g_string_append(page->contents, entry);
    page_html(page, "<h2 id=\"%s\">%s", id, title);
    if (page->machine)
        page_html(page, " <small>%s</small>", page->machine);
    page_html(page, "</h2>\n");
}

void page_heading(Page *page, const char *title)
{
    page_html(page, "<h3>%s</h3>\n", title);
}

void page_figure(Page *page, Figure *figure, const char *caption)
{
    if (!figure)
        return;
    figure_rename(figure, unique_name(page, "figure-", figure_name(figure)));
    page_html(page,
              "<figure id=\"figure-%s\">\n<div class=\"drawing\" role=\"img\" aria-label=\"%s\">",
              figure_name(figure), figure_title(figure));
    PlacedFigure placed = {page->body->len, figure, NULL};
    g_array_append_val(page->figures, placed);
    page_html(page, "</div>\n<figcaption>%s <code>plots/%s</code></figcaption>\n</figure>\n",
              caption ? caption : "", figure_name(figure));
}

void page_table(Page *page, const char *name, const Table *table, const char *caption)
{
    if (table_rows(table) == 0)
        return;
    Export export = {g_strdup(unique_name(page, "table-", name)), table_markdown(table),
                     table_latex(table)};
    g_array_append_val(page->exports, export);
    g_autofree char *html = table_html(table);
    page_html(page,
              "<figure class=\"table\" id=\"table-%s\">\n<div class=\"scroll\" tabindex=\"0\">",
              export.name);
    g_string_append(page->body, html);
    page_html(page, "</div>\n<figcaption>%s <code>tables/%s</code></figcaption>\n</figure>\n",
              caption ? caption : "", export.name);
}

typedef struct {
    GArray *figures;
    const char *folder;
    unsigned formats;
} Drawing;

static void draw_figure(void *context, size_t index)
{
    const Drawing *drawing = context;
    PlacedFigure *placed = &g_array_index(drawing->figures, PlacedFigure, index);
    figure_save(placed->figure, drawing->folder, drawing->formats, &placed->error);
}

static void draw_figures(Page *page, const char *folder, unsigned formats, GPtrArray *warnings)
{
    parallel_for(page->figures->len, draw_figure, &(Drawing){page->figures, folder, formats});
    for (guint i = 0; i < page->figures->len; i++) {
        const PlacedFigure *placed = &g_array_index(page->figures, PlacedFigure, i);
        const GError *error = placed->error;
        if (figure_notice(placed->figure))
            g_ptr_array_add(warnings, g_strdup(figure_notice(placed->figure)));
        if (error)
            strings_add_once(warnings, error->message);
    }
}

static char *body_with_figures(const Page *page, const char *plots)
{
    GString *body = g_string_new(NULL);
    size_t copied = 0;
    for (guint i = 0; i < page->figures->len; i++) {
        const PlacedFigure *placed = &g_array_index(page->figures, PlacedFigure, i);
        const char *name = figure_name(placed->figure);
        g_string_append_len(body, page->body->str + copied, (gssize)(placed->offset - copied));
        copied = placed->offset;
        g_autofree char *path = g_strdup_printf("%s/%s.svg", plots, name);
        g_autofree char *svg = svg_inline(path, name);
        if (!svg)
            svg = g_markup_printf_escaped("<p class=\"undrawn\">Not drawn: %s.</p>",
                                          figure_title(placed->figure));
        g_string_append(body, svg);
    }
    return g_string_free(g_string_append(body, page->body->str + copied), FALSE);
}

/* What the page's security policy calls the one script that may run. */
static char *script_hash(const char *script)
{
    guint8 digest[32];
    gsize size = sizeof digest;
    g_autoptr(GChecksum) checksum = g_checksum_new(G_CHECKSUM_SHA256);
    g_checksum_update(checksum, (const guchar *)script, -1);
    g_checksum_get_digest(checksum, digest, &size);
    return g_base64_encode(digest, size);
}

bool page_save(Page *page, const char *folder, unsigned formats, GPtrArray *warnings,
               GError **error)
{
    g_autofree char *tables = g_build_filename(folder, "tables", NULL);
    for (guint i = 0; i < page->exports->len; i++) {
        const Export *export = &g_array_index(page->exports, Export, i);
        if (!file_save(tables, export->name, "md", export->markdown, error) ||
            !file_save(tables, export->name, "tex", export->latex, error))
            return false;
    }
    g_autofree char *plots = g_build_filename(folder, "plots", NULL);
    draw_figures(page, plots, formats | FIGURE_SVG, warnings);

    g_autofree char *body = body_with_figures(page, plots);
    g_autofree char *script = g_strconcat(asset_text("harness/reports/embedded/page.js"),
                                          asset_text("harness/reports/embedded/stepper.js"), NULL);
    g_autofree char *hash = script_hash(script);
    const char *const values[] = {"style",    asset_text("harness/reports/embedded/page.css"),
                                  "script",   script,
                                  "hash",     hash,
                                  "contents", page->contents->str,
                                  "body",     body,
                                  NULL};
    g_autofree char *html = template_fill(asset_text("harness/reports/embedded/page.html"), values);
    return file_save(folder, "report", "html", html, error);
}
