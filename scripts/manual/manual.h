/* The build's own program that writes the manual and the completions from the Command tables. */
#pragma once

#include "cli/commands.h"
#include "cli/options/help.h"

/* Each prints one whole file. */
void write_man_page(void);
void write_markdown(void);
void write_bash_completion(void);
void write_zsh_completion(void);

/* A section of terms and their meanings that follows the commands. */
typedef struct {
    const char *title;
    const char *term;
    const Placeholder *entries; /* ended by a NULL word */
} Glossary;

/* Ended by a NULL title. */
extern const Glossary GLOSSARIES[];
extern const char INTRODUCTION[];
