/* The progress bar on standard error. Off a terminal there is none. */
#pragma once

#include <stdbool.h>

typedef struct {
    double last_drawn;
    bool on_screen;
} Progress;

void progress_draw(Progress *progress, double fraction, const char *label);

/* Call it before printing anything else. */
void progress_erase(Progress *progress);
