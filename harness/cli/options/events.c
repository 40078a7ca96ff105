#include "cli/options/events.h"

#include "reports/analysis/select.h"

#include <string.h>

bool events_from_args(const Args *args, EventList *asked, GStrv *names, GError **error)
{
    const char *text = args_given(args, "events") ? args_text(args, "events") : "";
    uint64_t per_pass = 0;
    *names = g_strsplit_set(text, ", ", -1);
    for (char **name = *names; *name; name++) {
        for (char *letter = *name; g_ascii_strncasecmp(*name, "PAPI_", 5) == 0 && *letter; letter++)
            *letter = g_ascii_toupper(*letter);
        if (!**name || g_strv_contains(asked->names, *name) ||
            strcmp(*name, EVENT_ACQUISITIONS) == 0 || strcmp(*name, EVENT_VIOLATIONS) == 0)
            continue;
        if (asked->count == MOST_EVENTS_ASKED)
            return fail(error, "--events: at most %d can be counted", asked->count);
        asked->names[asked->count++] = *name;
    }
    bool good = args_count(args, "events-per-pass", 1, EVENT_LIMIT, &per_pass, error);
    asked->per_pass = (int)per_pass;
    return good;
}

static void add_event(EventList *events, const char *name)
{
    if (!g_strv_contains(events->names, name))
        events->names[events->count++] = name;
}

/* Scripts expect the four presets in every record, so they stay even where they are null. */
EventList events_with_defaults(const Session *session, const EventList *asked)
{
    static const char *const PRESETS[] = {"PAPI_TOT_CYC", "PAPI_TOT_INS", "PAPI_L1_DCM",
                                          "PAPI_L3_TCM"};
    EventList events = {.per_pass = asked->per_pass};
    for (size_t i = 0; i < G_N_ELEMENTS(PRESETS); i++)
        add_event(&events, PRESETS[i]);
    FOR_EACH (name, json_object_get(session_machine(session), "default_events"))
        add_event(&events, text_of(name));
    for (int i = 0; i < asked->count; i++)
        add_event(&events, asked->names[i]);
    return events;
}

void events_warn_of_nulls(Session *session, const EventList *asked, const json_t *record)
{
    const json_t *machine = session_machine(session);
    for (int i = 0; i < asked->count; i++) {
        const char *event = asked->names[i];
        if (!json_is_null(json_object_get(json_object_get(record, "counters"), event)))
            continue;
        if (*record_text(record, "counter_note"))
            continue;
        if (*record_text(machine, "counter_note") && g_str_has_prefix(event, "PAPI_"))
            session_warn(session, "%s", record_text(machine, "counter_note"));
        else
            session_warn(session,
                         "%s is unavailable here; papi_avail and papi_native_avail list "
                         "the events that are",
                         event);
    }
}
