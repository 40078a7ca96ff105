# shellcheck shell=bash

test_the_study_runs_everything_and_tells_the_story() {
    run 0 study --budget 12s --out study
    local stored=study/results.jsonl
    contains stdout "Report: study/report.html"
    contains stdout Peterson
    contains study/report.html Peterson
    [[ -s study/results.csv && -s study/plots/violations.svg ]] || fail "the CSV or the figure is missing"
    records machine 'length == 1' "$stored"
    records lock 'map(select(.hunt) | .name) | unique | length == 22' "$stored"
    records lock 'map(select(.name == "peterson" and .fence == "as-written")) | all(outcome == "ok")' "$stored"
    records lock 'any(.status == "stalled") and any(.throughput > 0)' "$stored"
    records litmus 'length == 34 and all(.forbidden == [])' "$stored"
    records check 'any(.name == "peterson" and .model == "tso" and .fence == "none" and .exclusion == false)' "$stored"
    records check 'map(select(.name == "LB" and .fence == "none")) | INDEX(.model) |
        .tso.observation == "Never" and .aarch64.observation == "Sometimes" and has("riscv")' "$stored"
    records survey 'length == 1' "$stored"
    records end 'length == 1' "$stored"
    [[ -s study/plots/survey.svg && -s study/plots/sweep-readers.svg ]] || fail "a figure is missing"
    lacks study/report.html "Interrupted"
    lacks stderr CRITICAL
    records fences 'all(.sets | length > 0)' "$stored"
    records scenario 'map(.name) | unique | length == 14' "$stored"

    cp "$stored" before.jsonl
    run 0 study --out study --resume --json
    (($(wc -l <stdout) == 1)) || fail "a finished study was repeated"
    head -n "$(wc -l <before.jsonl)" "$stored" | cmp - before.jsonl
}

test_an_interrupted_study_says_so() {
    "$FENCELINE" study --budget 20s --out study --json >records 2>/dev/null &
    local study=$!
    until grep -q '"kind": *"litmus"' records || ! kill -0 "$study"; do sleep 0.02; done
    kill "$study"
    wait "$study" || true
    run 0 report study
    contains stdout "Interrupted study"
    lacks stdout "needs a fence"
    lacks stdout "No reordering was seen"
}

test_bad_usage() {
    run 2 study peterson
    contains stderr "takes only flags"
    run 2 study --budget 0
    contains stderr "--budget"
}
