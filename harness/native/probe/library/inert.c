/* Imports that change nothing that another thread can see: printing, hints, attributes that make no
 * difference to a model, and pure functions. */
#include "native/probe/library/library.h"

#include <dlfcn.h>
#include <stdio.h>

/* In each list, a name may be a pattern with `*`. */

static const char *const DO_NOTHING[] = {
    "printf", "fprintf", "dprintf", "vprintf", "vfprintf", "puts", "fputs", "putchar", "putc",
    "fputc", "fflush", "perror", "setbuf", "setvbuf", "setlinebuf", "warn", "warnx", "syslog",
    "sched_yield", "pthread_yield", "thrd_yield", "srand", "srandom", "srand48", "getenv",
    "madvise", "mlock", "mlockall", "__atomic_feraiseexcept", "pthread_detach", "thrd_detach",
    "pthread_setname_np", "pthread_setconcurrency", "pthread_setaffinity_np", "sched_setaffinity",
    "pthread_attr_init", "pthread_attr_set*", "pthread_*attr_destroy", "pthread_*attr_setpshared",
    "pthread_condattr_init", "pthread_condattr_setclock", "pthread_rwlockattr_init",
    "pthread_barrierattr_init", "pthread_mutexattr_setprotocol", "pthread_cond_destroy",
    "pthread_rwlock_destroy", "pthread_spin_destroy", "pthread_barrier_destroy", "sem_destroy",
    "mtx_destroy", "cnd_destroy",
    /* std::ios_base::Init, std::allocator<char>, and destructors with nothing to do */
    "_ZNSt8ios_base4Init*", "_ZNSt8ios_base15sync_with_stdioEb", "_ZNSaIcE*",
    "_ZNSt6thread6_StateD*", "_ZNSt18condition_variableD*", "_ZNSt9exceptionD*", NULL};

/* The members of std::ostream that write, its << operators, std::endl and std::flush. */
static const char *const RETURN_STREAM[] = {"_ZNSolsE*",
                                            "_ZNSo3putEc",
                                            "_ZNSo5writeE*",
                                            "_ZNSo5flushEv",
                                            "_ZNSo9_M_insert*",
                                            "_ZStlsI*St13basic_ostream*",
                                            "_ZSt16__ostream_insert*",
                                            "_ZSt4endl*",
                                            "_ZSt5flush*",
                                            NULL};

static const char *const PURE[] = {
    "abs",      "labs",   "llabs",   "div",     "ldiv",  "ffs",    "ffsl",  "ffsll", "getpagesize",
    "difftime", "fabs",   "fabsf",   "sqrt",    "sqrtf", "cbrt",   "pow",   "powf",  "exp",
    "exp2",     "log",    "log2",    "log10",   "sin",   "cos",    "tan",   "atan",  "atan2",
    "floor",    "floorf", "ceil",    "ceilf",   "round", "lround", "trunc", "fmod",  "fmin",
    "fmax",     "hypot",  "toupper", "tolower", "htonl", "htons",  "ntohl", "ntohs", NULL};

static const char *const STREAMS[] = {"stdout",    "stderr",    "_ZSt4cout",
                                      "_ZSt4cerr", "_ZSt4clog", NULL};

static const char *const ZEROS[] = {"__libc_single_threaded", "_ZSt7nothrow", NULL};

/* The layout of REGION_STREAMS. */
typedef struct {
    /* A stream's table of virtual functions is all zeros, so its std::ios lies at its own start. */
    const void *stream_table;
    char stream[504];
    char zeros[128];
    char *arguments[2];
    char program[256];
    char error_text[16];
} Streams;

G_STATIC_ASSERT(sizeof(Streams) <= PROBE_STREAMS_SIZE);

static Streams *streams(void)
{
    return (Streams *)region_start(REGION_STREAMS, 0);
}

char **streams_arguments(const char *program)
{
    g_strlcpy(streams()->program, program, sizeof streams()->program);
    streams()->arguments[0] = streams()->program;
    return streams()->arguments;
}

static bool is_listed(const char *name, const char *const *patterns)
{
    while (*patterns != NULL && !(**patterns == *name && g_pattern_match_simple(*patterns, name)))
        patterns++;
    return *patterns != NULL;
}

static long do_nothing(void)
{
    return 0;
}

static void *return_stream(void *stream)
{
    return stream;
}

static void throw_exception(void)
{
    probe_end(EVENT_REFUSED, "throwing an exception", CALLER);
}

void *library_shared_model(const char *name)
{
    static const char *const THROWS[] = {"_ZSt*__throw_*", "__cxa_allocate_exception", NULL};
    Streams *memory = streams();
    const struct {
        const char *const *names;
        void *model;
    } families[] = {{DO_NOTHING, (void *)do_nothing},
                    {RETURN_STREAM, (void *)return_stream},
                    {THROWS, (void *)throw_exception},
                    {STREAMS, &memory->stream_table},
                    {ZEROS, memory->zeros}};

    memory->stream_table = memory->zeros + sizeof memory->zeros / 2;
    for (size_t i = 0; i < G_N_ELEMENTS(families); i++)
        if (is_listed(name, families[i].names))
            return families[i].model;
    return is_listed(name, PURE) ? dlsym(RTLD_DEFAULT, name) : NULL;
}

size_t HOOK(fwrite)(const void *items, size_t size, size_t count)
{
    (void)items;
    return size > 0 ? count : 0;
}

size_t HOOK(write)(int file, const void *bytes, size_t size)
{
    (void)bytes;
    if (file != fileno(stdout) && file != fileno(stderr))
        probe_end(EVENT_REFUSED, "writing to a file other than the standard output", CALLER);
    return size;
}

const char *HOOK(strerror)(void)
{
    g_strlcpy(streams()->error_text, "an error", sizeof streams()->error_text);
    return streams()->error_text;
}
