/* Passes one cache line back and forth between two CPUs. */
#pragma once

enum { PING_PONG_BATCHES = 9 };

/* The median one-way time over `batches` (at least PING_PONG_BATCHES), on two threads of its own.
 * NAN when either cannot be run on, or they were too busy to give that many within `seconds`. */
double ping_pong_nanoseconds(int near_cpu, int far_cpu, int batches, double seconds);
