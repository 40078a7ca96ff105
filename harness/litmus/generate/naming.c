#include "litmus/generate/naming.h"

#include <string.h>

/* A shape gives the first and last access of each thread. */
static const Synonym FAMILIES[] = {
    {"WW+RR", "MP"},         {"WR+WR", "SB"},         {"RW+RW", "LB"},
    {"WW+WR", "R"},          {"WW+RW", "S"},          {"WW+WW", "2+2W"},
    {"W+RW+RR", "WRC"},      {"W+RR+WR", "RWC"},      {"W+RW+RW", "WWC"},
    {"W+RW+WR", "WRW+WR"},   {"W+RR+WW", "WRR+2W"},   {"W+RW+WW", "WRW+2W"},
    {"WW+RW+RR", "ISA2"},    {"WW+RR+WR", "W+RWC"},   {"WW+RW+WR", "Z6.0"},
    {"WW+WW+RW", "Z6.1"},    {"WW+RW+RW", "Z6.2"},    {"WW+WW+RR", "Z6.3"},
    {"WW+WR+WR", "Z6.4"},    {"WW+WW+WR", "Z6.5"},    {"WR+WR+WR", "3.SB"},
    {"RW+RW+RW", "3.LB"},    {"WW+WW+WW", "3.2W"},    {"W+RR+W+RR", "IRIW"},
    {"W+RR+W+RW", "IRRWIW"}, {"W+RW+W+RW", "IRWIW"},  {"WR+WR+WR+WR", "4.SB"},
    {"RW+RW+RW+RW", "4.LB"}, {"WW+WW+WW+WW", "4.2W"}, {NULL, NULL},
};

static const Synonym ONE_LOCATION_FAMILIES[] = {
    {"WW", "CoWW"},   {"RW", "CoRW1"},  {"WR", "CoWR0"}, {"W+RW", "CoRW2"},
    {"W+WR", "CoWR"}, {"W+RR", "CoRR"}, {NULL, NULL},
};

/* Threads come in this order of shapes where the cycle leaves a choice. */
static const char *const SHAPES[] = {"W", "WW", "RR", "RW", "WR", "R"};

/* The edges inside the thread that begins at `start`. */
static int thread_length(const Cycle *cycle, int start)
{
    int length = 0;
    while (!cycle_edge(cycle, start + length)->changes_thread)
        length++;
    return length;
}

static int shape_of(const Cycle *cycle, int start)
{
    int length = thread_length(cycle, start);
    char shape[3] = {"RW"[cycle_edge(cycle, start)->from]};
    if (length > 0)
        shape[1] = "RW"[cycle_edge(cycle, start + length)->from];
    int rank = 0;
    while (strcmp(SHAPES[rank], shape) != 0)
        rank++;
    return rank;
}

static int mark_rank(const Cycle *cycle, const Mark *mark)
{
    return mark ? (int)(mark - cycle->target->marks) + 1 : 0;
}

static int compare_edges(const Cycle *cycle, int left, int right)
{
    const Edge *a = cycle_edge(cycle, left);
    const Edge *b = cycle_edge(cycle, right);
    const int differences[] = {
        (int)a->kind - (int)b->kind,
        a->row - b->row,
        b->changes_thread - a->changes_thread,
        a->changes_location - b->changes_location,
        (int)b->from - (int)a->from,
        (int)b->to - (int)a->to,
        mark_rank(cycle, a->mark) - mark_rank(cycle, b->mark),
    };
    for (size_t i = 0; i < G_N_ELEMENTS(differences); i++)
        if (differences[i] != 0)
            return differences[i];
    return 0;
}

static int compare_rotations(const Cycle *cycle, int left, int right)
{
    int order = 0;
    for (int a = left, b = right; order == 0 && a < left + cycle->length;) {
        order = shape_of(cycle, a) - shape_of(cycle, b);
        a += thread_length(cycle, a) + 1;
        b += thread_length(cycle, b) + 1;
    }
    if (order == 0)
        order = thread_length(cycle, left) - thread_length(cycle, right);
    for (int i = 0; order == 0 && i < cycle->length; i++)
        order = compare_edges(cycle, left + i, right + i);
    return order;
}

int cycle_start(const Cycle *cycle)
{
    int best = -1;
    for (int i = 0; i < cycle->length; i++)
        if (cycle_edge(cycle, i - 1)->changes_thread &&
            (best < 0 || compare_rotations(cycle, i, best) < 0))
            best = i;
    g_assert(best >= 0);
    return best;
}

void cycle_normalise(Cycle *cycle)
{
    Cycle before = *cycle;
    int start = cycle_start(cycle);
    for (int i = 0; i < cycle->length; i++)
        cycle->edges[i] = *cycle_edge(&before, start + i);
}

