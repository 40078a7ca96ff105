/* The lines of a subject's files after which a fence can stand. */
#pragma once

#include "advice/sources.h"

typedef struct {
    guint file;
    int line;
    size_t offset;       /* just after the line's last token */
    bool follows_access; /* false where the statement before it seems to touch only locals */
} FencePoint;

/* FencePoints in the order of files and lines. The caller frees the array. */
GArray *fence_points_find(const Sources *sources);
