/* The order of searches behind a verdict: a small one, which most locks finish; for the rest one
 * reduced by symmetry, and the whole one if a witness or starvation needs it; then, if a counter
 * met its bound, short ones from late in long runs.
 * Invariant: a property fails only on an execution of the lock, and holds only by a complete search
 * from the start. */
#include "lock/explore/answers/findings.h"

#include "base/clock.h"
#include "lock/explore/answers/invariant.h"
#include "lock/explore/search/fair_rounds.h"

enum {
    SMALL_STATES = 100000,
    SMALL_WEAK_STATES = 5000, /* where more values are far dearer */
    LATE_STATES = 30000,
    UNREDUCED_STATES = 500000, /* worth searching for starvation alone, where stores reorder */
    SHORT_BUFFER = 3,
    SHORT_BUFFER_STATES = 5000,
    BREAKS_EXCLUSION = MOVE_BREAKS << PROPERTY_EXCLUSION,
};

typedef struct {
    const LoadedLock *lock;
    SearchPlan plan;
    bool verdict_only;
    Findings *findings;
    GError **error;
} Decision;

Property findings_first_failure(const Findings *findings)
{
    Property property = 0;

    while (property < PROPERTY_COUNT &&
           !(property_fails_lock(property) && findings->of[property].truth == TRUTH_FAILS))
        property++;
    return property;
}

static bool has_failed(const Findings *findings)
{
    return findings_first_failure(findings) != PROPERTY_COUNT;
}

static Search *keep(const Decision *decision, Search *search)
{
    if (search != NULL)
        g_ptr_array_add(decision->findings->searches, search);
    return search;
}

/* Takes the witnesses, of which the first for each property stays. */
static void note_witnesses(Findings *findings, Search *search, Witness *against)
{
    for (Property property = 0; property < PROPERTY_COUNT; property++) {
        if (against[property].edges != NULL && findings->of[property].witness.edges == NULL)
            findings->of[property] = (Finding){TRUTH_FAILS, search, against[property]};
        else
            witness_clear(&against[property]);
    }
}

static void note_failures(Findings *findings, Search *search, bool with_hangs)
{
    Witness against[PROPERTY_COUNT] = {0};

    for (Property property = 0; property < PROPERTY_COUNT; property++)
        if (search_breaks(search, property))
            against[property] = witness_of_break(search, property);
    if (with_hangs && search->states.count > 0 && !(search->broken & search->plan.stop_at))
        find_hangs(search, against);
    note_witnesses(findings, search, against);
}

static void note_holding(Findings *findings, PropertyGroup group)
{
    /* Nothing is known of what follows a crash. */
    if (findings->doubt != NULL ||
        (group != GROUP_SAFETY && findings->of[PROPERTY_CRASH_FREE].truth == TRUTH_FAILS))
        return;
    for (Property property = 0; property < PROPERTY_COUNT; property++)
        if (PROPERTIES[property].group == group && findings->of[property].truth == TRUTH_UNKNOWN)
            findings->of[property].truth = TRUTH_HOLDS;
}

/* A counter that grows with each entry leaves no cycle, even where a thread can starve. It cannot,
 * if more values make the longest wait no longer: then it is the lock that ends it. */
static bool waits_end_within_bounds(const Search *search)
{
    SearchPlan plan = search->plan;

    if (search->tables->threads > FAIR_ROUNDS_THREAD_LIMIT ||
        search->states.count >
            (keeps_stores_in_order(plan.config.model) ? SMALL_STATES : SMALL_WEAK_STATES))
        return false;
    plan.budget.states = UNREDUCED_STATES;
    uint32_t rounds = most_fair_rounds(search);
    for (int tries = 0; tries < 2; tries++) {
        plan.config.values = MIN(plan.config.values * 3 / 2, VALUE_LIMIT);
        g_autoptr(Search) wider = search_run(search->automaton, &plan, NULL);
        if (wider == NULL || !wider->complete || wider->states.count == search->states.count)
            return false;
        uint32_t before = rounds;
        rounds = most_fair_rounds(wider);
        if (rounds == before)
            return rounds < UINT8_MAX;
    }
    return false;
}

