# shellcheck shell=bash
# Help, and the manual and completions that are written from the same tables.

BUILT=$(dirname "$FENCELINE")

commands() {
    "$FENCELINE" --help | sed -n '/^Commands:/,/^$/s/^  \([a-z]*\) .*/\1/p'
}

test_the_commands_page_is_current() {
    diff "$ROOT/docs/commands.md" "$BUILT/manual.markdown" || fail "run: make docs"
}

test_every_command_has_help_with_examples() {
    local command flag
    commands >listed
    for command in study lock litmus check fences orders explain stress app scenario survey generate \
        export machine report compare list; do
        grep -qx "$command" listed || fail "$command is not among: $(xargs <listed)"
    done
    for command in $(commands); do
        run 0 "$command" --help
        contains stdout "Usage: fenceline $command"
        sed -n '/^Examples:/,$p' stdout >examples
        contains examples "  fenceline $command"
        while read -r flag; do
            contains stdout "  $flag "
        done < <(grep -o "fenceline $command .*" examples | sed 's/[|#].*//; s/ -- .*//' | grep -o -- ' --[a-z-]*')
        "$FENCELINE" help "$command" | cmp - stdout
    done
}

test_version_and_mistakes() {
    run 0 --version
    grep -Eqx 'fenceline [0-9]+\.[0-9]+\.[0-9]+' stdout || fail "no version"
    run 2
    contains stderr "Usage:"
    run 2 litmsu
    contains stderr "did you mean 'litmus'?"
    run 2 --verison
    contains stderr "did you mean '--version'?"
    run 2 lock peterson --fense none
    contains stderr "did you mean '--fence'?"
    run 2 lock peterson --fence nnoe
    contains stderr "did you mean 'none'?"
    run 2 lock petersen
    contains stderr "did you mean 'peterson'?"
    [[ ! -e results ]] || fail "a mistake left a run behind"
}

# offers EXPECTED WORD...: what bash offers for the last word.
offers() {
    local expected=$1
    shift
    COMP_WORDS=(fenceline "$@") COMP_CWORD=$#
    _fenceline || true
    [[ ${COMPREPLY[*]} == "$expected" ]] || fail "'$*' offers '${COMPREPLY[*]}', not '$expected'"
}

test_bash_completes_commands_flags_values_and_subjects() {
    # shellcheck source=/dev/null
    source "$BUILT/manual.bash"
    mkdir mine
    touch 'my lock.c' my.litmus my.txt
    set +e
    offers "litmus list" li
    offers --fence lock --fen
    offers none,as-written lock --fence none,as
    offers tso check --model = ts
    offers "dekker dekker-flag-first" lock dek
    offers IRIW litmus ir
    offers philosophers scenario ph
    offers "my lock.c" lock my
    offers my.litmus litmus my
    offers mine study --out m
    offers "" lock --time ""
}

test_help_offers_no_value_that_the_command_refuses() {
    run 0 lock --help
    tr -s ' \n' ' ' <stdout >words
    contains words "seqcst, mfence, plain --"
    run 0 litmus --help
    tr -s ' \n' ' ' <stdout >words
    contains words "as-written, seqcst, full "
}
