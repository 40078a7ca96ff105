#pragma once

/* Monotonic, and comparable between processes. */
double clock_seconds(void);

void clock_sleep(double seconds);

/* For a loop that polls every `poll_seconds`: the time since *last, which is advanced. A long gap
 * means that the machine or the job was paused, and counts as three polls. */
double clock_lap(double *last, double poll_seconds);
