#include "cli/session/interrupt.h"

#include <glib.h>
#include <limits.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

/* A signal handler can reach nothing but globals. */
static char farewell[2 * PATH_MAX];
static pid_t speaker;

static void say_farewell(int number)
{
    G_GNUC_UNUSED ssize_t written =
        getpid() == speaker ? write(STDERR_FILENO, farewell, strlen(farewell)) : 0;
    signal(number, SIG_DFL);
    raise(number);
}

void interrupt_points_to(const char *command, const char *folder)
{
    static const int SIGNALS[] = {SIGINT, SIGTERM};
    g_autofree char *quoted = g_shell_quote(folder);
    snprintf(farewell, sizeof farewell,
             "\nInterrupted. The finished records are kept; to do the rest:\n"
             "  fenceline %s --out %s --resume\n",
             command, quoted);
    speaker = getpid();
    for (size_t i = 0; i < G_N_ELEMENTS(SIGNALS); i++)
        if (signal(SIGNALS[i], say_farewell) == SIG_IGN)
            signal(SIGNALS[i], SIG_IGN);
}
