/* Compiles tests for the hardware, many in one call. */
#pragma once

#include "litmus/run/layout.h"

typedef struct TestLibrary TestLibrary;

/* Fails, saying why, for a test that no library can hold on this machine. */
bool test_can_run(const Test *test, GError **error);

/* Compiles and loads the tests, which are then known by their index. */
TestLibrary *test_library_build(const Test *const *tests, int count, GError **error);
void test_library_free(TestLibrary *library);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(TestLibrary, test_library_free)

/* Tells a missing or broken compiler from a test that it refuses. */
bool test_libraries_work(GError **error);

ThreadFunction *test_library_code(const TestLibrary *library, int index, int thread);

/* The instructions that run for each thread. The caller frees them. */
char *test_listing(const Test *test, GError **error);
