#include "cli/options/models.h"

#include <string.h>

/* Records tell models apart by name alone. */
static bool add_model(ModelList *list, Model model, GError **error)
{
    for (int i = 0; i < list->count; i++) {
        if (list->models[i] == model)
            return true;
        if (strcmp(model_name(list->models[i]), model_name(model)) == 0)
            return fail(error, "two of the models are called '%s'; rename a file, or check twice",
                        model_name(model));
    }
    list->models[list->count++] = model;
    return true;
}

/* Blanks part names too, but a path may hold them. */
static bool add_item(ModelList *list, const char *item, GError **error)
{
    bool is_path = g_file_test(item, G_FILE_TEST_EXISTS) || strchr(item, '/') != NULL;
    g_auto(GStrv) words = g_strsplit(item, " ", is_path ? 1 : -1);
    for (char **word = words; *word; word++) {
        Model model = MODEL_SC;
        if (**word && !(model_named(*word, &model, error) && add_model(list, model, error)))
            return false;
    }
    return true;
}

bool args_models(const Args *args, const char *flag, ModelList *list, GError **error)
{
    const char *text = args_text(args, flag);
    list->count = 0;
    if (text == NULL)
        return true;
    g_auto(GStrv) items = g_strsplit(text, ",", -1);
    for (char **item = items; *item; item++)
        if (!add_item(list, g_strstrip(*item), error))
            return args_blame(flag, error);
    return list->count > 0 || fail(error, "--%s: the list is empty", flag);
}

bool args_code_models(const Args *args, const char *flag, ModelList *list, GError **error)
{
    if (!args_models(args, flag, list, error))
        return false;
    for (int i = 0; i < list->count; i++)
        if (!model_check_runs_code(list->models[i], error))
            return args_blame(flag, error);
    if (list->count == 0)
        for (Model model = 0; model < MODEL_COUNT; model++)
            if (model_runs_code(model))
                list->models[list->count++] = model;
    return true;
}

bool args_model(const Args *args, const char *flag, Model *model, GError **error)
{
    ModelList list;
    if (!args_models(args, flag, &list, error))
        return false;
    if (list.count == 1)
        *model = list.models[0];
    return list.count <= 1 || fail(error, "--%s takes one model here", flag);
}

bool args_code_model(const Args *args, const char *flag, Model *model, GError **error)
{
    return args_model(args, flag, model, error) &&
           (model_check_runs_code(*model, error) || args_blame(flag, error));
}
