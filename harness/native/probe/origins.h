/* What the probe knows about memory that no declaration names. */
#pragma once

#include "native/probe/probe.h"

/* A word of REGION_LIBRARY. It is about an address of the subject's, a thread, or neither. */
typedef struct {
    const char *use; /* "waiters" */
    const char *about;
    int thread; /* -1 for none */
} LibraryWord;

LibraryWord probe_library_word(const char *address);

typedef struct {
    Block bytes;
    int thread;    /* that allocated it; -1 for the set-up */
    size_t number; /* among that thread's blocks, from 1 */
    const void *pc;
} HeapOrigin;

/* The block that holds `address`, as its thread allocated it in the latest run that did. */
bool probe_heap_origin(const char *address, HeapOrigin *origin);

typedef struct {
    const void *pc;  /* a return address in the frame's function; NULL if it is not known */
    const char *top; /* the canonical frame address */
} FrameOrigin;

/* The frame that held these shared bytes of a program's stack when a pointer to it was let out. */
FrameOrigin probe_frame_origin(int owner, const char *address);
