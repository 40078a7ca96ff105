#include "fuzz.h"
#include "litmus/load/parse.h"

static const char TEST[] = "C t\n{}\nP0(int *x, int *s) { PUT(*x, GET(*x)); wall(); lock(s);\n"
                           "int a = swap(x, 1) + add(x, (2)); }\nexists (0:a=0)\n";

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    g_autofree char *text = decoded(data, size);
    if (text == NULL)
        return 0;
    GError *error = NULL;
    g_autoptr(KernelMacros) macros = kernel_macros_parse("input", text, &error);
    check_outcome(macros != NULL, &error);
    if (macros == NULL)
        return 0;
    LoadOptions options = {size % 2 ? FENCE_FULL : FENCE_AS_WRITTEN, .macros = macros};
    g_autoptr(Test) test = test_load("test", TEST, &options, &error);
    check_outcome(test != NULL, &error);
    return 0;
}
