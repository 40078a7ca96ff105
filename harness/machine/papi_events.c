#include "machine/papi_events.h"

#include <papi.h>
#include <pthread.h>
#if __has_include(<sde_lib.h>)
#include <sde_lib.h>
#endif

static unsigned long thread_identity(void)
{
    return (unsigned long)pthread_self();
}

static void register_software_event(G_GNUC_UNUSED const char *name,
                                    G_GNUC_UNUSED SoftwareReader *reader)
{
#if __has_include(<sde_lib.h>)
    papi_sde_register_counter_cb(papi_sde_init("fenceline"), name, PAPI_SDE_RO | PAPI_SDE_DELTA,
                                 PAPI_SDE_long_long, reader, NULL);
#endif
}

static bool offers(const char *name, int *code)
{
    return PAPI_event_name_to_code(name, code) == PAPI_OK && PAPI_query_event(*code) == PAPI_OK;
}

Papi papi_start(SoftwareReader *acquisitions, SoftwareReader *violations)
{
    int code = 0;
    if (PAPI_library_init(PAPI_VER_CURRENT) != PAPI_VER_CURRENT ||
        PAPI_thread_init(thread_identity) != PAPI_OK)
        return (Papi){0};
    register_software_event("acquisitions", acquisitions);
    register_software_event("violations", violations);
    return (Papi){true, PAPI_query_event(PAPI_TOT_CYC) == PAPI_OK,
                  offers(EVENT_ACQUISITIONS, &code)};
}

const char *papi_excuse(const Papi *papi)
{
    const PAPI_component_info_t *component =
        papi->started ? PAPI_get_component_info(PAPI_get_component_index("perf_event")) : NULL;
    if (!component)
        return "it did not start";
    return component->disabled ? component->disabled_reason : "it offers no cycle event";
}

static EventSet *set_for(PapiSets *sets, int component)
{
    for (int i = 0; i < sets->count; i++)
        if (sets->sets[i].component == component)
            return &sets->sets[i];
    EventSet *set = &sets->sets[sets->count++];
    *set = (EventSet){.handle = PAPI_NULL, .component = component};
    PAPI_create_eventset(&set->handle);
    return set;
}

static bool pass_on_to_children(const EventSet *set)
{
    PAPI_option_t option = {.inherit = {.eventset = set->handle, .inherit = PAPI_INHERIT_ALL}};
    PAPI_assign_eventset_component(set->handle, set->component);
    return PAPI_set_opt(PAPI_INHERIT, &option) == PAPI_OK;
}

CounterSource papi_add(PapiSets *sets, const char *name, int index, bool inherited)
{
    int code = 0;
    PAPI_register_thread();
    if (!offers(name, &code))
        return COUNTED_NOWHERE;
    EventSet *set = set_for(sets, PAPI_get_event_component(code));
    if (inherited && set->count == 0 && !pass_on_to_children(set))
        return COUNTED_NOWHERE;
    if (PAPI_add_event(set->handle, code) != PAPI_OK)
        return set->count > 0 && !event_is_software_defined(name) ? COUNTED_LATER : COUNTED_NOWHERE;
    set->events[set->count++] = index;
    return event_is_software_defined(name) ? COUNTED_BY_SDE : COUNTED_BY_PAPI;
}

void papi_start_sets(PapiSets *sets)
{
    for (int i = 0; i < sets->count; i++)
        sets->sets[i].running = PAPI_start(sets->sets[i].handle) == PAPI_OK;
}

void papi_read_sets(const PapiSets *sets, CounterReading *readings)
{
    for (const EventSet *set = sets->sets; set < sets->sets + sets->count; set++) {
        long long values[EVENT_LIMIT] = {0};
        bool counted = set->running && PAPI_read(set->handle, values) == PAPI_OK;
        for (int i = 0; i < set->count; i++) {
            readings[set->events[i]].value = values[i];
            if (!counted)
                readings[set->events[i]].source = COUNTED_NOWHERE;
        }
    }
}

void papi_close_sets(PapiSets *sets)
{
    for (EventSet *set = sets->sets; set < sets->sets + sets->count; set++) {
        long long values[EVENT_LIMIT];
        if (set->running)
            PAPI_stop(set->handle, values);
        PAPI_cleanup_eventset(set->handle);
        PAPI_destroy_eventset(&set->handle);
    }
    sets->count = 0;
}
