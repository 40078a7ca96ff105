/* Enumerates candidate executions (Alglave, Maranget and Tautschnig, "Herding Cats") by
 * backtracking: for each choice of a path for every thread, it decides each read's source and then
 * the coherence order.
 *
 * What the final state depends on is decided first. From there one allowed completion is enough,
 * and none is sought if the state is known already and no new flag can be raised. A partial
 * candidate is put to the model only once something under it has failed.
 *
 * Invariant: a candidate is passed over only if it is forbidden or would add nothing. */
#include "litmus/explore/candidates/search.h"

#include "litmus/explore/evaluate.h"
#include "litmus/load/state.h"

/* The work under a partial candidate after which it is worth asking the model about it. */
enum { PATIENCE = 24 };

typedef struct {
    const Test *test;
    const CandidateQuery *query;
    Verdict *verdict;
    Candidate *candidate;
    CatRun *run;
    SearchEnd end;
    bool is_over;
    int64_t work, judgement_work;
    uint64_t all_flags;
    const Path *unfinished; /* of the chosen paths, one that faults or is cut; or NULL */
    int unfinished_thread;
    int columns[COLUMN_LIMIT],
        places[COLUMN_LIMIT]; /* the order of finding them, and its inverse */
    uint64_t row[COLUMN_LIMIT];
    bool wants_row;
} Search;

/* How far a branch of the search has come. */
typedef struct {
    int thread, condition, column, read, cell;
    bool has_state;
    uint64_t flags; /* that it may yet raise */
} Progress;

typedef enum { DECIDE_NOTHING, DECIDE_SOURCE, DECIDE_LAST, DECIDE_ORDER, DEAD_END } DecisionKind;

typedef struct {
    DecisionKind kind;
    int first, second; /* a read; a cell; or two writes */
} Decision;

static void stop(Search *search, SearchEnd end, char *reason)
{
    search->end = search->is_over ? search->end : end;
    search->is_over = true;
    verdict_give_up(search->verdict, reason);
}

/* Kleene's three-valued logic, with the first `known` columns found. */
static Truth truth_of(const Search *search, const GArray *formula, int known)
{
    Truth stack[NESTING_LIMIT * 2 + 4] = {TRUTH_YES};
    int top = 0;
    for (guint i = 0; i < formula->len; i++) {
        const Term *term = &g_array_index(formula, Term, i);
        if (term->kind == TERM_NOT) {
            stack[top] = TRUTH_YES - stack[top];
        } else if (term->kind == TERM_AND || term->kind == TERM_OR) {
            Truth right = stack[top--];
            stack[top] = term->kind == TERM_AND ? MIN(stack[top], right) : MAX(stack[top], right);
        } else if (term->kind == TERM_TRUE) {
            stack[++top] = TRUTH_YES;
        } else {
            int other = term->kind == TERM_SAME ? (int)term->operand : term->column;
            uint64_t value = term->kind == TERM_SAME ? search->row[other] : term->operand;
            Truth equal = search->row[term->column] == value ? TRUTH_YES : TRUTH_NO;
            bool is_known = MAX(search->places[term->column], search->places[other]) < known;
            stack[++top] = is_known ? equal : TRUTH_UNKNOWN;
        }
    }
    return stack[top];
}

static bool may_be_wanted(const Search *search, int known)
{
    const Test *test = search->test;
    const CandidateQuery *query = search->query;
    if (test->filter->len > 0 && truth_of(search, test->filter, known) == TRUTH_NO)
        return false;
    if (query->wanted == WANT_SATISFYING || query->wanted == WANT_FAILING)
        return truth_of(search, test->formula, known) !=
               (query->wanted == WANT_FAILING ? TRUTH_YES : TRUTH_NO);
    int column = known > 0 ? search->columns[known - 1] : COLUMN_LIMIT;
    return query->wanted != WANT_STATE || column >= test->shown_count ||
           search->row[column] == query->state[column];
}

