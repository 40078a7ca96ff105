#include "advice/site_scan.h"

const char *const OPERATION_NAMES[OPERATION_COUNT] = {
    [OPERATION_FENCE] = "fence",
    [OPERATION_STORE] = "store",
    [OPERATION_FAILED_COMPARE] = "failed compare-exchange",
    [OPERATION_LOAD] = "load",
    [OPERATION_UPDATE] = "update",
    [OPERATION_COMPARE] = "compare-exchange",
};

const char *order_word(Order order)
{
    return ORDER_NAMES[order] + strlen("memory_order_");
}

static char *spell(Order order, OrderSpelling spelling)
{
    g_autofree char *upper = g_ascii_strup(order_word(order), -1);
    return spelling == SPELLING_BUILT_IN
               ? g_strconcat("__ATOMIC_", upper, NULL)
               : g_strconcat(spelling == SPELLING_CXX ? "std::" : "", ORDER_NAMES[order], NULL);
}

Order order_of_token(const Token *token)
{
    for (Order order = 0; order < ORDER_COUNT && strchr("m_", *token->start); order++) {
        g_autofree char *built_in = ORDER_NAMES[order] ? spell(order, SPELLING_BUILT_IN) : NULL;
        if (built_in && (token_is(token, ORDER_NAMES[order]) || token_is(token, built_in)))
            return order;
    }
    return ORDER_PLAIN;
}

bool scan_set_has(GHashTable *set, const Token *name)
{
    g_autofree char *text = syntax_text(name);
    return g_hash_table_contains(set, text);
}

guint scan_add_site(SiteScan *scan, const Token *at, Operation operation, Order written,
                    OrderSpelling spelling)
{
    OrderSite site = {scan->file, at->line, operation, written, spelling, NULL};
    g_array_append_val(scan->found->sites, site);
    return scan->found->sites->len - 1;
}

static void add_edit(SiteScan *scan, guint site, const char *from, const char *to, const char *text)
{
    SiteEdit edit = {site, (size_t)(from - scan->text), (size_t)(to - from), g_strdup(text)};
    g_array_append_val(scan->found->edits, edit);
}

/* The spaces before an operator go with it, and those after it too if a bracket takes its place. */
void scan_replace(SiteScan *scan, guint site, const Token *first, const Token *last,
                  const char *text)
{
    bool is_operator = first == last && first->kind == TOKEN_MARK && *text != '\0';
    const char *from = first->start;
    const char *to = last->start + last->length;
    while (is_operator && from[-1] == ' ')
        from--;
    while (g_str_has_suffix(text, "(") && *to == ' ')
        to++;
    add_edit(scan, site, from, to, text);
}

void scan_insert_before(SiteScan *scan, guint site, const Token *token, const char *text)
{
    add_edit(scan, site, token->start, token->start, text);
}

/* What closes an inner expression must come first, and inner expressions are found later. */
void scan_insert_after(SiteScan *scan, guint site, const Token *token, const char *text)
{
    SiteEdit edit = {site, (size_t)(token->start - scan->text) + token->length, 0, g_strdup(text)};
    g_array_prepend_val(scan->found->edits, edit);
}

void scan_leave(SiteScan *scan, const Token *at, const char *reason)
{
    const char *path = sources_file(scan->found->sources, scan->file)->path;
    json_array_append_new(scan->found->left, json_pack("{so si ss}", "file", json_text(path),
                                                       "line", at->line, "reason", reason));
}

/* `#define NAME order` or `NAME = order`. A name that is given two orders stands for none. */
static void learn_constant(SiteScan *scan, const Token *token)
{
    Order order = order_of_token(token);
    const Token *name = token_is(token - 1, "::") ? token - 3 : token - 1;
    if (order == ORDER_PLAIN || name->kind == TOKEN_END ||
        !(syntax_is_edge(token + 1) || token_is_any(token + 1, WORDS(",", ";", "}"))))
        return;
    if (token_is(name, "="))
        name--;
    else if (name[-1].kind != TOKEN_DIRECTIVE)
        return;
    char *text = syntax_text(name);
    void *known = NULL;
    if (g_hash_table_lookup_extended(scan->constants, text, NULL, &known) &&
        GPOINTER_TO_UINT(known) != order)
        order = ORDER_PLAIN;
    g_hash_table_insert(scan->constants, text, GUINT_TO_POINTER(order));
}

