# shellcheck shell=bash

# shows_its_faults NAME [FILTER]: every broken variant fails, with the jq FILTER true of it, and no
# repaired one does. A busy machine may need longer to make threads meet, so the time grows.
shows_its_faults() {
    local time
    for time in 50ms 400ms 3s; do
        run 0 scenario "$1" --time "$time" --json
        records scenario 'map(select(.repaired)) | length > 0 and all(.status == "ok" and
            .faults == 0 and .throughput > 0 and .cpu_seconds >= 0)'
        jq -e -s "map(select(.repaired == false)) | all(.faults > 0 and (${2:-true}))" stdout \
            >/dev/null && return
    done
    fail "a broken variant of $1 showed no fault"
}

# variant NAME FILTER: the jq FILTER is true of that variant's record.
variant() {
    records scenario "map(select(.variant == \"$1\")) | length == 1 and (.[0] | $2)"
}

test_races_fail_and_their_repairs_hold() {
    need_two_cpus
    local name
    for name in counter average spooler bridge masking ordering bounded-buffer lock-server; do
        shows_its_faults "$name" '.timeline | any(.fault)'
        records scenario 'map(select(.faults > 0)) | all(.faults == (.fault_counts | add) and
            .status == "violated" and .first_fault_seconds >= 0)'
    done
}

# overlap_is_shown OPENS CLOSES: before each culprit, another actor has taken a step that matches
# OPENS, and none that matches CLOSES since.
overlap_is_shown() {
    # shellcheck disable=SC2016 # these are jq's variables
    records scenario 'map(.timeline // [] | . as $steps | range(length) | select($steps[.].fault) |
        $steps[.].who as $who | $steps[:.] | map(select(.who != $who)) | group_by(.who) |
        any(map(.text | select(test("'"$1|$2"'"))) | last // "" | test("'"$1"'"))) | length > 0 and all'
}

test_a_timeline_shows_the_overlap_that_it_labels() {
    need_two_cpus
    local _
    for _ in 1 2 3; do
        shows_its_faults masking '.timeline | any(.fault)'
        overlap_is_shown ^enters ^leaves
        shows_its_faults average '.timeline | any(.fault)'
        overlap_is_shown 'makes the sum' 'makes the count'
    done
    shows_its_faults bridge '.timeline | any(.fault)'
    overlap_is_shown ^raises ^lowers
}

test_unfair_waiting_is_counted() {
    shows_its_faults semaphores
    variant blocking-lifo '.fault_counts | keys == ["waiter overtaken"]'
    variant spinning-fifo '.fault_counts | keys == ["busy wait"]'
    variant blocking-fifo '.per_thread | any(.longest_wait >= .mean_wait and .mean_wait > 0)'
    shows_its_faults readers-writers
    variant unprotected '.fault_counts["torn read"] > 0'
}

test_a_deadlock_is_recorded_with_its_cycle() {
    shows_its_faults philosophers
    variant left-first '.status == "stalled" and .reason == "deadlock" and .faults == 1 and
        .throughput == null and .graph.deadlocked == [0, 1, 2, 3, 4] and
        (.graph.edges | length == 10 and all(.on_cycle))'
    variant ordered-forks '.removes == "circular wait" and .cycles == 0 and .graph.deadlocked == []'
    shows_its_faults lock-order
    variant give-up '.removes == "no preemption"'
    run 0 scenario lock-order --time 200ms
    contains stdout "Removes the condition 'circular wait'"
}

test_a_cycle_over_several_instances_need_not_be_a_deadlock() {
    shows_its_faults resource-pool
    variant one-by-one '.graph.deadlocked == [0, 1, 2, 3]'
    variant all-at-once '.removes == "hold and wait" and .cycles == 0'
    run 0 scenario resource-pool --time 500ms --json
    variant harmless-cycle '.status == "ok" and .cycles > 0 and .graph.deadlocked == [] and
        (.graph.edges | any(.on_cycle))'
}

test_priority_inversion_is_shown_and_bounded() {
    chrt -f 3 true 2>/dev/null || skip "needs real-time priorities"
    shows_its_faults priority-inversion
    run 0 scenario priority-inversion --time 30s --json
    records scenario 'all(.seconds < 30 and (.cpus | unique | length == 1))'
}

test_priority_inversion_is_skipped_without_the_privilege() {
    local drop=()
    ((EUID != 0)) || drop=(setpriv --bounding-set -sys_nice --inh-caps -sys_nice)
    "${drop[@]}" true || skip "cannot drop CAP_SYS_NICE"
    (ulimit -r 0 && "${drop[@]}" "$FENCELINE" scenario priority-inversion --json >stdout 2>stderr)
    records scenario 'all(.status == "skipped" and .faults == null and .throughput == null and
        (.reason | contains("ulimit -r")))'
}

