#include "machine/costs/core_latency.h"

#include "base/child.h"
#include "machine/costs/ping_pong.h"
#include "machine/memory.h"

#include <math.h>

/* Pairs grow with the square: 64 CPUs take a few seconds, and 512 would take minutes. */
enum { MOST_CPUS = 64, BATCHES_IN_ALL = 20000, MOST_BATCHES = 2001 };

static const double SECONDS_A_PAIR = 1;

typedef struct {
    int cpus[MOST_CPUS];
    int count;
    int batches;
    double nanoseconds[MOST_CPUS][MOST_CPUS];
} Survey;

static void survey_pairs(void *context, G_GNUC_UNUSED GString *reply)
{
    Survey *survey = context;
    for (int i = 0; i < survey->count; i++)
        for (int j = 0; j < i; j++)
            survey->nanoseconds[i][j] = survey->nanoseconds[j][i] = ping_pong_nanoseconds(
                survey->cpus[j], survey->cpus[i], survey->batches, SECONDS_A_PAIR);
}

static void plan_survey(Survey *survey, const Topology *topology)
{
    survey->count = MIN(topology->count, MOST_CPUS);
    survey->batches =
        CLAMP(BATCHES_IN_ALL / (survey->count * survey->count), PING_PONG_BATCHES, MOST_BATCHES);
    for (int i = 0; i < survey->count; i++) {
        /* The first two are where a two-thread lock runs. */
        survey->cpus[i] = topology->cpus[i < 2 ? i : i * topology->count / survey->count].id;
        for (int j = 0; j < survey->count; j++)
            survey->nanoseconds[i][j] = NAN;
    }
}

static json_t *survey_record(const Survey *survey)
{
    json_t *record = record_new("core-latency", "core-to-core", NULL);
    json_t *cpus = json_array();
    json_t *matrix = json_array();
    for (int i = 0; i < survey->count; i++) {
        json_t *row = json_array();
        for (int j = 0; j < survey->count; j++)
            json_array_append_new(row, json_measured(survey->nanoseconds[i][j]));
        json_array_append_new(cpus, json_integer(survey->cpus[i]));
        json_array_append_new(matrix, row);
    }
    json_object_set_new(record, "cpus", cpus);
    json_object_set_new(record, "nanoseconds", matrix);
    return record;
}

json_t *core_latency_measure(const Topology *topology, GError **error)
{
    Survey *survey = shared_alloc(sizeof *survey);
    plan_survey(survey, topology);
    ChildJob job = {.body = survey_pairs, .context = survey, .deadline_seconds = 5 + survey->count};
    g_auto(ChildResult) result = {0};
    json_t *record = child_run(&job, &result, error) ? survey_record(survey) : NULL;
    shared_free(survey, sizeof *survey);
    return record;
}