static Decision decision_for(PartialValue sought)
{
    static const DecisionKind KINDS[] = {[VALUE_NEEDS_SOURCE] = DECIDE_SOURCE,
                                         [VALUE_NEEDS_LAST] = DECIDE_LAST,
                                         [VALUE_IS_CIRCULAR] = DEAD_END};
    return (Decision){KINDS[sought.knowledge], (int)sought.value, 0};
}

static bool condition_holds(const Test *test, const PathCondition *condition, uint64_t value)
{
    if (condition->kind == CONDITION_INACCESSIBLE)
        return !test_can_access(test, value, (int)condition->number);
    return (value == condition->number) == (condition->kind == CONDITION_IS);
}

/* What the paths' conditions and the final state still need. */
static Decision next_for_state(Search *search, Progress *at)
{
    const Test *test = search->test;
    Candidate *candidate = search->candidate;
    for (; at->thread < test->thread_count; at->thread++, at->condition = 0) {
        const Path *path = candidate->paths[at->thread];
        for (; at->condition < path->condition_count; at->condition++) {
            const PathCondition *condition = &path->conditions[at->condition];
            PartialValue sought = candidate_value(candidate, condition->symbol);
            if (sought.knowledge != VALUE_IS_KNOWN)
                return decision_for(sought);
            if (!condition_holds(test, condition, sought.value))
                return (Decision){.kind = DEAD_END};
        }
    }
    while (search->unfinished == NULL && at->column < test->column_count) {
        int column = search->columns[at->column];
        PartialValue sought = candidate_column(candidate, &test->columns[column]);
        if (sought.knowledge != VALUE_IS_KNOWN)
            return decision_for(sought);
        search->row[column] = sought.value;
        if (!may_be_wanted(search, ++at->column))
            return (Decision){.kind = DEAD_END};
    }
    return (Decision){.kind = DECIDE_NOTHING};
}

static Decision next_for_completion(const Search *search, Progress *at)
{
    const Candidate *candidate = search->candidate;
    int words = candidate->universe.words;
    for (; at->read < candidate->universe.events; at->read++)
        if (candidate->events[at->read].reads && source_of(candidate, at->read) == NONE)
            return (Decision){DECIDE_SOURCE, at->read, 0};
    for (; at->cell < candidate->cell_count; at->cell++) {
        const Bits *ordered = candidate->cells[at->cell].ordered;
        for (int a = bits_next(ordered, words, at->cell + 1); a >= 0;
             a = bits_next(ordered, words, a + 1))
            for (int b = bits_next(ordered, words, a + 1); b >= 0;
                 b = bits_next(ordered, words, b + 1))
                if (!is_before(candidate, a, b) && !is_before(candidate, b, a))
                    return (Decision){DECIDE_ORDER, a, b};
    }
    return (Decision){.kind = DECIDE_NOTHING};
}

static CatRun *ask_model(Search *search)
{
    search->work += search->judgement_work;
    cat_run_changed(search->run);
    return search->run;
}

static void note_unfinished(Search *search)
{
    const Path *path = search->unfinished;
    if (path->end == PATH_FAULTS)
        stop(search, SEARCH_FAILED,
             describe_fault(search->test, search->unfinished_thread, path->last));
    search->verdict->bounded = true;
    search->wants_row = false;
}

static void note_state(Search *search)
{
    const CandidateQuery *query = search->query;
    RowSet *states = &search->verdict->states;
    FoundExecution found = {search->candidate, search->run, search->row};
    if (query->found != NULL && !query->found(query->context, &found))
        return;
    search->wants_row = false;
    search->is_over |= query->wanted != WANT_EVERY_STATE;
    if (row_set_add(states, search->row, search->test->shown_count) == query->state_limit)
        stop(search, SEARCH_PASSED_STATES,
             g_strdup_printf("it has more final states than the limit of %d", FINAL_STATE_LIMIT));
}

static bool judge(Search *search, uint64_t flags)
{
    const CandidateQuery *query = search->query;
    CatRun *run = ask_model(search);
    if (!query->ignores_axioms && !cat_allows(run, flags, &search->verdict->flags))
        return false;
    if (query->found != NULL && (flags & search->verdict->flags) != 0)
        query->found(query->context, &(FoundExecution){search->candidate, run, search->row});
    if (search->unfinished != NULL)
        note_unfinished(search);
    else if (search->wants_row)
        note_state(search);
    return true;
}

