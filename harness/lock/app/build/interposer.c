#include "lock/app/build/interposer.h"

#include "base/assets.h"
#include "lock/app/build/instances.h"
#include "lock/load/outline.h"

#include <string.h>

const char *const WAITING_NAMES[] = {"adaptive", "hint", "none", "yield", NULL};

/* The ids of a lock whose init is told their number, and may size or scan an array by it. */
enum { IDS_WHEN_COUNTED = 64 };

/* Calls into other libraries go straight through their table, and thread-local variables are at
 * fixed offsets: a preloaded library is there from the start. */
#define INTERPOSER_FLAGS                                                                           \
    "-O2", "-fPIC", "-fvisibility=hidden", "-pthread", "-ftls-model=initial-exec", "-fno-plt",     \
        "-fno-strict-aliasing"

static char *runtime_object(GError **error)
{
    g_auto(GStrv) names = asset_names("harness/lock/app/embedded", ".c");
    g_autoptr(GString) unit = g_string_new(NULL);
    for (char **name = names; *name; name++)
        g_string_append_printf(unit, "#include \"lock/app/embedded/%s.c\"\n", *name);
    g_autoptr(CompileJob) job = compile_job_new(".o");
    compile_job_flags(job, "-std=gnu11", "-D_GNU_SOURCE", "-c", INTERPOSER_FLAGS, NULL);
    compile_job_source(job, "interposer.c", unit->str);
    return compile_job_run(job, error);
}

static char *before_the_lock(const InterposerBuild *build, const LockSource *unit)
{
    static const char *const SPINS[] = {[WAIT_ADAPTIVE] =
                                            ("#define FENCELINE_SPIN_CALL fenceline_spin\n"
                                             "#define __builtin_ia32_pause fenceline_spin\n"),
                                        [WAIT_HINT] = "",
                                        [WAIT_NONE] = "#define FENCELINE_SPIN_NONE\n",
                                        [WAIT_YIELD] = "#define FENCELINE_SPIN_YIELD\n"};
    bool is_from_ck = build->waiting == WAIT_ADAPTIVE &&
                      name_matches("(?m-i)include\\s*[<\"](ck_|spinlock/anderson.h)", unit->text);
    g_autofree char *prototypes = lock_source_prototypes(unit);
    /* form.h would include the C library's headers before the lock has chosen its features. */
    return g_strdup_printf(
        "%s#define FENCELINE_IDS %d\n%s__attribute__((visibility(\"hidden\"), cold)) void "
        "fenceline_spin(void);\n%s%s%s",
        prototypes, build->ids, unit->language == LANGUAGE_CXX ? "extern \"C\" " : "",
        SPINS[build->waiting], build->source->file ? "" : "#define syscall fenceline_syscall\n",
        is_from_ck ? "#include <ck_pr.h>\n#define ck_pr_stall fenceline_spin\n" : "");
}

static bool has_entry(const LockSource *source, LockRole role)
{
    return source->entries[role] &&
           (role != ROLE_INIT || source->adapter ||
            name_matches("(?m-i)^\\w[\\w\\s]*\\block_init\\s*\\(", source->text));
}

static char *after_the_lock(const LockSource *source, const Instances *instances, int ids)
{
    GString *text = g_string_new("\n#line 1 \"<the lock's variables, for each mutex>\"\n"
                                 "#include \"lock/app/embedded/form.h\"\n");
    if (source->language == LANGUAGE_CXX)
        g_string_append(text, "#include <new>\ntemplate <class T> using FencelineSame = T;\n");
    g_string_append(text, instances->definitions);
    for (LockRole role = 0; role < ROLE_COUNT; role++) {
        if (role == ROLE_NODE_INIT) /* only the adapter's init calls it */
            continue;
        g_autofree char *macro = g_ascii_strup(ROLES[role].key, -1);
        g_string_append_printf(text, "#define FENCELINE_%s %s\n", macro,
                               has_entry(source, role) ? source->entries[role] : "!");
    }
    bool limits_ids = instances->takes_count || (instances->uses_id && source->file);
    /* In the order of FencelineForm. */
    g_string_append_printf(
        text,
        "#define FENCELINE_HAS_OWN %d\n#define FENCELINE_FACTS %d, %d, %d, %d, %d, %d, %d, %d\n"
        "#include \"lock/app/embedded/entries.h\"\n",
        instances->has_own, limits_ids ? ids : 0, instances->has_own || instances->uses_id,
        instances->sets_up_nodes, !source->file && strcmp(source->name, LIBRARY_LOCK) == 0,
        has_entry(source, ROLE_TRYLOCK), lock_has_readers(source),
        source->file || strstr(source->text, "pthread_"), source->file != NULL);
    return g_string_free(text, FALSE);
}

