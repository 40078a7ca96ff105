#include "litmus/load/c_thread.h"

void c_add(CThread *thread, Op op)
{
    asm_add(&thread->assembler, op);
}

COperand c_number(uint64_t number)
{
    bool fits = int_convert(number, TYPE_INT) == number;
    return (COperand){OPERAND_VALUE, constant(number), {fits ? TYPE_INT : TYPE_WORD, 0}};
}

COperand c_temporary(CThread *thread, Type type)
{
    int index = asm_temporary(&thread->assembler);
    thread->code->variables[index].type = (Type){TYPE_WORD, 0};
    return (COperand){OPERAND_VALUE, variable(index), type};
}

COperand c_read(CThread *thread, COperand operand)
{
    if (operand.kind != OPERAND_POINTEE)
        return operand;
    COperand loaded = c_temporary(thread, operand.type);
    c_add(thread, (Op){DO_LOAD, .type = type_stored(operand.type), .address = operand.value,
                       .result = (int)loaded.value.number});
    return loaded;
}

Value c_value(CThread *thread, COperand operand)
{
    thread->parser->test->has_pointers |= operand.kind == OPERAND_LOCATION;
    return c_read(thread, operand).value;
}

/* Threads may disagree about a location's type, and then the location's own decides. */
COperand c_pointee(CThread *thread, COperand pointer)
{
    pointer = c_read(thread, pointer);
    Type type = {pointer.type.base, MAX(pointer.type.stars - 1, 0)};
    if (pointer.type.stars == 0)
        type.base = TYPE_INT;
    if (pointer.kind == OPERAND_LOCATION) {
        const Test *test = thread->parser->test;
        IntType declared = test->locations[address_location(pointer.value.number)].type;
        if (type.stars == 0 || declared.size != 8)
            type = (Type){declared, 0};
    }
    return (COperand){OPERAND_POINTEE, pointer.value, type};
}

static IntType promoted(Type type)
{
    IntType stored = type_stored(type);
    return stored.size < 4 ? TYPE_INT : stored;
}

/* C's usual arithmetic conversions. */
static IntType common_type(Type left_type, Operator operation, Type right_type)
{
    IntType left = promoted(left_type);
    IntType right = promoted(right_type);
    if (operation == OPERATOR_SHIFT_LEFT || operation == OPERATOR_SHIFT_RIGHT)
        return left;
    if (left.size != right.size)
        return left.size > right.size ? left : right;
    return (IntType){left.size, left.is_signed && right.is_signed};
}

static COperand compute_as(CThread *thread, Type type, IntType width, COperand left,
                           Operator operation, COperand right)
{
    COperand result = c_temporary(thread, type);
    c_add(thread, (Op){DO_COMPUTE, operation, width, .left = c_value(thread, left),
                       .right = c_value(thread, right), .result = (int)result.value.number});
    return result;
}

static COperand move_pointer(CThread *thread, COperand pointer, Operator operation, COperand count)
{
    uint64_t size = (uint64_t)type_stored(c_pointee(thread, pointer).type).size;
    if (pointer.kind == OPERAND_LOCATION && operation == OPERATOR_ADD && !count.value.is_variable &&
        count.value.number < LOCATION_SIZE_LIMIT &&
        address_offset(pointer.value.number) < LOCATION_SIZE_LIMIT) {
        pointer.value.number += count.value.number * size;
        return pointer;
    }
    Type word = {TYPE_WORD, 0};
    count = compute_as(thread, word, TYPE_WORD, count, OPERATOR_MULTIPLY, c_number(size));
    return compute_as(thread, pointer.type, TYPE_WORD, pointer, operation, count);
}

COperand c_compute(CThread *thread, COperand left, Operator operation, COperand right)
{
    left = c_read(thread, left);
    right = c_read(thread, right);
    if (operation == OPERATOR_ADD && left.type.stars == 0 && right.type.stars > 0)
        return move_pointer(thread, right, operation, left);
    if ((operation == OPERATOR_ADD || operation == OPERATOR_SUBTRACT) && left.type.stars > 0 &&
        right.type.stars == 0)
        return move_pointer(thread, left, operation, right);
    IntType width = common_type(left.type, operation, right.type);
    bool compares = operator_compares(operation);
    return compute_as(thread, (Type){compares ? TYPE_INT : width, 0}, width, left, operation,
                      right);
}

COperand c_convert(CThread *thread, COperand operand, Type type)
{
    operand = c_read(thread, operand);
    if (operand.kind == OPERAND_LOCATION && type.stars > 0)
        return (COperand){OPERAND_LOCATION, operand.value, type};
    return compute_as(thread, type, type_stored(type), c_number(0), OPERATOR_RIGHT, operand);
}

void c_assign(CThread *thread, COperand place, COperand operand)
{
    Value value = c_value(thread, operand);
    IntType type = type_stored(place.type);
    if (place.kind == OPERAND_POINTEE)
        c_add(thread, (Op){DO_STORE, .type = type, .address = place.value, .right = value});
    else if (place.kind == OPERAND_VARIABLE)
        c_add(thread, (Op){DO_COMPUTE, OPERATOR_RIGHT, type, .right = value,
                           .result = (int)place.value.number});
    else
        scan_fail(thread->scanner, thread->scanner->token.line,
                  "only a local variable or *pointer can be assigned to");
}

int c_new_label(CThread *thread)
{
    return thread->code->label_count++;
}

void c_place_label(CThread *thread, int label)
{
    c_add(thread, (Op){DO_LABEL, .target = label});
}

void c_jump(CThread *thread, int label)
{
    c_add(thread, (Op){DO_BRANCH, .left = constant(1), .target = label});
}

void c_jump_if(CThread *thread, Value condition, int label, int join)
{
    c_add(thread, (Op){DO_BRANCH, .left = condition, .target = label, .control = CONTROL_TO_JOIN,
                       .join = join});
}

void c_jump_unless(CThread *thread, COperand condition, int label, int join)
{
    COperand is_false = c_compute(thread, condition, OPERATOR_EQUAL, c_number(0));
    c_jump_if(thread, is_false.value, label, join);
}
