/* Compiling a model's statements. */
#pragma once

#include "memory/cat/compiled.h"
#include "memory/cat/value.h"

enum { CAT_INCLUDE_LIMIT = 16, CAT_FILE_LIMIT = 500 };

typedef struct {
    Interpreter interpreter;
    CatModel *model;
    const CatScope *scope;
    const char *folder;    /* of the model's own file; NULL for a built-in one */
    const char *call_name; /* of the `call` that is running, for checks with no name */
    bool skips_checks;
    int include_depth, files_read;
} CatCompiler;

bool cat_execute(CatCompiler *compiler, const Syntax *statement);

/* library.c */
bool cat_execute_text(CatCompiler *compiler, const char *file, const char *text);
bool cat_execute_include(CatCompiler *compiler, const Syntax *include);
