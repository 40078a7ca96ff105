# shellcheck shell=bash
# Files and values as people save and type them.

FORMS=(crlf cr bom utf16 utf16be latin1 tabs blank-lines no-last-newline)

# resave FORM: copies standard input, saved another way.
resave() {
    case $1 in
    crlf) sed 's/$/\r/' ;;
    cr) tr '\n' '\r' ;;
    bom) printf '\xef\xbb\xbf' && cat ;;
    utf16) sed 's/$/\r/' | iconv -f UTF-8 -t UTF-16 ;;
    utf16be) iconv -f UTF-8 -t UTF-16BE ;;
    latin1) iconv -f UTF-8 -t ISO-8859-1 ;;
    tabs) sed 's/  */\t/g' ;;
    blank-lines) sed 's/^/\n/' ;;
    no-last-newline) head -c -1 ;;
    esac
}

# resave_all FILE: writes every form of it to the folder "mes données".
resave_all() {
    mkdir -p "mes données"
    for form in "${FORMS[@]}"; do
        resave "$form" <"$1" >"mes données/${1%.*} $form é.${1##*.}"
    done
}

write_store_buffering() {
    cat >sb.litmus <<'LITMUS'
X86_64 SB
(* déjà vu *)
{ x=0; y=0; }
 P0            | P1            ;
 movl $1,(x)   | movl $1,(y)   ;
 movl (y),%eax | movl (x),%eax ;
exists (0:rax=0 /\ 1:rax=0)
LITMUS
}

test_a_lock_is_the_same_however_it_is_saved() {
    { echo '/* déjà vu */' && "$FENCELINE" list peterson-swapped --source; } >lock.c
    resave_all lock.c
    run 1 check "mes données" --model sc --json
    records check "length == ${#FORMS[@]} and all(.exclusion == false and .deadlock_free)"
    run 0 lock "mes données" --threads 1 --time 1ms --json
    records lock "length == ${#FORMS[@]} and all(.status == \"ok\")"
}

test_a_litmus_test_is_the_same_however_it_is_saved() {
    write_store_buffering
    resave_all sb.litmus
    sed 's/movl/MOVL/g; s/eax/EAX/g' sb.litmus >"mes données/UPPER.LITMUS"
    run 0 check sb.litmus "mes données" --model tso --json
    records check "length == ${#FORMS[@]} + 2 and (map([.name, .states]) | unique | length == 1)"
    records check 'all(.observation == "Sometimes")'
}

test_arm_and_riscv_tests_and_a_model_are_the_same_however_they_are_saved() {
    for arch in aarch64 riscv; do
        { "$FENCELINE" generate --arch "$arch" PodWW Rfe DpAddrdR Fre && echo '(* déjà vu *)'; } >"$arch.litmus"
        resave_all "$arch.litmus"
        run 0 check "mes données/$arch"* --model "$arch" --json
        records check "length == ${#FORMS[@]} and all(.states | length == 4)"
    done
    { cat "$ROOT/models/tso.cat" && echo '(* déjà vu *)'; } >model.cat
    resave_all model.cat
    for model in "mes données"/*.cat; do
        run 0 check SB MP --model "$model" --json
        records check 'map(.observation) == ["Sometimes", "Never"]'
    done
}

test_litmus_says_what_was_probably_meant() {
    write_store_buffering
    mv sb.litmus ours.litmus
    echo 'static int word;' >mine.c
    run 2 litmus mine.c mine ours peterson
    contains stderr "mine.c:1: this is source code, not a litmus test (did you mean 'fenceline lock mine.c'"
    contains stderr "'mine' is neither a built-in test nor a file (did you mean 'fenceline lock mine.c'?)"
    contains stderr "(did you mean 'ours.litmus'?)"
    contains stderr "(did you mean 'fenceline lock peterson'?)"
}

test_a_list_is_the_same_however_it_is_saved() {
    write_store_buffering
    mv sb.litmus é.litmus
    for form in "${FORMS[@]}"; do
        printf '# déjà vu\n  é.litmus \n' | resave "$form" >"@$form"
        run 0 check "@$form" --model sc --json
        records check 'length == 1 and .[0].name == "SB"'
    done
}

test_an_experiment_is_the_same_however_it_is_saved() {
    printf '# déjà vu\nsubject = tas\nfence = as-written\nthreads = 1\nseed = 7\ntime = 1ms\n' >plan.txt
    resave_all plan.txt
    for plan in "mes données"/*; do
        run 0 lock --experiment "$plan" --json
        records machine '.[0].experiment | .operands == ["tas"] and .flags.time == "1ms"'
    done
}

test_a_run_repeats_from_its_own_records_and_experiment_file() {
    run 0 lock tas cas --threads 1 --time 1ms --repeat 2 --out first
    for source in first first/experiment.txt; do
        run 0 lock --experiment $source --json
        diff <(jq -c '[.seed, .job]' first/results.jsonl) <(jq -c '[.seed, .job]' stdout)
    done
}

test_what_is_not_text_costs_only_its_own_file() {
    write_store_buffering
    printf 'X86_64 a\0\1' >binary.litmus
    resave utf16 <sb.litmus | head -c -1 >cut.litmus
    head -c 2000000 /dev/zero | tr '\0' '\n' >large.c
    run 2 check binary.litmus cut.litmus large.c sb.litmus --model sc --json
    contains stderr "binary.litmus:1: holds a zero byte"
    contains stderr "cut.litmus: looks like UTF-16LE"
    contains stderr "large.c: larger than the limit"
    records check 'any(.name == "SB" and .observation == "Never")'
}

test_a_file_name_stays_text() {
    # shellcheck disable=SC2016 # none of this may be expanded
    local name='=<script>`touch ran`$(touch ran)"'\''\%s'
    "$FENCELINE" list ticket --source >"$name.c"
    "$FENCELINE" list ticket --source >./-o.c
    run 0 lock --threads 1 --time 1ms --out run -- "$name.c" -o.c
    [[ $(jq -r 'select(.status == "ok") | .file' run/results.jsonl | LC_ALL=C sort) == "-o.c"$'\n'"$name.c" ]] ||
        fail "the records name other files"
    run 0 check --model sc --out checked -- "$name.c" -o.c
    run 0 report run checked --figures svg --out page
    lacks page/report.html "=<script>"
    ! grep -Eq '(^|,)"?=<script' page/*.csv || fail "a spreadsheet would run the name"
    [[ -z $(find . "$XDG_CACHE_HOME" -name ran) ]] || fail "the name was run as a command"
}

test_a_locale_with_decimal_commas_changes_nothing() {
    localedef -i de_DE -f ISO-8859-1 "$PWD/de_DE" 2>/dev/null || skip "needs the locales package"
    run 0 lock tas --threads 1 --time 0.002s --out run
    run 0 report run --figures svg --out plain
    export LOCPATH=$PWD LC_ALL=de_DE
    run 0 report run --figures svg --out german
    diff -r plain german
    run 0 lock tas --threads 1 --time 0,002s --json
    records lock 'all(.seconds >= 0.001)'
}

test_runs_at_once_share_a_private_cache() {
    local runs=() id
    export XDG_CACHE_HOME=$PWD/cache
    umask 000
    for id in 1 2 3; do
        "$FENCELINE" lock tas --threads 1 --time 1ms --json >"$id.jsonl" &
        runs+=($!)
    done
    for id in "${runs[@]}"; do
        wait "$id"
    done
    records lock 'length == 6 and all(.status == "ok")' <(cat results/*/results.jsonl)
    [[ $(stat -c %a cache/fenceline) == 700 ]] || fail "others can reach the cache"
}
