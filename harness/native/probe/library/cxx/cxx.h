/* The parts of libstdc++ that are not in its headers. Names and layouts are those of the Itanium
 * C++ ABI, which every supported architecture uses. */
#pragma once

#include "native/probe/library/library.h"

#define CALL_OF(NAME) ((Call){NAME, CALLER})

/* Whether a class is returned through a hidden first argument, which a model in C can declare. */
#if defined(__aarch64__)
#define RETURNS_THROUGH_ARGUMENT 0
#else
#define RETURNS_THROUGH_ARGUMENT 1
#endif

/* A std::type_info. That of one of the library's own types is an import, and cannot be read. */
typedef struct TypeInfo TypeInfo;

/* types.c */

bool type_is_pointer(const TypeInfo *type);

/* The part of `object` that is a `wanted`, or NULL if `type` has no such public base. */
char *type_find_base(Call call, const TypeInfo *type, char *object, const TypeInfo *wanted);

/* exceptions.c */

void *exception_allocate(Call call, size_t size);
_Noreturn void exception_throw(Call call, void *object, const TypeInfo *type,
                               void (*destructor)(void *));

/* standard_exceptions.c */

/* The import for the base of the standard exception whose type is the import `name`, or NULL. */
const char *standard_exception_base(const char *name);

/* landing_pads.c */

typedef struct {
    uintptr_t address; /* 0 if the frame has nothing to run */
    long selector;     /* of the catch clause; 0 if there are only destructors */
    bool forbidden;    /* the function is noexcept */
} LandingPad;

struct _Unwind_Context; // NOLINT(bugprone-reserved-identifier): the unwinder's name

/* Where a frame goes for an exception. `catches` gets each clause's type, or NULL for `...`. */
LandingPad landing_pad_of(struct _Unwind_Context *frame,
                          bool (*catches)(const TypeInfo *type, void *context), void *context);
