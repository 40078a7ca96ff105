/* Builds each thread's automaton by memoised execution: a saved thread is resumed once with each
 * value that its next event could read, and results with equal bytes are one node.
 * Invariant: a thread's future depends only on its saved bytes and the replies that it is given,
 * and once automaton_complete returns, each read has an edge for every known value. */
#include "lock/explore/threads/automaton.h"

#include "base/hash.h"
#include "lock/explore/threads/rounds.h"

enum {
    LEAST_ROUND_LIMIT = 3,
    ROOM_FOR_ROUNDS = 24 << 20, /* bytes, past which loops are folded sooner */
    ROOM = 120 << 20,
};

static guint hash_block(const void *key)
{
    const Block *block = key;
    return (guint)hash_bytes(block->start, block->size);
}

static gboolean blocks_equal(const void *left, const void *right)
{
    const Block *a = left;
    const Block *b = right;
    return a->size == b->size && memcmp(a->start, b->start, a->size) == 0;
}

/* The copy and its bytes are one allocation. */
static Block *copy_block(Block block)
{
    Block *copy = g_malloc(sizeof *copy + block.size);
    *copy = (Block){(char *)(copy + 1), block.size};
    memcpy(copy->start, block.start, block.size);
    return copy;
}

static bool is_own_file(const Automaton *automaton, const char *file)
{
    g_autofree char *own = g_canonicalize_filename(automaton->label, NULL);
    g_autofree char *given = g_canonicalize_filename(file != NULL ? file : own, NULL);
    return g_str_equal(own, given);
}

static Site *site_of(Automaton *automaton, const Suspended *suspended)
{
    Site site = {.frames = {suspended->event->pc}};
    while (site.depth < PROBE_CALL_DEPTH && suspended->callers[site.depth] != NULL)
        site.depth++;
    for (int i = 0; i < site.depth; i++)
        site.frames[1 + i] = suspended->callers[site.depth - 1 - i];

    Block key = {(char *)site.frames, sizeof site.frames};
    Site *known = g_hash_table_lookup(automaton->sites, &key);
    if (known != NULL)
        return known;
    SourceLine place = symbols_source(automaton->symbols, suspended->event->pc, suspended->calls);
    site.line = place.line;
    site.file = is_own_file(automaton, place.file) ? NULL : place.file;
    known = g_memdup2(&site, sizeof site);
    g_hash_table_insert(automaton->sites, copy_block(key), known);
    return known;
}

static Progress progress_on(const Automaton *automaton, const Event *event, Arrival arrival)
{
    if (arrival.parent != NO_NODE)
        return progress_at(event, automaton_node(automaton, arrival.parent)->progress,
                           arrival.reply);
    if (automaton->origin != NULL)
        return automaton->origin->threads[arrival.thread].progress;
    return progress_at(event, (Progress){PHASE_OUTSIDE, WAY_LOCK}, (Reply){.value = WAY_LOCK});
}

static Block *saved_block(const Node *node)
{
    return (Block *)node->saved.start - 1;
}

static Node describe(Automaton *automaton, const Suspended *suspended, Arrival arrival)
{
    Node node = {.event = *suspended->event,
                 .site = site_of(automaton, suspended),
                 .thread = arrival.thread,
                 .progress = progress_on(automaton, suspended->event, arrival),
                 .spurious = NO_NODE};

    if (event_accesses(&node.event) &&
        variables_place(automaton->variables, automaton->origin, node.thread, &node.event,
                        &node.variable) == PLACED_ANEW)
        automaton->must_rebuild = true;
    if (event_marks_phase(&node.event))
        arrival.parent = NO_NODE;
    rounds_count(automaton, &node, arrival);
    return node;
}

/* Between calls, a thread remembers only which blocks it has allocated and how it went in. */
static Block name_of(const Suspended *suspended, int thread, uint64_t *room)
{
    const Event *event = suspended->event;

    *room = (uint64_t)suspended->nodes_in_use << 24 | (event->operand & UINT8_MAX) << 16 |
            (uint64_t)thread << 8 | event->kind;
    return event_marks_phase(event) ? (Block){(char *)room, sizeof *room} : suspended->bytes;
}

