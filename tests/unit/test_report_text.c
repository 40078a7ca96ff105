/* Any text stays text in each format that a report writes. */
#include "core.h"

#include "reports/draw/figure.h"
#include "reports/format/csv.h"
#include "reports/format/export.h"
#include "reports/format/files.h"
#include "reports/page/prose.h"

static const char HOSTILE[] = "<b>\"];x[\\N`id`@a&#60;";

static void assert_holds(char *owned, const char *part)
{
    if (!strstr(owned, part))
        assert_string_equal(owned, part);
    g_free(owned);
}

static void tables_escape_their_cells(G_GNUC_UNUSED void **state)
{
    g_autoptr(Table) table = table_new("name", ">n", NULL);
    table_add(table, TONE_PLAIN, "%s", "<a|b_\\c&\nd");
    table_add(table, TONE_BAD, "%s", "5%");
    assert_holds(table_html(table), "<td>&lt;a|b_\\c&amp;\nd</td><td class=\"bad number\">5%</td>");
    assert_holds(table_markdown(table), "|---|--:|\n| &lt;a\\|b\\_\\\\c&amp; d | 5% |\n");
    assert_holds(table_latex(table),
                 "\\textless{}a\\textbar{}b\\_\\textbackslash{}c\\& d & 5\\% \\\\\n");
}

static void the_csv_holds_no_formula(G_GNUC_UNUSED void **state)
{
    g_autoptr(json_t) records = json_loads("[{\"kind\": \"lock\", \"name\": \"=a,\\\"b\", \"low\": "
                                           "-1, \"counters\": {\"A\": null, \"B\": 2}}]",
                                           0, NULL);
    assert_true(csv_write_results(records, ".", NULL));
    assert_text(read_file("results.csv"),
                "kind,name,low,counters.A,counters.B\nlock,\"'=a,\"\"b\",-1,,2\n");
}

static void graphviz_draws_a_label_as_it_is(G_GNUC_UNUSED void **state)
{
    g_autofree char *label = dot_quote(HOSTILE);
    g_autofree char *dot = g_strdup_printf("digraph { a [label=%s] }", label);
    g_autoptr(Figure) figure = figure_graph("graph", dot, "A graph");
    assert_true(figure_save(figure, ".", FIGURE_SVG, NULL));
    assert_holds(read_file("graph.svg"), ">&lt;b&gt;&quot;];x[\\N`id`@a&amp;#60;<");
}

static void a_missing_graphviz_is_named(G_GNUC_UNUSED void **state)
{
    g_autofree char *path = g_strdup(g_getenv("PATH"));
    g_autoptr(Figure) figure = figure_graph("kept", "digraph { a }", "A graph");
    GError *error = NULL;
    g_setenv("PATH", "absent", TRUE);
    bool drawn = figure_save(figure, ".", FIGURE_SVG, &error);
    g_setenv("PATH", path, TRUE);
    assert_false(drawn);
    assert_error(&error, "Graphviz is not installed");
    assert_holds(read_file("kept.dot"), "digraph { a }");
}

static void a_name_cannot_leave_its_folder(G_GNUC_UNUSED void **state)
{
    assert_text(file_stem("../../A b.c"), "a-b-c");
    assert_text(file_stem("../"), "unnamed");
}

static void a_value_is_not_filled_in_again(G_GNUC_UNUSED void **state)
{
    const char *const values[] = {"a", "{b}", "b", "2", NULL};
    assert_text(template_fill("{a} {b} {c}", values), "{b} 2 {c}");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(tables_escape_their_cells),
        cmocka_unit_test(the_csv_holds_no_formula),
        cmocka_unit_test(graphviz_draws_a_label_as_it_is),
        cmocka_unit_test(a_missing_graphviz_is_named),
        cmocka_unit_test(a_name_cannot_leave_its_folder),
        cmocka_unit_test(a_value_is_not_filled_in_again),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
