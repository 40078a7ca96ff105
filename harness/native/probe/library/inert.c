/* Imports that change nothing that another thread can see: hints, attributes that make no
 * difference to a model, and pure functions. */
#include "native/probe/library/library.h"

#include <ctype.h>
#include <dlfcn.h>

static const char DO_NOTHING[] =
    "putchar putc fputc putchar_unlocked putc_unlocked fflush setbuf setvbuf setlinebuf flockfile "
    "funlockfile sched_yield pthread_yield thrd_yield srand srandom srand48 getenv madvise mlock "
    "mlockall sem_close __atomic_feraiseexcept pthread_setname_np pthread_setconcurrency "
    "pthread_setaffinity_np sched_setaffinity pthread_setschedparam pthread_setcancel* "
    "pthread_testcancel pthread_attr_set* pthread_*attr_destroy pthread_attr_destroy "
    "pthread_*attr_setpshared pthread_condattr_init pthread_condattr_setclock "
    "pthread_rwlockattr_init pthread_barrierattr_init pthread_mutexattr_setprotocol "
    /* std::ios_base::Init, std::allocator<char>, std::random_device, and empty destructors */
    "_ZNSt8ios_base4Init* _ZNSt8ios_base15sync_with_stdioEb _ZNSaIcE* "
    "_ZNSt9basic_iosIc*3tieEPSo _ZNSt13random_device7_M_* "
    "_ZNSt6thread6_StateD* _ZNSt9exceptionD* _ZNSt*_errorD*Ev _ZNSt16invalid_argumentD* "
    "_ZNSt12out_of_rangeD* _ZNSt*bad_*D*Ev _ZNSt13__future_base12_Result_baseD* "
    "_ZNSt15__exception_ptr13exception_ptr*_M_addrefEv "
    "_ZNSt15__exception_ptr13exception_ptr*_M_releaseEv";

static const char PURE[] =
    "abs labs llabs div ldiv ffs ffsl ffsll getpagesize difftime fabs fabsf sqrt sqrtf sqrtl cbrt "
    "pow powf powl exp expf exp2 log logf logl log2 log10 sin sinf cos cosf tan asin acos atan "
    "atan2 sinh cosh tanh floor floorf ceil ceilf round roundf lround llround trunc fmod fmin fmax "
    "hypot ldexp nextafter nextafterf toupper tolower isalnum isalpha isdigit islower isupper "
    "isspace isprint ispunct isxdigit htonl htons ntohl ntohs";

static long do_nothing(void)
{
    return 0;
}

void *inert_model(const char *name)
{
    if (name_is_among(name, DO_NOTHING))
        return (void *)do_nothing;
    if (name_is_among(name, "__libc_single_threaded _ZSt7nothrow"))
        return constants()->zeros;
    return name_is_among(name, PURE) ? dlsym(RTLD_DEFAULT, name) : NULL;
}

char **constant_arguments(const char *program)
{
    g_strlcpy(constants()->program, program, sizeof constants()->program);
    constants()->arguments[0] = constants()->program;
    return constants()->arguments;
}

const char *constant_error_text(void)
{
    g_strlcpy(constants()->error_text, "an error", sizeof constants()->error_text);
    return constants()->error_text;
}

const char *HOOK(strerror)(void)
{
    return constant_error_text();
}

/* A program is given no arguments. */
int HOOK(getopt)(void)
{
    return -1;
}

SAME_HOOK(getopt_long, getopt)

/* The table behind the macros of <ctype.h>, in the C locale: only ASCII is in any class. */
const unsigned short **HOOK(__ctype_b_loc)(void)
{
    unsigned short *classes = constants()->classes + CHARACTERS_BELOW_ZERO;

    calls_leave_litter(4096);
    for (int character = 0; character <= SCHAR_MAX; character++)
        classes[character] = (*__ctype_b_loc())[character];
    constants()->class_table = classes;
    return &constants()->class_table;
}
