/* A livelock lasts only while its threads keep in step, and real threads soon drift. So a hunt
 * sometimes makes them ask for the lock together, one instruction each at a time. */
#pragma once

#include "lock/run/trial.h"

/* The first thread calls this, before it meets the others for that round. */
void lockstep_announce(LockTrial *trial, uint64_t round);

/* Takes the lock, in step with the others for as long as they all go round in circles. */
void lockstep_lock(LockWorker *worker);

bool lockstep_is_holding(const LockTrial *trial);
