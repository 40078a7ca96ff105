/* Names what an AArch64 test uses that no model here has. */
#pragma once

#include "litmus/load/parser.h"

/* Call it once the file has been read. `start` is the scanner as it stood at the initial state. If
 * the test uses page tables, memory tags or the like, the parser fails with that name, in the place
 * of the syntax error that they caused. */
void refuse_unmodelled_features(Parser *parser, Scanner start);
