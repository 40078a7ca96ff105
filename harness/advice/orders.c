/* Linear relaxation, as in VSync: from orders that hold, each site in turn takes the weakest order
 * with which the subject still holds. Invariant: `orders` holds. A stronger order never makes a
 * subject fail, so after one pass no single site can be weakened. */
#include "advice/orders.h"

#define BIT(order) (1U << (order))

/* Weakest first. */
static const Order LADDER[] = {ORDER_RELAXED, ORDER_ACQUIRE, ORDER_RELEASE, ORDER_ACQ_REL,
                               ORDER_SEQ_CST};

static const unsigned NOT_FOR[OPERATION_COUNT] = {
    [OPERATION_STORE] = BIT(ORDER_ACQUIRE) | BIT(ORDER_ACQ_REL),
    [OPERATION_LOAD] = BIT(ORDER_RELEASE) | BIT(ORDER_ACQ_REL),
    [OPERATION_FAILED_COMPARE] = BIT(ORDER_RELEASE) | BIT(ORDER_ACQ_REL),
};

typedef struct {
    const OrdersTask *task;
    const Checker *checker;
    const OrderSites *sites;
    const OrderTable *table;
    guint count;
    Order *orders;
    bool *is_unreached;
    json_t *passed; /* the check that `orders` passed */
    unsigned checks;
} Relaxation;

static bool is_at_most(Order order, Order limit)
{
    return (!order_acquires(order) || order_acquires(limit)) &&
           (!order_releases(order) || order_releases(limit)) &&
           (order != ORDER_SEQ_CST || limit == ORDER_SEQ_CST);
}

/* C11 forbids a comparison to order more when it fails than when it succeeds. */
static bool may_weaken_to(const Relaxation *relaxation, guint site, Order order)
{
    Operation operation = order_site(relaxation->sites, site)->operation;
    return !(NOT_FOR[operation] & BIT(order)) && is_at_most(order, relaxation->orders[site]) &&
           !is_at_most(relaxation->orders[site], order) &&
           (operation != OPERATION_COMPARE || is_at_most(relaxation->orders[site + 1], order));
}

static json_t *check(Relaxation *relaxation, const Order *orders)
{
    relaxation->checks++;
    return order_table_check(relaxation->table, relaxation->checker, relaxation->task->model,
                             orders);
}

static Order *copy_of(const Relaxation *relaxation, const Order *orders)
{
    return g_memdup2(orders, (relaxation->count + 1) * sizeof(Order));
}

/* Adopts `orders` if they hold. The caller releases the check. */
static json_t *try_orders(Relaxation *relaxation, const Order *orders)
{
    json_t *result = check(relaxation, orders);
    if (verdict_of_check(result) == ADVICE_HOLDS) {
        memmove(relaxation->orders, orders, relaxation->count * sizeof(Order));
        json_decref(relaxation->passed);
        relaxation->passed = json_incref(result);
    }
    return result;
}

static json_t *try_site(Relaxation *relaxation, guint site, Order order)
{
    g_autofree Order *orders = copy_of(relaxation, relaxation->orders);
    orders[site] = order;
    return try_orders(relaxation, orders);
}

/* A site that no execution reaches would pass with any order, so it keeps its own. Those are the
 * sites at which an abort changes nothing. */
static void find_unreached(Relaxation *relaxation, guint first, guint count)
{
    g_autofree Order *orders = copy_of(relaxation, relaxation->orders);
    for (guint i = first; i < first + count; i++)
        orders[i] = ORDER_TRAP;
    g_autoptr(json_t) result = count > 0 ? check(relaxation, orders) : NULL;
    if (verdict_of_check(result) == ADVICE_HOLDS) {
        memset(relaxation->is_unreached + first, true, count);
    } else if (count > 1) {
        guint part = count > 8 ? count / 2 : 1;
        for (guint done = 0; done < count; done += part)
            find_unreached(relaxation, first + done, MIN(part, count - done));
    }
}

static void weaken_site(Relaxation *relaxation, guint site, Order floor)
{
    for (size_t rung = 0; rung < G_N_ELEMENTS(LADDER); rung++)
        if (may_weaken_to(relaxation, site, LADDER[rung]) && is_at_most(floor, LADDER[rung]))
            json_decref(try_site(relaxation, site, LADDER[rung]));
}

