/* Fences for a lock, found by the state search. */
#pragma once

#include "advice/fences.h"
#include "lock/explore/task.h"

/* A `fences` record. `checker` builds the lock from a draft of `sources`. */
json_t *lock_fences(const Task *task, const Sources *sources, const Checker *checker);
