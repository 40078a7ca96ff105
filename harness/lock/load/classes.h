/* A lock that is a C++ class. */
#pragma once

#include "lock/load/adapter.h"

/* Fills the form's functions with the methods of the class that was named, or else of the only lock
 * in the user's file `path` and its headers. With no such class it leaves them empty. */
bool lock_form_read_class(LockForm *form, Signatures *signatures, const char *path, GError **error);
