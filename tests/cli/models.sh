# shellcheck shell=bash
# Memory models as files, the architectures' own, and what `explain` makes of them.

# arm_mp FILE WRITER'S_BARRIER READER'S_STEP
arm_mp() {
    printf '%s\n' 'AArch64 MP' '{ 0:X1=x; 0:X3=y; 1:X1=y; 1:X3=x; }' 'P0 | P1 ;' 'MOV W0,#1 | LDR W0,[X1] ;' \
        "STR W0,[X1] | $3 ;" "$2 | LDR W2,[X3,W4,SXTW] ;" 'STR W0,[X3] | ;' 'exists (1:X0=1 /\ 1:X2=0)' >"$1"
}

test_a_c_test_is_mapped_to_each_architecture() {
    run 0 check SB MP LB IRIW --model rc11,arm,riscv --fence none,full --json
    records check 'length == 24 and all(.observation == "Never" or .fence == "none")
        and (map(select(.fence == "none" and .observation == "Never") | [.name, .model]) == [["LB", "rc11"]])'
}

test_a_machines_test_defaults_to_sc_and_its_own_model() {
    arm_mp loose.litmus 'DMB ST' NOP
    arm_mp tied.litmus 'DMB ST' 'EOR W4,W0,W0'
    run 0 check loose.litmus tied.litmus --json
    records check 'map([.model, .observation])
        == [["sc", "Never"], ["aarch64", "Sometimes"], ["sc", "Never"], ["aarch64", "Never"]]'
    run 2 check loose.litmus --model riscv
    contains stderr "the model riscv applies only to C and RISCV tests"
}

test_explain_names_the_axiom_and_marks_the_cycle() {
    arm_mp tied.litmus 'DMB ST' 'EOR W4,W0,W0'
    run 0 explain tied.litmus --json --out run
    records check '.[0].refutation | .axiom == "external" and .state == "1:X0=1; 1:X2=0;"
        and (.graph.edges | map(select(.marked)) | (map(.relation) | sort) == ["addr", "dmb", "fr", "rf"]
            and (map(.from) | sort) == (map(.to) | sort))'
    contains run/mp-aarch64-as-written-execution.dot "DMB.ST"
    run 0 explain tied.litmus --fence none
    contains stdout "Under aarch64 this ends in 1:X0=1; 1:X2=0;"
    lacks stdout "forbidden"
}

test_explain_shows_a_race() {
    printf '%s\n' 'C race' '{}' 'P0(int *x) { *x = 1; }' 'P1(int *x) { int a = *x; }' 'exists 1:a=1' >race.litmus
    run 0 explain race.litmus --model rc11
    contains stdout "(a data race)"
    contains stdout "raises the flag 'data-race'"
}