static void note_service(Findings *findings, Search *search)
{
    Witness against[PROPERTY_COUNT] = {0};

    findings->overtaking = find_unfair_service(search, against);
    note_witnesses(findings, search, against);
    findings->has_overtaking =
        findings->overtaking.most == OVERTAKING_UNBOUNDED ||
        (findings->doubt == NULL && findings->of[PROPERTY_CRASH_FREE].truth != TRUTH_FAILS);
    if (!findings->overtaking.ends_at_bound ||
        (findings->of[PROPERTY_STARVATION_FREE].truth == TRUTH_UNKNOWN && !has_failed(findings) &&
         waits_end_within_bounds(search)))
        note_holding(findings, GROUP_SERVICE);
}

/* Takes all that a search with no symmetry shows. */
static void conclude(const Decision *decision, Search *search)
{
    Findings *findings = decision->findings;

    findings->widest = search;
    findings->doubt = search->broken & search->plan.stop_at ? NULL : reason_undecided(search);
    note_failures(findings, search, search->complete);
    if (!search->complete)
        return;
    note_holding(findings, GROUP_SAFETY);
    if (search->broken & search->plan.stop_at)
        return;
    note_holding(findings, GROUP_PROGRESS);
    if (!decision->verdict_only)
        note_service(findings, search);
}

static bool is_worth_unreducing(const Decision *decision, const Search *reduced)
{
    double order = symmetry_order(reduced->symmetry);

    if (decision->verdict_only)
        return false;
    if (keeps_stores_in_order(decision->plan.config.model) ||
        decision->lock->task->property != FIRST_FALSE_PROPERTY)
        return order * (double)search_bytes(reduced) / 4e6 < (double)reduced->plan.budget.megabytes;
    return order * reduced->states.count < UNREDUCED_STATES;
}

static bool decide_large(const Decision *decision)
{
    Findings *findings = decision->findings;
    SearchPlan plan = decision->plan;

    plan.uses_symmetry = true;
    Search *search = keep(decision, search_run(decision->lock->automaton, &plan, decision->error));
    if (search != NULL && search->symmetry == NULL)
        conclude(decision, search);
    if (search == NULL || search->symmetry == NULL)
        return search != NULL;

    findings->widest = search;
    findings->doubt = reason_undecided(search);
    for (Property property = 0; property < PROPERTY_COUNT; property++)
        if (search_breaks(search, property))
            findings->of[property].truth = TRUTH_FAILS;
    bool needs_witness = search->broken || (search->complete && may_hang(search));
    if (search->complete)
        note_holding(findings, GROUP_SAFETY);
    if (search->complete && !needs_witness)
        note_holding(findings, GROUP_PROGRESS);
    if (!needs_witness && !(search->complete && is_worth_unreducing(decision, search)))
        return true;

    Search *whole =
        keep(decision, search_run(decision->lock->automaton, &decision->plan, decision->error));
    if (whole != NULL && (needs_witness || whole->complete))
        conclude(decision, whole);
    return whole != NULL;
}

static bool decide_invariant(const Decision *decision, Automaton *automaton, SearchPlan plan)
{
    Findings *findings = decision->findings;
    Witness against[PROPERTY_COUNT] = {0};

    if (decision->lock->task->invariant == NULL ||
        !property_applies(PROPERTY_INVARIANT, plan.config.model))
        return true;
    Search *search = keep(
        decision, search_invariant(automaton, plan, &against[PROPERTY_INVARIANT], decision->error));
    if (search == NULL)
        return false;
    note_witnesses(findings, search, against);
    if (automaton->origin == NULL && findings->of[PROPERTY_INVARIANT].truth == TRUTH_UNKNOWN) {
        findings->doubt = findings->doubt != NULL ? findings->doubt : reason_undecided(search);
        note_holding(findings, GROUP_INVARIANT);
        /* It also follows counters that the lock never reads. */
        findings->widest->machine.reached[BOUND_VALUES] |= search->machine.reached[BOUND_VALUES];
    }
    return true;
}

