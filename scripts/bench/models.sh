#!/usr/bin/env bash
# `check` of litmus tests beside herd7, each as one process on one CPU, on the same files.
# CORPORA is the folder that holds arm-riscv-corpus, kernel-corpus and litmus-corpus. herd7 is slow,
# so both get every Nth kernel test (EVERY, default 4). KERNEL_MODEL names linux-kernel.cfg, and
# LAST_RELEASE the program to compare with on x86.
set -euo pipefail
# shellcheck source=lib.bash
source "$(dirname "$0")/lib.bash"

CORPORA=$(realpath -m "${CORPORA:-$(dirname "${CORPUS:-$ROOT/../shared/litmus-corpus}")}")
KERNEL_MODEL=$(realpath -m "${KERNEL_MODEL:-$ROOT/build/linux/tools/memory-model/linux-kernel.cfg}")
LAST_RELEASE=${LAST_RELEASE:-fenceline-1}
CPU=$(awk -F '[^0-9]+' '/^Cpus_allowed_list/ { print $2 }' /proc/self/status)
cd "$SCRATCH"

have_file() {
    [[ -f $1 ]] && return
    echo "$1 is not there: what needs it is unavailable"
    return 1
}

# list_tests CORPUS MODEL EVERY: writes @tests, and its halves @mixed and @plain.
list_tests() {
    jq -r --arg folder "$CORPORA/$1" --arg model "$2" 'select(.model == $model) | "\($folder)/\(.file)"' \
        "$CORPORA/$1/expected.jsonl" | awk -v every="$3" 'NR % every == 0' >@tests
    grep /mixed/ @tests >@mixed || true
    grep -v /mixed/ @tests >@plain
}

# cpu_seconds COMMAND...: its user and system time on one CPU, which other work disturbs least.
cpu_seconds() {
    local TIMEFORMAT='%3U %3S'
    { time taskset -c "$CPU" "$@" >output 2>errors || true; } 2>&1 | awk '{ print $1 + $2 }'
}

# on_one_cpu PROGRAM MODEL: the median seconds of checking @tests.
on_one_cpu() {
    for _ in {1..9}; do cpu_seconds "$1" check @tests --model "$2" --format herd7; done | median
}

# herd7_seconds FOLDER ARGUMENT...: herd7 finds a .cfg file's parts only from its own folder.
herd7_seconds() {
    local plain mixed=0
    plain=$(cpu_seconds env -C "$1" herd7 "${@:2}" "$SCRATCH/@plain")
    grep -q '^Observation' output || { echo "herd7 failed: $(head -n 1 errors)" >&2 && return 1; }
    [[ ! -s @mixed ]] || mixed=$(cpu_seconds herd7 -variant mixed @mixed)
    awk -v a="$plain" -v b="$mixed" 'BEGIN { print a + b }'
}

# beside_herd7 LABEL MODEL GOAL FOLDER HERD7_ARGUMENT...
beside_herd7() {
    local ours theirs peak
    ours=$(on_one_cpu "$FENCELINE" "$2")
    echo "  fenceline: $(grep -c '^Observation' output) of $(wc -l <@tests) $1 tests in $ours s"
    read -r _ peak < <(timed "$FENCELINE" check @tests --model "$2" --json)
    target "$1 tests: megabytes, on every core" "$peak" '<' 100
    have_peer herd7 || return 0
    theirs=$(herd7_seconds "${@:4}")
    echo "  herd7: $theirs s"
    target "$1 tests: herd7's time over that of check" "$(ratio "$theirs" "$ours")" '>=' "$3"
}

machines() {
    have_file "$CORPORA/arm-riscv-corpus/expected.jsonl" || return 0
    list_tests arm-riscv-corpus aarch64 1
    beside_herd7 AArch64 aarch64 100 .
    list_tests arm-riscv-corpus riscv 1
    beside_herd7 RISC-V riscv 100 .
}

kernel() {
    have_file "$CORPORA/kernel-corpus/expected.jsonl" && have_file "$KERNEL_MODEL" || return 0
    list_tests kernel-corpus linux-kernel "${EVERY:-4}"
    beside_herd7 Kernel "$KERNEL_MODEL" 50 "$(dirname "$KERNEL_MODEL")" -conf "$KERNEL_MODEL"
}

hard() {
    local file expected seconds peak
    have_file "$CORPORA/kernel-corpus/hard.tsv" && have_file "$KERNEL_MODEL" || return 0
    tail -n +2 "$CORPORA/kernel-corpus/hard.tsv" | while IFS=$'\t' read -r file expected _; do
        read -r seconds peak < <(timed timeout 10 taskset -c "$CPU" "$FENCELINE" check \
            "$CORPORA/kernel-corpus/$file" --model "$KERNEL_MODEL" --json)
        [[ $(jq -r .observation output) != "$expected" ]] || echo "$seconds $peak"
    done >solved
    target "Hard kernel tests answered rightly in 10 s each" "$(wc -l <solved)" '>=' 11
    target "The slowest of those: seconds" "$(cut -d ' ' -f 1 solved | sort -g | tail -n 1)" '<=' 10
    target "The largest of those: megabytes" "$(cut -d ' ' -f 2 solved | sort -g | tail -n 1)" '<' 100
}

x86() {
    local ours theirs
    have_file "$CORPORA/litmus-corpus/expected.jsonl" && have_peer "$LAST_RELEASE" || return 0
    list_tests litmus-corpus tso 1
    ours=$(on_one_cpu "$FENCELINE" tso)
    theirs=$(on_one_cpu "$LAST_RELEASE" tso)
    echo "  $(wc -l <@tests) x86 tests: $ours s, and $theirs s for the last release"
    target "x86 tests: time over that of the last release" "$(ratio "$ours" "$theirs")" '<=' 1
}

for part in ${PARTS:-machines kernel hard x86}; do
    "$part"
done
