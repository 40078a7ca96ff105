/* A consumer that trusts its wake-up, though another may take the item first. */
#include "common.h"

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t filled = PTHREAD_COND_INITIALIZER;
static int items;

static void *consumer(void *unused)
{
    pthread_mutex_lock(&mutex);
    while (items == 0) {
        pthread_cond_wait(&filled, &mutex);
        if (!MENDED)
            break;
    }
    assert(items-- > 0);
    pthread_mutex_unlock(&mutex);
    return unused;
}

static void *producer(void *unused)
{
    for (int i = 0; i < 2; i++) {
        pthread_mutex_lock(&mutex);
        items++;
        pthread_cond_signal(&filled);
        pthread_mutex_unlock(&mutex);
    }
    return unused;
}

int main(void)
{
    TOGETHER(consumer, consumer, producer);
}
