#include "cli/commands.h"
#include "cli/options/experiment.h"
#include "fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    g_autofree char *text = decoded(data, size);
    GError *error = NULL;
    if (text == NULL)
        return 0;
    g_autoptr(json_t) experiment = experiment_parse(&COMMAND_LOCK, "input", text, &error);
    check_outcome(experiment != NULL, &error);
    if (experiment != NULL)
        g_free(experiment_text(experiment));
    return 0;
}
