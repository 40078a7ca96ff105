#include "cli/lock/lock_sweep.h"

#include "base/units.h"
#include "cli/lock/rounds.h"
#include "cli/options/events.h"

#include <math.h>
#include <string.h>

enum { POINT_LIMIT = 10000 };

static const double SHORTEST_SECONDS = 0.99e-4;
static const double WORK_LIMIT_SECONDS = 1;

static void add_once(GArray *values, int value)
{
    for (guint i = 0; i < values->len; i++)
        if (g_array_index(values, int, i) == value)
            return;
    g_array_append_val(values, value);
}

static GArray *read_numbers(const char *flag, const char *text, int least, int most, GError **error)
{
    g_autoptr(GArray) typed = parse_number_list(text, error);
    g_autoptr(GArray) values = g_array_new(FALSE, FALSE, sizeof(int));
    bool good = typed != NULL;
    for (guint i = 0; good && i < typed->len; i++) {
        int value = g_array_index(typed, int, i);
        good = (value >= least && value <= most) ||
               fail(error, "%d is not between %d and %d", value, least, most);
        add_once(values, value);
    }
    return good || args_blame(flag, error) ? g_steal_pointer(&values) : NULL;
}

static GArray *read_threads(const Args *args, int cpus, GError **error)
{
    g_autofree char *typed = g_ascii_strdown(args_text(args, "threads"), -1);
    g_autoptr(GString) text = g_string_new(typed);
    g_autoptr(GString) doubling = g_string_new(NULL);
    g_autofree char *all = g_strdup_printf("%d", MIN(cpus, LOCK_THREAD_LIMIT));
    for (int threads = 1; threads < MIN(cpus, LOCK_THREAD_LIMIT); threads *= 2)
        g_string_append_printf(doubling, "%d,", threads);
    g_string_append(doubling, "all");
    g_string_replace(text, "sweep", doubling->str, 0);
    g_string_replace(text, "all", all, 0);
    return read_numbers("threads", text->str, 1, LOCK_THREAD_LIMIT, error);
}

static GArray *read_nanoseconds(const Args *args, const char *flag, GError **error)
{
    g_auto(GStrv) items = g_strsplit(args_text(args, flag), ",", -1);
    g_autoptr(GArray) values = g_array_new(FALSE, FALSE, sizeof(int));
    bool good = true;
    for (char **item = items; good && *item; item++) {
        double seconds = 0;
        good = parse_duration(*item, &seconds, error) &&
               (seconds <= WORK_LIMIT_SECONDS || fail(error, "%s is over the limit of 1 s", *item));
        add_once(values, good ? (int)llround(seconds * 1e9) : 0);
    }
    return good || args_blame(flag, error) ? g_steal_pointer(&values) : NULL;
}

static GArray *read_nodes(const Args *args, GError **error)
{
    if (args_given(args, "memory-node"))
        return read_numbers("memory-node", args_text(args, "memory-node"), 0, CPU_LIMIT, error);
    GArray *values = g_array_new(FALSE, FALSE, sizeof(int));
    add_once(values, NODE_OF_FIRST_THREAD);
    return values;
}

static GArray *read_readers(const Args *args, GError **error)
{
    g_autoptr(GString) text = g_string_new(args_text(args, "readers"));
    g_string_replace(text, "%", "", 0);
    g_string_replace(text, "sweep", "0,25,50,75,90,99,100", 0);
    if (args_given(args, "readers"))
        return read_numbers("readers", text->str, 0, 100, error);
    GArray *values = g_array_new(FALSE, FALSE, sizeof(int));
    add_once(values, READERS_UNSET);
    return values;
}

static GArray *read_axis(const Args *args, Axis axis, int cpus, GError **error)
{
    static const char *const FLAGS[AXIS_COUNT] = {[AXIS_CS] = "cs",
                                                  [AXIS_NCS] = "ncs",
                                                  [AXIS_LAYOUT] = "layout",
                                                  [AXIS_SPIN] = "spin",
                                                  [AXIS_PLACEMENT] = "placement"};
    switch (axis) {
    case AXIS_THREADS:
        return read_threads(args, cpus, error);
    case AXIS_CS:
    case AXIS_NCS:
        return read_nanoseconds(args, FLAGS[axis], error);
    case AXIS_LINES:
        return read_numbers("lines", args_text(args, "lines"), 1, LINE_LIMIT, error);
    case AXIS_READERS:
        return read_readers(args, error);
    case AXIS_MEMORY_NODE:
        return read_nodes(args, error);
    default:
        return args_choices(args, FLAGS[axis], NULL, error);
    }
}

static size_t point_count(const LockSweep *sweep)
{
    size_t points = 1;
    for (Axis axis = 0; axis < AXIS_COUNT && points <= POINT_LIMIT; axis++)
        points *= sweep->axes[axis]->len;
    return points;
}

LockSweep *lock_sweep_new(const Args *args, const Topology *topology, GError **error)
{
    g_autoptr(LockSweep) sweep = g_new0(LockSweep, 1);
    double seconds = 0;
    if (!args_duration(args, "time", &seconds, error))
        return NULL;
    sweep->common = lock_config_new(NULL, FENCE_AS_WRITTEN, 1, seconds);
    sweep->common.events = &sweep->events;
    sweep->common.hunt = args_given(args, "hunt");
    sweep->common.samples_latency = !args_given(args, "no-latency");
    bool good = (seconds >= SHORTEST_SECONDS || fail(error, "--time must be at least 100us")) &&
                args_duration(args, "warm-up", &sweep->common.warm_up_seconds, error) &&
                args_count(args, "repeat", 1, REPEAT_LIMIT, &sweep->repeats, error) &&
                events_from_args(args, &sweep->events, &sweep->event_names, error);
    for (Axis axis = 0; good && axis < AXIS_COUNT; axis++) {
        sweep->axes[axis] = read_axis(args, axis, topology->count, error);
        good = sweep->axes[axis] != NULL;
    }
    good = good && (point_count(sweep) <= POINT_LIMIT ||
                    fail(error, "the sweep has more than %d points for each lock", POINT_LIMIT));
    return good ? g_steal_pointer(&sweep) : NULL;
}

void lock_sweep_free(LockSweep *sweep)
{
    for (Axis axis = 0; axis < AXIS_COUNT; axis++)
        g_clear_pointer(&sweep->axes[axis], g_array_unref);
    g_strfreev(sweep->event_names);
    g_free(sweep);
}

void lock_sweep_expand(const LockSweep *sweep, const LockSource *source, Fence fence,
                       GArray *configs)
{
    for (size_t point = 0; point < point_count(sweep); point++) {
        int at[AXIS_COUNT];
        size_t rest = point;
        for (Axis axis = 0; axis < AXIS_COUNT; axis++) {
            at[axis] = g_array_index(sweep->axes[axis], int, rest % sweep->axes[axis]->len);
            rest /= sweep->axes[axis]->len;
        }
        LockConfig config = sweep->common;
        config.build = (LockBuild){source, fence, (Layout)at[AXIS_LAYOUT], (Spin)at[AXIS_SPIN]};
        config.threads = at[AXIS_THREADS];
        config.cs_ns = at[AXIS_CS];
        config.ncs_ns = at[AXIS_NCS];
        config.lines = at[AXIS_LINES];
        config.readers =
            at[AXIS_READERS] == READERS_UNSET ? lock_default_readers(source) : at[AXIS_READERS];
        config.placement = (Placement)at[AXIS_PLACEMENT];
        config.memory_node = at[AXIS_MEMORY_NODE];
        if (config.threads <= source->max_threads)
            g_array_append_val(configs, config);
    }
}
