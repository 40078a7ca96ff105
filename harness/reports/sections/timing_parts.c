#include "reports/sections/timing_parts.h"

#include "reports/format/labels.h"

enum { CURVES_A_FIGURE = 8, FIGURES_A_SWEEP = 8, WIDE_RANGE = 16, WORKLOAD_COLUMN = 3 };

Table *timing_table_new(const json_t *timings, const char *const *headings)
{
    Table *table = table_new("lock", "fence", ">threads", NULL);
    if (records_variety(timings, "workload") > 1 || !records_first(timings, "workload", ""))
        table_add_column(table, "workload");
    for (; *headings; headings++)
        table_add_column(table, *headings);
    return table;
}

void timing_table_start_row(Table *table, const json_t *timing)
{
    table_add_text(table, record_subject(timing));
    table_add_text(table, record_text(timing, "fence"));
    table_add_text(table, show_count(record_number(timing, "threads")).text);
    if (g_str_equal(table->headings->pdata[WORKLOAD_COLUMN], "workload"))
        table_add_text(table, *record_text(timing, "workload") ? record_text(timing, "workload")
                                                               : "default");
}

void draw_curves(Page *page, ChartStyle style, const json_t *timings, CurveTracer *trace,
                 const void *context)
{
    g_autoptr(json_t) curves = records_grouped(timings, "name", "file", "fence");
    bool one_lock = records_variety(timings, "name", "file") == 1;
    size_t count = json_array_size(curves);
    size_t figures = (count + CURVES_A_FIGURE - 1) / CURVES_A_FIGURE;
    for (size_t figure = 0; figure < figures; figure++) {
        g_autoptr(Chart) chart = chart_new(style);
        for (size_t i = figure * count / figures; i < (figure + 1) * count / figures; i++) {
            const json_t *curve = json_array_get(curves, i);
            const json_t *first = json_array_get(curve, 0);
            g_autoptr(json_t) sound = records_where(curve, "fault", "unseen");
            g_autofree char *name = timing_name(first);
            g_autofree char *series = g_strconcat(
                name, json_array_size(sound) < json_array_size(curve) ? " (failed)" : "",
                timing_distance_mark(records_first(curve, "distance", "other")), NULL);
            int colour = one_lock ? fence_colour(record_text(first, "fence")) : 0;
            FOR_EACH (timing, curve)
                trace(chart, timing, (ChartPoint){.series = series, .colour = colour}, context);
        }
        exhibit_chart(page, chart, prose(style.name));
    }
}

typedef struct {
    const char *field, *name, *title, *axis;
    const char *before, *after; /* one value of it, in a subtitle */
    bool linear;
} Sweep;

static const Sweep SWEEPS[] = {
    {"threads", "scaling", "Throughput as threads are added", "threads", "", " threads", false},
    {"cs_ns", "sweep-cs", "Throughput against the time spent inside", "critical section (ns)",
     "cs ", " ns", false},
    {"ncs_ns", "sweep-ncs", "Throughput against the time spent outside",
     "time between entries (ns)", "ncs ", " ns", false},
    {"lines", "sweep-lines", "Throughput against the data touched inside", "cache lines touched",
     "", " lines", false},
    {"readers", "sweep-readers", "Throughput against the share of readers",
     "entries that only read (%)", "", "% readers", true},
};

static const char *const SETTINGS[] = {"layout", "spin", "placement"};

static void trace_throughput(Chart *chart, const json_t *timing, ChartPoint curve,
                             const void *context)
{
    const Sweep *sweep = context;
    ChartPoint point = timing_point(timing, "throughput");
    bool crowded = sweep == SWEEPS && record_flag(timing, "oversubscribed");
    g_autofree char *tick =
        g_strconcat(show_count(record_number(timing, sweep->field)).text, crowded ? "†" : "", NULL);
    point.label = tick;
    point.series = curve.series;
    point.colour = curve.colour;
    point.x = record_number(timing, sweep->field);
    chart_add(chart, point);
}

/* The CPU, and the value that `timing` has of whatever else varies among `all`. */
static char *sweep_subtitle(const json_t *records, const json_t *all, const json_t *timing,
                            const Sweep *swept)
{
    GString *text = g_string_new(NULL);
    for (const Sweep *other = SWEEPS; other < SWEEPS + G_N_ELEMENTS(SWEEPS); other++)
        if (other != swept && (other == SWEEPS || (records_most(all, other->field) > 1 &&
                                                   record_number(timing, other->field) >= 0)))
            g_string_append_printf(text, "%s%s%s, ", other->before,
                                   show_count(record_number(timing, other->field)).text,
                                   other->after);
    for (size_t i = 0; i < G_N_ELEMENTS(SETTINGS); i++)
        if (records_variety(all, SETTINGS[i]) > 1)
            g_string_append_printf(text, "%s %s, ", SETTINGS[i], record_text(timing, SETTINGS[i]));
    return g_string_free(g_string_append(text, cpu_label(records)), FALSE);
}

/* Those of locks that were run at more than one value of `field`. */
static json_t *swept_only(const json_t *timings, const char *field)
{
    g_autoptr(json_t) curves = records_grouped(timings, "name", "file", "fence");
    g_autoptr(json_t) swept = json_array();
    FOR_EACH (curve, curves)
        if (records_variety(curve, field) > 1)
            json_array_extend(swept, curve);
    return timings_to_compare(swept);
}

static void draw_sweep(Page *page, const json_t *records, const json_t *timings, const Sweep *sweep)
{
    const char *fixed[G_N_ELEMENTS(SWEEPS) + G_N_ELEMENTS(SETTINGS) + 1] = {"memory_node"};
    size_t count = 1;
    for (const Sweep *other = SWEEPS; other < SWEEPS + G_N_ELEMENTS(SWEEPS); other++)
        if (other != sweep)
            fixed[count++] = other->field;
    memcpy(fixed + count, SETTINGS, sizeof SETTINGS);
    g_autoptr(json_t) groups = records_group_by(timings, fixed);
    FOR_EACH (group, groups) {
        if (group_index == FIGURES_A_SWEEP) {
            page_prose(page, "sweeps-left-out", "axis", sweep->axis);
            return;
        }
        g_autoptr(json_t) swept = swept_only(group, sweep->field);
        g_autofree char *subtitle =
            sweep_subtitle(records, timings, json_array_get(group, 0), sweep);
        bool log =
            records_most(swept, "throughput") > WIDE_RANGE * records_least(swept, "throughput");
        bool log_x = !sweep->linear && records_most(swept, sweep->field) >=
                                           WIDE_RANGE * MAX(1, records_least(swept, sweep->field));
        g_autofree char *x_axis = g_strconcat(sweep->axis, log_x ? ", log scale" : "", NULL);
        draw_curves(
            page,
            (ChartStyle){.kind = CHART_LINES,
                         .name = sweep->name,
                         .title = sweep->title,
                         .subtitle = subtitle,
                         .x_axis = x_axis,
                         .log_x = log_x,
                         .log_value = log,
                         .value_axis = log ? "entries a second (log scale)" : "entries a second"},
            swept, trace_throughput, sweep);
    }
}

void draw_sweeps(Page *page, const json_t *records, const json_t *timings)
{
    for (size_t i = 0; i < G_N_ELEMENTS(SWEEPS); i++)
        if (records_variety(timings, SWEEPS[i].field) > 1)
            draw_sweep(page, records, timings, &SWEEPS[i]);
}
