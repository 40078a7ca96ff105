/* Partial-order reduction for a BufferMachine: of steps that commute, only one order is tried.
 * Every final state stays reachable. */
#pragma once

#include "litmus/explore/buffers/buffer_machine.h"

/* These two go on through every step whose timing no other thread could notice. */
void start_and_settle(const BufferMachine *machine, uint64_t *state);
void move_and_settle(const BufferMachine *machine, uint64_t *state, Move move);

/* Lists a persistent set of moves, at most `move_limit`. With none, the execution has ended. */
int moves_to_try(const BufferMachine *machine, const uint64_t *state, Move *moves);
