# shellcheck shell=bash
# Built-in locks on the hardware.

# locks_that_hold GROUP
locks_that_hold() {
    (cd "$ROOT/locks" && grep -l "Group: $1" -- *.c |
        xargs grep -l 'Holds: exclusion deadlock-free livelock-free .*lone-entry') | sed 's/\.c$//'
}

test_the_detector_fires_without_a_lock() {
    until_seen 'all(.status == "violated" and .violations > 0 and .lost_updates > 0)' \
        no-lock --fence as-written --cs 100ns
    records lock 'all(.expected == "may-fail" and (.unexpected | not))'
    records lock 'all(.violations <= .acquisitions and .lost_updates < .acquisitions)'
    records lock 'all(.counters["sde:::fenceline::violations"] == .violations)'
}

test_one_thread_violates_nothing() {
    run 0 lock no-lock --threads 1 --time 20ms --json
    records lock 'all(.status == "ok" and .violations == 0 and .lost_updates == 0 and .handovers == 0)'
}

test_a_hunt_breaks_locks_without_their_fences() {
    need_two_cpus
    until_seen 'length == 3 and all(.violations > 0 and .first_violation_seconds > 0)' \
        peterson dekker bakery --fence none --hunt
    records lock 'all(.throughput == null and .latency == null and .hunt)'
}

test_a_hunt_breaks_locks_that_are_wrong_by_design() {
    need_two_cpus
    until_seen 'length == 4 and all(.status == "violated")' \
        check-then-set peterson-swapped bakery-strict bakery-no-choosing --fence as-written --hunt
}

test_deadlocks_are_results() {
    need_two_cpus
    until_seen 'length == 2 and all(.status == "stalled" and (.cause | startswith("no thread could enter")))' \
        set-then-check bakery-nonstrict --fence as-written --hunt
    records lock 'all(.cpu_seconds > 0 and .pinned == null)'
}

test_alternation_stalls_once_the_peer_stops_asking() {
    run 0 lock alternation --fence as-written --threads 1,2 --time 20ms --json
    records lock 'length == 2 and all(.status == "stalled")'
}

test_correct_locks_hold_under_a_hunt() {
    mapfile -t names < <(locks_that_hold '\(textbook\|study\|library\)')
    run 0 lock "${names[@]}" --fence as-written --hunt --time 30ms --json
    records lock "length == ${#names[@]} and length > 30"
    records lock 'all(outcome == "ok" and .violations == 0 and .lost_updates == 0)'
}

test_locks_for_many_threads_hold_with_more_threads_than_cpus() {
    mapfile -t names < <(locks_that_hold study | grep -v peterson)
    run 0 lock "${names[@]}" --fence as-written --threads 5 --spin yield --time 30ms \
        --cpus "$(first_cpu)" --json
    records lock 'all(.status == "ok" and .violations == 0 and .lost_updates == 0 and .oversubscribed)'
}

test_a_record_adds_up() {
    run 0 lock ticket --fence as-written --time 100ms --spin yield --json
    records machine 'length == 1'
    records lock 'length == 1 and (.[0] | .format == 1 and .threads == 2 and (.cpus | length) == 2
        and .acquisitions == (.per_thread | add) and .pinned and .seconds >= 0.1 and .cpu_seconds > 0
        and (.throughput * .seconds / .acquisitions - 1 | fabs) < 1e-6
        and ((.fairness.shares | add) - 1 | fabs) < 1e-6 and .fairness.jain >= 0.5
        and (.latency | . == null or (.p50_ns <= .p99_ns and .p99_ns <= .p999_ns and .p999_ns <= .max_ns))
        and .counters["sde:::fenceline::acquisitions"] == .acquisitions
        and .counters_per_thread["sde:::fenceline::acquisitions"] == .per_thread
        and .counter_sources["sde:::fenceline::acquisitions"] == "sde"
        and (.counters | has("PAPI_TOT_CYC") and .PAPI_TOT_CYC != 0))'
}

