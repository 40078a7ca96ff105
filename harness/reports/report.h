/* The report of one or more runs. `records` is a JSON array in which each run's machine record
 * comes before the rest of that run. */
#pragma once

#include "records/record.h"
#include "reports/draw/figure.h"

/* Writes report.html, plots/ and tables/ into `folder`. `formats` are FigureFormat bits; SVG is
 * always drawn. Returns the warnings as a NULL-ended list for g_strfreev, or NULL on failure. */
char **report_write(const json_t *records, const char *folder, unsigned formats, GError **error);

/* The finding in a few plain sentences, a paragraph a line. The caller frees it. */
char *report_finding(const json_t *records);

/* Prints a finding to standard output, in lines that fit a terminal. */
void report_print_finding(const char *finding);

/* A sentence for each case in which the hardware did what its model rules out, as a NULL-ended list
 * for g_strfreev. The finding includes them. */
char **report_contradictions(const json_t *records);

/* The records with any second copy of a run left out. Those of several machines each gain the field
 * `machine`. The caller releases them. */
json_t *report_merged_records(const json_t *records);
