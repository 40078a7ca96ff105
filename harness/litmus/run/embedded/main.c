/* Runs the exported tests, each in a child process, so that a hang or an instruction that this CPU
 * lacks costs only that test. */
#include "base/clock.h"
#include "litmus/run/embedded/entry.h"

#include <getopt.h>
#include <math.h>
#include <poll.h>
#include <sched.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

static const char USAGE[] =
    "Usage: run [--time SECONDS | --iterations N] [--seed N] [TEST...]\n"
    "Runs each test on the CPUs that taskset leaves it, and prints a log as litmus7 does.\n"
    "`fenceline litmus TEST... --log FILE` judges it. An emulator such as qemu-user shows\n"
    "nothing of how a real CPU orders memory.\n";

static _Noreturn void refuse(const char *what, const char *text)
{
    fprintf(stderr, "run: %s '%s'\n%s", what, text, USAGE);
    exit(2);
}

static double quantity(const char *text)
{
    static const struct {
        const char *name;
        double scale;
    } UNITS[] = {{"", 1}, {"s", 1}, {"ms", 1e-3}, {"k", 1e3}, {"M", 1e6}, {"G", 1e9}};
    char *unit = NULL;
    double value = strtod(text, &unit);
    for (size_t i = 0; i < sizeof UNITS / sizeof *UNITS; i++)
        if (strcmp(unit, UNITS[i].name) == 0 && value > 0 && value * UNITS[i].scale < 1e18)
            return value * UNITS[i].scale;
    refuse("expected a number above 0, not", text);
}

static void read_flags(int count, char **words, RunPlan *plan)
{
    static const struct option FLAGS[] = {{"time", required_argument, NULL, 't'},
                                          {"iterations", required_argument, NULL, 'n'},
                                          {"seed", required_argument, NULL, 'r'},
                                          {"help", no_argument, NULL, 'h'},
                                          {0}};
    for (int flag; (flag = getopt_long(count, words, "t:n:h", FLAGS, NULL)) != -1;) {
        if (flag == 't') {
            plan->seconds = quantity(optarg);
            plan->iterations = UINT64_MAX;
        } else if (flag == 'n') {
            plan->seconds = INFINITY;
            plan->iterations = (uint64_t)MAX(quantity(optarg), 1);
        } else if (flag == 'r') {
            plan->seed = strtoull(optarg, NULL, 10);
        } else {
            fputs(USAGE, flag == 'h' ? stdout : stderr);
            exit(flag == 'h' ? EXIT_SUCCESS : 2);
        }
    }
}

static int find_cpus(RunCpu *cpus)
{
    cpu_set_t allowed;
    bool known = sched_getaffinity(0, sizeof allowed, &allowed) == 0;
    long online = sysconf(_SC_NPROCESSORS_ONLN);
    int count = 0;
    for (int id = 0; id < CPU_SETSIZE; id++)
        if (known ? CPU_ISSET((size_t)id, &allowed) : id < MAX(online, 1))
            cpus[count++] = (RunCpu){id, -1};
    return count;
}

/* False if the run stalls before the child, by ending, closes its end of the pipe. */
static bool wait_for_end(const RunPlan *plan, int pipe_end)
{
    /* A board or a simulator may be a hundred times slower than the machines that set the limit. */
    int patience_ms = (int)(MAX(run_patience_seconds(plan), 5) * 1000);
    for (uint64_t before = run_progress(plan);; before = run_progress(plan)) {
        if (poll(&(struct pollfd){pipe_end, POLLIN, 0}, 1, patience_ms) > 0)
            return true;
        if (run_progress(plan) == before)
            return false;
    }
}

/* NULL, or why the test has no entry. */
static const char *run_apart(const ExportedTest *test, RunPlan plan)
{
    int ends[2];
    plan.test = &test->shape;
    pid_t child = pipe(ends) == 0 ? fork() : -1;
    if (child < 0)
        return "no process could be started";
    if (child == 0) {
        prctl(PR_SET_PDEATHSIG, SIGKILL);
        run_and_log(test, plan);
        _exit(fflush(stdout) == 0 ? EXIT_SUCCESS : EXIT_FAILURE);
    }
    close(ends[1]);
    bool ended = wait_for_end(&plan, ends[0]);
    int status = 0;
    if (!ended)
        kill(child, SIGKILL);
    waitpid(child, &status, 0);
    close(ends[0]);
    if (!ended)
        return "it stalled; a loop may never end";
    if (WIFSIGNALED(status))
        return strsignal(WTERMSIG(status));
    return WEXITSTATUS(status) == EXIT_SUCCESS ? NULL : "the log could not be written";
}

static bool run_test(const ExportedTest *test, RunPlan *plan)
{
    plan->seed++;
    const char *fault = run_apart(test, *plan);
    if (fault != NULL) {
        printf("Unfinished %s %s\n\n", test->name, fault);
        fprintf(stderr, "run: %s: %s\n", test->name, fault);
        fflush(stdout);
    }
    return fault == NULL;
}

static const ExportedTest *test_named(const char *name)
{
    for (const ExportedTest *const *test = TESTS; *test; test++)
        if (strcasecmp((*test)->name, name) == 0)
            return *test;
    refuse("there is no test", name);
}

int main(int count, char **words)
{
    static RunCpu cpus[CPU_SETSIZE];
    RunPlan plan = {.cpus = cpus,
                    .seconds = DEFAULT_SECONDS,
                    .iterations = DEFAULT_ITERATIONS,
                    .seed = (uint64_t)(clock_seconds() * 1e6),
                    .times_threads = true};
    read_flags(count, words, &plan);
    plan.cpu_count = plan.core_count = find_cpus(cpus);
    plan.progress = mmap(NULL, (size_t)plan.cpu_count * sizeof(TeamProgress),
                         PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    if (plan.progress == MAP_FAILED) {
        perror("run");
        return EXIT_FAILURE;
    }
    bool all_ran = true;
    for (int i = optind; i < count; i++)
        all_ran &= run_test(test_named(words[i]), &plan);
    for (const ExportedTest *const *test = TESTS; *test && optind == count; test++)
        all_ran &= run_test(*test, &plan);
    return all_ran ? EXIT_SUCCESS : EXIT_FAILURE;
}
