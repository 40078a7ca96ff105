#include "program/explore/check.h"

#include "base/text.h"
#include "native/instrument.h"

/* This is the first step of the unit's build, so the cache has the answer. */
static void list_headers(const ProgramSource *source, const char *path, const char *text,
                         GPtrArray *files)
{
    g_autoptr(CompileJob) job = unit_job_new(language_of(path));

    build_options_apply(source->options, job);
    compile_job_user_unit(job, language_of(path), path, text, "", "");
    g_free(compile_job_run_listing(job, files, NULL));
}

/* Whatever else the verdict depends on, so that a change to it is noticed. */
static void set_sources(const ProgramSource *source, json_t *record)
{
    g_autoptr(GPtrArray) files = g_ptr_array_new_with_free_func(g_free);
    g_autoptr(json_t) others = json_array();

    if (source->text != NULL)
        list_headers(source, source->file, source->text, files);
    for (guint i = 0; i < source->options->with->len; i++) {
        const char *path = source->options->with->pdata[i];
        g_autofree char *text = text_read(path, NULL);
        g_ptr_array_add(files, g_strdup(path));
        if (text != NULL)
            list_headers(source, path, text, files);
    }
    for (guint i = 0; i < files->len; i++)
        json_array_append_new(others, json_text(files->pdata[i]));
    if (files->len > 0)
        json_object_set(record, "sources", others);
}

json_t *program_check(const ProgramSource *source, GraphTask task, const char *kind,
                      const GError *cause)
{
    json_t *record = record_new(kind, source->name, source->file);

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
    set_sources(source, record);
    record_set_flag(record, "unexpected",
                    record_is(record, "verdict", "fails") && !fence_weakens(task.fence));
    return record;
}
