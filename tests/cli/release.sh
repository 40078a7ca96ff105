# shellcheck shell=bash
# Holds this build to release 1, commit 70e14d4. tests/samples/release-1 has that program's calls,
# with the exit code of each, and the records that it stored (.jsonl) or printed (.printed).

RELEASE=$ROOT/tests/samples/release-1

test_its_calls_keep_their_fields_and_exit_codes() {
    local name code words lost
    cp "$RELEASE"/*.{c,litmus,jsonl} .
    while read -r name code words; do
        # shellcheck disable=SC2086 # the words are a command line
        run "$code" $words --json
        jq -s -f "$RELEASE/fields.jq" stdout >now
        cat "$RELEASE/$name".{jsonl,printed} 2>/dev/null >before || true
        lost=$(jq -s -f "$RELEASE/fields.jq" before | jq -r --slurpfile now now '$now[0] as $now
            | to_entries[] | select(.key | test("^machine|^lock.(latency|fairness)[.]") | not)
            | select($now[.key] == null or (.value != [] and $now[.key] - .value != [])) | .key')
        [[ -z $lost ]] || fail "fenceline $words has lost or changed: $lost"
    done <"$RELEASE/calls.txt"
}

test_its_machine_and_timing_fields_remain() {
    run 0 lock tas --threads 1 --time 20ms --json
    jq -s -f "$RELEASE/fields.jq" stdout >now
    jq -s -f "$RELEASE/fields.jq" "$RELEASE/lock.jsonl" |
        jq -e --slurpfile now now 'keys - ($now[0] | keys) == []' >/dev/null || fail "a field is gone"
}

test_its_runs_open_whole() {
    local subject
    "$FENCELINE" report "$RELEASE"/*.jsonl --out page --figures svg >stdout 2>stderr ||
        fail "report exited with $?"
    [[ $(grep -cE '^(lock|litmus|check|explain|fences|scenario|instruction|core-latency),' page/results.csv) == \
        "$(cat "$RELEASE"/*.jsonl | jq -c 'select(.kind != "machine")' | wc -l)" ]] || fail "a record has no row"
    while read -r subject; do
        contains page/report.html "$subject"
    done < <(cat "$RELEASE"/*.jsonl | jq -r 'select(.kind | IN("machine", "core-latency") | not) | .file // .name' | sort -u)
    lacks page/report.html "Interrupted"
    run 0 compare "$RELEASE/lock.jsonl" "$RELEASE/lock.jsonl" --json
    records comparison 'length == 8'
}

test_its_interrupted_runs_resume() {
    mkdir run
    head -n 9 "$RELEASE/lock.jsonl" >run/results.jsonl
    run 0 lock --resume --out run
    records lock 'length == 16' run/results.jsonl
}
