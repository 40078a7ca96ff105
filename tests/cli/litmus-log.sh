# shellcheck shell=bash
# The exported runner, and judging logs.

write_message_passing() {
    cat >mp.litmus <<'END'
RISCV MP+fences
{ 0:x5=1; 0:x6=x; 0:x7=y; 1:x6=y; 1:x8=x; }
 P0          | P1          ;
 sw x5,0(x6) | lw x5,0(x6) ;
 fence w,w   | fence r,r   ;
 sw x5,0(x7) | lw x7,0(x8) ;
locations [x;]
exists (1:x5=1 /\ 1:x7=0)
END
    cat >board.log <<'END'
[    0.120] eth0: link is up
Test MP+fences Allow
Histogram (2 states)
5000000000:> 1:x5=0; 1:x7=0; x=1;
7     :> x=1; 1:x7=0x1; 1:t0=1;
No
Witnesses
Positive: 0 Negative: 5000000007
Condition exists (1:x5=1 /\ 1:x7=0) is not validated
Hash=0123456789abcdef0123456789abcdef
Time MP+fences 12.50
END
}

test_a_log_of_litmus7_is_judged_and_reported_on() {
    write_message_passing
    run 0 litmus mp.litmus --log board.log --json --out run
    records litmus '.[0] | .model == "riscv" and .forbidden == [] and .seconds == 12.5 and .cpus == null and
        .histogram == {"1:x5=0; 1:x7=0; [x]=1;": 5000000000, "1:x5=1; 1:x7=1; [x]=1;": 7}'
    contains stderr "nothing of a real CPU's ordering"
    contains run/report.html "read from board.log"
}

test_a_planted_state_is_caught_whatever_the_logs_own_verdict() {
    write_message_passing
    sed -i 's/1:x7=0x1/1:x7=0/' board.log
    run 1 litmus mp.litmus --log board.log --json
    records litmus '.[0] | .forbidden == ["1:x5=1; 1:x7=0; [x]=1;"] and .positive == 7'
    contains stderr "FORBIDDEN STATE: mp.litmus"
}

test_entries_of_one_test_add_up_and_strays_are_named() {
    write_message_passing
    { cat board.log board.log && sed 's/MP+fences/other/' board.log; } >several.log
    run 0 litmus mp.litmus SB --log several.log --json
    records litmus 'map(.iterations) == [10000000014]'
    contains stderr "1 of the 3 entries of several.log, such as other"
    contains stderr "1 of the tests given has no entry"
}

test_a_damaged_log_never_passes() {
    local damage
    write_message_passing
    for damage in 5d 2d '6,99d' 's/^7 /seven /' 's/x=1; 1:x7/1:x7/' 's/1:t0/1:t3/' 's/0x1/one/'; do
        sed "$damage" board.log >damaged.log
        run 2 litmus mp.litmus --log damaged.log
        grep -Eq 'damaged.log(:[0-9]+:| is not a litmus7 log)' stderr || fail "'$damage' is not placed"
    done
    run 2 litmus SB --log board.log
    contains stderr "no entry of board.log is of a test that was given"
    run 2 litmus mp.litmus --log board.log --time 1s
}

test_a_log_is_the_same_however_it_is_saved() {
    local saved
    # shellcheck source=input.sh
    source "$ROOT/tests/cli/input.sh"
    write_message_passing
    resave_all board.log
    for saved in "mes données"/*; do
        run 0 litmus mp.litmus --log "$saved" --format litmus7
        contains stdout "Observation MP+fences Never 0 5000000007"
    done
}

test_an_exported_runner_builds_with_libc_and_its_log_is_judged() {
    printf '%s\n' 'C kernel' '{ int *p = &x; x = 5; }' \
        'P0(int **p, int *y) { int *r0 = READ_ONCE(*p); int r1 = READ_ONCE(*r0); smp_mb(); }' \
        'P1(int **p, int *y) { WRITE_ONCE(*y, 6); smp_store_release(p, y); }' \
        'filter (0:r1=5 \/ 0:r1=6) exists (0:r0=y /\ 0:r1=5)' >pointer.litmus
    run 0 export SB pointer.litmus --out board
    make -s -C board CFLAGS=-O0
    board/run --iterations 5000 >board.log
    run 0 litmus SB pointer.litmus --log board.log --json
    records litmus 'map(.fence) == ["none", "full", "as-written"] and
        all(.iterations + .filtered == 5000 and .forbidden == [])'
    board/run kernel >one.log
    grep -Eq '^Time kernel 0\.[1-9]' one.log || fail "not about 0.1 s"

    sed -i 's/smp_mb();//' pointer.litmus
    run 2 litmus pointer.litmus --log one.log
    contains stderr "exported from another test"
}

test_export_replaces_only_its_own_files() {
    write_message_passing
    run 2 export mp.litmus --arch aarch64 --out board
    run 0 export mp.litmus --arch riscv --out board
    run 0 export mp.litmus --arch riscv --out board
    echo mine >Makefile
    run 2 export mp.litmus --arch riscv --out .
    [[ $(<Makefile) == mine && ! -e tests.c ]] || fail "something was written"
}