static int add_node(Automaton *automaton, Node node, Block saved, Block name)
{
    node.saved = *copy_block(saved);
    automaton->bytes += saved.size + sizeof node;
    automaton->most_rounds = MAX(automaton->most_rounds, node.history.rounds);
    g_array_append_val(automaton->nodes, node);
    g_hash_table_insert(automaton->known,
                        name.start == saved.start ? saved_block(&node) : copy_block(name),
                        GUINT_TO_POINTER(automaton->nodes->len));
    return (int)automaton->nodes->len - 1;
}

static int intern(Automaton *automaton, Suspended suspended, Arrival arrival)
{
    uint64_t room = 0;
    Block name = name_of(&suspended, arrival.thread, &room);
    int known = GPOINTER_TO_INT(g_hash_table_lookup(automaton->known, &name));
    if (known != 0)
        return known - 1;

    Node node = describe(automaton, &suspended, arrival);
    if (node.history.rounds < automaton->round_limit)
        return add_node(automaton, node, suspended.bytes, name);

    g_autofree Block *saved = copy_block(suspended.bytes);
    Fold fold = rounds_fold(automaton, &node, &suspended);
    if (fold == FOLD_NOT)
        return add_node(automaton, node, *saved, *saved);
    automaton_node(automaton, arrival.parent)->folded = true;
    arrival.skipped = node.site;
    return fold == FOLD_REPEATS ? node.history.previous_round
                                : intern(automaton, suspended, arrival);
}

static int follow(Automaton *automaton, int index, Reply reply)
{
    const Node *node = automaton_node(automaton, index);
    return intern(automaton, probe_resume(node->thread, node->saved, reply),
                  (Arrival){node->thread, index, reply, NULL});
}

static int edges_wanted(const Automaton *automaton, const Node *node)
{
    if (event_reads(&node->event))
        return automaton_variable(automaton, node)->value_count;
    if (node->event.kind == EVENT_REQUEST)
        return request_way_count(&node->event);
    /* Values that never meet can ask for billions of rounds, as in a wait of `mine - serving`. */
    if (node->event.kind == EVENT_LONG_RUN)
        return node->reached;
    return event_is_last(&node->event) ? 0 : MAX(event_choices(&node->event), 1);
}

static Reply reply_for(const Automaton *automaton, const Node *node, int edge)
{
    Reply reply = {.value = (uint64_t)edge, .size = node->event.size};
    if (node->event.kind == EVENT_REQUEST)
        reply.value = request_way(&node->event, edge);
    if (event_reads(&node->event)) {
        const SharedVariable *variable = automaton_variable(automaton, node);
        WideValue part = variable_part(variable, &node->event, variable->values[edge]);
        WideValue after = 0;
        reply.value = (uint64_t)part;
        reply.high = (uint64_t)(part >> 64);
        reply.wrote = variable_update(variable, &node->event, variable->values[edge], &after);
    }
    return reply;
}

static void add_edges(Automaton *automaton, int index)
{
    Node node = *automaton_node(automaton, index); /* a copy: the array moves as it grows */
    int wanted = edges_wanted(automaton, &node);

    if (wanted <= 0 || node.edge_count == wanted)
        return;
    if (node.edge_count == 0 && node.event.kind == EVENT_UPDATE &&
        node.event.update == UPDATE_WEAK_CAS)
        node.spurious =
            follow(automaton, index,
                   (Reply){.value = node.event.expected, .high = node.event.expected_high});
    node.next = g_renew(int, node.next, (size_t)wanted);
    for (; node.edge_count < wanted && !automaton->must_rebuild; node.edge_count++)
        node.next[node.edge_count] =
            follow(automaton, index, reply_for(automaton, &node, node.edge_count));
    node.folded = automaton_node(automaton, index)->folded;
    *automaton_node(automaton, index) = node;
}

