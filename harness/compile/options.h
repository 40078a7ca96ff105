/* What a user adds to the build of their own files: -I, -D, --cflags and --with. */
#pragma once

#include "compile/compiler.h"

typedef struct {
    GPtrArray *flags; /* char *: the compiler's arguments, in order */
    GPtrArray *with;  /* char *: further source files as typed, each a translation unit */
} BuildOptions;

typedef enum { LANGUAGE_C, LANGUAGE_CXX, LANGUAGE_COUNT } Language;

typedef struct {
    const char *standard;     /* "-std=gnu11" */
    const char *source;       /* names for compile_job_source, before preprocessing */
    const char *preprocessed; /* and after */
    const char *library;      /* "-lstdc++", or NULL */
} LanguageSpelling;

extern const LanguageSpelling LANGUAGES[LANGUAGE_COUNT];

/* By the ending of `path`: C++ for .cpp, .cc, .cxx, .c++, .hpp, .hh and .hxx, and else C. */
Language language_of(const char *path);

/* Whether `path` ends as a C or C++ source file does; and as a header does. */
bool is_source_file(const char *path);
bool is_header_file(const char *path);

BuildOptions *build_options_new(void);
BuildOptions *build_options_copy(const BuildOptions *options); /* NULL gives empty options */
void build_options_free(BuildOptions *options);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(BuildOptions, build_options_free)

/* Appends the user's flags, which so override earlier ones. For each step of a build: the compiler
 * ignores those that a step has no use for. `options` may be NULL. */
void build_options_apply(const BuildOptions *options, CompileJob *job);

/* Appends a translation unit: `before`, then `text` under the name `path` and its own line numbers,
 * then `after`. */
void compile_job_unit(CompileJob *job, Language language, const char *path, const char *text,
                      const char *before, const char *after);

/* The same for a file of the user's, whose #include "..." lines search the folder of `path`. */
void compile_job_user_unit(CompileJob *job, Language language, const char *path, const char *text,
                           const char *before, const char *after);
