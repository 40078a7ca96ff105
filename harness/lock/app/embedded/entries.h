/* Defines the functions of form.h. It follows the lock in the lock's own unit, so that the lock is
 * inlined. FENCELINE_LOCK and its kin name the lock's entries, or else are macros that do nothing.
 */
#ifdef FENCELINE_ROUND
#undef while
#undef for
#define FENCELINE_NEW_CALL fenceline_rounds = 0
#else
#define FENCELINE_NEW_CALL
#endif

const FencelineForm fenceline_form = {sizeof(FencelineShared), __alignof__(FencelineShared),
                                      sizeof(FencelineOwn), __alignof__(FencelineOwn),
                                      FENCELINE_FACTS};

#define FENCELINE_WITH(shared, own, call)                                                          \
    FENCELINE_NEW_CALL;                                                                            \
    fenceline_shared = shared;                                                                     \
    if (FENCELINE_HAS_OWN)                                                                         \
        fenceline_own = own;                                                                       \
    if (fenceline_form.may_call_pthread)                                                           \
        fenceline_in_lock = true;                                                                  \
    call;                                                                                          \
    if (fenceline_form.may_call_pthread)                                                           \
    fenceline_in_lock = false

void fenceline_set_up(void *shared, void *own)
{
    FENCELINE_WITH(shared, own, fenceline_first_values(); FENCELINE_INIT(1));
}

__attribute__((flatten)) void fenceline_acquire(void *shared, void *own, int fenceline_id)
{
    FENCELINE_WITH(shared, own, FENCELINE_LOCK(fenceline_id));
}

__attribute__((flatten)) bool fenceline_try(void *shared, void *own, int fenceline_id)
{
    FENCELINE_WITH(shared, own, bool fenceline_has_it = FENCELINE_TRYLOCK(fenceline_id));
    return fenceline_has_it;
}

__attribute__((flatten)) void fenceline_release(void *shared, void *own, int fenceline_id)
{
    FENCELINE_WITH(shared, own, FENCELINE_UNLOCK(fenceline_id));
}

__attribute__((flatten)) void fenceline_acquire_to_read(void *shared, void *own, int fenceline_id)
{
    FENCELINE_WITH(shared, own, FENCELINE_READ_LOCK(fenceline_id));
}

__attribute__((flatten)) void fenceline_release_from_reading(void *shared, void *own,
                                                             int fenceline_id)
{
    FENCELINE_WITH(shared, own, FENCELINE_READ_UNLOCK(fenceline_id));
}

#include "fast_path.h"

/* The linker gives these the names of pthread's, which the lock's unit may itself declare. */
#ifdef __cplusplus
extern "C" {
#endif
__attribute__((flatten, visibility("default"))) int fenceline_mutex_lock(FencelineMutex *mutex)
{
    return fenceline_lock_quickly(mutex, __builtin_return_address(0));
}

__attribute__((flatten, visibility("default"))) int fenceline_mutex_unlock(FencelineMutex *mutex)
{
    return fenceline_unlock_quickly(mutex);
}
#ifdef __cplusplus
}
#endif