static void learn(SiteScan *scan, const GArray *tokens)
{
    for (const Token *token = syntax_first(tokens); token->kind != TOKEN_END; token++) {
        if (token->kind != TOKEN_WORD)
            continue;
        learn_constant(scan, token);
        if (!token_is(token + 1, "("))
            continue;
        if (token[-1].kind == TOKEN_DIRECTIVE)
            g_hash_table_add(scan->macros, syntax_text(token));
        else if (syntax_is_name(token - 1) && token[-2].kind != TOKEN_DIRECTIVE)
            g_hash_table_add(scan->defined, syntax_text(token));
    }
    atomic_names_learn(scan->atomics, tokens, scan->is_cxx);
}

static void find_in(SiteScan *scan, const GArray *tokens, bool operators)
{
    for (const Token *token = syntax_first(tokens); token->kind != TOKEN_END; token++) {
        if (!syntax_is_name(token))
            continue;
        if (token_is(token + 1, "("))
            scan_call(scan, token);
        else if (operators)
            scan_operator(scan, token);
    }
}

static void turn_to(SiteScan *scan, guint index)
{
    const SourceFile *file = sources_file(scan->found->sources, index);
    scan->file = index;
    scan->text = file->text;
    scan->is_cxx = file->language == LANGUAGE_CXX;
    scan->has_stdatomic |= strstr(file->text, "<stdatomic.h>") || strstr(file->text, "\"lock.h\"");
}

static void site_clear(void *site)
{
    g_free(((OrderSite *)site)->as_written);
}

static void edit_clear(void *edit)
{
    g_free(((SiteEdit *)edit)->text);
}

static GHashTable *names_new(void)
{
    return g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
}

OrderSites *order_sites_find(const Sources *sources, bool operators)
{
    OrderSites found = {sources, g_array_new(FALSE, FALSE, sizeof(OrderSite)),
                        g_array_new(FALSE, FALSE, sizeof(SiteEdit)), json_array()};
    g_autoptr(GPtrArray) files = g_ptr_array_new_with_free_func((GDestroyNotify)g_array_unref);
    g_autoptr(GHashTable) constants = names_new();
    g_autoptr(GHashTable) defined = names_new();
    g_autoptr(GHashTable) macros = names_new();
    g_autoptr(AtomicNames) atomics = atomic_names_new();
    SiteScan scan = {&found, .constants = constants, defined, macros, atomics};

    g_array_set_clear_func(found.sites, site_clear);
    g_array_set_clear_func(found.edits, edit_clear);
    for (guint i = 0; i < sources->files->len; i++)
        g_ptr_array_add(files, syntax_tokens(sources_file(sources, i)->text, true));
    g_autoptr(GArray) definitions = syntax_tokens(sources->definitions, true);
    learn(&scan, definitions);
    /* Headers first, for the types that they name. */
    for (guint i = files->len; i-- > 0;) {
        turn_to(&scan, i);
        learn(&scan, files->pdata[i]);
    }
    for (guint i = 0; i < files->len; i++) {
        turn_to(&scan, i);
        find_in(&scan, files->pdata[i], operators);
    }
    return g_memdup2(&found, sizeof found);
}

void order_sites_free(OrderSites *sites)
{
    g_array_unref(sites->sites);
    g_array_unref(sites->edits);
    json_decref(sites->left);
    g_free(sites);
}

void order_sites_splice(const OrderSites *sites, char *const *spelled, GArray *splices)
{
    for (guint i = 0; i < sites->edits->len; i++) {
        const SiteEdit *edit = &g_array_index(sites->edits, SiteEdit, i);
        if (!spelled[edit->site])
            continue;
        g_autoptr(GString) text = g_string_new(edit->text);
        g_string_replace(text, "$0", spelled[edit->site], 1);
        if (strstr(edit->text, "$1"))
            g_string_replace(text, "$1", spelled[edit->site + 1], 1);
        splices_add(splices, order_site(sites, edit->site)->file, edit->offset, edit->length, "%s",
                    text->str);
    }
}

void order_sites_spell(const OrderSites *sites, const Order *orders, GArray *splices)
{
    g_auto(GStrv) spelled = g_new0(char *, sites->sites->len + 1);
    for (guint i = 0; i < sites->sites->len; i++) {
        const OrderSite *site = order_site(sites, i);
        spelled[i] = site->as_written && orders[i] == site->written
                         ? g_strdup(site->as_written)
                         : spell(orders[i], site->spelling);
    }
    order_sites_splice(sites, spelled, splices);
}

Order *order_sites_written(const OrderSites *sites)
{
    Order *orders = g_new0(Order, sites->sites->len + 1);
    for (guint i = 0; i < sites->sites->len; i++)
        orders[i] = order_site(sites, i)->written;
    return orders;
}
