#include "cli/session/require.h"

#include "base/text.h"
#include "lock/explore/property.h"
#include "reports/analysis/select.h"

static const char DECIDED[] = "decided";

/* A program's one verdict covers these. */
static const char *const PROGRAM_PROPERTIES[] = {"crash-free", "deadlock-free", NULL};

static char **required_words(const Args *args)
{
    const char *typed = args_given(args, "require") ? args_text(args, "require") : "";
    g_autofree char *list = g_strdelimit(g_ascii_strdown(typed, -1), "_", '-');
    char **words = g_strsplit(list, ",", -1);
    for (char **word = words; *word; word++)
        g_strstrip(*word);
    return words;
}

bool require_is_valid(const Args *args, GError **error)
{
    g_auto(GStrv) words = required_words(args);
    g_autofree char *properties = g_strjoinv(", ", (char **)PROPERTY_NAMES);
    for (char **word = words; *word; word++) {
        if (g_str_equal(*word, DECIDED) || g_strv_contains(PROPERTY_NAMES, *word))
            continue;
        g_autofree char *suggestion = text_suggestion(*word, PROPERTY_NAMES);
        return fail(error, "--require: there is no property '%s'%s; the words are %s, %s", *word,
                    suggestion, DECIDED, properties);
    }
    return true;
}

static bool is_undecided(const json_t *record)
{
    if (record_is(record, "verdict", "fails"))
        return false;
    return *record_text(record, "undecided") || *record_text(record, "error") ||
           record_is(record, "verdict", "undecided") ||
           record_is(record, "status", "inconclusive") || record_is(record, "status", "skipped");
}

static const json_t *answer_to(const json_t *record, const char *word)
{
    if (record_is(record, "subject", "program") && g_strv_contains(PROGRAM_PROPERTIES, word))
        return is_undecided(record) ? NULL : json_boolean(record_is(record, "verdict", "holds"));
    g_autofree char *field = g_strdelimit(g_strdup(word), "-", '_');
    return json_object_get(record, field);
}

/* As FIFO order is under rc11. */
static bool is_not_applicable(const json_t *record, const char *word)
{
    FOR_EACH (listed, json_object_get(record, "not_applicable")) {
        g_autofree char *name = g_strdelimit(g_strdup(text_of(listed)), "_", '-');
        if (g_str_equal(name, word))
            return true;
    }
    return false;
}

static const char *shortfall(const json_t *results, const char *word)
{
    bool decides = g_str_equal(word, DECIDED);
    bool shown = decides;
    bool open = false;
    FOR_EACH (record, results) {
        if (record_flag(record, "advisory") || is_not_applicable(record, word))
            continue;
        const json_t *answer = decides ? NULL : answer_to(record, word);
        if (json_is_false(answer))
            return "does not hold";
        shown |= json_is_true(answer);
        open |= !json_is_true(answer) && is_undecided(record);
    }
    return shown && !open ? NULL : "was not shown";
}

GPtrArray *require_unmet(const Args *args, const json_t *records)
{
    GPtrArray *sentences = g_ptr_array_new_with_free_func(g_free);
    g_auto(GStrv) words = required_words(args);
    if (!*words)
        return sentences;
    g_autoptr(json_t) results = json_array();
    FOR_EACH (record, records)
        if (!record_is(record, "kind", "machine") && !record_is(record, "kind", "difference"))
            json_array_append(results, record);
    g_autoptr(json_t) subjects = records_grouped(results, "name", "file", "fence", "variant");
    FOR_EACH (subject, subjects) {
        for (char **word = words; *word; word++) {
            const char *reason = shortfall(subject, *word);
            if (reason)
                g_ptr_array_add(sentences,
                                g_strdup_printf("%s: '%s' is required, and %s",
                                                record_subject(json_array_get(subject, 0)), *word,
                                                reason));
        }
    }
    return sentences;
}
