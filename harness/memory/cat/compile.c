/* From a .cat or .cfg file to a CatModel. */
#include "base/files.h"
#include "base/text.h"
#include "memory/cat/statements.h"

static void add_interned(GPtrArray *strings, const char *text)
{
    g_ptr_array_insert(strings, (int)strings->len - 1, (void *)g_intern_string(text));
}

static CatModel *model_new(const CatSource *source)
{
    CatModel *model = g_new0(CatModel, 1);
    circuit_init(&model->circuit, source->inputs, source->as_written);
    model->axioms = g_array_new(FALSE, FALSE, sizeof(CatCheck));
    model->flag_checks = g_array_new(FALSE, FALSE, sizeof(CatCheck));
    model->choices = circuit_array(&model->circuit);
    model->files = circuit_array(&model->circuit);
    model->variants = circuit_array(&model->circuit);
    g_ptr_array_add(model->files, NULL);
    g_ptr_array_add(model->variants, NULL);
    return model;
}

void cat_model_free(CatModel *model)
{
    if (model == NULL)
        return;
    g_array_unref(model->axioms);
    g_array_unref(model->flag_checks);
    circuit_clear(&model->circuit);
    g_free(model);
}

static bool include(CatCompiler *compiler, const char *from, int line, const char *name)
{
    return cat_execute_include(compiler, &(Syntax){SYNTAX_INCLUDE, line, from, .name = name});
}

static bool define_basics(CatCompiler *compiler)
{
    Interpreter *interpreter = &compiler->interpreter;
    const CatInput *inputs = interpreter->circuit->inputs;
    for (int i = 0; inputs[i].name != NULL; i++) {
        Gate *gate =
            circuit_gate(interpreter->circuit, (Gate){GATE_INPUT, inputs[i].shape, .index = i});
        gate->name = g_intern_static_string(inputs[i].name);
        compiler->scope =
            cat_bind(interpreter, compiler->scope, gate->name, cat_gate_value(interpreter, gate));
    }
    for (const CatPrimitive *at = CAT_PRIMITIVES; at->name != NULL; at++)
        compiler->scope =
            cat_bind(interpreter, compiler->scope, g_intern_static_string(at->name),
                     cat_value(interpreter, (CatValue){VALUE_PRIMITIVE, .primitive = at}));
    return include(compiler, "<built in>", 1, "stdlib.cat");
}

typedef struct {
    const char *name;
    int line;
} NamedFile;

/* Lines of a key and a value. All but these four keys steer herd's drawings. */
static bool execute_configuration(CatCompiler *compiler, const char *path, const char *text)
{
    NamedFile bell = {0};
    NamedFile model = {0};
    g_auto(GStrv) lines = g_strsplit(text, "\n", -1);
    for (int i = 0; lines[i] != NULL; i++) {
        char *key = g_strstrip(lines[i]);
        char *value = key + strcspn(key, " \t");
        if (*value != '\0')
            *value++ = '\0';
        value = g_strchug(value);
        if (strcmp(key, "bell") == 0 || strcmp(key, "model") == 0 || strcmp(key, "cat") == 0) {
            *(key[0] == 'b' ? &bell : &model) = (NamedFile){value, i + 1};
        } else if (strcmp(key, "macros") == 0) {
            g_autofree char *beside = g_build_filename(compiler->folder, value, NULL);
            compiler->model->macros_path =
                g_intern_string(g_path_is_absolute(value) ? value : beside);
            add_interned(compiler->model->files, compiler->model->macros_path);
        } else if (strcmp(key, "variant") == 0) {
            g_auto(GStrv) variants = g_strsplit(value, ",", -1);
            for (char **variant = variants; *variant != NULL; variant++)
                add_interned(compiler->model->variants, g_strstrip(*variant));
        }
    }
    if (model.name == NULL)
        return fail(&compiler->interpreter.error, "%s: no line names a model, as `model my.cat`",
                    path);
    return (bell.name == NULL || include(compiler, path, bell.line, bell.name)) &&
           include(compiler, path, model.line, model.name);
}

static void find_bounds(Circuit *circuit, GArray *checks)
{
    for (guint i = 0; i < checks->len; i++) {
        CatCheck *check = &g_array_index(checks, CatCheck, i);
        check->hopeful = circuit_bound(circuit, check->gate, check->negated);
    }
}

CatModel *cat_compile(const CatSource *source, GError **error)
{
    g_autofree char *read = source->text ? NULL : text_read(source->path, error);
    const char *text = source->text ? source->text : read;
    if (text == NULL)
        return NULL;
    g_autoptr(CatModel) model = model_new(source);
    g_autofree char *folder = read ? g_path_get_dirname(source->path) : NULL;
    CatCompiler compiler = {.interpreter = {&model->circuit.arena, .circuit = &model->circuit},
                            .model = model,
                            .folder = folder};
    bool is_configuration = read != NULL && has_suffix(source->path, ".cfg");
    if (read != NULL)
        add_interned(model->files, source->path);
    if (!define_basics(&compiler) || !(is_configuration ? execute_configuration : cat_execute_text)(
                                         &compiler, source->path, text)) {
        g_propagate_error(error, compiler.interpreter.error);
        return NULL;
    }
    for (guint i = 0; i < model->circuit.gates->len; i++)
        model->weight += ((const Gate *)model->circuit.gates->pdata[i])->varies;
    model->guarantees = cat_find_guarantees(model);
    find_bounds(&model->circuit, model->axioms);
    find_bounds(&model->circuit, model->flag_checks);
    return g_steal_pointer(&model);
}

const char *cat_macros_path(const CatModel *model)
{
    return model->macros_path;
}

bool cat_uses_input(const CatModel *model, const char *name)
{
    const Circuit *circuit = &model->circuit;
    for (guint i = 0; i < circuit->gates->len; i++) {
        const Gate *gate = circuit->gates->pdata[i];
        if (gate_is_input(circuit, gate->a, name) || gate_is_input(circuit, gate->b, name))
            return true;
    }
    return false;
}

const char *const *cat_files(const CatModel *model)
{
    return (const char *const *)model->files->pdata;
}

const char *cat_flag_name(const CatModel *model, int flag)
{
    return model->flag_names[flag];
}

uint64_t cat_race_flags(const CatModel *model)
{
    return model->race_flags;
}

int cat_axiom_count(const CatModel *model)
{
    return (int)model->axioms->len;
}

int cat_weight(const CatModel *model)
{
    return model->weight;
}

CatGuarantees cat_guarantees(const CatModel *model)
{
    return model->guarantees;
}
