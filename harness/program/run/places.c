#include "program/run/places.h"

#include "base/strings.h"
#include "base/text.h"
#include "native/symbols/lines.h"

static json_t *quote_line(SourceLine at)
{
    g_autofree char *text = at.file ? text_read(at.file, NULL) : NULL;
    g_autofree char *line = stripped_line(text, at.line);
    return json_text(line);
}

static json_t *describe(const Place *place, Lines *lines)
{
    SourceLine at = {0};
    g_autofree char *call = g_strndup(place->call, sizeof place->call);
    for (int i = 0; i < PLACE_DEPTH && place->returns[i] != 0 && !at.file; i++)
        at = lines_find(lines, place->returns[i] - 1);
    return json_pack("{si so so so so}", "thread", place->thread, "waits_in",
                     json_text(*call ? call : NULL), "file", json_text(at.file), "line",
                     at.file ? json_integer(at.line) : json_null(), "source", quote_line(at));
}

static int by_thread(const void *left, const void *right)
{
    return ((const Place *)left)->thread - ((const Place *)right)->thread;
}

json_t *places_of(const Fault *fault, const char *executable)
{
    g_autoptr(Lines) lines = lines_open(executable);
    Fault sorted = *fault;
    size_t count = (size_t)CLAMP(fault->place_count, 0, FAULT_THREAD_LIMIT);
    json_t *places = json_array();
    qsort(sorted.places, count, sizeof(Place), by_thread);
    for (size_t i = 0; i < count; i++)
        json_array_append_new(places, describe(&sorted.places[i], lines));
    return places;
}
