#pragma once

#include "litmus/run/embedded/exported.h"
#include "litmus/run/portable/instances.h"

/* Runs the test, and prints its entry of the log. For a child process. */
void run_and_log(const ExportedTest *test, RunPlan plan);
