/* One invocation: where its records go, what it tells the user, and how it exits. */
#pragma once

#include "cli/options/args.h"
#include "machine/topology.h"
#include "records/record.h"

Session *session_new(const Args *args, const char *const *command_line);

/* Loads the topology, creates or resumes the run's folder and emits the machine record, as the
 * command's kind requires. A command calls it once its arguments are known to be good. */
bool session_begin(Session *session, GError **error);

/* The same for a call that measures nothing after all: it stores only when given --out. */
bool session_begin_unstored(Session *session, GError **error);

/* Makes session_topology valid early, for a command that checks its arguments against it. */
bool session_load_topology(Session *session, GError **error);

/* Writes the CSV, says where the results are, frees the session and returns the exit code. */
int session_end(Session *session);

/* These three are valid after session_begin; the topology only for a command that measures. */
const Topology *session_topology(const Session *session);
uint64_t session_seed(const Session *session);
const char *session_folder(const Session *session); /* NULL when nothing is stored */

/* A job is a unit of work that yields one record, named by a key that is the same on every run
 * of the same command line. It is wanted if it falls in this --shard and, under --resume, is not
 * done yet. Jobs whose keys agree up to the first '|' fall in the same shard. */
bool session_wants(const Session *session, const char *job);

/* Takes the record, stores it under `job` (which may be NULL) and prints it under --json. A record
 * whose "unexpected" is true makes the exit code 1; one whose "retry" is true (a fault of the
 * machine) is done again by --resume. Its `file`, and any paths in its `sources`, are hashed and
 * copied (records/sources.h). Fails when the disk is full: stop then. */
bool session_emit(Session *session, const char *job, json_t *record, GError **error);

/* Stores that a study has done all its steps. Without this, its report says "interrupted". */
bool session_mark_end(Session *session, GError **error);

/* The machine record of this part of the run. Valid after session_begin. */
const json_t *session_machine(const Session *session);

/* Every record of the run so far, resumed ones too, as a JSON array that the session owns. */
const json_t *session_records(const Session *session);

/* Whether tables and prose belong on standard output: not under --json, nor in a study's step. */
bool session_prints(const Session *session);

/* Reports and frees the error of one bad input. The rest still run, and the exit code is 2. */
void session_bad_input(Session *session, GError *error);

/* Makes the exit code 1 for a contradiction that no single record holds. */
void session_contradiction(Session *session);

/* Says each distinct warning once. */
void session_warn(Session *session, const char *format, ...) G_GNUC_PRINTF(2, 3);

/* Shows `done` of `total` on standard error. The bar is erased when done reaches total. */
void session_progress(Session *session, size_t done, size_t total, const char *label);

/* Runs another command as a step of this one, with its progress drawn between `from` and `to`. */
bool session_step(Session *session, const Args *step, double from, double to, GError **error);