/* A variable that the rewriting did not reach would be shared by all the program's mutexes. */
static bool refuse_variables_left(const LockSource *unit, const char *assembly, GError **error)
{
    g_autoptr(GRegex) data = g_regex_new("(?m)^\\s*\\.(?:l?comm\\s+|section\\s+\\.[ts]?(?:bss|data)"
                                         "\\.(?!rel\\.ro)(?:rel\\.(?:local\\."
                                         ")?)?+)(?!fenceline_|_ZL13fenceline_|_ZStL|DW\\.)(\\w+)",
                                         0, 0, NULL);
    g_autoptr(GMatchInfo) match = NULL;
    if (!g_regex_match(data, assembly, 0, &match))
        return true;
    g_autofree char *name = g_match_info_fetch(match, 1);
    return fail(error,
                "%s: app cannot give each mutex its own `%s`. Define it at file scope in the "
                "lock's own file, or pass the lock by pointer: void lock(T *l)",
                unit->label, name);
}

static char *assembly_of(const LockSource *unit, const char *before, const char *after,
                         GError **error)
{
    g_autoptr(CompileJob) job = compile_job_new(".s");
    compile_job_flags(job, "-S", "-w", "-fdata-sections", INTERPOSER_FLAGS, NULL);
    lock_source_add_to(unit, job, before, after);
    return compile_job_text(job, error);
}

static bool add_unit(CompileJob *link, const InterposerBuild *build, const LockSource *unit,
                     const char *after, bool by_pointer, GError **error)
{
    g_autofree char *before = before_the_lock(build, unit);
    g_autofree char *yielding =
        g_strconcat(before, "#include \"lock/app/embedded/loops.h\"\n", NULL);
    /* Its macros cannot take every loop, such as C++'s `while (T *next = ...)`. */
    g_autofree char *assembly = build->source->file && build->waiting == WAIT_ADAPTIVE
                                    ? assembly_of(unit, yielding, after, NULL)
                                    : NULL;
    assembly = assembly ? assembly : assembly_of(unit, before, after, error);
    if (!assembly)
        return blame_build(unit->label, error);
    compile_job_source(link, "lock.s", assembly);
    return by_pointer || refuse_variables_left(unit, assembly, error);
}

static char *link_library(CompileJob *job, const LockSource *source, GError **error)
{
    static const char VERSIONS[] = "VERSION { GLIBC_2.2.5 {}; GLIBC_2.3.2 {} GLIBC_2.2.5; }\n";
    const char *runtime = LANGUAGES[source->language].library;
    for (guint i = 0; i < source->with->len && !runtime; i++)
        runtime = LANGUAGES[((const LockSource *)source->with->pdata[i])->language].library;
    g_autofree char *object = runtime_object(error);
    if (!object)
        return NULL;
    if (compiler_targets_x86())
        compile_job_source(job, "versions.ld", VERSIONS);
    compile_job_flags(job, object, "-shared", "-pthread", "-static-libgcc",
                      "-Wl,-z,defs,-z,now,-z,relro,-Bsymbolic,--as-needed",
                      "-Wl,--wrap=malloc,--wrap=calloc,--wrap=realloc,--wrap=aligned_alloc,"
                      "--wrap=posix_memalign,--wrap=free",
                      "-Wl,--defsym=pthread_mutex_lock=fenceline_mutex_lock",
                      "-Wl,--defsym=pthread_mutex_unlock=fenceline_mutex_unlock", "-ldl", NULL);
    build_options_apply(source->options, job);
    if (source->file)
        compile_job_flags(job, "-lm", "-latomic", runtime, NULL);
    char *library = compile_job_run(job, error);
    if (!library)
        g_prefix_error(error,
                       "%s does not link for app, which cannot follow a file-scope variable into "
                       "a macro or a class:\n",
                       source->label);
    return library;
}

char *interposer_build(const InterposerBuild *build, GError **error)
{
    const LockSource *source = build->source;
    g_auto(Instances) instances = {0};
    if (!source->file && !lock_source_lists(source, "Holds", "exclusion")) {
        fail(error, "%s does not exclude, and is there to show why", source->name);
        return NULL;
    }
    if (!instances_make(source, &instances, error))
        return NULL;
    InterposerBuild settled = *build;
    if (settled.ids == 0)
        settled.ids = instances.takes_count ? MIN(source->max_threads, IDS_WHEN_COUNTED)
                                            : source->max_threads;
    LockSource rewritten = *source;
    rewritten.text = instances.text;
    rewritten.adapter = source->adapter ? instances.adapter : NULL;
    g_autofree char *after = after_the_lock(source, &instances, settled.ids);
    g_autoptr(CompileJob) job = compile_job_new(".so");
    if (!add_unit(job, &settled, &rewritten, after, instances.by_pointer, error))
        return NULL;
    for (guint i = 0; i < source->with->len; i++)
        if (!add_unit(job, &settled, source->with->pdata[i], "", instances.by_pointer, error))
            return NULL;
    return link_library(job, source, error);
}
