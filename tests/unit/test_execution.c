#include "core.h"
#include "memory/execution.h"
#include "reports/execution/graph.h"

static json_t *store_buffering(void)
{
    static const char *const TEXTS[] = {"W x=1", "R y=0", "W y=1", "R x=0 \"<b>"};
    json_t *graph = execution_new();
    for (int i = 0; i < 4; i++)
        execution_add_event(graph, (ExecutionEvent){i / 2, i % 2 ? EVENT_LOAD : EVENT_STORE,
                                                    TEXTS[i], .line = 10 + i});
    int initial =
        execution_add_event(graph, (ExecutionEvent){INITIAL_THREAD, EVENT_STORE, .text = "W y=0"});
    execution_add_edge(graph, initial, 1, "rf", false);
    execution_add_edge(graph, 1, 2, "fr", false);
    for (int i = 0; i < 4; i++)
        execution_add_edge(graph, i, (i + 1) % 4, i % 2 ? "fr" : "po", true);
    return graph;
}

static void prints_threads_edges_and_the_cycle(G_GNUC_UNUSED void **state)
{
    g_autoptr(json_t) graph = store_buffering();
    g_autofree char *text = NULL;
    size_t size = 0;
    FILE *stream = open_memstream(&text, &size);
    print_execution_graph(graph, stream);
    fclose(stream);
    assert_non_null(strstr(text, "a: W x=1, line 10  c: W y=1, line 12"));
    assert_non_null(strstr(text, "initial e: W y=0\n"));
    assert_non_null(strstr(text, "fr      b -> c, d -> a\n"));
    assert_non_null(strstr(text, "marked  b -fr-> c, a -po-> b, c -po-> d, d -fr-> a\n"));
}

static void draws_labels_as_text(G_GNUC_UNUSED void **state)
{
    g_autoptr(json_t) graph = store_buffering();
    g_autoptr(Figure) figure = execution_graph_figure(graph, "sb", "SB");
    g_autofree char *svg = NULL;
    assert_true(figure_save(figure, ".", FIGURE_SVG, NULL));
    assert_true(g_file_get_contents("sb.svg", &svg, NULL, NULL));
    assert_non_null(strstr(svg, "d: R x=0 &quot;&lt;b&gt;"));
    assert_null(execution_graph_figure(NULL, "none", "none"));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(prints_threads_edges_and_the_cycle),
        cmocka_unit_test(draws_labels_as_text),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
