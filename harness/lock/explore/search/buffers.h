/* Store buffers. Under tso only a thread's oldest store can reach memory. Under pso any can that
 * has no store to the same variable, and no release, ahead of it. */
#pragma once

#include "lock/explore/search/machine.h"

/* Works on a packed state too. */
bool buffer_is_empty(const Machine *machine, const void *state, int thread);

/* The index of the Write at `position`, oldest first; 0 past the end. */
unsigned buffer_write(const Machine *machine, const State *state, int thread, int position);

/* Exchanges two threads' buffers, and replaces each Write's index in every buffer. */
void buffers_rename(const Machine *machine, State *state, int one, int other,
                    const uint16_t *renamed_writes);

/* False when the buffer is full. */
bool buffer_push(Machine *machine, PendingMove *pending, unsigned write);

/* Keeps what is in the buffer ahead of all later stores. */
void buffer_release(const Machine *machine, PendingMove *pending);

/* What the thread reads from a slot; VALUE_UNKNOWN cuts the move. */
int buffer_read(Machine *machine, const PendingMove *pending, int slot);

/* Whether another thread has a buffered store to the slot, which is -1 for the protected data. */
bool buffers_hide(const Machine *machine, const PendingMove *pending, int slot);

/* Makes a move for each of the thread's stores that can reach memory. */
void buffer_flush_moves(Machine *machine, const State *from, int thread);
