/* A ring for one producer and one consumer, with no lock. Each counts the items that it has dealt
 * with, and only reads the other's count. */
#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>

enum { SLOTS = 2, ITEMS = 4 };

static int slots[SLOTS];
static atomic_uint written;
static atomic_uint taken;

static void put(int item)
{
    unsigned next = atomic_load_explicit(&written, memory_order_relaxed);
    /* Acquire: the consumer has read the slot before I fill it again. */
    while (next - atomic_load_explicit(&taken, memory_order_acquire) == SLOTS)
        continue;
    slots[next % SLOTS] = item;
    /* Release: the item goes out before the count that announces it. */
    atomic_store_explicit(&written, next + 1, memory_order_release);
}

static int get(void)
{
    unsigned next = atomic_load_explicit(&taken, memory_order_relaxed);
    /* Acquire: see the item that the count announces. */
    while (atomic_load_explicit(&written, memory_order_acquire) == next)
        continue;
    int item = slots[next % SLOTS];
    /* Release: I am done with the slot before I give it back. */
    atomic_store_explicit(&taken, next + 1, memory_order_release);
    return item;
}

static void *produce(void *unused)
{
    for (int item = 1; item <= ITEMS; item++)
        put(item);
    return unused;
}

int main(void)
{
    pthread_t producer;
    pthread_create(&producer, NULL, produce, NULL);
    for (int expected = 1; expected <= ITEMS; expected++) {
        int item = get();
        assert(item == expected);
    }
    pthread_join(producer, NULL);
    return 0;
}
