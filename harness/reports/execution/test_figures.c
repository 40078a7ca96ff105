#include "reports/execution/test_figures.h"

#include "reports/analysis/select.h"

static void free_figure(void *figure)
{
    figure_free(figure);
}

static void add_figure(GPtrArray *figures, const json_t *check, const json_t *execution,
                       const char *ending, const char *verdict, const char *detail)
{
    const char *test = record_text(check, "name");
    const char *model = record_text(check, "model");
    g_autofree char *name = g_strjoin("-", test, model, record_text(check, "fence"), ending, NULL);
    g_autofree char *title = g_strdup_printf("%s under %s: %s%s", test, model, verdict, detail);
    Figure *figure = execution_graph_figure(json_object_get(execution, "graph"), name, title);
    if (figure != NULL)
        g_ptr_array_add(figures, figure);
}

GPtrArray *test_figures(const json_t *check)
{
    GPtrArray *figures = g_ptr_array_new_with_free_func(free_figure);
    const json_t *refutation = json_object_get(check, "refutation");
    if (json_is_object(refutation))
        add_figure(figures, check, refutation, "execution", "forbidden by the axiom ",
                   record_text(refutation, "axiom"));
    else
        add_figure(figures, check, json_object_get(check, "witness"), "execution", "allowed", "");
    FOR_EACH (flagged, json_object_get(check, "flagged"))
        add_figure(figures, check, flagged, record_text(flagged, "flag"), "allowed, with the flag ",
                   record_text(flagged, "flag"));
    return figures;
}
