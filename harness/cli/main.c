#include "cli/commands.h"
#include "cli/options/experiment.h"
#include "cli/options/help.h"
#include "cli/session/require.h"
#include "cli/session/session.h"

#include <malloc.h>
#include <signal.h>
#include <string.h>

enum { EXIT_BAD_USAGE = 2 };

static bool asks_for_help(const char *word)
{
    return strcmp(word, "--help") == 0 || strcmp(word, "-h") == 0;
}

static int refuse(GError *error)
{
    fprintf(stderr, "fenceline: %s\n", error->message);
    g_error_free(error);
    return EXIT_BAD_USAGE;
}

static int run_command(const Command *command, const char *const *command_line)
{
    GError *error = NULL;
    g_autoptr(Args) args = args_parse(command, command_line + 2, &error);
    if (!args || !experiment_complete_args(args, &error) || !require_is_valid(args, &error))
        return refuse(error);
    Session *session = session_new(args, command_line);
    if (!command->run(session, args, &error))
        session_bad_input(session, error);
    return session_end(session);
}

/* The locale stays "C", so numbers are read and written the same way everywhere. */
int main(int argc, char **argv)
{
    /* Reaching a file-size limit must be an error that is reported, like a full disk. */
    signal(SIGXFSZ, SIG_IGN);
    /* Whoever started us may ignore this, which would hide how children end. */
    signal(SIGCHLD, SIG_DFL);
#ifdef M_MXFAST
    /* Merging records' small freed blocks before each large one is a tenth of `check`. */
    mallopt(M_MXFAST, 0);
#endif
    if (argc < 2) {
        help_overview(stderr);
        return EXIT_BAD_USAGE;
    }
    if (strcmp(argv[1], "--version") == 0) {
        puts("fenceline " FENCELINE_VERSION);
        return EXIT_SUCCESS;
    }
    bool help = asks_for_help(argv[1]) || strcmp(argv[1], "help") == 0;
    if (help && argc == 2) {
        help_overview(stdout);
        return EXIT_SUCCESS;
    }
    GError *error = NULL;
    const Command *command = command_named(argv[help ? 2 : 1], &error);
    if (!command)
        return refuse(error);
    for (int i = 2; i < argc && strcmp(argv[i], "--") != 0; i++)
        help = help || asks_for_help(argv[i]);
    if (!help)
        return run_command(command, (const char *const *)argv);
    help_command(command);
    return EXIT_SUCCESS;
}