static bool is_row_wanted(const Search *search)
{
    const Test *test = search->test;
    if (search->unfinished != NULL)
        return search->unfinished->end == PATH_FAULTS || !search->verdict->bounded;
    if (search->query->wanted == WANT_EVERY_STATE)
        return !row_set_has(&search->verdict->states, search->row, test->shown_count);
    return search->query->wanted != WANT_FLAGS && may_be_wanted(search, test->column_count);
}

static bool can_add_nothing(const Search *search, const Progress *at)
{
    return search->is_over || ((at->has_state || search->query->wanted == WANT_FLAGS) &&
                               !search->wants_row && (at->flags & ~search->verdict->flags) == 0);
}

/* The options of a decision are events. Returns the first from `from` on, or NONE. */
static int next_option(const Candidate *candidate, Decision decision, int from)
{
    if (decision.kind == DECIDE_ORDER)
        return from <= decision.first    ? decision.first
               : from <= decision.second ? decision.second
                                         : NONE;
    int cell =
        decision.kind == DECIDE_LAST ? decision.first : candidate->events[decision.first].cell;
    return bits_next(candidate->cells[cell].writes, candidate->universe.words, from);
}

static bool take_option(Candidate *candidate, Decision decision, int option)
{
    if (decision.kind == DECIDE_ORDER)
        return candidate_order(candidate, option, decision.first + decision.second - option);
    return decision.kind == DECIDE_LAST ? candidate_end_with(candidate, option)
                                        : candidate_read_from(candidate, decision.first, option);
}

static bool extend(Search *search, Progress at);

static bool try_options(Search *search, const Progress *at, Decision decision)
{
    Candidate *candidate = search->candidate;
    size_t mark = candidate->trail_length;
    int64_t work = search->work;
    bool is_hopeful = search->query->ignores_axioms;
    for (int option = next_option(candidate, decision, 0);
         option != NONE && !can_add_nothing(search, at);
         option = next_option(candidate, decision, option + 1)) {
        if (!is_hopeful && search->work - work > PATIENCE) {
            is_hopeful = cat_may_allow(ask_model(search));
            if (!is_hopeful)
                break;
        }
        if (take_option(candidate, decision, option))
            is_hopeful |= extend(search, *at);
        candidate_take_back(candidate, mark);
    }
    return is_hopeful;
}

/* Returns whether the model has been seen not to rule this partial candidate out. */
static bool extend(Search *search, Progress at)
{
    if (++search->work > search->query->work_limit)
        stop(search, SEARCH_PASSED_WORK,
             g_strdup("it has more candidate executions than the search has time for"));
    if (cat_run_error(search->run) != NULL)
        search->is_over = true;
    Decision decision = {.kind = DECIDE_NOTHING};
    if (!at.has_state) {
        decision = next_for_state(search, &at);
        at.has_state = decision.kind == DECIDE_NOTHING;
        search->wants_row = at.has_state && is_row_wanted(search);
    }
    if (decision.kind == DEAD_END || can_add_nothing(search, &at))
        return false;
    if (at.has_state)
        decision = next_for_completion(search, &at);
    at.flags &= ~search->verdict->flags;
    if (decision.kind == DECIDE_NOTHING)
        return judge(search, at.flags);
    if (!search->wants_row && (at.has_state || search->query->wanted == WANT_FLAGS))
        at.flags = cat_may_raise(ask_model(search), at.flags);
    return try_options(search, &at, decision);
}

