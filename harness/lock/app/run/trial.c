/* A child of ours opens the counters, starts the program, and does nothing but wait for it, so its
 * times and counts are the program's. This process drains the output and watches for a hang. */
#include "lock/app/run/trial.h"

#include "base/clock.h"
#include "base/process.h"
#include "lock/app/run/descendants.h"
#include "machine/family_counters.h"
#include "machine/memory.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <spawn.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

enum { OUTPUT, ERRORS, STREAMS, PIPE_BYTES = 1 << 20, LOOKS_A_STALL = 5 };

static const double POLL_SECONDS = 0.05;

/* Each is -1 while it is not open. */
typedef struct {
    int tally, interposer;
    int pipes[STREAMS][2];
} Descriptors;

static void close_if_open(int *descriptor)
{
    if (*descriptor >= 0)
        close(*descriptor);
    *descriptor = -1;
}

static void descriptors_close(Descriptors *open)
{
    close_if_open(&open->tally);
    close_if_open(&open->interposer);
    for (int stream = 0; stream < STREAMS; stream++) {
        close_if_open(&open->pipes[stream][0]);
        close_if_open(&open->pipes[stream][1]);
    }
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Descriptors, descriptors_close)

/* A path that works after the program has closed every descriptor, or changed its folder. */
static char *path_to(int descriptor)
{
    return g_strdup_printf("/proc/%d/fd/%d", getpid(), descriptor);
}

static GStrv environment_for(const char *interposer, const Descriptors *open)
{
    g_autofree char *tally = path_to(open->tally);
    /* LD_PRELOAD has no way to quote these. */
    g_autofree char *library = strpbrk(interposer, " :$")
                                   ? path_to(open->interposer)
                                   : g_canonicalize_filename(interposer, NULL);
    g_autofree char *preloaded = g_strjoin(":", library, g_getenv("LD_PRELOAD"), NULL);
    GStrv environment = g_environ_setenv(g_get_environ(), TALLY_VARIABLE, tally, TRUE);
    return g_environ_setenv(environment, "LD_PRELOAD", preloaded, TRUE);
}

static void end_leftovers(void)
{
    while (waitpid(-1, NULL, WNOHANG) >= 0) {
        descendants_kill(getpid());
        waitpid(-1, NULL, 0);
    }
}

static _Noreturn void supervise(const AppSettings *settings, const EventList *events,
                                GStrv environment, const Descriptors *open, AppOutcome *outcome)
{
    posix_spawn_file_actions_t streams;
    posix_spawn_file_actions_init(&streams);
    posix_spawn_file_actions_adddup2(&streams, open->pipes[OUTPUT][1], STDOUT_FILENO);
    posix_spawn_file_actions_adddup2(&streams, open->pipes[ERRORS][1], STDERR_FILENO);
    if (settings->input >= 0 && lseek(settings->input, 0, SEEK_SET) == 0)
        posix_spawn_file_actions_adddup2(&streams, settings->input, STDIN_FILENO);
    signal(SIGPIPE, SIG_DFL);
    signal(SIGCHLD, SIG_DFL);
    prctl(PR_SET_CHILD_SUBREAPER, 1);
    FamilyCounters *counters = family_counters_start(events, settings->topology);
    pid_t program = 0;
    double start = clock_seconds();
    outcome->start_error =
        posix_spawnp(&program, settings->words[0], &streams, NULL, settings->words, environment);
    for (pid_t ended = 0; outcome->start_error == 0 && ended != program;)
        if ((ended = wait(&outcome->wait_status)) < 0 && errno != EINTR)
            _exit(EXIT_FAILURE);
    outcome->seconds = clock_seconds() - start;
    family_counters_stop_and_free(counters, outcome->readings);
    end_leftovers();
    getrusage(RUSAGE_CHILDREN, &outcome->usage);
    outcome->is_complete = true;
    _exit(EXIT_SUCCESS);
}

static unsigned counts_in_use(const Tally *tally)
{
    unsigned claimed = tally->thread_count;
    return MIN(claimed, TALLY_THREADS);
}

ThreadCounts app_trial_totals(const AppTrial *trial)
{
    ThreadCounts sum = {0};
    for (unsigned i = 0; i < counts_in_use(trial->tally); i++) {
        const ThreadCounts *counts = &trial->tally->threads[i];
        sum.acquisitions += counts->acquisitions;
        sum.kept_acquisitions += counts->kept_acquisitions;
        sum.kept_rwlock_acquisitions += counts->kept_rwlock_acquisitions;
        sum.violations += counts->violations;
        sum.tries += counts->tries;
        sum.yields += counts->yields;
    }
    return sum;
}

/* Changes when a mutex is taken, or a thread runs other than to wait for one. */
static uint64_t signs_of_life(AppTrial *trial, pid_t supervisor, uint64_t *last_taken)
{
    ThreadCounts totals = app_trial_totals(trial);
    uint64_t taken =
        totals.acquisitions + totals.kept_acquisitions + totals.kept_rwlock_acquisitions;
    if (taken != *last_taken)
        return *last_taken = taken;
    g_autoptr(GHashTable) waiting = g_hash_table_new(NULL, NULL);
    for (unsigned i = 0; i < counts_in_use(trial->tally); i++)
        if (trial->tally->threads[i].waiting)
            g_hash_table_add(waiting, GINT_TO_POINTER(trial->tally->threads[i].task));
    trial->waiters = g_hash_table_size(waiting);
    return taken + descendants_activity(supervisor, waiting);
}

