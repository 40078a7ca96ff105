#include "cli/scenario/proofs.h"

#include "base/strings.h"
#include "scenario/proof.h"

bool is_proof(const char *typed)
{
    return names_scenario(typed) && !is_source_file(typed) &&
           !g_file_test(typed, G_FILE_TEST_EXISTS);
}

GPtrArray *proofs_expanded(const GPtrArray *operands)
{
    GPtrArray *expanded = g_ptr_array_new_with_free_func(g_free);
    for (guint i = 0; i < operands->len; i++) {
        char *typed = operands->pdata[i];
        g_auto(GStrv) names =
            is_proof(typed) ? proof_names(typed) : g_strdupv((char *[]){typed, NULL});
        for (char **name = names; *name; name++)
            strings_add_once(expanded, *name);
    }
    return expanded;
}

ProgramSource *program_or_proof_load(const char *typed, const BuildOptions *options, GError **error)
{
    Proof proof;
    if (!is_proof(typed))
        return program_source_load(typed, options, error);
    if (!proof_find(typed, &proof, error))
        return NULL;
    ProgramSource source = {proof_name(proof), proof_name(proof), proof_text(proof),
                            build_options_new()};
    return g_memdup2(&source, sizeof source);
}

void proof_complete(const ProgramSource *source, json_t *record)
{
    Proof proof;
    if (is_proof(source->file) && proof_find(source->file, &proof, NULL))
        proof_describe(proof, record);
}