/* Fences and stores come first, since their orders cost the most. */
static void descend(Relaxation *relaxation, bool below_written)
{
    for (Operation operation = 0; operation < OPERATION_COUNT; operation++) {
        for (guint i = 0; i < relaxation->count; i++) {
            const OrderSite *site = order_site(relaxation->sites, i);
            if (site->operation == operation && !relaxation->is_unreached[i])
                weaken_site(relaxation, i, below_written ? ORDER_RELAXED : site->written);
        }
    }
}

/* Starts from the orders as written, or else from seq_cst. Returns the last check made. */
static json_t *find_start(Relaxation *relaxation, json_t *record)
{
    g_autofree Order *orders = order_sites_written(relaxation->sites);
    g_autoptr(json_t) written = try_orders(relaxation, orders);
    json_object_set_new(
        record, "as_written",
        json_text(*record_text(written, "verdict") && !*record_text(written, "error")
                      ? record_text(written, "verdict")
                      : NULL));
    if (verdict_of_check(written) != ADVICE_FAILS)
        return g_steal_pointer(&written);
    record_set_text(record, "failure_as_written", words_of_check(written));
    for (guint i = 0; i < relaxation->count; i++)
        orders[i] = ORDER_SEQ_CST;
    return try_orders(relaxation, orders);
}

/* Returns a check that holds if the search ended well. */
static json_t *search(Relaxation *relaxation, json_t *record)
{
    json_t *start = find_start(relaxation, record);
    if (verdict_of_check(start) != ADVICE_HOLDS)
        return start;
    memset(relaxation->is_unreached, false, relaxation->count);
    find_unreached(relaxation, 0, relaxation->count);
    for (guint i = 0; i < relaxation->count; i++)
        if (relaxation->is_unreached[i])
            relaxation->orders[i] = order_site(relaxation->sites, i)->written;
    /* A failing file first gets back as near to its own orders as it can. */
    descend(relaxation, false);
    descend(relaxation, true);
    return start;
}

static bool reaches_more(Relaxation *relaxation)
{
    g_autofree Order *orders = copy_of(relaxation, relaxation->orders);
    bool has_traps = false;
    for (guint i = 0; i < relaxation->count; i++) {
        has_traps |= relaxation->is_unreached[i];
        orders[i] = relaxation->is_unreached[i] ? ORDER_TRAP : orders[i];
    }
    g_autoptr(json_t) result = has_traps ? check(relaxation, orders) : NULL;
    return verdict_of_check(result) == ADVICE_FAILS;
}

static json_t *check_strongest(Relaxation *relaxation)
{
    g_autofree Order *orders = copy_of(relaxation, relaxation->orders);
    for (guint i = 0; i < relaxation->count; i++)
        orders[i] = ORDER_SEQ_CST;
    return check(relaxation, orders);
}

/* Searches again with the wider question if the result fails it, or if it reaches more sites. A
 * subject that fails it with any orders, as a lock for two threads does, keeps its result. */
static json_t *search_and_confirm(Relaxation *relaxation, json_t *record)
{
    g_autoptr(json_t) start = search(relaxation, record);
    if (verdict_of_check(start) != ADVICE_HOLDS || !relaxation->task->wider)
        return g_steal_pointer(&start);
    relaxation->checker = relaxation->task->wider;
    g_autoptr(json_t) wider = try_orders(relaxation, relaxation->orders);
    g_autoptr(json_t) strongest =
        verdict_of_check(wider) == ADVICE_FAILS ? check_strongest(relaxation) : NULL;
    if (verdict_of_check(strongest) == ADVICE_HOLDS ||
        (verdict_of_check(wider) == ADVICE_HOLDS && reaches_more(relaxation)))
        return search(relaxation, record);
    if (verdict_of_check(wider) != ADVICE_HOLDS)
        json_object_set_new(record, "unconfirmed",
                            json_pack("{sO? ss sb so}", "threads",
                                      json_object_get(wider, "threads"), "verdict",
                                      strongest ? "fails" : "undecided", "fails_with_any_orders",
                                      verdict_of_check(strongest) == ADVICE_FAILS, "reason",
                                      json_text(words_of_check(wider))));
    relaxation->checker = relaxation->task->checker;
    return g_steal_pointer(&start);
}

static json_t *describe_site(const Relaxation *relaxation, guint index)
{
    const OrderSite *site = order_site(relaxation->sites, index);
    g_autofree char *line = sources_line(relaxation->task->sources, site->file, site->line);
    return json_pack("{so si ss so}", "file",
                     json_text(sources_file(relaxation->task->sources, site->file)->path), "line",
                     site->line, "operation", OPERATION_NAMES[site->operation], "source",
                     json_text(line));
}

