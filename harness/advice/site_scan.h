/* What the finders of order sites share. */
#pragma once

#include "advice/atomic_names.h"
#include "advice/order_sites.h"
#include "advice/syntax.h"

typedef struct {
    OrderSites *found;
    guint file;
    const char *text;
    bool is_cxx;
    bool has_stdatomic;    /* some file includes <stdatomic.h> */
    GHashTable *constants; /* a name that stands for one order, to that Order */
    GHashTable *defined;   /* the names of the subject's own functions */
    GHashTable *macros;    /* and of its macros with parameters */
    AtomicNames *atomics;
} SiteScan;

/* The order that a token such as memory_order_acquire names, or ORDER_PLAIN. */
Order order_of_token(const Token *token);

bool scan_set_has(GHashTable *set, const Token *name);

guint scan_add_site(SiteScan *scan, const Token *at, Operation operation, Order written,
                    OrderSpelling spelling);
void scan_replace(SiteScan *scan, guint site, const Token *first, const Token *last,
                  const char *text);
void scan_insert_before(SiteScan *scan, guint site, const Token *token, const char *text);
void scan_insert_after(SiteScan *scan, guint site, const Token *token, const char *text);
void scan_leave(SiteScan *scan, const Token *at, const char *reason);

/* Each looks at the word `name`, and adds the sites that it starts. */
void scan_call(SiteScan *scan, const Token *name);
void scan_operator(SiteScan *scan, const Token *name);
