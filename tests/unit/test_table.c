#include "core.h"

#include "reports/format/table.h"

#include <pty.h>
#include <unistd.h>

static char *printed(const Table *table)
{
    char *text = NULL;
    size_t size = 0;
    FILE *stream = open_memstream(&text, &size);
    table_print(table, stream);
    fclose(stream);
    return text;
}

UNIT_TEST(columns_line_up_by_what_a_terminal_shows)
{
    static const char *const CELLS[] = {"é", "1", "", "锁锁锁", "1,000", "ok"};
    g_autoptr(Table) table = table_new("name", ">n", "note", NULL);
    for (size_t i = 0; i < G_N_ELEMENTS(CELLS); i++)
        table_add(table, TONE_BAD, "%s", CELLS[i]);
    assert_text(printed(table), "name        n  note\n"
                                "é           1\n"
                                "锁锁锁  1,000  ok\n");
}

UNIT_TEST(a_name_cannot_drive_the_terminal)
{
    g_autoptr(Table) table = table_new("name", NULL);
    table_add(table, TONE_PLAIN, "%s", "\033[2Ja\nb\xff");
    assert_text(printed(table), "name\n?[2Ja b\ufffd\n");
}

static char *shown_on_a_terminal(void)
{
    int screen = -1, terminal = -1;
    if (openpty(&screen, &terminal, NULL, NULL, NULL) != 0)
        skip();
    FILE *stream = fdopen(terminal, "w");
    print_toned(stream, TONE_GOOD, "ok");
    fflush(stream);
    char text[32] = "";
    assert_true(read(screen, text, sizeof text - 1) > 0);
    fclose(stream);
    close(screen);
    return g_strdup(text);
}

UNIT_TEST(a_terminal_gets_colour_unless_it_is_refused)
{
    g_setenv("TERM", "xterm", TRUE);
    g_unsetenv("NO_COLOR");
    assert_text(shown_on_a_terminal(), "\033[32mok\033[0m");
    g_setenv("NO_COLOR", "1", TRUE);
    assert_text(shown_on_a_terminal(), "ok");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(columns_line_up_by_what_a_terminal_shows),
        cmocka_unit_test(a_name_cannot_drive_the_terminal),
        cmocka_unit_test(a_terminal_gets_colour_unless_it_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
