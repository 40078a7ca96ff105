/* Order sites in operators: a use of an atomic variable is a seq_cst load, `x = 1` a store, and
 * `x++` or `x |= 1` an update. Each is spelled out as the call that means the same. */
#include "advice/site_scan.h"

static const struct {
    const char *mark;
    const char *function;
} ASSIGNMENTS[] = {{"=", "store"},      {"+=", "fetch_add"}, {"-=", "fetch_sub"},
                   {"|=", "fetch_or"},  {"&=", "fetch_and"}, {"^=", "fetch_xor"},
                   {"++", "fetch_add"}, {"--", "fetch_sub"}};

/* The expression that names the atomic. */
typedef struct {
    const Token *first, *last;
} Object;

static const char *function_for(const Token *mark)
{
    for (size_t i = 0; i < G_N_ELEMENTS(ASSIGNMENTS); i++)
        if (token_is(mark, ASSIGNMENTS[i].mark))
            return ASSIGNMENTS[i].function;
    return NULL;
}

static bool closes_condition(const Token *token)
{
    const Token *open = token_is(token, ")") ? syntax_opening(token) : NULL;
    return open && open->kind != TOKEN_END && token_is_any(open - 1, WORDS("if", "while", "for"));
}

static bool closes_cast(const Token *token)
{
    return token_is(token, ")") && (token_is(token - 1, "*") || (token_is(token - 1, "void")));
}

/* If so, a * or & after it is a binary operator. */
static bool ends_operand(const Token *token)
{
    if (token_is(token, ")"))
        return !closes_condition(token) && !closes_cast(token);
    return token_is(token, "]") || syntax_is_name(token) || g_ascii_isdigit(*token->start);
}

/* Where `a->b[i].name` starts. NULL for a designator, as in `{.name = 1}`. */
static const Token *start_of_chain(const Token *token)
{
    while (token_is_any(token - 1, WORDS(".", "->", "::"))) {
        token -= 2;
        while (token_is_any(token, WORDS("]", ")"))) {
            token = syntax_opening(token);
            if (token->kind == TOKEN_END || !ends_operand(token - 1))
                break;
            token--;
        }
        if (!syntax_is_name(token) && !token_is(token, "("))
            return NULL;
    }
    return token;
}

static bool find_object(const Token *name, int depth, Object *object)
{
    *object = (Object){start_of_chain(name), name};
    if (!object->first)
        return false;
    for (; depth > 0 && token_is(object->last + 1, "["); depth--)
        if ((object->last = token_closing(object->last + 1))->kind == TOKEN_END)
            return false;
    for (; depth > 0 && token_is(object->first - 1, "*") && !ends_operand(object->first - 2) &&
           !token_is_any(object->last + 1, WORDS("++", "--"));
         depth--)
        object->first--;
    while (token_is(object->first - 1, "(") && token_is(object->last + 1, ")") &&
           object->first[-2].kind != TOKEN_WORD && !ends_operand(object->first - 2))
        *object = (Object){object->first - 1, object->last + 1};
    return depth == 0;
}

/* The name of the call that has the object as a whole argument, or NULL. */
static const Token *callee_of(Object object)
{
    const Token *end = object.last + 1;
    if (!token_is_any(object.first - 1, WORDS("(", ",")) || !token_is_any(end, WORDS(",", ")")))
        return NULL;
    while (token_is(end, ","))
        end = syntax_expression_end(end + 1);
    const Token *open = token_is(end, ")") ? syntax_opening(end) : NULL;
    return open && open->kind != TOKEN_END ? open - 1 : NULL;
}

/* A macro may take its argument's address, and a C++ function a reference to it. */
static bool is_accessed(const SiteScan *scan, Object object)
{
    const Token *before = object.first - 1;
    const Token *callee = callee_of(object);
    if ((token_is(before, "&") && !ends_operand(before - 1)) || token_is(before, "sizeof") ||
        before->kind == TOKEN_DIRECTIVE || token_is_any(before, WORDS("struct", "goto")) ||
        token_is_any(object.last + 1, WORDS(".", "{")))
        return false;
    if (scan->is_cxx && token_is(before, "=") && token_is(before - 2, "&"))
        return false;
    if (!callee || token_is_any(callee, WORDS("assert", "if", "while", "switch", "return")))
        return true;
    return !scan->is_cxx && !scan_set_has(scan->macros, callee) &&
           !token_is_any(callee, WORDS("sizeof", "typeof", "__typeof__", "offsetof", "_Alignof"));
}

static bool is_statement(const Token *first, const Token *end)
{
    const Token *before = first - 1;
    if (token_is(end, ")"))
        return closes_condition(end) && token_is(before, ";");
    return token_is(end, ";") &&
           (token_is_any(before, WORDS(";", "{", "}", "else", "do")) || closes_condition(before)) &&
           !(token_is(before, ";") && closes_condition(syntax_expression_end(end + 1)));
}

