#include "base/process.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

static void silence_streams(void)
{
    int nothing = open("/dev/null", O_RDWR);
    for (int stream = STDIN_FILENO; stream <= STDERR_FILENO; stream++)
        dup2(nothing, stream);
    if (nothing > STDERR_FILENO)
        close(nothing);
}

/* The parent-death signal does not reach grandchildren such as the compiler's own passes. So a
 * keeper leads the process group, and kills it when the parent's end of the lifeline closes. */
static bool start_keeper(Process *process)
{
    int ends[2];
    if (pipe2(ends, O_CLOEXEC) != 0)
        return false;
    process->keeper = fork();
    if (process->keeper == 0) {
        char ignored;
        dup2(ends[0], STDIN_FILENO);
        closefrom(STDOUT_FILENO);
        if (setpgid(0, 0) == 0 && read(STDIN_FILENO, &ignored, 1) <= 0)
            kill(0, SIGKILL);
        _exit(EXIT_FAILURE);
    }
    close(ends[0]);
    process->lifeline = ends[1];
    if (process->keeper < 0)
        close(ends[1]);
    else
        setpgid(process->keeper, process->keeper);
    return process->keeper > 0;
}

static void stop_keeper(const Process *process)
{
    kill(-process->keeper, SIGKILL);
    close(process->lifeline);
    while (waitpid(process->keeper, NULL, 0) < 0 && errno == EINTR)
        continue;
}

static void settle_in(const Process *process, pid_t parent)
{
    setpgid(0, process->keeper);
    close(process->lifeline);
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    if (getppid() != parent)
        _exit(EXIT_FAILURE);
    setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0});
    /* A crash must stay a crash under a sanitizer, which would turn it into an exit code. */
    static const int FATAL[] = {SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGABRT};
    for (size_t i = 0; i < G_N_ELEMENTS(FATAL); i++)
        signal(FATAL[i], SIG_DFL);
    silence_streams();
}

bool process_start(Process *process, GError **error)
{
    int ends[2] = {-1, -1};
    pid_t parent = getpid();
    fflush(NULL);
    if (!start_keeper(process))
        return fail(error, "cannot start a process: %s", g_strerror(errno));
    process->id = pipe2(ends, O_CLOEXEC) == 0 ? fork() : -1;
    if (process->id < 0) {
        fail(error, "cannot start a process: %s", g_strerror(errno));
        close(ends[0]);
        close(ends[1]);
        stop_keeper(process);
        return false;
    }
    bool inside = process->id == 0;
    process->pipe = ends[inside];
    close(ends[!inside]);
    if (inside)
        settle_in(process, parent);
    return true;
}

static bool has_ended(const Process *process)
{
    siginfo_t state = {0};
    return waitid(P_PID, (id_t)process->id, &state, WEXITED | WNOHANG | WNOWAIT) != 0 ||
           state.si_pid != 0;
}

bool process_read(const Process *process, GString *output, size_t limit, double seconds)
{
    struct pollfd waited = {process->pipe, POLLIN, 0};
    if (poll(&waited, 1, (int)(seconds * 1000) + 1) <= 0)
        return !has_ended(process) || poll(&waited, 1, 0) > 0;
    char chunk[1 << 16];
    ssize_t size = read(process->pipe, chunk, sizeof chunk);
    if (size > 0) {
        g_string_append_len(output, chunk, (gssize)MIN((size_t)size, limit - output->len));
        return true;
    }
    if (has_ended(process))
        return false;
    /* The pipe closes a moment before the process can be waited for. */
    g_usleep(20);
    return true;
}

int process_end(Process *process)
{
    int status = 0;
    kill(process->id, SIGKILL);
    while (waitpid(process->id, &status, 0) < 0 && errno == EINTR)
        continue;
    close(process->pipe);
    stop_keeper(process);
    return status;
}
