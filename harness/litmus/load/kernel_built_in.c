/* The kernel's functions as its Documentation/atomic_t.txt and memory-barriers.txt describe them,
 * written in the primitives of kernel_primitives.c. */
#include "litmus/load/kernel_macros.h"

#include <string.h>

typedef struct {
    const char *name;
    const char *parameters; /* a letter each */
    const char *body;       /* '@' is the order that an ending gives, and '?' the operator */
} Pattern;

static const Pattern PATTERNS[] = {
    {"READ_ONCE", "o", "__load{once}(o)"},
    {"WRITE_ONCE", "ov", "__store{once}(o, v)"},
    {"smp_load_acquire", "p", "__load{acquire}(*p)"},
    {"smp_store_release", "pv", "__store{release}(*p, v)"},
    {"smp_store_mb", "ov", "{ WRITE_ONCE(o, v); smp_mb(); }"},
    {"rcu_dereference", "o", "__load{consume}(o)"},
    {"rcu_assign_pointer", "ov", "smp_store_release(&o, v)"},
    {"barrier", "", "__fence{barrier}"},
    {"smp_rmb", "", "__fence{rmb}"},
    {"smp_wmb", "", "__fence{wmb}"},
    {"smp_mb", "", "__fence{mb}"},
    {"smp_mb__before_atomic", "", "smp_mb()"},
    {"smp_mb__after_atomic", "", "smp_mb()"},
    {"smp_mb__after_spinlock", "", "smp_mb()"},
    {"smp_mb__after_unlock_lock", "", "smp_mb()"},
    {"spin_lock", "p", "{ while (!spin_trylock(p)); }"},
    {"spin_trylock", "p", "!cmpxchg_acquire(p, 0, 1)"},
    {"spin_unlock", "p", "smp_store_release(p, 0)"},
    {"spin_is_locked", "p", "!!READ_ONCE(*p)"},
    {"xchg", "pv", "__xchg{@}(p, v)"},
    {"cmpxchg", "pev", "__cmpxchg{@}(p, e, v)"},
    {"atomic_xchg", "pv", "__xchg{@}(p, v)"},
    {"atomic_cmpxchg", "pev", "__cmpxchg{@}(p, e, v)"},
    {"atomic_read", "p", "__load{once}(*p)"},
    {"atomic_read_acquire", "p", "__load{acquire}(*p)"},
    {"atomic_set", "pv", "__store{once}(*p, v)"},
    {"atomic_set_release", "pv", "__store{release}(*p, v)"},
    {"atomic_inc_not_zero", "p", "atomic_add_unless(p, 1, 0)"},
    {"atomic_add_negative", "vp", "0 > __atomic_op_return{@}(p, +, v)"},
};

/* Here a '?' in the name is an operation's name. */
static const Pattern FAMILIES[] = {
    {"atomic_?", "vp", "__atomic_op(p, ?, v)"},
    {"atomic_fetch_?", "vp", "__atomic_fetch_op{@}(p, ?, v)"},
    {"atomic_?_return", "vp", "__atomic_op_return{@}(p, ?, v)"},
    {"atomic_?_and_test", "vp", "!__atomic_op_return{mb}(p, ?, v)"},
};

static const struct {
    const char *name, *symbol;
    bool by_one;
} OPERATIONS[] = {
    {"add", "+", false}, {"sub", "-", false}, {"inc", "+", true},  {"dec", "-", true},
    {"and", "&", false}, {"or", "|", false},  {"xor", "^", false}, {"andnot", "&~", false},
};

static const char *const ENDINGS[][2] = {
    {"", "mb"}, {"_relaxed", "once"}, {"_acquire", "acquire"}, {"_release", "release"}};

static KernelMacro *match(const Pattern *pattern, const char *stem, const char *name)
{
    for (size_t i = 0; i < G_N_ELEMENTS(ENDINGS) && g_str_has_prefix(name, stem); i++) {
        if (strcmp(name + strlen(stem), ENDINGS[i][0]) != 0 ||
            (i > 0 && !strchr(pattern->body, '@')))
            continue;
        KernelMacro *macro = g_new(KernelMacro, 1);
        macro->parameters = g_new0(char *, strlen(pattern->parameters) + 1);
        for (size_t k = 0; pattern->parameters[k] != '\0'; k++)
            macro->parameters[k] = g_strndup(&pattern->parameters[k], 1);
        GString *body = g_string_new(pattern->body);
        g_string_replace(body, "@", ENDINGS[i][1], 1);
        macro->body = g_string_free(body, FALSE);
        return macro;
    }
    return NULL;
}

static KernelMacro *match_family(const Pattern *family, const char *name)
{
    KernelMacro *macro = NULL;
    for (size_t i = 0; i < G_N_ELEMENTS(OPERATIONS) && macro == NULL; i++) {
        g_autoptr(GString) stem = g_string_new(family->name);
        g_autoptr(GString) body = g_string_new(family->body);
        g_string_replace(stem, "?", OPERATIONS[i].name, 1);
        g_string_replace(body, "?", OPERATIONS[i].symbol, 1);
        if (OPERATIONS[i].by_one)
            g_string_replace(body, " v)", " 1)", 1);
        Pattern pattern = {NULL, OPERATIONS[i].by_one ? "p" : family->parameters, body->str};
        macro = match(&pattern, stem->str, name);
    }
    return macro;
}

KernelMacro *kernel_macro_built_in(const char *name)
{
    g_autoptr(GString) plain = g_string_new(name);
    g_string_replace(plain, "atomic_long_", "atomic_", 1);
    g_string_replace(plain, "atomic64_", "atomic_", 1);
    KernelMacro *macro = NULL;
    for (size_t i = 0; i < G_N_ELEMENTS(PATTERNS) && macro == NULL; i++)
        macro = match(&PATTERNS[i], PATTERNS[i].name, plain->str);
    for (size_t i = 0; i < G_N_ELEMENTS(FAMILIES) && macro == NULL; i++)
        macro = match_family(&FAMILIES[i], plain->str);
    return macro;
}
