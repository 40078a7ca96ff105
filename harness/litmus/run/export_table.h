#pragma once

#include "litmus/run/judge.h"

/* Appends the definition of the ExportedTest `test<number>`; see embedded/exported.h. */
void append_exported_test(const Judge *judge, int number, const char *name, GString *out);
