#include "base/units.h"
#include "cli/commands.h"
#include "cli/litmus/generated_files.h"
#include "cli/litmus/survey_sources.h"
#include "cli/options/models.h"
#include "litmus/generate/between.h"
#include "litmus/generate/naming.h"
#include "machine/arch.h"
#include "reports/litmus/common.h"

enum { SIZE_LIMIT = 16, SEARCHED_SIZE = 8, TEST_COUNT_LIMIT = 200000 };

static bool add_one(GeneratedFiles *files, const Args *args, const Cycle *cycle, json_t *facts,
                    GError **error)
{
    return generated_add(files, cycle, args_text(args, "name"), facts, error) &&
           generated_finish(files, false, error);
}

static bool generate_cycle(GeneratedFiles *files, const Args *args, const Target *target,
                           GError **error)
{
    g_autoptr(GString) text = g_string_new(NULL);
    for (guint i = 0; i < args->operands->len; i++)
        g_string_append_printf(text, "%s ", (const char *)args->operands->pdata[i]);
    Cycle cycle;
    if (!cycle_parse(target, text->str, &cycle, error))
        return false;
    cycle_normalise(&cycle);
    return add_one(files, args, &cycle, NULL, error);
}

typedef struct {
    GeneratedFiles *files; /* NULL to count only */
    size_t count;
    GError *error;
} Listing;

static bool list_cycle(void *context, const Cycle *cycle)
{
    Listing *listing = context;
    if (listing->files == NULL)
        return ++listing->count <= TEST_COUNT_LIMIT;
    return !generated_is_possible(cycle) ||
           generated_add(listing->files, cycle, NULL, NULL, &listing->error);
}

static bool list_cycles(const Vocabulary *vocabulary, int size_limit, Listing *listing)
{
    for (int size = 1; size <= size_limit; size++)
        if (!cycles_of_size(vocabulary, size, list_cycle, listing))
            return false;
    return true;
}

static bool generate_all(GeneratedFiles *files, const Vocabulary *vocabulary, int size,
                         GError **error)
{
    Listing listing = {0};
    if (!list_cycles(vocabulary, size, &listing))
        return fail(error,
                    "that is more than the limit of %s tests; narrow it with --edges, "
                    "--threads or a smaller --size",
                    format_count(TEST_COUNT_LIMIT).text);
    if (listing.count == 0)
        return fail(error, "these edges make no cycle of size %d or less", size);
    listing.files = files;
    if (list_cycles(vocabulary, size, &listing))
        return generated_finish(files, true, error);
    g_propagate_error(error, listing.error);
    return false;
}

static void tell_search(const Difference *difference, const Model models[2], FILE *stream)
{
    if (difference->found)
        print_line(stream, TONE_PLAIN,
                   "%s allows this outcome and %s forbids it. They agree on every "
                   "cycle of up to %d edges and marks.",
                   model_name(difference->allowing), model_name(difference->forbidding),
                   difference->exhausted);
    else
        print_line(
            stream, TONE_NOTABLE,
            "No difference found: %s and %s agree on every cycle of up to "
            "%d edges and marks (%s tests tried). A larger one, or other --edges, may still tell "
            "them apart.",
            model_name(models[0]), model_name(models[1]), difference->exhausted,
            format_count(difference->tried).text);
    if (difference->undecided > 0)
        print_line(stream, TONE_NOTABLE, "That leaves out %zu tests that were undecided.",
                   difference->undecided);
}

static bool generate_between(Session *session, GeneratedFiles *files, const Args *args,
                             const Vocabulary *vocabulary, int size, GError **error)
{
    ModelList list = {0};
    double seconds = 0;
    Difference difference;
    if (!args_models(args, "between", &list, error) ||
        !args_duration(args, "time", &seconds, error))
        return false;
    if (list.count != 2)
        return fail(error, "--between takes two different models, as in tso,pso");
    if (!difference_find(vocabulary, list.models, size, seconds, &difference, error))
        return false;
    g_autoptr(json_t) facts =
        json_pack("{s:b, s:s?, s:s?, s:i, s:I, s:I}", "found", difference.found, "allowed_by",
                  difference.found ? model_name(difference.allowing) : NULL, "forbidden_by",
                  difference.found ? model_name(difference.forbidding) : NULL, "agree_up_to",
                  difference.exhausted, "tried", (json_int_t)difference.tried, "left_undecided",
                  (json_int_t)difference.undecided);
    if (difference.found && !add_one(files, args, &difference.cycle, facts, error))
        return false;
    fflush(stdout);
    tell_search(&difference, list.models,
                difference.found || !session_prints(session) ? stderr : stdout);
    if (difference.found)
        return true;
    json_t *record = record_new("generate", NULL, NULL);
    json_object_set_new(record, "name", json_null());
    json_object_update(record, facts);
    return session_emit(session, NULL, record, error);
}

