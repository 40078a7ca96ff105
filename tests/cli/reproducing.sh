# shellcheck shell=bash
# A run is tied to its sources, and overwrites nothing of the user's.

QUICK=(--threads 1 --time 2ms)

my_lock() {
    "$FENCELINE" list "$1" --source >mine.c
}

test_a_run_keeps_the_file_and_its_hash() {
    my_lock tas
    run 0 lock mine.c tas "${QUICK[@]}" --fence as-written --out first --json
    hash=$(sha256sum mine.c | cut -d ' ' -f 1)
    records lock "map(select(.file) | .source_hash) == [\"$hash\"]"
    cmp mine.c "first/sources/${hash:0:12}/mine.c"
}

test_every_command_gives_a_program_in_several_files_one_hash() {
    echo 'int b(void);' >b.h
    printf '%s\n' '#include "b.h"' 'int b(void) { return 0; }' >z.c
    printf '%s\n' '#include "b.h"' 'int main(void) { return b(); }' >main.c
    local hash
    hash=$(cat main.c b.h z.c | sha256sum)
    run 0 stress main.c --with z.c --time 10ms --json
    records stress "all(.source_hash == \"${hash%% *}\")"
    run 0 fences main.c --with z.c --model tso --json
    records fences "all(.source_hash == \"${hash%% *}\")"
    run 0 check main.c --with z.c --model sc --json
    records check "all(.source_hash == \"${hash%% *}\")"
}

test_an_edited_file_is_never_pooled_with_the_old_one() {
    my_lock tas
    run 0 lock mine.c "${QUICK[@]}" --repeat 2 --out first
    run 0 lock --resume --out first
    my_lock ticket
    cp first/results.jsonl kept
    run 2 lock --resume --out first
    contains stderr "mine.c has changed since the run in first began"
    cmp kept first/results.jsonl
    run 0 lock --experiment first/experiment.txt --out second
    contains stderr "mine.c has changed since the run in first"
    run 0 compare first second --json
    records comparison 'all(.source_changed)'
    run 0 report first second --out both --figures svg
    contains stderr "mine.c changed between these runs"
    [[ $(grep -o 'mine.c@[0-9a-f]*' both/tables/throughput.md | sort -u | wc -l) == 2 ]] ||
        fail "the two versions do not have a row each"
}

test_a_missing_compiler_is_tried_again() {
    my_lock tas
    cat >cc <<'END'
#!/bin/sh
case "$*" in *.so*) [ -e "$(dirname "$0")/full" ] && echo "cc1: No space left on device" >&2 && exit 1 ;; esac
exec gcc "$@"
END
    chmod +x cc
    touch full
    export FENCELINE_CC=$PWD/cc
    run 2 lock mine.c "${QUICK[@]}" --out run
    lacks stderr "does not compile"
    rm full
    run 0 lock --resume --out run
    records lock 'map(.status) == [null, "ok"]' run/results.jsonl
    run 0 report run --figures svg
    lacks run/results.csv "No space"
}

test_files_of_the_users_are_not_replaced() {
    mkdir out
    echo "student,mark" >out/results.csv
    run 2 lock tas "${QUICK[@]}" --out out
    contains stderr "out/results.csv was not written by Fenceline"
    [[ $(ls out) == results.csv && $(<out/results.csv) == student,mark ]] || fail "out was changed"
    run 0 lock tas "${QUICK[@]}" --out run
    run 2 report run --out out
    echo "<p>mine" >run/report.html
    run 2 report run
    contains run/report.html "<p>mine"
    mkdir -p page/plots
    echo mine >page/plots/throughput.svg
    echo mine >page/plots/throughput-alone.svg
    run 0 report run --out page --figures svg
    [[ $(cat page/plots/throughput*.svg* | grep -cx mine) == 2 ]] || fail "a figure of the user's is gone"
}

test_a_file_that_cannot_run_gets_its_row() {
    mkdir in
    printf '/*\n * Threads: 1\n */\nvoid lock(int id) {}\nvoid unlock(int id) {}\n' >in/alone.c
    run 2 lock in --time 2ms --json
    records lock 'length == 1 and (.[0].error | test("at most 1 thread"))'
    run 2 lock in --time 2ms
    contains stdout in/alone.c
}

test_a_pipe_gets_no_progress_bar_and_no_note_about_counters() {
    run 0 lock tas "${QUICK[@]}"
    lacks stderr "[#"
    lacks stderr PAPI
}

test_the_report_of_an_interrupted_study_says_so() {
    mkdir cut
    jq -c 'if .kind == "machine" then .marks_its_end = true else .acquisitions = 3 end' \
        "$ROOT/tests/samples/release-1/lock.jsonl" >cut/results.jsonl
    run 0 report cut --figures svg
    contains cut/report.html "<h1>Interrupted study: "
    tr '\n' ' ' <stdout >words
    contains words "made only 3 entries"
    lacks words "as written:"
    echo '{"format": 1, "kind": "end", "name": "study"}' >>cut/results.jsonl
    run 0 report cut --figures svg
    lacks cut/report.html "nterrupted"
}