static const char *looked_up(const Synonym *table, const char *name)
{
    for (; table->name; table++)
        if (strcmp(table->name, name) == 0)
            return table->meaning;
    return NULL;
}

static void append_family(const Cycle *cycle, GString *name)
{
    g_autoptr(GString) shape = g_string_new(NULL);
    bool one_location = true;
    for (int i = 0; i < cycle->length; i += thread_length(cycle, i) + 1)
        g_string_append_printf(shape, "%s%s", i > 0 ? "+" : "", SHAPES[shape_of(cycle, i)]);
    for (int i = 0; i < cycle->length; i++)
        one_location &= !cycle->edges[i].changes_location;
    const char *family = one_location ? looked_up(ONE_LOCATION_FAMILIES, shape->str) : NULL;
    family = family ? family : looked_up(FAMILIES, shape->str);
    g_string_append(name, family ? family : shape->str);
}

static const char *mark_name(const Cycle *cycle, int index)
{
    const Mark *mark = cycle_edge(cycle, index)->mark;
    return mark ? mark->name : cycle->target->unmarked;
}

/* "po", "addrs", "rfi": the edge's own name in small letters, less what the shape already says. */
static void append_edge(const Cycle *cycle, int index, GString *label)
{
    const Edge *edge = cycle_edge(cycle, index);
    const Edge *next = cycle_edge(cycle, index + 1);
    bool depends = edge->kind == EDGE_DEPENDENCY;
    g_autoptr(GString) word = g_string_new(NULL);
    edge_spell(cycle->target, edge, word);
    if (edge_is_program_order(edge)) {
        g_string_truncate(word, word->len - strlen(depends ? "dR" : "dRR"));
        g_string_erase(word, 0, depends ? (gssize)strlen("Dp") : 0);
        g_string_append(word, edge->changes_location ? "" : "s");
    }
    if (edge->opening)
        g_string_append_printf(label, "[%s]-", edge->opening->name);
    g_string_append(label, word->str);
    g_autoptr(GString) tail = g_string_new(NULL);
    if (edge->mark || next->mark)
        g_string_printf(tail, "%s%s", mark_name(cycle, index), mark_name(cycle, index + 1));
    if (edge->closing)
        g_string_append_printf(tail, "-[%s]", edge->closing->name);
    bool is_open =
        edge_is_program_order(edge) && edge_is_program_order(next) && next->kind != EDGE_DEPENDENCY;
    /* The direction stays a capital, so it goes in as a character that has no small form. */
    g_string_append_printf(label, "%s%s",
                           !is_open                  ? ""
                           : edge->to == ACCESS_READ ? "<"
                                                     : ">",
                           tail->str);
}

static char *thread_label(const Cycle *cycle, int start)
{
    GString *label = g_string_new(NULL);
    for (int i = 0; i < thread_length(cycle, start); i++)
        append_edge(cycle, start + i, g_string_append(label, i > 0 ? "-" : ""));
    g_string_ascii_down(label);
    return g_strdelimit(g_strdelimit(g_string_free(label, FALSE), "<", 'R'), ">", 'W');
}

static void append_labels(const GPtrArray *labels, GString *name)
{
    const char *first = labels->pdata[0];
    bool alike = true;
    for (guint i = 0; i < labels->len; i++)
        alike &= strcmp(labels->pdata[i], first) == 0;
    if (alike && (strcmp(first, "po") == 0 || (labels->len == 1 && strcmp(first, "pos") == 0)))
        return;
    for (guint i = 0; i < (alike ? 1 : labels->len); i++)
        g_string_append_printf(name, "+%s", (const char *)labels->pdata[i]);
    if (alike && labels->len > 1)
        g_string_append_c(name, 's');
}

char *cycle_name(const Cycle *cycle)
{
    GString *name = g_string_new(NULL);
    g_autoptr(GPtrArray) labels = g_ptr_array_new_with_free_func(g_free);
    g_autoptr(GString) lone_marks = g_string_new(NULL);
    bool marks_lone_access = false;
    for (int i = 0; i < cycle->length; i += thread_length(cycle, i) + 1) {
        if (thread_length(cycle, i) > 0) {
            g_ptr_array_add(labels, thread_label(cycle, i));
            continue;
        }
        g_string_append(lone_marks, mark_name(cycle, i));
        marks_lone_access |= cycle->edges[i].mark != NULL;
    }
    append_family(cycle, name);
    append_labels(labels, name);
    if (marks_lone_access)
        g_string_append_printf(name, "+%s", lone_marks->str);
    return g_string_free(name, FALSE);
}