static void start_again(Automaton *automaton)
{
    for (guint i = 0; i < automaton->nodes->len; i++) {
        Node *node = automaton_node(automaton, (int)i);
        g_free(node->next);
        if (event_marks_phase(&node->event))
            g_free(saved_block(node));
    }
    g_hash_table_remove_all(automaton->known);
    g_array_set_size(automaton->nodes, 0);
    automaton->bytes = 0;
    automaton->most_rounds = 0;
    automaton->skipped_often = automaton->must_rebuild = false;
    for (int thread = 0; thread < automaton->threads; thread++) {
        Suspended start = automaton->origin != NULL
                              ? saved_thread_get(&automaton->origin->threads[thread])
                              : probe_start(thread);
        automaton->roots[thread] = intern(automaton, start, (Arrival){thread, .parent = NO_NODE});
    }
}

void automaton_limit_rounds(Automaton *automaton, int limit)
{
    automaton->must_rebuild |= automaton->most_rounds + 1 >= MIN(limit, automaton->round_limit);
    automaton->round_limit = limit;
}

static void fold_loops_sooner(Automaton *automaton)
{
    automaton_limit_rounds(automaton, automaton->round_limit > FIRST_ROUND_LIMIT
                                          ? FIRST_ROUND_LIMIT
                                          : LEAST_ROUND_LIMIT);
    automaton->round_limit_is_final = true;
}

bool automaton_complete(Automaton *automaton)
{
    for (guint done = 0; done < automaton->nodes->len || automaton->must_rebuild;) {
        if (automaton->must_rebuild) {
            start_again(automaton);
            done = 0;
        }
        if (automaton->bytes > ROOM)
            return false;
        add_edges(automaton, (int)done++);
        if (automaton->bytes > ROOM_FOR_ROUNDS && automaton->round_limit > LEAST_ROUND_LIMIT)
            fold_loops_sooner(automaton);
    }
    return true;
}

static const char *file_of(const Automaton *automaton, const Site *site)
{
    return site->file != NULL ? site->file : automaton->label;
}

bool automaton_refuse(const Automaton *automaton, const Event *event, const Site *site,
                      GError **error)
{
    /* Only the adapter has no lines, and it calls nothing but the lock's own functions. */
    if (site->line == 0)
        return fail(error, "%s: %s cannot be modelled without its source; give --with FILE.c",
                    file_of(automaton, site), event->text);
    return fail_at(error, file_of(automaton, site), site->line, "%s cannot be modelled",
                   event->text);
}

static bool initialise(Automaton *automaton, GError **error)
{
    Suspended suspended = probe_initialise();
    const Event *event = suspended.event;

    if (event->kind == EVENT_REQUEST)
        return true;
    const Site *site = site_of(automaton, &suspended);
    if (event->kind == EVENT_REFUSED)
        return automaton_refuse(automaton, event, site, error);
    return fail_at(error, file_of(automaton, site), site->line, "lock_init %s",
                   event->kind == EVENT_IDLE ? "never returns" : event->text);
}

static Automaton *automaton_new(const char *label, int threads, Symbols *symbols)
{
    Automaton *automaton = g_new(Automaton, 1);
    *automaton = (Automaton){
        .label = label,
        .threads = threads,
        .symbols = symbols,
        .variables = g_ptr_array_new(),
        .nodes = g_array_new(FALSE, FALSE, sizeof(Node)),
        .round_limit = FIRST_ROUND_LIMIT,
        .known = g_hash_table_new_full(hash_block, blocks_equal, g_free, NULL),
    };
    return automaton;
}

Automaton *automaton_open(const char *library, const char *label, int threads,
                          const GArray *literals, GError **error)
{
    if (!probe_open(library, label, threads, error))
        return NULL;
    Automaton *automaton = automaton_new(label, threads, symbols_open(library));
    automaton->literals = literals;
    automaton->sites = g_hash_table_new(hash_block, blocks_equal);
    if (!initialise(automaton, error))
        return NULL;
    start_again(automaton);
    return automaton;
}

Automaton *automaton_from(const Automaton *first, const Origin *origin)
{
    Automaton *automaton = automaton_new(first->label, first->threads, first->symbols);

    automaton->origin = origin;
    automaton->sites = first->sites;
    automaton->literals = first->literals;
    automaton->round_limit = MIN(first->round_limit, FIRST_ROUND_LIMIT);
    start_again(automaton);
    return automaton;
}
