#include "lock/load/likely.h"

#include <string.h>

enum { LISTED_LIMIT = 40, WORD_LIMIT = 9 };

static const char *const LOCK_WORDS[] = {"write_lock", "write_acquire", "wrlock", "lock", "acquire",
                                         "enter",      "take",          "wait",   NULL};

static const char *const PARTNER_WORDS[ROLE_COUNT][WORD_LIMIT] = {
    [ROLE_UNLOCK] = {"write_unlock", "write_release", "wrunlock", "unlock", "release", "leave",
                     "exit", "give"},
    [ROLE_TRYLOCK] = {"write_trylock", "write_tryacquire", "trylock", "try_lock", "tryacquire",
                      "try_acquire"},
    [ROLE_READ_LOCK] = {"read_lock", "read_acquire", "rdlock"},
    [ROLE_READ_UNLOCK] = {"read_unlock", "read_release", "rdunlock"},
    [ROLE_INIT] = {"init", "lock_init", "init_lock", "initialize", "initialise", "create", "new"},
};

/* Where the last of the LOCK_WORDS ends a name, or NULL. "lock_eb" is a "lock" too. */
static const char *lock_word_in(const char *name)
{
    g_autofree char *lower = g_ascii_strdown(name, -1);
    const char *best = NULL;
    const char *best_end = lower;
    for (const char *const *word = LOCK_WORDS; *word; word++) {
        const char *found = g_strrstr(lower, *word);
        const char *end = found ? found + strlen(*word) : lower;
        if (end > best_end && (!*end || name_matches("^_[a-z]{1,2}$", end))) {
            best = found;
            best_end = end;
        }
    }
    return best ? name + (best - lower) : NULL;
}

static const char *find_in_any_case(const Outline *outline, const char *wanted)
{
    const OutlineName *best = NULL;
    for (guint i = 0; i < outline->names->len; i++) {
        const OutlineName *name = outline->names->pdata[i];
        bool is_called = name->kind == NAME_FUNCTION || name->kind == NAME_MACRO;
        if (is_called && g_ascii_strcasecmp(name->name, wanted) == 0 &&
            (!best || strcmp(name->name, wanted) == 0))
            best = name;
    }
    /* A macro whose body is in braces is a value, not a call. */
    return best && !name_matches("^\\{[^;]*$", best->body) ? best->name : NULL;
}

const char *likely_partner(const Outline *outline, const char *lock, LockRole role)
{
    const char *word = lock_word_in(lock);
    for (const char *const *other = PARTNER_WORDS[role]; word && *other; other++) {
        g_autofree char *wanted = g_strdup_printf("%.*s%s", (int)(word - lock), lock, *other);
        const char *found = find_in_any_case(outline, wanted);
        /* spin_lock goes with spin_unlock, whatever spin_write_unlock is for. */
        if (found && (!g_str_has_prefix(*other, "wr") || name_matches("^wr", word)))
            return found;
    }
    return NULL;
}

const char *likely_initialiser(const Outline *outline, const char *lock, const char *type)
{
    const char *word = lock_word_in(lock);
    g_autofree char *stem = g_strndup(lock, word ? (size_t)(word - lock) : 0);
    g_autoptr(GRegex) trimmings = g_regex_new("^.* |_t$|\\W", G_REGEX_RAW, 0, NULL);
    g_autofree char *bare = g_regex_replace_literal(trimmings, type, -1, 0, "", 0, NULL);
    g_autofree char *pattern =
        g_strdup_printf("^_*(%s|%s_)(LOCK_)?(STATIC_)?(INIT|INITIALI[SZ]ER|UNLOCKED)$", stem, bare);
    g_autoptr(GRegex) regex = g_regex_new(pattern, G_REGEX_CASELESS | G_REGEX_RAW, 0, NULL);
    for (guint i = 0; regex && i < outline->names->len; i++) {
        const OutlineName *name = outline->names->pdata[i];
        bool takes_nothing = !name->parameters || !name->parameters[0];
        /* UNLOCKED alone may as well be a state of a node as a value for the lock. */
        if (name->kind == NAME_MACRO && takes_nothing && strcmp(name->name, "UNLOCKED") != 0 &&
            g_regex_match(regex, name->name, 0, NULL))
            return name->name;
    }
    return NULL;
}

static bool may_be_lock(const OutlineName *name)
{
    return (name->own || name->has_body) && (name->kind == NAME_FUNCTION || name->parameters) &&
           !name_matches("^_|^std::|try_?(lock|acquire)|unlock|read_|rdlock|elide|fence|barrier",
                         name->name);
}

char *likely_locks(const Outline *outline)
{
    GString *lines = g_string_new(NULL);
    int listed = 0;
    for (guint i = 0; i < outline->names->len && listed < LISTED_LIMIT; i++) {
        const OutlineName *name = outline->names->pdata[i];
        if (!may_be_lock(name) || !likely_partner(outline, name->name, ROLE_UNLOCK))
            continue;
        listed++;
        g_string_append_printf(lines, "\n  --functions lock=%s", name->name);
        for (LockRole role = 0; role < ROLE_COUNT; role++) {
            const char *partner = likely_partner(outline, name->name, role);
            if (partner)
                g_string_append_printf(lines, ",%s=%s", ROLES[role].key, partner);
        }
    }
    return g_string_free(lines, FALSE);
}

const char *likely_definitions(const Outline *outline)
{
    for (guint i = 0; i < outline->names->len; i++) {
        const OutlineName *macro = outline->names->pdata[i];
        if (macro->kind != NAME_MACRO || !macro->own || macro->parameters ||
            !name_matches("_(DECL|DECLARE|DEF|DEFINE)$", macro->name))
            continue;
        g_auto(GStrv) words = g_strsplit_set(macro->body, " *[=;", -1);
        for (char **word = words; *word; word++)
            if (outline_find(outline, *word, NAME_EXTERN))
                return macro->name;
    }
    return NULL;
}
