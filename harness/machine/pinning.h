#pragma once

#include <stdbool.h>

/* Binds the calling thread to one CPU. False, with errno set, when the kernel refuses. */
bool pin_to_cpu(int cpu);
bool pin_to_cpus(const int *cpus, int count);

/* Whether the calling thread runs on `cpu` now and may run nowhere else. */
bool is_pinned_to(int cpu);
