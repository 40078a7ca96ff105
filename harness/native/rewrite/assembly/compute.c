/* The arithmetic that translated assembly calls, which is the arithmetic of litmus tests. */
#include "isa/value.h"
#include "native/probe/internal.h"

uint64_t HOOK(fenceline_compute)(int operation, uint64_t left, uint64_t right, int size, int sign)
{
    return operator_apply((Operator)operation, left, right, (IntType){size, sign != 0});
}

uint64_t HOOK(fenceline_flags)(int operation, uint64_t left, uint64_t right, int size, int sign)
{
    return operator_flags((Operator)operation, left, right, (IntType){size, sign != 0});
}
