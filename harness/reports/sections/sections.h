/* The parts of the report. Each is given one machine's records, of every kind, as a JSON array,
 * and adds nothing to the page when there are none for it. */
#pragma once

#include "records/record.h"
#include "reports/page/page.h"

void section_story(Page *page, const json_t *records);
void section_violations(Page *page, const json_t *records);
void section_verdicts(Page *page, const json_t *records);
void section_counterexamples(Page *page, const json_t *records);
void section_programs(Page *page, const json_t *records);
void section_stress(Page *page, const json_t *records);
void section_fence_sets(Page *page, const json_t *records);
void section_litmus(Page *page, const json_t *records);
void section_survey(Page *page, const json_t *records);
void section_throughput(Page *page, const json_t *records);
void section_waiting(Page *page, const json_t *records);
void section_counters(Page *page, const json_t *records);
void section_apps(Page *page, const json_t *records);
void section_scenarios(Page *page, const json_t *records);
void section_hardware(Page *page, const json_t *records);

/* The figures that the story shows, or else their own sections. */
void draw_headline_violations(Page *page, const json_t *records);
void draw_fence_price(Page *page, const json_t *records);

/* These have a column for each of the Machine pointers. */
void section_setting(Page *page, const GPtrArray *machines);
void section_side_by_side(Page *page, const GPtrArray *machines);
