/* Order sites in calls: <stdatomic.h>, std::atomic's members, the compilers' built-ins, and a
 * subject's own wrappers that are handed an order. */
#include "advice/site_scan.h"

enum { ARGUMENT_LIMIT = 8 };

/* What is left of a name without "atomic_" and the like, and without "_explicit" or "_n". */
static const struct {
    const char *pattern;
    Operation operation;
    int operands; /* as a member function, before any order */
} STEMS[] = {
    {"thread_fence", OPERATION_FENCE, 0},
    {"load", OPERATION_LOAD, 0},
    {"store", OPERATION_STORE, 1},
    {"clear", OPERATION_STORE, 0},
    {"test_and_set", OPERATION_UPDATE, 0},
    {"exchange", OPERATION_UPDATE, 1},
    {"(fetch_(add|sub|and|or|xor|nand)|(add|sub|and|or|xor|nand)_fetch)", OPERATION_UPDATE, 1},
    {"compare_exchange(_weak|_strong)?", OPERATION_COMPARE, 2},
};

static const struct {
    const char *pattern;
    const char *built_in; /* may use the pattern's groups */
    const char *ending;
    Operation operation;
    Order order;
} SYNC_CALLS[] = {
    {"synchronize", "thread_fence", "$0", OPERATION_FENCE, ORDER_SEQ_CST},
    {"lock_test_and_set", "exchange_n", ", $0", OPERATION_UPDATE, ORDER_ACQUIRE},
    {"lock_release", "store_n", ", 0, $0", OPERATION_STORE, ORDER_RELEASE},
    {"fetch_and_([a-z]+)", "fetch_\\1", ", $0", OPERATION_UPDATE, ORDER_SEQ_CST},
    {"([a-z]+)_and_fetch", "\\1_fetch", ", $0", OPERATION_UPDATE, ORDER_SEQ_CST},
};

typedef struct {
    const Token *name;
    const Token *close;
    const Token *starts[ARGUMENT_LIMIT + 1]; /* of each argument, and then one past `close` */
    int count;
} Call;

static bool read_call(const Token *name, Call *call)
{
    *call = (Call){.name = name, .close = name + 2, .starts = {name + 2}};
    while (!token_is(call->close, ")") && call->count < ARGUMENT_LIMIT) {
        call->close = syntax_expression_end(call->starts[call->count]);
        if (!token_is_any(call->close, WORDS(",", ")")))
            return false;
        call->starts[++call->count] = call->close + 1;
    }
    return token_is(call->close, ")");
}

static Order order_of_argument(const SiteScan *scan, const Call *call, int index)
{
    const Token *first = call->starts[index];
    const Token *last = call->starts[index + 1] - 2;
    if (last != (token_is(first + 1, "::") ? first + 2 : first) || first->line != last->line)
        return ORDER_PLAIN;
    g_autofree char *name = syntax_text(last);
    return order_of_token(last) != ORDER_PLAIN
               ? order_of_token(last)
               : (Order)GPOINTER_TO_UINT(g_hash_table_lookup(scan->constants, name));
}

static guint add_argument(SiteScan *scan, const Call *call, int index, Operation operation,
                          OrderSpelling spelling)
{
    const Token *first = call->starts[index];
    const Token *last = call->starts[index + 1] - 2;
    if (order_of_token(last) != ORDER_PLAIN)
        spelling = *last->start == '_' ? SPELLING_BUILT_IN
                   : first == last     ? SPELLING_C
                                       : SPELLING_CXX;
    guint site =
        scan_add_site(scan, call->name, operation, order_of_argument(scan, call, index), spelling);
    g_array_index(scan->found->sites, OrderSite, site).as_written =
        g_strndup(first->start, (size_t)(last->start - first->start) + last->length);
    scan_replace(scan, site, first, last, "$0");
    return site;
}

static void add_explicit(SiteScan *scan, const Call *call, Operation operation, int orders,
                         OrderSpelling spelling)
{
    int first = call->count - orders;
    if (first < 0)
        return;
    if (order_of_argument(scan, call, first) == ORDER_PLAIN ||
        order_of_argument(scan, call, call->count - 1) == ORDER_PLAIN) {
        scan_leave(scan, call->name, "its order is a variable or an expression");
        return;
    }
    guint site = add_argument(scan, call, first, operation, spelling);
    Order won = order_site(scan->found, site)->written;
    if (orders == 2) {
        add_argument(scan, call, first + 1, OPERATION_FAILED_COMPARE, spelling);
    } else if (operation == OPERATION_COMPARE) {
        scan_add_site(scan, call->name, OPERATION_FAILED_COMPARE,
                      won == ORDER_ACQ_REL   ? ORDER_ACQUIRE
                      : won == ORDER_RELEASE ? ORDER_RELAXED
                                             : won,
                      spelling);
        scan_insert_before(scan, site, call->close, ", $1");
    }
}

static guint add_implicit(SiteScan *scan, const Call *call, Operation operation,
                          OrderSpelling spelling)
{
    guint site = scan_add_site(scan, call->name, operation, ORDER_SEQ_CST, spelling);
    if (operation == OPERATION_COMPARE)
        scan_add_site(scan, call->name, OPERATION_FAILED_COMPARE, ORDER_SEQ_CST, spelling);
    scan_insert_before(scan, site, call->close,
                       operation == OPERATION_COMPARE ? ", $0, $1"
                       : call->count > 0              ? ", $0"
                                                      : "$0");
    return site;
}

