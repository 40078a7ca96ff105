#include "compile/fault.h"

#define MACHINE_FAULT g_quark_from_static_string("fenceline-machine-fault")

/* Quoted source lines ("  12 | ...") and a source's own errors ("a.c:12:3: error") do not count. */
static const char MACHINE_CAUSES[] =
    "^(?!\\s|.*:\\d+:\\d+: (?:error|warning|note)).*(?:No space left on device|Disk quota exceeded|"
    "File too large|File size limit exceeded|Read-only file system|Input/output error|"
    "Too many open files|Resource temporarily unavailable|Killed signal|cannot execute|"
    "unable to execute command|cannot find .ld.|Cannot create temporary file)";

bool is_machine_fault(const GError *error)
{
    return error && error->domain == MACHINE_FAULT;
}

bool blame_machine(GError **error)
{
    if (error && *error)
        (*error)->domain = MACHINE_FAULT;
    return false;
}

void blame_machine_if_named(GError **error)
{
    if (error && *error &&
        g_regex_match_simple(MACHINE_CAUSES, (*error)->message, G_REGEX_MULTILINE | G_REGEX_RAW, 0))
        blame_machine(error);
}

bool blame_build(const char *label, GError **error)
{
    if (error && is_machine_fault(*error))
        g_prefix_error(error, "%s was not built, through a fault of this machine: ", label);
    else
        g_prefix_error(error, "%s does not compile:\n", label);
    return false;
}
