/* The `app` record, whose fields are in docs/records/app.md. */
#pragma once

#include "lock/app/build/interposer.h"
#include "lock/app/run/trial.h"

/* With every measure null. */
json_t *app_record_new(const InterposerBuild *build, const AppSettings *settings);

/* Runs the program and fills in the record; and runs it again for events that did not fit. Gives
 * the first run, or the one that failed, for its output. NULL when it could not be started. */
AppTrial *app_measure(json_t *record, const AppSettings *settings, const char *interposer,
                      EventList events, GError **error);
