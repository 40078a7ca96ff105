#include "litmus/explore/rules.h"

#include "base/assets.h"
#include "litmus/explore/candidates/candidate.h"

static CatModel *compile(Model model, bool as_written, GError **error)
{
    const ModelRow *row = model_row(model);
    g_autofree char *asset = g_strdup_printf("models/%s.cat", row->name);
    CatSource source = {candidate_inputs(), row->file ? row->file : asset,
                        row->file ? NULL : asset_text(asset), as_written};
    return cat_compile(&source, error);
}

CatModel *model_compile_as_written(Model model, GError **error)
{
    return compile(model, true, error);
}

const ModelRules *model_rules(Model model, GError **error)
{
    static struct {
        gsize is_made;
        ModelRules rules;
        GError *error;
    } kept[MODEL_LIMIT];
    ModelRules *rules = &kept[model].rules;
    if (g_once_init_enter(&kept[model].is_made)) {
        rules->cat = compile(model, false, &kept[model].error);
        if (rules->cat != NULL && cat_macros_path(rules->cat) != NULL)
            rules->macros = kernel_macros_read(cat_macros_path(rules->cat), &kept[model].error);
        g_once_init_leave(&kept[model].is_made, 1);
    }
    if (kept[model].error == NULL)
        return rules;
    g_propagate_error(error, g_error_copy(kept[model].error));
    return NULL;
}

/* The dialect whose own model it is, if its axioms speak of that dialect's marks. */
static const DialectRow *dialect_needed(Model model)
{
    const ModelRow *row = model_row(model);
    if (row->file != NULL || (model_runs_code(model) && !row->has_data_races))
        return NULL;
    for (const DialectRow *dialect = DIALECTS; dialect < DIALECTS + DIALECT_COUNT; dialect++)
        if (strcmp(dialect->model, row->name) == 0)
            return dialect;
    return NULL;
}

static const KernelMacros *macros_of(Model model)
{
    const ModelRules *rules = model_row(model)->file ? model_rules(model, NULL) : NULL;
    return rules ? rules->macros : NULL;
}

bool model_applies(Model model, const Test *test)
{
    const DialectRow *needed = dialect_needed(model);
    return test->dialect == DIALECT_C || needed == &DIALECTS[test->dialect] ||
           (needed == NULL && macros_of(model) == NULL);
}

char *model_describe_subjects(Model model)
{
    const DialectRow *needed = dialect_needed(model);
    bool has_own = needed != NULL && needed->isa != NULL;
    return g_strdup_printf("the model %s applies only to C%s%s tests", model_name(model),
                           has_own ? " and " : "", has_own ? needed->name : "");
}

Model model_of_dialect(Dialect dialect)
{
    Model model = MODEL_SC;
    model_named(DIALECTS[dialect].model, &model, NULL);
    return model;
}

LoadOptions model_load_options(Model model, const Test *test)
{
    const DialectRow *needed = dialect_needed(model);
    if (test->dialect != DIALECT_C)
        return (LoadOptions){test->fence, .macros = test->macros, .target = test->target};
    return (LoadOptions){test->fence, .macros = macros_of(model),
                         .target = needed ? needed->isa : NULL};
}

const Test *test_for_model(const Test *test, Model model, Test **reloaded, GError **error)
{
    LoadOptions options = model_load_options(model, test);
    if (options.macros == test->macros && options.target == test->target)
        return test;
    return *reloaded = test_load(test->label, test->text, &options, error);
}
