/* How much CPU this process may use. */
#pragma once

/* The CPUs' worth of time that its cgroups allow, as a container's --cpus sets it; or NAN. */
double processor_quota(void);

/* The CPUs that it may run on, or fewer under a quota. At least 1. */
int usable_processors(void);
