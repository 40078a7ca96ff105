#!/bin/sh
# Prints assembly that defines ASSETS and ASSETS_DIGEST (harness/base/assets.h) from the files named.
set -eu

printf '\t.section .data.rel.ro, "aw"\n\t.balign 8\n\t.globl ASSETS\nASSETS:\n'
index=0
for file; do
    index=$((index + 1))
    printf '\t.quad .Lpath%d, .Ltext%d\n' "$index" "$index"
done
printf '\t.quad 0, 0\n\t.section .rodata\n'

index=0
for file; do
    index=$((index + 1))
    printf '.Lpath%d:\n\t.asciz "%s"\n' "$index" "$file"
    printf '.Ltext%d:\n\t.incbin "%s"\n\t.byte 0\n' "$index" "$file"
done

printf '\t.globl ASSETS_DIGEST\nASSETS_DIGEST:\n\t.asciz "%s"\n' \
    "$(sha256sum "$@" | sha256sum | cut -c1-16)"
printf '\t.section .note.GNU-stack, "", %%progbits\n'
