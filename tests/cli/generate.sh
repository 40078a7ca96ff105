# shellcheck shell=bash
# Making tests from cycles.

# Each row: the architecture, its model's answer, the usual name, and the cycle.
CYCLES=(
    "x86_64 Sometimes SB PodWR Fre PodWR Fre"
    "x86_64 Sometimes SB+mfence+po Fre PodWR Fre MFencedWR"
    "x86_64 Never MP Rfe PodRR Fre PodWW"
    "x86_64 Sometimes SB+rfi-pos Rfi PodRR Fre Rfi PodRR Fre"
    "x86_64 Never 2+2W PodWW Wse PodWW Coe"
    "x86_64 Never R+po-rmw+mfence PodWR Rmw Coe MFencedWR Fre"
    "aarch64 Sometimes MP+dmb.sy+ctrl DMB.SYdWW Rfe DpCtrldR Fre"
    "aarch64 Never MP+dmb.sy+ctrlisb DMB.SYdWW Rfe DpCtrlIsbdR Fre"
    "aarch64 Never MP+popl+poap PodWW L Rfe A PodRR Fre"
    "aarch64 Never SB+polas L PodWR A Fre L PodWR A Fre"
    "aarch64 Sometimes SB+polqs L PodWR Q Fre L PodWR Q Fre"
    "aarch64 Never IRIW+addrs Rfe DpAddrdR Fre Rfe DpAddrdR Fre"
    "riscv Sometimes LB+data+po DpDatadW Rfe PodRW Rfe"
    "riscv Never LB+datas DpDatadW Rfe DpDatadW Rfe"
    "riscv Sometimes SB+fence.tsos Fence.tsodWR Fre Fence.tsodWR Fre"
    "riscv Never MP+fence.w.w+fence.r.r Fence.w.wdWW Rfe Fence.r.rdRR Fre"
    "c Sometimes MP PodWW Rfe PodRR Fre"
    "c Never MP+porlxrel+poacqrlx PodWW Rel Rfe Acq PodRR Fre"
)

test_a_cycle_gets_its_usual_name_and_its_models_answer() {
    local row architecture answer name cycle
    declare -A models=([x86_64]=tso [aarch64]=aarch64 [riscv]=riscv [c]=rc11)
    for row in "${CYCLES[@]}"; do
        read -r architecture answer name cycle <<<"$row"
        run 0 generate --arch "$architecture" "$cycle"
        mv stdout made.litmus
        run 0 check made.litmus --model "sc,${models[$architecture]}" --json
        records check "map([.name, .observation]) == [[\"$name\", \"Never\"], [\"$name\", \"$answer\"]]"
    done
}

test_every_rotation_makes_the_same_test() {
    local edges=(DMB.STdWW Rfe DpDatadW "Rfe A" PodRR Fre) turn
    for turn in "${!edges[@]}"; do
        "$FENCELINE" generate --arch aarch64 "${edges[@]:turn}" "${edges[@]:0:turn}" | cksum
    done >sums
    [[ $(sort -u sums | wc -l) == 1 ]] || fail "the rotations differ"
}

test_size_makes_each_cycle_once() {
    run 0 generate --arch x86_64 --size 4 --edges 'Pod*,Rfe,Fre,Coe' --json
    records generate 'map(.name) | sort == ["2+2W", "LB", "MP", "R", "S", "SB"]'
    run 0 generate --arch x86_64 --size 6 --edges 'Pod*,Rfe,Fre,Coe' --json
    records generate '["WRC", "RWC", "ISA2", "IRIW", "3.SB", "Z6.3"] - map(.name) == []'
    run 0 generate --arch riscv --size 4 --out made --json
    records generate "(map(.name) | unique | length) == length and length == $(grep -c 'litmus$' made/@all)"
    # shellcheck disable=SC2016 # jq's own variable
    records generate 'map(.cycle | split(" ") | [range(length) as $turn | .[$turn:] + .[:$turn]] | min)
        | length == (unique | length)'
}

test_between_finds_a_smallest_difference_or_says_how_far_it_looked() {
    run 0 generate --arch x86_64 --between tso,pso --json
    records generate '.[0] | .name == "MP" and .allowed_by == "pso" and .agree_up_to == 3'
    printf '%s\n' '"no early reads"' 'include "cos.cat"' 'acyclic po-loc | rf | co | fr' \
        'empty rmw & (fre; coe)' 'let fenced = po; [MFENCE | X]; po | po; [X] | [X]; po' \
        'acyclic (([M]; po; [M]) \ (W * R)) | fenced | rf | co | fr' >ibm.cat
    run 0 generate --arch x86_64 --between tso,ibm.cat --json
    records generate '.[0] | .forbidden_by == "ibm" and (.cycle | contains("Rfi"))'
    run 0 generate --arch x86_64 --between tso,ibm.cat --size 4
    contains stdout "agree on every cycle of up to 4 edges"
    run 2 generate --arch x86_64 --between tso,rc11
    run 2 generate --arch x86_64 --between tso
}

test_models_nest_and_this_cpu_stays_within_its_own() {
    "$ROOT/scripts/conformance-generated.sh" 4 1ms >stdout 2>stderr || fail "a claim is false"
    contains stdout "this CPU stays within its model"
}

test_the_generated_conformance_notices_a_false_claim() {
    # shellcheck disable=SC2016 # the wrapper expands these
    printf '%s\n' '#!/bin/bash' '[ "$1" != litmus ] || exit 0' \
        '"$REAL" "$@" | sed "s/\"tso\"/\"t\"/; s/\"pso\"/\"tso\"/; s/\"t\"/\"pso\"/"' >swapping
    chmod +x swapping
    export REAL=$FENCELINE
    ! FENCELINE=./swapping "$ROOT/scripts/conformance-generated.sh" 4 >stdout || fail "passed"
    contains stdout "NOT SO:   pso allows every state that tso does"
    contains stdout "NOT SO:   this CPU stays within its model"
}

test_a_bad_cycle_is_explained() {
    run 2 generate --arch x86_64 PodWR Fre PodWR Free
    contains stderr "did you mean 'Fre'"
    run 2 generate --arch x86_64 PodWR Rfe PodWR Fre
    contains stderr "between PodWR and Rfe is a read to the first and a write to the second"
    run 2 generate --arch x86_64 PodWR Fre
    contains stderr "only once"
    run 2 generate --arch aarch64 PodWW A Rfe PodRR Fre
    contains stderr "its mark is for reads"
    run 2 generate --arch ppc PodWR Fre PodWR Fre
    run 2 generate --arch aarch64 --size 16 --out many
    contains stderr "limit of 200,000 tests"
}

test_a_users_file_is_not_replaced() {
    mkdir made
    echo mine >made/SB.litmus
    run 2 generate --arch c PodWR Fre PodWR Fre --out made
    [[ $(<made/SB.litmus) == mine ]] || fail "it was replaced"
}
