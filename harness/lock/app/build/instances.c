#include "lock/app/build/instances.h"

#include "lock/app/build/variables.h"
#include "lock/load/adapter.h"

#include <string.h>

#define FOR_EACH(type, item, array)                                                                \
    for (const type *(item) =                                                                      \
             (const void *)(array)->data; /* NOLINT(bugprone-macro-parentheses) */                 \
         (item) && (item) < (const type *)(const void *)(array)->data + (array)->len; (item)++)

/* The lock's text, or its adapter. */
typedef struct {
    const char *text;
    Skim *skim;
    GHashTable *edits; /* a token to the text that replaces it */
} Part;

typedef struct {
    const LockSource *source;
    Instances *instances;
    Part parts[2];
    GString *members[2]; /* of the shared struct, and of the own */
    GString *accessors, *first_values;
    GError **error;
} Rewrite;

enum { TEXT, ADAPTER };

#define SPELLED(token) (int)(token)->length, (token)->start

static char *edited(const Part *part, const Token *token)
{
    const char *edit = g_hash_table_lookup(part->edits, token);
    return edit ? g_strdup(edit) : g_strndup(token->start, token->length);
}

static void replace(Part *part, const Token *token, char *text)
{
    g_hash_table_insert(part->edits, (void *)token, text);
}

static bool plays(const Function *function, LockRole role)
{
    return token_is(function->name, ROLES[role].plain) ||
           token_is(function->name, ROLES[role].adapted) ||
           token_is_any(function->name, ROLES[role].usual);
}

static bool takes_id(const Function *function)
{
    for (LockRole role = 0; role < ROLE_COUNT; role++)
        if (role != ROLE_INIT && role != ROLE_NODE_INIT && plays(function, role))
            return true;
    return false;
}

/* Whether the adapter calls it with the thread's id as its last argument. */
static bool is_given_id(const Skim *adapter, const Function *function)
{
    FOR_EACH (Token, token, adapter->tokens) {
        if (!tokens_equal(token, function->name) || !token_is(token + 1, "("))
            continue;
        const Token *last = token_closing(token + 1) - 1;
        return token_is(last, "id") && token_is(last - 1, ",");
    }
    return false;
}

static bool is_subscript(const Token *index)
{
    return index->kind == TOKEN_WORD && token_is(index - 1, "[") && token_is(index + 1, "]");
}

/* How the uses of one variable index it. */
typedef struct {
    GPtrArray *all[2];
    GPtrArray *own_indices[2];
    const Token *by_other;
    bool has_spare; /* init takes the element after the last thread's */
    bool in_init;
    const Skim *adapter; /* NULL unless the lock is passed by pointer */
} Uses;

static void add_uses(Uses *uses, int side, const Function *function, const Variable *variable)
{
    guint first = uses->all[side]->len;
    find_uses(function, variable->name, uses->all[side]);
    for (guint i = first; i < uses->all[side]->len && !token_is(function->name, "main"); i++) {
        const Token *use = uses->all[side]->pdata[i];
        const Token *index = token_is(use + 1, "[") && is_subscript(use + 2) ? use + 2 : NULL;
        bool in_init = plays(function, ROLE_INIT) && (side == ADAPTER || !uses->adapter);
        bool has_id = uses->adapter ? is_given_id(uses->adapter, function) : takes_id(function);
        uses->in_init |= in_init;
        if (index && (side == ADAPTER ? token_is(index, "id")
                                      : has_id && tokens_equal(index, function->parameter)))
            g_ptr_array_add(uses->own_indices[side], (void *)index);
        else if (in_init && side == TEXT && index && g_ascii_islower(*index->start))
            uses->has_spare |= tokens_equal(index, function->parameter);
        else if (!uses->by_other && (!in_init || side == ADAPTER || token_is(use + 1, "[")))
            uses->by_other = use;
    }
}

static bool has_a_slot_a_thread(const Variable *variable)
{
    return variable->is_array && token_is(variable->name + 2, "MAX_THREADS");
}

/* The declaration stays, as an `extern` that nothing defines: a use that was missed cannot link. */
static void retire_declaration(Part *part, const Variable *variable)
{
    const Token *storage = variable->first;
    for (const Token *token = variable->first; token < variable->name; token++)
        storage = token_is(token, "static") ? token : storage;
    replace(part, storage,
            token_is(storage, "static") ? g_strdup("extern")
                                        : g_strdup_printf("extern %.*s", SPELLED(storage)));
    g_autofree char *end = edited(part, variable->last);
    replace(part, variable->last,
            g_strdup_printf("%s static inline __typeof__(%.*s) *fenceline_at_%.*s(void);", end,
                            SPELLED(variable->name), SPELLED(variable->name)));
}

