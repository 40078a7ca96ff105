/* A ring for one producer and one consumer, which sleeps while the ring is empty. */
#include <assert.h>
#include <pthread.h>
#include <semaphore.h>
#include <stdatomic.h>
#include <stdbool.h>

enum { SLOTS = 2, ITEMS = 2 };

static int slots[SLOTS];
static atomic_uint written;
static atomic_uint taken;
static atomic_bool sleepy;
static sem_t alarm_bell;

static void put(int item)
{
    unsigned next = atomic_load_explicit(&written, memory_order_relaxed);
    while (next - atomic_load_explicit(&taken, memory_order_acquire) == SLOTS)
        continue;
    slots[next % SLOTS] = item;
    atomic_store_explicit(&written, next + 1, memory_order_release);
    /* With the consumer's fence: either it sees the item, or I see that it is sleepy. */
    atomic_thread_fence(memory_order_seq_cst);
    if (atomic_load_explicit(&sleepy, memory_order_acquire))
        sem_post(&alarm_bell);
}

static int get(void)
{
    unsigned next = atomic_load_explicit(&taken, memory_order_relaxed);
    while (atomic_load_explicit(&written, memory_order_acquire) == next) {
        atomic_store_explicit(&sleepy, true, memory_order_release);
        atomic_thread_fence(memory_order_seq_cst);
        if (atomic_load_explicit(&written, memory_order_acquire) == next)
            sem_wait(&alarm_bell);
        atomic_store_explicit(&sleepy, false, memory_order_release);
    }
    int item = slots[next % SLOTS];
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
    sem_init(&alarm_bell, 0, 0);
    pthread_create(&producer, NULL, produce, NULL);
    for (int expected = 1; expected <= ITEMS; expected++) {
        int item = get();
        assert(item == expected);
    }
    pthread_join(producer, NULL);
    return 0;
}