static int find_stem(const char *prefix, const char *suffix, const char *name)
{
    for (size_t i = 0; i < G_N_ELEMENTS(STEMS); i++) {
        g_autofree char *pattern = g_strconcat("^", prefix, STEMS[i].pattern, suffix, "$", NULL);
        if (g_regex_match_simple(pattern, name, 0, 0))
            return (int)i;
    }
    return -1;
}

static bool add_function(SiteScan *scan, const Call *call, const char *name)
{
    int stem = strstr(name, "atomic_")
                   ? find_stem("(__|__c11_)?atomic_(flag_)?", "(_explicit|_n)?", name)
                   : -1;
    if (stem < 0 || scan_set_has(scan->defined, call->name) ||
        scan_set_has(scan->macros, call->name))
        return false;
    Operation operation = STEMS[stem].operation;
    OrderSpelling spelling = *name == '_'   ? SPELLING_BUILT_IN
                             : scan->is_cxx ? SPELLING_CXX
                                            : SPELLING_C;
    if (*name == '_' || operation == OPERATION_FENCE || g_str_has_suffix(name, "_explicit"))
        add_explicit(scan, call, operation, operation == OPERATION_COMPARE ? 2 : 1, spelling);
    else
        scan_insert_after(scan, add_implicit(scan, call, operation, spelling), call->name,
                          "_explicit");
    return true;
}

static bool add_member(SiteScan *scan, const Call *call, const char *name)
{
    int stem = scan->is_cxx && token_is_any(call->name - 1, WORDS(".", "->"))
                   ? find_stem("", "", name)
                   : -1;
    if (stem < 0)
        return false;
    const Token *object = call->name - 2;
    while (token_is(object, "]") && syntax_opening(object)->kind != TOKEN_END)
        object = syntax_opening(object) - 1;
    int orders = call->count - STEMS[stem].operands;
    bool could_be_other = strcmp(name, "clear") == 0 || scan_set_has(scan->defined, call->name);
    if (orders < 0 || orders > 2 || (could_be_other && !atomic_names_find(scan->atomics, object)))
        return false;
    if (orders > 0)
        add_explicit(scan, call, STEMS[stem].operation, orders, SPELLING_CXX);
    else
        add_implicit(scan, call, STEMS[stem].operation, SPELLING_CXX);
    return true;
}

static bool add_sync(SiteScan *scan, const Call *call, const char *name)
{
    if (!g_str_has_prefix(name, "__sync_"))
        return false;
    for (size_t i = 0; i < G_N_ELEMENTS(SYNC_CALLS); i++) {
        g_autofree char *pattern = g_strconcat("^__sync_", SYNC_CALLS[i].pattern, "$", NULL);
        g_autofree char *template = g_strconcat("__atomic_", SYNC_CALLS[i].built_in, NULL);
        g_autoptr(GRegex) regex = g_regex_new(pattern, 0, 0, NULL);
        g_autofree char *renamed = g_regex_replace(regex, name, -1, 0, template, 0, NULL);
        if (strcmp(renamed, name) == 0)
            continue;
        guint site = scan_add_site(scan, call->name, SYNC_CALLS[i].operation, SYNC_CALLS[i].order,
                                   SPELLING_BUILT_IN);
        scan_replace(scan, site, call->name, call->name, renamed);
        scan_insert_before(scan, site, call->close, SYNC_CALLS[i].ending);
        return true;
    }
    scan_leave(scan, call->name, "it takes no order; __atomic_compare_exchange_n does");
    return true;
}

/* Only its name tells what a wrapper does. A wrong guess costs tries, and not soundness. */
static Operation operation_of_wrapper(const char *name)
{
    static const struct {
        const char *pattern;
        Operation operation;
    } GUESSES[] = {{"fence|barrier", OPERATION_FENCE},
                   {"load|read|get", OPERATION_LOAD},
                   {"store|write|put|clear|(?<!and_)set", OPERATION_STORE}};
    for (size_t i = 0; i < G_N_ELEMENTS(GUESSES); i++)
        if (g_regex_match_simple(GUESSES[i].pattern, name, G_REGEX_CASELESS, 0))
            return GUESSES[i].operation;
    return OPERATION_UPDATE;
}

static void add_wrapper(SiteScan *scan, const Call *call, const char *name)
{
    int orders = 0;
    while (orders < MIN(call->count, 2) &&
           order_of_argument(scan, call, call->count - 1 - orders) != ORDER_PLAIN)
        orders++;
    if (orders > 0 && !strstr(name, "signal_fence"))
        add_explicit(scan, call, orders == 2 ? OPERATION_COMPARE : operation_of_wrapper(name),
                     orders, scan->is_cxx ? SPELLING_CXX : SPELLING_C);
}

void scan_call(SiteScan *scan, const Token *name)
{
    g_autofree char *text = syntax_text(name);
    Call call;
    if (read_call(name, &call) && !add_member(scan, &call, text) &&
        !add_function(scan, &call, text) && !add_sync(scan, &call, text))
        add_wrapper(scan, &call, text);
}
