/* In a proof this stands in for semaphore.c: each operation is one step of the checker's POSIX
 * semaphore, whose state is an int. That promises no order among waiters, so what holds with it
 * holds with any. It is compiled after the scenarios' semaphore.h. */
#include <semaphore.h>

Passage semaphore_wait(Semaphore *semaphore)
{
    sem_wait((sem_t *)&semaphore->value);
    return (Passage){0};
}

bool semaphore_try_wait(Semaphore *semaphore)
{
    return sem_trywait((sem_t *)&semaphore->value) == 0;
}

void semaphore_signal(Semaphore *semaphore)
{
    sem_post((sem_t *)&semaphore->value);
}
