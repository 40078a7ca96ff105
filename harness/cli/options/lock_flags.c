#include "cli/options/lock_flags.h"

LockSource *lock_source_from_args(const Args *args, const char *typed, GError **error)
{
    g_autoptr(BuildOptions) options = source_flags_read(args, error);
    return options ? lock_source_open(typed, options, args_text(args, "functions"), error) : NULL;
}