test_all_run_on_one_cpu() {
    run 0 scenario --time 10ms --cpus "$(first_cpu)" --out run
    contains stderr "one CPU"
    records scenario 'map(select(.variant == "masked-two-cores"))[0] |
        .status == "skipped" and (.reason | contains("two CPUs"))' run/results.jsonl
    records scenario '(map(.name) | unique | length == 14) and all(.unexpected | not) and
        (group_by(.name) | all(any(.repaired) and any(.repaired | not)))' run/results.jsonl
}

test_bad_names_and_times() {
    run 2 scenario philosopher
    contains stderr "did you mean 'philosophers'"
    [[ ! -e results ]] || fail "a run with nothing to do left a folder"
    run 2 scenario nonsense BRIDGE bridge --time 10ms --json
    records scenario 'map(.variant) == ["check-then-act", "one-step"]'
    run 2 scenario bridge --time 0
    contains stderr "--time"
}

test_shards_and_resume_do_each_variant_once() {
    local names=(counter spooler bridge lock-order)
    run 0 scenario "${names[@]}" --time 10ms --shard 1/2 --out first
    run 0 scenario "${names[@]}" --time 10ms --shard 2/2 --out second
    cat first/results.jsonl second/results.jsonl >both
    records scenario 'length == 10 and (map(.job) | unique | length == 10)' both

    run 0 scenario counter --time 10ms --out whole
    mkdir part
    head -n 2 whole/results.jsonl >part/results.jsonl
    run 0 scenario counter --time 10ms --out part --resume
    records scenario 'map(.variant) == ["unprotected", "lock", "fetch-and-add"]' part/results.jsonl
}

test_the_report_has_a_figure_for_every_scenario() {
    local name
    run 0 scenario --time 20ms --out run
    run 0 report run
    for name in $(jq -r 'select(.faults > 0 and .first_fault_seconds < .seconds) | .name' run/results.jsonl); do
        compgen -G "run/plots/scenario-$name-*.svg" >/dev/null || fail "$name has no figure"
    done
    contains run/report.html "Classic synchronisation problems"
    contains run/plots/scenario-semaphores-waits.dat blocking-fifo
}

test_the_graph_marks_its_cycle_and_keeps_names_as_text() {
    shows_its_faults lock-order
    mkdir run
    sed 's/"thread 0"/"<script>\\"x"/' stdout >run/results.jsonl
    run 0 report run
    (($(grep -c penwidth run/plots/scenario-lock-order-opposite-orders.dot) == 4)) ||
        fail "the cycle's four edges are not marked"
    contains run/plots/scenario-lock-order-opposite-orders.svg '&lt;script&gt;'
    lacks run/report.html '<script>"x'
}

test_the_checker_fails_each_broken_variant_and_passes_each_repair() {
    run 0 check counter spooler bridge bounded-buffer semaphores readers-writers philosophers lock-order \
        --model sc --timeout 60s --json
    records check '(map(.scenario) | unique | length) == 8 and (group_by(.scenario) | all(map(.repaired) | unique == [false, true]))
        and all(if .repaired then .verdict == "holds" else .verdict == "fails" and (.counterexample.steps | length > 0) end)'
}

test_a_proof_is_explained_in_the_scenarios_own_words() {
    run 0 explain philosophers
    contains stdout "T1 (phil 0), at scenarios/sync/resource.h:"
    run 2 check masking counter/none
    contains stderr "needs a timer"
    contains stderr "counter/unprotected, counter/lock"
}
