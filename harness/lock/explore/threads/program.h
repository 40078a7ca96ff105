#pragma once

#include "lock/explore/threads/tables.h"
