#include "litmus/load/c_thread.h"

#include <string.h>

enum { LEVEL_OR = 1, LEVEL_AND = 2 };

typedef struct {
    const char *symbol;
    int level;
    Operator operation;
} Infix;

static const Infix BINARY[] = {
    {"||", LEVEL_OR, OPERATOR_OR},   {"&&", LEVEL_AND, OPERATOR_AND},
    {"|", 3, OPERATOR_OR},           {"^", 4, OPERATOR_XOR},
    {"&", 5, OPERATOR_AND},          {"==", 6, OPERATOR_EQUAL},
    {"!=", 6, OPERATOR_UNEQUAL},     {"<", 7, OPERATOR_LESS},
    {"<=", 7, OPERATOR_AT_MOST},     {">", 7, OPERATOR_GREATER},
    {">=", 7, OPERATOR_AT_LEAST},    {"<<", 8, OPERATOR_SHIFT_LEFT},
    {">>", 8, OPERATOR_SHIFT_RIGHT}, {"+", 9, OPERATOR_ADD},
    {"-", 9, OPERATOR_SUBTRACT},     {"*", 10, OPERATOR_MULTIPLY},
    {"/", 10, OPERATOR_DIVIDE},      {"%", 10, OPERATOR_REMAINDER},
    {NULL, 0, OPERATOR_RIGHT},
};

static const Infix ASSIGNMENTS[] = {
    {"=", 0, OPERATOR_RIGHT},     {"+=", 0, OPERATOR_ADD},   {"-=", 0, OPERATOR_SUBTRACT},
    {"&=", 0, OPERATOR_AND},      {"|=", 0, OPERATOR_OR},    {"^=", 0, OPERATOR_XOR},
    {"*=", 0, OPERATOR_MULTIPLY}, {NULL, 0, OPERATOR_RIGHT},
};

static const Infix *infix_at(const Scanner *scanner, const Infix *table)
{
    for (; table->symbol != NULL; table++)
        if (scan_at(scanner, table->symbol))
            return table;
    return NULL;
}

static COperand parse_name(CThread *thread)
{
    Token name = scan_name(thread->scanner, "an expression");
    Test *test = thread->parser->test;
    if (scan_at(thread->scanner, "(") || scan_at(thread->scanner, "{"))
        return c_parse_call(thread, &name);
    int index = code_find_variable(thread->code, name.text);
    int location = test_find_location(test, name.text);
    if (index == NONE && location != NONE && thread->parameters[location].stars > 0)
        return (COperand){OPERAND_LOCATION, constant(location_address(location)),
                          thread->parameters[location]};
    if (index == NONE && strcmp(name.text, "NULL") == 0)
        return c_number(0);
    bool opens_assignment =
        scan_at(thread->scanner, "=") && strcmp(thread->scanner->echo->str, name.text) == 0;
    if (index == NONE && (location != NONE || !opens_assignment))
        scan_fail(thread->scanner, name.line,
                  "'%s' is neither a parameter nor a variable of this thread", name.text);
    /* As in herd7, assigning to a new name declares it. */
    index = asm_variable(&thread->assembler, name.text);
    Type *type = &thread->code->variables[index].type;
    if (type->base.size == 0)
        type->base = TYPE_INT;
    return (COperand){OPERAND_VARIABLE, variable(index), *type};
}

/* ++ and --. Returns the value from before or after. */
static COperand step(CThread *thread, COperand place, const Token *symbol, bool gives_old)
{
    Operator operation = symbol->text[0] == '+' ? OPERATOR_ADD : OPERATOR_SUBTRACT;
    COperand old = c_convert(thread, place, place.type);
    COperand new = c_compute(thread, old, operation, c_number(1));
    c_assign(thread, place, new);
    return gives_old ? old : c_convert(thread, new, place.type);
}

static COperand parse_suffixes(CThread *thread, COperand operand)
{
    Scanner *scanner = thread->scanner;
    for (;;) {
        if (scan_accept(scanner, "[")) {
            operand = c_read(thread, operand);
            COperand index = c_parse_expression(thread);
            operand = c_pointee(thread, c_compute(thread, operand, OPERATOR_ADD, index));
            scan_expect(scanner, "]");
        } else if (scan_at(scanner, "++") || scan_at(scanner, "--")) {
            Token symbol = scan_next(scanner);
            operand = step(thread, operand, &symbol, true);
        } else {
            return operand;
        }
    }
}

static COperand parse_unary(CThread *thread);

static COperand parse_group_or_cast(CThread *thread)
{
    Scanner *scanner = thread->scanner;
    if (at_type(scanner)) {
        Type type = parse_type(scanner);
        scan_expect(scanner, ")");
        return c_convert(thread, parse_unary(thread), type);
    }
    COperand inner = c_parse_expression(thread);
    scan_expect(scanner, ")");
    return parse_suffixes(thread, inner);
}

static COperand negate(CThread *thread, COperand operand)
{
    if (operand.kind == OPERAND_VALUE && !operand.value.is_variable)
        return c_number(-operand.value.number);
    return c_compute(thread, c_number(0), OPERATOR_SUBTRACT, operand);
}

