/* Implicit hitting sets. Each failure gives a demand: places of which any set that holds must take
 * one. Only sets that meet every demand so far are asked about, cheapest first.
 *
 * It relies on one more fence never making a subject fail. */
#include "advice/fence_sets.h"

typedef struct {
    const PlaceSet *candidates;
    const unsigned *costs;
    AskAboutFences *ask;
    void *context;
    GArray *demands;
    GArray *working;
    bool is_undecided;
} SetSearch;

unsigned place_set_next(const PlaceSet *set, unsigned from)
{
    for (; from < PLACE_SET_LIMIT; from = (from / 64 + 1) * 64) {
        uint64_t rest = set->words[from / 64] >> from % 64;
        if (rest != 0)
            return from + (unsigned)__builtin_ctzll(rest);
    }
    return PLACE_SET_LIMIT;
}

static bool is_empty(const PlaceSet *set)
{
    return place_set_next(set, 0) == PLACE_SET_LIMIT;
}

static bool overlap(const PlaceSet *left, const PlaceSet *right)
{
    for (size_t i = 0; i < G_N_ELEMENTS(left->words); i++)
        if (left->words[i] & right->words[i])
            return true;
    return false;
}

static bool fails(SetSearch *search, const PlaceSet *set, PlaceSet *blamed)
{
    PlaceSet ignored = {{0}};
    AdviceVerdict verdict = search->is_undecided
                                ? ADVICE_UNDECIDED
                                : search->ask(search->context, set, blamed ? blamed : &ignored);
    search->is_undecided = verdict == ADVICE_UNDECIDED;
    return verdict == ADVICE_FAILS;
}

/* By bisection, adds to `failing` as many of `places` as leave it failing; the rest form a demand.
 * With `mends`, adding them all is known to make it hold. */
static void extend(SetSearch *search, PlaceSet *failing, const unsigned *places, unsigned count,
                   bool mends, PlaceSet *demand)
{
    PlaceSet larger = *failing;
    for (unsigned i = 0; i < count; i++)
        place_set_add(&larger, places[i]);
    if (count == 0 || (!mends && fails(search, &larger, NULL))) {
        *failing = larger;
    } else if (count == 1) {
        place_set_add(demand, places[0]);
    } else {
        unsigned half = count / 2;
        extend(search, failing, places, half, false, demand);
        bool took_all = place_set_next(demand, places[0]) == PLACE_SET_LIMIT;
        extend(search, failing, places + half, count - half, took_all, demand);
    }
}

/* What a largest failing superset of `set` leaves out. */
static PlaceSet demand_by_halving(SetSearch *search, PlaceSet set)
{
    g_autoptr(GArray) rest = g_array_new(FALSE, FALSE, sizeof(unsigned));
    PlaceSet demand = {{0}};
    FOR_EACH_PLACE (place, search->candidates)
        if (!place_set_has(&set, place))
            g_array_append_val(rest, place);
    extend(search, &set, (const unsigned *)(void *)rest->data, rest->len, true, &demand);
    return demand;
}

static PlaceSet demand_of(SetSearch *search, const PlaceSet *set, PlaceSet blamed)
{
    for (size_t i = 0; i < G_N_ELEMENTS(blamed.words); i++)
        blamed.words[i] &= search->candidates->words[i] & ~set->words[i];
    return is_empty(&blamed) ? demand_by_halving(search, *set) : blamed;
}

/* A demand that `set` leaves unmet, asked for if none is known. False if it holds. */
static bool find_unmet(SetSearch *search, const PlaceSet *set, PlaceSet *demand)
{
    PlaceSet blamed = {{0}};
    for (guint i = 0; i < search->demands->len; i++) {
        *demand = g_array_index(search->demands, PlaceSet, i);
        if (!overlap(demand, set))
            return true;
    }
    if (!fails(search, set, &blamed)) {
        g_array_append_val(search->working, *set);
        return false;
    }
    *demand = demand_of(search, set, blamed);
    g_array_append_val(search->demands, *demand);
    return true;
}

/* Tries each way to add places that cost up to `room`, none of them `barred`, exactly once. */
static void grow(SetSearch *search, const PlaceSet *set, PlaceSet barred, unsigned room)
{
    PlaceSet demand;
    if (search->is_undecided || search->working->len == FENCE_SETS_LIMIT ||
        !find_unmet(search, set, &demand) || room == 0)
        return;
    FOR_EACH_PLACE (place, &demand) {
        unsigned cost = search->costs != NULL ? search->costs[place] : 1;
        if (cost > room || place_set_has(&barred, place))
            continue;
        PlaceSet larger = *set;
        place_set_add(&larger, place);
        grow(search, &larger, barred, room - cost);
        place_set_add(&barred, place);
    }
}

static int by_first_difference(const void *left, const void *right)
{
    const PlaceSet *a = left;
    const PlaceSet *b = right;
    for (size_t i = 0; i < G_N_ELEMENTS(a->words); i++) {
        uint64_t differing = a->words[i] ^ b->words[i];
        if (differing != 0)
            return a->words[i] & differing & -differing ? -1 : 1;
    }
    return 0;
}

GArray *fence_sets_find(const PlaceSet *candidates, const unsigned *costs, AskAboutFences *ask,
                        void *context)
{
    g_autoptr(GArray) demands = g_array_new(FALSE, FALSE, sizeof(PlaceSet));
    g_autoptr(GArray) working = g_array_new(FALSE, FALSE, sizeof(PlaceSet));
    SetSearch search = {candidates, costs, ask, context, demands, working, false};
    const PlaceSet none = {{0}};
    PlaceSet blamed = none;

    if (!fails(&search, &none, &blamed)) {
        g_array_append_val(working, none);
    } else if (!fails(&search, candidates, NULL)) {
        PlaceSet first = demand_of(&search, &none, blamed);
        g_array_append_val(demands, first);
        for (unsigned room = 1; room <= PLACE_SET_LIMIT && working->len == 0; room++)
            grow(&search, &none, none, room);
    }
    g_array_sort(working, by_first_difference);
    return search.is_undecided ? NULL : g_steal_pointer(&working);
}
