/* What a subject may ask about the machine, random numbers, and system calls. */
#include "native/probe/library/library.h"

#include <stdarg.h>
#include <sys/syscall.h>
#include <unistd.h>

enum { PROGRAM_CPUS = 2, CACHE_LINE = 64, CPUS_A_NODE = 2 };

/* Counts the set-up's thread too, and more CPUs than a program is told of are never named. */
static int cpu_count(void)
{
    return probe.is_program ? PROGRAM_CPUS : MAX(probe.threads, 2);
}

/* At any call a thread may be on a CPU of its own, or on one that another thread has. */
static int current_cpu(Call call)
{
    int own = probe.thread % cpu_count();
    return choose(call, 2) == 0 ? own : own == 0;
}

int HOOK(sched_getcpu)(void)
{
    return current_cpu(THIS_CALL);
}

static int tell_cpu(Call call, int *cpu, int *node)
{
    int current = current_cpu(call);
    if (cpu != NULL)
        write_int(call, cpu, current);
    if (node != NULL)
        write_int(call, node, current / CPUS_A_NODE);
    return 0;
}

int HOOK(getcpu)(int *cpu, int *node)
{
    return tell_cpu(THIS_CALL, cpu, node);
}

int HOOK(get_nprocs)(void)
{
    return cpu_count();
}

SAME_HOOK(get_nprocs_conf, get_nprocs)
SAME_HOOK(_ZNSt6thread20hardware_concurrencyEv, get_nprocs)

int HOOK(sched_getaffinity)(long thread, size_t size, void *set)
{
    uint64_t cpus = (UINT64_C(1) << cpu_count()) - 1;

    (void)thread;
    bytes_fill(THIS_CALL, set, 0, size);
    probe_write(THIS_CALL, set, &cpus, MIN(size, sizeof cpus));
    return 0;
}

SAME_HOOK(pthread_getaffinity_np, sched_getaffinity)

int HOOK(__sched_cpucount)(size_t size, const void *set)
{
    int count = 0;
    for (size_t i = 0; i < size; i++)
        count += __builtin_popcount(byte_at(THIS_CALL, set, i));
    return count;
}

long HOOK(sysconf)(int name)
{
    if (name == _SC_NPROCESSORS_ONLN || name == _SC_NPROCESSORS_CONF)
        return cpu_count();
    if (name == _SC_LEVEL1_DCACHE_LINESIZE)
        return CACHE_LINE;
    calls_leave_litter(1 << 14);
    return sysconf(name);
}

static long any_random(const void *pc)
{
    static const long CHOICES[RANDOM_CHOICES] = {0, 1, INT32_MAX};

    if (!probe.modelled && !probe.is_program)
        return 1;
    return CHOICES[probe_announce((Event){.kind = EVENT_RANDOM, .pc = pc})];
}

long HOOK(rand)(void)
{
    return any_random(CALLER);
}

SAME_HOOK(rand_r, rand)
SAME_HOOK(random, rand)
SAME_HOOK(lrand48, rand)
SAME_HOOK(arc4random, rand)
SAME_HOOK(_ZNSt13random_device9_M_getvalEv, rand)

double HOOK(drand48)(void)
{
    return (double)any_random(CALLER) / ((double)INT32_MAX + 1);
}

long HOOK(syscall)(long number, ...)
{
    long words[6];
    va_list arguments;

    va_start(arguments, number);
    size_t count = number == SYS_futex ? 6 : number == SYS_getcpu ? 2 : 0;
    for (size_t i = 0; i < G_N_ELEMENTS(words); i++)
        words[i] = i < count ? va_arg(arguments, long) : 0;
    va_end(arguments);

    if (number == SYS_futex)
        return futex_call((Call){"futex", CALLER}, &(FutexCall){.word = (uint32_t *)words[0],
                                                                .operation = (int)words[1],
                                                                .value = (uint32_t)words[2],
                                                                .timeout_or_count = words[3],
                                                                .second_word = (uint32_t *)words[4],
                                                                .third_value = (uint32_t)words[5]});
    if (number == SYS_getcpu)
        return tell_cpu((Call){"getcpu", CALLER}, (int *)words[0], (int *)words[1]);
    if (number == SYS_gettid)
        return thread_id(probe.thread);
    if (number != SYS_sched_yield)
        probe_end(EVENT_REFUSED, "the call to syscall", CALLER);
    return 0;
}
