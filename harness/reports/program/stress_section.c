/* Programs on the hardware, beside what this CPU's model allows. */
#include "reports/analysis/select.h"
#include "reports/page/exhibit.h"
#include "reports/program/stress_text.h"
#include "reports/sections/sections.h"

void section_stress(Page *page, const json_t *records)
{
    g_autoptr(json_t) trials = records_where(records, "kind", "stress");
    if (json_array_size(trials) == 0)
        return;
    g_autoptr(Table) table = stress_table(trials);
    page_section(page, "Programs under stress");
    exhibit_table(page, "stress", table, prose("stress"));
    FOR_EACH (trial, trials) {
        g_autofree char *details = stress_details(trial);
        if (*details)
            page_html(page, "<p><b>%s</b>, fence %s</p>\n<pre>%s</pre>\n", record_subject(trial),
                      record_text(trial, "fence"), details);
    }
}
