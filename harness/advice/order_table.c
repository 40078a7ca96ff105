#include "advice/order_table.h"

#include "base/files.h"
#include "compile/cache.h"

#define TABLE_MARK "fenceline's table of orders:"

enum { TRAP_ENTRY = 9 };

struct OrderTable {
    char *library; /* its bytes */
    size_t size;
    guint count;
    char *folder;
    char *path;
};

/* Weak, so that the compiler cannot fold it; const, so that reading it is no event. */
static char *prelude_for(guint count)
{
    return g_strdup_printf(
        "#ifdef __cplusplus\nextern \"C\"\n#endif\n"
        "__attribute__((weak, used)) const char fenceline_orders[%zu] = \"" TABLE_MARK "\";\n"
        "#define FENCELINE_ENTRY(i) ((int)fenceline_orders[%zu + (i)])\n"
        "#define FENCELINE_ORDER_AT(i) "
        "(FENCELINE_ENTRY(i) == %d ? (__builtin_abort(), 0) : FENCELINE_ENTRY(i))",
        sizeof TABLE_MARK + count, strlen(TABLE_MARK), TRAP_ENTRY);
}

static GArray *marks_for(const OrderSites *sites, const GArray *points)
{
    guint count = sites->sites->len;
    g_auto(GStrv) spelled = g_new0(char *, count + 1);
    GArray *splices = splices_new();
    for (guint i = 0; i < count; i++) {
        const OrderSite *site = order_site(sites, i);
        bool is_typed = sources_file(sites->sources, site->file)->language == LANGUAGE_CXX &&
                        site->spelling != SPELLING_BUILT_IN;
        spelled[i] =
            g_strdup_printf("%sFENCELINE_ORDER_AT(%u)", is_typed ? "(std::memory_order)" : "", i);
    }
    order_sites_splice(sites, spelled, splices);
    for (guint i = 0; points && i < points->len; i++) {
        const FencePoint *point = &g_array_index(points, FencePoint, i);
        splices_add(splices, point->file, point->offset, 0,
                    " if (FENCELINE_ENTRY(%u)) { __atomic_thread_fence(__ATOMIC_SEQ_CST); }",
                    count + i);
    }
    return splices;
}

void order_table_free(OrderTable *table)
{
    if (table->folder)
        remove_tree(table->folder);
    g_free(table->folder);
    g_free(table->path);
    g_free(table->library);
    g_free(table);
}

static OrderTable *order_table_new(const Checker *checker, const OrderSites *sites,
                                   const GArray *points, GError **error)
{
    g_autoptr(OrderTable) table = g_new0(OrderTable, 1);
    table->count = sites->sites->len + (points ? points->len : 0);
    g_autoptr(GArray) splices = marks_for(sites, points);
    g_autofree char *prelude = prelude_for(table->count);
    g_autoptr(Draft) draft = draft_new(sites->sources, splices, prelude, error);
    g_autofree char *built = draft ? checker->build(checker->context, draft, error) : NULL;
    if (!built || !g_file_get_contents(built, &table->library, &table->size, error))
        return NULL;
    g_autofree char *cache = cache_folder(error);
    if (!cache || !(table->folder = cache_scratch(cache, error)))
        return NULL;
    table->path = g_build_filename(table->folder, "subject.so", NULL);
    return g_steal_pointer(&table);
}

/* The subject's own mistakes are told as `check` would tell them. */
static bool builds_as_written(const Checker *checker, const Sources *sources, GError **error)
{
    g_autoptr(GArray) none = splices_new();
    g_autoptr(Draft) draft = draft_new(sources, none, "", error);
    g_autofree char *built = draft ? checker->build(checker->context, draft, error) : NULL;
    return built != NULL;
}

OrderTable *order_table_of(const Checker *checker, const Sources *sources, const GArray *points,
                           OrderSites **sites, GError **error)
{
    *sites = order_sites_find(sources, true);
    OrderTable *table = order_table_new(checker, *sites, points, NULL);
    if (table || !builds_as_written(checker, sources, error))
        return table;
    order_sites_free(*sites);
    *sites = order_sites_find(sources, false);
    json_array_append_new((*sites)->left,
                          json_pack("{so sn ss}", "file", json_text(sources_file(sources, 0)->path),
                                    "line", "reason",
                                    "its operators on atomics could not be spelled as calls"));
    table = order_table_new(checker, *sites, points, error);
    if (!table)
        g_prefix_error(error, "its orders and fences cannot be varied, because with that done ");
    return table;
}

static char entry_for(Order order)
{
    for (int constant = __ATOMIC_RELAXED; constant <= __ATOMIC_SEQ_CST; constant++)
        if (order_from_compiler(constant) == order)
            return (char)constant;
    g_assert(order == ORDER_TRAP);
    return TRAP_ENTRY;
}

/* Each unit has a copy of the table, and the linker keeps them all. */
static bool write_copy(const OrderTable *table, const Order *orders, GError **error)
{
    char *end = table->library + table->size;
    int copies = 0;
    for (char *at = table->library;
         (at = memmem(at, (size_t)(end - at), TABLE_MARK, strlen(TABLE_MARK))) != NULL; copies++) {
        at += strlen(TABLE_MARK);
        for (guint i = 0; i < table->count && at < end; i++)
            *at++ = entry_for(orders[i]);
    }
    if (copies == 0)
        return fail(error, "the compiler left the table of orders out");
    return cache_write(table->path, table->library, table->size, error);
}

json_t *order_table_check(const OrderTable *table, const Checker *checker, Model model,
                          const Order *orders)
{
    g_autoptr(GError) error = NULL;
    if (!write_copy(table, orders, &error))
        return json_pack("{so}", "error", json_text(error->message));
    return checker->check(checker->context, table->path, model);
}

AdviceVerdict verdict_of_check(const json_t *check)
{
    if (*record_text(check, "error") != '\0')
        return ADVICE_UNDECIDED;
    if (record_is(check, "verdict", "holds"))
        return ADVICE_HOLDS;
    return record_is(check, "verdict", "fails") ? ADVICE_FAILS : ADVICE_UNDECIDED;
}

const char *words_of_check(const json_t *check)
{
    const char *const words[] = {record_text(check, "error"),
                                 record_text(json_object_get(check, "counterexample"), "summary"),
                                 record_text(check, "failure"), record_text(check, "undecided")};
    for (size_t i = 0; i < G_N_ELEMENTS(words); i++)
        if (*words[i] != '\0')
            return words[i];
    return "the checker gave no verdict";
}
