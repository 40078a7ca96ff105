#include "memory/cat/relation.h"

#include <string.h>

/* Nearly every test has at most 64 events, so the hot loops are compiled apart for one word. */
#define INLINED static inline __attribute__((always_inline))
#define BY_WIDTH(function, universe, ...)                                                          \
    ((universe).words == 1 ? function((Universe){(universe).events, 1}, __VA_ARGS__)               \
                           : function(universe, __VA_ARGS__))

bool bits_any(const Bits *bits, size_t words)
{
    for (size_t i = 0; i < words; i++)
        if (bits[i] != 0)
            return true;
    return false;
}

bool bits_union(size_t words, Bits *out, const Bits *left, const Bits *right)
{
    Bits any = 0;
    for (size_t i = 0; i < words; i++)
        any |= out[i] = left[i] | right[i];
    return any != 0;
}

bool bits_intersection(size_t words, Bits *out, const Bits *left, const Bits *right)
{
    Bits any = 0;
    for (size_t i = 0; i < words; i++)
        any |= out[i] = left[i] & right[i];
    return any != 0;
}

bool bits_difference(size_t words, Bits *out, const Bits *left, const Bits *right)
{
    Bits any = 0;
    for (size_t i = 0; i < words; i++)
        any |= out[i] = left[i] & ~right[i];
    return any != 0;
}

bool set_of_all(Universe universe, Bits *out)
{
    for (int word = 0; word < universe.words; word++) {
        int left = universe.events - 64 * word;
        out[word] = left >= 64 ? ~(Bits)0 : ((Bits)1 << left) - 1;
    }
    return universe.events > 0;
}

INLINED bool domain(Universe universe, Bits *out, const Bits *relation)
{
    Bits found[ROW_WORD_LIMIT] = {0};
    for (int event = 0; event < universe.events; event++) {
        Bits any = 0;
        for (int word = 0; word < universe.words; word++)
            any |= ROW(universe, relation, event)[word];
        found[universe.words == 1 ? 0 : event / 64] |= (Bits)(any != 0) << (event & 63);
    }
    memcpy(out, found, sizeof(Bits) * (size_t)universe.words);
    return bits_any(out, (size_t)universe.words);
}

bool relation_domain(Universe universe, Bits *out, const Bits *relation)
{
    return BY_WIDTH(domain, universe, out, relation);
}

INLINED bool sequence(Universe universe, Bits *out, const Bits *left, const Bits *right)
{
    Bits any = 0;
    Bits onward[ROW_WORD_LIMIT];
    domain(universe, onward, right);
    for (int from = 0; from < universe.events; from++) {
        Bits row[ROW_WORD_LIMIT] = {0};
        for (int part = 0; part < universe.words; part++)
            for (Bits via = ROW(universe, left, from)[part] & onward[part]; via; via &= via - 1)
                for (int word = 0; word < universe.words; word++)
                    row[word] |= ROW(universe, right, 64 * part + __builtin_ctzll(via))[word];
        for (int word = 0; word < universe.words; word++)
            any |= ROW(universe, out, from)[word] = row[word];
    }
    return any != 0;
}

bool relation_sequence(Universe universe, Bits *out, const Bits *left, const Bits *right)
{
    return BY_WIDTH(sequence, universe, out, left, right);
}

/* Row `event` of the result is row `event * step` of `rows` if the event is in the set. */
INLINED bool select_rows(Universe universe, Bits *out, const Bits *set, const Bits *rows, int step)
{
    Bits any = 0;
    for (int event = 0; event < universe.events; event++) {
        Bits kept = -(set[universe.words == 1 ? 0 : event / 64] >> (event & 63) & 1);
        for (int word = 0; word < universe.words; word++)
            any |= ROW(universe, out, event)[word] = ROW(universe, rows, event * step)[word] & kept;
    }
    return any != 0;
}

bool relation_from(Universe universe, Bits *out, const Bits *set, const Bits *relation)
{
    return BY_WIDTH(select_rows, universe, out, set, relation, 1);
}

bool relation_product(Universe universe, Bits *out, const Bits *from, const Bits *to)
{
    return BY_WIDTH(select_rows, universe, out, from, to, 0);
}

INLINED bool select_columns(Universe universe, Bits *out, const Bits *relation, const Bits *set)
{
    Bits any = 0;
    for (int event = 0; event < universe.events; event++)
        for (int word = 0; word < universe.words; word++)
            any |= ROW(universe, out, event)[word] =
                ROW(universe, relation, event)[word] & set[word];
    return any != 0;
}

bool relation_to(Universe universe, Bits *out, const Bits *relation, const Bits *set)
{
    return BY_WIDTH(select_columns, universe, out, relation, set);
}

