/* Where fences must go, and which are not needed (docs/records/advice.md). */
#pragma once

#include "advice/order_table.h"
#include "memory/fence.h"

/* One of the subject's own fences. */
typedef struct {
    guint file;
    int line;
} OwnFence;

typedef struct {
    const Sources *sources;
    const GArray *points; /* FencePoint; its indices are the places */
    PlaceSet candidates;
    const GArray *own; /* OwnFence */
    /* As AskAboutFences, with the own fences in `removed` taken away. It leaves "bounds" in the
     * record, and "reason" or "error" when it is undecided. */
    AdviceVerdict (*ask)(void *context, const PlaceSet *fenced, const PlaceSet *removed,
                         PlaceSet *blamed);
    /* Whether it fails as it is under sc. */
    bool (*fails_in_order)(void *context);
    void *context;
} FencesTask;

/* Sets the fields of a `fences` record to null. */
void fences_start_record(json_t *record);

/* Fails when there are more points than a PlaceSet holds. */
bool fences_fit(const Sources *sources, const GArray *points, GError **error);

void fences_advise(const FencesTask *task, json_t *record);

/* The same for any subject that `checker` can judge, as `fence` changes it. Sets that a quicker
 * search left in `record` are kept, unless `checker` fails one. */
void fences_advise_by_table(const Checker *checker, const Sources *sources, Model model,
                            Fence fence, json_t *record);

/* Adds the splices that put `statement` at each of a record's `places`. */
void fences_splice(const Sources *sources, const json_t *places, const char *statement,
                   GArray *splices);