/* False once every writer has closed it. */
static bool drain(int pipe, AppOutput *output)
{
    char chunk[1 << 16];
    ssize_t size = read(pipe, chunk, sizeof chunk);
    if (size > 0) {
        output->size += (uint64_t)size;
        g_string_append_len(output->kept, chunk,
                            MIN(size, (ssize_t)(APP_OUTPUT_LIMIT - output->kept->len)));
    }
    return size > 0 || (size < 0 && errno == EINTR);
}

/* False once the supervisor has ended and nothing is left to read. */
static bool take_output(AppTrial *trial, struct pollfd *waited)
{
    bool has_read = false;
    if (poll(waited, STREAMS + 1, (int)(POLL_SECONDS * 1000)) <= 0)
        return true;
    for (int stream = 0; stream < STREAMS; stream++) {
        has_read |= waited[stream].revents != 0;
        if (waited[stream].revents &&
            !drain(waited[stream].fd, stream == OUTPUT ? &trial->output : &trial->errors))
            waited[stream].fd = -1;
    }
    return has_read || !waited[STREAMS].revents;
}

static AppEnd watch(AppTrial *trial, const AppSettings *settings, const Process *supervisor,
                    const Descriptors *open)
{
    struct pollfd waited[] = {{open->pipes[OUTPUT][0], POLLIN, 0},
                              {open->pipes[ERRORS][0], POLLIN, 0},
                              {supervisor->pipe, POLLIN, 0}};
    AppEnd end = APP_ENDED;
    double now = clock_seconds();
    double elapsed = 0;
    double last_look = 0;
    double last_change = 0;
    uint64_t signs = 0;
    uint64_t taken = 0;
    while (take_output(trial, waited)) {
        elapsed += clock_lap(&now, POLL_SECONDS);
        if (end == APP_ENDED && elapsed - last_look > settings->stall_seconds / LOOKS_A_STALL) {
            uint64_t latest = signs_of_life(trial, supervisor->id, &taken);
            /* With no signs at all, the program has yet to start. */
            last_change = latest == signs && latest != 0 ? last_change : elapsed;
            last_look = elapsed;
            signs = latest;
            end = elapsed - last_change >= settings->stall_seconds ? APP_STALLED : APP_ENDED;
        }
        if (end == APP_ENDED && elapsed > settings->timeout_seconds)
            end = APP_TIMED_OUT;
        if (end != APP_ENDED)
            descendants_kill(supervisor->id);
    }
    return end;
}

static bool prepare(AppTrial *trial, const char *interposer, Descriptors *open_files,
                    GError **error)
{
    open_files->tally = memfd_create("fenceline-tally", MFD_CLOEXEC);
    open_files->interposer = open(interposer, O_RDONLY | O_CLOEXEC);
    bool good = open_files->tally >= 0 && open_files->interposer >= 0 &&
                ftruncate(open_files->tally, sizeof(Tally)) == 0;
    for (int stream = 0; good && stream < STREAMS; stream++)
        good = pipe2(open_files->pipes[stream], O_CLOEXEC) == 0;
    void *tally =
        good ? mmap(NULL, sizeof(Tally), PROT_READ | PROT_WRITE, MAP_SHARED, open_files->tally, 0)
             : MAP_FAILED;
    if (tally == MAP_FAILED) {
        fail(error, "cannot prepare a run: %s", g_strerror(errno));
        return false;
    }
    fcntl(open_files->pipes[OUTPUT][0], F_SETPIPE_SZ, PIPE_BYTES);
    trial->tally = tally;
    return true;
}

AppTrial *app_trial_run(const AppSettings *settings, const char *interposer,
                        const EventList *events, GError **error)
{
    g_auto(Descriptors) open = {-1, -1, {{-1, -1}, {-1, -1}}};
    g_autoptr(AppTrial) trial = g_new(AppTrial, 1);
    *trial = (AppTrial){.outcome = shared_alloc(sizeof(AppOutcome)),
                        .output.kept = g_string_new(NULL),
                        .errors.kept = g_string_new(NULL)};
    if (!prepare(trial, interposer, &open, error))
        return NULL;
    trial->tally->profiles = settings->profiles;
    g_auto(GStrv) environment = environment_for(interposer, &open);
    Process supervisor;
    if (!process_start(&supervisor, error))
        return NULL;
    if (supervisor.id == 0)
        supervise(settings, events, environment, &open, trial->outcome);
    for (int stream = 0; stream < STREAMS; stream++)
        close_if_open(&open.pipes[stream][1]);
    trial->end = watch(trial, settings, &supervisor, &open);
    process_end(&supervisor);
    if (trial->outcome->start_error != 0) {
        fail(error, "cannot run %s: %s", settings->words[0],
             g_strerror(trial->outcome->start_error));
        return NULL;
    }
    return g_steal_pointer(&trial);
}

void app_trial_free(AppTrial *trial)
{
    if (trial->tally)
        munmap(trial->tally, sizeof(Tally));
    shared_free(trial->outcome, sizeof(AppOutcome));
    g_string_free(trial->output.kept, TRUE);
    g_string_free(trial->errors.kept, TRUE);
    g_free(trial);
}
