#include "base/parallel.h"
#include "cli/app/app_jobs.h"
#include "cli/commands.h"
#include "cli/lock/rounds.h"
#include "cli/options/events.h"
#include "cli/options/lock_flags.h"
#include "reports/app/app_text.h"

#include <fcntl.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <unistd.h>

static void app_lock_clear(void *element)
{
    AppLock *lock = element;
    g_free(lock->library);
    g_clear_error(&lock->error);
}

static bool check_operands(const Args *args, GError **error)
{
    if (args->program->len == 0)
        return fail(error, "give the program after `--`, as in: fenceline app mcs -- pigz -k big");
    if (args->operands->len == 0)
        return fail(error, "name a lock or a .c file before `--`; `fenceline list` has the "
                           "built-in ones");
    const char *program = args->program->pdata[0];
    g_autofree char *found = g_find_program_in_path(program);
    return found || fail(error, "cannot run %s: %s", program,
                         strchr(program, '/') ? "it is no executable file" : "it is not on PATH");
}

static bool read_limit(const Args *args, const char *flag, double *seconds, GError **error)
{
    return args_duration(args, flag, seconds, error) &&
           (*seconds > 0 || fail(error, "--%s must be more than 0", flag));
}

static bool add_locks(AppPlan *plan, GPtrArray *sources, GError **error)
{
    uint64_t ids = 0;
    g_autoptr(GArray) spins = args_choices(plan->args, "spin", NULL, error);
    if (!spins || !args_count(plan->args, "ids", 1, LOCK_THREAD_LIMIT, &ids, error))
        return false;
    for (guint i = 0; i < plan->args->operands->len; i++) {
        GError *cause = NULL;
        g_autoptr(LockSource) source =
            lock_source_from_args(plan->args, plan->args->operands->pdata[i], &cause);
        if (!source)
            session_bad_input(plan->session, cause);
        if (!source || lock_sources_contain(sources, source))
            continue;
        for (guint spin = 0; spin < spins->len; spin++) {
            AppLock lock = {.build = {source, (Waiting)g_array_index(spins, int, spin), (int)ids}};
            g_array_append_val(plan->locks, lock);
        }
        g_ptr_array_add(sources, g_steal_pointer(&source));
    }
    return true;
}

static void build_lock(void *locks, size_t index)
{
    AppLock *lock = &g_array_index((GArray *)locks, AppLock, index);
    lock->library = interposer_build(&lock->build, &lock->error);
}

/* False if none of them suits. */
static bool build_locks(const AppPlan *plan)
{
    bool any = false;
    session_progress(plan->session, 0, 1, "compiling locks");
    parallel_for(plan->locks->len, build_lock, plan->locks);
    for (guint i = 0; i < plan->locks->len; i++) {
        AppLock *lock = &g_array_index(plan->locks, AppLock, i);
        any |= lock->library != NULL;
        if (!lock->library)
            session_bad_input(plan->session, g_steal_pointer(&lock->error));
    }
    return any;
}

/* Only a regular file can be given to every run alike. */
static int repeatable_input(Session *session)
{
    struct stat input;
    int waiting = 0;
    if (fstat(STDIN_FILENO, &input) != 0)
        return -1;
    if (S_ISFIFO(input.st_mode) && ioctl(STDIN_FILENO, FIONREAD, &waiting) == 0 && waiting > 0)
        session_warn(session, "a pipe cannot be read once for each run, so the program's standard "
                              "input is empty; redirect it from a file");
    return S_ISREG(input.st_mode) ? fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, STDERR_FILENO + 1) : -1;
}

static bool run_plan(AppPlan *plan, GError **error)
{
    const GPtrArray *program = plan->args->program;
    g_autofree char **words = g_new0(char *, program->len + 1);
    for (guint i = 0; i < program->len; i++)
        words[i] = program->pdata[i];
    plan->settings.words = words;
    plan->settings.topology = session_topology(plan->session);
    plan->settings.input = repeatable_input(plan->session);
    bool ran = app_jobs_run(plan, error);
    if (plan->settings.input >= 0)
        close(plan->settings.input);
    return ran;
}

static bool run_app(Session *session, const Args *args, GError **error)
{
    g_autoptr(GPtrArray) sources = g_ptr_array_new_with_free_func((GDestroyNotify)lock_source_free);
    g_autoptr(GArray) locks = g_array_new(FALSE, FALSE, sizeof(AppLock));
    g_auto(GStrv) event_names = NULL;
    g_array_set_clear_func(locks, app_lock_clear);
    AppPlan plan = {session, args, {.profiles = args_given(args, "profile")}, .locks = locks};
    if (!check_operands(args, error) ||
        !args_count(args, "repeat", 1, REPEAT_LIMIT, &plan.repeats, error) ||
        !read_limit(args, "stall", &plan.settings.stall_seconds, error) ||
        !read_limit(args, "timeout", &plan.settings.timeout_seconds, error) ||
        !events_from_args(args, &plan.asked, &event_names, error) || !compiler_ready(error) ||
        !session_load_topology(session, error) || !add_locks(&plan, sources, error))
        return false;
    if (!build_locks(&plan))
        return true;
    if (!session_begin(session, error) || !run_plan(&plan, error))
        return false;
    if (session_prints(session))
        print_apps(session_records(session), stdout);
    return true;
}

static const Flag FLAGS[] = {
    {"repeat", "N", "Times to run the program under each lock, interleaved", "1", NULL},
    {"profile", NULL, "Rank the program's mutexes by the time waited for them", NULL, NULL},
    {"spin", "LIST", "What a waiting loop does; adaptive yields when threads outnumber CPUs",
     "adaptive", WAITING_NAMES},
    {"stall", "DURATION", "A run has hung when it takes no mutex and does no work for this long",
     "10s", NULL},
    {"timeout", "DURATION", "The longest that one run may take", "10min", NULL},
    {"ids", "N", "The most threads at once, for a lock of yours that takes the thread's id", NULL,
     NULL},
    {"show-output", NULL, "Copy each run's output to standard error", NULL, NULL},
    EVENT_FLAGS,
    SOURCE_FLAGS,
    FUNCTIONS_FLAG,
    {0},
};

const Command COMMAND_APP = {
    .name = "app",
    .operands = "LOCK... -- COMMAND...",
    .summary = "Run an unmodified program with its pthread mutexes replaced by each lock",
    .kind = COMMAND_MEASURES,
    .flags = FLAGS,
    .examples =
        (const char *const[]){
            "fenceline app pthread-mutex ttas mcs futex --repeat 7 -- kccachetest wicked -th 2 "
            "100000",
            "fenceline app pthread-mutex --profile -- ./server --self-test",
            NULL,
        },
    .run = run_app,
};
