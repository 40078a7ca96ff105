/* What the parts of the litmus parser share. Errors go to the scanner. */
#pragma once

#include "litmus/load/scanner.h"
#include "litmus/load/test.h"

typedef struct {
    Scanner scanner;
    Test *test;
    int thread_lines[TEST_THREAD_LIMIT]; /* where the initial state names each thread, or 0 */
} Parser;

/* The sections of a file, in order. */
void parse_initial_state(Parser *parser);
void parse_x86_threads(Parser *parser);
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

/* These find or add. At a limit they fail the scanner, and still return an index that is valid. */
int parser_location(Parser *parser, const Token *name);
int parser_variable(Parser *parser, ThreadCode *program, const char *name);
int parser_temporary(Parser *parser, ThreadCode *program, int number);

/* Adds an op to the statement that will be added next. */
void parser_add_op(Parser *parser, ThreadCode *program, Op op);
void parser_add_statement(Parser *parser, ThreadCode *program, Statement statement);
