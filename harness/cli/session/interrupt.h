/* What Ctrl-C says before it ends the program. */
#pragma once

/* From now on, SIGINT and SIGTERM first tell where the records are and how to finish the run. */
void interrupt_points_to(const char *command, const char *folder);
