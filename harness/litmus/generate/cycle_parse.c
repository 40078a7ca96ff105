/* Reads a cycle as diyone7 does. A mark is a word between two edges, or ends an edge's name as a
 * pair, one for each end: `PodWW L Rfe` is `PodWWPL RfeLP`. */
#include "base/text.h"
#include "litmus/generate/cycle.h"

#include <string.h>

static const Synonym COMMON_SYNONYMS[] = {
    {"Wse", "Coe"},       {"Wsi", "Coi"},       {"DpdR", "DpAddrdR"}, {"DpsR", "DpAddrsR"},
    {"DpdW", "DpDatadW"}, {"DpsW", "DpDatasW"}, {"Ctrl", "DpCtrl"},   {NULL, NULL},
};

/* What stands between two edges. */
typedef struct {
    const Mark *mark;
    const NamedBarrier *barrier;
} Joint;

typedef struct {
    Cycle *cycle;
    GArray *known;
    Joint joints[CYCLE_LIMIT + 1]; /* before each edge, and after the last */
} Reader;

static bool starts_with(const char *word, const char *start)
{
    return g_ascii_strncasecmp(word, start, strlen(start)) == 0;
}

static char *with_synonym_replaced(const Target *target, const char *word)
{
    const Synonym *const lists[] = {target->synonyms, COMMON_SYNONYMS};
    for (size_t i = 0; i < G_N_ELEMENTS(lists); i++)
        for (const Synonym *synonym = lists[i]; synonym->name; synonym++)
            if (g_str_has_prefix(word, synonym->name))
                return g_strconcat(synonym->meaning, word + strlen(synonym->name), NULL);
    return g_strdup(word);
}

char **edge_words(const Target *target, const char *text)
{
    g_auto(GStrv) pieces = g_strsplit_set(text, " \t\r\n,[]\"", -1);
    g_autoptr(GStrvBuilder) words = g_strv_builder_new();
    for (char **piece = pieces; *piece; piece++) {
        g_autofree char *word = with_synonym_replaced(target, *piece);
        if (*word)
            g_strv_builder_add(words, word);
    }
    return g_strv_builder_end(words);
}

const Mark *target_mark(const Target *target, const char *name)
{
    for (const Mark *mark = target->marks; mark->name; mark++)
        if (g_ascii_strcasecmp(mark->name, name) == 0)
            return mark;
    return NULL;
}

bool fail_no_edge(const Target *target, const char *word, GError **error)
{
    g_autoptr(GArray) edges = target_edges(target, false);
    g_auto(GStrv) names = g_new0(char *, edges->len + 1);
    for (guint i = 0; i < edges->len; i++) {
        GString *name = g_string_new(NULL);
        edge_spell(target, &g_array_index(edges, Edge, i), name);
        names[i] = g_string_free(name, FALSE);
    }
    g_autofree char *suggestion = text_suggestion(word, (const char *const *)names);
    return fail(error, "%s has no edge '%s'%s; `generate --arch %s --list` names them",
                target->name, word, suggestion, target->name);
}

static bool read_mark(const Target *target, const char *name, const Mark **mark)
{
    *mark = target_mark(target, name);
    return *mark != NULL || g_ascii_strcasecmp(name, target->unmarked) == 0;
}

static bool read_mark_pair(const Target *target, const char *text, const Mark *marks[2])
{
    marks[0] = marks[1] = NULL;
    for (size_t cut = 1; cut < strlen(text); cut++) {
        g_autofree char *first = g_strndup(text, cut);
        if (read_mark(target, first, &marks[0]) && read_mark(target, text + cut, &marks[1]))
            return true;
    }
    return *text == '\0';
}

static bool join_mark(Joint *joint, const Mark *mark, GError **error)
{
    if (mark && joint->mark && joint->mark != mark)
        return fail(error, "one access is marked both %s and %s", joint->mark->name, mark->name);
    joint->mark = mark ? mark : joint->mark;
    return true;
}