/* What each order one step below the site's allows. */
static json_t *describe_weaker(Relaxation *relaxation, guint site)
{
    json_t *steps = json_array();
    Order above = ORDER_PLAIN;
    for (size_t rung = G_N_ELEMENTS(LADDER); rung-- > 0;) {
        if (!may_weaken_to(relaxation, site, LADDER[rung]) ||
            (above != ORDER_PLAIN && is_at_most(LADDER[rung], above)))
            continue;
        g_autofree Order *orders = copy_of(relaxation, relaxation->orders);
        above = orders[site] = LADDER[rung];
        g_autoptr(json_t) result = check(relaxation, orders);
        bool fails = verdict_of_check(result) == ADVICE_FAILS;
        json_array_append_new(steps, json_pack("{ss ss so}", "order", order_word(above), "verdict",
                                               fails ? "fails" : "undecided", "summary",
                                               json_text(words_of_check(result))));
    }
    return steps;
}

static void describe_result(Relaxation *relaxation, json_t *record)
{
    json_t *changes = json_array();
    json_t *kept = json_array();
    json_t *left = json_deep_copy(relaxation->sites->left);
    for (guint i = 0; i < relaxation->count; i++) {
        Order written = order_site(relaxation->sites, i)->written;
        const char *order = order_word(relaxation->orders[i]);
        if (relaxation->orders[i] != written) {
            json_t *change = describe_site(relaxation, i);
            record_set_text(change, "from", order_word(written));
            record_set_text(change, "to", order);
            json_array_append_new(changes, change);
        }
        if (relaxation->orders[i] == ORDER_RELAXED)
            continue;
        json_t *site = describe_site(relaxation, i);
        record_set_text(site, "order", order);
        if (relaxation->is_unreached[i])
            record_set_text(site, "reason", "no execution reaches it");
        else
            json_object_set_new(site, "weaker", describe_weaker(relaxation, i));
        json_array_append_new(relaxation->is_unreached[i] ? left : kept, site);
    }
    json_object_set_new(record, "changes", changes);
    json_object_set_new(record, "kept", kept);
    json_object_set_new(record, "left", left);
}

static void copy_fields(json_t *record, const json_t *check, const char *const *fields)
{
    for (; *fields; fields++)
        if (json_object_get(check, *fields))
            json_object_set(record, *fields, json_object_get(check, *fields));
}

static GArray *advise(Relaxation *relaxation, json_t *record)
{
    g_autoptr(json_t) start = search_and_confirm(relaxation, record);
    bool holds = verdict_of_check(start) == ADVICE_HOLDS;
    copy_fields(record, holds ? relaxation->passed : start,
                (const char *const[]){"verdict", "threads", "bounds", "error", "warnings", NULL});
    record_set_count(record, "sites", relaxation->count);
    if (!holds) {
        record_set_text(record, "reason", words_of_check(start));
        json_object_set(record, "left", relaxation->sites->left);
        return NULL;
    }
    describe_result(relaxation, record);
    GArray *splices = splices_new();
    order_sites_spell(relaxation->sites, relaxation->orders, splices);
    g_autofree char *diff = sources_diff(relaxation->task->sources, splices);
    record_set_text(record, "diff", diff);
    return splices;
}

GArray *orders_advise(const OrdersTask *task, json_t *record)
{
    static const char *const FIELDS[] = {
        "verdict", "as_written", "failure_as_written", "reason", "error", "changes", "kept",
        "left",    "diff",       "unconfirmed"};
    g_autoptr(GError) error = NULL;
    g_autoptr(OrderSites) sites = NULL;
    g_autoptr(OrderTable) table =
        order_table_of(task->checker, task->sources, NULL, &sites, &error);
    for (size_t i = 0; i < G_N_ELEMENTS(FIELDS); i++)
        json_object_set_new(record, FIELDS[i], json_null());
    if (!table) {
        record_set_text(record, "error", error->message);
        record_set_flag(record, "retry", is_machine_fault(error));
        return NULL;
    }
    g_autofree Order *orders = order_sites_written(sites);
    g_autofree bool *is_unreached = g_new0(bool, sites->sites->len + 1);
    Relaxation relaxation = {task,   task->checker, sites, table, sites->sites->len,
                             orders, is_unreached,  NULL,  0};
    GArray *splices = advise(&relaxation, record);
    record_set_count(record, "checks", relaxation.checks);
    json_decref(relaxation.passed);
    return splices;
}
