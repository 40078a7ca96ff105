/* What the parts of the litmus parser share. Errors go to the scanner. */
#pragma once

#include "isa/assembler.h"
#include "litmus/load/parse.h"

struct Parser {
    Scanner scanner;
    Test *test;
    const LoadOptions *options;
    int thread_lines[TEST_THREAD_LIMIT]; /* where the initial state names each thread, or 0 */
};

/* The sections of a file, in order. */
void parse_initial_state(Parser *parser);
void parse_thread_table(Parser *parser);
void parse_c_threads(Parser *parser);
void parse_final_condition(Parser *parser);

bool at_final_condition(const Parser *parser);

bool at_type(const Scanner *scanner);
Type parse_type(Scanner *scanner);

/* A number, or the address of a location: `x`, `&x`, `t[1]`. */
uint64_t parse_value(Parser *parser);

/* Whether a thread's register comes next, as in `0:rax` or `P0:r1`. */
bool at_register(const Parser *parser);

/* Reads one, and returns its variable. */
int parse_register(Parser *parser, int *thread);

/* Reads the `P0` that heads the next thread, and returns that thread. */
ThreadCode *parse_thread_name(Parser *parser);

/* Finds or adds one. At the limit it fails the scanner, and still returns a valid index. */
int parser_location(Parser *parser, const Token *name);

Assembler parser_assembler(Parser *parser, ThreadCode *code);