/* A failure that a further search found leaves what the first said of service unproved. */
static void withdraw_claims(Findings *findings)
{
    bool crashes = findings->of[PROPERTY_CRASH_FREE].truth == TRUTH_FAILS;

    for (Property property = 0; property < PROPERTY_COUNT; property++) {
        PropertyGroup group = PROPERTIES[property].group;
        if (findings->of[property].truth == TRUTH_HOLDS &&
            (group == GROUP_SERVICE || (crashes && group == GROUP_PROGRESS)))
            findings->of[property].truth = TRUTH_UNKNOWN;
    }
    findings->has_overtaking &= findings->overtaking.most == OVERTAKING_UNBOUNDED;
}

/* A wait that keeps adding to a counter has no cycle within the bound on values. */
static void note_stall(Findings *findings, uint64_t entries_before)
{
    Search *first = findings->searches->pdata[0];
    bool is_in_search = first->complete && entries_before < (uint64_t)first->plan.config.values / 2;

    findings->of[PROPERTY_DEADLOCK_FREE] =
        (Finding){TRUTH_FAILS, first, is_in_search ? way_to_no_entry(first) : (Witness){0}};
    findings->of[PROPERTY_LONE_ENTRY].truth = TRUTH_UNKNOWN;
    findings->of[PROPERTY_LIVELOCK_FREE].truth = TRUTH_UNKNOWN;
}

static bool leaves_late_states(const Search *search)
{
    return !search->complete || bound_was_reached(search, BOUND_VALUES) ||
           (bound_was_reached(search, BOUND_LOOP_ROUNDS) &&
            automaton_lost_count(search->automaton));
}

static bool decide_from_late_states(const Decision *decision)
{
    Findings *findings = decision->findings;

    if (has_failed(findings) || findings->entries_run > 0 || decision->plan.config.entries > 0 ||
        !leaves_late_states(findings->widest))
        return true;
    const LateStarts *late = late_starts(decision->lock);
    const GPtrArray *automata = late->automata;
    SearchPlan plan = decision->plan;

    findings->entries_run = late->runs.entries;
    plan.budget.states = LATE_STATES;
    for (guint i = 0; i < automata->len && !has_failed(findings); i++) {
        Search *search = keep(decision, search_run(automata->pdata[i], &plan, decision->error));
        if (search == NULL || !decide_invariant(decision, automata->pdata[i], plan))
            return false;
        note_failures(findings, search, true);
    }
    if (!has_failed(findings) && findings->doubt == NULL &&
        clock_seconds() > decision->lock->deadline) {
        findings->doubt =
            "the time limit came before its counters were run to their ends; --timeout raises it";
        findings->of[PROPERTY_EXCLUSION].truth = TRUTH_UNKNOWN;
    }
    if (!has_failed(findings) && late->runs.stalls)
        note_stall(findings, late->runs.entries_before_stall);
    if (has_failed(findings))
        withdraw_claims(findings);
    return true;
}

/* The other properties of a lock that fails, unless its threads' counts multiply the states. */
static bool is_worth_completing(const Decision *decision, const Search *small)
{
    return !decision->verdict_only && (decision->lock->task->property != FIRST_FALSE_PROPERTY ||
                                       !bound_was_reached(small, BOUND_LOOP_ROUNDS));
}

