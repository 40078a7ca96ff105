/* Lines the threads up and varies their timing, to provoke what a tight loop rarely meets. */
#pragma once

#include "lock/run/trial.h"

/* Runs one worker's part until the phase ends. */
void hunt(LockWorker *worker, const FencelineWork *work);
