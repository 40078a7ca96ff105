#include <stdatomic.h>
#include <stdbool.h>
#include <stddef.h>

typedef struct Node {
    _Atomic(struct Node *) next;
    atomic_bool waiting;
} Node;

static _Atomic(Node *) tail;
static Node nodes[8];

void lock(int id)
{
    Node *me = &nodes[id];
    atomic_store(&me->next, NULL);
    atomic_store(&me->waiting, true);
    Node *before = atomic_exchange(&tail, me);
    if (!before)
        return;
    atomic_store(&before->next, me);
    while (atomic_load(&me->waiting))
        ;
}

void unlock(int id)
{
    Node *me = &nodes[id];
    if (!atomic_load(&me->next)) {
        Node *expected = me;
        if (atomic_compare_exchange_strong(&tail, &expected, NULL))
            return;
        while (!atomic_load(&me->next))
            ;
    }
    Node *after = atomic_load(&me->next);
    atomic_store(&after->waiting, false);
}
