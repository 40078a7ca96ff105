# shellcheck shell=bash
# The sample programs against their answers.

SAMPLES=$ROOT/tests/samples/programs

test_every_answer() {
    run 1 check "$SAMPLES"/*.c "$SAMPLES"/*.cpp --model sc,tso,rc11 --json
    jq -r 'select(.kind == "check") | [(.file | sub(".*/"; "")), .model, .failure // .verdict] | @tsv' stdout >found
    awk -F '\t' 'NR == FNR { found[$1 FS $2] = $3; next }
        FNR > 1 && found[$1 FS $2] !~ "^(" $3 ")$" { print $1, $2, "is", found[$1 FS $2] ", not", $3; wrong = 1 }
        END { exit wrong }' found "$SAMPLES/answers.tsv" || fail "some verdicts differ"
}

# GenMC does not see that the stack's retry loop is a wait, and counts its failed rounds too.
test_each_execution_is_explored_once() {
    local file size executions
    while read -r file size executions _; do
        run 0 check "$SAMPLES/scaling/$file" "-DN=$size" --model rc11 --json
        records check ".[0].executions == $executions"
    done < <(tail -n +2 "$SAMPLES/scaling/sizes.tsv" | grep -v ^treiber-stack)
}