static void add_first_value(Rewrite *rewrite, Part *part, const Variable *variable, bool is_element)
{
    g_autoptr(GString) value = g_string_new(NULL);
    for (const Token *token = variable->value; token && token < variable->value_end; token++) {
        bool is_variable = false;
        FOR_EACH (Variable, other, part->skim->variables)
            is_variable |= tokens_equal(token, other->name) && !is_member(token) &&
                           (!rewrite->instances->by_pointer || other->is_thread_local);
        g_string_append_printf(value, is_variable ? " (*fenceline_at_%.*s())" : "%.*s",
                               SPELLED(token));
        if (token[1].start > token->start + token->length)
            g_string_append_c(value, ' ');
        replace(part, token, g_strdup(""));
    }
    g_autofree char *name = g_strndup(variable->name->start, variable->name->length);
    const char *place = is_element ? "[0]" : "";
    if (rewrite->source->language == LANGUAGE_CXX) {
        const char *given = value->str + (*value->str == '=');
        bool braced = given[strspn(given, " ")] == '{';
        g_string_append_printf(
            rewrite->first_values,
            "    ::new ((void *)fenceline_at_%s()) FencelineSame<__typeof__(%s%s)>"
            "%s%s%s;\n",
            name, name, place, braced ? "" : "(", is_element ? "" : given, braced ? "" : ")");
    } else if (variable->value) {
        g_string_append_printf(
            rewrite->first_values,
            "    { __typeof__(%s) fenceline_value %s; __builtin_memcpy((void *)fenceline_at_%s(), "
            "(void *)&fenceline_value, sizeof fenceline_value%s); }\n",
            name, value->str, name, place);
    }
}

static bool move_variable(Rewrite *rewrite, int side, const Variable *variable)
{
    g_autoptr(GPtrArray) in_text = g_ptr_array_new();
    g_autoptr(GPtrArray) in_adapter = g_ptr_array_new();
    g_autoptr(GPtrArray) text_indices = g_ptr_array_new();
    g_autoptr(GPtrArray) adapter_indices = g_ptr_array_new();
    Uses uses = {{in_text, in_adapter}, .own_indices = {text_indices, adapter_indices}};
    uses.adapter = rewrite->instances->by_pointer ? rewrite->parts[ADAPTER].skim : NULL;
    for (int part = side; part <= ADAPTER; part++)
        FOR_EACH (Function, function, rewrite->parts[part].skim->functions)
            add_uses(&uses, part, function, variable);
    bool by_id = text_indices->len + adapter_indices->len > 0 || has_a_slot_a_thread(variable);
    bool is_element = by_id && variable->is_array && !uses.by_other;
    bool is_own = is_element || variable->is_thread_local;
    if (uses.adapter && side == TEXT && !is_own)
        return true;
    if (by_id && uses.by_other && side == TEXT)
        return fail_at(rewrite->error, rewrite->source->label, uses.by_other->line,
                       "every mutex would need its own `%.*s`, with a slot for each thread. app "
                       "takes locks whose size is constant",
                       SPELLED(variable->name));
    g_autofree char *name = g_strndup(variable->name->start, variable->name->length);
    for (int part = side; part <= ADAPTER; part++) {
        for (guint i = 0; i < uses.all[part]->len; i++)
            replace(&rewrite->parts[part], uses.all[part]->pdata[i],
                    g_strdup_printf("(*fenceline_at_%s())", name));
        for (guint i = 0; is_element && i < uses.own_indices[part]->len; i++)
            replace(&rewrite->parts[part], uses.own_indices[part]->pdata[i], g_strdup("0"));
    }
    retire_declaration(&rewrite->parts[side], variable);
    add_first_value(rewrite, &rewrite->parts[side], variable, is_element);
    g_string_append_printf(rewrite->members[is_own], "    __typeof__(%s%s) of_%s%s;\n", name,
                           is_element ? "[0]" : "", name,
                           !is_element      ? ""
                           : uses.has_spare ? "[2]"
                                            : "[1]");
    g_string_append_printf(rewrite->accessors,
                           "static inline __typeof__(%s) *fenceline_at_%s(void)\n{\n    return "
                           "(__typeof__(%s) *)&((Fenceline%s *)fenceline_%s)->of_%s;\n}\n",
                           name, name, name, is_own ? "Own" : "Shared", is_own ? "own" : "shared",
                           name);
    rewrite->instances->has_own |= is_own;
    rewrite->instances->sets_up_nodes |= is_own && uses.in_init && side == TEXT;
    return true;
}

