#pragma once

#include "isa/x86/x86.h"

#define X86_FLAGS FLAGS_VARIABLE
