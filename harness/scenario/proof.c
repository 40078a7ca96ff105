#include "scenario/proof.h"

#include "compile/cache.h"
#include "scenario/registry.h"

#define EMBEDDED "harness/scenario/embedded/"

static const Scenario *scenario_before_slash(const char *typed)
{
    g_autofree char *name = g_strndup(typed, strcspn(typed, "/"));
    return scenario_find(name, NULL);
}

bool names_scenario(const char *typed)
{
    return scenario_before_slash(typed) != NULL;
}

char *proof_name(Proof proof)
{
    return g_strconcat(proof.scenario->name, "/", proof.variant->name, NULL);
}

static GStrv names_of_variants(const Scenario *scenario)
{
    g_autoptr(GStrvBuilder) names = g_strv_builder_new();
    for (const Variant *variant = scenario->variants; variant->name; variant++) {
        g_autofree char *name = proof_name((Proof){scenario, variant});
        g_strv_builder_add(names, name);
    }
    return g_strv_builder_end(names);
}

GStrv proof_names(const char *typed)
{
    const Scenario *scenario = scenario_find(typed, NULL);
    return scenario && scenario->rounds[0] > 0 ? names_of_variants(scenario)
                                               : g_strdupv((char *[]){(char *)typed, NULL});
}

bool proof_find(const char *typed, Proof *proof, GError **error)
{
    const Scenario *scenario = scenario_before_slash(typed);
    const char *slash = strchr(typed, '/');
    g_assert(scenario);
    if (scenario->rounds[0] == 0)
        return fail(error,
                    "the fault of %s needs a timer or the scheduler's priorities, which the "
                    "checker does not model; try `fenceline scenario %s`",
                    scenario->name, scenario->name);
    for (const Variant *variant = scenario->variants; variant->name; variant++) {
        *proof = (Proof){scenario, variant};
        if (!slash || g_ascii_strcasecmp(variant->name, slash + 1) == 0)
            return true;
    }
    g_auto(GStrv) names = names_of_variants(scenario);
    g_autofree char *listed = g_strjoinv(", ", names);
    return fail(error, "%s has no variant '%s'; there are %s", scenario->name, slash + 1, listed);
}

char *proof_text(Proof proof)
{
    return g_strdup_printf("#define PROVED_VARIANT %td\n"
                           "#include <scenarios/%s.c>\n"
                           "#include <scenarios/sync/semaphore.h>\n"
                           "#include <%s>\n"
                           "#include <scenarios/sync/monitor.c>\n"
                           "#include <scenarios/sync/mailbox.c>\n"
                           "#include <" EMBEDDED "proof.c>\n",
                           proof.variant - proof.scenario->variants, proof.scenario->name,
                           proof.scenario->proves_semaphore ? "scenarios/sync/semaphore.c"
                                                            : EMBEDDED "semaphore_steps.h");
}

static bool has_thread(Proof proof, int thread)
{
    return thread < SCENARIO_THREAD_LIMIT &&
           variant_rounds(proof.scenario, proof.variant, thread) > 0;
}

/* "T1 is consumer, for 3 rounds; ..." */
static void describe_threads(Proof proof, json_t *record)
{
    g_autoptr(GString) text = g_string_new(NULL);
    json_t *rounds = json_array();
    json_t *bounds = json_object_get(record, "bounds");
    for (int i = 0; has_thread(proof, i); i++) {
        int count = variant_rounds(proof.scenario, proof.variant, i);
        json_array_append_new(rounds, json_integer(count));
        g_string_append_printf(text, "%s%d round%s of %s (T%d)", i > 0 ? ", " : "", count,
                               count > 1 ? "s" : "", proof.scenario->thread_names[i], i + 1);
    }
    if (*record_text(bounds, "text"))
        g_string_append_printf(text, "; %s", record_text(bounds, "text"));
    if (!json_is_object(bounds))
        json_object_set_new(record, "bounds", bounds = json_object());
    json_object_set_new(bounds, "rounds", rounds);
    record_set_text(bounds, "text", text->str);
}

static void replace_everywhere(json_t *value, const char *unwanted, const char *wanted)
{
    const char *key = NULL;
    size_t index = 0;
    json_t *member = NULL;
    if (json_is_string(value)) {
        g_autoptr(GString) text = g_string_new(json_string_value(value));
        if (g_string_replace(text, unwanted, wanted, 0) > 0)
            json_string_set(value, text->str);
    }
    json_object_foreach (value, key, member)
        replace_everywhere(member, unwanted, wanted);
    json_array_foreach (value, index, member)
        replace_everywhere(member, unwanted, wanted);
}

/* The compiler read the sources from the cache, which it may name from the working folder. Users
 * know them by their place in the project. */
static void shorten_paths(json_t *record)
{
    g_autofree char *cache = cache_folder(NULL);
    g_autofree char *assets = cache ? cache_assets(cache, NULL) : NULL;
    if (!assets)
        return;
    g_autofree char *folder = g_strconcat(assets, "/", NULL);
    for (const char *rest = folder; rest[1] != '\0'; rest++)
        if (rest == folder || rest[-1] == '/')
            replace_everywhere(record, rest, "");
}

/* The checker names a thread by its function, which is the same for all of them here. */
static void name_threads(Proof proof, json_t *record)
{
    for (int i = 0; has_thread(proof, i); i++) {
        g_autofree char *found = g_strdup_printf("T%d (play_thread)", i + 1);
        g_autofree char *named =
            g_strdup_printf("T%d (%s)", i + 1, proof.scenario->thread_names[i]);
        replace_everywhere(record, found, named);
    }
}

void proof_describe(Proof proof, json_t *record)
{
    shorten_paths(record);
    name_threads(proof, record);
    json_object_del(record, "file");
    record_set_text(record, "scenario", proof.scenario->name);
    record_set_text(record, "variant", proof.variant->name);
    record_set_flag(record, "repaired", proof.variant->repaired);
    describe_threads(proof, record);
    /* The program's check has already excused a failure under a weakening --fence. */
    record_set_flag(record, "unexpected",
                    proof.variant->repaired ? record_flag(record, "unexpected")
                                            : record_is(record, "verdict", "holds"));
}
