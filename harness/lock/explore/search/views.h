/* The rc11 model. Each shared variable has a history of stores in modification order, and a view
 * says, for every variable, how far along its history somebody has seen. A thread may read any
 * store from its view on, and put a new one anywhere after it. Releases attach views to stores,
 * acquires take them, and seq_cst operations meet in one global view. */
#pragma once

#include "lock/explore/search/machine.h"

/* Extends the machine's layout. False when there are too many shared variables. */
bool views_init(Machine *machine);
void views_free(Views *views);

void views_start(const Machine *machine, State *state);
void views_pack(const Machine *machine, const State *state, uint8_t *packed);
void views_unpack(const Machine *machine, const uint8_t *packed, State *state);

/* Makes every move in which the thread's next step, a shared access, can go. */
void views_access_moves(Machine *machine, const State *from, int thread);

void views_fence(Machine *machine, PendingMove *pending, Order order);

/* The protected data needs no history: the last section that wrote it happens before the next
 * section, and every section that read it before the next that writes, or there is a data race. */
void views_end_section(const Machine *machine, PendingMove *pending, bool reads);
bool views_sees_data(const Machine *machine, const PendingMove *pending, bool reads);

/* Forgets what can no longer matter, and then what is past the bound on history. */
void views_settle(Machine *machine, State *state);

/* Puts the values of the stores before the newest that the thread may still read in `values`,
 * which has room for HISTORY_LIMIT, and returns how many. */
int views_older_values(const Machine *machine, const State *state, int thread, int slot,
                       int *values);
