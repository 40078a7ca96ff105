#include "program/explore/check.h"

json_t *program_check(const ProgramSource *source, GraphTask task, const char *kind,
                      const GError *cause)
{
    json_t *record = record_new(kind, source->name, source->file);
    g_autoptr(json_t) others = json_array();

    task.label = source->file;
    task.text = source->text;
    record_set_text(record, "subject", "program");
    record_set_text(record, "model", model_name(task.model));
    record_set_text(record, "fence", FENCE_NAMES[task.fence]);
    if (cause != NULL)
        graph_verdict_error(cause, record);
    else
        graph_verdict(&task, record);
    if (cause != NULL && is_machine_fault(cause))
        record_set_flag(record, "retry", true);
    for (guint i = 0; i < source->options->with->len; i++)
        json_array_append_new(others, json_text(source->options->with->pdata[i]));
    if (json_array_size(others) > 0)
        json_object_set(record, "sources", others);
    record_set_flag(record, "unexpected",
                    record_is(record, "verdict", "fails") && !fence_weakens(task.fence));
    return record;
}
