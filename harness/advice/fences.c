#include "advice/fences.h"

void fences_start_record(json_t *record)
{
    static const char *const FIELDS[] = {"sets",  "places", "unneeded", "unneeded_places",
                                         "lines", "reason", "bounds",   "error"};
    for (size_t i = 0; i < G_N_ELEMENTS(FIELDS); i++)
        json_object_set_new(record, FIELDS[i], json_null());
}

bool fences_fit(const Sources *sources, const GArray *points, GError **error)
{
    return points->len <= PLACE_SET_LIMIT ||
           fail(error, "%s: more than %d lines of it and its headers could take a fence",
                sources_file(sources, 0)->path, PLACE_SET_LIMIT);
}

/* A brace alone says little, so the line before it follows as a comment. */
static json_t *quote_line(const Sources *sources, guint file, int line)
{
    g_autofree char *text = sources_line(sources, file, line);
    g_autofree char *before = sources_line(sources, file, line - 1);
    if (strcmp(text, "{") == 0 && *before != '\0')
        return json_sprintf("{ /* after %s */", before);
    return json_text(text);
}

/* "lines" is by number alone, so the subject's own file has the first claim to an entry. */
static void add_place(const Sources *sources, guint file, int line, json_t *numbers, json_t *places,
                      json_t *lines)
{
    g_autofree char *key = g_strdup_printf("%d", line);
    json_t *source = quote_line(sources, file, line);
    if (file == 0 || !json_object_get(lines, key))
        json_object_set(lines, key, source);
    json_array_append_new(numbers, json_integer(line));
    json_array_append_new(places, json_pack("{so si so}", "file",
                                            json_text(sources_file(sources, file)->path), "line",
                                            line, "source", source));
}

static json_t *set_array(json_t *record, const char *key)
{
    json_t *array = json_array();
    json_object_set_new(record, key, array);
    return array;
}

static void describe_sets(const FencesTask *task, const GArray *working, json_t *record)
{
    json_t *sets = set_array(record, "sets");
    json_t *all_places = set_array(record, "places");
    for (guint i = 0; i < working->len; i++) {
        json_t *numbers = json_array();
        json_t *places = json_array();
        FOR_EACH_PLACE (place, &g_array_index(working, PlaceSet, i)) {
            const FencePoint *point = &g_array_index(task->points, FencePoint, place);
            add_place(task->sources, point->file, point->line, numbers, places,
                      json_object_get(record, "lines"));
        }
        json_array_append_new(sets, numbers);
        json_array_append_new(all_places, places);
    }
    record_set_flag(record, "has_more_sets", working->len == FENCE_SETS_LIMIT);
}

/* Takes the subject's own fences away one after another, so that those named can all go together.
 */
static void find_unneeded(const FencesTask *task, const PlaceSet *added, json_t *record)
{
    g_autoptr(json_t) numbers = json_array();
    g_autoptr(json_t) places = json_array();
    PlaceSet removed = {{0}};
    for (guint i = 0; i < task->own->len && i < PLACE_SET_LIMIT; i++) {
        const OwnFence *fence = &g_array_index(task->own, OwnFence, i);
        PlaceSet more = removed;
        PlaceSet ignored = {{0}};
        place_set_add(&more, i);
        AdviceVerdict verdict = task->ask(task->context, added, &more, &ignored);
        if (verdict == ADVICE_UNDECIDED)
            return;
        if (verdict == ADVICE_FAILS)
            continue;
        removed = more;
        add_place(task->sources, fence->file, fence->line, numbers, places,
                  json_object_get(record, "lines"));
    }
    json_object_set(record, "unneeded", numbers);
    json_object_set(record, "unneeded_places", places);
}

static AdviceVerdict ask_with_own_fences(void *context, const PlaceSet *fenced, PlaceSet *blamed)
{
    const FencesTask *task = context;
    return task->ask(task->context, fenced, &(PlaceSet){{0}}, blamed);
}

void fences_advise(const FencesTask *task, json_t *record)
{
    FencesTask asked = *task;
    json_object_set_new(record, "lines", json_object());
    g_autoptr(GArray) working =
        fence_sets_find(&task->candidates, NULL, ask_with_own_fences, &asked);
    if (!working)
        return;
    describe_sets(task, working, record);
    g_autoptr(json_t) bounds = json_incref(json_object_get(record, "bounds"));
    if (working->len > 0)
        find_unneeded(task, &g_array_index(working, PlaceSet, 0), record);
    else
        record_set_text(record, "reason",
                        task->fails_in_order(task->context)
                            ? "it fails even under sc, where nothing is reordered"
                            : "it fails even with a fence after every line; one may be needed "
                              "inside a line, so give each statement and brace a line of its own");
    json_object_set(record, "bounds", bounds);
}

void fences_splice(const Sources *sources, const json_t *places, const char *statement,
                   GArray *splices)
{
    g_autoptr(GArray) points = fence_points_find(sources);
    for (size_t i = 0; i < json_array_size(places); i++) {
        const json_t *place = json_array_get(places, i);
        int file = sources_find(sources, record_text(place, "file"));
        for (guint j = 0; j < points->len; j++) {
            const FencePoint *point = &g_array_index(points, FencePoint, j);
            if ((int)point->file == file && point->line == record_number(place, "line"))
                splices_add(splices, point->file, point->offset, 0, " %s", statement);
        }
    }
}
