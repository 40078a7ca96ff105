#!/usr/bin/env bash
# `litmus` and `check` beside litmus7 and herd7. CORPUS is a folder as for `make conformance`.
# PARTS chooses among the functions at the end, and EVERY=N runs every Nth weak test only.
set -euo pipefail
# shellcheck source=lib.bash
source "$(dirname "$0")/lib.bash"
export XDG_CACHE_HOME=$SCRATCH/cache
CORPUS=${CORPUS:+$(realpath "$CORPUS")}
cd "$SCRATCH"

have_corpus() {
    [[ -n $CORPUS && -f $CORPUS/expected.jsonl ]] && return
    echo "CORPUS names no corpus: $1 is unavailable"
    return 1
}

# corpus_files FILTER: the files whose expected answer under tso passes a jq FILTER.
corpus_files() {
    jq -r --arg folder "$CORPUS" "select(.model == \"tso\" and ($1)) | \"\(\$folder)/\(.file)\"" \
        "$CORPUS/expected.jsonl"
}

# ours ARGUMENT...: runs `litmus` with an empty cache, and prints seconds and peak megabytes.
ours() {
    rm -rf run "$XDG_CACHE_HOME"
    timed "$FENCELINE" litmus "$@" --out run --json
}

# of_runs FILTER: a jq FILTER of the records of the last `ours`.
of_runs() {
    jq -r -s "map(select(.kind == \"litmus\")) | $1" output
}

# build_litmus7 FOLDER LIST OPTION...
build_litmus7() {
    mkdir "$1"
    litmus7 "${@:3}" -o "$1" "$2" >/dev/null
    make -s -j"$(nproc)" -C "$1" >/dev/null 2>&1
}

# run_litmus7 FOLDER OPTION...: prints each test's name, weak outcomes and seconds.
run_litmus7() {
    for program in "$1"/*.exe; do
        "$program" "${@:2}"
    done | awk '$1 == "Observation" { weak = $4 } $1 == "Time" { print $2, weak, $3 }'
}

# From those lines, each test's best rate. A test that was never seen counts as seen once.
best_rates() {
    awk '{ rate = ($2 > 0 ? $2 : 1) / ($3 > 0.01 ? $3 : 0.01); if (rate > best[$1]) best[$1] = rate }
        END { for (name in best) print best[name] }' "$@"
}

geometric_mean() {
    awk '{ sum += log($1) } END { print exp(sum / NR) }'
}

# whole_litmus7 FOLDER OPTION...: generates, compiles and runs @weak. Prints the seconds it took.
whole_litmus7() {
    local start=$EPOCHREALTIME
    build_litmus7 "$1" @weak "${@:2}"
    run_litmus7 "$1" >"$1.counts"
    awk -v start="$start" -v end="$EPOCHREALTIME" 'BEGIN { print end - start }'
}

# litmus7 passes over a test whose name it has met, so each copy gets a name of its own.
copy_weak_tests() {
    local file count=0
    while read -r file; do
        count=$((count + 1))
        sed "1s/ .*/ t$count/" "$file" >"t$count.litmus"
        echo "t$count.litmus"
    done < <(corpus_files '.observation != "Never" and (.file | test("(BASIC|RELAX)_2_THREAD"))' |
        awk -v every="${EVERY:-1}" '(NR - 1) % every == 0') >@weak
}

