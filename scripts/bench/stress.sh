#!/usr/bin/env bash
# How many programs that can fail on x86 `stress` catches, and that it fails none that cannot.
# PROGRAMS=pattern picks some, as "fails NAME" or "holds NAME".
set -euo pipefail
# shellcheck source=lib.bash
source "$(dirname "$0")/lib.bash"

# try EXPECTED FILE [FLAG]: adds a line to $SCRATCH/rows.
try() {
    [[ "$1 $(basename "$2")" =~ ${PROGRAMS:-} ]] || return 0
    rm -rf "$SCRATCH/run"
    { "$FENCELINE" stress "${@:2}" --time 1s --json --out "$SCRATCH/run" 2>/dev/null || true; } |
        jq -r -s --arg expected "$1" --arg name "$(basename "$2")" '
            (map(select(.kind == "stress"))[0] // {}) | [$expected, $name, .status // "error",
                .failures // 0, .runs // 0, (.seen // [] | map(.first_seconds) | min // "-")] | @tsv' \
            >>"$SCRATCH/rows"
}

# summarise WHOSE
summarise() {
    local can caught cannot failed
    awk '$1 == "fails" || $3 != "ok" { printf "  %-40s %-12s %7d of %7d runs, first after %.3g s\n",
        $2, $3, $4, $5, $6 == "-" ? "inf" : $6 }' "$SCRATCH/rows" | sed 's/, first after inf s//'
    read -r can caught cannot failed < <(awk '
        $1 == "fails" { can++; caught += $4 > 0 && $6 <= 2 }
        $1 == "holds" { cannot++; failed += $4 > 0 || $3 == "error" }
        END { print can + 0, caught + 0, cannot + 0, failed + 0 }' "$SCRATCH/rows")
    ((can == 0)) || target "$1: caught within 2 s, $caught of $can, %" "$(ratio "$((100 * caught))" "$can")" '>=' 85
    ((cannot == 0)) || target "$1: failed, of $cannot that cannot fail" "$failed" '<=' 0
    : >"$SCRATCH/rows"
}

: >"$SCRATCH/rows"
for file in "$ROOT"/tests/samples/stress/*.c{,pp}; do
    try fails "$file"
    try holds "$file" -DMENDED
done
summarise "tests/samples/stress"

answers=${CORPUS:-}/programs/answers.tsv
[[ -f $answers ]] || { echo "there is no CORPUS/programs/answers.tsv: its programs are unavailable" && exit; }
while read -r file verdict; do
    try "$verdict" "$CORPUS/programs/$file"
done < <(awk '$2 == "tso" { print $1, $3 == "holds" ? "holds" : "fails" }' "$answers")
summarise "the corpus"