static void list_vocabulary(const Target *target, FILE *stream)
{
    fputs(
        "Communication   Rfe Rfi Fre Fri Coe Coi (e: to another thread, i: within one)\n"
        "Program order   Po[ds][RW][RW] (d: to another location, s: to the same)\nFences         ",
        stream);
    for (const NamedBarrier *row = target->barriers; row->name; row++)
        fprintf(stream, " %s", row->name);
    fputs(", each followed by [ds][RW][RW]\nDependencies   ", stream);
    for (const Dependency *row = target->dependencies; row->name; row++)
        fprintf(stream, " Dp%s[ds]%s", row->name, row->feeds == FEEDS_DATA ? "W" : "[RW]");
    fputs(target->dependencies->name ? "\nAtomic updates " : " none\nAtomic updates ", stream);
    for (const NamedUpdate *row = target->updates; row->name; row++)
        fprintf(stream, " %s", row->name);
    fputs("\nMarks          ", stream);
    for (const Mark *row = target->marks; row->name; row++)
        fprintf(stream, " %s", row->name);
    fputs(", each between the two edges of its access\n", stream);
}

static bool check_usage(const Args *args, GError **error)
{
    bool searches = args_given(args, "between");
    bool lists = args_given(args, "size") && !searches;
    if (args->operands->len > 0 && (searches || lists || args_given(args, "edges")))
        return fail(error, "give the edges of one cycle, or else --size or --between");
    if (args->operands->len == 0 && !searches && !lists)
        return fail(error,
                    "generate needs a cycle such as `PodWR Fre PodWR Fre`, --size or --between");
    if (lists && args_given(args, "name"))
        return fail(error, "--name is for one test, and --size makes many");
    return !lists || args_given(args, "out") || args_given(args, "json") ||
           fail(error, "--size needs --out, the folder to write the tests to");
}

static bool run_generate(Session *session, const Args *args, GError **error)
{
    const Target *target = args_target(args, ARCH_NAME, error);
    if (target != NULL && args_given(args, "list")) {
        list_vocabulary(target, session_prints(session) ? stdout : stderr);
        return true;
    }
    uint64_t size = SEARCHED_SIZE;
    uint64_t threads = CYCLE_LIMIT;
    g_auto(Vocabulary) vocabulary = {0};
    if (target == NULL || !check_usage(args, error) ||
        !args_count(args, "size", 2, SIZE_LIMIT, &size, error) ||
        !args_count(args, "threads", 1, CYCLE_LIMIT, &threads, error) ||
        !vocabulary_read(target, args_text(args, "edges"), &vocabulary, error))
        return false;
    vocabulary.thread_limit = (int)threads;
    g_auto(GeneratedFiles) files = generated_begin(session, args_text(args, "out"));
    if (args_given(args, "between"))
        return generate_between(session, &files, args, &vocabulary, (int)size, error);
    return args_given(args, "size") ? generate_all(&files, &vocabulary, (int)size, error)
                                    : generate_cycle(&files, args, target, error);
}

static const Flag FLAGS[] = {
    ARCH_FLAG("The language of the tests, if not this CPU's"),
    {"size", "N", "Make every cycle of up to N edges and marks; with --between, look that far",
     NULL, NULL},
    {"between", "LIST", "Find a smallest test that tells these two models apart", NULL,
     MODEL_NAMES},
    {"edges", "LIST", "The edges and marks to make cycles of, with * for any letters", NULL, NULL},
    {"threads", "N", "The most threads that those cycles may have", NULL, NULL},
    {"time", "DURATION", "The longest that --between looks", "10s", NULL},
    {"name", "TEXT", "What to call the one test, if not by its usual name", NULL, NULL},
    {"out", "DIR", "Write a file for each test there", NULL, NULL},
    {"list", NULL, "Name the architecture's edges and marks", NULL, NULL},
    {0},
};

const Command COMMAND_GENERATE = {
    .name = "generate",
    .operands = "[EDGE...]",
    .summary = "Make litmus tests from cycles of edges, or one that tells two models apart",
    .kind = COMMAND_READS,
    .flags = FLAGS,
    .examples =
        (const char *const[]){"fenceline generate --arch aarch64 DMB.SYdWW Rfe DpAddrdR Fre",
                              "fenceline generate --arch x86_64 --size 6 --out tests",
                              "fenceline generate --arch x86_64 --between tso,mine.cat", NULL},
    .run = run_generate,
};
