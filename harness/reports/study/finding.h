/* What one machine's records come to, in a few sentences. */
#pragma once

#include "records/record.h"

/* The caller frees it. */
char *finding_headline(const json_t *records);

/* These add to `paragraphs`, an array that frees its strings. */
void finding_story(const json_t *records, GPtrArray *paragraphs);
void finding_overview(const json_t *records, GPtrArray *paragraphs);
