#include "base/tool.h"

#include "base/clock.h"
#include "base/process.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

enum { OUTPUT_LIMIT = 1 << 16 };

static const double POLL_SECONDS = 0.1;

static _Noreturn void become_tool(const char *const *words, const char *folder, int output)
{
    /* A source file can make the compiler ask for any amount, as by including /dev/zero. */
    const struct rlimit memory = {4UL << 30, 4UL << 30};
    dup2(output, STDOUT_FILENO);
    dup2(output, STDERR_FILENO);
    setrlimit(RLIMIT_DATA, &memory);
    if (!folder || chdir(folder) == 0)
        execvp(words[0], (char *const *)words);
    dprintf(output, "%s: %s", words[0], strerror(errno));
    _exit(EXIT_FAILURE);
}

bool tool_run(const char *const *words, const char *folder, double deadline_seconds, char **output,
              GError **error)
{
    Process process;
    if (!process_start(&process, error))
        return false;
    if (process.id == 0)
        become_tool(words, folder, process.pipe);
    g_autoptr(GString) text = g_string_new(NULL);
    double now = clock_seconds();
    bool running = true;
    for (double waited = 0; running && waited < deadline_seconds;) {
        running = process_read(&process, text, OUTPUT_LIMIT, POLL_SECONDS);
        waited += clock_lap(&now, POLL_SECONDS);
    }
    int status = process_end(&process);
    if (running)
        return fail(error, "%s did not finish within %g s", words[0], deadline_seconds);
    if (status != 0 && text->len == 0)
        return fail(error, "%s failed without a message", words[0]);
    if (status != 0)
        return fail(error, "%s", g_strchomp(text->str));
    if (output)
        *output = g_string_free(g_steal_pointer(&text), FALSE);
    return true;
}