test_latency_is_sampled_unless_turned_off() {
    until_seen 'all(.latency.samples > 0 and .latency.max_ns > 0 and .core_pace_ns > 0)' tas --fence as-written --threads 1
    run 0 lock tas --fence as-written --threads 1 --time 20ms --no-latency --json
    records lock 'all(.latency == null)'
}

test_an_unknown_event_is_null_and_explained() {
    run 0 lock tas --fence as-written --time 10ms --events NO_SUCH_EVENT --json
    records lock 'all(.counters | has("NO_SUCH_EVENT") and .NO_SUCH_EVENT == null)'
    contains stderr "NO_SUCH_EVENT is unavailable"
}

test_events_that_do_not_fit_together_get_passes() {
    local events=perf::TASK-CLOCK,perf::PAGE-FAULTS
    run 0 lock tas --fence as-written --threads 1 --time 20ms --events "$events" --json
    (records lock 'all(.counters["perf::TASK-CLOCK"] != null)') >/dev/null ||
        skip "the kernel refuses perf_event_open"
    run 0 lock tas --fence as-written --threads 1 --time 20ms --events "$events" \
        --events-per-pass 1 --json
    records lock 'all(.passes >= 2 and .counters["perf::TASK-CLOCK"] > 0 and .counters["perf::PAGE-FAULTS"] != null
        and .counter_sources["perf::TASK-CLOCK"] == "perf_event")'
}

test_threads_stay_within_the_allowed_cpus() {
    local cpu
    cpu=$(first_cpu)
    taskset -c "$cpu" "$FENCELINE" lock yield-mutex --fence as-written --time 200ms --json >stdout 2>stderr
    records lock "all(.cpus == [$cpu, $cpu] and .oversubscribed and (.noise | index(\"preempted\")))"
    contains stderr "no reordering can show"
}

test_a_sweep_spans_every_combination_in_a_seeded_order() {
    local sweep=(lock tas --fence as-written --threads 1 --cs '0,100ns' --lines '1,4' --layout 'packed,padded'
        --time 2ms --repeat 2 --json)
    run 0 "${sweep[@]}" --seed 7
    records lock 'length == 16 and (map([.cs_ns, .lines, .layout]) | unique | length) == 8'
    records lock 'map(.repeat) == (map(.repeat) | sort)'
    jq -r .job stdout >first
    run 0 "${sweep[@]}" --seed 7
    jq -r .job stdout | cmp - first
    run 0 "${sweep[@]}" --seed 8
    ! jq -r .job stdout | cmp -s - first || fail "the seed does not change the order"
}

test_work_inside_and_outside_takes_time() {
    run 0 lock tas --fence as-written --threads 1 --cs 0,1ms --ncs 0,1ms --time 50ms --json
    records lock 'map(select(.cs_ns + .ncs_ns > 0)) | length == 3 and all(.throughput < 100000)'
}

test_thread_counts_beyond_a_lock_are_left_out() {
    run 0 lock peterson tas --fence as-written --threads 1,3 --time 5ms --json
    records lock 'map([.name, .threads]) | sort == [["peterson", 1], ["tas", 1], ["tas", 3]]'
    contains stderr "peterson runs only up to its 2 threads"
    run 2 lock peterson --threads 3
    contains stderr "at most 2 threads"
}

test_bad_usage() {
    run 2 lock petersen
    contains stderr "did you mean 'peterson'"
    run 2 lock peterson --fence full
    contains stderr "applies only to litmus tests"
    run 2 lock tas --threads 0
    contains stderr "--threads: 0 is not between 1 and 1024"
    run 2 lock tas --cs 5
    contains stderr "--cs:"
    run 2 lock tas --placement nodes --cpus "$(first_cpu)"
    contains stderr "needs 2 NUMA nodes"
    [[ ! -e results ]] || fail "a run that measured nothing left a folder"
}

test_without_a_compiler_nothing_is_started() {
    FENCELINE_CC=no-such-compiler run 2 lock tas ticket --out run
    contains stderr "'no-such-compiler' is not on PATH"
    [[ ! -e run ]] || fail "a folder was made"
}