weak_tests() {
    have_corpus "the search for weak outcomes" || return 0
    copy_weak_tests
    local count quick usual rate defaults timebase theirs
    count=$(wc -l <@weak)
    read -r quick _ < <(ours @weak --time 10ms)
    target "Weak tests witnessed with --time 10ms" "$(of_runs 'map(select(.positive > 0)) | length')" '>=' "$count"
    read -r usual _ < <(ours @weak)
    target "Weak tests witnessed with the defaults" "$(of_runs 'map(select(.positive > 0)) | length')" '>=' "$count"
    rate=$(of_runs '.[] | ([.positive, 1] | max) / .seconds' | geometric_mean)
    echo "  fenceline: $quick s and $usual s; $rate weak outcomes a second (geometric mean)"
    have_peer litmus7 || return 0

    defaults=$(whole_litmus7 defaults)
    timebase=$(whole_litmus7 timebase -barrier timebase -affinity incr1)
    run_litmus7 timebase -s 1000 -r 100 -ta 512 >short-delay.counts
    run_litmus7 timebase -s 1000 -r 100 -ta 1024 >medium-delay.counts
    run_litmus7 defaults -s 1000 -r 100 >small-runs.counts
    theirs=$(best_rates ./*.counts | geometric_mean)
    echo "  litmus7, defaults: $(awk '$2 > 0' defaults.counts | wc -l) of $count in $defaults s"
    echo "  litmus7, timebase: $(awk '$2 > 0' timebase.counts | wc -l) of $count in $timebase s"
    echo "  litmus7, best of five settings for each test: $theirs a second"
    target "litmus7's time with timebase, over ours with the defaults" "$(ratio "$timebase" "$usual")" '>=' 10
    target "litmus7's time with its defaults, over ours with --time 10ms" "$(ratio "$defaults" "$quick")" '>=' 10
    target "Weak outcomes a second, over litmus7's best" "$(ratio "$rate" "$theirs")" '>=' 100
}

# litmus7 is timed on every SAMPLE-th test, and its time is scaled to the whole list.
until_seen() {
    have_corpus "--until-seen" || return 0
    EVERY=1 copy_weak_tests
    local count sampled seconds theirs
    count=$(wc -l <@weak)
    for _ in 1 2 3 4 5; do
        ours @weak --until-seen >>until-times
        of_runs 'map(select(.positive > 0)) | length' >>until-counts
    done
    seconds=$(median <until-times)
    target "Weak tests witnessed with --until-seen, in the worst of five runs" "$(sort -n until-counts | head -n 1)" '>=' "$count"
    echo "  fenceline: $seconds s from an empty cache (median)"
    have_peer litmus7 || return 0
    EVERY=${SAMPLE:-8} copy_weak_tests
    sampled=$(wc -l <@weak)
    theirs=$(whole_litmus7 sample -barrier timebase -affinity incr1)
    echo "  litmus7, timebase: $(awk '$2 > 0' sample.counts | wc -l) of a sample of $sampled in $theirs s"
    target "litmus7's time a test with timebase, over ours with --until-seen" \
        "$(ratio "$(ratio "$theirs" "$sampled")" "$(ratio "$seconds" "$count")")" '>=' 100
}

store_buffering() {
    have_peer litmus7 || return 0
    # shellcheck disable=SC2016 # these are immediates
    printf '%s\n' 'X86_64 SB' '{ uint64_t x; uint64_t y; uint64_t 0:rax; uint64_t 1:rax; }' 'P0 | P1 ;' \
        'movq $1,(x) | movq $1,(y) ;' 'movq (y),%rax | movq (x),%rax ;' 'exists (0:rax=0 /\ 1:rax=0)' >SB.litmus
    local barrier delay rate theirs
    for barrier in user userfence none timebase; do
        build_litmus7 "sb-$barrier" SB.litmus -barrier "$barrier" -affinity incr1
        run_litmus7 "sb-$barrier"
        run_litmus7 "sb-$barrier" -s 1000 -r 300
        ours SB.litmus --time 500ms >/dev/null
        of_runs '.[] | .positive / .seconds' >>sb-rates
    done >sb-counts
    for delay in 256 512 1024; do
        run_litmus7 sb-timebase -ta "$delay"
    done >>sb-counts
    rate=$(median <sb-rates) theirs=$(best_rates sb-counts)
    echo "  SB: fenceline $rate a second; litmus7, best of eleven settings, $theirs"
    target "Weak outcomes a second in SB, over litmus7's best" "$(ratio "$rate" "$theirs")" '>=' 50
}

deciding() {
    have_corpus "the speed of check" || return 0
    corpus_files true >@x86
    local seconds alone theirs cpu
    cpu=$(awk -F '[^0-9]+' '/^Cpus_allowed_list/ { print $2 }' /proc/self/status)
    seconds=$(for _ in 1 2 3 4 5; do timed "$FENCELINE" check @x86 --format herd7; done | median)
    alone=$(for _ in 1 2 3 4 5; do timed taskset -c "$cpu" "$FENCELINE" check @x86 --format herd7; done | median)
    echo "  fenceline: $(grep -c '^Observation' output) x86 tests in $seconds s, and on one CPU $alone s"
    have_peer herd7 || return 0
    read -r theirs _ < <(timed herd7 @x86)
    echo "  herd7: $(grep -c '^Observation' output) in $theirs s"
    target "herd7's time over that of check, each on one CPU" "$(ratio "$theirs" "$alone")" '>=' 50
}

growth() {
    local short long part whole peak
    read -r _ short < <(ours SB --fence none --iterations 1M)
    read -r _ long < <(ours SB --fence none --iterations 50M)
    target "Peak memory at 50 M iterations, over that at 1 M" "$(ratio "$long" "$short")" '<=' 1.1
    have_corpus "growth with the number of tests" || return 0
    find "$CORPUS" -name '*.litmus' | sort >@whole
    awk 'NR % 4 == 0' @whole >@quarter
    read -r part _ < <(ours @quarter --time 5ms)
    read -r whole peak < <(ours @whole --time 5ms)
    target "Megabytes to run the whole corpus" "$peak" '<' 200
    target "Tests of the corpus that showed a forbidden state" "$(of_runs 'map(select(.forbidden != [])) | length')" '<=' 0
    target "Time a test for the whole corpus, over that for a quarter" "$(ratio "$(ratio "$whole" 4)" "$part")" '<=' 1.25
    read -r _ peak < <(timed "$FENCELINE" check @whole --json)
    target "Megabytes to check the whole corpus under every model" "$peak" '<' 200
}

refusal() {
    local thread seconds
    {
        printf 'C large\n{}\n'
        for thread in 0 1 2 3 4 5; do
            echo "P$thread(int *x, int *y) { *x = $thread; a = *y; *y = $thread; b = *x; *x = a + b; }"
        done
        echo 'locations [0:a; 1:a; 2:a; 3:a; 4:a; 5:a;]'
    } >large.litmus
    read -r seconds _ < <(timed "$FENCELINE" check large.litmus --model tso)
    grep -q 'limit of' errors || seconds=null
    target "Seconds to refuse a test that is too large to decide" "$seconds" '<=' 3
}

for part in ${PARTS:-until_seen weak_tests store_buffering deciding growth refusal}; do
    "$part"
done
