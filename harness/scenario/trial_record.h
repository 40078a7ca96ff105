#pragma once

#include "base/child.h"
#include "scenario/trial.h"

/* The record that docs/records/scenario.md describes, for the caller to free. */
json_t *trial_record(const Trial *trial, const ChildResult *child);
