/* The macros of a .def file, such as the kernel's linux-kernel.def. */
#pragma once

#include "base/error.h"

enum { MACRO_PARAMETER_LIMIT = 8, MACRO_EXPANSION_LIMIT = 1 << 20 /* bytes in a thread */ };

typedef struct KernelMacros KernelMacros;

/* Once read they never change, so threads may share them. Errors name the file and a line. */
KernelMacros *kernel_macros_read(const char *path, GError **error);
KernelMacros *kernel_macros_parse(const char *label, const char *text, GError **error);

void kernel_macros_free(KernelMacros *macros);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(KernelMacros, kernel_macros_free)

typedef struct {
    char **parameters;
    char *body;
} KernelMacro;

const KernelMacro *kernel_macros_find(const KernelMacros *macros, const char *name); /* or NULL */

/* The interned annotation of the fence that a call such as "smp_mb();" makes, or NULL. */
const char *kernel_macros_fence(const KernelMacros *macros, const char *call);

/* What a kernel function means when no .def file is given, for the caller to free; or NULL. */
KernelMacro *kernel_macro_built_in(const char *name);

void kernel_macro_free(KernelMacro *macro);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(KernelMacro, kernel_macro_free)
