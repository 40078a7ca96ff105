#pragma once

#include "litmus/load/test.h"

/* Reads a litmus file's decoded text and applies `fence` to it. Errors name `label` and a line. */
Test *test_parse(const char *label, const char *text, Fence fence, GError **error);
