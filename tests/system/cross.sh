# shellcheck shell=bash
# The AArch64 and RISC-V ports. Emulation tests a port, and shows nothing of that CPU's ordering.

BUILT=$(dirname "$FENCELINE")

declare -A FULL_FENCE=(
    [aarch64]='dmb\s+ish$'
    [riscv64]='fence\s+(io)?rw, ?(io)?rw'
)
# Any instruction, or call of a helper, that orders accesses.
declare -A ORDERING=(
    [aarch64]='\<(dmb|dsb|lda(r|pr|xr)|stl(r|xr))[bh]?\>|__aarch64_\w+_(acq|rel|acq_rel|sync)$'
    [riscv64]='\<fence\>|\.(aq|rl|aqrl)\>'
)

# code_has CPU COMMAND NAME FENCE PATTERN COUNT...: the lines that match satisfy the test COUNT.
code_has() {
    local cpu=$1 command=$2 name=$3 fence=$4 pattern=$5 found
    shift 5
    FENCELINE_CC=$cpu-linux-gnu-gcc run 0 "$command" "$name" --fence "$fence" --show-code
    grep -Eq '^\s+(ret|jr|tail|b)\>' stdout || fail "$name has no code for $cpu"
    found=$(grep -Ec "$pattern" stdout) || true
    test "$found" "$@" || fail "$name, $fence, for $cpu: $found lines match $pattern, not $*"
}

check_locks() {
    local cpu=$1 name
    for name in $("$FENCELINE" list locks --json | jq -r 'select(.group != "library") | .name'); do
        code_has "$cpu" lock "$name" none "${ORDERING[$cpu]}" -eq 0
        [[ $name == no-lock ]] || code_has "$cpu" lock "$name" as-written "${ORDERING[$cpu]}" -gt 0
        ! grep -q '^ *atomic_thread_fence(memory_order_seq_cst)' "$ROOT/locks/$name.c" ||
            grep -Eq "${FULL_FENCE[$cpu]}" stdout || fail "$name has lost its full fence for $cpu"
    done
    code_has "$cpu" lock peterson seqcst "${FULL_FENCE[$cpu]}" -ge 2
    code_has "$cpu" lock peterson plain "${ORDERING[$cpu]}" -eq 0
    FENCELINE_CC=$cpu-linux-gnu-gcc run 2 lock peterson --fence mfence --show-code
    contains stderr "only to x86"
}

check_tests() {
    local cpu=$1 name
    for name in $("$FENCELINE" list tests --json | jq -r .name); do
        code_has "$cpu" litmus "$name" none "${ORDERING[$cpu]}" -eq 0
        code_has "$cpu" litmus "$name" full "${FULL_FENCE[$cpu]}" -gt 0
    done
    code_has "$cpu" litmus SB full "${FULL_FENCE[$cpu]}" -eq 2
}

test_locks_for_aarch64() {
    check_locks aarch64
}

test_locks_for_riscv64() {
    check_locks riscv64
}

test_litmus_tests_for_aarch64() {
    check_tests aarch64
}

test_litmus_tests_for_riscv64() {
    check_tests riscv64
}

emulated() {
    FENCELINE_CC=aarch64-linux-gnu-gcc qemu-aarch64 -L "$BUILT/sysroot-arm64" \
        "$BUILT/aarch64/fenceline" "$@"
}

test_a_short_study_runs_on_aarch64() {
    FENCELINE=emulated run 0 study --budget 10s --out study
    local results=study/results.jsonl
    records machine '.[0].architecture == "aarch64"' $results
    records lock 'map(select(.name == "peterson" and .fence == "as-written")) |
        any(.acquisitions > 0) and all(.violations == 0)' $results
    records litmus 'any(.iterations > 0) and all(.model == "rc11")' $results
    records check 'any(.name == "peterson" and .model == "tso" and .exclusion == false)' $results
    records scenario 'any(.faults > 0)' $results
    contains study/report.html "<svg"
}

test_the_checker_agrees_with_itself_on_aarch64() {
    local work=(check peterson dekker bakery-strict mcs SB MP --fence "none,as-written" --json)
    local verdict='[.name, .model, .fence, .exclusion, .protects_data, .starvation_free, .states]'
    run 0 "${work[@]}"
    mv stdout native
    FENCELINE=emulated run 0 "${work[@]}"
    diff <(jq -c "$verdict" native) <(jq -c "$verdict" stdout)
}

# Generated tests, and one that has a loop, a pointer, mixed sizes and registers that start set.
write_tests() {
    "$FENCELINE" generate --arch "$1" --size 5 --threads 2 --edges "$2" --out tests >/dev/null
    cp "$ROOT/tests/samples/runner/$1.litmus" tests/
}

# judged_within MODEL: of the records in ./stdout.
judged_within() {
    records litmus "length > 20 and all(.model == \"$1\" and .status == \"ok\" and .forbidden == [])"
    records litmus 'map(select(.name == "counting")) | length == 1 and all(.observation == "Always")'
}

# check_export ARCHITECTURE CPU EDGES
check_export() {
    write_tests "$1" "$3"
    run 0 export tests dekker-entry --arch "$1" --out board
    make -s -C board CC="$2-linux-gnu-gcc"
    "qemu-$2" board/run --iterations 500 >board.log
    run 0 litmus tests --log board.log --json
    judged_within "$1"
    records litmus "all(.iterations == 500 and .architecture == \"$2\")"
    contains stderr "nothing of a real CPU's ordering"
    run 0 litmus dekker-entry --log board.log --json
    records litmus 'map(.fence) == ["none", "full"]'

    sed -i '/^Test counting/,/^Time/s/\[count\]=20/[count]=19/' board.log
    run 1 litmus tests --log board.log
    contains stderr "FORBIDDEN STATE: tests/$1.litmus"
}

test_an_export_runs_on_aarch64() {
    check_export aarch64 aarch64 'Pod*,DMB.LDdR*,DpAddrd*,Rfe,Fre,Rmw,Amo.Cas'
}

test_an_export_runs_on_riscv64() {
    check_export riscv riscv64 'Pod*,Fence.tsodR*,DpCtrld*,Rfe,Fre,Rmw,LxSx'
}

test_a_survey_goes_through_an_export() {
    run 0 export --survey --arch riscv --out board
    make -s -C board CC=riscv64-linux-gnu-gcc
    qemu-riscv64 board/run SB SB+fence.rw.rws LB >board.log
    run 0 survey --log board.log --out run --json
    records survey '.[0] | .architecture_model == "riscv" and (.reorderings | INDEX(.test) |
        .LB.allowed and .SB.ended_by == "fence rw,rw")'
    contains run/report.html "If an emulator wrote the log"
}

test_aarch64_runs_its_own_tests() {
    write_tests aarch64 'Pod*,DMB.STdW*,DpDatad*,Rfe,Fre,Rmw,Amo.Swp'
    FENCELINE=emulated run 0 litmus tests --iterations 500 --json
    judged_within aarch64
}
