#include "manual.h"

#include <string.h>

const char INTRODUCTION[] =
    "Fenceline runs locks and litmus tests on this CPU, with and without fences, and explores the "
    "same files under memory models. Names ignore letter case. Tables "
    "and records go to standard output, and progress and warnings to standard error. A lock file "
    "is compiled and runs as native code, with your rights.";

static const Placeholder FENCES[] = {
    {"as-written", "The source unchanged"},
    {"none", "Every fence removed and every order relaxed. The compiler keeps program order, so "
             "only the CPU reorders"},
    {"acqrel", "Sequentially consistent fences and accesses weakened to acquire and release (locks "
               "and C tests)"},
    {"seqcst", "Every atomic access sequentially consistent (locks and C tests)"},
    {"mfence", "Full fences issued as the mfence instruction (locks, on x86)"},
    {"plain", "Atomics become ordinary variables, so the compiler reorders and hoists too (locks)"},
    {"full", "A full fence between every two accesses of a thread (litmus tests)"},
    {NULL, NULL},
};

static const Placeholder EXIT_CODES[] = {
    {"0", "It ran, and nothing contradicts what is expected. A fence-less Peterson that fails is "
          "expected"},
    {"1", "Something does: your lock fails as written, a lock listed as correct fails, or the "
          "hardware shows a forbidden state"},
    {"2", "Bad usage or input. One bad file among many is reported, and the rest still run"},
    {NULL, NULL},
};

static const Placeholder ENVIRONMENT[] = {
    {"FENCELINE_CC", "The compiler for locks and tests. Without it, the first of gcc, cc and clang "
                     "on PATH"},
    {"NO_COLOR", "Turns colour off"},
    {"XDG_CACHE_HOME", "Its folder fenceline holds what has been compiled, and is safe to delete "
                       "between runs. Without it, ~/.cache"},
    {"XDG_DATA_HOME", "Its folder fenceline/results takes a run that has no --out, when ./results "
                      "cannot be written. Without it, ~/.local/share"},
    {NULL, NULL},
};

const Glossary GLOSSARIES[] = {
    {"Arguments", "word", PLACEHOLDERS},
    {"Values of --fence", "value", FENCES},
    {"Exit status", "code", EXIT_CODES},
    {"Environment", "variable", ENVIRONMENT},
    {NULL, NULL, NULL},
};

static const struct {
    const char *name;
    void (*write)(void);
} FORMS[] = {{"man", write_man_page},
             {"markdown", write_markdown},
             {"bash", write_bash_completion},
             {"zsh", write_zsh_completion}};

int main(int argc, char **argv)
{
    for (size_t i = 0; i < G_N_ELEMENTS(FORMS) && argc == 2; i++) {
        if (strcmp(argv[1], FORMS[i].name) == 0) {
            FORMS[i].write();
            return fflush(stdout) == 0 && !ferror(stdout) ? EXIT_SUCCESS : EXIT_FAILURE;
        }
    }
    fprintf(stderr, "usage: %s man|markdown|bash|zsh\n", argv[0]);
    return EXIT_FAILURE;
}
