/* Finds the smallest sets of fences. Each failing execution passes some fence points, and any set
 * that works must take one of those, so only sets that meet every such list are tried. */
#include "lock/explore/answers/answers.h"
#include "lock/explore/answers/candidates.h"
#include "lock/explore/answers/hangs.h"
#include "lock/explore/search/buffers.h"

enum { CANDIDATE_LIMIT = 64 };

/* A set of candidates is a word with a bit for each. */
typedef struct {
    const LoadedLock *lock;
    json_t *record;
    GArray *candidates;
    GArray *demands; /* sets of which one member must be taken */
    GArray *working;
    bool undecided;
    GError **error;
    bool refused;
} Hunt;

static GArray *lines_of(const Hunt *hunt, uint64_t set)
{
    GArray *lines = g_array_new(FALSE, FALSE, sizeof(int));
    for (; set != 0; set &= set - 1)
        g_array_append_val(lines, g_array_index(hunt->candidates, int, __builtin_ctzll(set)));
    return lines;
}

/* NULL ends the hunt. */
static Search *try_variant(Hunt *hunt, const GArray *points, const GArray *added,
                           const GArray *removed)
{
    SearchPlan plan = first_plan(hunt->lock);
    plan.variant = (Variant){plan.variant.fence, points, added, .removed = removed};
    plan.stop_at = BREAKS_ANYTHING;
    g_autoptr(Search) search = search_widening(hunt->lock, plan, BREAKS_ANYTHING, hunt->error);

    hunt->refused = search == NULL;
    hunt->undecided = search != NULL && !search->broken && reason_undecided(search) != NULL;
    if (hunt->undecided)
        record_set_text(hunt->record, "reason", reason_undecided(search));
    return hunt->refused || hunt->undecided ? NULL : g_steal_pointer(&search);
}

static bool has_ended(const Hunt *hunt)
{
    return hunt->refused || hunt->undecided;
}

static uint64_t demand_of(const Hunt *hunt, const Search *search)
{
    g_auto(Witness) witness =
        witness_of_break(search, (Property)__builtin_ctz(search->broken / MOVE_BREAKS));
    g_autoptr(GArray) steps = g_array_new(FALSE, FALSE, sizeof(Step));
    uint64_t demand = 0;

    for (guint i = 0; i < witness.edges->len; i++)
        search_replay(search, g_array_index(witness.edges, Edge, i), steps);
    for (const Step *step = (Step *)steps->data; step < (Step *)steps->data + steps->len; step++) {
        const Instruction *at = step->instruction;
        if (at == NULL || at->event.kind != EVENT_FENCE_POINT || at->event.order != ORDER_RELAXED ||
            (search->machine.views == NULL &&
             buffer_is_empty(&search->machine, &step->after, step->thread)))
            continue;
        for (guint i = 0; i < hunt->candidates->len; i++)
            demand |= (uint64_t)(g_array_index(hunt->candidates, int, i) == at->line) << i;
    }
    return demand;
}

static void warn_of_hang_with(const Hunt *hunt, const Search *search, const GArray *added)
{
    g_autoptr(GString) subject = g_string_new(added->len > 0 ? "with fences after" : "");
    for (guint i = 0; i < added->len; i++)
        g_string_append_printf(subject, " %d,", g_array_index(added, int, i));
    g_string_append(subject, added->len > 0 ? " it" : "it");
    warn_of_hang(hunt->lock, search, subject->str, hunt->record);
}

/* The demand that `set` leaves unmet, found by a search if none is known. False if it works. */
static bool find_unmet(Hunt *hunt, uint64_t set, uint64_t *demand)
{
    for (guint i = 0; i < hunt->demands->len; i++) {
        *demand = g_array_index(hunt->demands, uint64_t, i);
        if ((*demand & set) == 0)
            return true;
    }
    g_autoptr(GArray) added = lines_of(hunt, set);
    g_autoptr(Search) search = try_variant(hunt, hunt->candidates, added, NULL);
    if (search != NULL && search->broken) {
        *demand = demand_of(hunt, search);
        g_array_append_val(hunt->demands, *demand);
        return true;
    }
    if (search != NULL && hunt->working->len == 0)
        json_object_set_new(hunt->record, "bounds", bounds_record(hunt->lock, search));
    if (search != NULL) {
        warn_of_hang_with(hunt, search, added);
        g_array_append_val(hunt->working, set);
    }
    return false;
}

/* Tries each way to add up to `room` candidates, none of them `barred`, exactly once. */
static void grow(Hunt *hunt, uint64_t set, uint64_t barred, int room)
{
    uint64_t demand = 0;

    if (has_ended(hunt) || !find_unmet(hunt, set, &demand) || room == 0)
        return;
    for (demand &= ~barred; demand != 0; demand &= demand - 1) {
        uint64_t lowest = demand & -demand;
        grow(hunt, set | lowest, barred, room - 1);
        barred |= lowest;
    }
}

