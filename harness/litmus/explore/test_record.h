/* Records of litmus tests; docs/records/litmus.md gives their fields. */
#pragma once

#include "litmus/explore/model.h"

/* The fields that both kinds have. `file` is NULL for a built-in test. */
json_t *test_record_new(const char *kind, const Test *test, const char *file, Model model,
                        const Verdict *verdict);

typedef enum {
    DETAIL_STATES,     /* for a log: no `program`, and no second search for `weak_states` */
    DETAIL_WEAK,       /* adds both */
    DETAIL_WITNESS,    /* and `witness` */
    DETAIL_REFUTATION, /* and `flagged` and `refutation` */
} CheckDetail;

json_t *test_check_record(TestVerdicts *verdicts, const char *file, Model model,
                          CheckDetail detail);

/* The numbers of a set's states in the order that herd7 lists them. The caller frees the array. */
uint32_t *states_in_order(const Test *test, const RowSet *states);

/* The observation that a verdict allows, or NULL when it is undecided. */
const char *verdict_observation(const Verdict *verdict, const Test *test);
