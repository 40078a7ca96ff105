/* The common kinds of figure, laid out from a list of points. */
#pragma once

#include "reports/draw/figure.h"

typedef enum {
    CHART_BARS,     /* a group of horizontal bars for each label, a bar for each series */
    CHART_LOG_BARS, /* the same on a log scale, with a place of its own for a true zero */
    CHART_DOTS,     /* a row of markers for each label: for more points than bars have room for */
    CHART_LINES,    /* a curve over x for each series */
    CHART_SCATTER,  /* labelled points */
} ChartKind;

/* The strings must outlive the chart. Units go in the axes' names. */
typedef struct {
    ChartKind kind;
    const char *name;
    const char *title;
    const char *subtitle; /* may be NULL */
    const char *value_axis;
    const char *mark_name; /* bars and dots: what the points' marks stand for */
    const char *x_axis;    /* lines and scatter only */
    double floor;          /* scatter only: the least value there can be, if not 0 */
    bool keyless;          /* the labels already tell the series apart */
    bool notes_unmeasured; /* bars only: a point whose value is NAN keeps its row and its note */
    bool log_x;
    bool log_value; /* not for bars */
} ChartStyle;

/* Labels and series appear in the order in which they are first added. The strings are copied. */
typedef struct {
    const char *label;  /* a bar's group, a scattered point's name, or the tick at a line's x */
    const char *series; /* may be NULL */
    const char *note;   /* beside a bar; NULL for its value */
    int colour;         /* a linetype of plots/style.gp; 0 to take the series' own turn */
    double x;
    double value;     /* a point whose value is NAN is left out */
    double low, high; /* a 95% interval, drawn when high > low */
    double mark;      /* a value to compare a bar with, drawn when positive */
} ChartPoint;

typedef struct {
    ChartStyle style;
    GArray *points;
    GStringChunk *strings; /* interned, so equal texts are equal pointers */
    GHashTable *shortened; /* each long text to what is shown of it */
} Chart;

Chart *chart_new(ChartStyle style);
void chart_free(Chart *chart);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Chart, chart_free)

void chart_add(Chart *chart, ChartPoint point);

/* NULL when there is no point to draw. */
Figure *chart_figure(const Chart *chart);
