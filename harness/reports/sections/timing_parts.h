/* What the sections on timed runs share. `timings` are those of reports/analysis/timings.h. */
#pragma once

#include "reports/analysis/timings.h"
#include "reports/page/exhibit.h"

/* A table whose first columns name a configuration, followed by the NULL-ended `headings`. */
Table *timing_table_new(const json_t *timings, const char *const *headings);
void timing_table_start_row(Table *table, const json_t *timing);

/* Adds the points of one timing to a chart of curves. `curve` has their series and colour. */
typedef void CurveTracer(Chart *chart, const json_t *timing, ChartPoint curve, const void *context);

/* A curve for each lock and fence, over as many figures as it takes to keep colours apart. */
void draw_curves(Page *page, ChartStyle style, const json_t *timings, CurveTracer *trace,
                 const void *context);

/* Throughput against threads, and against each part of the workload that was swept. */
void draw_sweeps(Page *page, const json_t *records, const json_t *timings);
