/* The search for fences with nothing but a checker's verdicts, through an OrderTable. */
#include "advice/fences.h"

typedef struct {
    const Checker *checker;
    const OrderTable *table;
    const OrderSites *sites;
    const GArray *points;
    const GArray *own_sites; /* the site of each OwnFence */
    Model model;
    Fence fence;
    json_t *record;
} FenceQuery;

/* Each site's order under `fence`, with room for `spare` more. The caller frees them. */
static Order *orders_under_fence(const OrderSites *sites, Fence fence, guint spare)
{
    static const EventKind EVENTS[OPERATION_COUNT] = {
        [OPERATION_FENCE] = EVENT_FENCE,   [OPERATION_STORE] = EVENT_STORE,
        [OPERATION_LOAD] = EVENT_LOAD,     [OPERATION_FAILED_COMPARE] = EVENT_LOAD,
        [OPERATION_UPDATE] = EVENT_UPDATE, [OPERATION_COMPARE] = EVENT_UPDATE};
    Order *orders = g_new0(Order, sites->sites->len + spare + 1);
    for (guint i = 0; i < sites->sites->len; i++) {
        const OrderSite *site = order_site(sites, i);
        orders[i] = fence_changed_order(fence, EVENTS[site->operation], site->written);
    }
    return orders;
}

static json_t *check(const FenceQuery *query, Model model, const PlaceSet *fenced,
                     const PlaceSet *removed)
{
    g_autofree Order *orders = orders_under_fence(query->sites, query->fence, query->points->len);
    for (guint i = 0; i < query->points->len; i++)
        orders[query->sites->sites->len + i] =
            place_set_has(fenced, i) ? ORDER_SEQ_CST : ORDER_RELAXED;
    FOR_EACH_PLACE (own, removed)
        orders[g_array_index(query->own_sites, guint, own)] = ORDER_RELAXED;
    return order_table_check(query->table, query->checker, model, orders);
}

static AdviceVerdict ask(void *context, const PlaceSet *fenced, const PlaceSet *removed,
                         G_GNUC_UNUSED PlaceSet *blamed)
{
    const FenceQuery *query = context;
    g_autoptr(json_t) result = check(query, query->model, fenced, removed);
    AdviceVerdict verdict = verdict_of_check(result);
    if (verdict == ADVICE_UNDECIDED)
        record_set_text(query->record, *record_text(result, "error") ? "error" : "reason",
                        words_of_check(result));
    if (verdict == ADVICE_HOLDS && json_object_get(result, "bounds"))
        json_object_set(query->record, "bounds", json_object_get(result, "bounds"));
    return verdict;
}

static bool fails_in_order(void *context)
{
    const PlaceSet none = {{0}};
    g_autoptr(json_t) result = check(context, MODEL_SC, &none, &none);
    return verdict_of_check(result) == ADVICE_FAILS;
}

/* A fence after a line that touches nothing shared only repeats one before that line, so such lines
 * are tried only when the others are not enough. */
static void advise(FenceQuery *query, const GArray *own)
{
    FencesTask task = {query->sites->sources, query->points, {{0}}, own, ask,
                       fails_in_order,        query};
    json_t *record = query->record;
    for (guint i = 0; i < query->points->len; i++)
        if (g_array_index(query->points, FencePoint, i).follows_access)
            place_set_add(&task.candidates, i);
    fences_advise(&task, record);
    if (!json_is_array(json_object_get(record, "sets")) ||
        json_array_size(json_object_get(record, "sets")) > 0)
        return;
    for (guint i = 0; i < query->points->len; i++)
        place_set_add(&task.candidates, i);
    fences_start_record(record);
    fences_advise(&task, record);
}

static bool names_place(const Sources *sources, const json_t *places, guint file, int line)
{
    for (size_t i = 0; i < json_array_size(places); i++) {
        const json_t *place = json_array_get(places, i);
        if (record_number(place, "line") == line &&
            sources_find(sources, record_text(place, "file")) == (int)file)
            return true;
    }
    return false;
}

static bool set_fails(const FenceQuery *query, const GArray *own, const json_t *added,
                      const json_t *unneeded)
{
    const Sources *sources = query->sites->sources;
    PlaceSet fenced = {{0}};
    PlaceSet removed = {{0}};
    for (guint i = 0; i < query->points->len; i++) {
        const FencePoint *point = &g_array_index(query->points, FencePoint, i);
        if (names_place(sources, added, point->file, point->line))
            place_set_add(&fenced, i);
    }
    for (guint i = 0; i < own->len && i < PLACE_SET_LIMIT; i++) {
        const OwnFence *fence = &g_array_index(own, OwnFence, i);
        if (names_place(sources, unneeded, fence->file, fence->line))
            place_set_add(&removed, i);
    }
    g_autoptr(json_t) result = check(query, query->model, &fenced, &removed);
    return verdict_of_check(result) == ADVICE_FAILS;
}

static bool any_set_fails(const FenceQuery *query, const GArray *own)
{
    const json_t *sets = json_object_get(query->record, "places");
    const json_t *unneeded = json_object_get(query->record, "unneeded_places");
    for (size_t i = 0; i < json_array_size(sets); i++)
        if (set_fails(query, own, json_array_get(sets, i), i == 0 ? unneeded : NULL))
            return true;
    return false;
}

void fences_advise_by_table(const Checker *checker, const Sources *sources, Model model,
                            Fence fence, json_t *record)
{
    g_autoptr(GError) error = NULL;
    g_autoptr(GArray) points = fence_points_find(sources);
    g_autoptr(OrderSites) sites = NULL;
    g_autoptr(OrderTable) table = fences_fit(sources, points, &error)
                                      ? order_table_of(checker, sources, points, &sites, &error)
                                      : NULL;
    bool has_sets = json_array_size(json_object_get(record, "sets")) > 0;
    if (!table && has_sets)
        return;
    if (!table) {
        fences_start_record(record);
        record_set_text(record, "error", error->message);
        record_set_flag(record, "retry", is_machine_fault(error));
        return;
    }
    g_autofree Order *orders = orders_under_fence(sites, fence, 0);
    g_autoptr(GArray) own = g_array_new(FALSE, FALSE, sizeof(OwnFence));
    g_autoptr(GArray) own_sites = g_array_new(FALSE, FALSE, sizeof(guint));
    for (guint i = 0; i < sites->sites->len; i++) {
        const OrderSite *site = order_site(sites, i);
        OwnFence found = {site->file, site->line};
        if (site->operation != OPERATION_FENCE || orders[i] == ORDER_RELAXED)
            continue;
        g_array_append_val(own, found);
        g_array_append_val(own_sites, i);
    }
    FenceQuery query = {checker, table, sites, points, own_sites, model, fence, record};
    if (has_sets && !any_set_fails(&query, own))
        return;
    fences_start_record(record);
    advise(&query, own);
}