static COperand address_of(CThread *thread, COperand place, int line)
{
    if (place.kind != OPERAND_POINTEE)
        scan_fail(thread->scanner, line,
                  "the address of a variable is supported only as a compare-and-swap's expected "
                  "value");
    bool fixed = !place.value.is_variable && address_location(place.value.number) != NONE &&
                 address_location(place.value.number) < thread->parser->test->location_count;
    return (COperand){fixed ? OPERAND_LOCATION : OPERAND_VALUE,
                      place.value,
                      {place.type.base, place.type.stars + 1}};
}

static COperand parse_prefixed(CThread *thread)
{
    Scanner *scanner = thread->scanner;
    int line = scanner->token.line;
    if (scanner->token.kind == TOKEN_NUMBER)
        return c_number(scan_next(scanner).number);
    if (scan_accept(scanner, "("))
        return parse_group_or_cast(thread);
    if (scan_accept(scanner, "*"))
        return c_pointee(thread, parse_unary(thread));
    if (scan_accept(scanner, "&"))
        return address_of(thread, parse_unary(thread), line);
    if (scan_accept(scanner, "-"))
        return negate(thread, parse_unary(thread));
    if (scan_accept(scanner, "!"))
        return c_compute(thread, parse_unary(thread), OPERATOR_EQUAL, c_number(0));
    if (scan_accept(scanner, "~"))
        return c_compute(thread, parse_unary(thread), OPERATOR_XOR, c_number(UINT64_MAX));
    if (scan_at(scanner, "++") || scan_at(scanner, "--")) {
        Token symbol = scan_next(scanner);
        return step(thread, parse_unary(thread), &symbol, false);
    }
    return parse_suffixes(thread, parse_name(thread));
}

static COperand parse_unary(CThread *thread)
{
    scan_descend(thread->scanner);
    COperand operand = parse_prefixed(thread);
    thread->scanner->depth--;
    return operand;
}

static COperand parse_binary(CThread *thread, int least_level);

/* && and ||, which read their right side only when the left does not settle it. */
static COperand parse_logical(CThread *thread, COperand left, int level)
{
    COperand result = c_compute(thread, left, OPERATOR_UNEQUAL, c_number(0));
    int settled = c_new_label(thread);
    if (level == LEVEL_AND)
        c_jump_unless(thread, result, settled, settled);
    else
        c_jump_if(thread, result.value, settled, settled);
    COperand right = parse_binary(thread, level + 1);
    c_assign(thread, (COperand){OPERAND_VARIABLE, result.value, result.type},
             c_compute(thread, right, OPERATOR_UNEQUAL, c_number(0)));
    c_place_label(thread, settled);
    return result;
}

static COperand parse_binary(CThread *thread, int least_level)
{
    COperand left = parse_unary(thread);
    for (const Infix *infix;
         (infix = infix_at(thread->scanner, BINARY)) && infix->level >= least_level;) {
        scan_next(thread->scanner);
        left = c_read(thread, left);
        if (infix->level <= LEVEL_AND)
            left = parse_logical(thread, left, infix->level);
        else
            left =
                c_compute(thread, left, infix->operation, parse_binary(thread, infix->level + 1));
    }
    return left;
}

static COperand parse_choice(CThread *thread, COperand condition)
{
    COperand result = c_temporary(thread, (Type){TYPE_WORD, 0});
    COperand place = {OPERAND_VARIABLE, result.value, result.type};
    int otherwise = c_new_label(thread);
    int done = c_new_label(thread);
    c_jump_unless(thread, condition, otherwise, done);
    COperand first = c_read(thread, c_parse_expression(thread));
    c_assign(thread, place, first);
    c_jump(thread, done);
    scan_expect(thread->scanner, ":");
    c_place_label(thread, otherwise);
    COperand second = c_read(thread, c_parse_expression(thread));
    c_assign(thread, place, second);
    c_place_label(thread, done);
    bool first_decides = first.type.stars > 0 || first.type.base.size > second.type.base.size;
    return c_convert(thread, result, first_decides ? first.type : second.type);
}

static COperand parse_assignment(CThread *thread, COperand place, Operator operation)
{
    COperand value = c_read(thread, c_parse_expression(thread));
    if (operation != OPERATOR_RIGHT)
        value = c_compute(thread, place, operation, value);
    c_assign(thread, place, value);
    return scan_at(thread->scanner, ";") ? value : c_convert(thread, value, place.type);
}

COperand c_parse_expression(CThread *thread)
{
    Scanner *scanner = thread->scanner;
    scan_descend(scanner);
    COperand operand = parse_binary(thread, LEVEL_OR);
    const Infix *assignment = infix_at(scanner, ASSIGNMENTS);
    if (assignment != NULL) {
        scan_next(scanner);
        operand = parse_assignment(thread, operand, assignment->operation);
    } else if (scan_accept(scanner, "?")) {
        operand = parse_choice(thread, operand);
    }
    scanner->depth--;
    return operand;
}
