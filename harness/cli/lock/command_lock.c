#include "base/files.h"
#include "cli/check/operands.h"
#include "cli/commands.h"
#include "cli/lock/lock_jobs.h"
#include "cli/lock/lock_sweep.h"
#include "cli/options/events.h"
#include "cli/options/lock_flags.h"
#include "cli/session/require.h"
#include "lock/load/variant.h"
#include "reports/lock/lock_tables.h"

#include <string.h>

typedef struct {
    Session *session;
    const Args *args;
    const LockSweep *sweep;
    GPtrArray *sources;
    GArray *configs;
} Request;

static bool can_run(Request *request, const LockConfig *config)
{
    int cpus[LOCK_THREAD_LIMIT];
    g_autoptr(GError) cause = NULL;
    if (placement_choose(session_topology(request->session), config->placement, config->threads,
                         cpus, &cause))
        return true;
    session_bad_input(request->session, g_steal_pointer(&cause));
    return false;
}

/* A file that cannot be run still gets its row. */
static bool refuse_source(const Request *request, const LockSource *source, GError *cause,
                          GError **error)
{
    if (!source->file || args_given(request->args, "show-code")) {
        session_bad_input(request->session, cause);
        return true;
    }
    LockConfig config = request->sweep->common;
    config.build.source = source;
    config.threads = g_array_index(request->sweep->axes[AXIS_THREADS], int, 0);
    if (session_begin(request->session, error))
        return lock_job_refuse(request->session, &config, cause, error);
    session_bad_input(request->session, cause);
    return false;
}

static bool add_variant(Request *request, const LockSource *source, Fence fence, GError **error)
{
    Session *session = request->session;
    GError *cause = NULL;
    if (!fence_applies_to_locks(fence, &cause)) {
        session_bad_input(session, cause);
        return true;
    }
    g_autoptr(GArray) points = g_array_new(FALSE, FALSE, sizeof(LockConfig));
    lock_sweep_expand(request->sweep, source, fence, points);
    if (points->len == 0) {
        fail(&cause, "%s is a lock for at most %d threads", source->name, source->max_threads);
        return refuse_source(request, source, cause, error);
    }
    for (guint i = 0; i < points->len; i++)
        if (can_run(request, &g_array_index(points, LockConfig, i)))
            g_array_append_val(request->configs, g_array_index(points, LockConfig, i));
    if (lock_build_keeps_implicit_order(&(LockBuild){.source = source, .fence = fence}))
        session_warn(session,
                     "%s: clang keeps `=` on an _Atomic variable sequentially consistent; "
                     "write atomic_store, or use gcc",
                     source->label);
    return true;
}

static void warn_about_ignored_flags(const Request *request, const LockSource *source)
{
    const GArray *threads = request->sweep->axes[AXIS_THREADS];
    for (guint i = 0; threads->len > 1 && i < threads->len; i++)
        if (g_array_index(threads, int, i) > source->max_threads)
            session_warn(request->session, "%s runs only up to its %d threads", source->name,
                         source->max_threads);
    if (args_given(request->args, "readers") && !lock_has_readers(source))
        session_warn(request->session, "%s has no read_lock, so its readers enter one at a time",
                     source->label);
    if (args_given(request->args, "spin") && !strstr(source->text, "spin()"))
        session_warn(request->session, "--spin changes nothing in %s, which does not call spin()",
                     source->label);
}

static bool refuse(const Request *request, const char *typed, GError *cause, GError **error)
{
    g_autofree char *name = g_path_get_basename(typed);
    if (strrchr(name, '.'))
        *strrchr(name, '.') = '\0';
    char *file = g_file_test(typed, G_FILE_TEST_EXISTS) ? (char *)typed : NULL;
    return refuse_source(request, &(LockSource){.name = name, .file = file, .label = (char *)typed},
                         cause, error);
}

static bool add_lock(Request *request, const char *typed, GError **error)
{
    GError *cause = NULL;
    g_autoptr(LockSource) loaded = lock_source_from_args(request->args, typed, &cause);
    if (!loaded)
        return refuse(request, typed, cause, error);
    if (lock_sources_contain(request->sources, loaded))
        return true;
    const LockSource *source = loaded;
    g_ptr_array_add(request->sources, g_steal_pointer(&loaded));
    /* A library's fences are out of reach. */
    bool as_written = source->file || lock_source_lists(source, "Group", "library");
    g_autoptr(GArray) fences =
        args_choices(request->args, "fence", as_written ? "as-written" : "none,as-written", error);
    for (guint i = 0; fences && i < fences->len; i++)
        if (!add_variant(request, source, (Fence)g_array_index(fences, int, i), error))
            return false;
    warn_about_ignored_flags(request, source);
    return fences != NULL;
}

