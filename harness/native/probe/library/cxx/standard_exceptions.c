/* The classes of <stdexcept> and their kin. A message is never freed, so copies can share it. */
#include "native/probe/library/cxx/cxx.h"

#include <string.h>

typedef struct {
    const void *virtual_table;
    const char *message;
    long code; /* these two are the std::error_code of those that have one */
    const void *category;
} Exception;

static const struct {
    const char *base;
    const char *derived;
} BASES[] = {
    {"_ZTISt11logic_error", "_ZTISt12domain_error _ZTISt16invalid_argument _ZTISt12length_error "
                            "_ZTISt12out_of_range _ZTISt12future_error"},
    {"_ZTISt13runtime_error", "_ZTISt11range_error _ZTISt*flow_error _ZTISt12system_error"},
    {"_ZTISt9bad_alloc", "_ZTISt20bad_array_new_length"},
    {"_ZTISt9exception", "_ZTISt11logic_error _ZTISt13runtime_error _ZTISt*bad_*"},
};

const char *standard_exception_base(const char *name)
{
    for (size_t i = 0; i < G_N_ELEMENTS(BASES); i++)
        if (name_is_among(name, BASES[i].derived))
            return BASES[i].base;
    return NULL;
}

static void destroy(void)
{
}

static const char *own_message(const Exception *exception)
{
    return read_pointer(CALL_OF("what"), &exception->message);
}

/* Its type is left NULL, since many classes share it. */
static VirtualTable *virtual_table(bool has_message)
{
    VirtualTable *table = &constants()->exception_tables[has_message];
    *table = (VirtualTable){
        .functions = {(void *)destroy, (void *)destroy,
                      has_message ? (void *)own_message : (void *)constant_error_text}};
    return table;
}

static void construct(Call call, Exception *exception, const char *message)
{
    write_pointer(call, &exception->virtual_table, virtual_table(true)->functions);
    write_pointer(call, &exception->message, message);
}

static void construct_from_text(Exception *exception, const char *text)
{
    Call call = CALL_OF("std::exception");
    construct(call, exception, string_duplicate(call, text, SIZE_MAX));
}

/* A std::string starts with the address of its text. */
static void construct_from_string(Exception *exception, const void *string)
{
    Call call = CALL_OF("std::exception");
    construct(call, exception, string_duplicate(call, read_pointer(call, string), SIZE_MAX));
}

static void construct_copy(Exception *exception, const Exception *other)
{
    Call call = CALL_OF("std::exception");
    construct(call, exception, read_pointer(call, &other->message));
}

static const void *error_category(void)
{
    return probe_refused_import("std::error_category");
}

_Noreturn static void throw_standard(Call call, const char *type, int code)
{
    Exception *exception = exception_allocate(call, sizeof *exception);

    construct(call, exception, constant_error_text());
    write_int(call, &exception->code, code);
    write_pointer(call, &exception->category, error_category());
    exception_throw(call, exception, probe_refused_import(type), NULL);
}

#define THROWS(NAME, TYPE, CODE)                                                                   \
    void HOOK(NAME)(int argument)                                                                  \
    {                                                                                              \
        throw_standard(CALL_OF("throw"), "_ZTISt" TYPE, (CODE) ? argument : 0);                    \
    }

THROWS(_ZSt17__throw_bad_allocv, "9bad_alloc", false)
THROWS(_ZSt28__throw_bad_array_new_lengthv, "20bad_array_new_length", false)
THROWS(_ZSt25__throw_bad_function_callv, "17bad_function_call", false)
THROWS(__cxa_bad_cast, "8bad_cast", false)
THROWS(_ZSt19__throw_logic_errorPKc, "11logic_error", false)
THROWS(_ZSt20__throw_length_errorPKc, "12length_error", false)
THROWS(_ZSt20__throw_out_of_rangePKc, "12out_of_range", false)
THROWS(_ZSt24__throw_out_of_range_fmtPKcz, "12out_of_range", false)
THROWS(_ZSt24__throw_invalid_argumentPKc, "16invalid_argument", false)
THROWS(_ZSt21__throw_runtime_errorPKc, "13runtime_error", false)
THROWS(_ZSt20__throw_system_errori, "12system_error", true)
THROWS(_ZSt20__throw_future_errori, "12future_error", true)

#define CONSTRUCTORS(ARGUMENT)                                                                     \
    "_ZNSt*_errorC?E" ARGUMENT " _ZNSt16invalid_argumentC?E" ARGUMENT                              \
    " _ZNSt12out_of_rangeC?E" ARGUMENT

void *standard_exception_model(const char *name)
{
    const Family families[] = {
        {CONSTRUCTORS("PKc"), (void *)construct_from_text},
        {CONSTRUCTORS("RKNSt7__cxx1112basic_stringIc*"), (void *)construct_from_string},
        {CONSTRUCTORS("RKS_") " " CONSTRUCTORS("OS_"), (void *)construct_copy},
        {"_ZNKSt11logic_error4whatEv _ZNKSt13runtime_error4whatEv", (void *)own_message},
        {"_ZNKSt9exception4whatEv _ZNKSt*bad_*4whatEv", (void *)constant_error_text},
        {"_ZTVSt*_error _ZTVSt16invalid_argument _ZTVSt12out_of_range", virtual_table(true)},
        {"_ZTVSt9exception _ZTVSt*bad_*", virtual_table(false)},
        {"_ZSt15future_categoryv", (void *)error_category},
        {0}};
    return family_model(families, name);
}
