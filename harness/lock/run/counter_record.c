#include "lock/run/counter_record.h"

#include <math.h>

static void set_counter(json_t *record, const char *field, const char *event, json_t *value)
{
    if (!json_is_object(json_object_get(record, field)))
        json_object_set_new(record, field, json_object());
    json_object_set_new(json_object_get(record, field), event, value);
}

/* An event counts only if every thread counted it. One kind of core may fit fewer at once. */
static CounterSource common_source(const LockTrial *trial, int event)
{
    CounterSource source = trial->workers[0].readings[event].source;
    for (int i = 0; i < trial->config.threads; i++) {
        CounterSource own = trial->workers[i].readings[event].source;
        if (!trial->workers[i].finished || own == COUNTED_NOWHERE)
            return COUNTED_NOWHERE;
        if (!counter_source_name(own))
            source = own;
    }
    return source;
}

static void add_counter(json_t *record, const LockTrial *trial, int event, const char *source)
{
    const char *name = trial->events.names[event];
    g_autoptr(json_t) per_thread = json_array();
    json_int_t total = 0;
    for (int i = 0; i < trial->config.threads; i++) {
        total += trial->workers[i].readings[event].value;
        json_array_append_new(per_thread, json_integer(trial->workers[i].readings[event].value));
    }
    double entries = (double)lock_trial_entries(trial, PHASE_MEASURE);
    set_counter(record, "counters", name, source ? json_integer(total) : json_null());
    set_counter(record, "counters_per_thread", name,
                source ? json_incref(per_thread) : json_null());
    set_counter(record, "counters_per_acquisition", name,
                json_measured(source && entries > 0 ? (double)total / entries : NAN));
    set_counter(record, "counter_sources", name, json_text(source));
}

EventList lock_record_add_counters(json_t *record, const LockTrial *trial)
{
    EventList later = {.per_pass = trial->events.per_pass};
    for (int event = 0; event < trial->events.count; event++) {
        CounterSource source = common_source(trial, event);
        add_counter(record, trial, event, counter_source_name(source));
        if (source == COUNTED_WITHOUT_DESCRIPTORS)
            record_set_text(record, "counter_note",
                            "counters need a file descriptor for each thread, and there are too "
                            "few; raise the hard limit of `ulimit -n`");
        if (source == COUNTED_LATER)
            later.names[later.count++] = trial->events.names[event];
    }
    return later;
}