static bool is_discarded(const Token *use)
{
    return token_is(use - 1, ")") && token_is(use - 2, "void");
}

/* Init runs for one thread at a time. The adapter's may pass on the number of ids instead. */
static bool read_count(Rewrite *rewrite, int side, const Function *init, const Token *use)
{
    if (is_discarded(use) || token_is(use - 1, "<") || (is_subscript(use) && side == TEXT))
        return true;
    if (side == TEXT)
        return fail_at(rewrite->error, rewrite->source->label, use->line,
                       "%.*s fits the lock to a number of threads, and a program's threads come "
                       "and go",
                       SPELLED(init->name));
    replace(&rewrite->parts[side], use, g_strdup("FENCELINE_IDS"));
    rewrite->instances->takes_count = true;
    return true;
}

static bool read_parameters(Rewrite *rewrite, int side)
{
    FOR_EACH (Function, function, rewrite->parts[side].skim->functions) {
        for (const Token *use = token_closing(function->open); use < function->close; use++) {
            if (!tokens_equal(use, function->parameter) || is_member(use))
                continue;
            if (plays(function, ROLE_INIT) && !read_count(rewrite, side, function, use))
                return false;
            rewrite->instances->uses_id |= takes_id(function) && !is_discarded(use) &&
                                           !g_hash_table_contains(rewrite->parts[side].edits, use);
        }
    }
    return true;
}

static char *part_text(const Part *part)
{
    GString *text = g_string_new(NULL);
    const char *copied = part->text;
    FOR_EACH (Token, token, part->skim->tokens) {
        g_autofree char *spelled = edited(part, token);
        g_string_append_len(text, copied, token->start - copied);
        g_string_append(text, spelled);
        copied = token->start + token->length;
    }
    return g_string_free(text, FALSE);
}

static bool adapter_owns_the_lock(const Skim *adapter)
{
    FOR_EACH (Variable, variable, adapter->variables)
        if (g_str_has_prefix(variable->name->start, "the_lock"))
            return true;
    return false;
}

static bool rewrite_parts(Rewrite *rewrite)
{
    Instances *instances = rewrite->instances;
    instances->by_pointer = adapter_owns_the_lock(rewrite->parts[ADAPTER].skim);
    if (!instances->by_pointer && rewrite->source->max_threads < LOCK_THREAD_LIMIT)
        return fail(rewrite->error, "%s is for at most %d threads, and a program may have more",
                    rewrite->source->label, rewrite->source->max_threads);
    for (int side = TEXT; side <= ADAPTER; side++) {
        bool stays = side == TEXT && instances->by_pointer;
        FOR_EACH (Variable, variable, rewrite->parts[side].skim->variables)
            if (!move_variable(rewrite, side, variable))
                return false;
        if (!stays && !read_parameters(rewrite, side))
            return false;
    }
    instances->text = part_text(&rewrite->parts[TEXT]);
    instances->adapter = part_text(&rewrite->parts[ADAPTER]);
    instances->definitions =
        g_strdup_printf("typedef struct {\n%s} FencelineShared;\ntypedef struct {\n%s} "
                        "FencelineOwn;\nstatic __thread void *fenceline_shared, *fenceline_own;\n%s"
                        "static void fenceline_first_values(void)\n{\n%s}\n",
                        rewrite->members[false]->str, rewrite->members[true]->str,
                        rewrite->accessors->str, rewrite->first_values->str);
    return true;
}

bool instances_make(const LockSource *source, Instances *instances, GError **error)
{
    const char *adapter = source->adapter ? source->adapter : "";
    g_autoptr(Skim) of_text = skim_new(source->text);
    g_autoptr(Skim) of_adapter = skim_new(adapter);
    g_autoptr(GHashTable) edits = g_hash_table_new_full(NULL, NULL, NULL, g_free);
    g_autoptr(GString) shared = g_string_new(NULL);
    g_autoptr(GString) own = g_string_new(NULL);
    g_autoptr(GString) accessors = g_string_new(NULL);
    g_autoptr(GString) first_values = g_string_new(NULL);
    *instances = (Instances){0};
    Rewrite rewrite = {
        source,        instances, {{source->text, of_text, edits}, {adapter, of_adapter, edits}},
        {shared, own}, accessors, first_values,
        error};
    return rewrite_parts(&rewrite);
}

void instances_clear(Instances *instances)
{
    g_free(instances->text);
    g_free(instances->adapter);
    g_free(instances->definitions);
}
