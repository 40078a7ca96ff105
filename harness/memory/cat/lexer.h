/* The words and signs of a .cat file. */
#pragma once

#include "base/error.h"

typedef enum { CAT_END, CAT_NAME, CAT_TAG, CAT_STRING, CAT_SIGN } CatTokenKind;

typedef struct {
    CatTokenKind kind; /* a keyword is a sign */
    const char *text;  /* interned */
    int line;
} CatToken;

/* An array of CatToken that ends with CAT_END; NULL on failure. */
GArray *cat_tokens(const char *file, const char *text, GError **error);
