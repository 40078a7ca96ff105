/* The files of a stand-alone runner: the portable sources as they are, and the tests as data. */
#pragma once

#include "litmus/run/judge.h"

typedef struct Export Export;

typedef struct {
    const char *architecture; /* as uname -m has it; NULL for any, which only C tests allow */
    double seconds;           /* what `run` does with no arguments, as in a RunPlan */
    uint64_t iterations;
    const char *judging_command; /* for the Makefile's comment */
} ExportSettings;

Export *export_new(ExportSettings settings);
void export_free(Export *export);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Export, export_free)

/* Takes the test, which test_can_run_on has accepted. Its entry of the log is called `name`. */
void export_add(Export *export, Test *test, const char *name);

/* Replaces only the files of an earlier export. */
bool export_write(const Export *export, const char *folder, GError **error);
