#!/usr/bin/env bash
# conformance-generated.sh [SIZE [TIME]]: holds the models to each other, and this CPU to its own, on
# every cycle of up to SIZE edges and marks. It needs no corpus.
set -euo pipefail
fenceline=${FENCELINE:-build/fenceline} size=${1:-5} time=${2:-2ms}
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
status=0

# expect CLAIM RECORDS FILTER: the jq FILTER lists the tests of which the claim is false.
expect() {
    local against
    against=$(jq -r -s "map(select(.subject == \"test\")) |
        if length == 0 then \"every test\" else $3 end" "$2")
    [[ -z $against ]] || status=1
    echo "${against:+NOT SO: }$1${against:+, in: $(head -n 5 <<<"$against" | paste -s -d ' ')}"
}

# nests FOLDER INNER OUTER [FILTER of an array of one test's records]
nests() {
    expect "  $3 allows every state that $2 does${4:+, load buffering aside}" "$scratch/$1.jsonl" \
        "group_by(.file)[] | ${4:-.} | INDEX(.model) |
            select(.$2.states - .$3.states != []) | .$2.name"
}

# decide ARCHITECTURE MODELS
decide() {
    "$fenceline" generate --arch "$1" --size "$size" --out "$scratch/$1" >/dev/null
    "$fenceline" check "$scratch/$1" --model "sc,$2" --json >"$scratch/$1.jsonl"
    echo "$1: $(grep -c 'litmus$' "$scratch/$1/@all") tests"
    expect "  sc forbids each cycle" "$scratch/$1.jsonl" \
        '.[] | select(.model == "sc" and .observation != "Never") | .name'
}

run() {
    "$fenceline" litmus "$scratch/$1" --time "$time" --out "$scratch/run-$1" --json \
        >"$scratch/run.jsonl" 2>"$scratch/errors" || { status=1 && cat "$scratch/errors"; }
    expect "  this CPU stays within its model" "$scratch/run.jsonl" \
        '.[] | select(.forbidden != [] or .iterations == 0) | .name'
}

host=$(uname -m)
decide x86_64 tso,pso
nests x86_64 sc tso
nests x86_64 tso pso
[[ $host != x86_64 ]] || run x86_64

for architecture in aarch64 riscv; do
    decide "$architecture" "$architecture"
    nests "$architecture" sc "$architecture"
    [[ $host != "$architecture"* ]] || run "$architecture"
done

# Load buffering takes two threads that each read and then write.
CANNOT_BUFFER_LOADS='select(.[0].program | map(select(join(" ") |
    test("(load|exchange).*(store|exchange)"))) | length < 2)'

decide c tso,pso,rc11,aarch64,riscv
nests c sc tso
nests c tso pso
nests c pso rc11
for architecture in aarch64 riscv; do
    nests c sc "$architecture"
    nests c "$architecture" rc11 "$CANNOT_BUFFER_LOADS"
done
run c
exit "$status"
