#pragma once

#include "litmus/load/parse.h"

/* Applies --fence to a thread that is not sealed yet, to its ops and to its text, and then adds the
 * barriers that the options give it. */
void thread_refence(Test *test, int thread, const LoadOptions *options);