bool relation_identity(Universe universe, Bits *out, const Bits *set)
{
    memset(out, 0, sizeof(Bits) * shape_words(universe, SHAPE_RELATION));
    FOR_EACH_BIT (event, set, universe.words)
        relation_add(universe, out, event, event);
    return bits_any(set, (size_t)universe.words);
}

INLINED bool inverse(Universe universe, Bits *out, const Bits *relation)
{
    bool any = false;
    memset(out, 0, sizeof(Bits) * shape_words(universe, SHAPE_RELATION));
    for (int from = 0; from < universe.events; from++)
        for (int part = 0; part < universe.words; part++)
            for (Bits to = ROW(universe, relation, from)[part]; to != 0; to &= to - 1, any = true)
                relation_add(universe, out, 64 * part + __builtin_ctzll(to), from);
    return any;
}

bool relation_inverse(Universe universe, Bits *out, const Bits *relation)
{
    return BY_WIDTH(inverse, universe, out, relation);
}

/* Rows are closed from the last to the first, so a later one can be taken whole. */
INLINED bool closure(Universe universe, Bits *out, const Bits *relation)
{
    Bits any = 0;
    for (int from = universe.events - 1; from >= 0; from--) {
        Bits reached[ROW_WORD_LIMIT];
        Bits followed[ROW_WORD_LIMIT] = {0};
        memcpy(reached, ROW(universe, relation, from), sizeof(Bits) * (size_t)universe.words);
        for (int part = universe.words - 1; part >= 0;) {
            Bits fresh = reached[part] & ~followed[part];
            if (fresh == 0) {
                part--;
                continue;
            }
            int via = 64 * part + __builtin_ctzll(fresh);
            const Bits *row = ROW(universe, via > from ? out : relation, via);
            followed[part] |= fresh & -fresh;
            for (int word = 0; word < universe.words; word++) {
                reached[word] |= row[word];
                followed[word] |= via > from ? row[word] : 0;
            }
            part = universe.words - 1;
        }
        for (int word = 0; word < universe.words; word++)
            any |= ROW(universe, out, from)[word] = reached[word];
    }
    return any != 0;
}

bool relation_closure(Universe universe, Bits *out, const Bits *relation)
{
    return BY_WIDTH(closure, universe, out, relation);
}

bool relation_range(Universe universe, Bits *out, const Bits *relation)
{
    memset(out, 0, sizeof(Bits) * (size_t)universe.words);
    for (int event = 0; event < universe.events; event++)
        for (int word = 0; word < universe.words; word++)
            out[word] |= ROW(universe, relation, event)[word];
    return bits_any(out, (size_t)universe.words);
}

bool relation_has_loop(Universe universe, const Bits *relation)
{
    for (int event = 0; event < universe.events; event++)
        if (relation_has(universe, relation, event, event))
            return true;
    return false;
}

/* Takes away events that lead to none of those left. What stays is on a cycle, or leads to one. */
INLINED bool has_cycle(Universe universe, const Bits *relation)
{
    Bits left[ROW_WORD_LIMIT] = {0};
    set_of_all(universe, left);
    for (Bits removed = 1; removed != 0;) {
        removed = 0;
        for (int part = universe.words - 1; part >= 0; part--) {
            for (Bits rest = left[part]; rest != 0;) {
                int last = 63 - __builtin_clzll(rest);
                Bits onward = 0;
                for (int word = 0; word < universe.words; word++)
                    onward |= ROW(universe, relation, 64 * part + last)[word] & left[word];
                Bits gone = (Bits)(onward == 0) << last;
                rest ^= (Bits)1 << last;
                left[part] ^= gone;
                removed |= gone;
            }
        }
    }
    return bits_any(left, (size_t)universe.words);
}

bool relation_has_cycle(Universe universe, const Bits *relation)
{
    return BY_WIDTH(has_cycle, universe, relation);
}

int relation_path(Universe universe, const Bits *relation, int from, int to, int *path)
{
    int queue[CAT_EVENT_LIMIT + 1] = {from};
    int before[CAT_EVENT_LIMIT + 1] = {0}; /* places in the queue */
    int depth[CAT_EVENT_LIMIT + 1] = {0};
    Bits seen[ROW_WORD_LIMIT] = {0};
    for (int head = 0, tail = 1; head < tail; head++) {
        if (relation_has(universe, relation, queue[head], to)) {
            path[depth[head] + 1] = to;
            for (int at = head, place = depth[head]; place >= 0; at = before[at])
                path[place--] = queue[at];
            return depth[head] + 2;
        }
        FOR_EACH_BIT (next, ROW(universe, relation, queue[head]), universe.words) {
            if (bits_has(seen, next))
                continue;
            bits_add(seen, next);
            queue[tail] = next;
            before[tail] = head;
            depth[tail++] = depth[head] + 1;
        }
    }
    return 0;
}
