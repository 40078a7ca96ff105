#pragma once

#include "records/record.h"

/* Among the first `count` of a counterexample's steps, replaces the rounds of a long loop by the
 * first and a step that says how often it repeats. Returns how many are left of them.
 * `skips_rounds` says that the search passed over some rounds, so that their number is unknown. */
size_t shorten_repeats(json_t *steps, size_t count, bool skips_rounds);