/* A brace alone says little, so the line before it follows as a comment. */
static json_t *quote_line(const Hunt *hunt, int line)
{
    g_autoptr(json_t) text = source_line_text(hunt->lock, line);
    g_autoptr(json_t) before = source_line_text(hunt->lock, line - 1);

    if (g_strcmp0(json_string_value(text), "{") == 0 && json_string_length(before) > 0)
        return json_sprintf("{ /* after %s */", json_string_value(before));
    return g_steal_pointer(&text);
}

static json_t *quote_lines(const Hunt *hunt, const GArray *lines)
{
    json_t *numbers = json_array();

    for (guint i = 0; i < lines->len; i++) {
        int line = g_array_index(lines, int, i);
        g_autofree char *key = g_strdup_printf("%d", line);
        json_array_append_new(numbers, json_integer(line));
        json_object_set_new(json_object_get(hunt->record, "lines"), key, quote_line(hunt, line));
    }
    return numbers;
}

/* Takes the lock's own fences away one after another, so that those named can all go together. */
static void find_unneeded(Hunt *hunt, const GArray *existing)
{
    g_autoptr(GArray) added = lines_of(hunt, g_array_index(hunt->working, uint64_t, 0));
    g_autoptr(GArray) removed = g_array_new(FALSE, FALSE, sizeof(int));

    for (guint i = 0; i < existing->len; i++) {
        g_array_append_val(removed, g_array_index(existing, int, i));
        g_autoptr(Search) search = try_variant(hunt, added, added, removed);
        if (search == NULL)
            return;
        if (search->broken)
            g_array_set_size(removed, removed->len - 1);
    }
    json_object_set_new(hunt->record, "unneeded", quote_lines(hunt, removed));
}

static int by_first_line(const void *left, const void *right)
{
    uint64_t a = *(const uint64_t *)left;
    uint64_t differing = a ^ *(const uint64_t *)right;
    return differing == 0 ? 0 : (a & differing & -differing) != 0 ? -1 : 1;
}

static void find_sets(Hunt *hunt, const ThreadTables *fully_fenced)
{
    g_autoptr(GArray) existing = fence_lines(fully_fenced);

    for (guint size = 0; size <= hunt->candidates->len && hunt->working->len == 0; size++)
        grow(hunt, 0, 0, (int)size);
    if (has_ended(hunt))
        return;
    json_t *sets = json_array();
    g_array_sort(hunt->working, by_first_line);
    for (guint i = 0; i < hunt->working->len; i++) {
        g_autoptr(GArray) lines = lines_of(hunt, g_array_index(hunt->working, uint64_t, i));
        json_array_append_new(sets, quote_lines(hunt, lines));
    }
    json_object_set_new(hunt->record, "sets", sets);
    if (hunt->working->len > 0)
        find_unneeded(hunt, existing);
    else
        record_set_text(hunt->record, "reason", "no set of fences after its accesses is enough");
}

static void explain_hopeless(Hunt *hunt, const Search *fully_fenced)
{
    SearchPlan plan = first_plan(hunt->lock);
    plan.config.model = MODEL_SC;
    plan.stop_at = BREAKS_ANYTHING;
    g_autoptr(Search) in_order = search_run(hunt->lock->automaton, &plan, NULL);

    json_object_set_new(hunt->record, "sets", json_array());
    json_object_set_new(hunt->record, "bounds", bounds_record(hunt->lock, fully_fenced));
    record_set_text(hunt->record, "reason",
                    in_order != NULL && in_order->broken
                        ? "it fails even under sc, where nothing is reordered"
                        : "it fails even with a fence after every line; one may be needed inside a "
                          "line, so give each statement and brace a line of its own");
}

bool answer_fences(const LoadedLock *lock, json_t *record, GError **error)
{
    g_autoptr(GArray) every_line = g_array_new(FALSE, FALSE, sizeof(int));
    g_autoptr(GArray) demands = g_array_new(FALSE, FALSE, sizeof(uint64_t));
    g_autoptr(GArray) working = g_array_new(FALSE, FALSE, sizeof(uint64_t));
    Hunt hunt = {lock, record, NULL, demands, working, .error = error};

    for (const char *at = lock->task->source->text; (at = strchr(at, '\n')) != NULL; at++)
        g_array_append_vals(every_line, &(int){(int)every_line->len + 1}, 1);
    if (!survey_under_sc(lock, record, error))
        return false;
    json_object_set_new(record, "lines", json_object());
    g_autoptr(Search) fully_fenced = try_variant(&hunt, every_line, every_line, NULL);
    if (fully_fenced == NULL)
        return !hunt.refused;
    g_autoptr(GArray) candidates = hunt.candidates =
        candidate_lines(fully_fenced->tables, lock->task->model == MODEL_RC11);
    if (fully_fenced->broken)
        explain_hopeless(&hunt, fully_fenced);
    else if (candidates->len > CANDIDATE_LIMIT)
        record_set_text(record, "reason", "more than 64 lines could take a fence");
    else
        find_sets(&hunt, fully_fenced->tables);
    return !hunt.refused;
}
