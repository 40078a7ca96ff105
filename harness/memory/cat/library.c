/* Finding included files: beside the user's own, or else among those built in. */
#include "base/assets.h"
#include "base/text.h"
#include "memory/cat/statements.h"

#define LIBRARY "harness/memory/cat/embedded/"

/* The built-in files that stand in for those of herd's library that a user has not copied. */
static const struct {
    const char *name, *asset;
    bool definitions_only;
} STAND_INS[] = {
    {"cos-opt.cat", LIBRARY "cos.cat", false},
    {"cos-no-opt.cat", LIBRARY "cos.cat", false},
    {"cos-ok-opt.cat", LIBRARY "cos.cat", false},
    {"x86fences.cat", LIBRARY "fences.cat", false},
    {"aarch64fences.cat", LIBRARY "fences.cat", false},
    {"riscv-defs.cat", "models/riscv.cat", true},
};

bool cat_execute_text(CatCompiler *compiler, const char *file, const char *text)
{
    Interpreter *interpreter = &compiler->interpreter;
    const Syntax *block =
        cat_parse(interpreter->arena, file, text,
                  (const char *const *)compiler->model->variants->pdata, &interpreter->error);
    return block != NULL && cat_execute(compiler, block);
}

static char *find_users_file(const CatCompiler *compiler, const Syntax *include)
{
    if (compiler->folder == NULL || g_str_has_prefix(include->file, "<"))
        return NULL;
    g_autofree char *beside = g_path_get_dirname(include->file);
    const char *folders[] = {beside, compiler->folder};
    for (size_t i = 0; i < G_N_ELEMENTS(folders); i++) {
        g_autofree char *path = g_path_is_absolute(include->name) || strcmp(folders[i], ".") == 0
                                    ? g_strdup(include->name)
                                    : g_build_filename(folders[i], include->name, NULL);
        /* A copy called sc.cat that includes "sc.cat" means the built-in one. */
        if (g_file_test(path, G_FILE_TEST_IS_REGULAR) && strcmp(path, include->file) != 0)
            return g_steal_pointer(&path);
    }
    return NULL;
}

static bool include_users_file(CatCompiler *compiler, const char *path)
{
    GPtrArray *files = compiler->model->files;
    g_autofree char *text = text_read(path, &compiler->interpreter.error);
    if (!g_ptr_array_find(files, g_intern_string(path), NULL))
        g_ptr_array_insert(files, (int)files->len - 1, (void *)g_intern_string(path));
    return text != NULL && cat_execute_text(compiler, path, text);
}

static bool include_built_in(CatCompiler *compiler, const Syntax *include)
{
    g_autofree char *in_library = g_strconcat(LIBRARY, include->name, NULL);
    g_autofree char *in_models = g_strconcat("models/", include->name, NULL);
    const char *text = asset_text(asset_text(in_library) ? in_library : in_models);
    bool skipped_checks = compiler->skips_checks;
    for (size_t i = 0; i < G_N_ELEMENTS(STAND_INS); i++) {
        if (strcmp(STAND_INS[i].name, include->name) == 0) {
            text = asset_text(STAND_INS[i].asset);
            compiler->skips_checks |= STAND_INS[i].definitions_only;
        }
    }
    if (text == NULL && g_str_has_suffix(include->file, include->name))
        return cat_fail(&compiler->interpreter, include, "the file includes itself");
    if (text == NULL)
        return cat_fail(&compiler->interpreter, include,
                        "there is no file '%s' beside this one, and none built in", include->name);
    g_autofree char *label = g_strconcat("<built in>/", include->name, NULL);
    bool done = cat_execute_text(compiler, label, text);
    compiler->skips_checks = skipped_checks;
    return done;
}

bool cat_execute_include(CatCompiler *compiler, const Syntax *include)
{
    if (compiler->include_depth == CAT_INCLUDE_LIMIT || ++compiler->files_read > CAT_FILE_LIMIT)
        return cat_fail(
            &compiler->interpreter, include,
            "includes pass the limit of %d deep or %d in all; does '%s' include itself?",
            CAT_INCLUDE_LIMIT, CAT_FILE_LIMIT, include->name);
    g_autofree char *path = find_users_file(compiler, include);
    compiler->include_depth++;
    bool done = path ? include_users_file(compiler, path) : include_built_in(compiler, include);
    compiler->include_depth--;
    return done;
}
