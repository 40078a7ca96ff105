#include "base/parallel.h"
#include "base/processors.h"

#include <glib.h>
#include <stdatomic.h>

enum { THREAD_LIMIT = 256 };

typedef struct {
    void (*work)(void *context, size_t index);
    void *context;
    size_t count;
    atomic_size_t next;
} Queue;

static void *drain(void *argument)
{
    Queue *queue = argument;
    for (size_t index; (index = atomic_fetch_add(&queue->next, 1)) < queue->count;)
        queue->work(queue->context, index);
    return NULL;
}

/* Not a GThreadPool, whose idle threads linger: measurements fork, and want a quiet process. */
void parallel_for(size_t count, void (*work)(void *context, size_t index), void *context)
{
    Queue queue = {work, context, count, 0};
    GThread *helpers[THREAD_LIMIT];
    size_t threads = count > 1 ? MIN((size_t)MIN(usable_processors(), THREAD_LIMIT), count) : 1;
    for (size_t i = 1; i < threads; i++)
        helpers[i] = g_thread_new(NULL, drain, &queue);
    drain(&queue);
    for (size_t i = 1; i < threads; i++)
        g_thread_join(helpers[i]);
}
