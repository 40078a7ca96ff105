/* Runs the C compiler, never through a shell, and keeps its output in a cache private to the user.
 * The compiler is $FENCELINE_CC, or else the first of gcc, cc and clang on PATH. */
#pragma once

#include "compile/fault.h"

enum { COMPILE_SECONDS = 120 };

typedef struct CompileJob CompileJob;

/* The flags that locks are measured under, ended by NULL. */
extern const char *const SUBJECT_FLAGS[];

/* `output_suffix` is ".so", ".s" or ".o". Assets are on the include path by their repository path
 * ("harness/machine/arch.h"), by their path under harness/, and "lock.h" by its name. */
CompileJob *compile_job_new(const char *output_suffix);
void compile_job_free(CompileJob *job);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(CompileJob, compile_job_free)

/* Appends arguments, up to a NULL. */
void compile_job_flags(CompileJob *job, ...) G_GNUC_NULL_TERMINATED;

/* Appends an input file. `name` is a plain file name whose suffix gives the language. */
void compile_job_source(CompileJob *job, const char *name, const char *text);

/* The path of the output, for the caller to free; or NULL, with the compiler's own message. */
char *compile_job_run(const CompileJob *job, GError **error);

/* The same. Also adds the path of each of the user's files that the compiler read, such as headers,
 * to `user_files`, which frees its strings. */
char *compile_job_run_listing(const CompileJob *job, GPtrArray *user_files, GError **error);

/* The same, but gives the output's text. */
char *compile_job_text(const CompileJob *job, GError **error);

/* Fails when there is no compiler or no usable cache, which is no fault of any one subject. */
bool compiler_ready(GError **error);

const char *compiler_name(void);
bool compiler_is_clang(void);

/* With links followed; NULL if there is none. The caller frees it. */
char *compiler_real_path(void);

/* The first line of --version, or NULL. The caller frees it. */
char *compiler_version(void);

bool compiler_targets_x86(void);
