#include "litmus/explore/rules.h"

#include "base/assets.h"
#include "base/files.h"
#include "litmus/explore/candidates/candidate.h"

/* The kernel's .cat file is only a part of its model. */
static void suggest_configuration(const char *path, GError **error)
{
    g_autofree char *beside = g_strdup_printf("%.*scfg", (int)(strlen(path) - strlen("cat")), path);
    if (!g_file_test(beside, G_FILE_TEST_IS_REGULAR))
        return;
    g_autoptr(GError) cause = g_steal_pointer(error);
    fail(error, "%s; did you mean --model %s?", cause->message, beside);
}

static CatModel *compile(Model model, bool as_written, GError **error)
{
    const ModelRow *row = model_row(model);
    g_autofree char *asset = g_strdup_printf("models/%s.cat", row->name);
    CatSource source = {candidate_inputs(), row->file ? row->file : asset,
                        row->file ? NULL : asset_text(asset), as_written};
    CatModel *compiled = cat_compile(&source, error);
    if (compiled == NULL && error != NULL && has_suffix(source.path, ".cat"))
        suggest_configuration(source.path, error);
    return compiled;
}

/* herd7's .def file for C11 only spells out functions that the C dialect has. */
static bool needs_macros(const CatModel *cat)
{
    return cat_macros_path(cat) != NULL && !cat_uses_input(cat, "ACQ") &&
           !cat_uses_input(cat, "SC");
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
        if (rules->cat != NULL && needs_macros(rules->cat))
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

/* A model that goes by its macros' annotations would take C11's atomics for plain accesses. */
static bool check_annotated(const Test *test, GError **error)
{
    for (int thread = 0; test->macros != NULL && thread < test->thread_count; thread++) {
        const ThreadCode *code = &test->threads[thread];
        for (const Op *op = code->ops; op < code->ops + code->op_count; op++)
            if ((op_reads(op) || op_writes(op) || op->action == DO_FENCE) &&
                op->order != ORDER_PLAIN && op->annotation == NULL)
                return fail(error,
                            "line %d has a C11 atomic, and this model knows only the macros of its "
                            ".def file",
                            code->statements[op->statement].line);
    }
    return true;
}

const Test *test_for_model(const Test *test, Model model, Test **reloaded, GError **error)
{
    LoadOptions options = model_load_options(model, test);
    if (options.macros != test->macros || options.target != test->target)
        test = *reloaded = test_load(test->label, test->text, &options, error);
    return test != NULL && check_annotated(test, error) ? test : NULL;
}
