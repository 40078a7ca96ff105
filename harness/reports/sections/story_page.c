/* The story's numbers at a glance, and then its four steps. */
#include "reports/page/exhibit.h"
#include "reports/page/stepper.h"
#include "reports/sections/litmus_tests.h"
#include "reports/sections/sections.h"
#include "reports/study/story.h"

static void add_card(Page *page, bool notable, const char *subject, const char *number,
                     const char *meaning)
{
    page_html(page, "<div class=\"card%s\">%s<b>%s</b>%s</div>\n", notable ? " notable" : "",
              subject, number, meaning);
}

static void add_tally_card(Page *page, const char *subject, Tally tally, const char *tries,
                           const char *event)
{
    if (!(tally.tries > 0))
        return;
    g_autofree char *meaning =
        g_strdup_printf("of %s %s %s", show_rounded(tally.tries).text, tries, event);
    add_card(page, tally.failed, subject,
             tally.hits > 0 ? show_share(tally.hits, tally.tries).text : "0", meaning);
}

static void add_cards(Page *page, const Story *story)
{
    page_html(page, "<div class=\"cards\">\n");
    add_tally_card(page, "Store-buffering test", story->test_bare, "runs", "were reordered");
    add_tally_card(page, "Peterson, no fences", story->lock_bare, "entries", "overlapped another");
    add_tally_card(page, "Peterson, fenced", story->lock_fenced, "entries", "overlapped another");
    double added = story->alone.fenced - story->alone.bare;
    g_autofree char *price = g_strconcat("+", show_duration(added / 1e9).text, NULL);
    if (added > 0)
        add_card(page, false, "Price of its fences", price, "an entry, for a thread alone");
    page_html(page, "</div>\n");
}

/* Takes the passage; in place of one that is NULL it says what would measure it. */
static void add_passage(Page *page, char *passage, const char *absent)
{
    page_take_paragraph(page, passage ? passage : prose(absent));
}

static void show_reordering(Page *page, const json_t *records, const Story *story)
{
    g_autoptr(json_t) runs =
        records_where(records, "kind", "litmus", "name", "SB", "file", "", "log", "");
    page_heading(page, story->test_bare.failed ? "1. This CPU lets a load pass a store"
                                               : "1. Can a load pass a store?");
    page_prose(page, "story-test");
    page_test_program(page, records_first(runs, "fence", "none"));
    add_passage(page, story_reordering(story), "test-absent");
    page_test_states(page, runs);
}

static void show_failure(Page *page, const json_t *records, const Story *story)
{
    page_heading(page, story->lock_bare.failed
                           ? "2. Peterson's entry is that test, so the lock fails"
                           : "2. Peterson's entry is that test");
    page_prose(page, "story-lock");
    add_passage(page, story_failure(story), "lock-absent");
    const json_t *check = records_first(records, "kind", "check", "name", "peterson", "file", "",
                                        "fence", "none", "model", "tso");
    if (execution_of(check)) {
        page_prose(page, "story-execution");
        page_stepper(page, check, true);
    }
}

static void show_repair(Page *page, const Story *story)
{
    bool ended = story->lock_bare.failed && tally_outcome(story->lock_fenced).tone == TONE_GOOD;
    page_heading(page, ended ? "3. A fence ends it" : "3. With fences");
    page_prose(page, "story-fence");
    add_passage(page, story_repair(story), "repair-absent");
    char *fewest = story_fewest_fences(story);
    if (fewest)
        page_take_paragraph(page, fewest);
}

void section_story(Page *page, const json_t *records)
{
    if (!story_applies(records))
        return;
    Story story = story_read(records);
    add_cards(page, &story);
    draw_headline_violations(page, records);
    page_section(page, "Why Peterson's lock needs a fence");
    show_reordering(page, records, &story);
    show_failure(page, records, &story);
    show_repair(page, &story);
    page_heading(page, "4. The price");
    add_passage(page, story_price(&story), "price-absent");
    draw_fence_price(page, records);
}
