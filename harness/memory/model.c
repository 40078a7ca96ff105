#include "memory/model.h"

#include "base/text.h"

static const ModelRow MODELS[MODEL_COUNT] = {
    [MODEL_SC] = {"sc", .stores = STORES_AT_ONCE},
    [MODEL_TSO] = {"tso", "x86", "x86_64", STORES_BUFFERED_BY_THREAD},
    [MODEL_PSO] = {"pso", .stores = STORES_BUFFERED_BY_LOCATION},
    [MODEL_RC11] = {"rc11", .stores = STORES_BY_HAPPENS_BEFORE, .has_data_races = true},
};

const char *const MODEL_NAMES[] = {"sc", "tso", "pso", "rc11", NULL};

const ModelRow *model_row(Model model)
{
    g_assert(model < MODEL_COUNT);
    return &MODELS[model];
}

bool model_named(const char *typed, Model *model, GError **error)
{
    for (*model = 0; *model < MODEL_COUNT; ++*model) {
        const ModelRow *row = model_row(*model);
        if (g_ascii_strcasecmp(typed, row->name) == 0 ||
            (row->alias && g_ascii_strcasecmp(typed, row->alias) == 0))
            return true;
    }
    g_autofree char *suggestion = text_suggestion(typed, MODEL_NAMES);
    return fail(error, "there is no model '%s'%s", typed, suggestion);
}

Model model_of_architecture(const char *architecture)
{
    for (Model model = 0; model < MODEL_COUNT; model++)
        if (g_strcmp0(model_row(model)->architecture, architecture) == 0)
            return model;
    return MODEL_RC11;
}
