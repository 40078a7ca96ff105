#include "reports/format/table.h"

#include <stdbool.h>
#include <unistd.h>

static void cell_clear(void *element)
{
    g_free(((Cell *)element)->text);
}

Table *table_new(const char *heading, ...)
{
    Table *table = g_new(Table, 1);
    table->headings = g_ptr_array_new_with_free_func(g_free);
    table->right_aligned = g_array_new(FALSE, FALSE, sizeof(gboolean));
    table->cells = g_array_new(FALSE, FALSE, sizeof(Cell));
    g_array_set_clear_func(table->cells, cell_clear);
    va_list more;
    va_start(more, heading);
    for (; heading; heading = va_arg(more, const char *))
        table_add_column(table, heading);
    va_end(more);
    return table;
}

void table_add_column(Table *table, const char *heading)
{
    gboolean right = heading[0] == '>';
    g_ptr_array_add(table->headings, g_strdup(heading + right));
    g_array_append_val(table->right_aligned, right);
}

void table_free(Table *table)
{
    g_ptr_array_unref(table->headings);
    g_array_unref(table->right_aligned);
    g_array_unref(table->cells);
    g_free(table);
}

void table_add(Table *table, Tone tone, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *text = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    Cell cell = {g_utf8_make_valid(text, -1), tone};
    g_array_append_val(table->cells, cell);
}

guint table_rows(const Table *table)
{
    return table->cells->len / table->headings->len;
}

const Cell *table_cell(const Table *table, guint row, guint column)
{
    return &g_array_index(table->cells, Cell, row * table->headings->len + column);
}

static bool uses_colour(FILE *stream)
{
    const char *refused = g_getenv("NO_COLOR");
    return (!refused || !*refused) && g_strcmp0(g_getenv("TERM"), "dumb") != 0 &&
           isatty(fileno(stream));
}

void print_toned(FILE *stream, Tone tone, const char *text)
{
    static const char *const COLOURS[] = {
        [TONE_GOOD] = "32", [TONE_NOTABLE] = "33", [TONE_BAD] = "1;31", [TONE_FAINT] = "2"};
    bool coloured = tone != TONE_PLAIN && uses_colour(stream);
    if (coloured)
        fprintf(stream, "\033[%sm", COLOURS[tone]);
    for (; *text; text++)
        fputc(g_ascii_iscntrl(*text) && *text != '\n' && *text != '\t' ? '?' : *text, stream);
    if (coloured)
        fputs("\033[0m", stream);
}

static int display_width(const char *text)
{
    int width = 0;
    for (; *text; text = g_utf8_next_char(text)) {
        gunichar character = g_utf8_get_char(text);
        width += g_unichar_iszerowidth(character) ? 0 : 1 + g_unichar_iswide(character);
    }
    return width;
}

static void print_row(const Table *table, const Cell *cells, const int *widths, FILE *stream)
{
    int owed = 0; /* spaces are held back so that no line ends in them */
    for (guint column = 0; column < table->headings->len; column++) {
        g_autofree char *text = g_strdelimit(g_strdup(cells[column].text), "\n\t", ' ');
        int padding = widths[column] - display_width(text);
        bool right = g_array_index(table->right_aligned, gboolean, column);
        owed += right ? padding : 0;
        if (*text) {
            fprintf(stream, "%*s", owed, "");
            print_toned(stream, cells[column].tone, text);
            owed = 0;
        }
        owed += 2 + (right ? 0 : padding);
    }
    fputc('\n', stream);
}

void table_print(const Table *table, FILE *stream)
{
    guint columns = table->headings->len;
    g_autofree int *widths = g_new(int, columns);
    g_autofree Cell *headings = g_new(Cell, columns);
    for (guint column = 0; column < columns; column++) {
        headings[column] = (Cell){table->headings->pdata[column], TONE_FAINT};
        widths[column] = display_width(headings[column].text);
        for (guint row = 0; row < table_rows(table); row++)
            widths[column] =
                MAX(widths[column], display_width(table_cell(table, row, column)->text));
    }
    print_row(table, headings, widths, stream);
    for (guint row = 0; row < table_rows(table); row++)
        print_row(table, table_cell(table, row, 0), widths, stream);
}
