#include "memory/model.h"

#include "base/files.h"
#include "base/text.h"

#include <string.h>

static const ModelRow MODELS[MODEL_COUNT] = {
    [MODEL_SC] = {"sc", .stores = STORES_AT_ONCE},
    [MODEL_TSO] = {"tso", "x86", "x86_64", .stores = STORES_BUFFERED_BY_THREAD},
    [MODEL_PSO] = {"pso", .stores = STORES_BUFFERED_BY_LOCATION},
    [MODEL_RC11] = {"rc11", .stores = STORES_BY_HAPPENS_BEFORE, .has_data_races = true},
    [MODEL_AARCH64] = {"aarch64", "arm", .architecture = "aarch64"},
    [MODEL_RISCV] = {"riscv", "riscv64", .architecture = "riscv64"},
};

const char *const MODEL_NAMES[] = {"sc", "tso", "pso", "rc11", "aarch64", "riscv", NULL};

/* Interned for the life of the process, as quarks are: a row never changes once it is filled. */
static ModelRow users_rows[MODEL_LIMIT];
G_LOCK_DEFINE_STATIC(users_rows);

const ModelRow *model_row(Model model)
{
    g_assert(model < MODEL_LIMIT);
    return model < MODEL_COUNT ? &MODELS[model] : &users_rows[model];
}

bool model_check_runs_code(Model model, GError **error)
{
    if (model_runs_code(model))
        return true;
    g_autoptr(GString) able = g_string_new(NULL);
    for (Model other = 0; other < MODEL_COUNT; other++)
        if (model_runs_code(other))
            g_string_append_printf(able, "%s%s", able->len ? ", " : "", model_name(other));
    const ModelRow *row = model_row(model);
    return fail(error, "the model %s is for litmus tests; locks and programs take %s",
                row->file ? row->file : row->name, able->str);
}

static bool intern_file(const char *path, Model *model, GError **error)
{
    g_autofree char *name = g_path_get_basename(path);
    *strrchr(name, '.') = '\0';
    const char *file = g_intern_string(path);
    G_LOCK(users_rows);
    *model = MODEL_COUNT;
    while (*model < MODEL_LIMIT && users_rows[*model].file && users_rows[*model].file != file)
        ++*model;
    if (*model < MODEL_LIMIT && users_rows[*model].file == NULL)
        users_rows[*model] = (ModelRow){g_intern_string(name), .file = file};
    G_UNLOCK(users_rows);
    return *model < MODEL_LIMIT ||
           fail(error, "more model files than the limit of %d", MODEL_LIMIT - MODEL_COUNT);
}

bool model_named(const char *typed, Model *model, GError **error)
{
    if (has_suffix(typed, ".cat") || has_suffix(typed, ".cfg"))
        return intern_file(typed, model, error);
    for (*model = 0; *model < MODEL_COUNT; ++*model) {
        const ModelRow *row = model_row(*model);
        if (g_ascii_strcasecmp(typed, row->name) == 0 ||
            (row->alias && g_ascii_strcasecmp(typed, row->alias) == 0))
            return true;
    }
    g_autofree char *suggestion = text_suggestion(typed, MODEL_NAMES);
    g_autofree char *all = g_strjoinv(", ", (char **)MODEL_NAMES);
    return fail(error, "'%s'%s is not one of %s, or a .cat or .cfg file", typed, suggestion, all);
}

Model model_of_architecture(const char *architecture)
{
    for (Model model = 0; model < MODEL_COUNT; model++)
        if (g_strcmp0(model_row(model)->architecture, architecture) == 0)
            return model;
    return MODEL_RC11;
}
