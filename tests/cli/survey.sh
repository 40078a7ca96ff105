# shellcheck shell=bash

# log_of TEST STATE...: an entry in which each state was seen 1,000 times.
log_of() {
    printf 'Test %s Allowed\nHistogram (%d states)\n' "$1" $(($# - 1))
    printf '1000 :>%s\n' "${@:2}"
    printf 'No\n\n'
}

test_a_survey_maps_this_cpu() {
    need_two_cpus
    need_x86
    local budget
    for budget in 1s 4s 20s; do
        run 0 survey --budget $budget --out "run-$budget" --json
        (records survey '.[0].model == "tso"') >/dev/null && break
    done
    records survey '.[0] | .model == "tso" and .tries > 0 and
        (.models | INDEX(.name) | .sc.fits == false and .pso.fits)'
    records survey '.[0].reorderings | INDEX(.test) | .LB.allowed == false and .LB.seen == 0 and
        (.SB | .allowed and .seen > 0 and (.ended_by | IN("mfence", "xchg")) and all(.remedies[]; .cost_ns >= 0))'
    contains "run-$budget/plots/survey.svg" "store, then load"
}

test_one_cpu_names_no_model() {
    run 0 survey --budget 100ms --cpus "$(first_cpu)"
    contains stdout "nothing follows"
    lacks stdout "strongest"
}

test_a_boards_log_names_the_strongest_model_that_fits() {
    log_of SB '0:rax=0; 1:rax=1;' >board.log
    run 0 survey --log board.log --arch x86_64 --json
    records survey '.[0] | .model == "sc" and .tries == 1000'
    log_of MP+po+mfence '1:rax=1; 1:rbx=0;' >>board.log
    run 1 survey --log board.log --arch x86_64 --json
    records survey '.[0] | .model == "pso" and (.models | INDEX(.name).tso.refuted_by == "MP+po+mfence")'
    contains stderr "FORBIDDEN STATE"
}

test_a_users_model_takes_part() {
    log_of SB '0:rax=0; 1:rax=0;' >board.log
    printf '%s\n' '"in order"' 'include "cos.cat"' 'acyclic po | rf | co | fr' >mine.cat
    run 0 survey --log board.log --arch x86_64 --model mine.cat
    tr '\n' ' ' <stdout >words
    contains words "mine does not fit"
}
