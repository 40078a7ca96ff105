/* Runs one program under each lock in turn, and emits the records. */
#pragma once

#include "cli/session/session.h"
#include "lock/app/run/app_record.h"

typedef struct {
    InterposerBuild build;
    char *library; /* NULL until it is built, and if it cannot be */
    GError *error;
    bool hung; /* so it is not run again */
} AppLock;

typedef struct {
    Session *session;
    const Args *args;
    AppSettings settings;
    EventList asked;
    uint64_t repeats;
    GArray *locks; /* AppLock */
} AppPlan;

/* Every round runs each built lock once, in an order drawn from the seed. */
bool app_jobs_run(AppPlan *plan, GError **error);
