#include "machine/costs/ping_pong.h"

#include "base/clock.h"
#include "base/statistics.h"
#include "machine/arch.h"
#include "machine/pinning.h"

#include <glib.h>
#include <math.h>
#include <stdatomic.h>

enum { TRIPS = 100, SPINS_BETWEEN_LOOKS = 1 << 14 };
enum { RETURNED, SERVED, OVER };

typedef struct {
    _Alignas(ARCH_PADDING) atomic_int ball;
    _Alignas(ARCH_PADDING) int near_cpu;
    int far_cpu;
    double deadline;
    double *times;
    int batches;
    int done;
} Rally;

static void *return_ball(void *context)
{
    Rally *rally = context;
    for (int ball = RETURNED; ball != OVER;) {
        ball = atomic_load_explicit(&rally->ball, memory_order_acquire);
        if (ball == SERVED)
            atomic_store_explicit(&rally->ball, RETURNED, memory_order_release);
    }
    return NULL;
}

static bool play_batch(Rally *rally)
{
    for (int trip = 0; trip < TRIPS; trip++) {
        atomic_store_explicit(&rally->ball, SERVED, memory_order_release);
        for (unsigned spins = 1; atomic_load_explicit(&rally->ball, memory_order_acquire) == SERVED;
             spins++)
            if (spins % SPINS_BETWEEN_LOOKS == 0 && clock_seconds() > rally->deadline)
                return false;
    }
    return true;
}

static void *serve_ball(void *context)
{
    Rally *rally = context;
    /* The partner inherits the second. */
    if (!pin_to_cpu(rally->near_cpu) || !pin_to_cpu(rally->far_cpu))
        return NULL;
    GThread *partner = g_thread_new("return", return_ball, rally);
    pin_to_cpu(rally->near_cpu);
    for (; rally->done < rally->batches; rally->done++) {
        double start = clock_seconds();
        if (!play_batch(rally))
            break;
        rally->times[rally->done] = (clock_seconds() - start) * 1e9 / (2 * TRIPS);
    }
    /* A last return would overwrite the end of the game. */
    while (rally->ball == SERVED)
        clock_sleep(1e-4);
    rally->ball = OVER;
    return g_thread_join(partner);
}

double ping_pong_nanoseconds(int near_cpu, int far_cpu, int batches, double seconds)
{
    g_autofree double *times = g_new(double, (size_t)batches);
    Rally rally = {.near_cpu = near_cpu,
                   .far_cpu = far_cpu,
                   .deadline = clock_seconds() + seconds,
                   .times = times,
                   .batches = batches};
    g_thread_join(g_thread_new("serve", serve_ball, &rally));
    return rally.done >= PING_PONG_BATCHES ? estimate_median(times, (size_t)rally.done).value : NAN;
}