/* Writes what comes before the operand, and returns the site. `object` is left as it is. */
static guint open_call(SiteScan *scan, Object object, Operation operation, const char *function,
                       const char *before)
{
    OrderSpelling spelling = scan->is_cxx          ? SPELLING_CXX
                             : scan->has_stdatomic ? SPELLING_C
                                                   : SPELLING_BUILT_IN;
    guint site = scan_add_site(scan, object.last, operation, ORDER_SEQ_CST, spelling);
    g_autofree char *text =
        spelling == SPELLING_BUILT_IN ? g_strdup_printf("%s__atomic_%s%s(&", before, function,
                                                        operation == OPERATION_UPDATE ? "" : "_n")
        : spelling == SPELLING_C      ? g_strdup_printf("%satomic_%s_explicit(&", before, function)
        : token_is(object.first, "*") ? g_strconcat(before, "(", NULL)
                                      : g_strdup(before);
    scan_insert_before(scan, site, object.first, text);
    return site;
}

/* What stands between the object and the call's further arguments. */
static char *joint(const SiteScan *scan, Object object, const char *function, const char *rest)
{
    return scan->is_cxx
               ? g_strdup_printf("%s.%s(%s", token_is(object.first, "*") ? ")" : "", function, rest)
               : g_strconcat(",", *rest ? " " : "", rest, NULL);
}

static void add_load(SiteScan *scan, Object object)
{
    g_autofree char *ending = joint(scan, object, "load", "$0)");
    scan_insert_after(scan, open_call(scan, object, OPERATION_LOAD, "load", ""), object.last,
                      ending);
}

static void add_step(SiteScan *scan, Object object, const Token *mark)
{
    bool gives_new_value = mark < object.first && !is_statement(mark, object.last + 1);
    const char *rest = !gives_new_value       ? "1, $0)"
                       : token_is(mark, "++") ? "1, $0) + 1)"
                                              : "1, $0) - 1)";
    g_autofree char *ending = joint(scan, object, function_for(mark), rest);
    guint site =
        open_call(scan, object, OPERATION_UPDATE, function_for(mark), gives_new_value ? "(" : "");
    scan_replace(scan, site, mark, mark, mark < object.first ? "" : ending);
    if (mark < object.first)
        scan_insert_after(scan, site, object.last, ending);
}

static bool is_literal(const Token *token)
{
    return g_ascii_isdigit(*token->start) ||
           token_is_any(token, WORDS("true", "false", "NULL", "nullptr"));
}

/* The value of an assignment can be had by repeating its operand, if that is a literal. */
static void add_assignment(SiteScan *scan, Object object, const Token *mark)
{
    const Token *end = syntax_expression_end(mark + 1);
    bool gives_value = !is_statement(object.first, end);
    if (gives_value && (end != mark + 2 || !is_literal(mark + 1))) {
        scan_leave(scan, mark, "the value of its assignment is used");
        return;
    }
    bool stores = token_is(mark, "=");
    g_autofree char *middle = joint(scan, object, function_for(mark), "");
    g_autofree char *operand = syntax_text(mark + 1);
    g_autofree char *ending = !gives_value ? g_strdup(", $0)")
                              : stores     ? g_strdup_printf(", $0), %s)", operand)
                                           : g_strdup_printf(", $0) %c %s)", *mark->start, operand);
    guint site = open_call(scan, object, stores ? OPERATION_STORE : OPERATION_UPDATE,
                           function_for(mark), gives_value ? "(" : "");
    scan_replace(scan, site, mark, mark, middle);
    scan_insert_after(scan, site, end - 1, ending);
}

void scan_operator(SiteScan *scan, const Token *name)
{
    const AtomicShape *shape = atomic_names_find(scan->atomics, name);
    Object object;
    if (!shape || !find_object(name, shape->depth, &object))
        return;
    const Token *after = object.last + 1;
    const Token *mark =
        token_is_any(object.first - 1, WORDS("++", "--")) && !token_is_any(after, WORDS("->", "["))
            ? object.first - 1
            : after;
    bool is_other_update = token_is_any(after, WORDS("*=", "/=", "%=", "<<=")) ||
                           g_str_has_prefix(after->start, ">>=");
    if (!token_is(after, "->") && !is_accessed(scan, object))
        return;
    if (is_other_update || (function_for(mark) && !token_is(mark, "=") && !shape->is_integer))
        scan_leave(scan, name, "no call with an order does what its operator does");
    else if (token_is_any(mark, WORDS("++", "--")))
        add_step(scan, object, mark);
    else if (function_for(mark))
        add_assignment(scan, object, mark);
    else
        add_load(scan, object);
}
