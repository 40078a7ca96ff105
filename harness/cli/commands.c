#include "cli/commands.h"

#include "base/text.h"

// clang-format off
const Command *const COMMANDS[] = {
    &COMMAND_STUDY,
    &COMMAND_LOCK,
    &COMMAND_APP,
    &COMMAND_LITMUS,
    &COMMAND_SURVEY,
    &COMMAND_GENERATE,
    &COMMAND_EXPORT,
    &COMMAND_CHECK,
    &COMMAND_FENCES,
    &COMMAND_ORDERS,
    &COMMAND_EXPLAIN,
    &COMMAND_STRESS,
    &COMMAND_SCENARIO,
    &COMMAND_MACHINE,
    &COMMAND_REPORT,
    &COMMAND_COMPARE,
    &COMMAND_LIST,
    NULL,
};
// clang-format on

const Command *command_named(const char *name, GError **error)
{
    const char *names[G_N_ELEMENTS(COMMANDS) + 2] = {"--help", "--version"};
    for (size_t i = 0; COMMANDS[i]; i++) {
        if (g_ascii_strcasecmp(COMMANDS[i]->name, name) == 0)
            return COMMANDS[i];
        names[i + 2] = COMMANDS[i]->name;
    }
    g_autofree char *suggestion = text_suggestion(name, names);
    fail(error, "there is no command '%s'%s; --help lists them", name, suggestion);
    return NULL;
}
