#!/usr/bin/env bash
# conformance.sh CORPUS [TIME]: `check` must give the answers in CORPUS/expected.jsonl, and a run of
# TIME on the hardware must show no forbidden state. Each line of that file has the `file`, `model`,
# `states` and `observation` that herd7 gave, `racy` where it found a data race, and for the kernel's
# model its `flags`. That model is the .cfg file that KERNEL_MODEL names.
set -euo pipefail

fenceline=$(realpath "${FENCELINE:-$(dirname "$0")/../build/fenceline}")
time=${2:-10ms}
[[ -f $1/expected.jsonl ]] || { echo "$0: $1 has no expected.jsonl" >&2 && exit 2; }
kernel_model=${KERNEL_MODEL:+$(realpath -m "$KERNEL_MODEL")}
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$1"
status=0

# herd7 lists a state twice when two differ only in bits that a 32-bit register does not show.
answers() {
    jq -c '{file: (.file | ltrimstr("./")), model, states: (.states | if . then unique else . end),
        observation, racy: (.racy == true),
        flags: (if .model == "linux-kernel" then .flags // [] | sort else null end)}' | LC_ALL=C sort
}

mapfile -t models < <(jq -r .model expected.jsonl | sort -u)
for model in "${models[@]}"; do
    mapfile -t tests < <(jq -r --arg model "$model" 'select(.model == $model) | .file' expected.jsonl)
    [[ $model != linux-kernel ]] || model=${kernel_model:?"name the kernel's linux-kernel.cfg"}
    # Exit code 1 is a test that contradicts its own comment, which herd7's answer may do too.
    "$fenceline" check "${tests[@]}" --model "$model" --json >>"$scratch/records" || (($? == 1)) || status=1
done

# Every run of a machine's instructions ends in some state, so an empty list is herd7 giving up:
# it finds no execution of a RISC-V AMO under `-variant mixed`.
is_void='.states == [] and .model != "linux-kernel"'
answers <expected.jsonl >"$scratch/expected"
answers <"$scratch/records" | LC_ALL=C comm -23 "$scratch/expected" - >"$scratch/missed"
jq -r "if $is_void then \"set aside, as herd7 found no execution\" else \"differs\" end
    + \": \(.file) under \(.model)\"" "$scratch/missed" | tee "$scratch/told"
total=$(wc -l <"$scratch/expected")
echo "check: $((total - $(wc -l <"$scratch/missed"))) of $total answers are as expected"
! grep -q ^differs "$scratch/told" || status=1

# A log from a real machine names its tests by their first lines.
for log in *.log; do
    [[ -f $log ]] || continue
    "$fenceline" litmus . --log "$log" --out "$scratch/$log" --json >"$scratch/logged" 2>"$scratch/said" || {
        status=1
        cat "$scratch/said"
    }
    jq -r -s --arg log "$log" 'map(select(.kind == "litmus"))
        | "\($log): \(map(select(.forbidden == [])) | length) of \(length) entries show no forbidden state"' "$scratch/logged"
done

# The kernel's tests are left out: most use RCU or can deadlock.
mapfile -t tests < <(jq -r --arg host "$(uname -m)" 'select(.model != "linux-kernel")
    | select({C: $host, X86: "x86_64", X86_64: "x86_64", AArch64: "aarch64", RISCV: "riscv64"}[.dialect] == $host)
    | .file' "$scratch/records" | sort -u)
((${#tests[@]} > 0)) || { echo "hardware: none of these tests is for this machine" && exit "$status"; }
"$fenceline" litmus "${tests[@]}" --time "$time" --out "$scratch/run" --json >"$scratch/runs" || status=1
jq -r -s --argjson wanted "${#tests[@]}" 'map(select(.kind == "litmus"))
    | map(select(.status != "ok" or .forbidden != [])) as $bad
    | ($bad[] | "fails: \(.file): \(.reason // .undecided // .forbidden)"),
      "hardware: \(length - ($bad | length)) of \($wanted) tests ran and showed no forbidden state",
      if $bad != [] or length != $wanted then "" | halt_error(1) else empty end' "$scratch/runs" || status=1
exit "$status"
