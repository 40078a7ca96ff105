/* The places in a subject's files that have a memory order, spelled out or implied. */
#pragma once

#include "advice/sources.h"
#include "memory/order.h"

typedef enum {
    OPERATION_FENCE,
    OPERATION_STORE,
    OPERATION_FAILED_COMPARE, /* always the site after its OPERATION_COMPARE */
    OPERATION_LOAD,
    OPERATION_UPDATE,
    OPERATION_COMPARE,
    OPERATION_COUNT
} Operation;

/* As records name them. */
extern const char *const OPERATION_NAMES[OPERATION_COUNT];

typedef enum { SPELLING_C, SPELLING_CXX, SPELLING_BUILT_IN } OrderSpelling;

typedef struct {
    guint file;
    int line;
    Operation operation;
    Order written;
    OrderSpelling spelling;
    char *as_written; /* NULL where the order is implied */
} OrderSite;

/* One piece of the change that spells a site out. */
typedef struct {
    guint site;
    size_t offset, length;
    char *text; /* "$0" stands for the site's order, and "$1" for the next site's */
} SiteEdit;

typedef struct {
    const Sources *sources;
    GArray *sites;
    GArray *edits;
    json_t *left; /* {file, line, reason} for each order that cannot be changed */
} OrderSites;

/* Without `operators`, only calls are found, and not `x++` or `x = 1` on an atomic. */
OrderSites *order_sites_find(const Sources *sources, bool operators);
void order_sites_free(OrderSites *sites);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(OrderSites, order_sites_free)

static inline const OrderSite *order_site(const OrderSites *sites, guint index)
{
    return &g_array_index(sites->sites, OrderSite, index);
}

/* Adds the splices that give each site the text in `spelled`. Where that is NULL, the site stays as
 * it is; the two sites of a comparison stay or change together. */
void order_sites_splice(const OrderSites *sites, char *const *spelled, GArray *splices);

/* The same with an Order for each site, spelled as its file would. */
void order_sites_spell(const OrderSites *sites, const Order *orders, GArray *splices);

/* Each site's order as written. The caller frees them. */
Order *order_sites_written(const OrderSites *sites);

/* "acquire" */
const char *order_word(Order order);
