# shellcheck shell=bash

# stored FOLDER NAME CPU THROUGHPUT...: a run with one repeat for each throughput.
stored() {
    local folder=$1 name=$2 cpu=$3
    shift 3
    mkdir "$folder"
    jq -nc --arg name "$name" --arg cpu "$cpu" '{format: 1, kind: "machine", cpu: $cpu},
        ($ARGS.positional[] | {format: 1, kind: "lock", name: $name, fence: "as-written", threads: 2,
                               status: (if . then "ok" else "stalled" end), throughput: .})' \
        --jsonargs "$@" >"$folder/results.jsonl"
}

test_overlapping_runs_show_no_difference() {
    stored a tas one 100 104 98 101 97 103 99
    stored b tas one 102 99 105 98 100 101 96
    run 0 compare a b --threshold 1%
    contains stdout "no difference shown"
    contains stdout "machine records agree"
}

test_a_slowdown_fails_only_past_the_threshold() {
    stored a tas one 100 104 98 101 97 103 99
    stored b tas two 80 83 78 81 79 82 77
    run 0 compare a b --json
    records comparison 'all(.verdict == "slower" and .low < 0.8 and 0.8 < .high and .before == 100 and .after == 80)'
    records difference 'map([.name, .before, .after]) == [["cpu", "one", "two"]]'
    run 1 compare a b --threshold 10%
    run 1 compare a b --threshold 0,1
    run 0 compare a b --threshold 30
    run 0 compare b a --threshold 10% --json
    records comparison 'all(.verdict == "faster")'
}

# at_distances FOLDER LATENCY...: gives each repeat of a stored run a core-to-core latency.
at_distances() {
    local file=$1/results.jsonl
    shift
    jq -c -s '[., [null] + $ARGS.positional] | transpose[] | .[0] + {cpus: [0, 1], core_latency_ns: .[1]}' \
        --jsonargs "$@" <"$file" >edited
    mv edited "$file"
}

test_cpus_that_moved_are_not_a_change_in_the_lock() {
    stored a tas one 100 101 99 100 102 98 101 100
    stored b tas one 40 41 39 40 41 39 100 101
    stored c tas one 40 41 39 40
    at_distances a 50 50 50 50 50 50 50 50
    at_distances b 240 240 240 240 240 240 48 52
    at_distances c 240 240 240 240
    run 0 compare a b --json
    records comparison 'all(.verdict == "no difference shown" and .repeats == [8, 2] and .after == 100.5)'
    run 0 compare a c --json --threshold 5%
    records comparison 'all(.verdict == "no difference shown" and .machine_slowdown == 4.8)'
    contains stderr "changed speed"
    at_distances c 20 20 20 20
    run 1 compare a c --threshold 5%
}

test_a_small_change_is_shown_only_on_a_steady_machine() {
    stored a tas one 100 100 101 99 100 100 101 99 100 100
    stored b tas one 94 94 95 93 94 94 95 93 94 94
    stored c tas one 94 94 95 93 94 94 95 93 94 70
    run 0 compare a b --json
    records comparison 'all(.verdict == "slower")'
    run 0 compare a c --json
    records comparison 'all(.high < 0.97 and .verdict == "no difference shown")'
}

test_one_repeat_gives_no_interval() {
    stored a tas one 100
    stored b tas one 50
    run 0 compare a b --threshold 10% --json
    records comparison 'all(.ratio == 0.5 and .low == null and .verdict == "too few repeats")'
}

test_a_lock_that_now_stalls_is_a_regression() {
    stored a tas one 100 101
    stored b tas one null null
    run 1 compare a b --threshold 10% --json
    records comparison 'all(.ratio == null and .verdict == "no longer runs")'
}

test_two_different_locks_can_be_compared() {
    stored a tas one 100 101 99 100
    stored b mcs one 200 202 198 200
    run 0 compare a b
    contains stdout "mcs (against tas, as-written)"
    contains stdout faster
}

test_real_runs_are_paired_by_configuration() {
    for folder in a b; do
        run 0 lock tas ticket --fence as-written --threads 1 --cs 0,50ns --time 20ms --repeat 2 --out "$folder"
    done
    run 0 compare a b --json
    records comparison 'length == 4 and all(.baseline == null)'
}

test_bad_usage() {
    stored a tas one 100
    run 2 compare a
    run 2 compare a missing
    contains stderr missing
    run 2 compare a a --threshold lots
    contains stderr "--threshold"
    run 0 lock tas --hunt --time 2ms --out hunted
    run 2 compare a hunted
    contains stderr "a hunt has no throughput"
}

# changed FOLDER FILTER: applies a jq filter to each lock record of a stored run.
changed() {
    jq -c "if .kind == \"lock\" then $2 else . end" "$1/results.jsonl" >edited
    mv edited "$1/results.jsonl"
}

test_a_violated_lock_is_never_faster() {
    stored a tas one 100 101 99 100
    stored b tas one 500 505 495 500
    changed b '.status = "violated"'
    run 1 compare a b --json
    records comparison 'all(.verdict == "violated" and .ratio == null and (.reason | test("second run")))'
    changed a '.status = "violated" | .expected = "may-fail"'
    changed b '.expected = "may-fail"'
    run 0 compare a b
    contains stdout "violated: two threads were inside at once in both runs, as expected"
    stored c tas one 100 101 99 100
    echo '{"format": 1, "kind": "lock", "name": "tas", "threads": 2, "hunt": true, "status": "violated"}' >>c/results.jsonl
    run 1 compare c c
}

test_rows_that_cannot_be_compared_say_why() {
    stored a tas one 100 101 99 100
    stored b tas one 300 303 297 300
    changed b '.threads = 1'
    run 0 compare a b --json
    records comparison 'all(.verdict == "mismatched" and .ratio == null and (.reason | test("2, and then 1")))'
    run 1 compare a b --require decided
    stored c mcs one 100 101
    cat a/results.jsonl >>c/results.jsonl
    run 0 compare c a --threshold 5% --json
    records comparison 'map([.name, .verdict]) == [["tas", "no difference shown"], ["mcs", "missing"]]'
    contains stderr "1 of 2 rows are undecided"
    run 1 compare a c --require decided
    contains stderr "mcs: 'decided' is required"
    run 0 compare a a --require decided
}

test_a_gross_slowdown_needs_no_repeats() {
    stored a tas one 33000
    stored b tas one 1
    run 1 compare a b --threshold 10% --json
    records comparison 'all(.verdict == "slower" and .low == null)'
}

test_a_lock_that_now_stalls_in_one_repeat_is_a_regression() {
    stored a tas one 100 101 100
    stored b tas one 100 null 101
    run 1 compare a b --threshold 10%
    contains stdout "status is stalled"
}

test_ten_thousand_repeats_give_the_exact_ratio() {
    mapfile -t rates < <(seq 1000 10999)
    stored a tas one "${rates[@]}"
    cp -r a b
    changed b '.throughput *= 2'
    run 0 compare a b --json
    records comparison 'all((.ratio - 2 | fabs) < 1e-9 and .low < 2 and 2 < .high and .repeats == [10000, 10000])'
}