static bool add_operand(Request *request, const char *typed, GError **error)
{
    if (names_a_lock(typed) || !g_file_test(typed, G_FILE_TEST_IS_DIR))
        return add_lock(request, typed, error);
    GError *cause = NULL;
    g_autoptr(GPtrArray) files = sources_under(typed, &cause);
    if (!files) {
        session_bad_input(request->session, cause);
        return true;
    }
    for (guint i = 0; i < files->len; i++)
        if (!add_lock(request, files->pdata[i], error))
            return false;
    return true;
}

static void show_code(const Request *request)
{
    for (guint i = 0; i < request->configs->len; i++) {
        const LockBuild *build = &g_array_index(request->configs, LockConfig, i).build;
        const LockBuild *last = &g_array_index(request->configs, LockConfig, MAX(i, 1) - 1).build;
        if (i > 0 && build->source == last->source && build->fence == last->fence &&
            build->spin == last->spin)
            continue;
        GError *cause = NULL;
        g_autofree char *listing = lock_build_listing(build, &cause);
        if (listing)
            fprintf(args_given(request->args, "json") ? stderr : stdout, "== %s, %s\n%s\n",
                    build->source->name, FENCE_NAMES[build->fence], listing);
        else
            session_bad_input(request->session, cause);
    }
}

static bool run_lock(Session *session, const Args *args, GError **error)
{
    if (args->operands->len == 0)
        return fail(error, "name a lock, a .c file or a folder of them; `fenceline list` has the "
                           "built-in ones");
    if (!compiler_ready(error) || !session_load_topology(session, error))
        return false;
    g_autoptr(LockSweep) sweep = lock_sweep_new(args, session_topology(session), error);
    if (!sweep)
        return false;
    g_autoptr(GPtrArray) sources = g_ptr_array_new_with_free_func((GDestroyNotify)lock_source_free);
    g_autoptr(GArray) configs = g_array_new(FALSE, FALSE, sizeof(LockConfig));
    Request request = {session, args, sweep, sources, configs};
    for (guint i = 0; i < args->operands->len; i++)
        if (!add_operand(&request, args->operands->pdata[i], error))
            return false;
    if (args_given(args, "show-code"))
        show_code(&request);
    if (args_given(args, "show-code"))
        return true;
    if (configs->len > 0 &&
        (!session_begin(session, error) || !lock_jobs_run(session, configs, sweep->repeats, error)))
        return false;
    if (session_prints(session))
        lock_tables_print(session_records(session), stdout);
    return true;
}

static const Flag FLAGS[] = {
    {"fence", "LIST", "Variants to run; none,as-written for a built-in lock, else as-written", NULL,
     FENCE_NAMES},
    {"threads", "LIST", "Thread counts; `all` is one a CPU, and `sweep` doubles from 1 to all", "2",
     NULL},
    {"time", "DURATION", "Length of each measurement", "1s", NULL},
    {"repeat", "N", "Times to run each configuration, interleaved", "1", NULL},
    {"hunt", NULL, "Vary the timing to provoke failures; reports no throughput", NULL, NULL},
    {"cs", "LIST", "Durations of work inside the lock", "0ns", NULL},
    {"ncs", "LIST", "Durations of work between entries", "0ns", NULL},
    {"lines", "LIST", "Cache lines written inside the lock", "1", NULL},
    {"readers", "LIST",
     "Percentages of entries that only read, or `sweep`; 50 for a reader-writer lock", NULL, NULL},
    {"layout", "LIST", "Whether each of the lock's variables gets its own cache line", "packed",
     LAYOUT_NAMES},
    {"spin", "LIST", "What a waiting loop does each round", "hint", SPIN_NAMES},
    {"placement", "LIST", "How the threads' CPUs relate", "cores", PLACEMENT_NAMES},
    {"memory-node", "LIST", "NUMA nodes for the shared memory; else the first thread's", NULL,
     NULL},
    EVENT_FLAGS,
    {"warm-up", "DURATION", "Unmeasured time first; else a tenth of --time, up to 100ms", NULL,
     NULL},
    {"no-latency", NULL, "Do not sample how long lock() takes", NULL, NULL},
    {"show-code", NULL, "Print the lock's instructions, and run nothing", NULL, NULL},
    REQUIRE_DECIDED_FLAG,
    SOURCE_FLAGS,
    FUNCTIONS_FLAG,
    {0},
};

const Command COMMAND_LOCK = {
    .name = "lock",
    .operands = "LOCK...",
    .summary = "Run locks on the hardware: violations, throughput, latency and fairness",
    .kind = COMMAND_MEASURES,
    .flags = FLAGS,
    .examples =
        (const char *const[]){
            "fenceline lock peterson --hunt",
            "fenceline lock peterson --fence none,as-written,mfence --threads 1,2",
            "fenceline lock tas ticket mcs --fence as-written --threads sweep --repeat 7",
            "fenceline lock rw-phase-fair rw-slots pthread-rwlock --readers sweep",
            "fenceline lock submissions/ --hunt --out marks",
            NULL,
        },
    .run = run_lock,
};
