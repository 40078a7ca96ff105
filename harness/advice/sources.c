#include "advice/sources.h"

#include "base/strings.h"
#include "base/text.h"
#include "native/rewrite/tokens.h"

#include <sys/stat.h>

enum { FILE_LIMIT = 1024 };

static void source_file_free(void *element)
{
    SourceFile *file = element;
    g_free(file->path);
    g_free(file->text);
    g_array_unref(file->inclusions);
    g_free(file);
}

void sources_free(Sources *sources)
{
    g_ptr_array_unref(sources->files);
    g_free(sources->definitions);
    g_free(sources);
}

/* Takes `text`. */
static int add_file(Sources *sources, const char *path, char *text, Language language)
{
    SourceFile file = {g_strdup(path), text, language,
                       g_array_new(FALSE, FALSE, sizeof(Inclusion))};
    g_ptr_array_add(sources->files, g_memdup2(&file, sizeof file));
    return (int)sources->files->len - 1;
}

static bool same_file(const char *left, const char *right)
{
    struct stat a;
    struct stat b;
    return strcmp(left, right) == 0 || (stat(left, &a) == 0 && stat(right, &b) == 0 &&
                                        a.st_dev == b.st_dev && a.st_ino == b.st_ino);
}

int sources_find(const Sources *sources, const char *path)
{
    for (guint i = 0; i < sources->files->len; i++)
        if (!path || same_file(sources_file(sources, i)->path, path))
            return (int)i;
    return -1;
}

static char *file_in(const char *folder, const char *name)
{
    g_autofree char *path = g_path_is_absolute(name) || strcmp(folder, ".") == 0
                                ? g_strdup(name)
                                : g_build_filename(folder, name, NULL);
    return g_file_test(path, G_FILE_TEST_IS_REGULAR) ? g_steal_pointer(&path) : NULL;
}

static char *find_header(const char *includer, const char *name, bool is_quoted,
                         const GPtrArray *flags)
{
    g_autofree char *home = g_path_get_dirname(includer);
    char *path = is_quoted ? file_in(home, name) : NULL;
    for (guint i = 0; !path && i < flags->len; i++) {
        const char *flag = flags->pdata[i];
        if (strcmp(flag, "-I") == 0 && i + 1 < flags->len)
            path = file_in(flags->pdata[++i], name);
        else if (g_str_has_prefix(flag, "-I"))
            path = file_in(flag + 2, name);
    }
    return path;
}

/* The name in an #include line, from its opening quote; or NULL. */
static const char *included_name(const Token *directive, size_t *length)
{
    const char *at = directive->start + 1 + strspn(directive->start + 1, " \t");
    if (directive->kind != TOKEN_DIRECTIVE || !g_str_has_prefix(at, "include"))
        return NULL;
    at += strlen("include");
    at += strspn(at, " \t");
    if (*at != '"' && *at != '<')
        return NULL;
    *length = strcspn(at + 1, "\">\n") + 2;
    return at[*length - 1] == '"' || at[*length - 1] == '>' ? at : NULL;
}

static void follow_inclusions(Sources *sources, guint index, const GPtrArray *flags)
{
    SourceFile *file = sources->files->pdata[index];
    g_autoptr(GArray) tokens = tokens_of(file->text);
    for (const Token *token = &g_array_index(tokens, Token, 0); token->kind != TOKEN_END; token++) {
        size_t length = 0;
        const char *quoted = included_name(token, &length);
        g_autofree char *name = quoted ? g_strndup(quoted + 1, length - 2) : NULL;
        g_autofree char *path = name ? find_header(file->path, name, *quoted == '"', flags) : NULL;
        int found = path ? sources_find(sources, path) : -1;
        char *text =
            path && found < 0 && sources->files->len < FILE_LIMIT ? text_read(path, NULL) : NULL;
        if (text)
            found = add_file(sources, path, text, file->language);
        if (found >= 0)
            g_array_append_vals(file->inclusions,
                                &(Inclusion){(size_t)(quoted - file->text), length, (guint)found},
                                1);
    }
}

static char *definitions_of(const BuildOptions *options)
{
    GString *text = g_string_new(NULL);
    for (guint i = 0; options && i < options->flags->len; i++) {
        const char *flag = options->flags->pdata[i];
        const char *equals = g_str_has_prefix(flag, "-D") ? strchr(flag, '=') : NULL;
        if (equals)
            g_string_append_printf(text, "#define %.*s %s\n", (int)(equals - flag - 2), flag + 2,
                                   equals + 1);
    }
    return g_string_free(text, FALSE);
}

Sources *sources_load(const char *path, const char *text, const BuildOptions *options,
                      GError **error)
{
    g_autoptr(Sources) sources = g_new0(Sources, 1);
    sources->files = g_ptr_array_new_with_free_func(source_file_free);
    add_file(sources, path, g_strdup(text), language_of(path));
    for (guint i = 0; options && i < options->with->len; i++) {
        const char *unit = options->with->pdata[i];
        char *unit_text = text_read(unit, error);
        if (!unit_text)
            return NULL;
        add_file(sources, unit, unit_text, language_of(unit));
    }
    sources->unit_count = sources->files->len;
    sources->definitions = definitions_of(options);
    for (guint i = 0; options && i < sources->files->len; i++)
        follow_inclusions(sources, i, options->flags);
    return g_steal_pointer(&sources);
}

char *sources_line(const Sources *sources, guint file, int line)
{
    char *text = stripped_line(sources_file(sources, file)->text, line);
    return text ? text : g_strdup("");
}
