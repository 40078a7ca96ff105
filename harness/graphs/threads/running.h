/* Runs compiled threads for the graph engine, past the events that its model ignores. */
#pragma once

#include "graphs/threads/history.h"

/* The order that the task gives to an event's `order` or `failure_order`. */
Order running_order(const GraphTask *task, const Event *event, EventKind kind, Order order);

Suspended running_settle(const GraphTask *task, int thread, Suspended stop);

Suspended running_resume(const GraphTask *task, int thread, Block saved, Reply reply);

/* What the thread was told on the way from the history's parent. */
Reply running_reply(const History *history);

/* Whether a thread has stopped in the same calls as `history`, with the same event. */
bool running_matches(const Suspended *stop, const History *history);

/* Whether a guard keeps the parent's thread where it was, so that it was not run at all. */
bool running_is_held(const History *history);

/* Whether some made-up answers take the thread from here to its end. A guess, which tells a wait
 * from a loop with no way out. It takes the histories' mutex. */
bool running_may_finish(Histories *histories, const History *from);
