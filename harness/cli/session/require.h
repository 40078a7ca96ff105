/* --require: words that must be shown to hold, or the exit code is 1. */
#pragma once

#include "cli/options/args.h"
#include "records/record.h"

// clang-format off
#define REQUIRE_FLAG                                                                               \
    {"require", "LIST", "Exit 1 unless each is shown: decided, or a property such as fifo", NULL,  \
     NULL}
/* For a command that shows no properties. */
#define REQUIRE_DECIDED_FLAG                                                                       \
    {"require", "LIST", "Exit 1 when any result is undecided or inconclusive", NULL,               \
     (const char *const[]){"decided", NULL}}
// clang-format on

/* Fails on a word that could never be shown. */
bool require_is_valid(const Args *args, GError **error);

/* A sentence for each subject and word that `records` do not show. The caller frees the array. */
GPtrArray *require_unmet(const Args *args, const json_t *records);
