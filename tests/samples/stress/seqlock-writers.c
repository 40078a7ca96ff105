/* A sequence lock whose two writers do not exclude each other. */
#include "common.h"

static atomic_int sequence, low, high;
static pthread_mutex_t writing = PTHREAD_MUTEX_INITIALIZER;

static void *writer(void *argument)
{
    int value = (int)(intptr_t)argument + 1;
    if (MENDED)
        pthread_mutex_lock(&writing);
    atomic_fetch_add(&sequence, 1);
    STORE(low, value);
    STORE(high, value);
    atomic_fetch_add(&sequence, 1);
    if (MENDED)
        pthread_mutex_unlock(&writing);
    return NULL;
}

static void *reader(void *unused)
{
    int before = LOAD(sequence), first = LOAD(low), second = LOAD(high);
    assert(before != 2 || LOAD(sequence) != before || first == second);
    return unused;
}

int main(void)
{
    TOGETHER(writer, writer, reader);
}