static bool decide_from_start(const Decision *decision)
{
    SearchPlan plan = decision->plan;

    plan.budget.states = SMALL_STATES;
    Search *small =
        keep(decision, search_widening(decision->lock, plan, BREAKS_EXCLUSION, decision->error));
    if (small == NULL)
        return false;
    if (small->complete || small->states.count <= SMALL_STATES || (small->broken & plan.stop_at)) {
        conclude(decision, small);
        return true;
    }
    decision->findings->widest = small;
    note_failures(decision->findings, small, true);
    if (has_failed(decision->findings))
        return !is_worth_completing(decision, small) || decide_large(decision);
    /* The large search may take all the time that there is. */
    return (!bound_was_reached(small, BOUND_VALUES) || decide_from_late_states(decision)) &&
           (has_failed(decision->findings) || decide_large(decision));
}

/* Liveness needs every state, and a lock without fences fills whatever buffer it is given. So one
 * that loses exclusion with a short buffer is searched with that. */
static void shorten_buffer_if_broken(const LoadedLock *lock, SearchPlan *plan)
{
    SearchPlan trial = *plan;
    trial.config.buffer = SHORT_BUFFER;
    trial.stop_at = BREAKS_EXCLUSION;
    trial.budget.states = SHORT_BUFFER_STATES;
    g_autoptr(Search) search = search_run(lock->automaton, &trial, NULL);

    if (search != NULL && (search->broken & BREAKS_EXCLUSION))
        plan->config.buffer = SHORT_BUFFER;
}

static SearchPlan plan_for(const LoadedLock *lock, Variant variant, bool verdict_only)
{
    const Task *task = lock->task;
    StoreVisibility stores = model_row(task->model)->stores;
    SearchPlan plan = first_plan(lock);

    plan.variant = variant;
    plan.keeps_edges = plan.config.keeps_outside = true;
    if (verdict_only)
        plan.stop_at = BREAKS_ANYTHING;
    else if (!keeps_stores_in_order(task->model) && task->property == FIRST_FALSE_PROPERTY)
        plan.stop_at = BREAKS_EXCLUSION;
    else if (stores == STORES_BUFFERED_BY_THREAD && task->limits.buffer == 0)
        shorten_buffer_if_broken(lock, &plan);
    return plan;
}

/* rc11 takes a word that is accessed at two sizes as one variable. CPUs are weaker: a load may take
 * one part from its thread's own buffer, and the rest from memory. */
static bool decide_split_words(const Decision *decision)
{
    SearchPlan plan = decision->plan;

    if (has_failed(decision->findings) ||
        !bound_was_reached(decision->findings->widest, BOUND_MIXED_SIZES))
        return true;
    plan.config.model = MODEL_PSO;
    plan.budget.states = SMALL_STATES;
    Search *search = keep(decision, search_run(decision->lock->automaton, &plan, decision->error));
    if (search != NULL)
        note_failures(decision->findings, search, true);
    if (has_failed(decision->findings))
        withdraw_claims(decision->findings);
    return search != NULL;
}

bool findings_of(const LoadedLock *lock, Variant variant, bool verdict_only, Findings *findings,
                 GError **error)
{
    Decision decision = {lock, plan_for(lock, variant, verdict_only), verdict_only, findings,
                         error};

    *findings = (Findings){.searches = g_ptr_array_new_with_free_func((GDestroyNotify)search_free)};
    if (!decide_from_start(&decision) ||
        !decide_invariant(&decision, lock->automaton, decision.plan) ||
        !decide_split_words(&decision))
        return false;

    const Search *widest = findings->widest;
    Truth *sharing = &findings->of[PROPERTY_READERS_SHARE].truth;
    if (widest->effects & MOVE_JOINS_READER)
        *sharing = TRUTH_HOLDS;
    else
        *sharing = widest->complete && lock->task->threads > 1 ? TRUTH_FAILS : TRUTH_UNKNOWN;
    return decide_from_late_states(&decision);
}

void findings_clear(Findings *findings)
{
    for (Property property = 0; property < PROPERTY_COUNT; property++)
        witness_clear(&findings->of[property].witness);
    if (findings->searches != NULL)
        g_ptr_array_unref(g_steal_pointer(&findings->searches));
}