static bool join_barrier(Joint *joint, const NamedBarrier *barrier, GError **error)
{
    if (barrier && joint->barrier)
        return fail(error, "%s and %s have no edge between them", joint->barrier->name,
                    barrier->name);
    joint->barrier = barrier ? barrier : joint->barrier;
    return true;
}

static bool read_word(Reader *reader, const char *word, GError **error)
{
    Cycle *cycle = reader->cycle;
    Joint *joint = &reader->joints[cycle->length];
    const Mark *marks[2];
    if (read_mark(cycle->target, word, marks))
        return join_mark(joint, marks[0], error);
    for (const NamedBarrier *barrier = cycle->target->barriers; barrier->name; barrier++)
        if (g_ascii_strcasecmp(word, barrier->name) == 0)
            return join_barrier(joint, barrier, error);
    g_autoptr(GString) name = g_string_new(NULL);
    for (guint i = 0; i < reader->known->len; i++) {
        const Edge *edge = &g_array_index(reader->known, Edge, i);
        edge_spell(cycle->target, edge, g_string_truncate(name, 0));
        if (!starts_with(word, name->str) ||
            !read_mark_pair(cycle->target, word + name->len, marks))
            continue;
        if (cycle->length == CYCLE_LIMIT)
            return fail(error, "a cycle has at most %d edges", CYCLE_LIMIT);
        cycle->edges[cycle->length++] = *edge;
        return join_mark(joint, marks[0], error) && join_mark(joint + 1, marks[1], error);
    }
    return fail_no_edge(cycle->target, word, error);
}

/* NULL, or what is wrong with the access between two edges. */
static const char *settle_access(Edge *before, Edge *after, Joint joint)
{
    before->to = before->to == ACCESS_EITHER ? after->from : before->to;
    after->from = after->from == ACCESS_EITHER ? before->to : after->from;
    after->mark = joint.mark;
    if (before->to == ACCESS_EITHER)
        return "could be a read or a write";
    if (before->to != after->from)
        return before->to == ACCESS_READ ? "is a read to the first and a write to the second"
                                         : "is a write to the first and a read to the second";
    if (joint.mark && !mark_fits(joint.mark, after->from))
        return after->from == ACCESS_READ ? "is a read, and its mark is for writes"
                                          : "is a write, and its mark is for reads";
    if (joint.barrier == NULL)
        return NULL;
    if (before->changes_thread == after->changes_thread || before->kind == EDGE_UPDATE ||
        after->kind == EDGE_UPDATE)
        return "leaves no one place for a barrier; name a fenced edge instead";
    *(after->changes_thread ? &before->closing : &after->opening) = joint.barrier;
    return NULL;
}

static bool settle_accesses(const Reader *reader, GError **error)
{
    Cycle *cycle = reader->cycle;
    for (int i = 0; i < cycle->length; i++) {
        Edge *before = &cycle->edges[(i + cycle->length - 1) % cycle->length];
        const char *fault = settle_access(before, &cycle->edges[i], reader->joints[i]);
        if (fault == NULL)
            continue;
        g_autoptr(GString) pair = g_string_new(NULL);
        edge_spell(cycle->target, before, pair);
        edge_spell(cycle->target, &cycle->edges[i], g_string_append(pair, " and "));
        return fail(error, "the access between %s %s", pair->str, fault);
    }
    return true;
}

bool cycle_parse(const Target *target, const char *text, Cycle *cycle, GError **error)
{
    *cycle = (Cycle){.target = target};
    g_autoptr(GArray) known = target_edges(target, true);
    g_auto(GStrv) words = edge_words(target, text);
    Reader reader = {.cycle = cycle, .known = known};
    for (char **word = words; *word; word++)
        if (!read_word(&reader, *word, error))
            return false;
    if (cycle->length == 0)
        return fail(error, "the cycle has no edge");
    Joint last = reader.joints[cycle->length];
    if (!join_mark(reader.joints, last.mark, error) ||
        !join_barrier(reader.joints, last.barrier, error) || !settle_accesses(&reader, error))
        return false;
    const char *fault = cycle_fault(cycle);
    return fault == NULL || fail(error, "no test has this cycle, because %s", fault);
}
