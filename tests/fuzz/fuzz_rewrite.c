#include "fuzz.h"
#include "native/rewrite/rewrite.h"

static size_t lines_in(const char *text)
{
    size_t count = 0;
    for (; *text != '\0'; text++)
        count += *text == '\n';
    return count;
}

/* Whatever is rewritten, no line moves: one line of declarations is all that is added. */
static void rewrite(const char *text)
{
    g_autofree char *rewritten = rewrite_for_checking(text);
    g_assert(lines_in(rewritten) == lines_in(text) + 1);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    g_autofree char *text = decoded(data, size);
    if (text == NULL)
        return 0;
    rewrite(text);

    /* Few mutations leave a whole statement, so the input is tried as a bare template too. */
    g_autofree char *template = text_c_literal(text);
    g_autofree char *statement = g_strdup_printf("void f(void) { asm goto(%s : \"+r\"(a), [word] "
                                                 "\"+m\"(b), \"=a\"(c) : \"i\"(1) : : out); }",
                                                 template);
    rewrite(statement);
    return 0;
}
