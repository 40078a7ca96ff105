/* The macros of a .def file, such as the kernel's linux-kernel.def. */
#pragma once

#include "base/error.h"

typedef struct KernelMacros KernelMacros;

/* Once read they never change, so threads may share them. Errors name the file and a line. */
KernelMacros *kernel_macros_read(const char *path, GError **error);
KernelMacros *kernel_macros_parse(const char *label, const char *text, GError **error);

void kernel_macros_free(KernelMacros *macros);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(KernelMacros, kernel_macros_free)