test_a_users_model_is_named_after_its_file_and_kept_with_the_run() {
    mkdir 'my models'
    echo 'let ppo = po \ (W * R)' >'my models/parts.cat'
    printf '%s\n' '"Mine"' 'include "cos.cat"' 'include "parts.cat"' 'acyclic ppo | rfe | co | fr as order' \
        'flag ~empty fre as stale' >'my models/mine.cat'
    run 0 check SB MP --model 'my models/mine.cat' --json --out run
    records check 'map([.model, .observation, .flags]) == [["mine", "Sometimes", ["stale"]], ["mine", "Never", ["stale"]]]'
    cmp 'my models/parts.cat' run/sources/*/parts.cat || fail "the included file was not kept"
}

test_a_bad_model_is_refused_by_line() {
    printf '"Bad"\n\nacyclic po | TLBI\n' >bad.cat
    run 2 check SB --model bad.cat
    contains stderr "bad.cat:3: 'TLBI' is not defined"
    printf 'let rec f(r) = f(r)\nacyclic f(po)\n' >endless.cat
    run 2 check SB --model endless.cat
    contains stderr "endless.cat:1: this recursion does not end"
    : >empty.cat
    run 0 check SB --model empty.cat
    contains stderr "empty.cat has no axiom"
    run 2 check SB --model lost.cat
    contains stderr "lost.cat: No such file"
}

test_a_cfg_file_brings_its_macros_and_holds_a_test_to_its_comment() {
    printf '%s\n' 'macros small.def' 'bell small.bell' 'model small.cat' 'fontsize 8' >small.cfg
    printf '%s\n' 'GET(X) __load{once}(X)' 'PUT(X,V) { __store{once}(X,V); }' 'wall() { __fence{mb}; }' >small.def
    echo "enum Marks = 'once || 'mb" >small.bell
    printf '%s\n' 'include "cos.cat"' 'acyclic fencerel(Mb) | rf | co | fr' >small.cat
    printf '%s\n' 'C sb' '(* Result: Never *)' '{}' 'P0(int *x, int *y) { PUT(*x, 1); wall(); int a = GET(*y); }' \
        'P1(int *x, int *y) { PUT(*y, 1); wall(); int a = GET(*x); }' 'exists (0:a=0 /\ 1:a=0)' >sb.litmus
    run 0 check sb.litmus --model small.cfg --json
    records check '.[0] | .model == "small" and .observation == "Never" and .expected == "Never"'
    sed -i '4s/wall();//' sb.litmus
    run 1 check sb.litmus --model small.cfg
    contains stdout "but its comment says Never"
    echo 'flag ~empty fr as stale' >>small.cat
    run 1 check sb.litmus --model small.cfg --format herd7
    contains stdout "Flag stale"
    run 2 check SB --model small.cfg
    contains stderr "has a C11 atomic, and this model knows only the macros"
    run 2 check sb.litmus --model small.cat
    contains stderr "did you mean --model small.cfg?"
}

test_too_many_states_to_list_still_give_the_observation() {
    local thread formula=true
    {
        printf 'C ring\n{}\n'
        for thread in {0..17}; do
            echo "P$thread(int *x$thread, int *x$(((thread + 1) % 18))) { *x$thread = 1; int a = *x$(((thread + 1) % 18)); }"
            formula+=" /\\ $thread:a=0"
        done
        echo "exists ($formula)"
    } >ring.litmus
    run 0 check ring.litmus --model sc,aarch64 --json
    records check 'map(.observation) == ["Never", "Sometimes"] and all(.states == null and .unlisted != null)'
}

test_a_cycle_is_traced_through_a_recursive_definition() {
    printf '%s\n' 'include "cos.cat"' 'let rec reach = fr | (fr; po; reach)' 'irreflexive reach; po as order' >rec.cat
    run 0 explain SB --model rec.cat --json
    records check '.[0].refutation.graph.edges | map(select(.marked).relation) == ["fr", "po", "fr", "po"]'
    run 0 explain MP --model rc11 --fence full --json
    records check '.[0].refutation.graph.edges | map(select(.marked).relation) | unique == ["fr", "po", "rf"]'
}

test_the_report_draws_what_was_explained() {
    run 0 explain MP --model riscv --fence full --out forbidden
    printf '%s\n' 'C race' '{}' 'P0(int *x) { *x = 1; }' 'P1(int *x) { int a = *x; }' 'exists 1:a=2' >race.litmus
    run 0 explain race.litmus --model rc11 --out racy
    contains racy/race-rc11-as-written-data-race.dot "race"
    run 0 report forbidden racy --out both
    contains both/report.html "forbidden by the axiom global"
    contains both/plots/mp-riscv-full-execution.dot "penwidth"
    contains both/report.html "allowed, with the flag data"
}

test_a_large_folder_keeps_its_order_and_its_counts() {
    local number
    mkdir many
    for number in {100..399}; do
        printf '%s\n' "X86 T$number" '{}' 'P0 | P1 ;' "MOV [x],\$$number | MOV EAX,[x] ;" "exists 1:EAX=$number" \
            >"many/$number.litmus"
    done
    echo broken >many/250.litmus
    run 2 check many --model tso --json
    records check 'map(.name) == [range(100; 400) | select(. != 250) | "T\(.)"] and all(.states | length == 2)'
    run 2 check many --model tso
    [[ $(grep -c 'Sometimes (1 of 2)' stdout) == 299 ]] || fail "the summary lost its counts"
}

test_a_value_out_of_thin_air_is_shown_where_the_model_allows_it() {
    printf '%s\n' 'C copies' '{}' 'P0(int *x, int *y) { int a = *x; *y = a; }' \
        'P1(int *x, int *y) { int a = *y; *x = a; }' 'exists ~0:a=0' >copies.litmus
    sed 's/\*x = a/*x = a + 1/; s/~0:a=0/0:a=2/' copies.litmus >sums.litmus
    echo 'acyclic po-loc | rf | co | fr' >loose.cat
    run 0 check copies.litmus sums.litmus --model loose.cat,riscv --json
    records check 'map(.observation) == ["Sometimes", "Never", "Never", "Never"]
        and .[0].satisfying == ["0:a=thin-air;"] and .[2].states == ["0:a=0;", "0:a=1;"]'
}

test_a_cfg_file_may_name_a_model_of_c11() {
    printf '%s\n' 'macros c.def' 'model rc11.cat' >c.cfg
    echo 'atomic_load(X) atomic_load_explicit(X,memory_order_seq_cst)' >c.def
    run 0 check SB --fence none,seqcst --model c.cfg --json
    records check 'map([.observation, .racy]) == [["Sometimes", false], ["Never", false]]'
}

test_model_files_as_people_save_them() {
    local file
    printf '%s\n' 'model top.cat' 'macros top.def' >top.cfg
    printf '%s\n' '// The one macro' 'GET(X) __load{once}(X)' >top.def
    printf '%s\n' '"Mine"' '# a comment' 'include "part.cat"' 'acyclic po | com as sc' >top.cat
    printf '%s\n' '(* café *)' 'let com = rf | co | fr' >part.cat
    printf '%s\n' 'C rr' '{}' 'P0(int *x) { *x = 1; }' 'P1(int *x) { int a = GET(*x); int b = GET(*x); }' \
        'exists (1:a=1 /\ 1:b=0)' >rr.litmus
    mkdir windows wide mac
    for file in top.* part.cat; do
        { printf '\xef\xbb\xbf' && sed 's/$/ \r/' "$file"; } >"windows/$file"
        iconv -f UTF-8 -t UTF-16 "$file" >"wide/$file"
        tr '\n ' '\r\t' <"$file" | head -c -1 >"mac/$file"
    done
    for file in {.,windows,wide,mac}/top.cfg; do
        run 0 check rr.litmus --model "$file" --json
        records check '.[0] | .observation == "Never" and (.states | length) == 3'
    done
}
