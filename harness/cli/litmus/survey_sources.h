/* What the commands that make their own tests share. */
#pragma once

#include "cli/options/args.h"
#include "litmus/generate/survey_tests.h"

/* Its choices are left open, so that uname's name for a CPU is taken too. */
// clang-format off
#define ARCH_FLAG(help) {"arch", "NAME", help ": x86_64, aarch64, riscv or c", NULL, NULL}
// clang-format on

/* The target that --arch names, or else the one called `fallback`. */
const Target *args_target(const Args *args, const char *fallback, GError **error);

/* A TestSource for each SurveyTest, in their order. It lasts as long as they do. */
GArray *survey_sources(const GArray *tests);
