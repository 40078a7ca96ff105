#include "lock/explore/task.h"

#include "base/clock.h"
#include "lock/explore/answers/answers.h"
#include "lock/explore/expectation.h"
#include "lock/explore/few_entries.h"
#include "lock/explore/portability.h"

/* Of --timeout. The rest is kept for a few entries. */
static const double STATE_SEARCH_SHARE = 0.4;

void add_invariant(LockSource *source, const char *expression)
{
    g_autofree char *text = source->text;

    source->text =
        g_strdup_printf("%s\n#line 1 \"--invariant\"\n%s__attribute__((visibility(\"default\"))) "
                        "int " INVARIANT_FUNCTION "(void) { return !!(\n#line 1\n%s\n); }\n",
                        text, source->language == LANGUAGE_C ? "" : "extern \"C\" ", expression);
}

static bool task_has(const Task *task, Property property)
{
    if (property == PROPERTY_INVARIANT)
        return task->invariant != NULL;
    return !PROPERTIES[property].of_readers || lock_has_readers(task->source);
}

bool task_decides(const Task *task, Property property)
{
    return task_has(task, property) && property_applies(property, task->model);
}

void task_warn(json_t *record, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *text = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    json_array_append_new(json_object_get(record, "warnings"), json_text(text));
}

static void set_nulls(json_t *record, const char *const *fields)
{
    for (; *fields != NULL; fields++)
        json_object_set_new(record, *fields, json_null());
}

json_t *task_record(const Task *task, const char *kind)
{
    const LockSource *source = task->source;
    json_t *record = record_new(kind, source->name, source->file);

    record_set_text(record, "subject", "lock");
    record_set_text(record, "model", model_name(task->model));
    record_set_text(record, "fence", FENCE_NAMES[task->fence]);
    record_set_count(record, "threads", (uint64_t)task->threads);
    lock_source_describe(source, record);
    return record;
}

static void list_properties(const Task *task, json_t *record)
{
    g_autoptr(json_t) not_applicable = json_array();

    for (Property property = 0; property < PROPERTY_COUNT; property++) {
        if (!task_has(task, property))
            continue;
        json_object_set_new(record, PROPERTIES[property].field, json_null());
        if (!task_decides(task, property))
            json_array_append_new(not_applicable, json_string(PROPERTIES[property].field));
    }
    if (json_array_size(not_applicable) > 0)
        json_object_set(record, "not_applicable", not_applicable);
    if (task->invariant != NULL)
        record_set_text(record, "invariant_text", task->invariant);
}

const char *task_verdict(const Task *task, const json_t *record)
{
    bool all_known = true;

    if (*record_text(record, "error") != '\0')
        return "error";
    for (Property property = 0; property < PROPERTY_COUNT; property++) {
        if (!property_fails_lock(property) || !task_decides(task, property))
            continue;
        if (json_is_false(json_object_get(record, PROPERTIES[property].field)))
            return "fails";
        all_known &= record_flag(record, PROPERTIES[property].field);
    }
    return all_known ? "holds" : "undecided";
}

json_t *task_check(const Task *task, const char *kind, const GError *cause)
{
    json_t *record = task_record(task, kind);
    double start = clock_seconds();
    double seconds = task->limits.seconds;
    /* The graph engine has no states to hold an invariant against. */
    bool falls_back = !task_decides(task, PROPERTY_INVARIANT);
    double share = falls_back ? STATE_SEARCH_SHARE : 1;

    set_nulls(record, (const char *const[]){"verdict", NULL});
    list_properties(task, record);
    set_nulls(record, (const char *const[]){"overtaking", "explored", "counterexample", NULL});
    answer_within(task, (Answer){answer_check, NULL, "undecided"}, share * seconds, cause, record);
    record_set_text(record, "verdict", task_verdict(task, record));
    bool is_too_large = json_object_del(record, TOO_LARGE_FIELD) == 0;
    if (is_too_large && falls_back && record_is(record, "verdict", "undecided"))
        decide_for_few_entries(task, MAX(start + seconds - clock_seconds(), seconds / 4), record);
    else if (record_is(record, "verdict", "holds"))
        confirm_seq_cst_order(task, record);
    if (cause == NULL)
        record_set_number(record, "seconds", clock_seconds() - start);
    note_portability(task, record);
    record_set_flag(record, "unexpected", check_is_unexpected(task, record));
    return record;
}
