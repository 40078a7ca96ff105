/* What `list` prints from "builtin" records. */
#pragma once

#include "records/record.h"

/* A table for each sort of subject among `records`. `in_full` adds each one's description. */
void catalogue_print(const json_t *records, bool in_full);