static void search_chosen_paths(Search *search)
{
    Candidate *candidate = search->candidate;
    if (!candidate_lay_out(candidate)) {
        stop(search, SEARCH_PASSED_WORK,
             g_strdup_printf("an execution has more events than the limit of %d", CAT_EVENT_LIMIT));
        return;
    }
    int events = candidate->universe.events;
    search->judgement_work = PATIENCE + events * events * cat_weight(search->query->model) / 4000;
    search->work += events;
    for (bool more = cat_run_start(search->run, candidate_execution(candidate));
         more && !search->is_over; more = cat_run_next(search->run)) {
        if (candidate_begin(candidate, cat_ordered_events(search->run))) {
            uint64_t flags = search->unfinished ? 0 : search->all_flags & ~search->verdict->flags;
            extend(search,
                   (Progress){.flags = flags ? cat_may_raise(ask_model(search), flags) : 0});
        }
        candidate_take_back(candidate, 0);
    }
    if (cat_run_error(search->run) != NULL) {
        search->is_over = false;
        stop(search, SEARCH_FAILED, g_strdup(cat_run_error(search->run)->message));
    }
}

/* Paths that do not all end give no state. They matter if they can reach a fault or the bound. */
static bool are_paths_wanted(Search *search)
{
    bool waits = false;
    search->unfinished = NULL;
    for (int thread = 0; thread < search->test->thread_count; thread++) {
        const Path *path = search->candidate->paths[thread];
        waits |= path->end == PATH_WAITS;
        if (path->end == PATH_FAULTS || (path->end == PATH_IS_CUT && search->unfinished == NULL)) {
            search->unfinished = path;
            search->unfinished_thread = thread;
        }
    }
    if (search->unfinished == NULL)
        return !waits;
    return search->query->found == NULL && !search->query->ignores_axioms && is_row_wanted(search);
}

static void choose_paths(Search *search, const Paths *paths, int thread)
{
    if (++search->work > search->query->work_limit)
        stop(search, SEARCH_PASSED_WORK,
             g_strdup("its threads have more paths than the search has time for"));
    if (thread == search->test->thread_count) {
        if (are_paths_wanted(search))
            search_chosen_paths(search);
        return;
    }
    for (int i = paths->starts[thread]; i < paths->starts[thread + 1] && !search->is_over; i++) {
        search->candidate->paths[thread] = path_at(paths, i);
        choose_paths(search, paths, thread + 1);
    }
}

/* Those of the filter come first, so that it prunes early. */
static void order_columns(Search *search)
{
    const Test *test = search->test;
    bool is_filtered[COLUMN_LIMIT] = {false};
    for (guint i = 0; i < test->filter->len; i++)
        if (g_array_index(test->filter, Term, i).kind == TERM_IS)
            is_filtered[g_array_index(test->filter, Term, i).column] = true;
    int count = 0;
    for (int pass = 0; pass < 2; pass++) {
        for (int column = 0; column < test->column_count; column++) {
            if (is_filtered[column] == (pass == 0)) {
                search->places[column] = count;
                search->columns[count++] = column;
            }
        }
    }
}

SearchEnd candidates_search(const Test *test, const CandidateQuery *query, Verdict *verdict)
{
    Search search = {test, query, .verdict = verdict};
    g_auto(Paths) paths = {0};
    char *failure = paths_find(&paths, test, query->loop_bound);
    g_autoptr(Candidate) candidate = search.candidate =
        failure ? NULL
                : candidate_new(&paths, query->ignores_axioms ? query->guarantees
                                                              : cat_guarantees(query->model));
    if (candidate == NULL) {
        verdict_give_up(verdict, failure ? failure
                                         : g_strdup_printf("an execution has more events than the "
                                                           "limit of %d",
                                                           CAT_EVENT_LIMIT));
        return SEARCH_PASSED_WORK;
    }
    g_autoptr(CatRun) run = cat_run_new(query->model);
    search.run = run;
    bool seeks_flags = !query->ignores_axioms &&
                       (query->wanted == WANT_EVERY_STATE || query->wanted == WANT_FLAGS);
    for (int flag = 0; seeks_flags && cat_flag_name(query->model, flag) != NULL; flag++)
        search.all_flags |= bit(flag);
    order_columns(&search);
    if (may_be_wanted(&search, 0))
        choose_paths(&search, &paths, 0);
    return search.end;
}
