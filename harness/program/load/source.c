#include "program/load/source.h"

#include "base/text.h"
#include "native/instrument.h"
#include "native/rewrite/tokens.h"

#include <string.h>

/* Whether a function of that name is defined at file scope, or in an extern "C" block. */
static bool defines(const GArray *tokens, const char *name)
{
    const Token *first = &g_array_index(tokens, Token, 0);

    for (const Token *token = first; token->kind != TOKEN_END; token++) {
        bool is_member = token > first && token_is(token - 1, ":");
        if (token_is(token, name) && token_is(token + 1, "(") && !is_member) {
            const Token *after = token_closing(token + 1);
            if (after->kind != TOKEN_END &&
                (token_is(after + 1, "{") || after[1].kind == TOKEN_WORD))
                return true;
        }
        if (token_is(token, "{") && !(token > first && token[-1].kind == TOKEN_STRING))
            token = token_closing(token);
        if (token->kind == TOKEN_END)
            break;
    }
    return false;
}

bool file_is_program(const char *path, bool even_with_lock)
{
    g_autofree char *text = is_source_file(path) ? text_read(path, NULL) : NULL;
    if (text == NULL)
        return false;
    g_autoptr(GArray) tokens = tokens_of(text);
    return defines(tokens, "main") &&
           (even_with_lock || !defines(tokens, "lock") || !defines(tokens, "unlock"));
}

ProgramSource *program_source_load(const char *path, const BuildOptions *options, GError **error)
{
    char *text = text_read(path, error);
    if (text == NULL)
        return NULL;
    ProgramSource *source = g_new(ProgramSource, 1);
    *source = (ProgramSource){.name = g_path_get_basename(path),
                              .file = g_strdup(path),
                              .text = text,
                              .options = build_options_copy(options)};
    char *ending = strrchr(source->name, '.');
    if (ending != NULL && ending != source->name)
        *ending = '\0';
    return source;
}

void program_source_free(ProgramSource *source)
{
    if (source == NULL)
        return;
    g_free(source->name);
    g_free(source->file);
    g_free(source->text);
    build_options_free(source->options);
    g_free(source);
}

static guint unit_count(const ProgramSource *source)
{
    return 1 + source->options->with->len;
}

static const char *unit_path(const ProgramSource *source, guint index)
{
    return index == 0 ? source->file : source->options->with->pdata[index - 1];
}

static bool add_unit(const ProgramSource *source, guint index, CompileJob *job, const char *before,
                     GError **error)
{
    const char *path = unit_path(source, index);
    g_autofree char *text = index == 0 ? g_strdup(source->text) : text_read(path, error);
    if (text != NULL)
        compile_job_user_unit(job, language_of(path), path, text, before, "");
    return text != NULL;
}

static char *build_units(const ProgramSource *source, const char *before, GError **error)
{
    g_autoptr(GArray) units = units_new();

    for (guint i = 0; i < unit_count(source); i++) {
        Language language = language_of(unit_path(source, i));
        g_autoptr(CompileJob) job = unit_job_new(language);
        build_options_apply(source->options, job);
        if (!add_unit(source, i, job, before, error) || !units_add(units, language, job, error))
            return NULL;
    }
    return instrument_units(units, source->options, false, error);
}

char *program_build_for_checking(const ProgramSource *source, const char *before, GError **error)
{
    char *library = build_units(source, before != NULL ? before : "", error);
    if (library == NULL)
        blame_build(source->file, error);
    return library;
}
